//! Where a run's waves go.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, ensure};
use xspi_flash::{Time, Violation};

use super::layout;
use crate::args::{OutputArgs, WaveFormat, Waves};
use crate::atomic;
use crate::bench::Registry;
use crate::outcome::Record;
use crate::report::path_from;
use crate::results::Artefact;
use crate::text::note;
use crate::workers::WaveJob;

pub(crate) struct Output<'a> {
    /// The results' folder.
    pub folder: PathBuf,
    pub waves: Waves,
    args: &'a OutputArgs,
    registry: &'a Registry,
}

impl<'a> Output<'a> {
    pub fn new(registry: &'a Registry, args: &'a OutputArgs) -> Result<Self> {
        ensure!(
            args.wave_window.is_none() || args.waves == Waves::Failing,
            "--wave-window keeps the time around a failure, so it needs --waves failing"
        );
        let folder = args.out.clone().unwrap_or_else(|| "out".into());
        Ok(Self { folder, waves: args.waves, args, registry })
    }

    /// Relative to the results' folder.
    fn wave_file(&self, stem: &str) -> String {
        let up = if self.args.out.is_some() { "" } else { "../" };
        let extension = if self.args.wave_format == WaveFormat::Fst { "fst" } else { "vcd" };
        format!("{up}waves/{stem}.{extension}")
    }

    /// Asks for waves under this name, and removes any that an earlier run left there.
    pub fn wave_job(&self, stem: &str, failure: Option<&Violation>) -> Result<WaveJob> {
        let path = path_from(&self.folder, &self.wave_file(stem));
        make_room(&path)?;
        // A crash has no time.
        let time = failure.map(|failure| failure.time).filter(|&time| time != Time::ZERO);
        let around = |(time, side): (Time, Time)| ((time - side).as_ps(), (time + side).as_ps());
        Ok(WaveJob {
            path: path.into(),
            fst: self.args.wave_format == WaveFormat::Fst,
            window_ps: time.zip(self.args.wave_window).map(around),
            internals: true,
        })
    }

    /// If the run has left waves, puts the viewers' layouts beside them and tells where they are.
    pub fn adopt(&self, stem: &str, run: &Record) -> Option<String> {
        let file = self.wave_file(stem);
        let path = Some(path_from(&self.folder, &file)).filter(|path| path.exists())?;
        if let Err(error) = layout::write(&path, &self.registry.wave_groups, run) {
            note(format_args!("warning: no layouts for {}: {error:#}", path.display()));
        }
        Some(file)
    }
}

/// Removes the waves of an earlier run, and makes sure that new ones can be written in their place.
pub(crate) fn make_room(path: &Path) -> Result<()> {
    Artefact::Waves.guard(path)?;
    let clear = || {
        atomic::draft(path.parent().unwrap_or(path))?;
        match fs::remove_file(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    };
    clear().with_context(|| format!("cannot write waves to {}", path.display()))
}
