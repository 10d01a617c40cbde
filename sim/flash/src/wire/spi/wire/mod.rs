//! The pins of an SPI part: chip select, the clock and the data lines.

mod control;
mod hold;

use super::frame::{Context, Frame};
use super::in_band::Pulses;
use super::inputs::Inputs;
use super::tap::Tap;
use super::{Ac, Chip, Data, End, Io3, Roles, Signal, Strobe};
use crate::model::{Core, Model};
use crate::{Activity, Level, Phase, Pins, Rate, RestoreError, Rule, Snapshot, Start, Time};

const IO2: u8 = 0x04;
const IO3: u8 = 0x08;

/// How much of an input the wire must look at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Attention {
    /// No input has come, and the pins may be in any state.
    FirstInput,
    AllPins,
    /// The part is powered and drives, so where only the clock has moved, that is all.
    Clock,
    /// Besides, read data is leaving, and a clock edge needs nothing but its beat.
    ReadBeat,
}

/// What HOLD# does to the frame.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pause {
    Impossible,
    Possible,
    Held,
}

/// The state of RESET#, on its own pin or on DQ3.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reset {
    High,
    /// Since this time, if its edge has been seen.
    Low(Option<Time>),
}

/// An SPI part: the wire, with a family's chip behind it.
#[derive(Clone)]
pub(crate) struct Wire<C> {
    pub chip: C,
    ac: Ac,
    roles: Roles,
    /// The pins as of the last input.
    pins: Pins,
    inputs: Inputs,
    frame: Frame,
    tap: Tap,
    pulses: Pulses,
    attention: Attention,
    /// The clock's last valid level.
    clock_high: bool,
    rose: Option<Time>,
    /// When chip select last rose, and whether the longer deselect time applies.
    deselected: Option<(Time, bool)>,
    powered_off: Option<Time>,
    reset: Reset,
    /// When RESET# last rose.
    reset_rose: Option<Time>,
    /// DQ3 has fallen while it was RESET#.
    io3_resets: bool,
    /// DQ3 has had a level. A recording may simply lack the line.
    io3_seen: bool,
    /// The host let go of DQ3 at 0, and it has floated since.
    io3_left_low: bool,
    pause: Pause,
    /// When DQ3 fell, if it may be HOLD# and was low at the frame's first clock.
    maybe_held: Option<Time>,
    write_protect: bool,
    wp_moved: Option<Time>,
    /// When a command that WP# decides ended.
    wp_kept: Option<Time>,
}

/// Borrows the parts of a wire that a frame works with.
macro_rules! context {
    ($wire:ident, $core:ident, $now:ident) => {
        &mut Context {
            core: $core,
            chip: &mut $wire.chip,
            ac: &$wire.ac,
            inputs: &mut $wire.inputs,
            tap: &mut $wire.tap,
            now: $now,
        }
    };
}
use context;

/// The output delay of the slower SPI flashes.
const SLOW_OUTPUT: Time = Time::ns(10);

impl<C: Chip> Wire<C> {
    pub fn new(core: &Core, ac: Ac, chip: C) -> Self {
        let config = &core.config;
        // A recorded chip may be far slower than a delay that is only assumed.
        let is_assumed = core.report.assumes(ac.output_symbols[1]);
        let slowest = if is_assumed { ac.output_valid.max(SLOW_OUTPUT) } else { ac.output_valid };
        let valid = if config.zero_delay { Time::ZERO } else { slowest };
        Self {
            roles: chip.roles(),
            chip,
            pins: Pins { vcc: config.start != Start::PowerUp, ..Pins::IDLE },
            inputs: Inputs::new(),
            frame: Frame::new(&ac, Phase::Idle, Time::ZERO),
            tap: Tap::new(valid, config.resolution),
            ac,
            pulses: Pulses::default(),
            attention: if config.starts_known() {
                Attention::AllPins
            } else {
                Attention::FirstInput
            },
            clock_high: false,
            rose: None,
            deselected: None,
            powered_off: None,
            reset: Reset::High,
            reset_rose: None,
            io3_resets: false,
            io3_seen: !config.listen,
            io3_left_low: false,
            pause: Pause::Impossible,
            maybe_held: None,
            write_protect: false,
            wp_moved: None,
            wp_kept: None,
        }
    }

    #[inline]
    fn selected(&self) -> bool {
        self.frame.phase != Phase::Idle
    }

    /// Ends a frame without running its command.
    fn abort(&mut self, core: &mut Core, now: Time) {
        if self.selected() {
            self.stop(core, now);
            self.frame.measure_clock(context!(self, core, now));
            core.report.transfer.accepted &= self.frame.format.data == Data::Read;
            self.frame.phase = Phase::Idle;
            core.report.end(now);
        }
        core.out.release(now);
        core.report.let_go(now, None);
    }

    fn stop(&mut self, core: &mut Core, now: Time) {
        if core.config.listen {
            self.frame.listen(context!(self, core, now), true);
            self.tap.clear();
        }
        self.pause = Pause::Impossible;
    }

    fn select(&mut self, core: &mut Core, now: Time) {
        self.notice_idle_reset(core, now);
        let after_read = self.cs_high_after_read();
        self.refresh_roles(core, now);
        if self.roles.io3_is_data_once_selected {
            (self.roles.io3, self.roles.io3_may_hold) = (Io3::Nothing, false);
        }
        self.notice_io3_reset(core, now);
        self.frame = Frame::new(&self.ac, Phase::Command, now);
        self.inputs.select();
        self.allow_pause(self.roles.io3 == Io3::Hold && !self.in_reset());
        let report = &mut core.report;
        report.begin(now);
        if let Some((since, long)) = self.deselected {
            let limit = if long { &self.ac.cs_high } else { &after_read };
            report.at_least(now, Rule::CsHigh, "chip select is high for", now - since, limit);
        }
        if let Some(rose) = self.rose {
            let what = "the time from the last rising clock edge to chip select falling is";
            report.at_least(now, Rule::CsSetup, what, now - rose, &self.ac.select.hold);
        }
    }

    fn refresh_roles(&mut self, core: &mut Core, now: Time) {
        self.chip.settle(core, now);
        self.roles = self.chip.roles();
        self.write_protect = self.wp_is_low();
    }

    fn deselect(&mut self, core: &mut Core, now: Time) {
        let held = self.pause == Pause::Held && self.roles.io3 == Io3::Hold;
        self.stop(core, now);
        let disable =
            self.idle_reset().map_or(core.report.contention.limits.off, |it| it.output_disable);
        core.out.release(now + core.out.delay(self.ac.output_hold, disable.time));
        core.report.let_go(now, Some(disable));
        let mut long = false;
        if let Some(rose) = self.rose.filter(|_| core.report.transfer.clocks > 0) {
            self.judge_cs_hold(core, now, rose);
            self.pulses.clear();
            if self.frame.clocks > 0 || held {
                long = self.end_command(core, now, held);
                self.frame.measure_clock(context!(self, core, now));
            }
        } else {
            self.chip.bare_select(core, self.frame.start, now);
            self.take_pulse(core, now);
        }
        self.io3_left_low &= !self.frame.answers_on(IO3);
        self.frame.phase = Phase::Idle;
        self.deselected = Some((now, long));
        core.report.end(now);
    }

    fn judge_cs_hold(&self, core: &mut Core, now: Time, rose: Time) {
        let is_double = core.report.transfer.widths[2].rate == Rate::Double;
        let double = self.ac.deselect_hold_double.as_ref().filter(|_| is_double);
        let what = "the time from the last rising clock edge to chip select rising is";
        let limit = double.map_or(&self.ac.deselect.hold, |limits| &limits[0]);
        core.report.at_least(now, Rule::CsHold, what, now - rose, limit);
        let writes = self.frame.decoded && self.frame.format.data != Data::Read;
        if let (Some([_, limit]), Some(fell), true) =
            (double, self.frame.last_falling_sample(), writes)
        {
            let what = "the time from the last falling clock edge to chip select rising is";
            core.report.at_least(now, Rule::CsHold, what, now - fell, limit);
        }
    }

    /// Returns whether the frame was a command other than a read.
    fn end_command(&mut self, core: &mut Core, now: Time, held: bool) -> bool {
        if let Some(fell) = self.maybe_held.filter(|_| self.frame.phase == Phase::Command) {
            // HOLD# may have hidden every clock, as it does those of 66h sent in QPI.
            let moved = self.inputs.moved(3);
            if moved == fell || Some(moved) > self.rose {
                self.inputs.ambiguous = true;
            }
        }
        let whole = self.frame.close(context!(self, core, now), held);
        if whole && self.frame.format.guarded {
            self.judge_wp(core, now);
        }
        let Frame { clocks, rescue, ref format, .. } = self.frame;
        let (ambiguous, write_protect) = (self.inputs.ambiguous, self.write_protect);
        if clocks > 0 {
            let not_high = rescue.low() | self.frame.seen_low | self.undriven_lines(core);
            let rescue = rescue.is_possible();
            let end = End { whole, rescue, clocks, not_high, ambiguous, write_protect };
            self.chip.end(core, now, &end);
            self.roles = self.chip.roles();
        }
        whole && !ambiguous && format.data != Data::Read
    }

    /// A frame with no clock may be part of an in-band reset.
    fn take_pulse(&mut self, core: &mut Core, now: Time) {
        let Some(limits) = self.ac.in_band else { return };
        if self.pulses.pulse(&mut core.report, &limits, &self.inputs, self.frame.start, now) {
            self.inputs.ambiguous = false;
            self.inputs.keep(now, 1, Time::MAX);
            self.signal(core, now, Signal::InBandReset);
        }
    }

    #[inline]
    fn rise(&mut self, core: &mut Core, now: Time) {
        let first = self
            .rose
            .replace(now)
            .is_none_or(|rose| self.deselected.is_some_and(|(deselected, _)| rose <= deselected));
        if !self.selected() {
            return self.rise_while_idle(core, now, first);
        }
        core.report.transfer.clocks += 1;
        if self.may_pause() && self.pause_edge(core, now) {
            return;
        }
        if self.frame.clocks == 0 && !self.open(core, now) {
            return;
        }
        let in_opcode = self.frame.phase == Phase::Command;
        self.frame.rise(context!(self, core, now));
        if in_opcode && self.frame.phase != Phase::Command {
            self.allow_hold();
        }
    }

    fn rise_while_idle(&mut self, core: &mut Core, now: Time, first: bool) {
        if matches!(self.pins.cs_n, Level::Floating | Level::Unknown) && !self.in_reset() {
            return undriven(core, now, "chip select", self.pins.cs_n, "while the clock runs");
        }
        if let Some((since, _)) = self.deselected.filter(|_| first) {
            let what = "the time from chip select rising to the next rising clock edge is";
            let double = self.frame.format.data_width.rate == Rate::Double;
            let limit =
                self.ac.deselect_double.filter(|_| double).unwrap_or(self.ac.deselect.setup);
            core.report.at_least(now, Rule::CsHold, what, now - since, &limit);
        }
    }

    /// Handles a frame's first clock. Returns whether the chip takes notice of it.
    fn open(&mut self, core: &mut Core, now: Time) -> bool {
        if self.in_reset() || self.frame.phase == Phase::Ignore {
            self.frame.phase = Phase::Ignore;
            core.report
                .raise(now, Rule::NotReady, || "the part is selected while RESET# is low".into());
            return false;
        }
        let what = "the time from chip select falling to the first rising clock edge is";
        let setup = now - self.frame.start;
        core.report.at_least(now, Rule::CsSetup, what, setup, &self.ac.select.setup);
        if self.roles.io3 == Io3::Reset {
            self.judge_io3_as_reset(core, now);
        }
        let may_hold =
            core.config.listen && self.roles.io3_may_hold && self.inputs.low() & IO3 != 0;
        self.maybe_held = may_hold.then(|| self.inputs.moved(3));
        self.frame.open(context!(self, core, now));
        if self.frame.decoded {
            self.allow_hold();
        }
        true
    }

    fn in_reset(&self) -> bool {
        self.reset != Reset::High
    }

    fn judge_io3(&mut self, core: &mut Core, now: Time, name: &str) {
        if self.inputs.valid() & IO3 != 0 {
            self.io3_seen = true;
        } else if self.io3_seen {
            undriven(core, now, name, self.inputs.bus.line(3), "while the part is selected");
        }
    }

    #[inline]
    fn move_data(&mut self, core: &mut Core, now: Time, pins: &Pins) {
        let was_low = self.inputs.low();
        if !self.selected() {
            self.notice_idle_reset(core, now);
            self.refresh_roles(core, now);
        }
        let (moved, early) = self.inputs.change(now, pins.dq);
        if early != 0 {
            let in_band = self.ac.in_band.as_ref().map(|in_band| &in_band.data);
            if let Some(window) = self.frame.window(&self.ac).or(in_band) {
                self.inputs.judge_hold(&mut core.report, now, early, &window.hold);
            }
        }
        if moved & IO2 != 0 && self.roles.io2_protects {
            self.follow_wp(core, now);
        }
        if moved & IO3 != 0 && self.ac.io3_pull_up {
            self.follow_io3_release(was_low & IO3 != 0);
        }
        let flipped = (was_low ^ self.inputs.low()) & IO3 != 0;
        if flipped && (self.may_pause() || self.io3_resets || self.roles.io3 == Io3::Reset) {
            self.move_io3(core, now);
        }
    }

    #[cold]
    fn move_io3(&mut self, core: &mut Core, now: Time) {
        let low = self.inputs.low() & IO3 != 0;
        if !self.may_pause() {
            self.io3_resets = low;
            return self.follow_reset(core, now);
        }
        if let (Some(hold), Some(rose)) = (&self.ac.hold, self.rose)
            && rose >= self.frame.start
            && self.roles.io3 == Io3::Hold
        {
            let window = if low { &hold.fall } else { &hold.rise };
            let what = "after a rising clock edge, HOLD# is held for";
            core.report.at_least(now, Rule::DataHold, what, now - rose, &window.hold);
        }
    }

    #[inline]
    fn move_clock(&mut self, core: &mut Core, now: Time, level: Level) {
        let was_valid =
            matches!(std::mem::replace(&mut self.pins.sck, level), Level::Low | Level::High);
        match level {
            Level::High if !self.clock_high => {
                self.clock_high = true;
                if was_valid || self.selected() {
                    self.rise(core, now);
                }
            }
            Level::Low if self.clock_high => {
                self.clock_high = false;
                if self.selected() && self.pause != Pause::Held {
                    self.frame.fall(context!(self, core, now));
                }
            }
            Level::Floating | Level::Unknown if self.selected() => {
                undriven(core, now, "the clock", level, "while the part is selected");
            }
            _ => {}
        }
    }

    /// Within one instant chip select falls first, then the clock moves, then chip select rises,
    /// and the data lines move last.
    #[inline(never)]
    fn follow(&mut self, core: &mut Core, now: Time, pins: &Pins) {
        if std::mem::replace(&mut self.attention, Attention::AllPins) == Attention::FirstInput {
            self.join(pins);
        }
        let old = &self.pins;
        let slow = (pins.vcc != old.vcc) | (pins.reset_n != old.reset_n) | (pins.wp_n != old.wp_n);
        if (slow | !pins.vcc) && !self.slow_pins(core, now, pins) {
            return;
        }
        self.inputs.host_oe = pins.host_oe;
        let cs_moved = pins.cs_n != self.pins.cs_n;
        if cs_moved && pins.cs_n == Level::Low {
            self.select(core, now);
            if matches!(pins.sck, Level::Floating | Level::Unknown) {
                undriven(core, now, "the clock", pins.sck, "while the part is selected");
            }
        }
        if pins.sck != self.pins.sck {
            self.move_clock(core, now, pins.sck);
        }
        if pins.psc != self.pins.psc {
            self.pins.psc = pins.psc;
            self.chip.shifted_clock();
            if self.selected() {
                self.frame.shifted_edge(core, now);
            }
        }
        if core.config.listen && self.selected() {
            self.frame.listen(context!(self, core, now), false);
            let strobe = self.frame.format.strobe == Strobe::Aligned && pins.dqs == Level::High;
            self.tap.watch(now, pins.dq, strobe);
        }
        if cs_moved {
            if std::mem::replace(&mut self.pins.cs_n, pins.cs_n) == Level::Low {
                self.judge_reset_hold(core, now);
            }
            if pins.cs_n != Level::Low && self.selected() {
                if pins.cs_n == Level::Unknown {
                    undriven(core, now, "chip select", pins.cs_n, "during a transfer");
                }
                self.deselect(core, now);
            } else if pins.cs_n == Level::High && self.in_reset() {
                self.deselected = Some((now, false));
            }
        }
        if pins.dq != self.inputs.bus {
            self.move_data(core, now, pins);
        }
        self.pins = *pins;
        self.end_instant(core, now);
        if core.config.listen {
            self.attention = Attention::AllPins;
        }
    }

    /// What [`follow`](Self::follow) comes to when the clock alone moves.
    #[inline(never)]
    fn follow_clock(&mut self, core: &mut Core, now: Time, pins: &Pins) {
        if !matches!(self.attention, Attention::Clock | Attention::ReadBeat)
            || pins.sck == self.pins.sck
        {
            return self.follow(core, now, pins);
        }
        self.move_clock(core, now, pins.sck);
        self.end_instant(core, now);
    }

    #[inline(always)]
    fn end_instant(&mut self, core: &mut Core, now: Time) {
        if self.may_pause() {
            self.follow_hold(core, now);
        }
        let streams = self.frame.is_streaming() && !self.may_pause();
        self.attention = if streams { Attention::ReadBeat } else { Attention::Clock };
    }
}

#[cold]
fn undriven(core: &mut Core, now: Time, line: &str, level: Level, when: &str) {
    let state = if level == Level::Floating { "floats" } else { "is unknown" };
    core.report.raise(now, Rule::Undriven, || format!("{line} {state} {when}"));
}

impl<C: Chip> Model for Wire<C> {
    fn input(&mut self, core: &mut Core, now: Time, pins: &Pins) {
        self.follow(core, now, pins);
    }

    fn clock(&mut self, core: &mut Core, now: Time, pins: &Pins) {
        // Most edges of a run are beats of read data.
        let next = Level::from(!self.clock_high);
        if self.attention != Attention::ReadBeat || pins.sck != next {
            return self.follow_clock(core, now, pins);
        }
        (self.pins.sck, self.clock_high) = (next, !self.clock_high);
        if self.clock_high {
            self.rose = Some(now);
            core.report.transfer.clocks += 1;
            self.frame.rise_in_read(context!(self, core, now));
        } else {
            self.frame.fall_in_read(context!(self, core, now));
        }
    }

    fn settle(&mut self, core: &mut Core, now: Time) {
        self.chip.settle(core, now);
    }

    fn finish(&mut self, core: &mut Core, now: Time) {
        if self.attention != Attention::FirstInput {
            self.attention = Attention::AllPins;
        }
        if self.selected() {
            self.frame.judge_clock(context!(self, core, now));
        }
        self.abort(core, now);
    }

    fn activity(&self) -> Activity {
        let command = if self.selected() { self.frame.format.name } else { "" };
        Activity { command, phase: self.frame.phase }
    }

    fn in_continuous_read(&self) -> bool {
        self.chip.in_continuous_read()
    }

    fn busy_until(&self) -> Option<Time> {
        self.chip.busy_until()
    }

    fn save(&self, snapshot: &mut Snapshot) {
        self.chip.save(snapshot);
    }

    fn restore(&mut self, core: &mut Core, snapshot: &Snapshot) -> Result<(), RestoreError> {
        self.chip.restore(core, snapshot)?;
        self.roles = self.chip.roles();
        Ok(())
    }
}
