//! Feeds a recording's lines to a listening device, and keeps from it what they do not show.

mod identity;
mod review;
mod sampling;

use std::ops::ControlFlow;

use xspi_files::Image;
use xspi_flash::{
    Activity, Config, Device, Event, Level, Margin, Margins, Part, Phase, Pins, Rate, Rule, Start,
    Time, Transfer, Violation,
};

pub use self::review::Skip;
use self::review::{Context, Review};
pub(crate) use self::review::{Findings, Tally};
use self::sampling::Meter;
use crate::lines::Step;

/// What a device is told that a sample lasts, where the recording does not say. No limit of a
/// datasheet can then be broken.
const STRETCHED_SAMPLE: Time = Time::ms(10);

/// The flash's wires at one instant, and what the device makes of them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Wires {
    /// When they took this state.
    pub time: Time,
    /// As recorded. Where `host_oe` is not, it holds the lines that the command has the host drive.
    pub pins: Pins,
    /// The data lines that the command has the flash drive.
    pub flash_oe: u8,
    /// The command and phase under way.
    pub activity: Activity,
}

/// What is settled about a recording's time.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    /// The sample period, or else the file's unit of time.
    pub step: Time,
    /// A logic analyser made the recording.
    pub is_sampled: bool,
    /// It runs free of the bus, so it may miss pulses or see some that are not there.
    pub is_asynchronous: bool,
    /// The times are true ones, rather than counts of samples.
    pub is_judged: bool,
}

impl Timing {
    fn scale(self, time: Time, by: Time, per: Time) -> Time {
        if self.is_judged {
            return time;
        }
        let (product, per) =
            (u128::from(time.as_ps()) * u128::from(by.as_ps()), u128::from(per.as_ps()));
        Time::ps(((product + per / 2) / per).try_into().unwrap_or(u64::MAX))
    }

    pub fn for_device(self, time: Time) -> Time {
        self.scale(time, STRETCHED_SAMPLE, self.step)
    }

    fn for_user(self, time: Time) -> Time {
        self.scale(time, self.step, STRETCHED_SAMPLE)
    }
}

/// What a listener starts from.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub part: &'a Part,
    pub start: Start,
    pub image: Option<&'a Image>,
    /// The recorded data lines.
    pub lanes: u8,
    pub triggered_on_cs: bool,
    pub timing: Timing,
    pub findings: Findings,
}

/// How far a listener has come into a recording. Until it follows, chip select is shown as high.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Entry {
    /// If chip select is low, it fell before the recording began.
    Joining,
    /// The same, and the clock has run since.
    Skipping,
    /// Chip select has no level yet, as in a simulation before its reset.
    Waiting,
    Following,
}

pub(crate) type Sink<'a> = dyn FnMut(Event) -> ControlFlow<()> + 'a;

pub(crate) struct Listener<'a> {
    setup: Setup<'a>,
    device: Device,
    config: Config,
    /// What the device was last given.
    pins: Pins,
    entry: Entry,
    meter: Option<Meter>,
    review: Review,
    /// The violations of the open transfer, which count once it proves to be well recorded.
    held: Vec<Violation>,
    margins: Margins,
    /// The rules that have been reported since the last transfer, or with it.
    reported: Vec<Rule>,
    /// The transfers that earlier devices have counted.
    counted: u64,
    /// The start of a transfer whose chip select may have fallen earlier than it seems to.
    trigger: Option<Time>,
    /// When the recording has stopped with the part selected.
    cut: Option<Time>,
    /// The device has acted on garbage, and is replaced once the bus is idle.
    is_misled: bool,
    has_paused: bool,
    /// A read has found data where the array is taken to be erased, for want of an image.
    lacks_image: bool,
    /// The data lines that host and flash are taken to drive.
    drivers: (u8, u8),
}

impl<'a> Listener<'a> {
    pub fn new(setup: Setup<'a>) -> Self {
        let Setup { part, start, lanes, timing, findings, .. } = setup;
        // A measured interval is off by less than one whole step.
        let resolution = timing.for_device(timing.step) - Time::ps(1);
        let config =
            Config::default().with_start(start).with_listen(true).with_resolution(resolution);
        let mut device = Device::new(part.clone(), config);
        // The image is known to fit.
        setup.image.map(|image| image.load_into(&mut device));
        Self {
            setup,
            device,
            config,
            pins: Pins::IDLE,
            entry: Entry::Joining,
            meter: timing.is_asynchronous.then(|| Meter::new(timing.step)),
            review: Review::new(part.clone(), lanes, timing.step, findings),
            held: Vec::new(),
            margins: Margins::default(),
            reported: Vec::new(),
            counted: 0,
            trigger: None,
            cut: None,
            is_misled: false,
            has_paused: false,
            lacks_image: false,
            drivers: (0, 0),
        }
    }

    pub fn tally(&self) -> &Tally {
        &self.review.tally
    }

    pub fn margins(&self) -> &Margins {
        &self.margins
    }

    pub fn findings(&self) -> Findings {
        self.review.findings()
    }

    /// What is wrong with the recording itself, if that forbids a pass, and whether it has been said.
    pub fn diagnosis(&self) -> Option<(String, bool)> {
        self.review.diagnosis()
    }

    /// Whatever kept a part of the recording from being checked, a sentence each.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let has = |why| self.tally().count(why) > 0;
        let warnings = [
            (
                has(Skip::CutByStart),
                "the recording starts inside a transfer, which is skipped; if the analyser was \
                 triggered on chip select, --triggered-on-cs takes it",
            ),
            (
                self.has_paused,
                "dumping was turned off for a time, or another capture window begins; the state \
                 after that is unknown",
            ),
            (
                has(Skip::MissingLanes),
                "some transfers use data lines that were not recorded; their data is not checked",
            ),
            (
                self.lacks_image,
                "from power-up the array is taken to be erased; if it holds data, give --image",
            ),
            (self.cut.is_some() && has(Skip::CutByEnd), "the recording ends inside a transfer"),
        ];
        let warnings = warnings.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
        warnings.chain(self.review.hint())
    }

    #[inline]
    pub fn step(&mut self, step: Step, sink: &mut Sink) -> ControlFlow<()> {
        match step {
            Step::Change(now, state) => self.change(now, state.pins(), sink),
            Step::Gap(now) => {
                self.has_paused = true;
                self.finish(now, sink)?;
                self.forget();
                (self.entry, self.cut, self.pins) = (Entry::Joining, None, Pins::IDLE);
                ControlFlow::Continue(())
            }
        }
    }

    pub fn finish(&mut self, now: Time, sink: &mut Sink) -> ControlFlow<()> {
        self.drain(sink)?;
        // A HyperBus read stays open for a while after chip select has risen.
        let is_cut = self.pins.cs_n == Level::Low && self.device.open_transfer().is_some();
        self.cut = is_cut.then_some(now);
        self.device.finish(self.setup.timing.for_device(now));
        self.drain(sink)?;
        let mut last = self.device.take_margins();
        self.take_margins(&mut last, !self.is_misled);
        ControlFlow::Continue(())
    }

    /// Leaves of a transfer's margins those that can be believed, and adds them to the recording's.
    fn take_margins(&mut self, margins: &mut Margins, is_believed: bool) {
        let reported = std::mem::take(&mut self.reported);
        let stands = |it: &Margin| {
            !it.is_broken() || reported.contains(&it.rule) || it.rule == Rule::Contention
        };
        margins.retain(|it| is_believed && self.setup.timing.is_judged && stands(it));
        self.margins.extend(margins.iter());
    }

    #[inline]
    fn change(&mut self, now: Time, mut pins: Pins, sink: &mut Sink) -> ControlFlow<()> {
        let at = self.setup.timing.for_device(now);
        if self.entry != Entry::Following {
            self.join(now, &mut pins);
        }
        if let Some(meter) = &mut self.meter {
            meter.change(now, &self.pins, &pins);
        }
        if self.pins.cs_n != Level::Low && !self.is_undecided(now) {
            self.drain(sink)?;
            if self.is_misled {
                self.device.finish(at);
                self.drain(sink)?;
                self.forget();
                self.device.input(at, &self.pins);
            }
        }
        if self.setup.timing.is_sampled && self.data_came_first(&pins) {
            self.device.input(at, &Pins { sck: Level::Low, ..pins });
        }
        self.device.input(at, &pins);
        self.pins = pins;
        if self.device.has_events() && !self.is_undecided(now) {
            self.drain(sink)?;
        }
        ControlFlow::Continue(())
    }

    /// Whether it is too early to tell if a frame has ended, or has been split by a glitch.
    #[inline]
    fn is_undecided(&self, now: Time) -> bool {
        self.meter.as_ref().is_some_and(|meter| meter.is_undecided(now))
    }

    #[cold]
    fn join(&mut self, now: Time, pins: &mut Pins) {
        let starts_unknown = matches!(self.config.start, Start::Unknown { .. });
        match (pins.cs_n, self.entry) {
            (Level::Low, Entry::Joining) if self.setup.triggered_on_cs => {
                self.pins = Pins { cs_n: Level::High, ..*pins };
                self.device.input(self.setup.timing.for_device(now), &self.pins);
                (self.entry, self.trigger) = (Entry::Following, Some(now));
            }
            (Level::Low, Entry::Joining | Entry::Skipping) if starts_unknown => {
                let rises = (self.pins.sck, pins.sck) == (Level::Low, Level::High);
                if rises && std::mem::replace(&mut self.entry, Entry::Skipping) == Entry::Joining {
                    self.review.tally.skip(Skip::CutByStart);
                }
                pins.cs_n = Level::High;
            }
            (Level::Floating | Level::Unknown, _) => {
                (self.entry, pins.cs_n) = (Entry::Waiting, Level::High);
            }
            (Level::Low | Level::High, _) => self.entry = Entry::Following,
        }
    }

    /// Whether data that moves in the same sample as a rising clock edge moved before it.
    ///
    /// It did, since it was launched earlier and arrived late, unless this very edge launches it.
    #[inline]
    fn data_came_first(&self, pins: &Pins) -> bool {
        let is_double = |transfer: &Transfer| transfer.widths[2].rate == Rate::Double;
        (self.pins.sck, pins.sck) == (Level::Low, Level::High)
            && pins.cs_n == Level::Low
            && pins.dq != self.pins.dq
            && !(self.device.activity().phase == Phase::Read
                && self.device.open_transfer().is_some_and(is_double))
    }

    /// Goes on with a device that knows nothing.
    fn forget(&mut self) {
        self.config.start = Start::Unknown { protocol: None };
        self.device = Device::new(self.setup.part.clone(), self.config);
        (self.counted, self.is_misled) = (self.tally().transfers, false);
    }

    fn drain(&mut self, sink: &mut Sink) -> ControlFlow<()> {
        while let Some(event) = self.device.pop_event() {
            match event {
                Event::Violation(violation) if violation.transfer.is_some() => {
                    self.held.push(violation);
                }
                Event::Violation(_) if self.is_misled => {}
                Event::Violation(violation) => self.report(violation, sink)?,
                Event::Transfer(transfer) => self.end_transfer(transfer, sink)?,
                other => sink(other)?,
            }
        }
        ControlFlow::Continue(())
    }

    fn report(&mut self, mut violation: Violation, sink: &mut Sink) -> ControlFlow<()> {
        if !self.reported.contains(&violation.rule) {
            self.reported.push(violation.rule);
        }
        let tally = &mut self.review.tally;
        tally.errors += u64::from(violation.is_error());
        tally.mismatches += u64::from(violation.rule == Rule::DataMismatch);
        violation.time = self.setup.timing.for_user(violation.time);
        if self.counted > 0 {
            violation.transfer = violation.transfer.map(|number| number + self.counted);
            let number = violation.transfer.unwrap_or(tally.transfers);
            let [own, overall] = [number - self.counted, number].map(|n| format!("transfer {n} "));
            violation.place = violation.place.replacen(&own, &overall, 1);
        }
        sink(Event::Violation(violation))
    }

    fn end_transfer(&mut self, mut transfer: Transfer, sink: &mut Sink) -> ControlFlow<()> {
        let timing = self.setup.timing;
        (transfer.start, transfer.end) =
            (timing.for_user(transfer.start), timing.for_user(transfer.end));
        let mut raised = std::mem::take(&mut self.held);
        if self.trigger == Some(transfer.start) {
            raised.retain(|it| !matches!(it.rule, Rule::CsSetup | Rule::DataSetup));
            transfer.margins.retain(|it| !matches!(it.rule, Rule::CsSetup | Rule::DataSetup));
        }
        let context = Context {
            sampling: self.meter.as_mut().map(|it| it.take(transfer.start)).unwrap_or_default(),
            is_cut: self.cut == Some(transfer.end),
            starts_known: !matches!(self.config.start, Start::Unknown { .. }),
            is_misled: self.is_misled,
        };
        let is_skipped = self.review.take(&mut transfer, &mut raised, &context);
        self.is_misled |= is_skipped;
        let expects_erased =
            |it: &Violation| it.rule == Rule::DataMismatch && it.message.ends_with("FFh");
        self.lacks_image |= context.starts_known
            && raised.iter().any(expects_erased)
            && self.setup.image.is_none_or(|image| image.segments().is_empty());
        raised.into_iter().try_for_each(|violation| self.report(violation, sink))?;
        self.take_margins(&mut transfer.margins, !is_skipped);
        transfer.number += self.counted;
        transfer.unlisted.since = timing.for_user(transfer.unlisted.since);
        sink(Event::Transfer(transfer))
    }

    /// The wires as of the last step, which brought `pins` at `time`.
    pub fn wires(&mut self, time: Time, pins: Pins) -> Wires {
        let activity = self.device.activity();
        let widths = self.device.open_transfer().map(|transfer| transfer.widths);
        // At single rate the lines change hands while the clock is low.
        if pins.sck != Level::High || widths.is_none_or(|it| it[2].rate == Rate::Double) {
            let lines = |phase: usize| {
                widths.map_or(0, |it| !0xFF_u8.unbounded_shl(it[phase].lanes.into()))
            };
            self.drivers = match activity.phase {
                Phase::Command | Phase::Ignore => (lines(0), 0),
                Phase::Address | Phase::Mode => (lines(1), 0),
                Phase::Write => (lines(2), 0),
                // A single lane answers on DQ1.
                Phase::Read if lines(2) == 1 => (0, 2),
                Phase::Read => (0, lines(2)),
                _ => (0, 0),
            };
        }
        let (host_oe, flash_oe) = self.drivers;
        Wires {
            time,
            pins: Pins { host_oe: pins.host_oe.or(Some(host_oe)), ..pins },
            flash_oe,
            activity,
        }
    }
}
