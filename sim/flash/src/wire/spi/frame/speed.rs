//! Holds a frame's clock to the limits of its command.

use super::{Context, Frame};
use crate::mech::Reporter;
use crate::wire::spi::{Ac, Clock, Format, Reach};

impl Frame {
    /// Takes `cx` apart, so that the callers can keep it in registers.
    #[inline(always)]
    pub fn judge_clock<C>(&mut self, cx: &mut Context<C>) {
        self.judge_intervals(&mut cx.core.report, cx.ac, cx.inputs.ambiguous);
    }

    #[cold]
    #[inline(never)]
    fn judge_intervals(&mut self, report: &mut Reporter, ac: &Ac, ambiguous: bool) {
        let (clock, reach) = self.clock_limits(ac, ambiguous);
        self.garbled |= !self.watch.judge(report, clock, reach, self.format.dummy);
        if let Some(alignment) = self.format.unaligned.filter(|_| !ambiguous) {
            self.watch.judge_unaligned(report, alignment);
        }
    }

    /// Notes the clock's margins, once the frame is over.
    pub fn measure_clock<C>(&self, cx: &mut Context<C>) {
        let (clock, reach) = self.clock_limits(cx.ac, cx.inputs.ambiguous);
        self.watch.measure(&mut cx.core.report.slack, clock, reach, self.format.dummy);
    }

    fn clock_limits<'a>(&'a self, ac: &'a Ac, ambiguous: bool) -> (&'a Clock, Reach) {
        let Format { clock, reach, guessed, .. } = &self.format;
        match (ambiguous, guessed) {
            (true, _) => (&ac.clock, Reach::ANY),
            (false, true) => (clock, Reach::ANY),
            (false, false) => (clock, *reach),
        }
    }
}
