//! Everything in `results.json` but the runs.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use xspi_files::{Image, parse_corner};
use xspi_flash::Part;

use super::{Count, Coverage, Group, Record, RunKey, cause_of};
use crate::bench::{Detail, Flow, Registry, Setup};

/// The version of `results.json`.
pub(super) const FORMAT: u64 = 1;

/// A word as a POSIX shell must be given it.
pub(crate) fn quote(word: &str) -> Cow<'_, str> {
    shlex::try_quote(word).unwrap_or(Cow::Borrowed("''"))
}

/// The options, besides test, part and seed, that decide how a run goes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Settings {
    pub corner: Option<String>,
    pub allow: Vec<String>,
    pub image: Vec<String>,
    pub replay: Option<String>,
    /// The file behind each part that is not built in.
    pub part_files: BTreeMap<String, String>,
}

impl Settings {
    /// What to give `--part` for the part of this name.
    pub fn part_argument<'a>(&'a self, name: &'a str) -> &'a str {
        self.part_files.get(name).map_or(name, String::as_str)
    }

    /// Adds the options of an earlier run, where none is given in their place.
    pub fn inherit(&mut self, corner: Option<String>, allow: Vec<String>, image: Vec<String>) {
        self.corner = self.corner.take().or(corner);
        let more: Vec<_> = allow.into_iter().filter(|glob| !self.allow.contains(glob)).collect();
        self.allow.extend(more);
        if self.image.is_empty() {
            self.image = image;
        }
    }

    /// Checks the settings against a part, and loads what they name.
    pub fn setup(&self, part: Part) -> Result<Setup> {
        let sources: Result<Vec<_>, _> = self.image.iter().map(|image| image.parse()).collect();
        let image = Image::read(&sources?, &part)?.into_segments();
        let corner = self.corner.as_deref().map(parse_corner).transpose()?;
        let setup = Setup::new(part).corner(corner).image(image);
        self.allow.iter().try_fold(setup, |setup, glob| setup.allow(glob))
    }

    /// The command that repeats one run.
    pub fn repro(&self, program: &str, key: &RunKey) -> String {
        let part = quote(self.part_argument(&key.part));
        let mut command = format!("{program} run {} --part {part} --seed {}", key.test, key.seed);
        let options = [
            ("corner", self.corner.as_slice()),
            ("allow", &self.allow),
            ("image", &self.image),
            ("replay", self.replay.as_slice()),
        ];
        for (option, values) in options {
            for value in values {
                let joint = if value.starts_with('-') { '=' } else { ' ' };
                command += &format!(" --{option}{joint}{}", quote(value));
            }
        }
        command
    }
}

/// One machine's share of the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Shard {
    /// From 1.
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Whether the shard has this pair of test and part, by its place in the list, at this seed.
    /// The pairs rotate from seed to seed, so that no shard keeps all the slow ones.
    pub fn owns(self, pair: usize, seed: u64) -> bool {
        let count = u64::from(self.count);
        (pair as u64 % count + seed % count) % count == u64::from(self.index) % count
    }
}

impl FromStr for Shard {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<u32>().ok();
        let numbers = text.split_once('/').and_then(|(i, n)| number(i).zip(number(n)));
        let (index, count) = numbers.context("a shard is written I/N, such as 2/8")?;
        ensure!((1..=count).contains(&index), "in I/N, I runs from 1 to N");
        ensure!(count <= 100_000, "there can be at most 100000 shards");
        Ok(Self { index, count })
    }
}

impl TryFrom<String> for Shard {
    type Error = anyhow::Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// What was asked for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Options {
    pub suite: Option<String>,
    pub filters: Vec<String>,
    pub parts: Vec<String>,
    pub seed: u64,
    /// Absent where only the time limit ends the run.
    pub seeds: Option<u64>,
    pub time_limit_s: Option<f64>,
    pub shard: Option<Shard>,
    /// Whether the runs are an earlier result's failures.
    pub rerun: bool,
    #[serde(flatten)]
    pub settings: Settings,
}

/// A selected test.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TestEntry {
    pub name: String,
    pub description: String,
    pub parts: Vec<String>,
}

/// What is known before the first run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    pub format: u64,
    pub program: String,
    pub verilator: Option<String>,
    pub rtl_hash: Option<String>,
    pub started: String,
    pub options: Options,
    pub tests: Vec<TestEntry>,
}

impl Header {
    pub fn new(registry: &Registry, options: Options, tests: Vec<TestEntry>) -> Self {
        Self {
            format: FORMAT,
            program: registry.program.clone(),
            verilator: registry.verilator.clone(),
            rtl_hash: registry.rtl_hash.clone(),
            started: humantime::format_rfc3339_seconds(std::time::SystemTime::now()).to_string(),
            options,
            tests,
        }
    }

    /// Every selected test with each of its parts.
    pub fn pairs(&self) -> impl Iterator<Item = (&String, &String)> {
        self.tests.iter().flat_map(|test| test.parts.iter().map(move |part| (&test.name, part)))
    }

    /// A shard's runs, seed by seed. With a time limit alone they do not end.
    pub fn keys(&self, shard: Option<Shard>) -> impl Iterator<Item = RunKey> {
        let (shard, Options { seed, seeds, .. }) = (shard.unwrap_or(Shard::WHOLE), &self.options);
        let last = seeds.map_or(u64::MAX, |seeds| seed.saturating_add(seeds.saturating_sub(1)));
        (*seed..=last).flat_map(move |seed| {
            let owned = self.pairs().enumerate().filter(move |(pair, _)| shard.owns(*pair, seed));
            owned.map(move |(_, (test, part))| RunKey {
                test: test.clone(),
                part: part.clone(),
                seed,
            })
        })
    }

    /// How many runs a shard has, unless the clock decides.
    pub fn count(&self, shard: Option<Shard>) -> Option<u64> {
        let (shard, pairs) = (shard.unwrap_or(Shard::WHOLE), self.pairs().count());
        let seeds = self.options.seeds.filter(|_| self.options.time_limit_s.is_none())?;
        // In any N consecutive seeds, each of N shards has each pair once.
        let (rounds, rest) = (seeds / u64::from(shard.count), seeds % u64::from(shard.count));
        let owned = |seed| (0..pairs).filter(|&pair| shard.owns(pair, seed)).count() as u64;
        let rest: u64 = (0..rest).map(|nth| owned(self.options.seed.saturating_add(nth))).sum();
        Some(rounds.saturating_mul(pairs as u64).saturating_add(rest))
    }
}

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
    /// By rule.
    #[serde(default)]
    pub counts: BTreeMap<String, Count>,
    #[serde(default)]
    pub groups: Vec<Group>,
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
        let cell = self.matrix.entry((test.clone(), part.clone())).or_default();
        let Some(failure) = record.failure() else {
            cell.passed += 1;
            totals.passed += 1;
            totals.coverage.add_run(part, &detail.bins);
            return self.add_flows(part, &detail.flows);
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

    pub fn add_flows(&mut self, part: &str, flows: &BTreeMap<String, Flow>) {
        for (mode, flow) in flows {
            let modes = self.totals.throughput.entry(part.to_owned()).or_default();
            modes.entry(mode.clone()).or_default().add(flow);
        }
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

    /// The place of a cause among the groups.
    pub fn group_index(&self, cause: &str) -> Option<usize> {
        self.causes.get(cause).copied()
    }

    /// Whether every run that was asked for ran and passed.
    pub fn is_green(&self) -> bool {
        self.totals.complete && self.totals.failed == 0
    }
}
