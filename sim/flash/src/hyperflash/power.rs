//! Power-up, hardware reset and deep power-down (sections 10.6 and 10.8.2).

use super::commands::{Cycle, RESET_CYCLE, SLEEP_CYCLES};
use super::times::Times;
use crate::mech::{Bits, Limit, Pin};
use crate::model::Core;
use crate::wire::Recovery;
use crate::wire::hyperbus::Transaction;
use crate::{Level, Rule, Start, Time};

/// The supply and RESET#.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Supply {
    pub on: bool,
    pub in_reset: bool,
}

/// A return to the power-on state of all that is volatile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reset {
    /// As by power-up, which the interrupt status tells.
    Cold,
    Warm,
}

#[derive(Clone, Copy, Default)]
enum Sleep {
    #[default]
    Awake,
    /// The command came at this time.
    Asleep(Time),
    /// Woken by a bare pulse of chip select, by F0h, or by the first `cycles` of the entry command.
    Waking { cycles: usize },
    /// Woken by a transfer from a host that does not seem to know that the chip slept.
    WokenByAccident,
}

/// Why the transfer under way is ignored.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Refusal {
    InReset,
    Early,
    Asleep,
}

#[derive(Default)]
pub(crate) struct Power {
    /// `None` before the first input.
    pub(super) supply: Option<Supply>,
    /// When the supply last went off and RESET# last fell, where that was seen.
    off_at: Option<Time>,
    reset_at: Option<Time>,
    /// When RSTO# is released.
    started_at: Time,
    recovery: Recovery,
    sleep: Sleep,
    refusal: Option<Refusal>,
}

impl Power {
    fn refusal_at(&self, now: Time) -> Option<Refusal> {
        let early = self.recovery.end().is_some_and(|end| now < end);
        match self.sleep {
            _ if self.supply.is_some_and(|supply| supply.in_reset) => Some(Refusal::InReset),
            Sleep::Asleep(_) => Some(Refusal::Asleep),
            Sleep::WokenByAccident if early => Some(Refusal::Asleep),
            _ => early.then_some(Refusal::Early),
        }
    }

    pub fn heeds_pins(&self, now: Time) -> bool {
        self.refusal_at(now).is_none()
    }

    /// Chip select has fallen. Returns whether the chip takes the transfer.
    pub fn select(&mut self, core: &mut Core, now: Time) -> bool {
        if self.recovery.is_assumed(core) {
            self.recovery.allows(core, now);
        }
        self.refusal = self.refusal_at(now + core.config.resolution);
        if self.refusal.is_none() {
            self.recovery.measure(core, now);
            (self.sleep, self.recovery) = (Sleep::Awake, Recovery::default());
        }
        self.refusal.is_none()
    }

    pub fn ignores_transfer(&self) -> bool {
        self.refusal.is_some()
    }

    pub fn fall_asleep(&mut self, now: Time) {
        self.sleep = Sleep::Asleep(now);
    }

    /// Follows the supply and RESET#. `por_time` is the power-on reset timer.
    pub(super) fn change_supply(
        &mut self,
        core: &mut Core,
        now: Time,
        supply: Supply,
        times: &Times,
        por_time: Bits<u16>,
    ) -> Option<Reset> {
        let before = self.supply.replace(supply);
        let was_on = before.map_or(core.config.start != Start::PowerUp, |before| before.on);
        let was_in_reset = before.is_some_and(|before| before.on && before.in_reset);
        if !supply.on {
            if was_on {
                self.off_at = before.map(|_| now);
                core.out.release_all(now);
            }
            return was_on.then_some(Reset::Cold);
        }
        if !was_on {
            self.power_up(core, now, times, por_time);
        }
        if supply.in_reset && !was_in_reset {
            self.reset_at = before.filter(|before| before.on).map(|_| now);
            Some(self.enter_reset(core, now, times))
        } else if was_in_reset && !supply.in_reset {
            self.leave_reset(core, now, times)
        } else {
            None
        }
    }

    fn power_up(&mut self, core: &mut Core, now: Time, times: &Times, por_time: Bits<u16>) {
        if let Some(off) = self.off_at {
            let what = "the supply is off for";
            core.report.at_least(now, Rule::ResetPulse, what, now - off, &times.power_off);
        }
        // Section 10.6.1: the register's value and one more tick, so FFFFh adds nothing.
        let ticks = por_time.field(0xFFFF).map_or(0, |value| value.wrapping_add(1));
        let tick = core.config.corner.between(times.por_tick_min, times.por_tick_max);
        let mut limit = times.power_up;
        if ticks > 0 {
            let time = limit.time + tick * ticks.into();
            limit = Limit::new("tVCS with the POR timer", time, "IS26KL/KS, Table 47");
        }
        (self.sleep, self.recovery) = (Sleep::Awake, Recovery::default());
        self.recovery.start(now, limit, "power-up");
        self.started_at = now + limit.time;
        core.out.line(now, Pin::ResetOut, Level::Low);
        core.out.line(self.started_at, Pin::ResetOut, Level::Floating);
    }

    fn enter_reset(&mut self, core: &Core, now: Time, times: &Times) -> Reset {
        // Section 10.8.2: a reset within tDPDIN aborts the entry, so there is nothing to wake from.
        let asleep = matches!(
            std::mem::take(&mut self.sleep),
            Sleep::Asleep(since) if !core.report.too_short(now - since, times.sleep.time)
        );
        if let Some(fell) = self.reset_at {
            let limit = if asleep { times.wake } else { times.reset_fall_to_select };
            self.recovery.start(fell, limit, "RESET# fell");
        }
        if asleep || now < self.started_at { Reset::Cold } else { Reset::Warm }
    }

    fn leave_reset(&mut self, core: &mut Core, now: Time, times: &Times) -> Option<Reset> {
        let Power { reset_at, started_at, .. } = *self;
        if let Some(fell) = reset_at {
            let what = "RESET# is low for";
            core.report.at_least(now, Rule::ResetPulse, what, now - fell, &times.reset_pulse);
        }
        // Table 48, note 3: a reset that outlasts power-up counts from the end of that.
        let outlasts = started_at > reset_at.unwrap_or(Time::ZERO) && now > started_at;
        if outlasts {
            let event = "power-up ended with RESET# low";
            self.recovery.start(started_at, times.reset_fall_to_select, event);
        }
        self.recovery.start(now, times.reset_rise_to_select, "RESET# rose");
        outlasts.then_some(Reset::Warm)
    }

    /// Raises the rule that the ignored transfer breaks.
    pub fn report_ignored(&self, core: &mut Core, times: &Times) {
        let start = core.report.transfer.start;
        match self.refusal {
            Some(Refusal::InReset) => core.report.raise(start, Rule::NotReady, || {
                "the transfer begins while RESET# is low (IS26KL/KS, section 10.6.3)".into()
            }),
            Some(Refusal::Asleep) => core.report.raise(start, Rule::PowerDown, || {
                let Limit { time, symbol, source } = times.wake;
                format!(
                    "the part is in deep power-down and ignores the transfer; pulse CS# or RESET#, \
                     then wait for {symbol}, {time} ({source})"
                )
            }),
            _ => {
                self.recovery.refuse(core, start);
            }
        }
    }

    /// Chip select rises on an ignored transfer, which may yet end deep power-down.
    pub fn close_ignored(
        &mut self,
        core: &mut Core,
        now: Time,
        transaction: Transaction,
        times: &Times,
    ) -> Option<Reset> {
        let transfer = &core.report.transfer;
        let is = |cycle: &Cycle| match (transaction, &transfer.write[..]) {
            (Transaction::Write { address }, &[_, code]) => cycle.matches(address, code.into()),
            _ => false,
        };
        let is_cycle = |index: usize| SLEEP_CYCLES.get(index).is_some_and(is);
        let woken = match self.sleep {
            Sleep::Asleep(since) => {
                let slept = transfer.start - since;
                core.report.slack.at_least(transfer.start, Rule::PowerDown, slept, &times.sleep);
                let awake_too_soon = core.report.too_short(slept, times.sleep.time);
                if awake_too_soon && !core.report.assumes(times.sleep.symbol) {
                    let what = "the part is entering deep power-down: chip select falls after";
                    let (start, limit) = (transfer.start, &times.sleep);
                    core.report.at_least(start, Rule::PowerDown, what, start - since, limit);
                    return None;
                }
                match transaction {
                    Transaction::Short { .. } => Some(Sleep::Waking { cycles: SLEEP_CYCLES.len() }),
                    // A modelling choice: few controllers can pulse CS# alone, and F0h loses nothing.
                    _ if is(&RESET_CYCLE) => Some(Sleep::Waking { cycles: SLEEP_CYCLES.len() }),
                    _ if is_cycle(0) => Some(Sleep::Waking { cycles: 1 }),
                    _ => Some(Sleep::WokenByAccident),
                }
            }
            Sleep::Waking { cycles } if is_cycle(cycles) => {
                Some(Sleep::Waking { cycles: cycles + 1 })
            }
            Sleep::WokenByAccident if is_cycle(0) => Some(Sleep::Waking { cycles: 1 }),
            _ => None,
        };
        // Chip select alone may be low while the chip starts, if it rises in time.
        let outlasts = self.recovery.end().is_some_and(|end| now > end + core.config.resolution);
        let harmless = transfer.clocks == 0 && !(outlasts && self.refusal == Some(Refusal::Early));
        if matches!(woken, Some(Sleep::Waking { .. })) {
            core.report.transfer.name = "Exit Deep Power-Down";
            core.report.transfer.accepted = true;
        } else if !harmless {
            self.report_ignored(core, times);
        }
        self.sleep = woken?;
        self.recovery.start(now, times.wake, "the wake-up from deep power-down");
        Some(Reset::Cold)
    }
}
