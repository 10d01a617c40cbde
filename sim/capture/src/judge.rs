//! From a recording's steps to its summary.

use std::ops::ControlFlow;

use xspi_flash::{Part, Start, Time};

use crate::lines::{DQ0, Step, VCC};
use crate::listener::{Findings, Listener, Setup, Sink, Timing};
use crate::playback::Playback;
use crate::read::Timebase;
use crate::survey::{STEPS_AHEAD, examine_wiring, settle_timing, trial};
use crate::{Options, PinMap, Summary, Wires};

/// Holds the first steps back for a survey, and then gives all to a listener.
pub(crate) struct Judge<'a> {
    part: &'a Part,
    options: &'a Options,
    pins: &'a PinMap,
    timebase: Timebase,
    unit: Time,
    ahead: Vec<Step>,
    following: Option<(Listener<'a>, Timing)>,
    /// Why the recording is not followed any further.
    refusal: Option<String>,
    warnings: Vec<String>,
    sink: &'a mut Sink<'a>,
    watch: Option<&'a mut dyn FnMut(&Wires)>,
}

impl<'a> Judge<'a> {
    /// `unit` is the file's unit of time.
    pub fn new(
        part: &'a Part,
        options: &'a Options,
        pins: &'a PinMap,
        timebase: Timebase,
        unit: Time,
        sink: &'a mut Sink<'a>,
        watch: Option<&'a mut dyn FnMut(&Wires)>,
    ) -> Self {
        let (ahead, following, refusal, warnings) = Default::default();
        Self {
            part,
            options,
            pins,
            timebase,
            unit,
            ahead,
            following,
            refusal,
            warnings,
            sink,
            watch,
        }
    }

    #[inline]
    pub fn step(&mut self, step: Step) -> ControlFlow<()> {
        let Some((listener, timing)) = &mut self.following else {
            self.ahead.push(step);
            return if self.ahead.len() < STEPS_AHEAD {
                ControlFlow::Continue(())
            } else {
                self.begin()
            };
        };
        let (Step::Change(now, _) | Step::Gap(now)) = step;
        if !timing.is_judged && timing.for_device(now) == Time::MAX {
            self.refusal =
                Some("the file counts more than 1,800 million samples; give --tick".to_owned());
            return ControlFlow::Break(());
        }
        listener.step(step, self.sink)?;
        if let (Some(watch), Step::Change(_, state)) = (&mut self.watch, step) {
            watch(&listener.wires(now, state.pins()));
        }
        ControlFlow::Continue(())
    }

    #[cold]
    fn begin(&mut self) -> ControlFlow<()> {
        let (Self { part, options, pins, .. }, steps) = (&*self, &self.ahead);
        let mut warnings = Vec::new();
        let timing =
            settle_timing(self.timebase, self.unit, options.tick.is_some(), steps, &mut warnings);
        let setup = Setup {
            part,
            start: match options.from_power_up {
                true if pins.has(VCC) => Start::PowerUp,
                true => Start::Ready,
                false => Start::Unknown { protocol: options.protocol },
            },
            image: options.image.as_ref(),
            lanes: (0..8).fold(0, |lanes, lane| lanes | u8::from(pins.has(DQ0 + lane)) << lane),
            triggered_on_cs: options.triggered_on_cs,
            timing,
            findings: Findings::default(),
        };
        let first = trial(setup, steps, |state| state);
        let wiring = examine_wiring(setup, steps, &first, pins);
        self.warnings = warnings;
        match wiring {
            Ok(hint) => self.warnings.extend(hint),
            Err(fault) => {
                self.refusal = Some(format!("nothing was judged: {fault}"));
                return ControlFlow::Break(());
            }
        }
        self.following = Some((Listener::new(Setup { findings: first.findings, ..setup }), timing));
        std::mem::take(&mut self.ahead).into_iter().try_for_each(|step| self.step(step))
    }

    /// No more steps come. With `is_end`, that is because the recording is over.
    pub fn finish(&mut self, now: Time, is_end: bool) -> ControlFlow<()> {
        if self.following.is_none() {
            self.begin()?;
        }
        match &mut self.following {
            Some((listener, _)) if is_end => listener.finish(now, self.sink),
            _ => ControlFlow::Continue(()),
        }
    }

    /// The summary, or why there can be no verdict. `is_whole` unless the caller has stopped it.
    pub fn conclude(
        self,
        playback: &Playback,
        mut warnings: Vec<String>,
        is_whole: bool,
    ) -> Result<Summary, String> {
        warnings.extend(self.warnings);
        let refuse = |reason, rest: Vec<String>| Err([vec![reason], rest].concat().join("\n  "));
        let (Some((listener, timing)), None) = (&self.following, &self.refusal) else {
            return refuse(self.refusal.unwrap_or_default(), warnings);
        };
        warnings.extend(listener.warnings());
        let tally = listener.tally();
        let diagnosis = listener.diagnosis().filter(|_| tally.clocked > 0);
        let nothing = match (tally.transfers, tally.clocked) {
            _ if tally.judged > 0 || !is_whole => None,
            (0, _) => Some(format!("the recording holds no transfer on the pins {}", self.pins)),
            (_, 0) => Some("nothing was judged: the clock never runs while the part is selected; is sck right?".to_owned()),
            _ => Some(format!("nothing was judged: no transfer is a command of the {}; are the pins and the part right?", self.part.name())),
        };
        let mut summary = Summary {
            transfers: tally.transfers,
            end: playback.end,
            warnings,
            judged: tally.judged,
            skipped: tally.skipped.clone().into_iter().collect(),
            glitches: playback.glitches(),
            resolution: timing.is_judged.then_some(timing.step),
            margins: listener.margins().clone(),
            inconclusive: diagnosis.clone().map(|(text, _)| text).or(nothing),
        };
        match summary.inconclusive.clone() {
            Some(reason) if is_whole && tally.errors == 0 => {
                let counts = summary.describe_skipped().filter(|_| tally.transfers > 0);
                refuse(reason, counts.into_iter().chain(summary.warnings).collect())
            }
            _ => {
                summary
                    .warnings
                    .extend(diagnosis.filter(|(_, is_said)| !is_said).map(|(text, _)| text));
                Ok(summary)
            }
        }
    }
}
