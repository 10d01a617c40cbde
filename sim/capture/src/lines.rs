//! Gathers a reader's value changes into one state of the flash's lines for each instant.

use std::ops::ControlFlow;

use xspi_flash::{Bus, Level, Pins, Time};

use crate::read::Stop;
use crate::signals::Code;

/// One of the flash's wires, as the number of its bit in a [`State`].
pub(crate) type Line = u8;

pub(crate) const DQ0: Line = 0;
pub(crate) const HOST_OE0: Line = 8;
pub(crate) const CS_N: Line = 16;
pub(crate) const SCK: Line = 17;
pub(crate) const DQS: Line = 18;
pub(crate) const RESET_N: Line = 19;
pub(crate) const WP_N: Line = 20;
pub(crate) const VCC: Line = 21;
pub(crate) const PSC: Line = 22;

/// The levels of all lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State {
    high: u32,
    floating: u32,
    unknown: u32,
}

impl State {
    /// The state before the first value: recorded lines are unknown, and the others at rest.
    fn at_start(recorded: u32) -> Self {
        let resting_high = 1 << RESET_N | 1 << WP_N | 1 << VCC;
        Self {
            high: resting_high & !recorded,
            floating: !resting_high & !recorded & !(1 << PSC),
            unknown: recorded,
        }
    }

    #[inline]
    fn level(self, line: Line) -> Level {
        if self.floating >> line & 1 != 0 {
            Level::Floating
        } else if self.unknown >> line & 1 != 0 {
            Level::Unknown
        } else {
            Level::from(self.high >> line & 1 != 0)
        }
    }

    #[inline]
    pub fn pins(self) -> Pins {
        let Self { high, floating, unknown } = self;
        let byte = |lines: u32, first: Line| (lines >> first) as u8;
        Pins {
            cs_n: self.level(CS_N),
            sck: self.level(SCK),
            dq: Bus {
                value: byte(high, DQ0),
                floating: byte(floating, DQ0),
                unknown: byte(unknown, DQ0),
            },
            host_oe: (self.level(HOST_OE0) != Level::Floating).then_some(byte(high, HOST_OE0)),
            dqs: self.level(DQS),
            psc: self.level(PSC),
            reset_n: self.level(RESET_N),
            wp_n: self.level(WP_N),
            vcc: self.level(VCC) != Level::Low,
        }
    }
}

/// One bit of a signal that stands for a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tap {
    pub code: Code,
    /// Counts from the last digit of a value.
    pub position: u32,
    pub line: Line,
    pub inverted: bool,
}

/// What a recording holds next.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Change(Time, State),
    /// Dumping was turned off.
    Gap(Time),
}

pub(crate) struct Lines<'a> {
    /// Each signal that has taps, once.
    codes: Vec<Code>,
    /// The taps of each of those.
    taps: Vec<Vec<Tap>>,
    state: State,
    reported: State,
    now: Time,
    paused: bool,
    sink: &'a mut dyn FnMut(Step) -> ControlFlow<()>,
}

impl<'a> Lines<'a> {
    pub fn new(taps: &[Tap], sink: &'a mut dyn FnMut(Step) -> ControlFlow<()>) -> Self {
        let mut codes: Vec<_> = taps.iter().map(|tap| tap.code).collect();
        codes.sort_unstable();
        codes.dedup();
        let taps_of = |&code| taps.iter().copied().filter(|tap| tap.code == code).collect();
        let state = State::at_start(taps.iter().fold(0, |lines, tap| lines | 1 << tap.line));
        let taps = codes.iter().map(taps_of).collect();
        Self { codes, taps, state, reported: state, now: Time::ZERO, paused: false, sink }
    }

    /// The signals that matter. [`set`](Self::set) takes an index into them.
    #[inline]
    pub fn codes(&self) -> &[Code] {
        &self.codes
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Gives a signal a value: digits as in VCD, VHDL's included, extended on the left as there.
    #[inline]
    pub fn set(&mut self, index: usize, digits: &[u8]) {
        for tap in &self.taps[index] {
            let digit = match digits.iter().rev().nth(tap.position as usize) {
                Some(&digit) => digit,
                None => digits.first().copied().filter(|&first| first != b'1').unwrap_or(b'0'),
            };
            let (high, floating, unknown) = match digit {
                b'0' | b'l' | b'L' => (tap.inverted, false, false),
                b'1' | b'h' | b'H' => (!tap.inverted, false, false),
                b'z' | b'Z' => (false, true, false),
                _ => (false, false, true),
            };
            let put = |lines: u32, bit| lines & !(1 << tap.line) | u32::from(bit) << tap.line;
            self.state = State {
                high: put(self.state.high, high),
                floating: put(self.state.floating, floating),
                unknown: put(self.state.unknown, unknown),
            };
        }
    }

    /// Moves on to a later time. Of several values at one time, only the last counts.
    #[inline]
    pub fn advance(&mut self, time: Time) -> Result<(), Stop> {
        if time > self.now {
            self.flush()?;
            self.now = time;
        }
        Ok(())
    }

    #[inline]
    pub fn flush(&mut self) -> Result<(), Stop> {
        if self.state == self.reported || self.paused {
            return Ok(());
        }
        self.reported = self.state;
        self.send(Step::Change(self.now, self.state))
    }

    /// Dumping goes off or on.
    pub fn pause(&mut self, paused: bool) -> Result<(), Stop> {
        if paused && !self.paused {
            self.flush()?;
            self.reported = State::at_start(u32::MAX);
            self.send(Step::Gap(self.now))?;
        }
        self.paused = paused;
        Ok(())
    }

    #[inline]
    fn send(&mut self, step: Step) -> Result<(), Stop> {
        if (self.sink)(step).is_break() { Err(Stop::Halted) } else { Ok(()) }
    }
}
