//! What each run adds to coverage, throughput and margins, for results that never got their totals.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::coverage::bin_name;
use super::{Coverage, PointCoverage, Totals};
use crate::outcome::{Flow, MarginRow};

/// What one passing run has earned.
#[derive(Serialize, Deserialize)]
pub(super) struct Credit {
    /// The bins hit, by their place in the plan, counting from 0 through all its entries.
    pub bins: Vec<usize>,
    /// By mode.
    pub throughput: BTreeMap<String, Flow>,
}

/// A record as it stands in the file before the totals do.
#[derive(Serialize, Deserialize)]
pub(super) struct Credited<R> {
    #[serde(flatten)]
    pub record: R,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub credit: Option<Credit>,
    /// The margins in which it has come closer than any run before it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub closest: Vec<MarginRow>,
}

/// The places of a plan's bins, and which of them have been hit.
pub(super) struct BinNumbers {
    /// For each entry, whether it counts for each part, and the places of its bins.
    points: HashMap<String, (bool, HashMap<String, usize>)>,
    is_hit: Vec<bool>,
    hit: usize,
}

impl BinNumbers {
    pub fn of(coverage: &Coverage) -> Self {
        let (mut points, mut is_hit) = (HashMap::new(), Vec::new());
        for point in &coverage.points {
            let places = point.bins.keys().cloned().zip(is_hit.len()..).collect();
            points.insert(point.name.clone(), (point.per_part, places));
            is_hit.extend(point.bins.values().map(|&hits| hits > 0));
        }
        Self { points, is_hit, hit: coverage.hit }
    }

    pub fn hit(&self) -> usize {
        self.hit
    }

    pub fn total(&self) -> usize {
        self.is_hit.len()
    }

    /// Notes the bins that a run on this part hit, and gives the places of those in the plan.
    pub fn take(&mut self, part: &str, hit: &BTreeMap<String, BTreeSet<String>>) -> Vec<usize> {
        let mut taken = Vec::new();
        for (point, bins) in hit {
            let Some((per_part, places)) = self.points.get(point) else { continue };
            taken.extend(bins.iter().filter_map(|bin| places.get(&bin_name(*per_part, part, bin))));
        }
        for &place in &taken {
            self.hit += usize::from(!std::mem::replace(&mut self.is_hit[place], true));
        }
        taken
    }
}

/// The sum of the credits in a file.
#[derive(Default)]
pub(super) struct Credits {
    /// By the bin's place.
    hits: BTreeMap<usize, u64>,
    /// Only its throughput and margins are used.
    totals: Totals,
}

impl Credits {
    pub fn add(&mut self, part: &str, credit: &Credit) {
        credit.bins.iter().for_each(|&place| *self.hits.entry(place).or_default() += 1);
        self.totals.add_flows(part, &credit.throughput);
    }

    pub fn add_margins(&mut self, rows: &[MarginRow]) {
        self.totals.margins.extend(rows);
    }

    /// Gives `totals` the coverage of this plan, the throughput and the margins.
    pub fn settle(mut self, mut plan: Vec<PointCoverage>, totals: &mut Totals) -> Result<()> {
        let counts = plan.iter_mut().flat_map(|point| point.bins.values_mut());
        for (place, hits) in counts.enumerate() {
            *hits = hits.saturating_add(self.hits.remove(&place).unwrap_or(0));
        }
        ensure!(self.hits.is_empty(), "a run hits a bin that its test plan lacks");
        (totals.coverage, totals.throughput) = (Coverage::of(plan), self.totals.throughput);
        totals.margins = self.totals.margins;
        Ok(())
    }
}
