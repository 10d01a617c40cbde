//! The SPI and xSPI wire: it turns edges into opcodes, addresses and bytes for a [`Chip`].
//!
//! The wire owns the AC rules, `undriven`, `frame-length`, HOLD#, RESET#, the in-band reset, the
//! output timing, and the [`Transfer`](crate::Transfer) record. The chip owns what commands mean.

mod ac;
mod clock;
mod frame;
mod in_band;
mod inputs;
mod misfit;
mod rescue;
mod tap;
mod wire;

pub use ac::{Ac, Hold, IdleReset, InBand, Window};
pub(crate) use clock::Alignment;
pub use clock::{Clock, Reach};
pub(crate) use misfit::Misfit;
pub(crate) use wire::Wire;

use crate::mech::{Evidence, Launch, Words};
use crate::model::Core;
use crate::{RestoreError, Snapshot, Time, Width};

/// What a family does with the frames that the wire decodes.
///
/// The calls for one frame come in the order of this list. The open transfer, with the bytes
/// written so far, is `core.report.transfer`.
pub(crate) trait Chip: Send {
    /// A frame's first rising clock edge has come; chip select fell at `start`.
    fn begin(&mut self, core: &mut Core, now: Time, start: Time) -> Opening;

    /// The opcode is in. Returns the rest of the frame, or nothing to ignore it.
    ///
    /// `second` is the byte after it, if the opening asked for two. If not, the call comes on the
    /// rising edge in 8D, and the falling edge's byte is not sampled.
    fn opcode(
        &mut self,
        core: &mut Core,
        now: Time,
        opcode: u8,
        second: Option<u8>,
    ) -> Option<Format>;

    /// A continuous read ends after one byte. Returns the name of the command that the chip takes
    /// it for, if any.
    fn lone_byte(&mut self, opcode: u8) -> Option<&'static str>;

    /// The address is in. The chip may still change what follows it.
    fn address(&mut self, core: &mut Core, now: Time, address: u32, format: &mut Format);

    /// The mode bits that matter are in, the first of them in bit 7.
    fn mode_byte(&mut self, core: &mut Core, mode: u8);

    /// Byte `index` of a read, whose first bits leave now. The host may never clock it out.
    ///
    /// A listening device is asked only for bytes that contention hides.
    fn read(&mut self, core: &mut Core, now: Time, index: u32) -> u8;

    /// A rising clock edge takes bits of byte `index` of a read.
    fn clocked(&mut self, _core: &mut Core, _now: Time, _index: u32) {}

    /// A real chip has answered `seen` as byte `index` of a read.
    fn heard(&mut self, _core: &mut Core, _now: Time, _index: u32, _seen: u8) {}

    /// Chip select has risen on a frame that [`begin`](Self::begin) opened.
    fn end(&mut self, core: &mut Core, now: Time, end: &End);

    /// Something outside the command set has happened. A frame under way is over, with no
    /// [`end`](Self::end).
    fn signal(&mut self, core: &mut Core, now: Time, signal: Signal);

    /// Chip select has risen with no clock since it fell at `start`.
    fn bare_select(&mut self, core: &mut Core, start: Time, now: Time);

    /// Whether a fall of RESET# at this time begins a pulse.
    fn watches_reset(&self, now: Time) -> bool;

    /// The phase-shifted clock has moved.
    fn shifted_clock(&mut self) {}

    /// WP# has fallen.
    fn write_protect_fell(&mut self, _core: &mut Core, _now: Time) {}

    /// Why the chip takes the frame under way, whose command has this name, otherwise than its host
    /// means it.
    fn explain(&mut self, name: &'static str, misfits: Vec<Misfit>, evidence: Evidence) -> Words;

    /// What the pins with two uses are for at present.
    fn roles(&self) -> Roles;

    /// Completes whatever operation has ended by `now`.
    fn settle(&mut self, core: &mut Core, now: Time);

    fn busy_until(&self) -> Option<Time>;

    fn in_continuous_read(&self) -> bool {
        false
    }

    fn save(&self, snapshot: &mut Snapshot);

    fn restore(&mut self, core: &mut Core, snapshot: &Snapshot) -> Result<(), RestoreError>;
}

/// How a frame starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    /// The width of the opcode.
    pub width: Width,
    /// The strobe is driven low from the first falling edge on.
    pub strobe: bool,
    /// The bytes of the opcode: 1 or 2.
    pub bytes: u8,
    /// The clock counts of the datasheet's rescue sequence.
    pub rescue: &'static [u64],
    /// The lanes that it holds high.
    pub rescue_lanes: u8,
    /// The frame has no opcode, and goes on like this: a continuous read.
    pub continuous: Option<Format>,
    /// The read before it has asked in vain to be continued.
    pub was_declined: bool,
}

/// What follows an opcode.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub name: &'static str,
    pub address_bytes: u8,
    pub address_width: Width,
    /// The address bits that the chip looks at. The others may float.
    pub address_care: u32,
    /// Bits taken during the first dummy clocks.
    pub mode: Option<Mode>,
    /// The clocks between address and data, mode clocks included.
    pub dummy: u8,
    pub preamble: Option<Preamble>,
    pub data: Data,
    pub data_width: Width,
    /// The second written byte only fills out a clock, and may float; so does each that lies a
    /// multiple of this many bytes after it.
    pub padding: Option<usize>,
    /// A command without data may be followed by any number of clocks.
    pub open_ended: bool,
    pub launch: Launch,
    pub strobe: Strobe,
    pub clock: Clock,
    pub reach: Reach,
    /// The alignment that its address lacks.
    pub unaligned: Option<Alignment>,
    /// HOLD# may pause this frame.
    pub hold: bool,
    /// WP# decides this command, so its setup and hold times apply.
    pub guarded: bool,
    /// The dummy setting is unknown, so the turn-around is not judged.
    pub guessed: bool,
}

impl Format {
    /// A frame that ends with its opcode, to be filled in with `..`.
    pub fn new(name: &'static str, width: Width, clock: Clock) -> Self {
        Self {
            name,
            address_bytes: 0,
            address_width: width,
            address_care: u32::MAX,
            mode: None,
            dummy: 0,
            preamble: None,
            data: Data::None,
            data_width: width,
            padding: None,
            open_ended: false,
            launch: Launch::default(),
            strobe: Strobe::Off,
            clock,
            reach: Reach::ANY,
            unaligned: None,
            hold: false,
            guarded: false,
            guessed: false,
        }
    }
}

/// A pattern that every data line shows in the dummy clocks, a bit a beat from bit 7 down.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Preamble {
    pub pattern: u8,
    /// The dummy clocks before it, mode clocks included.
    pub after: u8,
}

/// The mode bits of a read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    pub width: Width,
    /// How many there are, up to 8.
    pub bits: u8,
    /// Those that the chip looks at, the first in bit 7. The others may float.
    pub care: u8,
}

impl Mode {
    /// Whether this many dummy clocks hold the bits that count. If not, the chip looks at none.
    pub fn fits_in(&self, clocks: u8) -> bool {
        u32::from(clocks) * self.width.bits_per_clock() + self.care.trailing_zeros() >= 8
    }
}

/// The data phase of a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Data {
    None,
    Read,
    /// From `min` to `max` whole bytes.
    Write {
        min: usize,
        max: usize,
    },
}

/// What DQS does during read data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strobe {
    Off,
    /// It moves with the data, rising with the first beat.
    Aligned,
    /// It moves this long after the edge of PSC that follows each launch.
    Shifted(Time),
}

/// How a frame ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    /// The chip gave a format, and the frame ended where that allows: the command may run.
    pub whole: bool,
    /// It was a rescue sequence.
    pub rescue: bool,
    /// The clocks that the chip took.
    pub clocks: u64,
    /// The lines that were not at 1 on some clock before any read data.
    pub not_high: u8,
    /// DQ3 may or may not have paused it as HOLD#, so the chip may have decoded it otherwise.
    pub ambiguous: bool,
    /// WP# is low.
    pub write_protect: bool,
}

/// An event on the supply or a reset pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    /// The supply is on. It also opens a run that begins at [`Start::PowerUp`](crate::Start).
    PowerOn,
    PowerOff,
    /// RESET# has fallen, perhaps while an opcode or address was coming in.
    ResetLow {
        decoding: bool,
    },
    ResetHigh,
    /// The four chip-select pulses of JESD252 are complete.
    InBandReset,
}

/// The present use of the pins that have more than one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Roles {
    pub io3: Io3,
    /// DQ3 may be HOLD#, by a setting that is unknown.
    pub io3_may_hold: bool,
    /// The next frame continues a read that needs DQ3.
    pub io3_is_data_once_selected: bool,
    /// DQ3 carries data, and is RESET# while chip select is high.
    pub io3_resets_while_idle: bool,
    /// DQ2 acts as WP#.
    pub io2_protects: bool,
    /// [`Pins::wp_n`](crate::Pins) acts as WP#.
    pub wp_pin: bool,
    /// [`Pins::reset_n`](crate::Pins) acts as RESET#.
    pub reset_pin: bool,
}

/// What DQ3 is when it carries no data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Io3 {
    /// The chip ignores it.
    Nothing,
    /// HOLD#.
    Hold,
    /// RESET#.
    Reset,
}
