//! The tests of a bench, and its test plan.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Result, ensure};
use wildmatch::WildMatch;
use xspi_files::Preset;
use xspi_flash::{Frequency, Part, Time};

use super::{Run, Setup};
use crate::outcome::Outcome;

type PartFilter = Arc<dyn Fn(&Part) -> bool + Send + Sync>;
type Body = Arc<dyn Fn(&Run) -> Result<()> + Send + Sync>;
type Bins = Arc<dyn Fn(&Part) -> Vec<String> + Send + Sync>;

/// The suite of short tests that `sweep` runs, and in which `run` measures read capture.
pub(crate) const SWEEP_SUITE: &str = "sweep";

fn owned(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

/// A test: a blocking function, and where it applies.
#[derive(Clone)]
pub struct Test {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) suites: Vec<String>,
    pub(crate) applies: PartFilter,
    /// Each with the words that follow "needs".
    needs: Vec<(String, PartFilter)>,
    pub(crate) in_smoke: PartFilter,
    pub(crate) needs_image: bool,
    pub(crate) is_long: bool,
    body: Body,
}

impl Test {
    /// A test of every part, in the suites `smoke` and `nightly`.
    ///
    /// The name may hold letters, digits, `_`, `-` and `.`. An error that is or wraps a
    /// [`Violation`](xspi_flash::Violation) keeps its rule; any other, or a panic, is `expect`.
    pub fn new(
        name: impl Into<String>,
        description: impl Into<String>,
        body: impl Fn(&Run) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            description: description.into(),
            suites: owned(&["smoke", "nightly"]),
            applies: Arc::new(|_| true),
            needs: Vec::new(),
            in_smoke: Arc::new(|_| true),
            needs_image: false,
            is_long: false,
            body: Arc::new(body),
        }
    }

    /// Puts the test in these suites alone. With none, it runs only when named.
    ///
    /// The suite `sweep` is for a short test that checks the data it reads. `sweep` runs it at each
    /// point, and `run` repeats it to measure read capture.
    #[must_use]
    pub fn suites(self, suites: &[&str]) -> Self {
        Self { suites: owned(suites), ..self }
    }

    /// Limits the test to the parts that `applies` accepts.
    #[must_use]
    pub fn on(self, applies: impl Fn(&Part) -> bool + Send + Sync + 'static) -> Self {
        Self { applies: Arc::new(applies), ..self }
    }

    /// Limits the test to the parts that have `what`, such as "a RESET# pin". Where the user names
    /// a part that lacks it, the results list the test as skipped, with that reason.
    #[must_use]
    pub fn needs(
        mut self,
        what: impl Into<String>,
        has: impl Fn(&Part) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.needs.push((what.into(), Arc::new(has)));
        self
    }

    /// Narrows the parts further in the suites `smoke` and `sweep`, unless the user names parts.
    #[must_use]
    pub fn smoke_on(self, applies: impl Fn(&Part) -> bool + Send + Sync + 'static) -> Self {
        Self { in_smoke: Arc::new(applies), ..self }
    }

    /// Makes the test run only with `--image`, and then in every suite.
    #[must_use]
    pub fn needs_image(self) -> Self {
        Self { needs_image: true, ..self }
    }

    /// Starts the test before the other tests of its seed, so that at the end no worker is left
    /// running it alone. The results do not depend on this.
    #[must_use]
    pub fn long(self) -> Self {
        Self { is_long: true, ..self }
    }

    /// The name that filters match and results show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the test makes sense on this part.
    pub fn applies_to(&self, part: &Part) -> bool {
        (self.applies)(part) && self.unmet_need(part).is_none()
    }

    /// The first of the test's [needs](Self::needs) that the part lacks.
    pub fn unmet_need(&self, part: &Part) -> Option<&str> {
        self.needs.iter().find(|(_, has)| !has(part)).map(|(what, _)| what.as_str())
    }

    pub(crate) fn is_swept(&self) -> bool {
        self.suites.iter().any(|suite| suite.eq_ignore_ascii_case(SWEEP_SUITE))
    }

    /// Runs the test once, in this process.
    pub fn execute(&self, setup: Setup) -> Outcome {
        Run::execute(&self.name, setup, |run| (self.body)(run))
    }
}

/// An entry of the test plan, with the tests that serve it and the bins that they should hit.
#[derive(Clone)]
pub struct Point {
    pub(crate) name: String,
    pub(crate) description: String,
    tests: Vec<String>,
    pub(crate) bins: Bins,
    pub(crate) per_part: bool,
}

impl Point {
    /// An entry with no tests and no bins. The description says what is stimulated and checked.
    pub fn new(name: impl Into<String>, description: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            description: description.into(),
            tests: Vec::new(),
            bins: Arc::new(|_| Vec::new()),
            per_part: false,
        }
    }

    /// The tests whose results count for this entry, as globs.
    #[must_use]
    pub fn tests(self, globs: &[&str]) -> Self {
        Self { tests: owned(globs), ..self }
    }

    /// Declares the bins that a part can hit. A run's total is their union over its parts.
    #[must_use]
    pub fn bins(self, bins: impl Fn(&Part) -> Vec<String> + Send + Sync + 'static) -> Self {
        Self { bins: Arc::new(bins), ..self }
    }

    /// Counts the bins for each part separately.
    #[must_use]
    pub fn per_part(self) -> Self {
        Self { per_part: true, ..self }
    }

    pub(crate) fn is_served_by(&self, test: &str) -> bool {
        self.tests.iter().any(|glob| WildMatch::new(glob).matches(test))
    }
}

/// Everything that the command line needs to know of a bench.
#[derive(Clone)]
pub struct Registry {
    pub(crate) program: String,
    pub(crate) verilator: Option<String>,
    pub(crate) rtl_hash: Option<String>,
    pub(crate) nominal_clock: Option<Frequency>,
    /// The shortest and the longest, if they are stated.
    pub(crate) flights: BTreeSet<Time>,
    /// As `--part` takes them.
    pub(crate) parts: Vec<String>,
    pub(crate) presets: Vec<Preset>,
    pub(crate) notes: Vec<String>,
    pub(crate) tests: Vec<Test>,
    pub(crate) points: Vec<Point>,
    /// Each with its title and globs.
    pub(crate) wave_groups: Vec<(String, Vec<String>)>,
}

impl Registry {
    /// An empty registry. `program` starts the commands that repeat a run.
    pub fn new(program: impl Into<String>) -> Self {
        let (tests, points, wave_groups) = Default::default();
        Self {
            program: program.into(),
            verilator: None,
            rtl_hash: None,
            nominal_clock: None,
            flights: BTreeSet::new(),
            parts: Vec::new(),
            presets: Vec::new(),
            notes: Vec::new(),
            tests,
            points,
            wave_groups,
        }
    }

    /// Records the Verilator version in the results.
    pub fn verilator(&mut self, version: impl Into<String>) -> &mut Self {
        self.verilator = Some(version.into());
        self
    }

    /// Records a hash of the RTL in the results. Shards must agree on it.
    pub fn rtl_hash(&mut self, hash: impl Into<String>) -> &mut Self {
        self.rtl_hash = Some(hash.into());
        self
    }

    /// States the controller's main clock, around which `sweep` lays its default range.
    pub fn nominal_clock(&mut self, clock: Frequency) -> &mut Self {
        self.nominal_clock = Some(clock);
        self
    }

    /// States the flight times that the board may have. Read capture is then measured with the
    /// shortest and with the longest.
    pub fn flights(&mut self, flights: &[Time]) -> &mut Self {
        self.flights =
            flights.iter().min().into_iter().chain(flights.iter().max()).copied().collect();
        self
    }

    /// Adds a part, named as for `--part`, to those that run when the user names none. Without any,
    /// all built-in parts do.
    pub fn default_part(&mut self, part: impl Into<String>) -> &mut Self {
        self.parts.push(part.into());
        self
    }

    /// Starts each part that has this field with it set. `--set` overrides it.
    pub fn default_preset(&mut self, preset: Preset) -> &mut Self {
        self.presets.push(preset);
        self
    }

    /// Adds a line to the summary and the report, for what the bench assumes or waives.
    pub fn note(&mut self, text: impl Into<String>) -> &mut Self {
        self.notes.push(text.into());
        self
    }

    /// Adds a test, whose name must be new.
    pub fn add(&mut self, test: Test) -> &mut Self {
        self.tests.push(test);
        self
    }

    /// Adds an entry to the test plan.
    pub fn point(&mut self, point: Point) -> &mut Self {
        self.points.push(point);
        self
    }

    /// Adds a group of signals to the viewers' layouts, below the flash's pins and the state names.
    ///
    /// Each glob is matched against a signal's dotted path, as in `my_top.s_axi_ar*`. Its `*` and
    /// `?` stay within one scope.
    pub fn wave_group(&mut self, title: impl Into<String>, globs: &[&str]) -> &mut Self {
        self.wave_groups.push((title.into(), owned(globs)));
        self
    }

    /// The test of this name.
    pub fn test(&self, name: &str) -> Option<&Test> {
        self.tests.iter().find(|test| test.name == name)
    }

    /// Every test, in the order added.
    pub fn tests(&self) -> &[Test] {
        &self.tests
    }

    /// Finds the slips that would otherwise give a quietly wrong report.
    pub(crate) fn validate(&self) -> Result<()> {
        let mut seen = BTreeSet::new();
        for Test { name, .. } in &self.tests {
            let plain = |c: char| c.is_alphanumeric() || "_-.".contains(c);
            ensure!(
                name.starts_with(|c| c != '-') && name.chars().all(plain),
                "the bench has a test named '{name}'; use letters, digits, '_', '-' and '.'"
            );
            ensure!(seen.insert(name), "the bench has two tests named '{name}'");
        }
        seen.clear();
        for Point { name, tests, .. } in &self.points {
            ensure!(seen.insert(name), "the test plan has two entries named '{name}'");
            for glob in tests {
                ensure!(
                    self.tests.iter().any(|test| WildMatch::new(glob).matches(&test.name)),
                    "the test plan's entry '{name}' names '{glob}', which matches no test"
                );
            }
        }
        Ok(())
    }
}
