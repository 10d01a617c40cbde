//! What the server prints of each client's transfers, violations and refused requests.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use clap::Args;
use xspi_flash::{Event, Rule};
use xspi_regress::{json_line, note, say};

use crate::cli::listing::row;
use crate::host::Logged;

/// How many hits of one rule, and how many refusals, are shown for one client.
const SHOWN: u64 = 10;

#[derive(Clone, Copy, Debug, Args)]
pub struct Detail {
    /// List every transfer, violation and refused request
    #[arg(long, short)]
    verbose: bool,
    /// Print each transfer and violation as a JSON object, and nothing else, on standard output
    #[arg(long)]
    json: bool,
}

/// The record of one client.
pub struct Journal {
    detail: Detail,
    transfers: u64,
    refusals: u64,
    /// By rule, and whether it is waived.
    hits: BTreeMap<(Rule, bool), u64>,
}

impl Journal {
    pub fn new(detail: Detail) -> Self {
        Self { detail, transfers: 0, refusals: 0, hits: BTreeMap::new() }
    }

    pub fn events(&mut self, events: Vec<Logged>) {
        let Detail { verbose, json } = self.detail;
        for Logged { event, waived, .. } in events {
            let count = match &event {
                Event::Transfer(_) => &mut self.transfers,
                Event::Violation(it) => self.hits.entry((it.rule, waived)).or_default(),
                _ => continue,
            };
            *count += 1;
            match event {
                _ if json => say(json_line(&event, waived)),
                Event::Transfer(transfer) if verbose => say(row(&transfer)),
                Event::Violation(it) if waived && verbose => say(format_args!("waived {it}")),
                Event::Violation(it) if !waived && (verbose || *count <= SHOWN) => say(it),
                _ => {}
            }
        }
    }

    pub fn refusal(&mut self, code: u8, reason: &str) {
        self.refusals += 1;
        if self.detail.verbose || self.refusals <= SHOWN {
            note(format_args!("refused request {code:02X}h: {reason}"));
        }
    }

    /// As `120 transfer(s), 1 request(s) refused, 2 busy, 31 unknown-opcode (waived)`.
    pub fn summary(&self) -> String {
        let mut text = format!("{} transfer(s)", self.transfers);
        if self.refusals > 0 {
            let _ = write!(text, ", {} request(s) refused", self.refusals);
        }
        for (&(rule, waived), count) in &self.hits {
            let _ = write!(text, ", {count} {rule}{}", if waived { " (waived)" } else { "" });
        }
        text
    }
}
