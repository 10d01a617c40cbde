//! How a device is set up.

use crate::{Time, Width};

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
#[non_exhaustive]
pub enum Protocol {
    /// On one lane.
    Spi,
    /// On four lanes.
    Qpi,
    /// On eight lanes and both clock edges.
    Octal,
    /// On two lanes.
    Dual,
    /// On eight lanes and the rising clock edge.
    OctalSdr,
    /// On one lane and both clock edges.
    SpiDtr,
    /// On two lanes and both clock edges.
    DualDtr,
    /// On four lanes and both clock edges.
    QpiDtr,
}

impl Protocol {
    pub(crate) const ALL: [Self; 8] = [
        Self::Spi,
        Self::Qpi,
        Self::Octal,
        Self::Dual,
        Self::OctalSdr,
        Self::SpiDtr,
        Self::DualDtr,
        Self::QpiDtr,
    ];

    /// The lanes and rate of an opcode.
    pub const fn width(self) -> Width {
        match self {
            Self::Spi => Width::sdr(1),
            Self::Dual => Width::sdr(2),
            Self::Qpi => Width::sdr(4),
            Self::OctalSdr => Width::sdr(8),
            Self::SpiDtr => Width::ddr(1),
            Self::DualDtr => Width::ddr(2),
            Self::QpiDtr => Width::ddr(4),
            Self::Octal => Width::ddr(8),
        }
    }

    /// The name that messages use, such as `QPI` or `octal DDR`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Spi => "SPI",
            Self::Dual => "dual SPI",
            Self::Qpi => "QPI",
            Self::OctalSdr => "octal SDR",
            Self::SpiDtr => "SPI DTR",
            Self::DualDtr => "dual DTR",
            Self::QpiDtr => "quad DTR",
            Self::Octal => "octal DDR",
        }
    }
}

/// The state in which a device begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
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

/// Narrows the time for which read data is valid, to show how much a controller can spare. A strobe
/// keeps its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GuardBand {
    /// Each beat becomes valid this much later.
    pub setup: Time,
    /// It turns to garbage this much sooner. A device cannot see further ahead than from a rising
    /// clock edge to the falling one: [`Device::hold_guard_reach`](crate::Device::hold_guard_reach).
    pub hold: Time,
}

/// The settings of a [`Device`](crate::Device). The default is a typical chip that powers up and
/// drives its outputs.
///
/// ```
/// use xspi_flash::{Config, Corner, Start};
///
/// let config = Config::default().with_corner(Corner::Max).with_start(Start::Ready);
/// assert_eq!((config.corner, config.listen), (Corner::Max, false));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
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
    /// Narrows the valid window of read data. It has no effect with [`zero_delay`](Self::zero_delay).
    pub guard_band: GuardBand,
}

impl Config {
    /// The same at another [`corner`](Self::corner).
    #[must_use]
    pub const fn with_corner(self, corner: Corner) -> Self {
        Self { corner, ..self }
    }

    /// The same with another [`seed`](Self::seed).
    #[must_use]
    pub const fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The same with another [`busy_divisor`](Self::busy_divisor).
    #[must_use]
    pub const fn with_busy_divisor(self, busy_divisor: u32) -> Self {
        Self { busy_divisor, ..self }
    }

    /// The same with [`zero_delay`](Self::zero_delay) on or off.
    #[must_use]
    pub const fn with_zero_delay(self, zero_delay: bool) -> Self {
        Self { zero_delay, ..self }
    }

    /// The same from another [`start`](Self::start).
    #[must_use]
    pub const fn with_start(self, start: Start) -> Self {
        Self { start, ..self }
    }

    /// The same with [`listen`](Self::listen) on or off.
    #[must_use]
    pub const fn with_listen(self, listen: bool) -> Self {
        Self { listen, ..self }
    }

    /// The same with another [`resolution`](Self::resolution).
    #[must_use]
    pub const fn with_resolution(self, resolution: Time) -> Self {
        Self { resolution, ..self }
    }

    /// The same with another [`guard_band`](Self::guard_band).
    #[must_use]
    pub const fn with_guard_band(self, guard_band: GuardBand) -> Self {
        Self { guard_band, ..self }
    }

    /// Whether the device begins knowing its contents and registers.
    pub(crate) fn starts_known(&self) -> bool {
        !matches!(self.start, Start::Unknown { .. })
    }

    /// Whether the device follows a recording that may begin anywhere.
    pub(crate) fn joins_recording(&self) -> bool {
        self.listen && !self.starts_known()
    }
}
