//! What the runs add up to: the totals of `results.json`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{Baseline, Changes, Coverage, Group, Header, cause_of};
use crate::outcome::{Count, Detail, Flow, MarginTable, Record, RunKey};

/// What is known after the last run. Results that were cut short hold only some of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub complete: bool,
    /// Why the results are incomplete.
    #[serde(default)]
    pub stopped: Option<String>,
    #[serde(default)]
    pub passed: u64,
    #[serde(default)]
    pub failed: u64,
    #[serde(default)]
    pub wall_s: f64,
    pub coverage: Coverage,
    /// By part and mode.
    #[serde(default)]
    pub throughput: BTreeMap<String, BTreeMap<String, Flow>>,
    #[serde(default)]
    pub margins: MarginTable,
    /// The margins that were to be measured and could not be, each with the reason.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unmeasured: Vec<String>,
    /// By rule.
    #[serde(default)]
    pub counts: BTreeMap<String, Count>,
    #[serde(default)]
    pub groups: Vec<Group>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Changes>,
}

impl Totals {
    pub fn add_flows(&mut self, part: &str, flows: &BTreeMap<String, Flow>) {
        for (mode, flow) in flows {
            let modes = self.throughput.entry(part.to_owned()).or_default();
            modes.entry(mode.clone()).or_default().add(flow);
        }
    }
}

/// The passes and failures of one test on one part.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    pub passed: u64,
    pub failed: u64,
    /// The first cause among its failures, in alphabetical order.
    pub cause: Option<String>,
}

/// The running sum of a set of runs. Its size does not grow with their count.
pub(crate) struct Summary {
    pub header: Header,
    pub totals: Totals,
    /// By test and part.
    pub matrix: BTreeMap<(String, String), Cell>,
    /// Where each cause is in `totals.groups`.
    causes: BTreeMap<String, usize>,
}

impl Summary {
    pub fn new(header: Header, coverage: Coverage) -> Self {
        let totals = Totals { coverage, ..Totals::default() };
        Self { header, totals, matrix: BTreeMap::new(), causes: BTreeMap::new() }
    }

    pub fn add(&mut self, record: &Record, detail: &Detail) {
        let (totals, RunKey { test, part, .. }) = (&mut self.totals, &record.key);
        for (rule, count) in &record.counts {
            totals.counts.entry(rule.clone()).or_default().absorb(count);
        }
        totals.margins.extend(&detail.margins);
        let cell = self.matrix.entry((test.clone(), part.clone())).or_default();
        let Some(failure) = record.failure() else {
            cell.passed += 1;
            totals.passed += 1;
            totals.coverage.add_run(part, &detail.bins);
            return totals.add_flows(part, &detail.flows);
        };
        cell.failed += 1;
        totals.failed += 1;
        let cause = cause_of(failure);
        cell.cause = cell.cause.take().into_iter().chain([cause.clone()]).min();
        let index = *self.causes.entry(cause.clone()).or_insert_with(|| {
            totals.groups.push(Group::new(cause, record, detail));
            totals.groups.len() - 1
        });
        totals.groups[index].add(record, detail);
    }

    /// Marks the results incomplete. The first reason stands.
    pub fn stop(&mut self, reason: impl Into<String>) {
        self.totals.stopped.get_or_insert(reason.into());
        self.totals.complete = false;
    }

    /// Ends the sum, and puts the largest group first.
    pub fn close(&mut self) {
        self.totals.complete = self.totals.stopped.is_none();
        self.totals.groups.sort_by_cached_key(|group| (Reverse(group.count), group.cause.clone()));
        let causes = self.totals.groups.iter().map(|group| group.cause.clone());
        self.causes = causes.zip(0..).collect();
    }

    /// Notes what has changed since a baseline, if there is one. `records` are the runs.
    pub fn compare(
        &mut self,
        baseline: Option<Baseline>,
        records: impl Iterator<Item = Result<Record>>,
    ) -> Result<()> {
        let changes = baseline.map(|it| it.compare(&self.header, &self.totals, records));
        self.totals.baseline = changes.transpose()?;
        Ok(())
    }

    /// The place of a cause among the groups.
    pub fn group_index(&self, cause: &str) -> Option<usize> {
        self.causes.get(cause).copied()
    }

    /// Whether every run that was asked for ran and passed.
    pub fn is_green(&self) -> bool {
        self.totals.complete && self.totals.failed == 0
    }
}
