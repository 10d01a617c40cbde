//! JESD252's reset: four chip-select pulses with no clock, and 0, 1, 0, 1 on DQ0.

use super::InBand;
use super::inputs::Inputs;
use crate::mech::{Limit, Reporter};
use crate::{Level, Rule, Time};

/// Follows the pulses.
#[derive(Clone, Default)]
pub(super) struct Pulses {
    count: u8,
    last_end: Time,
    /// The first limit broken. It counts only once the pattern shows that a reset was meant.
    fault: Option<(Rule, &'static str, Time, Limit)>,
    /// The shortest of each time that the pattern's limits bound.
    shortest: [Time; 4],
}

impl Pulses {
    /// A frame with clocks breaks the pattern.
    #[inline]
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Takes a pulse from `start` to `now`. Returns whether it completes a valid reset.
    pub fn pulse(
        &mut self,
        report: &mut Reporter,
        limits: &InBand,
        inputs: &Inputs,
        start: Time,
        now: Time,
    ) -> bool {
        let level = inputs.bus.line(0);
        let expected = level == Level::from(self.count % 2 == 1);
        self.count = if expected { self.count + 1 } else { u8::from(level == Level::Low) };
        let (moved, last_end) = (inputs.moved(0), std::mem::replace(&mut self.last_end, now));
        let checks = [
            (Rule::ResetPulse, "in-band reset: chip select is low for", now - start, limits.low),
            (Rule::DataSetup, "in-band reset: DQ0 is set up for", now - moved, limits.data.setup),
            (Rule::CsHigh, "in-band reset: chip select is high for", start - last_end, limits.high),
            (Rule::DataHold, "in-band reset: DQ0 is held for", moved - last_end, limits.data.hold),
        ];
        let (earlier, applicable) = if self.count > 1 { (self.fault, 4) } else { (None, 2) };
        if self.count <= 1 {
            self.shortest = [Time::MAX; 4];
        }
        for (shortest, check) in self.shortest.iter_mut().zip(&checks[..applicable]) {
            *shortest = check.2.min(*shortest);
        }
        let is_broken = |check: &(_, _, Time, Limit)| report.too_short(check.2, check.3.time);
        self.fault = earlier.or(checks.into_iter().take(applicable).find(is_broken));
        if self.count < 4 {
            return false;
        }
        self.count = 0;
        for (shortest, (rule, _, _, limit)) in self.shortest.into_iter().zip(checks) {
            report.slack.at_least(now, rule, shortest, &limit);
        }
        self.fault
            .is_none_or(|(rule, what, time, limit)| report.at_least(now, rule, what, time, &limit))
    }
}
