//! The stored record of one run.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use xspi_flash::Violation;

use super::{Count, Hit, Standing};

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
