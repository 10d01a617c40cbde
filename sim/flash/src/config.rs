//! How a device is set up.

use crate::Time;

/// Which of the datasheet's output delays and busy times a device uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Corner {
    /// The fastest outputs. No datasheet gives a shortest busy time, so those are typical.
    Min,
    /// Output delays midway, and typical busy times.
    #[default]
    Typ,
    /// The slowest outputs and the longest busy times.
    Max,
}

impl Corner {
    /// This corner's delay out of a datasheet's range.
    pub fn between(self, min: Time, max: Time) -> Time {
        match self {
            Self::Min => min,
            Self::Typ => (min + max) / 2,
            Self::Max => max,
        }
    }
}

/// The way an SPI part takes its opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Protocol {
    /// On one lane.
    Spi,
    /// On four lanes.
    Qpi,
    /// On eight lanes and both clock edges.
    Octal,
}

/// The state in which a device begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Start {
    /// As delivered. The power-up time runs from when the supply is first seen on.
    #[default]
    PowerUp,
    /// As delivered, with power-up over.
    Ready,
    /// Contents, registers and busy state are unknown, as where a recording starts.
    Unknown {
        /// The protocol in force, if the user knows it.
        protocol: Option<Protocol>,
    },
}

/// The settings of a [`Device`](crate::Device).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Config {
    /// Picks output delays and busy times.
    pub corner: Corner,
    /// Decides all indeterminate data.
    pub seed: u64,
    /// Divides program, erase and register-write times. 0 and 1 keep their true length.
    pub busy_divisor: u32,
    /// Outputs change at the launching edge itself, with no garbage around the change.
    pub zero_delay: bool,
    /// The state to begin in.
    pub start: Start,
    /// Follow a recording: drive nothing, and learn from or check the real chip's answers.
    pub listen: bool,
    /// A recording's sample period. Timing finer than this is not judged.
    pub resolution: Time,
}

impl Config {
    /// Whether the device begins knowing its contents and registers.
    pub(crate) fn starts_known(&self) -> bool {
        !matches!(self.start, Start::Unknown { .. })
    }
}
