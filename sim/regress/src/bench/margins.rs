//! The margins of one run, less those of transfers that broke a limit on purpose.

use std::collections::{BTreeMap, BTreeSet};

use xspi_flash::{Margin, Margins, Rule};

use super::ledger::Ledger;
use crate::outcome::MarginRow;

/// The margins of all transfers, by the rules whose limits they broke. A test may excuse a violation
/// long after its transfer, so they are kept apart until the end.
#[derive(Default)]
pub(super) struct MarginLog(BTreeMap<BTreeSet<Rule>, Margins>);

impl MarginLog {
    /// Takes the margins of one transfer.
    pub fn add(&mut self, margins: &[Margin]) {
        if !margins.is_empty() {
            let broken = margins.iter().filter(|it| it.is_broken()).map(|it| it.rule);
            self.0.entry(broken.collect()).or_default().extend(margins);
        }
    }

    pub fn close(self, ledger: &Ledger) -> Vec<MarginRow> {
        let mut worst = Margins::default();
        for (broken, margins) in &self.0 {
            // Contention has a margin by the datasheet even where the corner spares the host.
            let counts = |&rule: &Rule| {
                ledger.is_in_earnest(rule) || rule == Rule::Contention && !ledger.has_hit(rule)
            };
            if broken.iter().all(counts) {
                worst.extend(margins.iter());
            }
        }
        worst.iter().map(|it| MarginRow::of(it, ledger.is_only_tolerated(it.rule))).collect()
    }
}
