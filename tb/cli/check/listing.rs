//! What `check` prints.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;

use anyhow::{Result, bail};
use xspi_capture::Summary;
use xspi_flash::{Event, Margin, Part, Rule, Severity, Time, Violation};
use xspi_regress::{json_line, margin_json_line, margin_table, plural};

use super::CheckArgs;
use crate::cli::listing::row;

/// How many hits of one rule a person is shown, and how many of those may have the same words.
const MOST_SHOWN: usize = 10;
const MOST_ALIKE: usize = 3;

/// Prints events as they come, and counts the violations.
pub(super) struct Listing<'a> {
    args: &'a CheckArgs,
    waived: Vec<Rule>,
    /// By rule, and by whether they are waived.
    hits: BTreeMap<(Rule, bool), u64>,
    /// The messages that have been printed, by the same.
    shown: BTreeMap<(Rule, bool), Vec<String>>,
    not_shown: u64,
    /// Absent in a replay, which prints nothing.
    output: Option<BufWriter<io::Stdout>>,
    /// Why the output takes no more.
    fault: Option<io::Error>,
}

impl<'a> Listing<'a> {
    pub fn new(args: &'a CheckArgs, waived: Vec<Rule>) -> Self {
        let output = Some(BufWriter::with_capacity(1 << 16, io::stdout()));
        let (hits, shown) = Default::default();
        Self { args, waived, hits, shown, not_shown: 0, output, fault: None }
    }

    /// A new one with the same waivers, which only counts.
    pub fn silent(&self) -> Self {
        Self { output: None, ..Self::new(self.args, self.waived.clone()) }
    }

    pub fn take(&mut self, event: &Event) -> ControlFlow<()> {
        let mut is_waived = false;
        if let Event::Violation(violation) = event {
            is_waived = self.waived.iter().any(|&rule| violation.breaks(rule));
            *self.hits.entry((violation.rule, is_waived)).or_default() += 1;
        }
        let is_routine = is_waived || matches!(event, Event::Transfer(_));
        let is_wanted = self.output.is_some() && !(self.args.quiet && is_routine);
        let is_listed = match event {
            Event::Violation(it) if is_wanted && !self.args.json => self.admit(it, is_waived),
            _ => is_wanted,
        };
        if is_listed && self.fault.is_none() {
            self.print(&match event {
                _ if self.args.json => json_line(event, is_waived),
                Event::Transfer(transfer) => row(transfer),
                Event::Violation(violation) if is_waived => format!("waived {violation}"),
                Event::Violation(violation) => violation.to_string(),
                other => format!("{other:?}"),
            });
        }
        // Once a reader such as `head` has gone, the exit status still has to be right.
        match &self.fault {
            Some(fault) if fault.kind() != io::ErrorKind::BrokenPipe => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }

    /// Whether a violation is news, or only one more of many.
    fn admit(&mut self, violation: &Violation, is_waived: bool) -> bool {
        let shown = self.shown.entry((violation.rule, is_waived)).or_default();
        let alike = shown.iter().filter(|message| **message == violation.message).count();
        let is_news = shown.len() < MOST_SHOWN && alike < MOST_ALIKE;
        shown.extend(is_news.then(|| violation.message.clone()));
        self.not_shown += u64::from(!is_news);
        is_news
    }

    fn print(&mut self, line: &str) {
        if let (Some(output), None) = (&mut self.output, &self.fault) {
            self.fault = writeln!(output, "{line}").err();
        }
    }

    pub fn flush(&mut self) {
        if let (Some(output), None) = (&mut self.output, &self.fault) {
            self.fault = output.flush().err();
        }
    }

    /// Prints something other than an event, which `--json` keeps off standard output.
    pub fn remark(&mut self, line: &str) {
        if !self.args.json {
            self.print(line);
        }
        self.flush();
        if self.args.json && self.output.is_some() {
            writeln!(io::stderr(), "{line}").ok();
        }
    }

    pub fn has_passed(&self) -> bool {
        self.count(Some(Severity::Error)) == 0
    }

    /// Prints the warnings and the verdict.
    pub fn conclude(&mut self, summary: &Summary, part: &Part) -> Result<()> {
        // A check that was stopped by its output has no verdict.
        self.check_output()?;
        self.list_margins(summary);
        summary.warnings.iter().for_each(|warning| self.remark(&format!("warning: {warning}")));
        let verdict = if self.has_passed() { "PASS" } else { "FAIL" };
        let transfers = plural(summary.transfers, "transfer");
        let mut lines = vec![
            format!("{verdict} {}  {}", self.args.file.display(), part.name()),
            match summary.resolution {
                Some(_) => format!("{transfers} in {}: {}", summary.end, self.tally()),
                None => format!("{transfers}: {}", self.tally()),
            },
        ];
        lines.extend(summary.describe_skipped());
        if self.not_shown > 0 {
            let repeats = plural(self.not_shown, "repeat");
            lines.push(format!(
                "not listed: {repeats} of the violations above; --json has them all"
            ));
        }
        lines.push(match summary.resolution {
            Some(resolution) => format!("timing finer than {resolution} is not judged"),
            None => "timing is not judged".to_owned(),
        });
        lines.extend(part.caveat().map(|caveat| format!("assumed: {caveat}")));
        self.remark(&lines.join("\n  "));
        Ok(())
    }

    fn list_margins(&mut self, Summary { margins, resolution, .. }: &Summary) {
        let is_waived = |margin: &Margin| {
            self.hits.contains_key(&(margin.rule, true))
                && !self.hits.contains_key(&(margin.rule, false))
        };
        let is_wanted = self.args.margins || !(self.args.quiet || self.args.json);
        let lines = match resolution.filter(|_| is_wanted && !margins.is_empty()) {
            None => Vec::new(),
            Some(_) if self.args.json => {
                margins.iter().map(|it| margin_json_line(it, is_waived(it))).collect()
            }
            Some(step) => {
                let doubt = (step > Time::ps(1)).then(|| {
                    format!("each value may be off by nearly the recording's resolution, {step}\n")
                });
                vec![format!(
                    "\n{}\n{}",
                    margin_table(margins, is_waived),
                    doubt.unwrap_or_default()
                )]
            }
        };
        lines.iter().for_each(|line| self.print(line));
    }

    /// The severity that hits count at, or `None` if they are waived.
    fn standing(&self, (rule, is_waived): (Rule, bool)) -> Option<Severity> {
        (!is_waived).then(|| rule.severity())
    }

    fn count(&self, standing: Option<Severity>) -> u64 {
        self.hits.iter().filter(|hit| self.standing(*hit.0) == standing).map(|hit| hit.1).sum()
    }

    /// As in `2 errors (2 busy), 0 warnings, 0 waived`.
    fn tally(&self) -> String {
        let part = |standing: Option<Severity>| {
            let count = self.count(standing);
            let heading = standing.map_or(format!("{count} waived"), |kind| plural(count, kind));
            let hits = self.hits.iter().filter(|hit| self.standing(*hit.0) == standing);
            let rules: Vec<_> = hits.map(|((rule, _), count)| format!("{count} {rule}")).collect();
            if count == 0 { heading } else { format!("{heading} ({})", rules.join(", ")) }
        };
        [Some(Severity::Error), Some(Severity::Warning), None].map(part).join(", ")
    }

    fn check_output(&self) -> Result<()> {
        match self.fault.as_ref().filter(|fault| fault.kind() != io::ErrorKind::BrokenPipe) {
            Some(fault) => bail!("cannot write the results: {fault}"),
            None => Ok(()),
        }
    }

    /// Tells whether the check has passed.
    pub fn finish(self) -> Result<bool> {
        self.check_output().map(|()| self.has_passed())
    }
}
