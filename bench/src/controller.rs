//! Workloads for the bundled controller, on the bench that the test suite uses.

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use rand::Rng as _;
use serde_json::{Value, json};
use xspi_axi::Burst;
use xspi_cosim::driver::Tuning;
use xspi_cosim::{Bench, Options};
use xspi_flash::{Part, Time};
use xspi_kernel::{WaveFormat, WaveOptions};
use xspi_regress::{Run, Setup};

use crate::replay::Recording;

/// The bytes that are filled, and read at random.
const REGION: u32 = 64 * 1024;

/// Random reads through the memory window.
#[derive(clap::Args)]
pub struct Reads {
    part: String,
    /// The mode's name, or the start of it
    mode: String,
    /// The length of each read, which is one burst
    #[arg(value_parser = clap::value_parser!(u32).range(4..=1024))]
    bytes: u32,
    count: u32,
    /// Record waves: FST if the name ends in .fst, and otherwise VCD
    #[arg(long)]
    waves: Option<PathBuf>,
}

/// What some reads came to. Setting the bench up is not part of it.
pub struct Sample {
    pub seconds: f64,
    pub clocks: u64,
    pub checksum: u32,
}

impl Reads {
    pub fn measure(&self) -> Result<Value> {
        let (Sample { seconds, clocks, .. }, _) = self.run(self.waves.as_ref())?;
        Ok(json!({ "seconds": seconds, "clocks": clocks }))
    }

    /// Also gives the simulated time from the first read to the end of the last.
    fn run(&self, waves: Option<&PathBuf>) -> Result<(Sample, (Time, Time))> {
        let mut setup = Setup::new(Part::named(&self.part)?);
        if let Some(path) = waves {
            let mut options = WaveOptions::new(path);
            if path.extension() == Some("fst".as_ref()) {
                options.format = WaveFormat::Fst;
            }
            setup = setup.waves(options);
        }
        let mut bench = Bench::new(&Run::new(setup), &Options::default())?;
        let modes = bench.modes().into_iter().filter(|mode| mode.name().starts_with(&self.mode));
        let mode = modes.max_by_key(|mode| (mode.limit, mode.strobe)).context("no such mode")?;
        bench.set_mode(&mode, Tuning::default())?;
        bench.fill(0, REGION as usize)?;

        let (start, clocks, mut checksum) = (bench.host.now(), bench.host.sim().clocks(), 0);
        let started = Instant::now();
        for _ in 0..self.count {
            let address = bench.rng.random_range(0..REGION / self.bytes) * self.bytes;
            for beat in bench.burst(Burst::incr(address.into(), self.bytes / 4, 4))?.beats {
                checksum = crate::checksum(checksum, u32::from_le_bytes(beat.bytes().try_into()?));
            }
        }
        let seconds = started.elapsed().as_secs_f64();
        let (end, clocks) = (bench.host.now(), bench.host.sim().clocks() - clocks);
        bench.finish()?;
        Ok((Sample { seconds, clocks, checksum }, (start, end)))
    }
}

/// The cost of everything but the RTL.
#[derive(clap::Args)]
pub struct Overhead {
    #[command(flatten)]
    reads: Reads,
    #[arg(long, default_value_t = 51)]
    rounds: u32,
}

impl Overhead {
    pub fn measure(&self) -> Result<Value> {
        let path = self.reads.waves.as_ref().context("--waves must name a scratch file")?;
        let (_, (start, end)) = self.reads.run(Some(path))?;
        let recording = Recording::read(path, start, end)?;
        fs::remove_file(path)?;

        let (mut full, mut bare, mut clocks) = (Vec::new(), Vec::new(), 0);
        for _ in 0..self.rounds {
            let (checked, replayed) = (self.reads.run(None)?.0, recording.replay()?);
            ensure!(
                (replayed.clocks, replayed.checksum) == (checked.clocks, checked.checksum),
                "the bare loop read other data, or took other clocks, than the bench"
            );
            full.push(checked.seconds);
            bare.push(replayed.seconds);
            clocks = checked.clocks;
        }
        let evaluations = recording.evaluations();
        Ok(json!({ "full": full, "bare": bare, "clocks": clocks, "evaluations": evaluations }))
    }
}

/// Times a whole run: power-up, a program, the chip erase, and a read of what was programmed.
pub fn erase() -> Result<Value> {
    let started = Instant::now();
    let run = Run::new(Setup::new(Part::named("IS26KS512S")?));
    let mut bench = Bench::new(&run, &Options::default())?;
    bench.program(0, &[0x5A; 16])?;
    let before = bench.host.now();
    bench.erase(0, bench.size())?;
    let simulated = (bench.host.now() - before).as_ps() as f64 / 1e12;
    bench.expect_window(0, &[0xFF; 16])?;
    bench.finish()?;
    Ok(json!({ "seconds": started.elapsed().as_secs_f64(), "simulated": simulated }))
}
