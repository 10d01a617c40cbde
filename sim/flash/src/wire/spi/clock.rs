//! The rules about the clock: its frequency, its phases, and the dummy count that it needs.

use crate::basis::DUMMY_TABLE;
use crate::mech::{Limit, Reporter, SlackLog};
use crate::model::Timing;
use crate::{Frequency, Rule, Time};

/// The fastest clock of a command.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Clock {
    /// The limit.
    pub max: Frequency,
    /// The symbol of `max`. Its source is that of `pulse`.
    pub symbol: &'static str,
    /// The shortest high or low phase.
    pub pulse: Limit,
    /// Above this frequency, 45% of the period takes the place of `pulse`.
    pub duty_above: Option<Frequency>,
}

impl Clock {
    /// A limit with this symbol, and the shortest high or low phase.
    pub const fn new(symbol: &'static str, max: Frequency, pulse: Limit) -> Self {
        Self { max, symbol, pulse, duty_above: None }
    }

    pub(crate) fn timings(&mut self) -> [(&'static str, Timing<'_>); 2] {
        let pulse = (self.pulse.symbol, Timing::Time(&mut self.pulse.time));
        [(self.symbol, Timing::Clock(&mut self.max)), pulse]
    }
}

/// A datasheet's table of frequency against dummy clocks, for one command.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reach {
    /// Dummy clocks and the megahertz that they reach, rising. Counts in between reach what the
    /// count below does.
    pub table: &'static [(u8, u16)],
    /// Where the datasheet gives it.
    pub source: &'static str,
}

impl Reach {
    /// A table, and where the datasheet gives it.
    pub const fn new(table: &'static [(u8, u16)], source: &'static str) -> Self {
        Self { table, source }
    }

    /// The dummy count sets no limit.
    pub const ANY: Self = Self { table: &[], source: "" };

    /// The fastest clock that `dummy` clocks reach, unless that is the command's own limit.
    fn limit(&self, dummy: u8, clock: &Clock) -> Option<Frequency> {
        let row = self.table.iter().rfind(|row| row.0 <= dummy).or(self.table.first());
        // The table's last row reaches the command's own limit, which a derived part may raise.
        row.filter(|&row| Some(row) != self.table.last() || mhz(row) < clock.max).map(mhz)
    }
}

fn mhz(row: &(u8, u16)) -> Frequency {
    Frequency::mhz(row.1.into())
}

/// The clock above which a read should start at a multiple of four.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alignment {
    pub above: Frequency,
    pub source: &'static str,
}

/// The shortest of some interval so far, and when it ended.
#[derive(Clone, Copy)]
struct Shortest {
    length: Time,
    at: Time,
}

impl Shortest {
    const NONE: Self = Self { length: Time::MAX, at: Time::ZERO };

    #[inline]
    fn note(&mut self, since: Option<Time>, now: Time) -> bool {
        let Some(since) = since else { return false };
        let length = now - since;
        if length >= self.length {
            return false;
        }
        *self = Self { length, at: now };
        true
    }
}

/// Measures the clock during one frame.
#[derive(Clone, Copy)]
pub(super) struct ClockWatch {
    rose: Option<Time>,
    fell: Option<Time>,
    period: Shortest,
    high: Shortest,
    low: Shortest,
}

impl ClockWatch {
    pub const NEW: Self = Self {
        rose: None,
        fell: None,
        period: Shortest::NONE,
        high: Shortest::NONE,
        low: Shortest::NONE,
    };

    /// Notes a rising edge. Returns whether some interval is the shortest yet.
    #[inline]
    pub fn rise(&mut self, now: Time) -> bool {
        self.period.note(self.rose.replace(now), now) | self.low.note(self.fell, now)
    }

    /// The same for a falling edge.
    #[inline]
    pub fn fall(&mut self, now: Time) -> bool {
        self.fell = Some(now);
        self.high.note(self.rose, now)
    }

    pub fn shortest_high(&self) -> Time {
        self.high.length
    }

    pub fn last_fall(&self) -> Option<Time> {
        self.fell
    }

    /// Forgets the last edges, since those under HOLD# do not count.
    pub fn pause(&mut self) {
        (self.rose, self.fell) = (None, None);
    }

    fn exceeds(&self, report: &Reporter, limit: Frequency) -> bool {
        // The product settles the usual case without a division.
        let cycles = self.period.length.as_ps().saturating_mul(limit.as_hz());
        cycles < Time::s(1).as_ps() && report.too_short(self.period.length, limit.shortest_period())
    }

    /// Raises what the clock has broken so far. Returns whether `dummy` clocks are enough.
    pub fn judge(&self, report: &mut Reporter, clock: &Clock, reach: Reach, dummy: u8) -> bool {
        let Shortest { length: period, at } = self.period;
        let short = reach.limit(dummy, clock).filter(|&limit| self.exceeds(report, limit));
        let counts = !report.assumes(DUMMY_TABLE);
        if self.exceeds(report, clock.max)
            && report.breaks(at, Rule::ClockTooFast, clock.symbol, || {
                let (speed, Clock { max, symbol, pulse, .. }) =
                    (Frequency::of_period(period), clock);
                format!("the clock runs at {speed}; {symbol} is at most {max} ({})", pulse.source)
            })
        {
            return short.is_none() || !counts;
        }
        if let Some(limit) = short {
            let needed = reach.table.iter().find(|row| !self.exceeds(report, mhz(row)));
            let message = || {
                let needs =
                    needed.map_or("no count reaches".into(), |row| format!("needs {}", row.0));
                let speed = Frequency::of_period(period);
                format!(
                    "{dummy} dummy clocks reach {limit}; the clock runs at {speed}, which {needs} ({})",
                    reach.source
                )
            };
            if counts {
                report.raise_unless_rescue(at, Rule::DummyTooFew, message);
            } else {
                report.breaks(at, Rule::DummyTooFew, DUMMY_TABLE, message);
            }
        }
        if self.high.length.min(self.low.length) < clock.pulse.time {
            self.judge_phases(report, clock);
        }
        short.is_none() || !counts
    }

    /// Judges the clock of a read that does not start at a multiple of four.
    pub fn judge_unaligned(&self, report: &mut Reporter, Alignment { above, source }: Alignment) {
        if self.exceeds(report, above) {
            report.raise_unless_rescue(self.period.at, Rule::ReadAlignment, || {
                let speed = Frequency::of_period(self.period.length);
                format!(
                    "the read runs at {speed} from an address that is no multiple of four, for which the datasheet gives no clock limit ({source}); only {above} is taken to be safe"
                )
            });
        }
    }

    fn judge_phases(&self, report: &mut Reporter, clock: &Clock) {
        let pulse = self.pulse_limit(clock);
        for (what, phase) in
            [("the clock is high for", self.high), ("the clock is low for", self.low)]
        {
            report.at_least(phase.at, Rule::ClockPulse, what, phase.length, &pulse);
        }
    }

    /// The shortest legal phase at the speed that the clock runs.
    fn pulse_limit(&self, clock: &Clock) -> Limit {
        let mut pulse = clock.pulse;
        if let Some(above) = clock.duty_above {
            let measured = Some(self.period.length).filter(|&period| period < Time::MAX);
            let period = measured.unwrap_or_else(|| clock.max.shortest_period());
            if period < above.period() {
                pulse.time = period * 45 / 100;
            }
        }
        pulse
    }

    /// Notes the margins of the frame's shortest period and phase.
    pub fn measure(&self, log: &mut SlackLog, clock: &Clock, reach: Reach, dummy: u8) {
        let Shortest { length: period, at } = self.period;
        let limit = Limit::new(clock.symbol, clock.max.shortest_period(), clock.pulse.source);
        log.at_least(at, Rule::ClockTooFast, period, &limit);
        if let Some(reached) = reach.limit(dummy, clock) {
            let limit = Limit::new(DUMMY_TABLE, reached.shortest_period(), reach.source);
            log.at_least(at, Rule::DummyTooFew, period, &limit);
        }
        let phase = if self.high.length <= self.low.length { self.high } else { self.low };
        let mut pulse = self.pulse_limit(clock);
        if phase.length >= clock.pulse.time {
            // Such a phase is legal whatever the duty cycle.
            pulse.time = pulse.time.min(clock.pulse.time);
        }
        log.at_least(phase.at, Rule::ClockPulse, phase.length, &pulse);
    }
}
