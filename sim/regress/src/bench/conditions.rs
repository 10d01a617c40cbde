//! The clock, flight time and guard band that a run is given, and whether its test has obeyed them.

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use xspi_files::{parse_frequency, parse_time};
use xspi_flash::{Corner, Frequency, GuardBand, Time};
use xspi_kernel::Conditions;

pub(crate) const CORNERS: [Corner; 3] = [Corner::Min, Corner::Typ, Corner::Max];

/// What `--clock`, `--flight`, `--setup-guard` and `--hold-guard` fix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Timing {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock_hz: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flight_ps: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_guard_ps: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold_guard_ps: Option<u64>,
}

impl Timing {
    pub fn is_open(&self) -> bool {
        *self == Self::default()
    }

    /// Fails for values that no board has.
    pub fn check(&self) -> Result<()> {
        let clocks = Frequency::hz(100_000)..=Frequency::mhz(10_000);
        if let Some(clock) = self.clock().filter(|clock| !clocks.contains(clock)) {
            bail!("a clock of {clock} is outside {} to {}", clocks.start(), clocks.end());
        }
        let GuardBand { setup, hold } = self.guard_band();
        let times = [
            ("flight time", self.flight().unwrap_or_default(), Time::us(1)),
            ("guard", setup.max(hold), Time::us(100)),
        ];
        for (what, time, longest) in times {
            ensure!(time <= longest, "a {what} of {time} is above the longest, {longest}");
        }
        Ok(())
    }

    /// Takes from `other` what this leaves open.
    pub fn or(self, other: Self) -> Self {
        Self {
            clock_hz: self.clock_hz.or(other.clock_hz),
            flight_ps: self.flight_ps.or(other.flight_ps),
            setup_guard_ps: self.setup_guard_ps.or(other.setup_guard_ps),
            hold_guard_ps: self.hold_guard_ps.or(other.hold_guard_ps),
        }
    }

    pub fn clock(&self) -> Option<Frequency> {
        self.clock_hz.map(Frequency::hz)
    }

    pub fn flight(&self) -> Option<Time> {
        self.flight_ps.map(Time::ps)
    }

    pub fn guard_band(&self) -> GuardBand {
        let [setup, hold] =
            [self.setup_guard_ps, self.hold_guard_ps].map(|ps| Time::ps(ps.unwrap_or(0)));
        GuardBand { setup, hold }
    }

    /// The options that fix the same, each with a space before it.
    pub fn options(&self) -> String {
        let clock = self.clock().map(|clock| {
            let short = clock.to_string().replace(' ', "");
            let is_exact = parse_frequency(&short).is_ok_and(|it| it == clock);
            format!(" --clock {}", if is_exact { short } else { format!("{}Hz", clock.as_hz()) })
        });
        let time = |(option, ps): (&str, Option<u64>)| {
            let (ps, short) = (ps?, Time::ps(ps?).to_string().replace(' ', ""));
            let is_exact = parse_time(&short).is_ok_and(|it| it.as_ps() == ps);
            Some(format!(" --{option} {}", if is_exact { short } else { format!("{ps}ps") }))
        };
        let times = [
            ("flight", self.flight_ps),
            ("setup-guard", self.setup_guard_ps),
            ("hold-guard", self.hold_guard_ps),
        ];
        clock.into_iter().chain(times.into_iter().filter_map(time)).collect()
    }

    /// What a test has ignored of this and its corner, if anything. `reads` are the conditions under
    /// which it has read the flash, or `None` if its bench has not told.
    pub(super) fn ignored(
        &self,
        corner: Option<Corner>,
        reads: Option<&[Conditions]>,
    ) -> Option<String> {
        if self.is_open() {
            return None;
        }
        let Some(reads) = reads else {
            let advice = "make its board with `run.board()`, or call `run.measure`";
            return Some(format!("the bench does not say under which conditions it ran; {advice}"));
        };
        let differences = reads.iter().rev().map(|used| self.differences(corner, used));
        let nearest = differences.min_by_key(Vec::len).filter(|it| !it.is_empty())?;
        Some(format!(
            "the test never read the flash under the conditions given\n{}",
            nearest.join("\n")
        ))
    }

    fn differences(&self, corner: Option<Corner>, used: &Conditions) -> Vec<String> {
        let clock = self.clock().filter(|clock| clock.period() != used.period).map(|clock| {
            let used = Frequency::of_period(used.period);
            format!("the clock was {used}, not {clock}: take it from `run.clock()`")
        });
        let flight = self.flight().filter(|&flight| flight != used.flight).map(|flight| {
            let used = used.flight;
            format!("the flight time was {used}, not {flight}: take it from `run.flight()`")
        });
        let corner =
            used.corner.zip(corner).filter(|(used, fixed)| used != fixed).map(|(used, fixed)| {
                let (used, fixed) = (corner_name(used), corner_name(fixed));
                format!("the corner was {used}, not {fixed}: take it from `run.corner()`")
            });
        let guard = (used.guard_band != self.guard_band())
            .then(|| "the flash had another guard band: make it with `run.device`".to_owned());
        [clock, flight, corner, guard].into_iter().flatten().collect()
    }
}

/// A corner as `--corner` takes it.
pub fn corner_name(corner: Corner) -> String {
    format!("{corner:?}").to_lowercase()
}
