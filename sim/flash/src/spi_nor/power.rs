//! Power-up, deep power-down and the resets, with the waits after them.

use super::{Field, Io3, Limit, Mode, Nor, Registers, Target};
use crate::model::Core;
use crate::operation::{Ending, Interrupted};
use crate::wire::Recovery;
use crate::wire::spi::{End, Signal};
use crate::{Rule, Time};

const WAKE_COMMAND: &str = "the wake-up command";
const RESET_COMMAND: &str = "the reset command";

/// Whether the chip is awake, and what it waits for.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Power {
    pub asleep: bool,
    pub recovery: Recovery,
    /// The longer wait for a write after power-up.
    pub write_recovery: Recovery,
    /// From when the status can be read although the recovery is not over.
    pub polls_from: Time,
    /// The wait until the status can be read during power-up, where it has a limit of its own.
    pub before_polls: Recovery,
    /// When the last power-up ended. DQS stays off until then.
    pub ready_at: Time,
    /// The recovery that starts when RESET# rises.
    on_release: Option<Limit>,
    /// The next power-up time, if a torn erase lengthens it.
    after_cut: Option<Limit>,
}

impl Power {
    fn recover(&mut self, now: Time, limit: Limit, cause: &'static str, polls_from: Time) {
        self.recovery.start(now, limit, cause);
        self.polls_from = polls_from;
    }
}

fn longer(limit: Limit, other: Option<Limit>) -> Limit {
    other.filter(|other| other.time > limit.time).unwrap_or(limit)
}

impl Nor {
    pub(super) fn take_signal(&mut self, core: &mut Core, now: Time, signal: Signal) {
        let waits = self.sheet.waits;
        let pin = waits.reset_pin.unwrap_or(super::ResetPin::new(waits.reset));
        match signal {
            Signal::PowerOff => {
                self.interrupt(core, now, None);
                self.power.on_release = None;
            }
            Signal::PowerOn => {
                self.restart(true);
                let limit = longer(waits.power_up, self.power.after_cut);
                let cause =
                    if limit == waits.power_up { "power-up" } else { "power-up from a cut erase" };
                self.power = Power { ready_at: now + limit.time, ..Power::default() };
                self.power.recover(now, limit, cause, now);
                if let Some(polls) = self.sheet.power_up_polling.filter(|it| it.time < limit.time) {
                    self.power.before_polls.start(now, polls, "power-up, for a status read");
                }
                if let Some(limit) = waits.power_up_write {
                    self.power.write_recovery.start(now, limit, "power-up, for a write");
                }
            }
            Signal::ResetLow { .. }
                if !self.watches_reset_pin(now) || self.ignores_reset_pin(now) == Some(true) => {}
            Signal::ResetLow { decoding } => {
                let missed = pin
                    .may_be_missed
                    .filter(|_| self.power.recovery.follows(core, RESET_COMMAND, now))
                    .map(|source| (source, self.state.registers.clone()));
                let ignored =
                    self.ignores_reset_pin(now).is_none().then(|| self.unreset(core, now));
                let limit = self.reset(core, now, pin.idle[usize::from(decoding)]);
                ignored.inspect(|registers| self.state.registers.intersect(registers));
                if let Some((source, before)) = missed {
                    self.judge_missed_reset(core, now, &before, source);
                }
                match pin.from_rise {
                    true => self.power.on_release = Some(limit),
                    false => self.power.recover(now, limit, "RESET# fell", now + limit.time),
                }
            }
            Signal::ResetHigh => {
                // A run may begin with the pin low.
                let pending = self.power.on_release.take();
                let recovery =
                    pending.or_else(|| pin.from_rise.then(|| self.reset(core, now, pin.idle[0])));
                for limit in recovery.into_iter().chain(pin.release) {
                    self.power.recover(now, limit, "RESET# rose", now + limit.time);
                }
            }
            Signal::InBandReset => {
                let limit = self.reset(core, now, waits.reset);
                self.power.recover(now, limit, "the in-band reset", now + limit.time);
            }
        }
    }

    /// Whether a fall of RESET# at this time is anything to the chip.
    pub(super) fn watches_reset_pin(&self, now: Time) -> bool {
        now >= self.power.ready_at
            || !self.sheet.waits.reset_pin.is_some_and(|pin| pin.ignored_at_power_up)
    }

    /// Warns if a reset that the chip may have missed has changed a register from `before`.
    fn judge_missed_reset(&self, core: &mut Core, now: Time, before: &Registers, source: &str) {
        let registers = &self.state.registers;
        let changed = |&index: &usize| {
            let (old, new) = (before.working[index], registers.working[index]);
            old.conflicts(new.value) & new.conflicts(old.value) != 0
        };
        if let Some(index) = (0..registers.count()).find(changed) {
            let name = registers.layout[index].name;
            core.report.raise(now, Rule::Unspecified, || {
                format!("RESET# falls during a reset by command. The model resets {name}, but a real chip may ignore the pulse ({source})")
            });
        }
    }

    /// Chip select has been low from `start` to `now`, with no clock.
    pub(super) fn judge_bare_select(&self, core: &mut Core, start: Time, now: Time) {
        let Power { recovery, ready_at, .. } = self.power;
        let spans_power_up = start < ready_at && ready_at < now && !recovery.is_over(core, start);
        if self.sheet.waits.keep_deselected
            && (spans_power_up || recovery.follows(core, WAKE_COMMAND, start))
        {
            recovery.refuse(core, start);
        } else if self.sheet.waits.keep_deselected && recovery.is_over(core, start) {
            recovery.measure(core, start);
        }
    }

    /// The protocol of a frame that starts at this time.
    pub(super) fn mode_at(&self, core: &Core, start: Time) -> Mode {
        if self.only_polls(core, start) { self.sheet.modes[0] } else { *self.mode() }
    }

    /// Whether the chip is powering up, and has yet to load its configuration.
    fn only_polls(&self, core: &Core, at: Time) -> bool {
        self.sheet.power_up_polling.is_some()
            && at < self.power.ready_at
            && !self.power.recovery.is_over(core, at)
    }

    /// Until it is loaded, a configuration cannot turn HOLD# off.
    pub(super) fn judge_early_poll(&self, core: &mut Core, end: &End) {
        if end.not_high & 0x08 == 0 || !self.only_polls(core, self.frame.start) {
            return;
        }
        let is_off = self.data_only() == Some(true)
            || self.sheet.vendor.io3(&self.state.registers) == Some(Io3::Nothing);
        if let (Some(command), Some(polls)) = (self.command(), self.sheet.power_up_polling)
            && is_off
            && self.sheet.ac.hold.is_some()
        {
            let (name, symbol, source) =
                (command.name, self.sheet.waits.power_up.symbol, polls.source);
            core.report.raise(self.frame.start, Rule::NotReady, || {
                format!("DQ3 is not high during {name}; until {symbol} is over it is HOLD#, whatever the configuration says ({source})")
            });
        }
    }

    /// Whether a write runs that RESET# cannot interrupt.
    fn ignores_reset_pin(&self, now: Time) -> Option<bool> {
        let job = self.operations.running();
        match job.filter(|job| self.sheet.commands[job.work.row].on_reset.bars_pin) {
            Some(job) => self.operations.is_busy(now).filter(|_| job.certain),
            None => Some(false),
        }
    }

    /// Ends the jobs, and returns the registers as they are if the chip ignores a reset.
    fn unreset(&mut self, core: &mut Core, now: Time) -> Registers {
        self.interrupt(core, now, None);
        self.operations.forget();
        self.state.registers.clone()
    }

    /// Whether QE is set, and whether the opcodes take four lanes.
    pub(super) fn quad_modes(&self) -> [Option<bool>; 2] {
        let enabled = self.sheet.quad_enable.and_then(|bit| self.state.registers.bit(bit));
        [enabled, Some(self.mode().protocol.width().lanes == 4)]
    }

    /// Starts the wait that a change of those from `before` needs.
    pub(super) fn wait_for_quad_switch(&mut self, now: Time, before: [Option<bool>; 2]) {
        let Some(limits) = self.sheet.quad_switch else { return };
        for (before, after) in before.into_iter().zip(self.quad_modes()) {
            if let Some((_, on)) = before.zip(after).filter(|(before, after)| before != after) {
                let cause =
                    if on { "entering quad or QPI mode" } else { "leaving quad or QPI mode" };
                self.power.recover(now, limits[usize::from(on)], cause, Time::MAX);
            }
        }
    }

    pub(super) fn sleep(&mut self, now: Time) {
        self.power.asleep = true;
        self.power.recover(now, self.sheet.waits.sleep, "the power-down command", Time::MAX);
    }

    pub(super) fn wake(&mut self, core: &Core, now: Time) {
        if std::mem::take(&mut self.power.asleep) {
            let limit = self.sheet.waits.wake[usize::from(!core.report.transfer.read.is_empty())];
            self.power.recover(now, limit, WAKE_COMMAND, Time::MAX);
        }
    }

    pub(super) fn reset_by_command(&mut self, core: &mut Core, now: Time) {
        let (idle, before) = (self.sheet.waits.reset, self.state.registers.clone());
        let limit = self.reset(core, now, idle);
        self.state.registers.keep(&before);
        self.power.recover(now, limit, RESET_COMMAND, now + idle.time);
    }

    /// Resets the chip, and returns its recovery time, which is `idle` if nothing was going on.
    fn reset(&mut self, core: &mut Core, now: Time, idle: Limit) -> Limit {
        let asleep = self.sheet.waits.reset_asleep.filter(|_| self.power.asleep);
        let limit = longer(longer(idle, asleep), self.interrupt(core, now, Some(idle)));
        self.restart(false);
        self.drive_error_pin(core, now);
        limit
    }

    /// Stops every job: for a power cut, or for a reset whose shortest recovery is given. Returns the
    /// longest recovery that one of them needs.
    fn interrupt(&mut self, core: &mut Core, now: Time, reset: Option<Limit>) -> Option<Limit> {
        let (sheet, mut longest) = (self.sheet.clone(), None);
        for Interrupted { job, ending, suspended, unfinished } in self.operations.interrupt(now) {
            if job.work.refused.is_some() {
                continue;
            }
            let command = &sheet.commands[job.work.row];
            let completes = reset.is_some() && command.on_reset.completes;
            let takes_whole = command.on_reset.takes_whole
                || suspended && self.suspension(&job.work).is_some_and(|it| it.reset_takes_whole);
            let whole = reset.zip(command.takes).filter(|_| completes || takes_whole).map(
                |(idle, takes)| {
                    Limit::new(takes.symbol, takes.time.at(core.config.corner), idle.source)
                },
            );
            self.conclude(core, &job.work, if completes { job.ending() } else { ending });
            if command.on_reset.scrambles && reset.is_none() {
                self.scramble(core, &job.work.request.target, ending);
            }
            if !unfinished {
                continue;
            }
            if let Some(recovery) = whole.or(command.on_reset.recovery) {
                longest = Some(longer(recovery, longest));
            }
            let stays_torn = whole.is_none() || command.on_reset.takes_whole;
            if let Some(power_up) = command.on_reset.power_up.filter(|_| stays_torn) {
                self.power.after_cut = Some(longer(power_up, self.power.after_cut));
            }
        }
        self.note_busy_bank();
        longest
    }

    /// Gives the stored bits of a cut write's registers any value, which a listener cannot know.
    fn scramble(&mut self, core: &mut Core, target: &Target, ending: Ending) {
        let Target::Registers(indices, _) = target else { return };
        let registers = &mut self.state.registers;
        for index in indices.clone() {
            let field = Field::new("", index, registers.layout[index].stored);
            registers.store(field, (ending != Ending::Unknown).then(|| core.garbage.byte()));
        }
    }

    /// Returns all volatile state to that of power-up.
    pub(super) fn restart(&mut self, power_up: bool) {
        self.state.registers.reload();
        self.sheet.vendor.reset(&mut self.state.registers, power_up);
        (self.previous, self.power.asleep) = (None, false);
        self.boot();
    }
}
