//! The options of `run`, `merge` and `sweep`.

mod sweep;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum, value_parser};
use xspi_files::{Preset, parse_corner, parse_frequency, parse_time};
use xspi_flash::{Corner, Frequency, Time};

pub(crate) use sweep::{Axis, SweepArgs};

use crate::bench::Timing;
use crate::results::Shard;

/// The options of `run`.
#[derive(Debug, Default, Args)]
pub(crate) struct RunArgs {
    /// Tests to run: globs on the whole name, over all suites
    #[arg(value_name = "FILTER")]
    pub(crate) filters: Vec<String>,
    /// The set of tests, such as smoke or nightly [default: smoke]
    #[arg(long)]
    pub(crate) suite: Option<String>,
    /// Only this part: a name, an ordering code or a .toml file (repeatable)
    #[arg(long = "part", value_name = "PART")]
    pub(crate) parts: Vec<String>,
    /// The first seed [default: 1]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// How many consecutive seeds to run each test with [default: 1]
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(1..))]
    pub(crate) seeds: Option<u64>,
    /// Keep drawing seeds for this long, as in 90s or 8h; the first seed is always completed
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub(crate) time_limit: Option<Duration>,
    /// Run the failures of the results in DIR [default: the --out folder]
    #[arg(long, value_name = "DIR", conflicts_with_all = [
        "filters", "suite", "parts", "seed", "seeds", "time_limit", "shard", "replay",
    ])]
    pub(crate) rerun: Option<Option<PathBuf>>,
    /// Execute a saved list of operations
    #[arg(long, value_name = "FILE", conflicts_with = "suite")]
    pub(crate) replay: Option<String>,
    /// Run only this machine's share; I counts from 1
    #[arg(long, value_name = "I/N")]
    pub(crate) shard: Option<Shard>,
    /// List the runs, and do not execute them
    #[arg(long)]
    pub(crate) list: bool,
    /// Copy the part files, images and list of operations into this new folder, and run nothing
    #[arg(long, value_name = "DIR", conflicts_with_all = ["rerun", "list", "inputs_from"])]
    pub(crate) copy_inputs: Option<PathBuf>,
    /// Read the copies that --copy-inputs made for the same arguments, and not the originals
    #[arg(long, value_name = "DIR", conflicts_with = "rerun")]
    pub(crate) inputs_from: Option<PathBuf>,

    /// Output delays and busy times: min, typ or max [default: each test chooses]
    #[arg(long, value_parser = parse_corner, help_heading = "Simulation")]
    pub(crate) corner: Option<Corner>,
    #[command(flatten)]
    pub(crate) timing: TimingArgs,
    /// Start the part with a register field set, as in QE=1 (repeatable)
    #[arg(long, value_name = "FIELD=VALUE", help_heading = "Simulation")]
    pub(crate) set: Vec<Preset>,
    /// Preload the array; ADDR is hexadecimal (repeatable)
    #[arg(long, value_name = "FILE[@ADDR]", help_heading = "Simulation")]
    pub(crate) image: Vec<String>,
    /// Waive the rules that match a glob; their hits are still counted (repeatable)
    #[arg(long, value_name = "RULE", help_heading = "Simulation")]
    pub(crate) allow: Vec<String>,

    /// Worker processes [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    #[arg(help_heading = "Workers")]
    pub(crate) jobs: Option<u16>,
    /// Stop at the first failure
    #[arg(long, help_heading = "Workers")]
    pub(crate) fail_fast: bool,
    /// Fail a run that takes more wall time than this
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = parse_timeout)]
    #[arg(help_heading = "Workers")]
    pub(crate) run_timeout: Duration,

    /// Compare with the results in DIR, and lead with what has changed
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    pub(crate) baseline: Option<PathBuf>,
    /// Record waves of at most this many failures; 0 leaves out timing diagrams too
    #[arg(long, value_name = "N", default_value_t = 10, help_heading = "Output")]
    pub(crate) max_waves: usize,
    /// Spend at most this long on shrinking failures; 0 switches it off
    #[arg(long, value_name = "TIME", default_value = "1m", value_parser = parse_duration)]
    #[arg(help_heading = "Output")]
    pub(crate) shrink_time: Duration,
    /// Which passing runs are repeated to measure read capture: those of the sweep suite, all or none
    #[arg(long, value_enum, value_name = "RUNS", default_value_t, ignore_case = true)]
    #[arg(help_heading = "Output")]
    pub(crate) measure_capture: MeasureCapture,
    #[command(flatten)]
    pub(crate) output: OutputArgs,
}

/// The options that fix a run's timing.
#[derive(Debug, Default, Args)]
pub(crate) struct TimingArgs {
    /// The controller's main clock, as in 100MHz [default: each test chooses]
    #[arg(long, value_name = "FREQUENCY", value_parser = parse_frequency, help_heading = "Simulation")]
    pub(crate) clock: Option<Frequency>,
    /// The time that a signal takes between controller and flash [default: each test chooses]
    #[arg(long, value_name = "TIME", value_parser = parse_delay, help_heading = "Simulation")]
    pub(crate) flight: Option<Time>,
    /// Read data becomes valid this much later
    #[arg(long, value_name = "TIME", value_parser = parse_delay, help_heading = "Simulation")]
    pub(crate) setup_guard: Option<Time>,
    /// Read data turns invalid this much sooner
    #[arg(long, value_name = "TIME", value_parser = parse_delay, help_heading = "Simulation")]
    pub(crate) hold_guard: Option<Time>,
}

impl TimingArgs {
    pub(crate) fn timing(&self) -> Timing {
        Timing {
            clock_hz: self.clock.map(Frequency::as_hz),
            flight_ps: self.flight.map(Time::as_ps),
            setup_guard_ps: self.setup_guard.map(Time::as_ps),
            hold_guard_ps: self.hold_guard.map(Time::as_ps),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum MeasureCapture {
    #[default]
    Sweep,
    All,
    None,
}

/// The options that say where results and waves go. Flatten it into a command that simulates.
#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Where results, reports and waves go [default: out/, with waves in waves/]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    /// Which runs leave waves
    #[arg(long, value_enum, value_name = "WHEN", default_value_t, ignore_case = true)]
    pub(crate) waves: Waves,
    /// The format of wave files
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t, ignore_case = true)]
    pub(crate) wave_format: WaveFormat,
    /// Keep only this much simulated time on each side of a failure, as in 5us
    #[arg(long, value_name = "TIME", value_parser = parse_window)]
    pub(crate) wave_window: Option<Time>,
    /// Options of the command line, each with the words that take its place in a failure's `rerun`.
    #[arg(skip)]
    pub(crate) substitutes: Vec<(String, Vec<String>)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Waves {
    Never,
    #[default]
    Failing,
    Always,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum WaveFormat {
    #[default]
    Vcd,
    Fst,
}

/// The options of `merge`.
#[derive(Debug, Args)]
pub(crate) struct MergeArgs {
    /// The --out folder of each shard
    #[arg(value_name = "DIR", required = true)]
    pub(crate) shards: Vec<PathBuf>,
    /// Where the joined results, reports and waves go
    #[arg(long, value_name = "DIR")]
    pub(crate) out: PathBuf,
    /// Go on without missing shards, and mark the results incomplete
    #[arg(long)]
    pub(crate) partial: bool,
    /// Compare with the results in DIR, and lead with what has changed
    #[arg(long, value_name = "DIR")]
    pub(crate) baseline: Option<PathBuf>,
}

/// Wall time. A bare number counts seconds.
fn parse_duration(text: &str) -> Result<Duration> {
    let text = text.trim().to_lowercase();
    let duration = match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(&text).ok(),
    };
    let duration = duration.context("write a time as 90s, 20m or 1h30m")?;
    ensure!(duration.as_secs() <= 366 * 24 * 3600, "the longest time is a year");
    Ok(duration)
}

fn parse_timeout(text: &str) -> Result<Duration> {
    let timeout = parse_duration(text)?;
    ensure!(!timeout.is_zero(), "no run ends in no time");
    Ok(timeout)
}

/// Simulated time, of which zero needs no unit.
fn parse_delay(text: &str) -> Result<Time> {
    Ok(if text.trim() == "0" { Time::ZERO } else { parse_time(text)? })
}

fn parse_window(text: &str) -> Result<Time> {
    let time = parse_time(text)?;
    ensure!(time != Time::ZERO, "a window of no time holds no waves");
    Ok(time)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wall_times_read_as_people_type_them() {
        for (text, seconds) in [("90", 90), ("90s", 90), ("20M", 1200), ("1h 30m", 5400), ("0", 0)]
        {
            assert_eq!(parse_duration(text).unwrap(), Duration::from_secs(seconds), "{text}");
        }
        for text in ["", "-1", "soon", "nan", "1e30", "9999years"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn simulated_times_need_a_unit() {
        assert_eq!(parse_window("2.5us").unwrap(), Time::ns(2500));
        assert_eq!(parse_window(" 40 NS").unwrap(), Time::ns(40));
        assert_eq!(parse_window("1µs").unwrap(), Time::us(1));
        for text in ["5", "us", "0ns", "-3us", "5 minutes"] {
            assert!(parse_window(text).is_err(), "{text}");
        }
    }
}
