//! The test plan and its functional coverage.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use xspi_flash::Part;

use crate::Registry;

/// One entry of the test plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PointCoverage {
    pub name: String,
    pub description: String,
    pub tests: Vec<String>,
    /// Whether each bin's name starts with a part's.
    pub per_part: bool,
    /// Every declared bin, with the count of passing runs that hit it.
    pub bins: BTreeMap<String, u64>,
}

impl PointCoverage {
    pub fn holes(&self) -> impl Iterator<Item = &str> {
        self.bins.iter().filter(|(_, hits)| **hits == 0).map(|(bin, _)| bin.as_str())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Coverage {
    pub hit: usize,
    pub total: usize,
    #[serde(default)]
    pub points: Vec<PointCoverage>,
}

pub(super) fn bin_name(per_part: bool, part: &str, bin: &str) -> String {
    if per_part { format!("{part}: {bin}") } else { bin.to_owned() }
}

impl Coverage {
    /// The plan for these parts, with no bin hit.
    pub fn declared(registry: &Registry, parts: &[Part]) -> Self {
        let points = registry.points.iter().map(|point| {
            let of_part = |part: &Part| -> Vec<_> {
                let name = |bin: &String| (bin_name(point.per_part, part.name(), bin), 0);
                (point.bins)(part).iter().map(name).collect()
            };
            let tests = registry.tests.iter().map(|test| test.name.clone());
            PointCoverage {
                name: point.name.clone(),
                description: point.description.clone(),
                tests: tests.filter(|test| point.is_served_by(test)).collect(),
                per_part: point.per_part,
                bins: parts.iter().flat_map(of_part).collect(),
            }
        });
        Self::of(points.collect())
    }

    /// Adds up the bins of these entries.
    pub fn of(points: Vec<PointCoverage>) -> Self {
        let counts = || points.iter().flat_map(|point| point.bins.values());
        Self { hit: counts().filter(|&&hits| hits > 0).count(), total: counts().count(), points }
    }

    /// The same plan, with no bin hit.
    pub fn unhit(&self) -> Self {
        let mut points = self.points.clone();
        points.iter_mut().flat_map(|point| point.bins.values_mut()).for_each(|hits| *hits = 0);
        Self::of(points)
    }

    pub fn declares(&self, point: &str) -> bool {
        self.points.iter().any(|known| known.name == point)
    }

    /// Counts the bins that one run hit.
    pub fn add_run(&mut self, part: &str, hit: &BTreeMap<String, BTreeSet<String>>) {
        for point in &mut self.points {
            for bin in hit.get(&point.name).into_iter().flatten() {
                if let Some(hits) = point.bins.get_mut(&bin_name(point.per_part, part, bin)) {
                    self.hit += usize::from(*hits == 0);
                    *hits += 1;
                }
            }
        }
    }

    /// Adds a shard's hits. Returns false if its plan is another.
    #[must_use]
    pub fn absorb(&mut self, other: &Self) -> bool {
        let same = |(a, b): (&PointCoverage, &PointCoverage)| {
            a.name == b.name && a.bins.keys().eq(b.bins.keys())
        };
        if self.points.len() != other.points.len()
            || !self.points.iter().zip(&other.points).all(same)
        {
            return false;
        }
        let ours = self.points.iter_mut().flat_map(|point| point.bins.values_mut());
        for (hits, more) in ours.zip(other.points.iter().flat_map(|point| point.bins.values())) {
            self.hit += usize::from(*hits == 0 && *more > 0);
            *hits = hits.saturating_add(*more);
        }
        true
    }
}
