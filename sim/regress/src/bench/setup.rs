//! The inputs of one run.

use std::sync::Arc;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use xspi_files::{Image, ImageSource, Segment};
use xspi_flash::{Corner, Frequency, GuardBand, Part, Rule, Time};
use xspi_kernel::WaveOptions;

use super::Timing;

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
    pub(crate) timing: Timing,
    pub(crate) allowed: Vec<Rule>,
    pub(crate) image: Arc<[Segment]>,
    pub(crate) warnings: Vec<String>,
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
            timing: Timing::default(),
            allowed: Vec::new(),
            image: Arc::new([]),
            warnings: Vec::new(),
            waves: None,
            operations: Operations::Generate,
            is_replay: false,
        }
    }

    /// Sets the seed, from which everything random in the run follows.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fixes the corner, as `--corner` does.
    #[must_use]
    pub fn corner(self, corner: impl Into<Option<Corner>>) -> Self {
        Self { corner: corner.into(), ..self }
    }

    /// Fixes the controller's main clock, as `--clock` does.
    #[must_use]
    pub fn clock(self, clock: impl Into<Option<Frequency>>) -> Self {
        Self {
            timing: Timing { clock_hz: clock.into().map(Frequency::as_hz), ..self.timing },
            ..self
        }
    }

    /// Fixes the board's flight time, as `--flight` does.
    #[must_use]
    pub fn flight(self, flight: impl Into<Option<Time>>) -> Self {
        Self { timing: Timing { flight_ps: flight.into().map(Time::as_ps), ..self.timing }, ..self }
    }

    /// Narrows the valid window of read data, as `--setup-guard` and `--hold-guard` do.
    #[must_use]
    pub fn guard_band(self, GuardBand { setup, hold }: GuardBand) -> Self {
        let [setup_guard_ps, hold_guard_ps] =
            [setup, hold].map(|it| Some(it.as_ps()).filter(|&ps| ps > 0));
        Self { timing: Timing { setup_guard_ps, hold_guard_ps, ..self.timing }, ..self }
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

    /// Preloads the array from files, as `--image` does. Show the user its
    /// [`warnings`](Self::warnings).
    pub fn read_images(mut self, sources: &[ImageSource]) -> Result<Self> {
        let image = Image::read(sources, &self.part)?;
        self.warnings.extend(image.warnings().iter().map(ToString::to_string));
        Ok(self.image(image.into_segments()))
    }

    /// What the user should know of how the images were read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Has [`Run::board`](super::Run::board) write these waves.
    #[must_use]
    pub fn waves(self, waves: WaveOptions) -> Self {
        Self { waves: Some(waves), ..self }
    }
}

/// The rules that `--allow` waives for a glob: those that match, but never `expect`. It fails if
/// that leaves none.
pub fn rules_matching(glob: &str) -> Result<Vec<Rule>> {
    let mut rules = xspi_files::find_rules(glob)?;
    rules.retain(|&rule| rule != Rule::Expect);
    ensure!(!rules.is_empty(), "the rule 'expect' cannot be waived");
    Ok(rules)
}
