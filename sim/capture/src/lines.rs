//! Gathers a reader's value changes into one state of the flash's lines for each instant.

use std::ops::ControlFlow;

use xspi_flash::{Bus, Level, Pins, Time};

use crate::signals::Code;
use crate::stop::Stop;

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
/// No wire, but the signal that toggles with each new capture window.
pub(crate) const WINDOW: Line = 23;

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

    /// The mask of the lines that are otherwise in `other`.
    #[inline]
    pub fn differences(self, other: Self) -> u32 {
        self.high ^ other.high | self.floating ^ other.floating | self.unknown ^ other.unknown
    }

    /// The same, with the lines of `mask` as they are in `other`.
    pub fn with(self, mask: u32, other: Self) -> Self {
        let mix = |ours: u32, theirs: u32| ours & !mask | theirs & mask;
        Self {
            high: mix(self.high, other.high),
            floating: mix(self.floating, other.floating),
            unknown: mix(self.unknown, other.unknown),
        }
    }

    pub fn swapped(self, a: Line, b: Line) -> Self {
        let differ = |lines: u32| (lines >> a ^ lines >> b) & 1 != 0;
        let swap = |lines: u32| if differ(lines) { lines ^ (1 << a | 1 << b) } else { lines };
        Self { high: swap(self.high), floating: swap(self.floating), unknown: swap(self.unknown) }
    }

    pub fn inverted(self, line: Line) -> Self {
        Self { high: self.high ^ 1 << line & !(self.floating | self.unknown), ..self }
    }

    #[inline]
    pub fn level(self, line: Line) -> Level {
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
    /// Dumping was turned off, or a capture window has ended.
    Gap(Time),
}

pub(crate) struct Lines<'a> {
    /// Each signal that has taps, once.
    codes: Vec<Code>,
    /// The taps of each of those.
    taps: Vec<Vec<Tap>>,
    /// The mask of the lines that have taps.
    recorded: u32,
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
        let recorded = taps.iter().fold(0, |lines, tap| lines | 1 << tap.line);
        let state = State::at_start(recorded);
        let taps = codes.iter().map(taps_of).collect();
        Self { codes, taps, recorded, state, reported: state, now: Time::ZERO, paused: false, sink }
    }

    /// The signals that matter. [`set`](Self::set) takes an index into them.
    #[inline]
    pub fn codes(&self) -> &[Code] {
        &self.codes
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Whether some signal has had a value.
    pub fn has_begun(&self) -> bool {
        self.reported.unknown != self.recorded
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
        let before = std::mem::replace(&mut self.reported, self.state);
        if (before.high ^ self.state.high) & !before.unknown & 1 << WINDOW != 0 {
            self.send(Step::Gap(self.now))?;
        }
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
