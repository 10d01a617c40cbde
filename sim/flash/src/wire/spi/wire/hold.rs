//! HOLD#.

use super::{IO3, Pause, Wire, context};
use crate::model::Core;
use crate::wire::spi::frame::Context;
use crate::wire::spi::{Chip, Io3};
use crate::{Level, Rule, Time};

impl<C: Chip> Wire<C> {
    /// The command is known. A listener that does not know DQ3's use takes it for HOLD# if it is
    /// high now and falls later.
    pub(super) fn allow_hold(&mut self) {
        self.roles = self.chip.roles();
        let high = self.inputs.bus.line(3) == Level::High;
        self.allow_pause(self.frame.format.hold && (self.may_pause() || high));
    }

    pub(super) fn allow_pause(&mut self, allowed: bool) {
        self.pause = if allowed { Pause::Possible } else { Pause::Impossible };
    }

    #[inline]
    pub(super) fn may_pause(&self) -> bool {
        self.pause != Pause::Impossible
    }

    /// Judges HOLD# against a rising clock edge. Returns whether the edge is to be ignored.
    pub(super) fn pause_edge(&mut self, core: &mut Core, now: Time) -> bool {
        let held = self.pause == Pause::Held;
        if self.roles.io3 != Io3::Hold {
            if held && core.config.listen {
                // It is only a guess that DQ3 is HOLD#, and the chip may have taken this clock.
                self.inputs.ambiguous = true;
                self.frame.garbled = true;
            }
            return held;
        }
        self.judge_io3(core, now, "HOLD# (DQ3)");
        let moved = self.inputs.moved(3);
        if let Some(hold) = self.ac.hold.as_ref().filter(|_| moved > self.frame.start) {
            let window = if held { &hold.fall } else { &hold.rise };
            let what = "before a rising clock edge, HOLD# is set up for";
            core.report.at_least(now, Rule::DataSetup, what, now - moved, &window.setup);
        }
        held
    }

    /// HOLD# takes and loses effect only while the clock is low.
    pub(super) fn follow_hold(&mut self, core: &mut Core, now: Time) {
        let low = self.inputs.low() & IO3 != 0;
        let pause = if low { Pause::Held } else { Pause::Possible };
        let Some(hold) = self.ac.hold.as_ref().filter(|_| pause != self.pause && !self.clock_high)
        else {
            return;
        };
        self.pause = pause;
        let longest = self.ac.hold_disable.filter(|_| low).unwrap_or(hold.output);
        let at = now + core.out.delay(self.ac.output_hold, longest);
        if low {
            self.frame.watch.pause();
            core.out.release_data(at);
        } else {
            self.frame.resume(context!(self, core, now), at);
        }
    }
}
