//! The data lines as inputs: when they moved, and their setup and hold times.

use super::Window;
use crate::mech::{Limit, Reporter};
use crate::{Bus, Rule, Time};

/// The data lines and their recent past.
#[derive(Clone)]
pub(super) struct Inputs {
    pub bus: Bus,
    /// The lines that the host drives, where that is known.
    pub host_oe: Option<u8>,
    moved: [Time; 8],
    last_move: Time,
    /// The lines last sampled, when, and until when their next move is judged.
    held: u8,
    sampled: Time,
    held_until: Time,
    /// For each kind of edge: below which setup and hold time a sample is judged. That is the
    /// shortest in this frame, or the limit if that is longer.
    setup_of_note: [Time; 4],
    hold_of_note: [Time; 4],
    /// The kind of the last sample's edge.
    edge: usize,
    /// DQ3 may or may not have paused the frame, so nothing that depends on its decoding is judged.
    pub ambiguous: bool,
}

impl Inputs {
    pub fn new() -> Self {
        Self {
            bus: Bus::FLOATING,
            host_oe: None,
            moved: [Time::ZERO; 8],
            last_move: Time::ZERO,
            held: 0,
            sampled: Time::ZERO,
            held_until: Time::ZERO,
            setup_of_note: [Time::MAX; 4],
            hold_of_note: [Time::MAX; 4],
            edge: 0,
            ambiguous: false,
        }
    }

    /// A frame begins.
    pub fn select(&mut self) {
        (self.setup_of_note, self.hold_of_note) = ([Time::MAX; 4], [Time::MAX; 4]);
        self.held = 0;
    }

    /// The lines that are neither floating nor unknown.
    #[inline]
    pub fn valid(&self) -> u8 {
        !(self.bus.floating | self.bus.unknown)
    }

    /// The lines that are at 0.
    #[inline]
    pub fn low(&self) -> u8 {
        !self.bus.value & self.valid()
    }

    pub fn moved(&self, line: usize) -> Time {
        self.moved[line]
    }

    /// Takes new levels. Returns the lines that moved, and those of them whose hold time is to be
    /// judged.
    #[inline]
    pub fn change(&mut self, now: Time, bus: Bus) -> (u8, u8) {
        let old = std::mem::replace(&mut self.bus, bus);
        let moved = (old.value ^ bus.value) & !bus.unknown
            | old.floating ^ bus.floating
            | old.unknown ^ bus.unknown;
        let mut rest = moved;
        while rest != 0 {
            self.moved[rest.trailing_zeros() as usize & 7] = now;
            rest &= rest - 1;
        }
        self.last_move = now;
        (moved, if now < self.held_until { moved & self.held } else { 0 })
    }

    /// Judges the setup time of `lines`, which are sampled now, and starts their hold time. `edge`
    /// is 0 at single rate, and 1 or 2 for the rising or falling edge at double rate.
    #[inline]
    pub fn sample(
        &mut self,
        report: &mut Reporter,
        now: Time,
        lines: u8,
        edge: usize,
        window: &Window,
    ) {
        self.edge = edge & 3;
        if now < self.last_move + self.setup_of_note[edge & 3] {
            self.judge_setup(report, now, lines, &window.setup);
        }
        self.keep(now, lines, self.hold_of_note[edge & 3]);
    }

    /// Starts a hold time, which is judged if it ends within `watched`.
    #[inline]
    pub fn keep(&mut self, now: Time, lines: u8, watched: Time) {
        (self.held, self.sampled, self.held_until) = (lines, now, now + watched);
    }

    #[cold]
    fn judge_setup(&mut self, report: &mut Reporter, now: Time, lines: u8, limit: &Limit) {
        let sampled = (0..8).filter(|line| lines >> line & 1 != 0);
        let Some(line) = sampled.max_by_key(|&line| self.moved[line]) else { return };
        let (setup, Limit { time, symbol, source }) = (now - self.moved[line], limit);
        let of_note = &mut self.setup_of_note[self.edge];
        *of_note = setup.min(*of_note).max(*time);
        self.measure(report, now, Rule::DataSetup, setup, limit);
        if report.too_short(setup, *time) {
            self.raise(report, now, Rule::DataSetup, symbol, || {
                format!("DQ{line} settles {setup} before its edge; {symbol} is at least {time} ({source})")
            });
        }
    }

    /// Judges the hold time of `lines`, which [`change`](Self::change) has found moving.
    #[cold]
    pub fn judge_hold(&mut self, report: &mut Reporter, now: Time, lines: u8, limit: &Limit) {
        let (hold, Limit { time, symbol, source }) = (now - self.sampled, limit);
        let of_note = &mut self.hold_of_note[self.edge];
        *of_note = hold.min(*of_note).max(*time);
        self.measure(report, now, Rule::DataHold, hold, limit);
        if report.too_short(hold, *time) {
            self.held = 0;
            self.raise(report, now, Rule::DataHold, symbol, || {
                let line = lines.trailing_zeros();
                format!(
                    "DQ{line} moves {hold} after its edge; {symbol} is at least {time} ({source})"
                )
            });
        }
    }

    fn measure(&self, report: &mut Reporter, now: Time, rule: Rule, time: Time, limit: &Limit) {
        if !self.ambiguous {
            report.slack.at_least(now, rule, time, limit);
        }
    }

    /// Raises a rule that depends on how the frame is decoded.
    #[cold]
    fn raise(
        &self,
        report: &mut Reporter,
        time: Time,
        rule: Rule,
        symbol: &str,
        message: impl FnOnce() -> String,
    ) {
        if !self.ambiguous {
            report.breaks(time, rule, symbol, message);
        }
    }
}
