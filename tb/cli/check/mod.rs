//! `xspi-cosim check`: judges a recorded waveform by a part's rules.

mod listing;
mod report;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use xspi_capture::{Check, Options, PinChoice, Summary, Wires};
use xspi_files::{FileError, Image, ImageSource, parse_time};
use xspi_flash::{Event, Part, Protocol, Time};
use xspi_regress::{OutputArgs, rules_matching};

use self::listing::Listing;
use super::part::PartChoice;

/// The arguments of `check`.
#[derive(Debug, Args)]
#[command(
    mut_arg("out", |out| out.help("Write results, reports and waves into this folder")),
    mut_arg("waves", |waves| waves.requires("out")),
    mut_arg("wave_format", |format| format.requires("out")),
    mut_arg("wave_window", |window| window.requires("out"))
)]
pub struct CheckArgs {
    /// The recording: VCD, FST, CSV or sigrok .sr, gzipped or not
    file: PathBuf,
    #[command(flatten)]
    part: PartChoice,
    /// Name the signal of a pin: cs_n, sck, dq, dq0..dq7, dqs, psc, reset_n, wp_n, vcc or host_oe
    /// (repeatable)
    #[arg(long, value_name = "ROLE=SIGNAL")]
    pin: Vec<PinChoice>,
    /// The part starts in its delivery state, rather than an unknown one
    #[arg(long)]
    from_power_up: bool,
    /// The mode that the part is in when the recording starts
    #[arg(long, value_name = "MODE", ignore_case = true, conflicts_with = "from_power_up")]
    start_mode: Option<Mode>,
    /// What the array holds when the recording starts; ADDR is hexadecimal (repeatable)
    #[arg(long, value_name = "FILE[@ADDR]")]
    image: Vec<ImageSource>,
    /// The time between a logic analyser's samples, such as 10ns, if the file does not state it
    #[arg(long, value_name = "TIME", value_parser = parse_period)]
    sample_period: Option<Time>,
    /// The true length of the file's unit of time, or of one row of a CSV without times
    #[arg(long, value_name = "TIME", value_parser = parse_tick)]
    tick: Option<Time>,
    /// Ignore pulses no longer than this, and count them
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    glitch: Option<Time>,
    /// The analyser was triggered on chip select, so the transfer at the start is whole
    #[arg(long)]
    triggered_on_cs: bool,
    /// Waive the rules that match a glob; their hits are still counted (repeatable)
    #[arg(long, value_name = "RULE")]
    allow: Vec<String>,
    /// List only the violations that are not waived
    #[arg(long, short)]
    quiet: bool,
    /// List the timing margins with --quiet or --json too
    #[arg(long)]
    margins: bool,
    /// Print one JSON object a line, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Mode {
    Spi,
    Qpi,
    Octal,
}

fn parse_period(text: &str) -> Result<Time> {
    let period = parse_time(text)?;
    ensure!(period != Time::ZERO, "a sample period must be above zero");
    Ok(period)
}

fn parse_tick(text: &str) -> Result<Time> {
    let tick = parse_time(text)?;
    ensure!(tick != Time::ZERO, "a tick must be above zero");
    Ok(tick)
}

impl CheckArgs {
    /// Checks the recording, and tells whether it passed.
    pub fn execute(&self) -> Result<bool> {
        let part = self.part.find()?;
        let mut waived = Vec::new();
        for glob in &self.allow {
            waived.extend(rules_matching(glob)?);
        }
        let recording = Recording { path: &self.file, options: self.options(&part)?, part };
        let mut listing = Listing::new(self, waived);
        if self.output.folder().is_some() {
            report::write(self, recording, &mut listing)?;
        } else {
            self.list(&recording, &mut listing, |_| {}, None)?;
        }
        listing.finish()
    }

    fn options(&self, part: &Part) -> Result<Options> {
        let mut options = Options::default();
        options.pins.clone_from(&self.pin);
        options.from_power_up = self.from_power_up;
        options.sample_period = self.sample_period;
        options.tick = self.tick;
        options.glitch = self.glitch;
        options.triggered_on_cs = self.triggered_on_cs;
        options.protocol = self.start_mode.map(|mode| match mode {
            Mode::Spi => Protocol::Spi,
            Mode::Qpi => Protocol::Qpi,
            Mode::Octal => Protocol::Octal,
        });
        options.image = Some(Image::read(&self.image, part)?);
        Ok(options)
    }

    /// Checks the recording into `listing`, and shows `also` each event. It fails if there is no
    /// verdict.
    fn list(
        &self,
        recording: &Recording,
        listing: &mut Listing,
        mut also: impl FnMut(&Event),
        watch: Option<&mut dyn FnMut(&Wires)>,
    ) -> Result<Summary> {
        let Recording { path, part, options } = recording;
        // A pipe may have been copied to another path.
        let named = |mut error: FileError| {
            error.path.clone_from(&self.file);
            error
        };
        let check = Check::open(path, part.clone(), options.clone()).map_err(named)?;
        listing.remark(&format!("{} with pins {}", check.format(), check.pins()));
        let sink = |event| -> ControlFlow<()> {
            also(&event);
            listing.take(&event)
        };
        let summary = match watch {
            Some(watch) => check.run_watching(sink, watch),
            None => check.run(sink),
        };
        listing.flush();
        let summary = summary.map_err(named)?;
        if let Some(reason) = summary.inconclusive.as_ref().filter(|_| listing.has_passed()) {
            return Err(FileError::new(&self.file, reason).into());
        }
        listing.conclude(&summary, part)?;
        Ok(summary)
    }
}

/// All that it takes to check the recording again.
struct Recording<'a> {
    path: &'a Path,
    part: Part,
    options: Options,
}
