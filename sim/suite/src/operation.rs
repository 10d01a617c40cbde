//! The operations that the suite's tests are lists of. Any sublist is a legal test too, so a failure
//! can be saved, shrunk and replayed.

use serde::{Deserialize, Serialize};
use xspi_bus::{Request, Stalls};
use xspi_flash::{Phase, Time};
use xspi_regress::{Result, ensure};

use crate::{Design, Testbench};

/// The most clocks in one operation of a list that has been edited.
const MOST_CLOCKS: u32 = 1_000_000;

/// Offsets count bytes from the start of the window.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Operation {
    /// Reads, and waits for this and all queued reads.
    Read(Access),
    /// Queues a read, which the next follows as closely as the bus allows.
    Post(Access),
    /// Waits for the queued reads, and leaves the bus idle.
    Idle { clocks: u32 },
    /// Sets how the master holds back.
    Stalls { level: Level },
    /// Asks for 64 words from this offset on, and takes none until the flash could have sent `words`.
    Backpressure { offset: u64, words: u8 },
    /// Lengthens the flight time to this.
    Flight { ps: u32 },
    /// Starts a read, and resets the controller this many clocks after the flash has reached a phase
    /// of it. Then boots, sets up, and reads there again.
    Reset { offset: u64, during: Moment, clocks: u32 },
    /// Reads at three places from this offset on, which must put the flash in continuous read.
    Continuous { offset: u64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Access {
    pub offset: u64,
    /// The bytes in a beat.
    pub size: u32,
    pub beats: u32,
    pub wraps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Level {
    None,
    Light,
    Heavy,
}

/// A phase that the read lacks counts as reached when a later one is.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Moment {
    Command,
    Address,
    Mode,
    Dummy,
    Data,
    /// The read has ended.
    Idle,
}

impl Moment {
    pub const ALL: [Self; 6] =
        [Self::Command, Self::Address, Self::Mode, Self::Dummy, Self::Data, Self::Idle];

    pub fn of(phase: Phase) -> Option<Self> {
        Some(match phase {
            Phase::Command => Self::Command,
            Phase::Address => Self::Address,
            Phase::Mode => Self::Mode,
            Phase::Dummy => Self::Dummy,
            Phase::Read => Self::Data,
            _ => return None,
        })
    }
}

impl Access {
    pub fn single(offset: u64, size: u32) -> Self {
        Self { offset, size, beats: 1, wraps: false }
    }

    fn request(self) -> Request {
        let request = Request::read(self.offset, self.size);
        if self.wraps { request.wrapping(self.beats) } else { request.incrementing(self.beats) }
    }
}

impl Operation {
    pub fn execute<D: Design>(self, bench: &mut Testbench<D>) -> Result<()> {
        if let Self::Idle { clocks } | Self::Reset { clocks, .. } = self {
            ensure!(clocks <= MOST_CLOCKS, "an operation lasts at most {MOST_CLOCKS} clocks");
        }
        match self {
            Self::Read(access) => {
                bench.post(access.request())?;
                bench.drain()
            }
            Self::Post(access) => bench.post(access.request()),
            Self::Idle { clocks } => bench.idle(clocks.into()),
            Self::Stalls { level } => bench.set_stalls(match level {
                Level::None => Stalls::NONE,
                Level::Light => Stalls::LIGHT,
                Level::Heavy => Stalls::HEAVY,
            }),
            Self::Backpressure { offset, words } => bench.read_with_backpressure(offset, words),
            Self::Flight { ps } => bench.lengthen_flight(Time::ps(ps.into())),
            Self::Reset { offset, during, clocks } => bench.reset_in_read(offset, during, clocks),
            Self::Continuous { offset } => bench.require_continuous_read(offset),
        }
    }
}
