//! The start of `results.json`: what was asked for, and how many runs that makes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xspi_flash::Part;

use super::{Hashes, Settings, Shard};
use crate::bench::Registry;

/// The version of `results.json`. A member may be added without raising it, if it has a default.
pub(super) const FORMAT: u64 = 1;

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

/// A test that was asked for on a part which lacks what it needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Skip {
    pub test: String,
    pub part: String,
    pub needs: String,
}

/// What is assumed of a part, and so is not shown by a pass on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Assumed {
    pub part: String,
    pub basis: String,
    /// The short form, for the summary.
    pub caveat: String,
    pub assumptions: Vec<String>,
}

impl Assumed {
    /// An entry for each of the parts of which anything is assumed.
    pub fn of<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Vec<Self> {
        let entry = |part: &Part| {
            Some(Self {
                part: part.name().to_owned(),
                basis: part.basis().to_string(),
                caveat: part.caveat()?,
                assumptions: part.assumptions(),
            })
        };
        parts.into_iter().filter_map(entry).collect()
    }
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
    /// The part files, images and list of operations.
    #[serde(default, skip_serializing_if = "Hashes::is_empty")]
    pub inputs: Hashes,
    /// What the user should know of how those were read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    pub tests: Vec<TestEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<Skip>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumed: Vec<Assumed>,
    /// What the bench assumes or waives.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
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
            inputs: Hashes::default(),
            warnings: Vec::new(),
            tests,
            skipped: Vec::new(),
            assumed: Vec::new(),
            notes: registry.notes.clone(),
        }
    }

    /// A line for each unmet need, which names the tests and the parts.
    pub fn skips(&self) -> Vec<String> {
        let mut tests = BTreeMap::<_, Vec<&str>>::new();
        for Skip { test, part, needs } in &self.skipped {
            tests.entry((needs, part)).or_default().push(test);
        }
        let mut parts = BTreeMap::<_, Vec<&str>>::new();
        for ((needs, part), tests) in tests {
            parts.entry((tests, needs)).or_default().push(part);
        }
        let line = |((tests, needs), parts): ((Vec<_>, _), Vec<_>)| {
            let verb = if tests.len() == 1 { "it needs" } else { "they need" };
            format!("{} on {}: {verb} {needs}", tests.join(", "), parts.join(", "))
        };
        parts.into_iter().map(line).collect()
    }

    /// Every selected test with each of its parts.
    pub fn pairs(&self) -> impl Iterator<Item = (&String, &String)> {
        self.tests.iter().flat_map(|test| test.parts.iter().map(move |part| (&test.name, part)))
    }

    /// The share of the runs that these results are for.
    pub fn shard(&self) -> Shard {
        self.options.shard.unwrap_or(Shard::WHOLE)
    }

    /// How many runs that share has, unless the clock decides.
    pub fn count(&self) -> Option<u64> {
        let (shard, pairs) = (self.shard(), self.pairs().count());
        let seeds = self.options.seeds.filter(|_| self.options.time_limit_s.is_none())?;
        // In any N consecutive seeds, each of N shards has each pair once.
        let (rounds, rest) = (seeds / u64::from(shard.count), seeds % u64::from(shard.count));
        let owned = |seed| (0..pairs).filter(|&pair| shard.owns(pair, seed)).count() as u64;
        let rest: u64 = (0..rest).map(|nth| owned(self.options.seed.saturating_add(nth))).sum();
        Some(rounds.saturating_mul(pairs as u64).saturating_add(rest))
    }
}
