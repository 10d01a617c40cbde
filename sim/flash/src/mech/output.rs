//! The timeline of a device's outputs.

use super::track::Track;
use super::{Garbage, Span};
use crate::{Bus, Config, Corner, GuardBand, Level, Outputs, Time};

/// When data appears after the clock edge that launches it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Launch {
    /// The lines are driven, and the old data may change.
    pub on: Time,
    /// The old data turns to garbage: then, or sooner by the guard band.
    pub invalid: Time,
    /// The corner's clock-to-output delay, at which a strobe moves.
    pub delay: Time,
    /// The new data is good.
    pub valid: Time,
}

impl Launch {
    /// Data that is garbage from `on` until `valid`, and for the guard band around that.
    pub fn new(config: &Config, on: Time, delay: Time, valid: Time) -> Self {
        if config.zero_delay {
            return Self::default();
        }
        let GuardBand { setup, hold } = config.guard_band;
        Self { on, invalid: on - hold, delay, valid: valid + setup }
    }

    /// Without a strobe, data is garbage for up to 1 ns before it is valid, but never before the
    /// datasheet's hold time.
    pub fn plain(config: &Config, hold: Time, valid: Time) -> Self {
        let delay = config.corner.between(hold, valid);
        Self::new(config, (delay - Time::ns(1)).max(hold).min(delay), delay, delay)
    }

    /// With a strobe, data is garbage from `before` ahead of the strobe's edge until `after` it.
    pub fn strobed(config: &Config, min: Time, max: Time, before: Time, after: Time) -> Self {
        let delay = config.corner.between(min, max);
        Self::new(config, delay - before, delay, delay + after)
    }
}

/// An output of one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pin {
    /// DQS or RWDS.
    Strobe,
    /// ERR# or INT#.
    Interrupt,
    /// RSTO#.
    ResetOut,
}

/// The changes of all outputs.
///
/// Scheduling a change withdraws all changes of the same output from that time on. A listening
/// device schedules like any other, so that contention is judged, but nothing comes out.
#[derive(Clone)]
pub(crate) struct OutputQueue {
    dq: Track<Bus>,
    /// By [`Pin`].
    lines: [Track<Level>; 3],
    /// When the first change of a pin other than the strobe is due. Those are rare.
    next_rare: Time,
    /// The time of the last change handed out.
    popped: Time,
    /// The data lines that are driven, as of the last input.
    driven: Track<u8>,
    /// The hold guard, and the widest that would have had its full effect so far.
    hold_guard: Time,
    pub guard_reach: Time,
    garbage: Garbage,
    corner: Corner,
    zero_delay: bool,
    listen: bool,
}

impl OutputQueue {
    pub fn new(config: &Config) -> Self {
        Self {
            dq: Track::new(Bus::FLOATING),
            lines: [Level::Floating; 3].map(Track::new),
            next_rare: Time::MAX,
            popped: Time::ZERO,
            driven: Track::new(0),
            hold_guard: if config.zero_delay || config.listen {
                Time::ZERO
            } else {
                config.guard_band.hold
            },
            guard_reach: Time::MAX,
            garbage: Garbage::new(config.seed, "outputs"),
            corner: config.corner,
            zero_delay: config.zero_delay,
            listen: config.listen,
        }
    }

    /// The corner's delay out of a datasheet's range, or none in zero-delay mode.
    #[inline]
    pub fn delay(&self, min: Time, max: Time) -> Time {
        if self.zero_delay { Time::ZERO } else { self.corner.between(min, max) }
    }

    /// Launches `value` on the data lines in `lanes` from the clock edge at `edge`.
    #[inline(always)]
    pub fn data(&mut self, edge: Time, launch: Launch, value: u8, lanes: u8) {
        let (invalid, valid) = (edge + launch.invalid, edge + launch.valid);
        self.driven.change(edge + launch.on, lanes);
        if self.listen {
            return;
        }
        self.dq.withdraw(invalid.min(valid));
        if invalid < valid {
            self.push_garbage(invalid, lanes);
        }
        self.dq.push(valid, Bus::driven(value, lanes));
    }

    /// Whether [`spoil_ahead`](Self::spoil_ahead) has anything to do.
    #[inline(always)]
    pub fn has_hold_guard(&self) -> bool {
        self.hold_guard != Time::ZERO
    }

    /// Applies a hold guard that begins before the edge which launches the next beat. The clock has
    /// risen at `edge`, and is taken to fall after `high`: hosts pause it when it is low.
    #[cold]
    pub fn spoil_ahead(&mut self, edge: Time, high: Time, launch: Launch, lanes: u8) {
        self.guard_reach = self.guard_reach.min(high + launch.on);
        if self.hold_guard > launch.on {
            let at = edge + (high + launch.on - self.hold_guard);
            self.dq.withdraw(at);
            self.push_garbage(at, lanes);
        }
    }

    /// Drives the data lines in `lanes` with an unknown value from `at` on.
    pub fn invalid(&mut self, at: Time, lanes: u8) {
        self.driven.change(at, lanes);
        if !self.listen {
            self.dq.withdraw(at);
            self.push_garbage(at, lanes);
        }
    }

    #[inline(always)]
    fn push_garbage(&mut self, at: Time, lanes: u8) {
        self.dq.push(at, Bus { unknown: lanes, ..Bus::driven(self.garbage.byte(), lanes) });
    }

    /// Puts `pin` at `level` from `at` on.
    #[inline(always)]
    pub fn line(&mut self, at: Time, pin: Pin, level: Level) {
        if !self.listen {
            self.lines[pin as usize].change(at, level);
            if pin != Pin::Strobe {
                self.find_rare();
            }
        }
    }

    /// Lets go of the data lines.
    pub fn release_data(&mut self, at: Time) {
        self.driven.change(at, 0);
        self.dq.change(at, Bus::FLOATING);
    }

    /// Lets go of the data lines and the strobe.
    pub fn release(&mut self, at: Time) {
        self.release_data(at);
        self.line(at, Pin::Strobe, Level::Floating);
    }

    /// Lets go of every output, as when power fails.
    pub fn release_all(&mut self, at: Time) {
        self.release(at);
        self.line(at, Pin::Interrupt, Level::Floating);
        self.line(at, Pin::ResetOut, Level::Floating);
    }

    /// Whether [`spans`](Self::spans) has anything to tell.
    #[inline]
    pub fn may_overlap(&self, to: Time, host: u8) -> bool {
        self.driven.present & host != 0 || self.driven.next <= to
    }

    /// Moves on from `from` to `to`, during which the host drove `host`, and cuts that time wherever
    /// the device turns a data line on or off.
    pub fn spans(&mut self, mut from: Time, to: Time, host: u8, mut each: impl FnMut(Span)) {
        loop {
            let turn = self.driven.next;
            each(Span { from, to: turn.clamp(from, to), flash: self.driven.present, host });
            if turn > to || turn == Time::MAX {
                return;
            }
            self.driven.advance(turn);
            from = from.max(turn);
        }
    }

    #[inline]
    pub fn next(&self) -> Option<Time> {
        let next = self.dq.next.min(self.lines[Pin::Strobe as usize].next).min(self.next_rare);
        (next != Time::MAX).then(|| next.max(self.popped))
    }

    pub fn pop(&mut self) -> Option<(Time, Outputs)> {
        let time = self.next()?;
        self.advance(time);
        Some((time, self.present()))
    }

    /// Pops the changes up to `end` that move the data lines alone, and then one other.
    #[inline(always)]
    pub fn pop_until(&mut self, end: Time, mut each: impl FnMut(Time)) -> Outputs {
        let other = self.lines[Pin::Strobe as usize].next.min(self.next_rare);
        loop {
            let time = self.dq.next.min(other).max(self.popped);
            if time > end || time == Time::MAX {
                return self.present();
            }
            each(time);
            if time >= other {
                self.advance(time);
                return self.present();
            }
            self.popped = time;
            self.dq.advance(time);
        }
    }

    #[inline(always)]
    fn advance(&mut self, now: Time) {
        self.popped = now;
        self.dq.advance(now);
        self.lines[Pin::Strobe as usize].advance(now);
        if self.next_rare <= now {
            self.advance_rare(now);
        }
    }

    #[inline(always)]
    fn present(&self) -> Outputs {
        let [dqs, int_n, rsto_n] = self.lines.each_ref().map(|line| line.present);
        Outputs { dq: self.dq.present, dqs, int_n, rsto_n }
    }

    #[cold]
    fn advance_rare(&mut self, now: Time) {
        self.lines[1..].iter_mut().for_each(|line| line.advance(now));
        self.find_rare();
    }

    fn find_rare(&mut self) {
        let [_, interrupt, reset_out] = &self.lines;
        self.next_rare = interrupt.next.min(reset_out.next);
    }
}
