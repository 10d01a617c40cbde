//! One run, as it is handed to whatever executes it.

use std::ffi::OsString;
use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use xspi_flash::{Corner, Time};
use xspi_kernel::{WaveFormat, WaveOptions};

use crate::bench::{Operations, Setup, corner_name};
use crate::outcome::{Outcome, RunKey};
use crate::results::{Hashes, Settings};

/// [`WaveOptions`] in a form that crosses a pipe.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct WaveJob {
    pub path: OsString,
    pub fst: bool,
    pub window_ps: Option<(u64, u64)>,
    pub internals: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub key: RunKey,
    pub settings: Settings,
    /// What the files that those name must hold.
    pub inputs: Hashes,
    pub operations: Operations,
    pub waves: Option<WaveJob>,
    pub is_replay: bool,
    /// Takes the place of the executor's own limit on wall time.
    pub timeout: Option<Duration>,
}

impl Job {
    /// A first run, without waves.
    pub fn new(key: RunKey, settings: Settings, operations: Operations) -> Self {
        let inputs = Hashes::default();
        Self { key, settings, inputs, operations, waves: None, is_replay: false, timeout: None }
    }

    pub fn at_corner(&self, corner: Corner) -> Self {
        let mut job = self.clone();
        job.settings.corner = Some(corner_name(corner));
        job
    }

    /// Completes the set-up that the job's settings gave.
    pub fn apply(&self, setup: Setup) -> Setup {
        let waves = self.waves.as_ref().map(|job| {
            let mut options = WaveOptions::new(&job.path);
            options.format = if job.fst { WaveFormat::Fst } else { WaveFormat::Vcd };
            options.window = job.window_ps.map(|(start, end)| Time::ps(start)..Time::ps(end));
            options.internals = job.internals;
            options
        });
        let (seed, operations) = (self.key.seed, self.operations.clone());
        Setup { seed, operations, waves, is_replay: self.is_replay, ..setup }
    }
}

/// Something that runs jobs.
pub(crate) trait Executor {
    /// How many jobs it runs at once.
    fn width(&self) -> usize;

    /// The outcomes of these jobs, in their order.
    fn execute(&mut self, jobs: Vec<Job>) -> Result<Vec<Outcome>>;

    fn execute_one(&mut self, job: Job) -> Result<Outcome> {
        Ok(self.execute(vec![job])?.remove(0))
    }
}
