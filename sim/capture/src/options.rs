//! What the user can tell a check.

use xspi_files::Image;
use xspi_flash::{Protocol, Time};

use crate::PinChoice;

/// What the user knows about a recording. Start from the default, and set what is known.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Pins that are not to be found by name.
    pub pins: Vec<PinChoice>,
    /// The part starts as delivered, rather than in an unknown state. Its power-up time is
    /// judged if the recording shows the supply.
    pub from_power_up: bool,
    /// The protocol that a part in an unknown state starts in.
    pub protocol: Option<Protocol>,
    /// What the array is known to hold at the start.
    pub image: Option<Image>,
    /// The time between a logic analyser's samples, where the file does not state it.
    pub sample_period: Option<Time>,
    /// The true length of the file's unit of time, or of one row of a table without times.
    pub tick: Option<Time>,
    /// Pulses no longer than this are ignored, and counted.
    pub glitch: Option<Time>,
    /// If chip select is low at the start, it has only just fallen, and the transfer is whole.
    pub triggered_on_cs: bool,
}
