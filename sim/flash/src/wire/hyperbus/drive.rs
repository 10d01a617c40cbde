//! The answer to a read, launched on DQ and RWDS.

use super::burst::Burst;
use super::timing::{Ac, Meter};
use super::{ALL_LINES, Memory};
use crate::mech::{Launch, Pin};
use crate::model::Core;
use crate::{Config, Level, Time};

/// The output delays of a device's corner.
#[derive(Clone, Copy)]
pub(super) struct Delays {
    pub launch: Launch,
    /// From the phase-shifted clock to the strobe, on a part that has one.
    pub psc_to_strobe: Option<Time>,
}

impl Delays {
    pub fn new(ac: &Ac, config: &Config) -> Self {
        let Ac { output_min, output_max, skew, .. } = *ac;
        let at_corner =
            |min, max| if config.zero_delay { Time::ZERO } else { config.corner.between(min, max) };
        let psc_to_strobe = ac.psc_to_strobe.map(|max| at_corner(output_min, max));
        let mut launch = Launch::strobed(config, output_min, output_max, skew, skew);
        if psc_to_strobe.is_some() {
            // The strobe no longer marks the change of data, which tCKDI and tCKD then bound.
            let on = at_corner(Time::ZERO, ac.output_invalid).min(launch.delay);
            launch = Launch::new(config, on, launch.delay, launch.delay);
        }
        Self { launch, psc_to_strobe }
    }
}

/// Launches the words of one read.
pub(super) struct Driver {
    delays: Delays,
    /// The latency was too short for the clock.
    pub garbled: bool,
    /// The byte that the next falling edge launches.
    low_byte: Option<u8>,
    /// An uncorrectable error holds RWDS low for the rest of the transfer.
    strobe_held: bool,
    /// The level that RWDS takes on the like edge of the phase-shifted clock.
    strobe_due: Option<bool>,
    /// When the last few bytes were launched, newest first.
    launched: [Option<Time>; 4],
}

impl Driver {
    pub fn new(delays: Delays) -> Self {
        Self {
            delays,
            garbled: false,
            low_byte: None,
            strobe_held: false,
            strobe_due: None,
            launched: [None; 4],
        }
    }

    /// A clock edge after the latency.
    #[inline]
    pub fn edge(
        &mut self,
        core: &mut Core,
        memory: &mut impl Memory,
        burst: &mut Burst,
        meter: &Meter,
        now: Time,
        rising: bool,
    ) {
        let byte = if !rising {
            self.low_byte.take()
        } else if burst.stalls() {
            core.out.invalid(now + self.delays.launch.invalid, ALL_LINES);
            None
        } else {
            let answer = memory.word(core, now, burst.advance());
            let word = if self.garbled { core.garbage.word() } else { answer.word };
            let [high, low] = word.to_be_bytes();
            self.strobe_held |= answer.holds_strobe;
            self.low_byte = Some(low);
            Some(high)
        };
        let Some(byte) = byte else { return };
        core.out.data(now, self.delays.launch, byte, ALL_LINES);
        if core.out.has_hold_guard() && rising {
            core.out.spoil_ahead(now, meter.shortest_phase(), self.delays.launch, ALL_LINES);
        }
        if self.strobe_held {
            return;
        }
        core.report.transfer.read.push(byte);
        let [a, b, c, _] = self.launched;
        self.launched = [Some(now), a, b, c];
        if self.delays.psc_to_strobe.is_some() {
            self.strobe_due = Some(rising);
        } else {
            core.out.line(now + self.delays.launch.delay, Pin::Strobe, rising.into());
        }
    }

    /// An edge of the phase-shifted clock.
    pub fn psc_edge(&mut self, core: &mut Core, now: Time, rising: bool) {
        if let Some(delay) = self.delays.psc_to_strobe
            && self.strobe_due.take_if(|level| *level == rising).is_some()
        {
            core.out.line(now + delay, Pin::Strobe, Level::from(rising));
        }
    }

    /// The outputs turn off at `off`: the bytes not yet valid never reach the host.
    pub fn cut(&self, core: &mut Core, off: Time) {
        let valid = self.delays.launch.valid;
        let lost = self.launched.iter().flatten().filter(|&&edge| edge + valid >= off).count();
        let read = &mut core.report.transfer.read;
        read.truncate(read.len().saturating_sub(lost));
    }
}
