//! The AC limits of HyperBus, and the meter that holds a host to them.

use crate::basis::DUMMY_TABLE;
use crate::margin::signed;
use crate::mech::{Limit, Reporter, Turnaround};
use crate::{Bound, Frequency, Rule, Time};

/// The clock's period may stray from its nominal value by this much (IS26KL/KS, Table 51).
const JITTER_PERCENT: u64 = 5;

/// What a host must keep to. A burst write has a stricter set than other transfers.
#[derive(Clone, Debug)]
pub(crate) struct InputLimits {
    pub clock: Frequency,
    /// Where the datasheet gives `clock`.
    pub clock_source: &'static str,
    pub pulse: Limit,
    pub setup: Limit,
    pub hold: Limit,
    pub cs_high: Limit,
}

/// The AC characteristics of one speed grade.
#[derive(Clone, Debug)]
pub(crate) struct Ac {
    pub single: InputLimits,
    pub burst: InputLimits,
    pub cs_setup: Limit,
    /// A clock that rests this long has stopped.
    pub clock_stop: Time,
    /// The fastest clock for each latency count, from `least_latency` up.
    pub latency_clocks: &'static [Frequency],
    pub least_latency: u32,
    pub latency_source: &'static str,
    /// tCKD and tCKDS.
    pub output_min: Time,
    pub output_max: Time,
    /// The longest tCKDI.
    pub output_invalid: Time,
    /// tDSS and tDSH.
    pub skew: Time,
    /// tDSV.
    pub strobe_on: Time,
    /// tOZ and tDSZ.
    pub output_off: Time,
    /// The longest tPSCRWDS, on a part whose strobe follows the phase-shifted clock.
    pub psc_to_strobe: Option<Time>,
}

impl Ac {
    /// The delays that `contention` cites. They share a table with the inputs' setup time.
    pub fn turnaround(&self) -> Turnaround {
        let source = self.single.setup.source;
        Turnaround {
            on: Limit::new("tCKD", self.output_min, source),
            off: Limit::new("tOZ", self.output_off, source),
        }
    }

    fn clock_at_latency(&self, latency: u32) -> Frequency {
        let row = latency.saturating_sub(self.least_latency) as usize;
        self.latency_clocks[row.min(self.latency_clocks.len() - 1)]
    }
}

/// The shortest intervals of one transfer.
#[derive(Clone, Copy)]
struct Shortest {
    cs_high: Time,
    pulse: Time,
    setup: Time,
    hold: Time,
    period: Time,
    /// The longest period that differs from the shortest by no more than jitter.
    jittered: Time,
}

impl Shortest {
    const NONE: Self = Self {
        cs_high: Time::MAX,
        pulse: Time::MAX,
        setup: Time::MAX,
        hold: Time::MAX,
        period: Time::MAX,
        jittered: Time::MAX,
    };
}

/// Measures the host's edges.
///
/// A write shows itself to be a burst only with its second word, so the shortest intervals are
/// kept until then.
pub(super) struct Meter {
    pub ac: Ac,
    shortest: Shortest,
    /// Whether the present or, while deselected, the last transfer is a burst write.
    burst: bool,
    selected_at: Time,
    deselected_at: Option<Time>,
    last_edge: Option<Time>,
    last_rise: Option<Time>,
    /// The longest time for which the clock has been high in this transfer.
    longest_high: Time,
    data_moved_at: Option<Time>,
    /// The last edge that sampled the data lines, until they move.
    sampled_at: Option<Time>,
}

const CS_HOLD: Limit = Limit::new("tCSH", Time::ZERO, "IS26KL/KS, Table 53");

const CS_HIGH: &str = "chip select is high for";
const PULSE: &str = "a clock phase lasts";
const SETUP: &str = "DQ settles before its clock edge by";
const HOLD: &str = "DQ is held after its clock edge for";

impl Meter {
    pub fn new(ac: Ac) -> Self {
        Self {
            ac,
            shortest: Shortest::NONE,
            burst: false,
            selected_at: Time::ZERO,
            deselected_at: None,
            last_edge: None,
            last_rise: None,
            longest_high: Time::ZERO,
            data_moved_at: None,
            sampled_at: None,
        }
    }

    #[inline]
    fn limits(&self) -> &InputLimits {
        if self.burst { &self.ac.burst } else { &self.ac.single }
    }

    pub fn select(&mut self, report: &mut Reporter, now: Time, clock_high: bool) {
        self.shortest = Shortest::NONE;
        if let Some(since) = self.deselected_at {
            self.shortest.cs_high = now - since;
            report.at_least(now, Rule::CsHigh, CS_HIGH, now - since, &self.limits().cs_high);
        }
        if clock_high {
            report.raise(now, Rule::CsSetup, || {
                "chip select falls while CK is high; CK must be low (IS26KL/KS, section 4)".into()
            });
        }
        (self.selected_at, self.burst) = (now, false);
        (self.last_edge, self.last_rise, self.longest_high) = (None, None, Time::ZERO);
    }

    pub fn deselect(&mut self, report: &mut Reporter, now: Time, clock_high: bool) {
        self.deselected_at = Some(now);
        self.judge_clock(report, now);
        if clock_high {
            report.raise(now, Rule::CsHold, || {
                "chip select rises while CK is high; tCSH counts from CK falling and is at least \
                 0 ns (IS26KL/KS, Table 53)"
                    .into()
            });
        } else if let Some(fell) = self.last_edge {
            report.slack.note(now, Rule::CsHold, Bound::Min, signed(now - fell), &CS_HOLD);
        }
        self.measure_high(report, now);
    }

    fn measure_high(&self, report: &mut Reporter, now: Time) {
        if self.shortest.period != Time::MAX {
            let longest = self.ac.clock_stop.max(self.shortest.period * 2);
            let limit = Limit::new("CK high", longest, "IS26KL/KS, section 10.8.1");
            report.slack.note(now, Rule::ClockStop, Bound::Max, signed(self.longest_high), &limit);
        }
    }

    /// A reset or a power cut ends whatever was being measured.
    pub fn abandon(&mut self) {
        (self.deselected_at, self.sampled_at) = (None, None);
    }

    #[inline]
    pub fn edge(&mut self, report: &mut Reporter, now: Time, rising: bool) {
        if let Some(last) = self.last_edge.replace(now) {
            let phase = now - last;
            if phase < self.shortest.pulse {
                self.shortest.pulse = phase;
                report.at_least(now, Rule::ClockPulse, PULSE, phase, &self.limits().pulse);
            }
            if !rising {
                self.longest_high = self.longest_high.max(phase);
                if phase >= self.ac.clock_stop {
                    self.judge_stop(report, now, phase);
                }
            }
        } else {
            let what = "chip select falls before the first clock edge by";
            report.at_least(now, Rule::CsSetup, what, now - self.selected_at, &self.ac.cs_setup);
        }
        if rising && let Some(last) = self.last_rise.replace(now) {
            self.note_period(now - last);
        }
    }

    #[inline]
    fn note_period(&mut self, period: Time) {
        let Shortest { period: least, jittered, .. } = &mut self.shortest;
        if period == *least && period == *jittered {
            return;
        }
        *least = period.min(*least);
        let longest = *least * (100 + JITTER_PERCENT);
        let within = |period: Time| period * (100 - JITTER_PERCENT) <= longest;
        if !within(*jittered) {
            *jittered = *least;
        }
        if within(period) {
            *jittered = period.max(*jittered);
        }
    }

    pub fn shortest_phase(&self) -> Time {
        self.shortest.pulse
    }

    /// The clock's nominal period, on the kindest view of its jitter.
    pub fn period(&self) -> Time {
        let Shortest { period, jittered, .. } = self.shortest;
        jittered.min(period * 100 / (100 - JITTER_PERCENT))
    }

    /// A slow clock is not a stopped one: the high phase must also outlast two whole periods.
    fn judge_stop(&self, report: &mut Reporter, now: Time, high: Time) {
        let Ac { clock_stop, .. } = self.ac;
        if report.too_short(self.shortest.period * 2, high) {
            self.measure_high(report, now);
            report.raise(now, Rule::ClockStop, || {
                format!(
                    "CK rests high for {high}; after {clock_stop} it counts as stopped, and it \
                     may stop only when low (IS26KL/KS, section 10.8.1)"
                )
            });
        }
    }

    /// The edge at `now` samples the data lines.
    #[inline]
    pub fn sample(&mut self, report: &mut Reporter, now: Time) {
        self.sampled_at = Some(now);
        if let Some(moved) = self.data_moved_at.filter(|&moved| now - moved < self.shortest.setup) {
            self.shortest.setup = now - moved;
            report.at_least(now, Rule::DataSetup, SETUP, now - moved, &self.limits().setup);
        }
    }

    #[inline]
    pub fn data_moved(&mut self, report: &mut Reporter, now: Time) {
        self.data_moved_at = Some(now);
        if let Some(edge) = self.sampled_at.take().filter(|&edge| now - edge < self.shortest.hold) {
            self.shortest.hold = now - edge;
            report.at_least(now, Rule::DataHold, HOLD, now - edge, &self.limits().hold);
        }
    }

    /// The transfer is a burst write, and has been from its start.
    pub fn begin_burst(&mut self, report: &mut Reporter, now: Time) {
        self.burst = true;
        // A clock that is too fast breaks the other limits too, and is the cause to name.
        if !self.judge_clock(report, now) {
            self.burst = false;
            return;
        }
        let (Shortest { cs_high, pulse, setup, hold, .. }, limits) = (self.shortest, self.limits());
        report.at_least(now, Rule::CsHigh, CS_HIGH, cs_high, &limits.cs_high);
        report.at_least(now, Rule::ClockPulse, PULSE, pulse, &limits.pulse);
        report.at_least(now, Rule::DataSetup, SETUP, setup, &limits.setup);
        report.at_least(now, Rule::DataHold, HOLD, hold, &limits.hold);
    }

    /// Returns whether the clock keeps to the limit that no latency count lifts.
    fn judge_clock(&self, report: &mut Reporter, now: Time) -> bool {
        let (period, InputLimits { clock, clock_source, .. }) = (self.period(), self.limits());
        let (what, symbol) =
            if self.burst { ("a burst write", "fCK_BURST") } else { ("the part", "fCK") };
        self.measure_period(report, now, Rule::ClockTooFast, symbol, *clock, clock_source);
        let too_fast = report.too_short(period, clock.shortest_period())
            && report.breaks(now, Rule::ClockTooFast, symbol, || {
                format!(
                    "the clock runs at {} (period {period}); {what} allows {clock}, a tCK of at \
                     least {} ({clock_source})",
                    Frequency::of_period(period),
                    clock.shortest_period()
                )
            });
        !too_fast
    }

    fn measure_period(
        &self,
        report: &mut Reporter,
        now: Time,
        rule: Rule,
        symbol: &'static str,
        fastest: Frequency,
        source: &'static str,
    ) {
        if self.shortest.period != Time::MAX {
            let limit = Limit::new(symbol, fastest.shortest_period(), source);
            report.slack.at_least(now, rule, self.period(), &limit);
        }
    }

    /// Returns whether `latency` clocks give the array time to answer.
    pub fn judge_latency(&self, report: &mut Reporter, now: Time, latency: u32) -> bool {
        let (period, ac) = (self.period(), &self.ac);
        let clock_is_legal = self.judge_clock(report, now);
        let fastest = ac.clock_at_latency(latency);
        self.measure_period(
            report,
            now,
            Rule::DummyTooFew,
            DUMMY_TABLE,
            fastest,
            ac.latency_source,
        );
        let reaches =
            |count| !report.too_short(period, ac.clock_at_latency(count).shortest_period());
        if reaches(latency) {
            return true;
        }
        let counts = ac.least_latency..ac.least_latency + ac.latency_clocks.len() as u32;
        let needed = counts.into_iter().find(|&count| reaches(count));
        if clock_is_legal {
            report.breaks(now, Rule::DummyTooFew, DUMMY_TABLE, || {
                format!(
                    "{latency} latency clocks reach {}; the clock runs at {}, which needs {} ({})",
                    ac.clock_at_latency(latency),
                    Frequency::of_period(period),
                    needed.map_or("more than any setting gives".into(), |count| count.to_string()),
                    ac.latency_source
                )
            });
        }
        report.assumes(DUMMY_TABLE)
    }
}
