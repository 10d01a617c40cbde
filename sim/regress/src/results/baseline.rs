//! What has changed since earlier results, and the series of results that leads up to these.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{Header, RESULTS, Totals, cause_of, read_results};
use crate::outcome::{MarginRow, Record, RunKey};

/// How many earlier nights the results remember.
const NIGHTS: usize = 30;

/// How many failures of a cause are looked for in the other results.
const KEYS: usize = 1_000;

/// A margin or a rate must fall by more than this share to count. Seeds alone move them a little.
const NOISE_PERCENT: i128 = 1;

/// The totals of one set of results.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Night {
    pub started: String,
    pub rtl_hash: Option<String>,
    pub complete: bool,
    pub passed: u64,
    pub failed: u64,
    pub causes: usize,
    pub bins_hit: usize,
    pub bins: usize,
    /// The fastest that any mode of any part has read.
    pub best_bytes_per_s: Option<u64>,
    /// The least margin of read capture.
    pub capture_ps: Option<i64>,
}

impl Night {
    pub fn of(header: &Header, totals: &Totals) -> Self {
        let flows = totals.throughput.values().flat_map(BTreeMap::values);
        let capture = totals.margins.rows().iter().filter(|row| row.is_capture());
        Self {
            started: header.started.clone(),
            rtl_hash: header.rtl_hash.clone(),
            complete: totals.complete,
            passed: totals.passed,
            failed: totals.failed,
            causes: totals.groups.len(),
            bins_hit: totals.coverage.hit,
            bins: totals.coverage.total,
            best_bytes_per_s: flows.map(|flow| flow.best_bytes_per_s).max(),
            capture_ps: capture.map(|row| row.slack_ps).min(),
        }
    }
}

/// A cause of failure in either results, or in both.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GroupChange {
    pub cause: String,
    /// Its failures in the baseline, and now.
    pub before: u64,
    pub after: u64,
    /// How far the other results bear on it, where it is in only one.
    pub evidence: Option<String>,
    pub repro: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MarginChange {
    pub before_ps: i64,
    pub after: MarginRow,
    /// The baseline did not run the closest test on that part.
    pub in_new_test: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RateChange {
    pub part: String,
    pub mode: String,
    pub before_bytes_per_s: u64,
    pub after_bytes_per_s: u64,
}

/// The member `baseline` of `results.json`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Changes {
    pub folder: String,
    /// How the two differ in what they ran, a sentence each.
    pub differences: Vec<String>,
    pub new: Vec<GroupChange>,
    pub persisting: Vec<GroupChange>,
    pub fixed: Vec<GroupChange>,
    /// The baseline's causes whose tests have not passed now on any of their parts.
    pub not_retested: Vec<GroupChange>,
    /// Each as `entry: bin`.
    pub bins_lost: Vec<String>,
    pub margins_shrunk: Vec<MarginChange>,
    pub throughput_fallen: Vec<RateChange>,
    /// The baseline last, and before it those that it remembered.
    pub nights: Vec<Night>,
}

type Pair = (String, String);

/// The failures with one cause.
#[derive(Default)]
struct Failures {
    count: u64,
    pairs: BTreeSet<Pair>,
    keys: BTreeSet<RunKey>,
    repro: String,
}

/// What a set of results has run, in memory that does not grow with the count of runs.
#[derive(Default)]
struct Census {
    /// For each test and part that ran, how often it passed.
    passes: BTreeMap<Pair, u64>,
    causes: BTreeMap<String, Failures>,
    /// Those of the other results' failures that have passed here.
    refuted: BTreeSet<RunKey>,
}

impl Census {
    fn add(&mut self, record: Record) {
        let pair = (record.key.test.clone(), record.key.part.clone());
        *self.passes.entry(pair.clone()).or_default() += u64::from(record.passed());
        let Some(failure) = record.failure() else { return };
        let failures = self.causes.entry(cause_of(failure)).or_default();
        if failures.count == 0 {
            failures.repro = record.repro;
        }
        failures.count += 1;
        failures.pairs.insert(pair);
        failures.keys.extend((failures.keys.len() < KEYS).then_some(record.key));
    }

    fn failed_keys(&self) -> BTreeSet<&RunKey> {
        self.causes.values().flat_map(|failures| &failures.keys).collect()
    }

    /// How many runs have passed here of the tests and parts on which the other results fail so.
    fn passes_of(&self, failures: &Failures) -> u64 {
        failures.pairs.iter().filter_map(|pair| self.passes.get(pair)).sum()
    }
}

/// Earlier results, read before the new ones may take their place.
pub(crate) struct Baseline {
    folder: String,
    header: Header,
    totals: Totals,
    census: Census,
    /// The seeds that have passed, by test and part, as ranges.
    passed: BTreeMap<Pair, Vec<(u64, u64)>>,
}

impl Baseline {
    /// `path` is a folder of results, or the file itself.
    pub fn read(path: &Path) -> Result<Self> {
        let file = if path.is_file() { path.to_owned() } else { path.join(RESULTS) };
        let (mut census, mut passed) = (Census::default(), BTreeMap::<_, Vec<(u64, u64)>>::new());
        let results = read_results(&file, |record| {
            if record.passed() {
                let RunKey { test, part, seed } = record.key.clone();
                let ranges = passed.entry((test, part)).or_default();
                match ranges.last_mut() {
                    Some((_, last)) if last.checked_add(1) == Some(seed) => *last = seed,
                    _ => ranges.push((seed, seed)),
                }
            }
            census.add(record);
            Ok(())
        });
        let (header, totals) = results.context("--baseline needs the results of an earlier run")?;
        Ok(Self { folder: path.display().to_string(), header, totals, census, passed })
    }

    fn has_passed(&self, RunKey { test, part, seed }: &RunKey) -> bool {
        let ranges = self.passed.get(&(test.clone(), part.clone())).into_iter().flatten();
        ranges.into_iter().any(|(first, last)| (first..=last).contains(&seed))
    }

    /// What has changed in the results with this header, these totals and these runs.
    pub fn compare(
        &self,
        header: &Header,
        totals: &Totals,
        records: impl Iterator<Item = Result<Record>>,
    ) -> Result<Changes> {
        let (mut now, failed_before) = (Census::default(), self.census.failed_keys());
        for record in records {
            let record = record?;
            if record.passed() && failed_before.contains(&record.key) {
                now.refuted.insert(record.key.clone());
            }
            now.add(record);
        }
        let mut nights = self.totals.baseline.as_ref().map_or(Vec::new(), |it| it.nights.clone());
        nights.push(self.night());
        nights.drain(..nights.len().saturating_sub(NIGHTS));
        let mut changes = Changes {
            folder: self.folder.clone(),
            differences: self.differences(header, totals, &now),
            bins_lost: self.bins_lost(totals, &now),
            margins_shrunk: self.margins_shrunk(totals),
            throughput_fallen: self.throughput_fallen(totals),
            nights,
            ..Changes::default()
        };
        self.sort_causes(totals, &now, &mut changes);
        Ok(changes)
    }

    /// Results that were cut off have no totals of their runs.
    fn night(&self) -> Night {
        Night {
            passed: self.census.passes.values().sum(),
            failed: self.census.causes.values().map(|failures| failures.count).sum(),
            causes: self.census.causes.len(),
            ..Night::of(&self.header, &self.totals)
        }
    }

    fn sort_causes(&self, totals: &Totals, now: &Census, changes: &mut Changes) {
        for group in &totals.groups {
            let (cause, repro) = (group.cause.clone(), group.example.repro.clone());
            let change =
                GroupChange { cause, before: 0, after: group.count, evidence: None, repro };
            if let Some(before) = self.census.causes.get(&group.cause) {
                changes.persisting.push(GroupChange { before: before.count, ..change });
            } else if let Some(failures) = now.causes.get(&group.cause) {
                let has_run =
                    failures.pairs.iter().any(|pair| self.census.passes.contains_key(pair));
                let evidence = match self.census.passes_of(failures) {
                    _ if failures.keys.iter().any(|key| self.has_passed(key)) => {
                        "the same seed passed in the baseline".into()
                    }
                    0 if has_run => {
                        "the baseline failed there in another way, which may have hidden this"
                            .into()
                    }
                    0 => "the baseline did not run these tests on these parts".into(),
                    passes => {
                        format!("the baseline passed there with other seeds ({passes} in all)")
                    }
                };
                changes.new.push(GroupChange { evidence: Some(evidence), ..change });
            }
        }
        for (cause, failures) in
            self.census.causes.iter().filter(|it| !now.causes.contains_key(it.0))
        {
            let untried = failures
                .pairs
                .iter()
                .filter(|pair| now.passes.get(pair).is_none_or(|&it| it == 0))
                .count();
            let has_run = failures.pairs.iter().any(|pair| now.passes.contains_key(pair));
            let (list, mut evidence) = match now.passes_of(failures) {
                _ if !failures.keys.is_disjoint(&now.refuted) => {
                    (&mut changes.fixed, "the same seed now passes".into())
                }
                0 if has_run => {
                    (&mut changes.not_retested, "its tests now fail in another way".into())
                }
                0 => (&mut changes.not_retested, "its tests did not run on its parts".into()),
                passes => (
                    &mut changes.fixed,
                    format!("other seeds pass ({passes} in all), but its own did not run again"),
                ),
            };
            if (1..failures.pairs.len()).contains(&untried) {
                evidence += &format!(
                    "; no pass on {untried} of its {} pairs of test and part",
                    failures.pairs.len()
                );
            }
            let (cause, repro) = (cause.clone(), failures.repro.clone());
            list.push(GroupChange {
                cause,
                before: failures.count,
                after: 0,
                evidence: Some(evidence),
                repro,
            });
        }
    }

    fn differences(&self, header: &Header, totals: &Totals, now: &Census) -> Vec<String> {
        let (then, mut sentences) = (&self.header, Vec::new());
        if then.program != header.program {
            sentences.push(format!("the baseline is from another program, {}", then.program));
        }
        for (who, own, other) in [
            ("only the baseline ran", &self.census, now),
            ("the baseline did not run", now, &self.census),
        ] {
            sentences.extend(own_runs(own, other).map(|runs| format!("{who} {runs}")));
        }
        let options = |header: &Header| {
            let settings = &header.options.settings;
            [
                ("corner", settings.corner.clone().unwrap_or_default()),
                ("timing", settings.timing.options().trim().to_owned()),
                ("waivers", settings.allow.join(", ")),
                (
                    "presets",
                    Vec::from_iter(BTreeSet::from_iter(settings.set.values().flatten().cloned()))
                        .join(", "),
                ),
                ("Verilator", header.verilator.clone().unwrap_or_default()),
            ]
            .map(|(name, value)| (name, if value.is_empty() { "none".to_owned() } else { value }))
        };
        for ((name, before), (_, after)) in options(then).into_iter().zip(options(header)) {
            sentences.extend(
                (before != after).then(|| format!("{name}: {before} in the baseline, {after} now")),
            );
        }
        let (before, after) = (self.night(), totals.passed + totals.failed);
        let before = before.passed + before.failed;
        if after.saturating_mul(4) < before.saturating_mul(3) {
            sentences.push(format!("the baseline had {before} runs against {after}, and so more chances at bins and failures"));
        } else if before.saturating_mul(4) < after.saturating_mul(3) {
            sentences.push(format!("the baseline had {before} runs against {after}, and so fewer chances at failures and tight margins"));
        }
        sentences.extend((!self.totals.complete).then(|| "the baseline is incomplete".to_owned()));
        let has_no_margins =
            self.totals.margins.rows().is_empty() && !totals.margins.rows().is_empty();
        sentences.extend(has_no_margins.then(|| "the baseline has no margins".to_owned()));
        sentences
    }

    /// Leaves out the bins that no test which ran now was meant to hit.
    fn bins_lost(&self, totals: &Totals, now: &Census) -> Vec<String> {
        let (tests, mut lost): (BTreeSet<_>, _) =
            (now.passes.keys().map(|pair| &pair.0).collect(), Vec::new());
        for point in totals
            .coverage
            .points
            .iter()
            .filter(|it| it.tests.iter().any(|test| tests.contains(test)))
        {
            let before = self.totals.coverage.points.iter().find(|it| it.name == point.name);
            let was_hit =
                |bin: &&str| before.and_then(|it| it.bins.get(*bin)).is_some_and(|&hits| hits > 0);
            lost.extend(point.holes().filter(was_hit).map(|bin| format!("{}: {bin}", point.name)));
        }
        lost
    }

    fn margins_shrunk(&self, totals: &Totals) -> Vec<MarginChange> {
        let change = |after: &MarginRow| {
            let before_ps = self.totals.margins.find(&after.part, &after.symbol)?.slack_ps;
            let is_new = |run: &RunKey| {
                !self.census.passes.contains_key(&(run.test.clone(), run.part.clone()))
            };
            let in_new_test = after.run.as_ref().is_some_and(is_new);
            has_fallen(before_ps.into(), after.slack_ps.into()).then(|| MarginChange {
                before_ps,
                after: after.clone(),
                in_new_test,
            })
        };
        let mut changes: Vec<_> = totals.margins.rows().iter().filter_map(change).collect();
        changes.sort_by_key(|change| change.after.slack_ps);
        changes
    }

    fn throughput_fallen(&self, totals: &Totals) -> Vec<RateChange> {
        let flows = totals
            .throughput
            .iter()
            .flat_map(|(part, modes)| modes.iter().map(move |it| (part, it.0, it.1)));
        let changes = flows.filter_map(|(part, mode, flow)| {
            let (before, after) = (
                self.totals.throughput.get(part)?.get(mode)?.best_bytes_per_s,
                flow.best_bytes_per_s,
            );
            let (part, mode) = (part.clone(), mode.clone());
            has_fallen(before.into(), after.into()).then_some(RateChange {
                part,
                mode,
                before_bytes_per_s: before,
                after_bytes_per_s: after,
            })
        });
        changes.collect()
    }
}

fn has_fallen(before: i128, after: i128) -> bool {
    (before - after) * 100 > before.abs() * NOISE_PERCENT
}

/// The tests and parts that `own` has run and `other` has not, in words.
fn own_runs(own: &Census, other: &Census) -> Option<String> {
    let (tests, parts): (BTreeSet<_>, BTreeSet<_>) =
        other.passes.keys().map(|(test, part)| (test, part)).unzip();
    let name = |(test, part): &Pair| match (tests.contains(test), parts.contains(part)) {
        (false, _) => test.clone(),
        (true, false) => part.clone(),
        (true, true) => format!("{test} on {part}"),
    };
    let names: BTreeSet<_> =
        own.passes.keys().filter(|pair| !other.passes.contains_key(pair)).map(name).collect();
    let named: Vec<_> = names.iter().take(8).cloned().collect();
    let more = if names.len() > named.len() {
        format!(" and {} more", names.len() - named.len())
    } else {
        String::new()
    };
    (!named.is_empty()).then(|| named.join(", ") + &more)
}
