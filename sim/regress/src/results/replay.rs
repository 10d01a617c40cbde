//! The file that `--replay` takes: a list of operations, and the run that it belongs to.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Artefact, Settings};
use crate::atomic;
use crate::bench::Timing;
use crate::outcome::RunKey;

/// Unknown members are refused, as slips of the hand, so a new one needs a new version. Format 2
/// adds `set` and format 3 `timing`. A file is written in the earliest format that holds it.
const FORMAT: u64 = 3;

/// The size of the largest file, in bytes.
const LARGEST: u64 = 64 << 20;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Replay {
    format: u64,
    pub test: String,
    /// As `--part` takes it.
    pub part: String,
    pub seed: u64,
    #[serde(default)]
    pub corner: Option<String>,
    #[serde(default)]
    pub allow: Vec<String>,
    #[serde(default)]
    pub image: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<String>,
    #[serde(default, skip_serializing_if = "Timing::is_open")]
    pub timing: Timing,
    operations: Vec<Box<RawValue>>,
}

impl Replay {
    pub fn load(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        let text = xspi_files::read_text(path, LARGEST)?;
        let load = || -> Result<Self> {
            let Version { format } = serde_json::from_str(&text)?;
            ensure!(
                (1..=FORMAT).contains(&format),
                "its format is {format}, and this release reads 1 to {FORMAT}"
            );
            Ok(serde_json::from_str(&text)?)
        };
        load().with_context(|| format!("cannot read the operations in {}", path.display()))
    }

    /// Writes the file with one operation a line, so that it is easy to edit.
    pub fn save(path: &Path, key: &RunKey, settings: &Settings, list: &[String]) -> Result<()> {
        Artefact::Replay.guard(path)?;
        let raw = list.iter().map(|json| RawValue::from_string(json.clone()));
        let set = settings.presets(&key.part).to_vec();
        let replay = Self {
            format: if settings.timing.is_open() { 1 + u64::from(!set.is_empty()) } else { FORMAT },
            timing: settings.timing,
            set,
            test: key.test.clone(),
            part: settings.part_argument(&key.part).to_owned(),
            seed: key.seed,
            corner: settings.corner.clone(),
            allow: settings.allow.clone(),
            image: settings.image.clone(),
            operations: raw.collect::<Result<_, _>>()?,
        };
        atomic::write(path, |out| Ok(writeln!(out, "{}", serde_json::to_string_pretty(&replay)?)?))
    }

    /// Each operation, in JSON.
    pub fn operations(&self) -> Vec<String> {
        self.operations.iter().map(|json| json.get().to_owned()).collect()
    }
}
