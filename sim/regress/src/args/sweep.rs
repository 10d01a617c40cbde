//! The options of `sweep`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::{Args, value_parser};
use xspi_files::{Preset, parse_corner, parse_frequency};
use xspi_flash::Corner;

use super::{parse_delay, parse_timeout};

/// The most values on one axis.
const LONGEST_AXIS: u64 = 200;

/// A range without a step has at most this many.
const STEPS: u64 = 12;

/// The options of `sweep`.
#[derive(Debug, Args)]
pub(crate) struct SweepArgs {
    /// Tests to run at each point: globs on the whole name [default: the suite named sweep]
    #[arg(value_name = "FILTER")]
    pub(crate) filters: Vec<String>,
    /// Only this part: a name, an ordering code or a .toml file (repeatable)
    #[arg(long = "part", value_name = "PART")]
    pub(crate) parts: Vec<String>,
    /// The controller's main clocks, as in 50..150MHz, 50..150:5MHz or 25,50,100MHz [default: up
    /// to twice the bench's clock]
    #[arg(long, value_name = "FREQUENCIES", value_parser = parse_clocks)]
    pub(crate) clock: Option<Axis>,
    /// The times that a signal takes between controller and flash, written in the same way
    #[arg(long, value_name = "TIMES", value_parser = parse_flights, default_value = "0..3:0.5ns")]
    pub(crate) flight: Axis,
    /// Only this corner: min, typ or max
    #[arg(long, value_parser = parse_corner)]
    pub(crate) corner: Option<Corner>,
    /// The first seed [default: 1]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// How many consecutive seeds to run at each point [default: 1]
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(1..=1000))]
    pub(crate) seeds: Option<u64>,
    /// Start the part with a register field set, as in QE=1 (repeatable)
    #[arg(long, value_name = "FIELD=VALUE")]
    pub(crate) set: Vec<Preset>,
    /// Preload the array; ADDR is hexadecimal (repeatable)
    #[arg(long, value_name = "FILE[@ADDR]")]
    pub(crate) image: Vec<String>,
    /// Waive the rules that match a glob (repeatable)
    #[arg(long, value_name = "RULE")]
    pub(crate) allow: Vec<String>,
    /// Worker processes [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub(crate) jobs: Option<u16>,
    /// Fail a run that takes more wall time than this
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = parse_timeout)]
    pub(crate) run_timeout: Duration,
    /// Where sweep.html and sweep.json go
    #[arg(long, value_name = "DIR", default_value = "out")]
    pub(crate) out: PathBuf,
}

/// Hertz or picoseconds, rising, and at least one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis(pub Vec<u64>);

impl Axis {
    /// Round clocks up to twice `nominal_hz`, and that one too.
    pub fn around(nominal_hz: u64) -> Self {
        let top = nominal_hz.saturating_mul(2);
        let step = round_step(top);
        let mut clocks: Vec<_> = (1..=top / step).map(|count| count * step).collect();
        clocks.push(nominal_hz);
        Self::of(clocks)
    }

    fn of(mut values: Vec<u64>) -> Self {
        values.sort_unstable();
        values.dedup();
        Self(values)
    }

    /// Reads values and ranges with commas between them. A bare number takes the last unit given.
    fn parse(text: &str, parse: impl Fn(&str) -> Result<u64>) -> Result<Self> {
        let is_unit = |word: &&str| !word.is_empty();
        let unit = text.rsplit(|c: char| !c.is_alphabetic()).find(is_unit).unwrap_or_default();
        let value = |word: &str| {
            ensure!(
                !word.trim().is_empty(),
                "a value is missing; write FROM..TO, FROM..TO:STEP or a list"
            );
            let is_bare = !word.contains(char::is_alphabetic);
            parse(&format!("{}{}", word.trim(), if is_bare { unit } else { "" }))
        };
        let mut values = Vec::new();
        for item in text.split(',') {
            let Some((from, rest)) = item.split_once("..") else {
                values.push(value(item)?);
                continue;
            };
            let (to, step) =
                rest.split_once(':').map_or((rest, None), |(to, step)| (to, Some(step)));
            let (from, to) = (value(from)?, value(to)?);
            ensure!(from <= to, "the range {} runs backwards", item.trim());
            let step = step.map_or_else(|| Ok(round_step(to - from)), value)?;
            ensure!(step > 0, "a step must be above zero");
            let steps = (to - from) / step;
            ensure!(
                steps < LONGEST_AXIS,
                "an axis has at most {LONGEST_AXIS} values; take a longer step"
            );
            values.extend((0..=steps).map(|count| from + count * step).chain([to]));
        }
        let axis = Self::of(values);
        ensure!(axis.0.len() as u64 <= LONGEST_AXIS, "an axis has at most {LONGEST_AXIS} values");
        Ok(axis)
    }
}

/// The least of 1, 2, 5, 10 and so on that crosses `span` in [`STEPS`] steps.
fn round_step(span: u64) -> u64 {
    let mut steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    steps.find(|&step| span.div_ceil(step) <= STEPS).unwrap_or(span)
}

fn parse_clocks(text: &str) -> Result<Axis> {
    Axis::parse(text, |word| Ok(parse_frequency(word)?.as_hz()))
}

fn parse_flights(text: &str) -> Result<Axis> {
    Axis::parse(text, |word| Ok(parse_delay(word)?.as_ps()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn axes_read_as_people_type_them() {
        let mhz = |text| {
            parse_clocks(text).unwrap().0.iter().map(|hz| hz / 1_000_000).collect::<Vec<_>>()
        };
        assert_eq!(mhz("50..80:10MHz"), [50, 60, 70, 80]);
        assert_eq!(mhz("50 MHz .. 75 mhz : 10 MHZ"), [50, 60, 70, 75]);
        assert_eq!(mhz("100, 25,50MHz,25"), [25, 50, 100]);
        assert_eq!(mhz("20..100MHz"), [20, 30, 40, 50, 60, 70, 80, 90, 100]);
        assert_eq!(parse_flights("0..1ns:500ps").unwrap().0, [0, 500, 1000]);
        assert_eq!(parse_flights("0").unwrap().0, [0]);
        assert_eq!(Axis::around(48).0, [10, 20, 30, 40, 48, 50, 60, 70, 80, 90]);
        for text in
            ["", "50", "50..", "80..50MHz", "1..2:0MHz", "1..1000:1MHz", "1,,2MHz", "5ns", "-1MHz"]
        {
            assert!(parse_clocks(text).is_err(), "{text}");
        }
    }
}
