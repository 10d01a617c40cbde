//! One recording, checked against one part.

use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use xspi_files::{FileError, Image};
use xspi_flash::{Config, Device, Event, Interface, Part, Pins, Protocol, Time};

use crate::judge::Judge;
use crate::lines::{Step, Tap, WINDOW};
use crate::listener::Sink;
use crate::playback::Playback;
use crate::read::{Given, Recording};
use crate::stop::Stop;
use crate::{Format, Options, PinMap, Summary, Wires, pins};

/// A recording whose pins have been found, ready to be checked.
pub struct Check {
    path: PathBuf,
    part: Part,
    options: Options,
    recording: Recording,
    pins: PinMap,
}

impl Check {
    /// Reads the declarations of a file or pipe, and finds the part's pins among them.
    pub fn open(path: impl AsRef<Path>, part: Part, options: Options) -> Result<Self, FileError> {
        let path = path.as_ref();
        let lacking = match options.protocol {
            None => None,
            // A part that is fixed in another protocol stays in it.
            Some(Protocol::Spi) => (part.interface() != Interface::Spi).then_some("SPI"),
            Some(protocol) if part.protocols().contains(&protocol) => None,
            Some(Protocol::Qpi) => Some("QPI"),
            Some(Protocol::Octal) => Some("octal"),
            Some(_) => Some("that"),
        };
        if let Some(mode) = lacking {
            let reason = format!("it cannot start in {mode} mode, which {} lacks", part.name());
            return Err(FileError::new(path, reason));
        }
        if [options.tick, options.sample_period].contains(&Some(Time::ZERO)) {
            return Err(FileError::new(path, "a tick or a sample period must be above zero"));
        }
        let given = Given { tick: options.tick, sample_period: options.sample_period };
        let mut recording = Recording::open(path, given).map_err(|stop| stop.in_file(path))?;
        let is_sampled = recording.timebase.is_sampled && !recording.timebase.is_synchronous;
        let mut pins = pins::find(&recording.signals, &part, &options.pins, is_sampled)
            .map_err(|reason| FileError::new(path, reason))?;
        recording.warnings.append(&mut pins.warnings);
        Ok(Self { path: path.to_owned(), part, options, recording, pins })
    }

    /// The format that the file turned out to have.
    pub fn format(&self) -> Format {
        self.recording.format
    }

    /// The signals that were chosen.
    pub fn pins(&self) -> &PinMap {
        &self.pins
    }

    /// The sample period, or else the file's unit of time. Finer timing is not judged.
    ///
    /// Where an analyser's file states no period, [`Summary::resolution`] has the one that its
    /// times show.
    pub fn resolution(&self) -> Time {
        let unit = self.recording.tick.rounded_up();
        // A table's times have decimals.
        let unit = if self.format() == Format::Csv { unit.min(Time::ns(1)) } else { unit };
        self.recording.timebase.sample_period.unwrap_or(unit)
    }

    /// Gives each transfer, after the violations that it raised, to `sink` until that breaks.
    ///
    /// A recording that raises no error, but cannot pass either, is an error: one with no command
    /// in it, say, or with too few samples.
    pub fn run(self, mut sink: impl FnMut(Event) -> ControlFlow<()>) -> Result<Summary, FileError> {
        self.judge(&mut sink, None)
    }

    /// The same as [`run`](Self::run), and gives `watch` the wires at each instant when they change.
    pub fn run_watching(
        self,
        mut sink: impl FnMut(Event) -> ControlFlow<()>,
        mut watch: impl FnMut(&Wires),
    ) -> Result<Summary, FileError> {
        self.judge(&mut sink, Some(&mut watch))
    }

    /// Gives `sink` the pins at each instant when they change, with no device to judge them.
    /// Returns the warnings about the file.
    pub fn pin_changes(
        mut self,
        mut sink: impl FnMut(Time, &Pins),
    ) -> Result<Vec<String>, FileError> {
        let mut playback = self.playback();
        let outcome = playback.play(&mut *self.recording.body, &mut |step| {
            if let Step::Change(time, state) = step {
                sink(time, &state.pins());
            }
            ControlFlow::Continue(())
        });
        outcome.map_err(|stop| stop.in_file(&self.path))?;
        Ok([self.recording.warnings, playback.warnings].concat())
    }

    fn playback(&self) -> Playback {
        let window = self.recording.window.map(|code| Tap {
            code,
            position: 0,
            line: WINDOW,
            inverted: false,
        });
        Playback::new(self.pins.taps.iter().copied().chain(window).collect(), self.options.glitch)
    }

    fn judge<'a>(
        mut self,
        sink: &'a mut Sink<'a>,
        watch: Option<&'a mut dyn FnMut(&Wires)>,
    ) -> Result<Summary, FileError> {
        let (mut playback, unit) = (self.playback(), self.resolution());
        let Self { path, part, options, recording, pins } = &mut self;
        if let Some(image) = options.image.as_ref().filter(|it| !it.segments().is_empty()) {
            let mut probe = Device::new(part.clone(), Config::default());
            image.load_into(&mut probe).map_err(|error| FileError::new(&path, error))?;
        }
        let from_image = options.image.iter().flat_map(Image::warnings);
        recording.warnings.extend(from_image.map(ToString::to_string));
        let watch = watch.map(|watch| watch as _);
        let mut judge = Judge::new(part, options, pins, recording.timebase, unit, sink, watch);
        let mut outcome = playback.play(&mut *recording.body, &mut |step| judge.step(step));
        // What precedes the damage in a file is still listed.
        if !matches!(outcome, Err(Stop::Halted))
            && judge.finish(playback.end, outcome.is_ok()).is_break()
        {
            outcome = outcome.and(Err(Stop::Halted));
        }
        let is_whole = match outcome {
            Ok(()) => true,
            Err(Stop::Halted) => false,
            Err(stop) => return Err(stop.in_file(path)),
        };
        let warnings =
            [std::mem::take(&mut recording.warnings), std::mem::take(&mut playback.warnings)]
                .concat();
        judge
            .conclude(&playback, warnings, is_whole)
            .map_err(|reason| FileError::new(&path, reason))
    }
}

impl fmt::Debug for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Check")
            .field("path", &self.path)
            .field("pins", &self.pins)
            .finish_non_exhaustive()
    }
}
