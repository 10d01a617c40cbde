//! Measures the time that the data lines rest when they change hands.

use super::{Limit, SlackLog, Span};
use crate::margin::signed;
use crate::{Bound, Rule, Time};

/// Stands among the symbols for the time from the host letting go until the flash drives.
const RELEASE: &str = "bus release";

/// The last turns of host and flash.
#[derive(Clone, Default)]
pub(crate) struct Handover {
    /// The lines that the flash drives, and those that it has driven in its last answer.
    flash: u8,
    answered: u8,
    /// When the host let go of each line in this transfer.
    released: [Option<Time>; 8],
    /// The lines on which the flash has begun under the host's drive, and when.
    overlap: Option<(u8, Time)>,
    /// When chip select rose on the answer, and how long the flash may then drive.
    deselected: Option<(Time, Limit)>,
    /// The same of the last transfer, until the next begins.
    idle: Option<(Time, Limit)>,
    /// When the host drove a line of the answer with chip select still low.
    retaken: Option<Time>,
}

impl Handover {
    /// A transfer begins.
    pub fn select(&mut self) {
        (self.released, self.overlap, self.idle) = ([None; 8], None, None);
    }

    /// Takes the next span of the flash's drive.
    pub fn follow(&mut self, log: &mut SlackLog, span: Span, source: &'static str) {
        let begun = span.flash & !std::mem::replace(&mut self.flash, span.flash);
        if begun == 0 {
            return;
        }
        // A bit that the last clock edge launches may appear after chip select has risen.
        if std::mem::replace(&mut self.deselected, self.idle).is_some() {
            self.answered = 0;
        }
        self.answered |= begun;
        let released = (0..8).filter(|line| begun >> line & 1 != 0).map(|line| self.released[line]);
        if begun & span.host != 0 {
            self.overlap = Some((begun & span.host, span.from));
        } else if let Some(last) = released.max().flatten() {
            note_release(log, span.from, signed(span.from - last), source);
        }
    }

    /// The lines that the host drives change from `old` to `new`.
    pub fn host_turns(
        &mut self,
        log: &mut SlackLog,
        now: Time,
        [old, new]: [u8; 2],
        source: &'static str,
    ) {
        for line in (0..8).filter(|line| (old & !new) >> line & 1 != 0) {
            self.released[line] = Some(now);
        }
        if let Some((_, since)) = self.overlap.take_if(|(lines, _)| *lines & new == 0) {
            note_release(log, since, -signed(now - since), source);
        }
        if new & !old & self.answered != 0 {
            match self.deselected {
                Some((since, limit)) => self.note_wait(log, now, now - since, &limit),
                None => self.retaken = Some(now),
            }
        }
    }

    /// Chip select rises, and the flash may drive for `disable` yet.
    pub fn deselect(&mut self, log: &mut SlackLog, now: Time, disable: Limit) {
        if self.retaken.take() == Some(now) {
            self.note_wait(log, now, Time::ZERO, &disable);
        }
        self.idle = Some((now, disable));
        self.deselected = self.deselected.or(self.idle);
    }

    /// A reset or a power cut ends the answer at once.
    pub fn abandon(&mut self) {
        (self.answered, self.overlap) = (0, None);
    }

    fn note_wait(&mut self, log: &mut SlackLog, now: Time, waited: Time, disable: &Limit) {
        self.answered = 0;
        log.at_least(now, Rule::Contention, waited, disable);
    }
}

fn note_release(log: &mut SlackLog, now: Time, rest_ps: i64, source: &'static str) {
    log.note(now, Rule::Contention, Bound::Min, rest_ps, &Limit::new(RELEASE, Time::ZERO, source));
}
