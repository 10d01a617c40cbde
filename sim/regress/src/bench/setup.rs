//! The inputs of one run.

use std::sync::Arc;

use anyhow::{Error, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;
use xspi_files::{ImageSource, Segment};
use xspi_flash::{Address, Corner, Part, Rule};
use xspi_kernel::WaveOptions;

/// Where a random test's operations come from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) enum Operations {
    /// From the test's generator.
    #[default]
    Generate,
    /// From the generator; the run hands them over and stops without executing them.
    List,
    /// From this list, each entry in JSON.
    Given(Vec<String>),
}

/// Everything that decides a run.
#[derive(Clone, Debug)]
pub struct Setup {
    pub(crate) part: Part,
    pub(crate) seed: u64,
    pub(crate) corner: Option<Corner>,
    pub(crate) allowed: Vec<Rule>,
    pub(crate) image: Arc<[Segment]>,
    pub(crate) waves: Option<WaveOptions>,
    pub(crate) operations: Operations,
    pub(crate) is_replay: bool,
}

impl Setup {
    /// Seed 1 on this part, with nothing waived and no waves.
    pub fn new(part: Part) -> Self {
        Self {
            part,
            seed: 1,
            corner: None,
            allowed: Vec::new(),
            image: Arc::new([]),
            waves: None,
            operations: Operations::Generate,
            is_replay: false,
        }
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fixes the corner, as `--corner` does.
    #[must_use]
    pub fn corner(self, corner: impl Into<Option<Corner>>) -> Self {
        Self { corner: corner.into(), ..self }
    }

    /// Waives the rules that match a glob, as `--allow` does. It fails if none does.
    pub fn allow(mut self, glob: &str) -> Result<Self> {
        self.allowed.extend(rules_matching(glob)?);
        Ok(self)
    }

    /// Sets what the array is preloaded with.
    #[must_use]
    pub fn image(self, image: impl Into<Arc<[Segment]>>) -> Self {
        Self { image: image.into(), ..self }
    }

    /// Asks for waves.
    #[must_use]
    pub fn waves(self, waves: WaveOptions) -> Self {
        Self { waves: Some(waves), ..self }
    }
}

/// The rules that a glob waives. `expect` is never among them.
pub fn rules_matching(glob: &str) -> Result<Vec<Rule>> {
    let pattern = WildMatch::new_case_insensitive(glob);
    let mut rules: Vec<_> =
        Rule::ALL.iter().copied().filter(|rule| pattern.matches(rule.name())).collect();
    ensure!(!rules.is_empty(), "'{glob}' matches no rule; the command `rules` lists them");
    rules.retain(|&rule| rule != Rule::Expect);
    ensure!(!rules.is_empty(), "the rule 'expect' cannot be waived");
    Ok(rules)
}

/// The part that a `--part` argument names: a name, an ordering code or a `.toml` file.
pub fn find_part(name: &str) -> Result<Part> {
    Ok(xspi_files::find_part(name)?)
}

/// Loads `--image` arguments for one part, in order of address. They may not overlap.
pub(crate) fn load_images(arguments: &[String], part: &Part) -> Result<Vec<Segment>> {
    let mut segments = Vec::new();
    for argument in arguments {
        let image = argument.parse::<ImageSource>().map_err(Error::msg)?.read(part)?;
        segments.extend(image.into_segments().into_iter().map(|segment| (segment, argument)));
    }
    segments.sort_by_key(|(segment, _)| segment.address);
    for ((low, first), (high, second)) in segments.iter().zip(segments.iter().skip(1)) {
        let is_apart = low.bytes.len() <= (high.address - low.address) as usize;
        ensure!(is_apart, "the images {first} and {second} overlap at {}", Address(high.address));
    }
    Ok(segments.into_iter().map(|(segment, _)| segment).collect())
}

/// Reads `min`, `typ` or `max`, in any letter case. It serves as a clap `value_parser`.
pub fn parse_corner(text: &str) -> Result<Corner> {
    let named = |&corner: &Corner| corner_name(corner).eq_ignore_ascii_case(text);
    match [Corner::Min, Corner::Typ, Corner::Max].into_iter().find(named) {
        Some(corner) => Ok(corner),
        None => bail!("unknown corner '{text}'; the corners are min, typ and max"),
    }
}

pub(crate) fn corner_name(corner: Corner) -> &'static str {
    match corner {
        Corner::Min => "min",
        Corner::Typ => "typ",
        Corner::Max => "max",
    }
}
