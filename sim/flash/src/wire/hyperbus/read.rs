//! A read, from its latency to its last word, whether the device drives or listens.

use super::burst::{Burst, Order};
use super::drive::{Delays, Driver};
use super::follow::Follower;
use super::timing::Meter;
use super::{ALL_LINES, Memory};
use crate::model::Core;
use crate::{Bus, Level, Pins, Rule, Time};

/// The latency count starts on the third command clock, so the first word belongs to the clock
/// this far past it, counting from 1 (IS26KL/KS, Tables 5 and 6).
const FIRST_WORD_CLOCK: u64 = 3;

/// How a memory answers a read.
pub(crate) struct ReadPlan {
    pub latency: u32,
    /// If not, `latency` is a guess.
    pub latency_known: bool,
    pub order: Order,
    /// The leading words whose address holds whatever the unknown settings are.
    pub certain: u64,
}

enum Role {
    Drive(Driver),
    Follow(Follower),
}

/// One read.
pub(super) struct Read {
    burst: Burst,
    latency: u32,
    latency_known: bool,
    /// The latency is over.
    pub started: bool,
    role: Role,
}

impl Read {
    pub fn new(core: &Core, plan: &ReadPlan, start: u32, last: u32, delays: Delays) -> Self {
        let role = if core.config.listen {
            Role::Follow(Follower::new(plan.certain))
        } else {
            Role::Drive(Driver::new(delays))
        };
        let ReadPlan { latency, latency_known, order, .. } = *plan;
        let burst = Burst::new(start, last, order, latency);
        Self { burst, latency, latency_known, started: false, role }
    }

    /// A clock edge. `before` holds the pins as they were up to it.
    #[inline]
    pub fn edge(
        &mut self,
        core: &mut Core,
        memory: &mut impl Memory,
        meter: &Meter,
        now: Time,
        rising: bool,
        before: &Pins,
    ) {
        if !self.started {
            if core.report.transfer.clocks != u64::from(self.latency) + FIRST_WORD_CLOCK {
                return;
            }
            if let Role::Follow(follower) = &mut self.role {
                // Without RWDS, the data must at least be steady by the next clock edge.
                let slow = meter.period() / 2 >= meter.ac.output_max + meter.ac.skew;
                follower.by_clock = before.dqs == Level::Floating && slow;
                if !follower.by_clock {
                    return;
                }
                // At a guessed latency the words are listed, but not believed.
                follower.trusted *= u64::from(self.latency_known);
                follower.guessed = !self.latency_known;
            }
            self.start(core, meter, now);
        }
        match &mut self.role {
            Role::Drive(driver) => {
                if meter.ac.psc_to_strobe.is_some() && !is_driven(before.psc) {
                    core.report.raise(now, Rule::Undriven, || {
                        "PSC has no level during a read, and this part makes RWDS from it \
                         (IS26KL/KS, section 1.1)"
                            .into()
                    });
                }
                driver.edge(core, memory, &mut self.burst, meter, now, rising);
            }
            Role::Follow(follower) if follower.by_clock => {
                follower.take(core, memory, &mut self.burst, before.dq);
                if !(rising && self.burst.stalls()) {
                    follower.launch(rising, now + meter.ac.output_max + core.config.resolution);
                }
            }
            Role::Follow(_) => {}
        }
    }

    fn start(&mut self, core: &mut Core, meter: &Meter, now: Time) {
        self.started = true;
        let in_time = meter.judge_latency(&mut core.report, now, self.latency);
        match &mut self.role {
            Role::Drive(driver) => driver.garbled = !in_time,
            Role::Follow(follower) => {
                follower.trusted *= u64::from(in_time);
                follower.garbled = !in_time;
                let delay = if follower.by_clock { meter.ac.output_max } else { Time::ZERO };
                core.out.invalid(now + delay, ALL_LINES);
            }
        }
    }

    /// An edge of the phase-shifted clock.
    #[inline]
    pub fn psc_edge(&mut self, core: &mut Core, now: Time, rising: bool) {
        if let Role::Drive(driver) = &mut self.role {
            driver.psc_edge(core, now, rising);
        }
    }

    /// Takes a recorded byte that was good before `now`, when the wires held `dq`.
    #[inline]
    pub fn catch_up(&mut self, core: &mut Core, memory: &mut impl Memory, now: Time, dq: Bus) {
        if let Role::Follow(follower) = &mut self.role
            && follower.is_due(now)
        {
            follower.take(core, memory, &mut self.burst, dq);
        }
    }

    /// An edge of a recorded RWDS, up to which the wires held `dq`.
    pub fn strobe_edge(
        &mut self,
        core: &mut Core,
        memory: &mut impl Memory,
        meter: &Meter,
        now: Time,
        rising: bool,
        dq: Bus,
    ) {
        if !self.started {
            // A late strobe can only make the count seem higher, which raises nothing false.
            let counted = core.report.transfer.clocks.saturating_sub(FIRST_WORD_CLOCK);
            if !rising || counted == 0 {
                return;
            }
            if !self.latency_known {
                self.latency = u32::try_from(counted).unwrap_or(u32::MAX);
                core.report.transfer.dummy = self.latency;
            }
            self.start(core, meter, now);
        }
        if let Role::Follow(follower) = &mut self.role
            && !follower.by_clock
        {
            let (skew, centred) = (meter.ac.skew, meter.ac.psc_to_strobe.is_some());
            let settling = (skew + core.config.resolution).min(meter.period() / 4).max(skew);
            follower.take(core, memory, &mut self.burst, dq);
            follower.launch(rising, if centred { now } else { now + settling });
        }
    }

    /// Chip select has risen with `dq` on the wires, and the outputs turn off at `off`.
    pub fn deselect(&mut self, core: &mut Core, memory: &mut impl Memory, off: Time, dq: Bus) {
        match &mut self.role {
            Role::Drive(driver) => driver.cut(core, off),
            Role::Follow(follower) => {
                follower.deselected = true;
                if follower.by_clock {
                    follower.take(core, memory, &mut self.burst, dq);
                }
                // From here on a pull resistor can pass for the strobe. Only the first word,
                // which the host surely waited for, is still believed.
                follower.trusted = follower.trusted.min(1);
            }
        }
    }
}

#[inline]
pub(super) fn is_driven(level: Level) -> bool {
    matches!(level, Level::Low | Level::High)
}
