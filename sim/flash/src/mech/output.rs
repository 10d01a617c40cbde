//! The timeline of a device's outputs.

use std::collections::VecDeque;

use super::Garbage;
use crate::{Bus, Config, Corner, Level, Outputs, Time};

/// When data appears after the clock edge that launches it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Launch {
    /// The old data turns to garbage.
    pub invalid: Time,
    /// The corner's clock-to-output delay, at which a strobe moves.
    pub delay: Time,
    /// The new data is good.
    pub valid: Time,
}

impl Launch {
    /// Without a strobe, data is garbage for up to 1 ns before it is valid, but never before the
    /// datasheet's hold time.
    pub fn plain(config: &Config, hold: Time, valid: Time) -> Self {
        if config.zero_delay {
            return Self::default();
        }
        let delay = config.corner.between(hold, valid);
        Self { invalid: (delay - Time::ns(1)).max(hold).min(delay), delay, valid: delay }
    }

    /// With a strobe, data is garbage from `before` ahead of the strobe's edge until `after` it.
    pub fn strobed(config: &Config, min: Time, max: Time, before: Time, after: Time) -> Self {
        if config.zero_delay {
            return Self::default();
        }
        let delay = config.corner.between(min, max);
        Self { invalid: delay - before, delay, valid: delay + after }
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

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Data(Bus),
    Line(Pin, Level),
}

impl Step {
    /// The line that it moves; none stands for the data bus.
    #[inline]
    fn pin(self) -> Option<Pin> {
        match self {
            Self::Data(_) => None,
            Self::Line(pin, _) => Some(pin),
        }
    }
}

/// Output changes in time order.
///
/// Scheduling a change withdraws all changes of the same output from that time on. A listening
/// device schedules like any other, so that contention is judged, but nothing comes out.
pub(crate) struct OutputQueue {
    steps: VecDeque<(Time, Step)>,
    /// The last change handed out.
    popped: (Time, Outputs),
    /// The data lines driven as of the last input, and the changes to that still ahead.
    driven: u8,
    turns: VecDeque<(Time, u8)>,
    garbage: Garbage,
    corner: Corner,
    zero_delay: bool,
    listen: bool,
    resolution: Time,
}

impl OutputQueue {
    pub fn new(config: &Config) -> Self {
        Self {
            steps: VecDeque::with_capacity(32),
            popped: (Time::ZERO, Outputs::RELEASED),
            driven: 0,
            turns: VecDeque::with_capacity(4),
            garbage: Garbage::new(config.seed, "outputs"),
            corner: config.corner,
            zero_delay: config.zero_delay,
            listen: config.listen,
            resolution: config.resolution,
        }
    }

    /// The corner's delay out of a datasheet's range, or none in zero-delay mode.
    #[inline]
    pub fn delay(&self, min: Time, max: Time) -> Time {
        if self.zero_delay { Time::ZERO } else { self.corner.between(min, max) }
    }

    /// Launches `value` on the data lines in `lanes` from the clock edge at `edge`.
    #[inline]
    pub fn data(&mut self, edge: Time, launch: Launch, value: u8, lanes: u8) {
        self.turn(edge + launch.invalid, lanes);
        if launch.invalid < launch.valid {
            let garbage = Bus { unknown: lanes, ..Bus::driven(self.garbage.byte(), lanes) };
            self.schedule(edge + launch.invalid, Step::Data(garbage));
        }
        self.schedule(edge + launch.valid, Step::Data(Bus::driven(value, lanes)));
    }

    /// Drives the data lines in `lanes` with an unknown value from `at` on.
    pub fn invalid(&mut self, at: Time, lanes: u8) {
        self.turn(at, lanes);
        let garbage = Bus { unknown: lanes, ..Bus::driven(self.garbage.byte(), lanes) };
        self.schedule(at, Step::Data(garbage));
    }

    /// Puts `pin` at `level` from `at` on.
    #[inline]
    pub fn line(&mut self, at: Time, pin: Pin, level: Level) {
        self.change(at, Step::Line(pin, level));
    }

    /// Lets go of the data lines.
    pub fn release_data(&mut self, at: Time) {
        self.turn(at, 0);
        self.change(at, Step::Data(Bus::FLOATING));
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

    /// Schedules `step` unless the output will be in that state anyway.
    #[inline]
    fn change(&mut self, at: Time, step: Step) {
        let index = self.withdraw(at, step.pin());
        let queued = self.steps.iter().rev().find(|(_, other)| other.pin() == step.pin());
        let outputs = &self.popped.1;
        let before = queued.map(|&(_, step)| step).unwrap_or(match step.pin() {
            None => Step::Data(outputs.dq),
            Some(pin @ Pin::Strobe) => Step::Line(pin, outputs.dqs),
            Some(pin @ Pin::Interrupt) => Step::Line(pin, outputs.int_n),
            Some(pin @ Pin::ResetOut) => Step::Line(pin, outputs.rsto_n),
        });
        if before != step {
            self.insert(index, at, step);
        }
    }

    #[inline]
    fn schedule(&mut self, at: Time, step: Step) {
        let index = self.withdraw(at, step.pin());
        self.insert(index, at, step);
    }

    /// Drops the changes of one output from `at` on, and returns the index that `at` sorts to.
    #[inline]
    fn withdraw(&mut self, at: Time, pin: Option<Pin>) -> usize {
        let mut index = self.steps.len();
        while index > 0 && self.steps[index - 1].0 >= at {
            index -= 1;
            if self.steps[index].1.pin() == pin {
                self.steps.remove(index);
            }
        }
        index
    }

    #[inline]
    fn insert(&mut self, index: usize, at: Time, step: Step) {
        if self.listen {
        } else if index == self.steps.len() {
            self.steps.push_back((at, step));
        } else {
            self.steps.insert(index, (at, step));
        }
    }

    /// Records that `lanes` are the lines driven from `at` on.
    #[inline]
    fn turn(&mut self, at: Time, lanes: u8) {
        while self.turns.back().is_some_and(|&(time, _)| time >= at) {
            self.turns.pop_back();
        }
        if self.turns.back().map_or(self.driven, |&(_, lanes)| lanes) != lanes {
            self.turns.push_back((at, lanes));
        }
    }

    /// Moves on from `from` to `to`, during which the host drove `host`. Returns when the device
    /// first drove some of those lines too, and which.
    #[inline]
    pub fn overlap(&mut self, mut from: Time, to: Time, host: u8) -> Option<(Time, u8)> {
        let mut first = None;
        loop {
            let turn = self.turns.front().copied().filter(|&(time, _)| time <= to);
            let until = turn.map_or(to, |(time, _)| time);
            if self.driven & host != 0 && until > from + self.resolution {
                first = first.or(Some((from, self.driven & host)));
            }
            let Some((time, lanes)) = turn else { return first };
            self.turns.pop_front();
            self.driven = lanes;
            from = from.max(time);
        }
    }

    #[inline]
    pub fn next(&self) -> Option<Time> {
        self.steps.front().map(|&(time, _)| time.max(self.popped.0))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(Time, Outputs)> {
        let time = self.next()?;
        let outputs = &mut self.popped.1;
        while let Some(&(_, step)) = self.steps.front().filter(|(at, _)| *at <= time) {
            self.steps.pop_front();
            match step {
                Step::Data(bus) => outputs.dq = bus,
                Step::Line(Pin::Strobe, level) => outputs.dqs = level,
                Step::Line(Pin::Interrupt, level) => outputs.int_n = level,
                Step::Line(Pin::ResetOut, level) => outputs.rsto_n = level,
            }
        }
        self.popped.0 = time;
        Some(self.popped)
    }
}
