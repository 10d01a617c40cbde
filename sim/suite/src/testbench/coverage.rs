//! Hits the plan's bins from the beats that came back right, whatever a test meant to do.

use xspi_bus::{Completion, Stalls};

use super::Testbench;
use super::scoreboard::RightBeat;
use crate::{Design, plan};

impl<D: Design> Testbench<D> {
    /// Call it before the scoreboard takes the beat.
    pub(super) fn sample_beat(&self, done: &Completion, beat: RightBeat) {
        if self.scoreboard.is_booting {
            return;
        }
        let (request, last) = (&done.request, self.scoreboard.last());
        let end = |beat: RightBeat| beat.offset + u64::from(beat.size);
        let follows = last.is_some_and(|last| end(last) == beat.offset);
        if request.address == self.layout.base + beat.offset {
            self.sample_request(done, last, follows);
        }
        if last.is_none() && beat.offset == 0 {
            self.cover(plan::BOOT, plan::AFTER_SETUP);
        }
        let address = self.layout.start + beat.offset;
        for boundary in self.layout.boundaries() {
            if follows && address.is_multiple_of(boundary.every) {
                self.cover(plan::BOUNDARIES, boundary.name);
            }
        }
        if end(beat) == self.layout.size {
            self.cover(plan::BOUNDARIES, self.layout.end());
        }
        if let Some(bit) = last.map(|it| it.offset ^ beat.offset).filter(|it| it.is_power_of_two())
        {
            self.cover(plan::BOUNDARIES, &plan::address_bit_bin(bit.ilog2()));
        }
    }

    fn sample_request(&self, done: &Completion, last: Option<RightBeat>, follows: bool) {
        let request = &done.request;
        let gap = last.zip(done.started).map(|(last, started)| started.saturating_sub(last.clock));
        if request.beats > 1 {
            self.cover(plan::BURSTS, &plan::burst_bin(request.size, request.beats, request.wraps));
        } else {
            let order = if follows { plan::SEQUENTIAL } else { plan::RANDOM };
            self.cover(plan::READS, &plan::read_bin(request.size, order));
        }
        if gap.is_some_and(|gap| gap <= 1) {
            self.cover(plan::READS, &plan::read_bin(request.size, plan::BACK_TO_BACK));
        }
        if follows && gap.is_some_and(|gap| gap >= plan::LONG_PAUSE) {
            self.cover(plan::STALLS, plan::PAUSED_SEQUENCE);
        }
        match self.stalls {
            Stalls::LIGHT => self.cover(plan::STALLS, plan::LIGHT_STALLS),
            Stalls::HEAVY => self.cover(plan::STALLS, plan::HEAVY_STALLS),
            _ => {}
        }
        self.cover(plan::CORNERS, &plan::corner_bin(self.corner, self.flight));
    }
}
