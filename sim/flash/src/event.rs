//! What a device reports: decoded transfers, violations, and what it is doing now.

use std::fmt;

use crate::{Margins, Rule, Severity, Time};

/// Whether a phase moves data on one clock edge or on both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rate {
    /// Rising edges only.
    Single,
    /// Both edges.
    Double,
}

/// The lane count and rate of one phase. It prints as JEDEC writes it: `4S`, `8D`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Width {
    /// 1, 2, 4 or 8.
    pub lanes: u8,
    /// One edge or both.
    pub rate: Rate,
}

impl Width {
    /// Single data rate on this many lanes.
    pub const fn sdr(lanes: u8) -> Self {
        Self { lanes, rate: Rate::Single }
    }

    /// Double data rate on this many lanes.
    pub const fn ddr(lanes: u8) -> Self {
        Self { lanes, rate: Rate::Double }
    }

    /// The bits that one clock moves.
    pub const fn bits_per_clock(self) -> u32 {
        match self.rate {
            Rate::Single => self.lanes as u32,
            Rate::Double => self.lanes as u32 * 2,
        }
    }
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.lanes, if self.rate == Rate::Single { 'S' } else { 'D' })
    }
}

/// The end of a recorded read, from the first byte that has no value. None is made up for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unlisted {
    /// The count of bytes.
    pub bytes: u32,
    /// Those of them in which a line was z or x, although the flash should have driven it.
    pub invalid: u32,
    /// When the first such byte ended.
    pub since: Time,
    /// The lines that were z in those bytes.
    pub floating: u8,
    /// The lines that were x in them.
    pub unknown: u8,
}

impl Unlisted {
    /// That of a transfer whose data is all listed.
    pub const NONE: Self =
        Self { bytes: 0, invalid: 0, since: Time::ZERO, floating: 0, unknown: 0 };
}

/// One period of chip select low, as the device understood it. Its margins take no part in
/// comparisons.
#[derive(Clone, Debug, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// Counts the device's transfers, from 1.
    pub number: u64,
    /// When chip select fell.
    pub start: Time,
    /// When chip select rose, or power or a reset ended the transfer.
    pub end: Time,
    /// The opcode on the wires. HyperBus, continuous reads and frames cut short have none.
    pub opcode: Option<u8>,
    /// The datasheet's name for the command.
    pub name: &'static str,
    /// The widths at which the device took command, address and data.
    pub widths: [Width; 3],
    /// The address as sent. On HyperBus it counts words.
    pub address: Option<u32>,
    /// The mode byte, where the command has one.
    pub mode: Option<u8>,
    /// The clocks that the device leaves between address and data, mode clocks included. On
    /// HyperBus, the latency count of a read.
    pub dummy: u32,
    /// The rising clock edges while selected.
    pub clocks: u64,
    /// The whole data bytes received, in wire order.
    pub write: Vec<u8>,
    /// The whole data bytes that the host clocked out, in wire order. A byte that the last edge
    /// only began to launch does not count.
    pub read: Vec<u8>,
    /// The bytes after those, from the first that a recording does not show.
    pub unlisted: Unlisted,
    /// Whether the device recognised the command and let it through. If not, the fields after the
    /// opcode may be empty.
    pub accepted: bool,
    /// The worst value of each timing limit since the transfer before. One that is no worse than in
    /// an earlier transfer which broke no limit may be left out.
    pub margins: Margins,
}

impl PartialEq for Transfer {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            number,
            start,
            end,
            opcode,
            name,
            widths,
            address,
            mode,
            dummy,
            clocks,
            ref write,
            ref read,
            unlisted,
            accepted,
            margins: _,
        } = *self;
        (number, start, end, clocks) == (other.number, other.start, other.end, other.clocks)
            && (opcode, name, widths) == (other.opcode, other.name, other.widths)
            && (address, mode, dummy) == (other.address, other.mode, other.dummy)
            && (write, read) == (&other.write, &other.read)
            && (unlisted, accepted) == (other.unlisted, other.accepted)
    }
}

impl Transfer {
    /// A single-lane transfer that began at `start`, of which nothing has been decoded.
    pub const fn new(number: u64, start: Time) -> Self {
        Self {
            number,
            start,
            end: start,
            opcode: None,
            name: "",
            widths: [Width::sdr(1); 3],
            address: None,
            mode: None,
            dummy: 0,
            clocks: 0,
            write: Vec::new(),
            read: Vec::new(),
            unlisted: Unlisted::NONE,
            accepted: false,
            margins: Margins::NONE,
        }
    }

    /// The count of bytes clocked out, whether or not a recording shows them.
    pub fn read_length(&self) -> usize {
        self.read.len() + self.unlisted.bytes as usize
    }

    /// Adds a byte that a real chip has answered.
    pub(crate) fn hear(&mut self, byte: u8) {
        if self.unlisted.bytes == 0 { self.read.push(byte) } else { self.miss() }
    }

    /// Adds a byte whose value a recording does not tell.
    pub(crate) fn miss(&mut self) {
        self.unlisted.bytes = self.unlisted.bytes.saturating_add(1);
    }

    /// Adds a byte in which these lines floated, or were unknown, at `time`.
    pub(crate) fn hear_invalid(&mut self, time: Time, floating: u8, unknown: u8) {
        self.miss();
        let unlisted = &mut self.unlisted;
        if unlisted.invalid == 0 {
            unlisted.since = time;
        }
        unlisted.invalid = unlisted.invalid.saturating_add(1);
        unlisted.floating |= floating;
        unlisted.unknown |= unknown;
    }

    /// Whether the lines have been invalid in every byte so far, of which there is one at least.
    pub(crate) fn is_unanswered(&self) -> bool {
        self.unlisted.invalid > 0 && self.unlisted.invalid as usize == self.read_length()
    }

    /// The bytes so far were dummy clocks, of which there are more than was guessed.
    pub(crate) fn excuse_invalid(&mut self) {
        self.unlisted = Unlisted { bytes: self.unlisted.bytes, ..Unlisted::NONE };
    }
}

impl Transfer {
    /// How messages name it, after `prefix`. A waived rule may be hit in every transfer, so this
    /// avoids `format!`, which takes several times as long.
    pub(crate) fn label(&self, prefix: &str) -> String {
        let hex = |text: &mut String, value: u32, digits: u32| {
            let digit = |place: u32| b"0123456789ABCDEF"[(value >> (4 * place)) as usize % 16];
            text.extend((0..digits).rev().map(digit).map(char::from));
        };
        let mut text = String::with_capacity(64);
        text.extend([prefix, "transfer ", &self.number.to_string(), " ("]);
        match self.opcode {
            Some(opcode) => {
                hex(&mut text, opcode.into(), 2);
                text += "h";
            }
            None => text += self.name,
        }
        if let Some(address) = self.address {
            text += ", address 0x";
            hex(&mut text, address >> 16, 4);
            text += "_";
            hex(&mut text, address, 4);
        }
        text + ")"
    }
}

impl fmt::Display for Transfer {
    /// Prints as `transfer 88 (FDh, address 0x0001_2340)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label(""))
    }
}

/// A broken rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// When the rule was broken, which may be before the device could tell.
    pub time: Time,
    /// The rule, which also gives the severity.
    pub rule: Rule,
    /// The narrower kind of that rule, if it is of one. See [`Rule::broader`].
    pub kind: Option<Rule>,
    /// The [`Transfer::number`] of the transfer that raised it.
    pub transfer: Option<u64>,
    /// Where it happened, as `transfer 88 (FDh, address 0x0001_2340)`; empty if nowhere special.
    pub place: String,
    /// The measured value, the limit, and the datasheet's symbol and table.
    pub message: String,
}

impl Violation {
    /// A violation that belongs to no transfer. A narrower rule becomes its [`kind`](Self::kind).
    pub fn new(time: Time, rule: Rule, message: impl Into<String>) -> Self {
        let (rule, kind) = rule.broader().map_or((rule, None), |broader| (broader, Some(rule)));
        Self { time, rule, kind, transfer: None, place: String::new(), message: message.into() }
    }

    /// Its kind, or else its rule.
    pub fn narrowest_rule(&self) -> Rule {
        self.kind.unwrap_or(self.rule)
    }

    /// Whether a waiver or an expectation of `rule` covers it.
    pub fn breaks(&self, rule: Rule) -> bool {
        rule.covers(self.narrowest_rule())
    }

    /// Attributes the violation to a transfer.
    #[must_use]
    pub fn during(self, transfer: &Transfer) -> Self {
        Self { transfer: Some(transfer.number), place: transfer.label(""), ..self }
    }

    /// Says where it happened, if not in a transfer: at a port, or on a line of a script.
    #[must_use]
    pub fn with_place(self, place: impl Into<String>) -> Self {
        Self { place: place.into(), ..self }
    }

    /// Whether it fails a run unless waived.
    pub fn is_error(&self) -> bool {
        self.rule.severity() == Severity::Error
    }
}

impl fmt::Display for Violation {
    /// Prints a heading with rule, time and place, and the message indented below it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}] at {}", self.rule.severity(), self.rule, self.time)?;
        if !self.place.is_empty() {
            write!(f, ", {}", self.place)?;
        }
        self.message.lines().try_for_each(|line| write!(f, "\n  {line}"))
    }
}

impl std::error::Error for Violation {}

/// Something that a device reports. A transfer follows the violations that it raised.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A transfer has ended.
    Transfer(Transfer),
    /// A rule was broken.
    Violation(Violation),
}

/// Where in a transfer a device is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Not selected.
    Idle,
    /// Taking the opcode, or HyperBus's command/address word.
    Command,
    /// Taking the address.
    Address,
    /// Taking the mode bits.
    Mode,
    /// Counting dummy or latency clocks.
    Dummy,
    /// Taking data.
    Write,
    /// Giving data.
    Read,
    /// Selected, with nothing more to take or give.
    Ignore,
}

impl Phase {
    /// The name shown in waves.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Command => "command",
            Self::Address => "address",
            Self::Mode => "mode",
            Self::Dummy => "dummy",
            Self::Write => "write",
            Self::Read => "read",
            Self::Ignore => "ignore",
        }
    }
}

/// What a device is doing, for waves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Activity {
    /// The command under way; empty until it is decoded.
    pub command: &'static str,
    /// How far its transfer has come.
    pub phase: Phase,
}

impl Activity {
    /// That of a device that is not selected.
    pub const IDLE: Self = Self { command: "", phase: Phase::Idle };
}
