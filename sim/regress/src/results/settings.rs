//! The options that a run must be given again to go the same way.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use xspi_files::{Preset, parse_corner};
use xspi_flash::Part;

use crate::bench::{Setup, Timing};
use crate::outcome::RunKey;
use crate::text::shell_word;

/// The options, besides test, part and seed, that decide how a run goes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Settings {
    pub corner: Option<String>,
    #[serde(skip_serializing_if = "Timing::is_open")]
    pub timing: Timing,
    pub allow: Vec<String>,
    pub image: Vec<String>,
    pub replay: Option<String>,
    /// The presets of each part that has any.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub set: BTreeMap<String, Vec<String>>,
    /// The file behind each part that is not built in.
    pub part_files: BTreeMap<String, String>,
}

impl Settings {
    /// What to give `--part` for the part of this name.
    pub fn part_argument<'a>(&'a self, name: &'a str) -> &'a str {
        self.part_files.get(name).map_or(name, String::as_str)
    }

    /// What to give `--set` for the part of this name.
    pub fn presets(&self, name: &str) -> &[String] {
        self.set.get(name).map_or(&[], Vec::as_slice)
    }

    /// Adds the options of an earlier run, where none is given in their place.
    pub fn inherit(&mut self, corner: Option<String>, allow: Vec<String>, image: Vec<String>) {
        self.corner = self.corner.take().or(corner);
        let more: Vec<_> = allow.into_iter().filter(|glob| !self.allow.contains(glob)).collect();
        self.allow.extend(more);
        if self.image.is_empty() {
            self.image = image;
        }
    }

    /// Checks the settings against a part, and loads what they name.
    pub fn setup(&self, part: Part) -> Result<Setup> {
        let presets = Preset::parse_list(&self.presets(part.name()).join(","))?;
        let part = Preset::apply_all(&presets, part)?;
        let sources: Result<Vec<_>, _> = self.image.iter().map(|image| image.parse()).collect();
        let setup = self.condition(Setup::new(part))?.read_images(&sources?)?;
        self.allow.iter().try_fold(setup, |setup, glob| setup.allow(glob))
    }

    /// Gives a set-up the corner and the timing, which may differ from one job to the next.
    pub fn condition(&self, setup: Setup) -> Result<Setup> {
        let corner = self.corner.as_deref().map(parse_corner).transpose()?;
        self.timing.check()?;
        Ok(Setup { corner, timing: self.timing, ..setup })
    }

    /// The command that repeats one run.
    pub fn repro(&self, program: &str, key: &RunKey) -> String {
        let part = shell_word(self.part_argument(&key.part));
        let mut command = format!("{program} run {} --part {part} --seed {}", key.test, key.seed);
        let options = [
            ("corner", self.corner.as_slice()),
            ("set", self.presets(&key.part)),
            ("allow", &self.allow),
            ("image", &self.image),
            ("replay", self.replay.as_slice()),
        ];
        for (option, values) in options {
            for value in values {
                let joint = if value.starts_with('-') { '=' } else { ' ' };
                command += &format!(" --{option}{joint}{}", shell_word(value));
            }
        }
        command + &self.timing.options()
    }
}
