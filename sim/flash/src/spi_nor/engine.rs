//! The state of one chip, and how the wire reaches it.

use std::sync::Arc;

use super::command::Continuation;
use super::doubt::Doubt;
use super::explain::LastRead;
use super::jobs::Work;
use super::power::Power;
use super::read::Reading;
use super::rescue::RescueFrame;
use super::{Action, Boot, Command, Mode, SecondByte, Sheet, State, WpPin};
use crate::mech::{Bits, Evidence, Garbage, Words};
use crate::model::Core;
use crate::operation::Operations;
use crate::preset::Preset;
use crate::wire::spi::{Chip, End, Format, Io3, Misfit, Opening, Roles, Signal};
use crate::{Config, Part, Protocol, RestoreError, Rule, Snapshot, Start, Time};

/// How the next frame starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Next {
    Opcode,
    /// It continues the read in this row of the command table.
    Continuous(usize),
    /// With the dummy clocks of AutoBoot. Unless `known`, address and count are guesses.
    AutoBoot {
        address: u32,
        lanes: u8,
        dummy: u8,
        known: bool,
    },
    /// Any of these. It is taken to have an opcode.
    Unknown,
}

/// The frame under way.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// When chip select fell.
    pub start: Time,
    pub mode: Mode,
    /// The row of its command, if the chip has let that through.
    pub row: Option<usize>,
    /// The address, with the extension where that applies.
    pub address: u32,
    /// The address is odd where 8D needs an even one.
    pub misaligned: bool,
    /// PSC has run since the frame before, so DQS follows it.
    pub shifted: bool,
}

/// What never changes about a chip.
pub(crate) struct Constants {
    pub basis: crate::Basis,
    pub id: Vec<u8>,
    pub sfdp: Vec<u8>,
    presets: Vec<Preset>,
    /// For each protocol, each opcode's row in the command table.
    rows: [[Option<u16>; 256]; Protocol::ALL.len()],
}

/// An SPI NOR flash.
#[derive(Clone)]
pub(crate) struct Nor {
    pub sheet: Arc<Sheet>,
    pub constants: Arc<Constants>,
    pub state: State,
    pub unique_id: Vec<Bits>,
    pub operations: Operations<Work>,
    /// A program has been sent since an erase was last suspended.
    pub nested_program: bool,
    pub power: Power,
    pub next: Next,
    pub frame: Frame,
    /// What the frame before it did.
    pub previous: Option<Action>,
    pub reading: Reading,
    pub doubt: Doubt,
    pub(super) last_read: Option<LastRead>,
    pub(super) rescue_frames: Vec<RescueFrame>,
    psc_moved: bool,
}

impl Nor {
    pub fn new(mut sheet: Sheet, part: &Part, config: &Config) -> Self {
        // Only the bits that address the array count, so a listener need not try the others.
        if let Some(field) = &mut sheet.addressing.extension {
            field.mask = field.bits(((part.size - 1) >> 24) as u8 | 1);
        }
        let mut rows = [[None; 256]; Protocol::ALL.len()];
        for (row, command) in (0..).zip(&sheet.commands).filter(|(_, it)| it.only_at.is_none()) {
            for protocol in Protocol::ALL.into_iter().filter(|&it| command.works_in(it)) {
                rows[protocol as usize][usize::from(command.opcode)] = Some(row);
            }
        }
        let sfdp = part.sfdp.clone().unwrap_or_else(|| sheet.vendor.sfdp(part, &sheet));
        // Factory bytes are drawn by their place in the answer that holds them.
        let identity = &sheet.identity;
        let place = if identity.extension.is_empty() { 0 } else { 3 + identity.extension.len() };
        let mut factory = Garbage::new(config.seed, identity.unique_record);
        let unique_id = std::iter::repeat_with(|| Bits::known(factory.byte())).skip(place);
        let mode = sheet.modes[0];
        let mut nor = Self {
            constants: Arc::new(Constants {
                basis: part.basis(),
                presets: part.presets.clone(),
                id: part.id.clone(),
                sfdp,
                rows,
            }),
            state: State::new(&sheet, part.size, config),
            unique_id: unique_id.take(identity.unique_length).collect(),
            operations: Operations::new(config),
            nested_program: false,
            power: Power::default(),
            next: Next::Unknown,
            frame: Frame {
                start: Time::ZERO,
                mode,
                row: None,
                address: 0,
                misaligned: false,
                shifted: false,
            },
            previous: None,
            reading: Reading::default(),
            doubt: Doubt::default(),
            last_read: None,
            rescue_frames: Vec::new(),
            psc_moved: false,
            sheet: Arc::new(sheet),
        };
        nor.apply_presets();
        match config.start {
            Start::Unknown { protocol } => {
                let told = nor.sheet.modes.iter().find(|mode| Some(mode.protocol) == protocol);
                told.and_then(|mode| mode.setting)
                    .into_iter()
                    .for_each(|it| nor.state.registers.apply(it));
            }
            _ => nor.restart(true),
        }
        nor
    }

    fn apply_presets(&mut self) {
        let registers = &mut self.state.registers;
        for preset in &self.constants.presets {
            let (index, mask, bits) = (preset.register, preset.mask as u8, preset.bits as u8);
            registers.stored[index].write(mask, bits);
            // A flag such as WEL may have changed since power-up.
            registers.working[index].write(mask & registers.layout[index].lasting(), bits);
        }
    }

    /// The protocol in force.
    #[inline]
    pub fn mode(&self) -> &Mode {
        let holds = |mode: &&Mode| mode.setting.is_none_or(|it| self.state.registers.seems(it));
        self.sheet.modes.iter().find(holds).unwrap_or(&self.sheet.modes[0])
    }

    /// The row of an opcode in the protocol of the frame under way.
    #[inline]
    pub fn row(&self, opcode: u8) -> Option<usize> {
        self.row_in(&self.frame.mode, opcode)
    }

    #[inline]
    fn row_in(&self, mode: &Mode, opcode: u8) -> Option<usize> {
        self.constants.rows[mode.protocol as usize][usize::from(opcode)].map(usize::from)
    }

    /// The command of the frame under way, if the chip has let it through.
    pub fn command(&self) -> Option<&Command> {
        self.frame.row.map(|row| &self.sheet.commands[row])
    }

    /// Whether DQ2 and DQ3 are data lines and nothing else.
    pub fn data_only(&self) -> Option<bool> {
        let registers = &self.state.registers;
        let is_set = |enable| registers.bit(enable).or_else(|| registers.fixed_bit(enable));
        match self.sheet.quad_enable.map_or(Some(false), is_set) {
            Some(true) => Some(true),
            _ if self.mode().protocol.width().lanes >= 4 => Some(true),
            other => other,
        }
    }

    /// Whether the QE bit lets a command through.
    pub fn quad_allows(&self, command: &Command) -> Option<bool> {
        if command.is_quad() && self.sheet.quad_enable.is_some() {
            self.data_only()
        } else {
            Some(true)
        }
    }

    /// Whether WP# is in force.
    pub(super) fn heeds_wp(&self) -> Option<bool> {
        if self.sheet.wp_pin == WpPin::Dedicated {
            Some(true)
        } else {
            self.data_only().map(|it| !it)
        }
    }

    /// Sets how the first frame after a reset starts.
    pub(super) fn boot(&mut self) {
        self.next = match self.sheet.vendor.boot(&self.state.registers) {
            Some(Boot::Command) => Next::Opcode,
            Some(Boot::Continuous(opcode)) => {
                self.row_in(self.mode(), opcode).map_or(Next::Opcode, Next::Continuous)
            }
            Some(Boot::Auto { address, lanes, dummy }) => {
                Next::AutoBoot { address, lanes, dummy, known: true }
            }
            None => Next::Unknown,
        };
    }
}

impl Chip for Nor {
    fn begin(&mut self, core: &mut Core, now: Time, start: Time) -> Opening {
        let (mode, shifted) = (self.mode_at(core, start), std::mem::take(&mut self.psc_moved));
        self.frame = Frame { start, mode, row: None, address: 0, misaligned: false, shifted };
        let continuous = match self.next {
            Next::Continuous(row) if self.power.recovery.is_over(core, start) => {
                self.power.recovery.measure(core, start);
                Some(self.accept(core, now, row))
            }
            Next::AutoBoot { address, lanes, dummy, known }
                if self.power.recovery.allows(core, start) =>
            {
                let read = Command::read(0, "AutoBoot").address(super::Addressing::None);
                let read = read.lanes(lanes, lanes).dummy(dummy);
                let format = Format { guessed: !known, ..self.format(core, now, &read) };
                self.start_read(&read, !format.guessed);
                self.seek(core, now, &read, address);
                Some(format)
            }
            _ => None,
        };
        Opening {
            width: mode.protocol.width(),
            bytes: if mode.second_byte == SecondByte::Ignored { 1 } else { 2 },
            rescue: self.sheet.rescue,
            rescue_lanes: self.sheet.rescue_lanes,
            strobe: self.has_strobe(now) && !self.power.asleep,
            continuous,
            was_declined: self.has_declined(),
        }
    }

    fn opcode(
        &mut self,
        core: &mut Core,
        now: Time,
        opcode: u8,
        second: Option<u8>,
    ) -> Option<Format> {
        self.settle(core, now);
        let row = self.admit(core, now, opcode, second)?;
        Some(self.accept(core, now, row))
    }

    fn lone_byte(&mut self, opcode: u8) -> Option<&'static str> {
        let row = self.row(opcode).filter(|_| self.sheet.allowed.continuous.contains(&opcode))?;
        self.frame.row = Some(row);
        Some(self.sheet.commands[row].name)
    }

    fn address(&mut self, core: &mut Core, now: Time, address: u32, format: &mut Format) {
        self.take_address(core, now, address, format);
    }

    fn mode_byte(&mut self, core: &mut Core, mode: u8) {
        let (Some(row), Some(command)) = (self.frame.row, self.command()) else { return };
        if let (Action::ReadIdPair, Some(Continuation::ModeByte(ones))) =
            (command.action, command.continuation)
        {
            if mode & ones != ones {
                let (name, source) = (command.name, self.sheet.sources.commands);
                core.report.raise(self.frame.start, Rule::ReservedValue, || {
                    format!("the mode bits are {mode:02X}h; {name} needs all of {ones:02X}h set ({source})")
                });
            }
            return;
        }
        let stays = command.continuation.is_some_and(|it| it.holds(&*self.sheet.vendor, mode));
        if self.is_incomplete() && matches!(command.continuation, Some(Continuation::ModeByte(_))) {
            self.check_mode(core, mode);
        }
        let before = std::mem::replace(
            &mut self.next,
            if stays { Next::Continuous(row) } else { Next::Opcode },
        );
        if let Some(xip) =
            self.sheet.xip.filter(|_| !stays && matches!(before, Next::Continuous(_)))
        {
            self.state.registers.set(xip.field, xip.value ^ 1);
        }
    }

    #[inline(always)]
    fn read(&mut self, core: &mut Core, now: Time, index: u32) -> u8 {
        self.answer(core, now, index)
    }

    #[inline(always)]
    fn clocked(&mut self, core: &mut Core, now: Time, index: u32) {
        self.follow_read(core, now, index);
    }

    fn end(&mut self, core: &mut Core, now: Time, end: &End) {
        self.settle(core, now);
        if matches!(self.next, Next::AutoBoot { .. }) && end.whole {
            self.end_autoboot(core, now, end);
        }
        self.note_read(core, self.frame.row);
        self.judge_ended_read(core, now, end);
        self.judge_early_poll(core, end);
        let row = self.frame.row.take().filter(|_| end.whole);
        let action = row.map(|row| self.sheet.commands[row].action);
        if self.is_incomplete() {
            self.note_doubt(core, now, row, end);
        }
        if let Some(row) = row {
            self.state.write_protect = crate::mech::both(Some(end.write_protect), self.heeds_wp());
            self.execute(core, now, row);
        }
        self.previous = action;
        if !self.sheet.rescue_sequences.is_empty() {
            self.follow_rescue(core, now, end);
        }
    }

    fn signal(&mut self, core: &mut Core, now: Time, signal: Signal) {
        self.settle(core, now);
        (self.frame.row, self.doubt.unlisted) = (None, false);
        self.last_read = None;
        self.rescue_frames.clear();
        self.psc_moved &= signal != Signal::PowerOff;
        self.take_signal(core, now, signal);
    }

    fn bare_select(&mut self, core: &mut Core, start: Time, now: Time) {
        self.judge_bare_select(core, start, now);
    }

    fn watches_reset(&self, now: Time) -> bool {
        self.watches_reset_pin(now)
    }

    fn shifted_clock(&mut self) {
        self.psc_moved = self.sheet.dqs.is_some_and(|dqs| dqs.has_psc);
    }

    fn write_protect_fell(&mut self, core: &mut Core, now: Time) {
        self.settle(core, now);
        self.judge_wp_during_write(core, now);
    }

    fn explain(&mut self, name: &'static str, misfits: Vec<Misfit>, evidence: Evidence) -> Words {
        self.explain_misfits(name, misfits, evidence)
    }

    fn roles(&self) -> Roles {
        // A register write that may have ended unseen may have changed the pins' use.
        let changing = self.operations.status().is_none()
            && self.operations.running().is_some_and(|job| job.work.writes_registers());
        let data_only = self.data_only().filter(|_| !changing);
        let (io3, wp_pin) = match data_only {
            Some(true) => (Some(Io3::Nothing), false),
            _ => (self.sheet.vendor.io3(&self.state.registers), true),
        };
        // Without a QE bit, it is the command that makes DQ3 a data line.
        let takes_io3 =
            |row: usize| self.sheet.quad_enable.is_none() && self.sheet.commands[row].is_quad();
        let io3 = if self.frame.row.is_some_and(takes_io3) { Some(Io3::Nothing) } else { io3 };
        let known = io3.filter(|_| data_only.is_some());
        Roles {
            io3: known.unwrap_or(Io3::Nothing),
            io3_may_hold: known.is_none() && io3.is_none_or(|io3| io3 == Io3::Hold),
            io3_is_data_once_selected: matches!(self.next, Next::Continuous(row) if takes_io3(row)),
            io3_resets_while_idle: self.sheet.ac.idle_reset.is_some()
                && data_only == Some(true)
                && self.sheet.vendor.io3(&self.state.registers) == Some(Io3::Reset),
            io2_protects: wp_pin && self.sheet.wp_pin != WpPin::Dedicated,
            wp_pin: match self.sheet.wp_pin {
                WpPin::Dq2 => false,
                WpPin::Either => wp_pin,
                WpPin::Dedicated => true,
            },
            reset_pin: self.sheet.waits.reset_pin.is_some() && self.sheet.dedicated_reset,
        }
    }

    #[inline]
    fn settle(&mut self, core: &mut Core, now: Time) {
        if let Some(stop) = self.operations.poll(now) {
            self.stop(core, now, stop);
        }
    }

    fn in_continuous_read(&self) -> bool {
        matches!(self.next, Next::Continuous(_))
    }

    fn busy_until(&self) -> Option<Time> {
        self.operations.until()
    }

    fn save(&self, snapshot: &mut Snapshot) {
        self.save_state(snapshot);
    }

    fn restore(&mut self, _: &mut Core, snapshot: &Snapshot) -> Result<(), RestoreError> {
        self.restore_state(snapshot)?;
        self.apply_presets();
        self.restart(true);
        Ok(())
    }
}
