//! Margins as they are stored, summed up and worded.

use serde::{Deserialize, Serialize};
use xspi_flash::{Bound, Frequency, Margin, Rule, Time};

use super::RunKey;

/// The symbols of the two margins of read capture.
pub(crate) const CAPTURE: [&str; 2] = ["capture setup", "capture hold"];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Side {
    Min,
    Max,
}

/// One entry of `margins` in `results.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MarginRow {
    pub part: String,
    pub symbol: String,
    pub bound: Side,
    pub limit_ps: u64,
    pub worst_ps: i64,
    pub slack_ps: i64,
    pub rule: String,
    pub source: String,
    /// When it was measured. Read capture is measured over a whole run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time_ps: Option<u64>,
    /// The sample period of a recording.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resolution_ps: Option<u64>,
    /// The limit is broken, and its rule waived.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub waived: bool,
    /// The true slack may be greater: it could not be measured beyond this.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub at_least: bool,
    /// The run that came closest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<RunKey>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub repro: String,
}

/// A time that may be negative.
pub(crate) fn signed_time(ps: i64) -> String {
    format!("{}{}", if ps < 0 { "-" } else { "" }, Time::ps(ps.unsigned_abs()))
}

impl MarginRow {
    /// `is_waived` tells whether the margin's rule is.
    pub fn of(margin: &Margin, is_waived: bool) -> Self {
        Self {
            part: margin.part.to_string(),
            symbol: margin.symbol.to_owned(),
            bound: if margin.bound == Bound::Min { Side::Min } else { Side::Max },
            limit_ps: margin.limit.as_ps(),
            worst_ps: margin.worst_ps,
            slack_ps: margin.slack_ps(),
            rule: margin.rule.name().to_owned(),
            source: margin.source.to_owned(),
            time_ps: Some(margin.time.as_ps()),
            // An interval is off by less than one whole sample period.
            resolution_ps: Some(margin.uncertainty.as_ps()).filter(|&ps| ps > 0).map(|ps| ps + 1),
            waived: is_waived && margin.is_broken(),
            at_least: false,
            run: None,
            repro: String::new(),
        }
    }

    /// A margin of read capture: the run passes with the valid window narrower by `spare`.
    pub fn of_capture(
        symbol: &str,
        run: RunKey,
        repro: String,
        spare_ps: u64,
        at_least: bool,
    ) -> Self {
        let spare_ps = spare_ps.try_into().unwrap_or(i64::MAX);
        Self {
            part: run.part.clone(),
            symbol: symbol.to_owned(),
            bound: Side::Min,
            limit_ps: 0,
            worst_ps: spare_ps,
            slack_ps: spare_ps,
            rule: Rule::DataMismatch.name().to_owned(),
            source: "measured by narrowing the valid window".to_owned(),
            time_ps: None,
            resolution_ps: None,
            waived: false,
            at_least,
            run: Some(run),
            repro,
        }
    }

    pub fn is_capture(&self) -> bool {
        CAPTURE.contains(&self.symbol.as_str())
    }

    /// Whether a recording's sample period leaves open if the limit was kept.
    pub fn is_undecided(&self) -> bool {
        self.resolution_ps.is_some_and(|period| self.slack_ps.unsigned_abs() < period)
    }

    pub fn is_broken(&self) -> bool {
        self.slack_ps < 0 && !self.is_undecided()
    }

    pub fn slack(&self) -> String {
        format!("{}{}", if self.at_least { ">= " } else { "" }, signed_time(self.slack_ps))
    }

    pub fn worst(&self) -> String {
        if self.is_capture() { String::new() } else { self.with_frequency(self.worst_ps) }
    }

    pub fn limit(&self) -> String {
        if self.is_capture() {
            return String::new();
        }
        let side = if self.bound == Side::Min { "min" } else { "max" };
        format!("{side} {}", self.with_frequency(self.limit_ps.try_into().unwrap_or(i64::MAX)))
    }

    fn with_frequency(&self, ps: i64) -> String {
        let is_period =
            [Rule::ClockTooFast, Rule::DummyTooFew].iter().any(|it| it.name() == self.rule);
        match u64::try_from(ps) {
            Ok(ps @ 1..) if is_period => {
                let tenths =
                    Frequency::of_period(Time::ps(ps)).as_hz().saturating_add(50_000) / 100_000;
                let exact = Frequency::of_period(Time::ps(ps));
                let shown = if tenths < 100 { exact } else { Frequency::hz(tenths * 100_000) };
                format!("{} ({shown})", Time::ps(ps))
            }
            _ => signed_time(ps),
        }
    }

    /// What a reader must know besides the figures.
    pub fn remark(&self) -> Option<&'static str> {
        match () {
            () if self.is_undecided() => Some("too close to tell"),
            () if self.waived => Some("waived"),
            () if self.is_broken() => Some("broken"),
            () => None,
        }
    }
}

/// The row with the least slack for each part and symbol, in that order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<MarginRow>")]
pub(crate) struct MarginTable(Vec<MarginRow>);

impl From<Vec<MarginRow>> for MarginTable {
    fn from(rows: Vec<MarginRow>) -> Self {
        let mut table = Self::default();
        table.extend(&rows);
        table
    }
}

impl MarginTable {
    /// Keeps a row if it is the closest so far, and says so. The order of arrival does not matter.
    pub fn add(&mut self, row: &MarginRow) -> bool {
        fn rank(row: &MarginRow) -> impl Ord {
            (row.slack_ps, row.at_least, &row.run, &row.repro)
        }
        match self.place(&row.part, &row.symbol) {
            Ok(index) if rank(&self.0[index]) <= rank(row) => return false,
            Ok(index) => self.0[index].clone_from(row),
            Err(index) => self.0.insert(index, row.clone()),
        }
        true
    }

    pub fn extend(&mut self, rows: &[MarginRow]) {
        for row in rows {
            self.add(row);
        }
    }

    fn place(&self, part: &str, symbol: &str) -> Result<usize, usize> {
        self.0.binary_search_by(|row| (&*row.part, &*row.symbol).cmp(&(part, symbol)))
    }

    pub fn find(&self, part: &str, symbol: &str) -> Option<&MarginRow> {
        self.place(part, symbol).ok().map(|index| &self.0[index])
    }

    pub fn rows(&self) -> &[MarginRow] {
        &self.0
    }
}

/// Rows in order of slack, the least first.
pub(crate) fn tightest_first<'a>(
    rows: impl IntoIterator<Item = &'a MarginRow>,
) -> Vec<&'a MarginRow> {
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_by_key(|row| (row.slack_ps, &row.symbol));
    rows
}

/// A margin as the one line of JSON that `--json` prints for it, without the line's end. `waived`
/// tells whether its rule is.
pub fn margin_json_line(margin: &Margin, waived: bool) -> String {
    #[derive(Serialize)]
    #[serde(tag = "type", rename_all = "lowercase")]
    enum Line {
        Margin(MarginRow),
    }
    serde_json::to_string(&Line::Margin(MarginRow::of(margin, waived)))
        .expect("numbers and strings always serialise")
}
