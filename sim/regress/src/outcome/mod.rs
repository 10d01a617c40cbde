//! What one run produced.

mod event;
mod hit;
mod margin;
mod record;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};
use xspi_flash::{Rule, Time, Violation};

pub(crate) use event::TransferRow;
pub use event::{json_line, json_line_with};
pub(crate) use hit::{Count, Hit, Standing};
pub use margin::margin_json_line;
pub(crate) use margin::{CAPTURE, MarginRow, MarginTable, signed_time, tightest_first};
pub(crate) use record::{Record, RunKey};

/// Bytes moved in one mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Flow {
    pub bytes: u64,
    pub time_ps: u64,
    /// The rate of the fastest single measurement.
    pub best_bytes_per_s: u64,
}

impl Flow {
    pub fn of(bytes: u64, time: Time) -> Self {
        let flow = Self { bytes, time_ps: time.as_ps(), best_bytes_per_s: 0 };
        Self { best_bytes_per_s: flow.bytes_per_s(), ..flow }
    }

    pub fn add(&mut self, other: &Self) {
        self.bytes = self.bytes.saturating_add(other.bytes);
        self.time_ps = self.time_ps.saturating_add(other.time_ps);
        self.best_bytes_per_s = self.best_bytes_per_s.max(other.best_bytes_per_s);
    }

    pub fn bytes_per_s(&self) -> u64 {
        let scaled = u128::from(self.bytes) * u128::from(Time::s(1).as_ps());
        scaled.checked_div(self.time_ps.into()).unwrap_or(0).try_into().unwrap_or(u64::MAX)
    }
}

/// The part of an outcome that is summed up or shown, but not stored for every run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Detail {
    /// The bins hit, by entry of the test plan.
    pub bins: BTreeMap<String, BTreeSet<String>>,
    pub flows: BTreeMap<String, Flow>,
    pub margins: Vec<MarginRow>,
    /// The widest hold guard that would have had its full effect, in a run that has one.
    pub hold_guard_reach_ps: Option<u64>,
    pub last_transfers: Vec<TransferRow>,
    /// The generated operations, when they were to be listed.
    pub operations: Vec<String>,
    /// The end of what the run printed.
    pub output: String,
    /// Why the user's input, rather than the design, is at fault.
    pub unusable: Option<String>,
    /// Why the waves could not be written.
    pub lost_waves: Option<String>,
    /// Whether a flash has sent any data.
    pub has_read: bool,
    /// The run has failed only because its test ignored the clock or flight time that it was given.
    pub ignored_conditions: bool,
    pub ending: Ending,
}

impl Detail {
    /// Names the run in its margins.
    pub fn sign(&mut self, record: &Record) {
        for row in &mut self.margins {
            (row.run, row.repro) = (Some(record.key.clone()), record.repro.clone());
        }
    }

    /// Fails if the waves could not be written. The run's verdict then means nothing.
    pub fn check_waves(&self) -> anyhow::Result<()> {
        self.lost_waves.clone().map_or(Ok(()), |reason| Err(anyhow::Error::msg(reason)))
    }
}

/// How a run came to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Ending {
    /// The test gave its verdict.
    #[default]
    Returned,
    /// It took its worker with it.
    Crashed,
    /// It ran out of wall time.
    Hung,
    /// Something outside ended its worker.
    Killed,
}

/// The verdict and figures of one run. It prints as a failure does on the command line.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) record: Record,
    pub(crate) detail: Detail,
}

impl Outcome {
    /// Whether the test returned `Ok`, and every error was waived or expected.
    pub fn passed(&self) -> bool {
        self.record.passed()
    }

    /// What failed the run: the first error that was neither waived nor expected.
    pub fn failure(&self) -> Option<&Violation> {
        self.record.failure()
    }

    /// How often a rule was broken, waived and expected hits included.
    pub fn count(&self, rule: Rule) -> u64 {
        self.record.counts.get(rule.name()).map_or(0, |count| count.total())
    }

    /// How many transfers were recorded.
    pub fn transfers(&self) -> u64 {
        self.record.transfers
    }

    /// The simulated time at the end.
    pub fn sim_time(&self) -> Time {
        Time::ps(self.record.sim_time_ps)
    }

    /// The count of clocks at the end.
    pub fn clocks(&self) -> u64 {
        self.record.clocks
    }

    /// The path of the run's wave file, if it has left one.
    pub fn waves(&self) -> Option<&str> {
        self.record.waves.as_deref()
    }

    /// The least slack of the limit with this symbol, in picoseconds, if the run has measured it.
    pub fn slack_ps(&self, symbol: &str) -> Option<i64> {
        self.detail.margins.iter().filter(|row| row.symbol == symbol).map(|row| row.slack_ps).min()
    }

    /// Whether the run hit this bin.
    pub fn covered(&self, point: &str, bin: &str) -> bool {
        self.detail.bins.get(point).is_some_and(|bins| bins.contains(bin))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.record.fmt(f)
    }
}
