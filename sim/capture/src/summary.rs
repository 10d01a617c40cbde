//! What a check has found, besides its events.

use xspi_flash::{Margins, Time};

use crate::Skip;

/// What a check has covered.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The count of transfers.
    pub transfers: u64,
    /// The time at which the recording ends.
    pub end: Time,
    /// Whatever kept a part of the recording from being checked, a sentence each.
    pub warnings: Vec<String>,
    /// The transfers that were judged as commands of the part.
    pub judged: u64,
    /// The transfers that were not judged, or only in part, by cause.
    pub skipped: Vec<(Skip, u64)>,
    /// The pulses that [`Options::glitch`](crate::Options::glitch) has ignored.
    pub glitches: u64,
    /// Finer timing was not judged. Without it, none was.
    pub resolution: Option<Time>,
    /// The worst value of each timing limit in the transfers that were judged. There is none
    /// without a [`resolution`](Self::resolution).
    pub margins: Margins,
    /// Why the recording cannot pass, even if its errors are waived.
    pub inconclusive: Option<String>,
}

impl Summary {
    /// [`skipped`](Self::skipped) as one line, unless it is empty.
    pub fn describe_skipped(&self) -> Option<String> {
        let counts: Vec<_> =
            self.skipped.iter().map(|(why, count)| format!("{count} {why}")).collect();
        (!counts.is_empty())
            .then(|| format!("transfers skipped, wholly or in part: {}", counts.join(", ")))
    }
}
