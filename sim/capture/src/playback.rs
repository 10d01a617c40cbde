//! Turns a file's changes into steps.

use std::ops::ControlFlow;

use xspi_flash::Time;

use crate::glitches::GlitchFilter;
use crate::lines::{Lines, Step, Tap};
use crate::read::Body;
use crate::stop::Stop;

pub(crate) struct Playback {
    taps: Vec<Tap>,
    filter: Option<GlitchFilter>,
    /// The time that was reached.
    pub end: Time,
    pub warnings: Vec<String>,
}

impl Playback {
    /// Pulses no longer than `glitch` are left out.
    pub fn new(taps: Vec<Tap>, glitch: Option<Time>) -> Self {
        Self { taps, filter: glitch.map(GlitchFilter::new), end: Time::ZERO, warnings: Vec::new() }
    }

    pub fn glitches(&self) -> u64 {
        self.filter.as_ref().map_or(0, GlitchFilter::count)
    }

    pub fn play(
        &mut self,
        body: &mut dyn Body,
        sink: &mut dyn FnMut(Step) -> ControlFlow<()>,
    ) -> Result<(), Stop> {
        let mut filtered = |step| match &mut self.filter {
            Some(filter) => filter.step(step, sink),
            None => sink(step),
        };
        let mut lines = Lines::new(&self.taps, &mut filtered);
        let cut = body.play(&mut lines).and_then(|cut| lines.flush().map(|()| cut));
        self.end = lines.now();
        if let Some(sign) = cut? {
            let end = self.end;
            self.warnings.push(format!(
                "the file is cut off ({sign}); it is checked as far as it goes, to {end}"
            ));
        }
        let Some(filter) = &mut self.filter else { return Ok(()) };
        self.warnings.extend(filter.describe());
        if filter.finish(sink).is_break() { Err(Stop::Halted) } else { Ok(()) }
    }
}
