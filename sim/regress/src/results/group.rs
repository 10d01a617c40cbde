//! Failures grouped by cause.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use xspi_flash::Violation;

use super::Trace;
use crate::outcome::{Detail, Ending, Record, RunKey, TransferRow};

/// How many failures of a group are named. The rest are counted, and are all in `runs`.
const MEMBERS_NAMED: usize = 20;
const CAUSE_CHARS: usize = 120;

/// A short list of operations that fails as its group does.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shrunk {
    /// How long the list was before.
    pub from: usize,
    /// Each in JSON.
    pub operations: Vec<String>,
    /// The saved list, relative to the results' folder.
    pub file: String,
    pub repro: String,
    pub waves: Option<String>,
}

/// The runs that fail in one way.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Group {
    pub cause: String,
    pub count: u64,
    pub tests: BTreeSet<String>,
    pub parts: BTreeSet<String>,
    /// The first few, in order of test, part and seed.
    pub members: BTreeSet<RunKey>,
    /// The shortest.
    pub example: Record,
    /// The shortest that has a list of operations.
    pub random: Option<Record>,
    pub shrunk: Option<Shrunk>,
    #[serde(flatten)]
    pub evidence: Evidence,
}

/// What is known of a group's example beyond its record.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Evidence {
    pub last_transfers: Vec<TransferRow>,
    pub output: String,
    pub ending: Ending,
    pub diagram: Option<Trace>,
    /// What went wrong in gathering the rest, such as a replay that went another way.
    pub notes: Vec<String>,
}

impl Group {
    pub fn new(cause: String, record: &Record, detail: &Detail) -> Self {
        Self {
            cause,
            count: 0,
            tests: BTreeSet::new(),
            parts: BTreeSet::new(),
            members: BTreeSet::new(),
            example: record.clone(),
            random: None,
            shrunk: None,
            evidence: Evidence::of(detail),
        }
    }

    /// Whether running its example again can show anything.
    pub fn is_repeatable(&self) -> bool {
        matches!(self.evidence.ending, Ending::Returned | Ending::Crashed)
    }

    /// The run to shrink. A crash leaves no word of whether its test was a random one.
    pub fn to_shrink(&self) -> Option<&RunKey> {
        let crashed = (self.evidence.ending == Ending::Crashed).then_some(&self.example);
        self.random.as_ref().or(crashed).map(|record| &record.key)
    }

    /// Adds a failure. The result does not depend on the order in which they come.
    pub fn add(&mut self, record: &Record, detail: &Detail) {
        self.count += 1;
        self.tests.insert(record.key.test.clone());
        self.parts.insert(record.key.part.clone());
        self.members.insert(record.key.clone());
        if self.members.len() > MEMBERS_NAMED {
            self.members.pop_last();
        }
        let length = |run: &Record| (run.clocks, run.transfers, run.sim_time_ps, run.key.clone());
        let is_shorter = |other: &Record| length(record) < length(other);
        if record.operations.is_some() && self.random.as_ref().is_none_or(is_shorter) {
            self.random = Some(record.clone());
        }
        if is_shorter(&self.example) {
            (self.example, self.evidence) = (record.clone(), Evidence::of(detail));
        }
    }
}

impl Evidence {
    fn of(detail: &Detail) -> Self {
        let (last_transfers, output) = (detail.last_transfers.clone(), detail.output.clone());
        Self { last_transfers, output, ending: detail.ending, ..Self::default() }
    }
}

/// The rule and the first line of the message, without what varies from run to run: numbers with
/// their units, bytes, part names, and the closing citation.
pub(crate) fn cause_of(violation: &Violation) -> String {
    const UNITS: [&str; 13] = [
        "ps", "ns", "us", "ms", "s", "Hz", "kHz", "MHz", "GHz", "byte", "bytes", "clock", "clocks",
    ];
    let line = violation.message.lines().next().unwrap_or_default().trim();
    let line = match line.rsplit_once(" (") {
        Some((before, _)) if line.ends_with(')') => before,
        _ => line,
    };
    let mut words: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        let core = word.trim_matches(|c: char| !c.is_alphanumeric());
        let follows_number = words.last().is_some_and(|last| last.starts_with('#'));
        if is_value(core) || (follows_number && UNITS.contains(&core)) {
            if follows_number {
                words.pop();
            }
            words.push(format!("#{}", &word[word.trim_end_matches([',', ';', ':']).len()..]));
        } else {
            words.push(word.to_owned());
        }
    }
    let text: String = words.join(" ").chars().take(CAUSE_CHARS).collect();
    format!("{}: {text}", violation.rule)
}

/// Whether a word is a number, a byte or a part's name. A place in the RTL is not.
fn is_value(word: &str) -> bool {
    let digits = word.strip_suffix('h').unwrap_or(word);
    let is_hex = |c: char| c.is_ascii_hexdigit();
    let is_english = ["be", "dead", "face", "feed", "fade"].contains(&word);
    let is_bytes =
        !digits.is_empty() && digits.len().is_multiple_of(2) && digits.chars().all(is_hex);
    let is_place = word.contains(".sv") || word.contains(".v:");
    let is_identifier = word.contains('_') && word.starts_with(char::is_alphabetic);
    let is_number = word.contains(|c: char| c.is_ascii_digit()) && !is_place && !is_identifier;
    is_number || (is_bytes && !is_english)
}

#[cfg(test)]
mod tests {
    use xspi_flash::{Rule, Time};

    use super::*;

    fn cause(rule: Rule, message: &str) -> String {
        cause_of(&Violation::new(Time::ZERO, rule, message))
    }

    #[test]
    fn figures_units_and_citations_do_not_split_a_group() {
        let first = "CS# was high for 950 ps; tSHSL is 7 ns (MX25L12845G, Table 17)";
        let second = "CS# was high for 2.5 ns; tSHSL is 20 ns (XT25F16F, section 7.7)\nmore";
        assert_eq!(cause(Rule::CsHigh, first), "cs-high: CS# was high for #; tSHSL is #");
        assert_eq!(cause(Rule::CsHigh, first), cause(Rule::CsHigh, second));
    }

    #[test]
    fn data_of_any_length_does_not_split_a_group() {
        assert_eq!(
            cause(Rule::DataMismatch, "read [FF, AB] at 0x0000_0100, expected FFh"),
            cause(Rule::DataMismatch, "read [12, 34, de, 00] at 0x00AB_CDEF, expected 5Ah"),
        );
    }

    #[test]
    fn rules_words_and_rtl_lines_do_split_groups() {
        assert_ne!(cause(Rule::CsHigh, "1 ns"), cause(Rule::CsHold, "1 ns"));
        assert_ne!(
            cause(Rule::Timeout, "no RVALID in 1 us"),
            cause(Rule::Timeout, "no IRQ in 1 us")
        );
        let assertion = |line| cause(Rule::RtlAssertion, &format!("fifo.sv:{line}: failed"));
        assert_ne!(assertion(40), assertion(41));
    }
}
