//! The stored record of one run, and events as JSON.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use serde::{Deserialize, Serialize};
use xspi_flash::{Event, Rule, Severity, Time, Transfer, Violation};

/// Whether a violation counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Raised,
    Waived,
    Expected,
}

/// How often one rule was broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Count {
    pub raised: u64,
    pub waived: u64,
    pub expected: u64,
}

impl Count {
    pub fn add(&mut self, standing: Standing, hits: u64) {
        let count = match standing {
            Standing::Raised => &mut self.raised,
            Standing::Waived => &mut self.waived,
            Standing::Expected => &mut self.expected,
        };
        *count = count.saturating_add(hits);
    }

    pub fn absorb(&mut self, other: &Self) {
        self.add(Standing::Raised, other.raised);
        self.add(Standing::Waived, other.waived);
        self.add(Standing::Expected, other.expected);
    }

    pub fn is_warning(rule: &str) -> bool {
        Rule::named(rule).is_some_and(|rule| rule.severity() != Severity::Error)
    }

    pub fn total(&self) -> u64 {
        self.raised + self.waived + self.expected
    }
}

/// A violation and its standing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "StoredHit", try_from = "StoredHit")]
pub(crate) struct Hit {
    pub violation: Violation,
    pub standing: Standing,
}

impl Hit {
    pub fn fails(&self) -> bool {
        self.standing == Standing::Raised && self.violation.is_error()
    }
}

#[derive(Serialize, Deserialize)]
struct StoredHit {
    time_ps: u64,
    rule: String,
    severity: String,
    /// True of an expected violation too, so that one field tells whether an error counts.
    waived: bool,
    message: String,
    expected: bool,
    transfer: Option<u64>,
    place: String,
}

impl From<Hit> for StoredHit {
    fn from(Hit { violation, standing }: Hit) -> Self {
        Self {
            time_ps: violation.time.as_ps(),
            rule: violation.rule.to_string(),
            severity: violation.rule.severity().to_string(),
            waived: standing != Standing::Raised,
            message: violation.message,
            expected: standing == Standing::Expected,
            transfer: violation.transfer,
            place: violation.place,
        }
    }
}

impl TryFrom<StoredHit> for Hit {
    type Error = String;

    fn try_from(stored: StoredHit) -> Result<Self, String> {
        let StoredHit { time_ps, rule, waived, message, expected, transfer, place, .. } = stored;
        let rule = Rule::named(&rule).ok_or_else(|| format!("unknown rule '{rule}'"))?;
        let standing = match (expected, waived) {
            (true, _) => Standing::Expected,
            (false, true) => Standing::Waived,
            (false, false) => Standing::Raised,
        };
        let mut violation = Violation::new(Time::ps(time_ps), rule, message).with_place(place);
        violation.transfer = transfer;
        Ok(Self { violation, standing })
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::with_capacity(bytes.len() * 2), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// An event as the one line of JSON that `--json` prints for it, without the line's end.
pub fn json_line(event: &Event, waived: bool) -> String {
    #[derive(Serialize)]
    #[serde(tag = "type", rename_all = "lowercase")]
    enum Line<'a> {
        Transfer {
            start_ps: u64,
            end_ps: u64,
            opcode: Option<u8>,
            name: &'a str,
            address: Option<u32>,
            write: String,
            read: String,
        },
        Violation(StoredHit),
        Other,
    }
    let line = match event {
        Event::Transfer(transfer) => Line::Transfer {
            start_ps: transfer.start.as_ps(),
            end_ps: transfer.end.as_ps(),
            opcode: transfer.opcode,
            name: transfer.name,
            address: transfer.address,
            write: hex(&transfer.write),
            read: hex(&transfer.read),
        },
        Event::Violation(violation) => {
            let standing = if waived { Standing::Waived } else { Standing::Raised };
            Line::Violation(Hit { violation: violation.clone(), standing }.into())
        }
        _ => Line::Other,
    };
    serde_json::to_string(&line).expect("numbers and strings always serialise")
}

/// A transfer as the report shows it, with only the start of its data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TransferRow {
    pub number: u64,
    pub start_ps: u64,
    pub end_ps: u64,
    pub opcode: Option<u8>,
    pub name: String,
    pub mode: String,
    pub address: Option<u32>,
    pub dummy: u32,
    pub accepted: bool,
    pub write: String,
    pub write_bytes: usize,
    pub read: String,
    pub read_bytes: usize,
}

impl TransferRow {
    const BYTES_SHOWN: usize = 12;

    pub fn of(transfer: &Transfer) -> Self {
        let start = |bytes: &[u8]| hex(&bytes[..bytes.len().min(Self::BYTES_SHOWN)]);
        Self {
            number: transfer.number,
            start_ps: transfer.start.as_ps(),
            end_ps: transfer.end.as_ps(),
            opcode: transfer.opcode,
            name: transfer.name.to_owned(),
            mode: transfer.widths.map(|width| width.to_string()).join("-"),
            address: transfer.address,
            dummy: transfer.dummy,
            accepted: transfer.accepted,
            write: start(&transfer.write),
            write_bytes: transfer.write.len(),
            read: start(&transfer.read),
            read_bytes: transfer.read.len(),
        }
    }
}

/// What tells one run from another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct RunKey {
    pub test: String,
    pub part: String,
    pub seed: u64,
}

impl RunKey {
    /// The name of the run's files, without an extension.
    pub fn file_stem(&self) -> String {
        let plain = |c: char| if c.is_alphanumeric() || "_-.".contains(c) { c } else { '_' };
        format!("{}-{}-{}", self.test, self.part, self.seed).chars().map(plain).collect()
    }
}

impl fmt::Display for RunKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}  {}  seed {}", self.test, self.part, self.seed)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Passed,
    Failed,
}

/// One entry of `runs` in `results.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(flatten)]
    pub key: RunKey,
    status: Status,
    pub sim_time_ps: u64,
    pub clocks: u64,
    pub transfers: u64,
    pub wall_s: f64,
    /// The length of a random test's list of operations.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operations: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    failure: Option<Hit>,
    /// The first few hits of each rule.
    pub violations: Vec<Hit>,
    /// Every hit, by rule.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub counts: BTreeMap<String, Count>,
    pub repro: String,
    /// Relative to the results' folder.
    pub waves: Option<String>,
}

impl Record {
    /// A pass in which nothing happened.
    pub fn new(test: &str, part: &str, seed: u64) -> Self {
        Self {
            key: RunKey { test: test.to_owned(), part: part.to_owned(), seed },
            status: Status::Passed,
            sim_time_ps: 0,
            clocks: 0,
            transfers: 0,
            wall_s: 0.0,
            operations: None,
            failure: None,
            violations: Vec::new(),
            counts: BTreeMap::new(),
            repro: String::new(),
            waves: None,
        }
    }

    pub fn passed(&self) -> bool {
        self.status == Status::Passed
    }

    pub fn failure(&self) -> Option<&Violation> {
        self.failure.as_ref().map(|hit| &hit.violation)
    }

    /// Whether the status agrees with the failure, as it does in any record that we wrote.
    pub fn is_consistent(&self) -> bool {
        self.passed() == self.failure.is_none()
    }

    /// Fails the run with a violation that it already lists.
    pub fn set_failure(&mut self, violation: Violation) {
        self.status = Status::Failed;
        self.failure = Some(Hit { violation, standing: Standing::Raised });
    }

    /// Fails the run with a new violation.
    pub fn fail(&mut self, violation: Violation) {
        self.counts.entry(violation.rule.to_string()).or_default().add(Standing::Raised, 1);
        self.set_failure(violation);
        self.violations.extend(self.failure.clone());
    }

    /// Whether a second run of the same seed went the same way.
    pub fn is_repeated_by(&self, other: &Self) -> bool {
        let figures = |record: &Self| (record.sim_time_ps, record.clocks, record.transfers);
        self.failure == other.failure && figures(self) == figures(other)
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", if self.passed() { "PASS" } else { "FAIL" }, self.key)?;
        if let Some(failure) = self.failure() {
            failure.to_string().lines().try_for_each(|line| write!(f, "\n  {line}"))?;
            if !self.repro.is_empty() {
                write!(f, "\n  rerun  {}", self.repro)?;
            }
        }
        self.waves.iter().try_for_each(|waves| write!(f, "\n  waves  {waves}"))
    }
}
