//! The HyperBus wire: pin changes become reads and writes of words, and AC timing is judged.

mod burst;
mod drive;
mod follow;
mod latency;
mod read;
mod timing;

pub(crate) use burst::{HALF_PAGE, Order};
use drive::Delays;
pub(crate) use read::ReadPlan;
use read::{Read, is_driven};
use timing::Meter;
pub(crate) use timing::{Ac, InputLimits};

use crate::mech::Pin;
use crate::model::Core;
use crate::pins::names;
use crate::{Activity, Address, Config, Level, Phase, Pins, Rule, Time, Width};

const ALL_LINES: u8 = 0xFF;

// The command/address word (IS26KL/KS, Table 3).
const CA_BYTES: u8 = 6;
const CA_READ: u64 = 1 << 47;
const CA_REGISTER_SPACE: u64 = 1 << 46;
const CA_LINEAR: u64 = 1 << 45;
const CA_RESERVED_COLUMN: u64 = 0xFFF8;

/// One word of a read.
pub(crate) struct Answer {
    pub word: u16,
    /// RWDS is to stay low from this word to the end of the transfer.
    pub holds_strobe: bool,
}

/// What a transfer has come to when chip select rises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transaction {
    /// It ended before its command/address word did.
    Short { bytes: u8 },
    /// A read that the memory did not answer.
    Unanswered,
    /// A write to this word address. Its bytes are in the reporter's transfer.
    Write { address: u32 },
}

/// The memory behind the wire. Addresses count words and lie inside the array.
pub(crate) trait Memory {
    /// Whether it pays attention to its pins.
    fn heeds_pins(&self, now: Time) -> bool;

    /// Chip select has fallen. Returns whether it will take the transfer.
    fn select(&mut self, core: &mut Core, now: Time) -> bool;

    /// A read has been asked for. Names the transfer, and says how it is answered, if at all.
    fn open_read(
        &mut self,
        core: &mut Core,
        now: Time,
        address: u32,
        linear: bool,
    ) -> Option<ReadPlan>;

    /// The next word of the read.
    fn word(&mut self, core: &mut Core, now: Time, address: u32) -> Answer;

    /// The next word of the read as a real chip gave it, or `None` if it is not to be believed.
    fn hear(&mut self, core: &mut Core, now: Time, address: u32, word: Option<u16>);

    /// The name of a write that begins with this word.
    fn name_write(&self, address: u32, word: u16) -> &'static str;

    /// Chip select has risen on anything but an answered read.
    fn close(&mut self, core: &mut Core, now: Time, transaction: Transaction);
}

enum State {
    Idle,
    /// Chip select is low, but the transfer began before the recording or a reset cut it off.
    Lost,
    CommandAddress {
        word: u64,
        bytes: u8,
    },
    Write {
        address: u32,
        first_byte: Option<u8>,
    },
    Read(Read),
    Unanswered,
    /// Chip select rose at this time, but a real chip's last bytes may still be on their way.
    Draining(Read, Time),
}

/// The bus interface of one device.
pub(crate) struct Wire {
    meter: Meter,
    delays: Delays,
    /// The highest word address.
    last_word: u32,
    state: State,
    /// The pins as of the last input.
    pins: Pins,
    /// The last levels that CK, PSC and a recorded RWDS had.
    clock: bool,
    psc: bool,
    strobe: bool,
    /// Chip select has had a level, so the host has come out of its own reset.
    cs_seen: bool,
    name: &'static str,
}

/// Follows a line through spells without a level, and returns the level that an edge led to.
#[inline]
fn edge(last: &mut bool, level: Level) -> Option<bool> {
    let high = level == Level::High;
    (is_driven(level) && std::mem::replace(last, high) != high).then_some(high)
}

impl Wire {
    pub fn new(ac: Ac, size: u32, config: &Config) -> Self {
        Self {
            delays: Delays::new(&ac, config),
            meter: Meter::new(ac),
            last_word: size / 2 - 1,
            state: if config.starts_known() { State::Idle } else { State::Lost },
            pins: Pins::IDLE,
            clock: false,
            psc: false,
            strobe: false,
            cs_seen: false,
            name: "",
        }
    }

    pub fn activity(&self) -> Activity {
        let phase = match &self.state {
            State::Idle | State::Draining(..) => {
                return Activity { command: "", phase: Phase::Idle };
            }
            State::Lost | State::Unanswered => Phase::Ignore,
            State::CommandAddress { .. } => Phase::Command,
            State::Write { .. } => Phase::Write,
            State::Read(read) if read.started => Phase::Read,
            State::Read(_) => Phase::Dummy,
        };
        Activity { command: self.name, phase }
    }

    /// Takes the pins of a powered device.
    #[inline]
    pub fn input(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time, pins: &Pins) {
        let selected = pins.cs_n == Level::Low;
        if core.config.listen {
            self.catch_up(core, memory, now, selected);
        }
        let clock_edge = edge(&mut self.clock, pins.sck);
        if selected && matches!(self.state, State::Idle) {
            self.select(core, memory, now, self.clock && clock_edge.is_none());
        }
        if !is_driven(pins.cs_n) || selected && !is_driven(pins.sck) {
            self.report_undriven_control(core, memory, now, pins);
        }
        self.cs_seen |= is_driven(pins.cs_n);

        // tCSH is 0, so a falling edge counts although chip select rises with it.
        if let Some(rising) = clock_edge.filter(|&rising| selected || !rising) {
            self.clock_edge(core, memory, now, rising);
        }
        if let Some(rising) = edge(&mut self.psc, pins.psc)
            && let State::Read(read) = &mut self.state
        {
            read.psc_edge(core, now, rising);
        }
        if core.config.listen
            && let Some(rising) = edge(&mut self.strobe, pins.dqs)
            && let State::Read(read) | State::Draining(read, _) = &mut self.state
        {
            read.strobe_edge(core, memory, &self.meter, now, rising, self.pins.dq);
        }
        if pins.dq != self.pins.dq {
            self.meter.data_moved(&mut core.report, now);
        }
        if !selected && !matches!(self.state, State::Idle | State::Draining(..)) {
            self.deselect(core, memory, now, self.clock && clock_edge.is_none());
        }
        self.pins = *pins;
    }

    /// Takes a change of the clock alone, if the device is answering a read. Says whether it did.
    #[inline]
    pub fn clock_in_read(
        &mut self,
        core: &mut Core,
        memory: &mut impl Memory,
        now: Time,
        level: Level,
    ) -> bool {
        if !matches!(self.state, State::Read(_)) || core.config.listen || !is_driven(level) {
            return false;
        }
        if let Some(rising) = edge(&mut self.clock, level) {
            self.clock_edge(core, memory, now, rising);
        }
        self.pins.sck = level;
        true
    }

    /// Takes the recorded byte that was good before `now`, and ends a read that has drained.
    #[inline]
    fn catch_up(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time, must_end: bool) {
        if let State::Read(read) | State::Draining(read, _) = &mut self.state {
            read.catch_up(core, memory, now, self.pins.dq);
        }
        if let State::Draining(_, end) = self.state
            && (must_end || now > end + self.meter.ac.output_off + core.config.resolution)
        {
            core.report.end(end);
            self.state = State::Idle;
        }
    }

    /// The run ends.
    pub fn finish(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time) {
        self.catch_up(core, memory, now + Time::ps(1), true);
    }

    /// A reset or a power cut ends the transfer under way, which has no effect.
    pub fn abandon(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time, pins: &Pins) {
        self.catch_up(core, memory, now, true);
        if let State::Read(read) = &mut self.state {
            read.deselect(core, memory, now, self.pins.dq);
        }
        core.report.end(now);
        core.out.release(now);
        core.report.let_go(now, None);
        self.meter.abandon();
        let cut_off = pins.vcc && !matches!(self.state, State::Idle);
        (self.state, self.name) = (if cut_off { State::Lost } else { State::Idle }, "");
    }

    #[cold]
    fn report_undriven_control(
        &self,
        core: &mut Core,
        memory: &impl Memory,
        now: Time,
        pins: &Pins,
    ) {
        if self.cs_seen && memory.heeds_pins(now) {
            let (name, level) =
                if is_driven(pins.cs_n) { ("CK", pins.sck) } else { ("CS#", pins.cs_n) };
            let state = if level == Level::Floating { "floats" } else { "is unknown" };
            core.report.raise(now, Rule::Undriven, || format!("{name} {state}"));
        }
    }

    fn select(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time, clock_high: bool) {
        core.report.begin(now);
        core.report.transfer.widths = [Width::ddr(8); 3];
        (self.state, self.name) = (State::CommandAddress { word: 0, bytes: 0 }, "");
        let taken = memory.select(core, now);
        self.meter.select(&mut core.report, now, clock_high && taken);
        if taken {
            let Ac { output_min, strobe_on, .. } = self.meter.ac;
            let delay = core.out.delay(output_min.min(strobe_on), strobe_on);
            core.out.line(now + delay, Pin::Strobe, Level::Low);
        }
    }

    fn deselect(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time, clock_high: bool) {
        let state = std::mem::replace(&mut self.state, State::Idle);
        let transaction = match state {
            State::Idle | State::Lost | State::Draining(..) => return,
            State::CommandAddress { bytes, .. } => Transaction::Short { bytes },
            State::Write { address, .. } => Transaction::Write { address },
            State::Read(_) | State::Unanswered => Transaction::Unanswered,
        };
        let clocked = core.report.transfer.clocks > 0;
        self.meter.deselect(&mut core.report, now, clock_high && clocked);
        let off = now + core.out.delay(Time::ZERO, self.meter.ac.output_off);
        core.out.release(off);
        core.report.let_go(now, Some(core.report.contention.limits.off));
        if let State::Read(mut read) = state {
            read.deselect(core, memory, off, self.pins.dq);
            core.report.tell_cause();
            if core.config.listen {
                self.state = State::Draining(read, now);
                return;
            }
        } else {
            memory.close(core, now, transaction);
        }
        core.report.end(now);
    }

    #[inline]
    fn clock_edge(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time, rising: bool) {
        let open = !matches!(self.state, State::Idle | State::Lost | State::Draining(..));
        if !open || !rising && core.report.transfer.clocks == 0 {
            return;
        }
        core.report.transfer.clocks += u64::from(rising);
        self.meter.edge(&mut core.report, now, rising);
        match self.state {
            State::Read(ref mut read) => {
                read.edge(core, memory, &self.meter, now, rising, &self.pins)
            }
            State::CommandAddress { word, bytes } => {
                let (word, bytes) = (word << 8 | u64::from(self.sample(core, now)), bytes + 1);
                self.state = State::CommandAddress { word, bytes };
                if bytes == CA_BYTES {
                    self.decode(core, memory, now, word);
                }
            }
            State::Write { address, first_byte } => {
                let byte = self.sample(core, now);
                core.report.transfer.write.push(byte);
                match (core.report.transfer.write.len(), first_byte) {
                    (1, _) => self.state = State::Write { address, first_byte: Some(byte) },
                    (2, Some(high)) => {
                        let name = memory.name_write(address, u16::from_be_bytes([high, byte]));
                        core.report.transfer.name = name;
                        self.identify(core);
                    }
                    (4, _) => self.meter.begin_burst(&mut core.report, now),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    /// The byte on the data lines just before the edge at `now`.
    #[inline]
    fn sample(&mut self, core: &mut Core, now: Time) -> u8 {
        self.meter.sample(&mut core.report, now);
        let dq = self.pins.dq;
        let bad = dq.floating | dq.unknown;
        if bad == 0 {
            return dq.value;
        }
        let part =
            if matches!(self.state, State::Write { .. }) { "data" } else { "command/address" };
        core.report.raise(now, Rule::Undriven, || {
            let state = if dq.floating != 0 { "floating" } else { "unknown" };
            format!("a {part} byte is sampled with {} {state}", names(bad))
        });
        dq.value & !bad | core.garbage.byte() & bad
    }

    fn decode(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time, word: u64) {
        let sent = ((word >> 16) as u32) << 3 | word as u32 & (HALF_PAGE - 1);
        let address = sent & self.last_word;
        core.report.transfer.address = Some(sent);
        if word & (CA_REGISTER_SPACE | CA_RESERVED_COLUMN) != 0 || sent != address {
            self.report_reserved(core, now, word, sent);
        }
        if word & CA_READ == 0 {
            core.report.transfer.name = "Write";
            self.state = State::Write { address, first_byte: None };
            return;
        }
        self.state = match memory.open_read(core, now, address, word & CA_LINEAR != 0) {
            Some(plan) => {
                core.report.transfer.dummy = plan.latency;
                if let Some(stated) = core.report.stated {
                    latency::compare(&mut core.report, &self.meter.ac, now, &stated);
                }
                State::Read(Read::new(core, &plan, address, self.last_word, self.delays))
            }
            None => State::Unanswered,
        };
        self.identify(core);
    }

    fn identify(&mut self, core: &mut Core) {
        self.name = core.report.transfer.name;
        core.report.identified();
    }

    #[cold]
    fn report_reserved(&self, core: &mut Core, now: Time, word: u64, address: u32) {
        core.report.raise(now, Rule::ReservedValue, || {
            let cause = if word & CA_REGISTER_SPACE != 0 {
                "CA46 asks for register space, which HyperFlash does not have".into()
            } else if word & CA_RESERVED_COLUMN != 0 {
                "CA15 to CA3 are reserved and must be 0".into()
            } else {
                let (address, last) = (Address(address), Address(self.last_word));
                format!("word address {address} lies past the last word, {last}")
            };
            format!("the command/address word is {word:012X}h; {cause} (IS26KL/KS, Table 3)")
        });
    }
}
