//! `sweep.json`: which clocks and flight times pass.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use serde::Serialize;

use super::folder::Lock;
use super::{Artefact, Header};
use crate::atomic;
use crate::outcome::Record;

const DATA: &str = "sweep.json";
pub(crate) const SWEEP_PAGE: &str = "sweep.html";

/// One clock and flight time, at one corner.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Sample {
    pub clock_hz: u64,
    pub flight_ps: u64,
    pub corner: String,
    /// The first run there that failed.
    pub failed: Option<Record>,
}

/// How fast a part can be clocked with one flight time.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Fastest {
    pub flight_ps: u64,
    /// The top of the lowest band of clocks that pass at every corner, if any does.
    pub clock_hz: Option<u64>,
    /// The failure just above that, or else at the slowest clock. The axis may end first.
    pub ended_by: Option<Sample>,
    /// Whether some clock above that failure passes again.
    pub passes_again: bool,
    /// Whether the slowest clock fails, and a faster one passes.
    pub fails_below: bool,
}

/// The sweep of one part.
#[derive(Debug, Serialize)]
pub(crate) struct Shmoo {
    pub part: String,
    /// For each flight time.
    pub fastest: Vec<Fastest>,
    /// Those of the grid, and those that were added to find the fastest clocks.
    pub points: Vec<Sample>,
}

impl Shmoo {
    /// The corners of one clock and flight time.
    pub fn at(&self, clock_hz: u64, flight_ps: u64) -> impl Iterator<Item = &Sample> {
        let key = |it: &Sample| (it.flight_ps, it.clock_hz);
        let first = self.points.partition_point(|it| key(it) < (flight_ps, clock_hz));
        self.points[first..].iter().take_while(move |it| key(it) == (flight_ps, clock_hz))
    }

    /// Adds points, and keeps all in order of flight time and clock.
    pub fn extend(&mut self, points: Vec<Sample>) {
        self.points.extend(points);
        self.points.sort_by_key(|it| (it.flight_ps, it.clock_hz));
    }

    pub fn first_failure(&self, clock_hz: u64, flight_ps: u64) -> Option<&Sample> {
        self.at(clock_hz, flight_ps).find(|it| it.failed.is_some())
    }
}

impl Sample {
    /// The name of the rule that fails it.
    pub fn rule(&self) -> Option<&'static str> {
        Some(self.failed.as_ref()?.failure()?.rule.name())
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Sweep {
    #[serde(flatten)]
    pub header: Header,
    pub clocks_hz: Vec<u64>,
    pub flights_ps: Vec<u64>,
    pub corners: Vec<String>,
    pub runs: u64,
    pub wall_s: f64,
    pub parts: Vec<Shmoo>,
}

impl Sweep {
    /// Whether each part has a clock that passes with the shortest flight time.
    pub fn is_green(&self) -> bool {
        self.parts.iter().all(|shmoo| shmoo.fastest[0].clock_hz.is_some())
    }

    /// The rules that fail any point, in alphabetical order.
    pub fn rules(&self) -> BTreeSet<&'static str> {
        self.parts.iter().flat_map(|shmoo| &shmoo.points).filter_map(Sample::rule).collect()
    }
}

/// The place of a sweep's two files.
pub(crate) struct SweepFolder<'a> {
    path: &'a Path,
    _lock: Lock,
}

impl<'a> SweepFolder<'a> {
    /// Removes an earlier sweep, so that it cannot be taken for this one.
    pub fn open(path: &'a Path) -> Result<Self> {
        let lock = Lock::claim(path, DATA)?;
        let files = [(DATA, Artefact::Results), (SWEEP_PAGE, Artefact::Report)];
        files.iter().try_for_each(|(name, kind)| kind.guard(&path.join(name)))?;
        for file in files.map(|(name, _)| path.join(name)).iter().filter(|file| file.exists()) {
            std::fs::remove_file(file)
                .with_context(|| format!("cannot replace {}", file.display()))?;
        }
        Ok(Self { path, _lock: lock })
    }

    pub fn save(&self, sweep: &Sweep, page: &str) -> Result<()> {
        atomic::write(&self.path.join(DATA), |out| {
            Ok(writeln!(out, "{}", serde_json::to_string(sweep)?)?)
        })?;
        atomic::write(&self.path.join(SWEEP_PAGE), |out| Ok(out.write_all(page.as_bytes())?))
    }
}
