//! Levels on the wires of one flash.

/// The state of one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Level {
    /// Logic 0.
    Low,
    /// Logic 1.
    High,
    /// Nothing drives or pulls the line: `z`.
    Floating,
    /// Contended, or driven with an unknown value: `x`.
    Unknown,
}

impl From<bool> for Level {
    #[inline]
    fn from(high: bool) -> Self {
        if high { Self::High } else { Self::Low }
    }
}

/// The state of DQ0 to DQ7, one bit a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(align(4))] // It then moves in one piece.
pub struct Bus {
    /// The levels. An unknown line holds the garbage that a two-state receiver would read, and a
    /// floating one holds 0.
    pub value: u8,
    /// The lines that nothing drives or pulls.
    pub floating: u8,
    /// The lines that are contended, in transition, or driven with an unknown value.
    pub unknown: u8,
}

impl Bus {
    /// All lines released.
    pub const FLOATING: Self = Self::driven(0, 0);

    /// The lines in `enable` carry `value`; the others float.
    #[inline]
    pub const fn driven(value: u8, enable: u8) -> Self {
        Self { value: value & enable, floating: !enable, unknown: 0 }
    }

    /// The state of line `index`, 0 to 7.
    #[inline]
    pub fn line(self, index: u8) -> Level {
        let bit = 1 << (index & 7);
        if self.floating & bit != 0 {
            Level::Floating
        } else if self.unknown & bit != 0 {
            Level::Unknown
        } else {
            Level::from(self.value & bit != 0)
        }
    }
}

/// Names the lines of a mask, as in `DQ0, DQ1`.
pub(crate) fn names(lines: u8) -> String {
    const NAMES: [&str; 8] = ["DQ0", "DQ1", "DQ2", "DQ3", "DQ4", "DQ5", "DQ6", "DQ7"];
    let named = (0..8).filter(|line| lines >> line & 1 != 0).map(|line| NAMES[line]);
    named.collect::<Vec<_>>().join(", ")
}

/// What arrives at the pins of a flash.
///
/// For a device that drives, `dq` is the host's drive together with the board's pulls, without
/// the device's own outputs. For one that listens, `dq` and `dqs` are the wires as recorded, the
/// real chip's answers included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pins {
    /// Chip select.
    pub cs_n: Level,
    /// The clock; CK on HyperFlash.
    pub sck: Level,
    /// The data lines. On the quad parts DQ2 doubles as WP#, and DQ3 as HOLD# or RESET#.
    pub dq: Bus,
    /// The lines that the host drives, where that is known. Without it, contention is not judged.
    pub host_oe: Option<u8>,
    /// DQS or RWDS. Only a listening device reads it.
    pub dqs: Level,
    /// The phase-shifted clock of the parts that have one.
    pub psc: Level,
    /// The dedicated RESET# pin. Floating counts as high.
    pub reset_n: Level,
    /// The dedicated write-protect pin. Floating counts as high.
    pub wp_n: Level,
    /// Whether the supply is on.
    pub vcc: bool,
}

impl Pins {
    /// Powered and deselected, with the clock low and the data lines released.
    pub const IDLE: Self = Self {
        cs_n: Level::High,
        sck: Level::Low,
        dq: Bus::FLOATING,
        host_oe: Some(0),
        dqs: Level::Floating,
        psc: Level::Low,
        reset_n: Level::High,
        wp_n: Level::High,
        vcc: true,
    };
}

/// What a flash drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outputs {
    /// The data lines; those that it does not drive are floating.
    pub dq: Bus,
    /// DQS or RWDS.
    pub dqs: Level,
    /// The open-drain event pin: ERR# on the octal parts, INT# on HyperFlash.
    pub int_n: Level,
    /// HyperFlash's open-drain RSTO#.
    pub rsto_n: Level,
}

impl Outputs {
    /// Nothing driven.
    pub const RELEASED: Self = Self {
        dq: Bus::FLOATING,
        dqs: Level::Floating,
        int_n: Level::Floating,
        rsto_n: Level::Floating,
    };
}
