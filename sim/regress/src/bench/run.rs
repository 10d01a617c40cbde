//! The context of one run.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;
use xspi_flash::{
    Config, Corner, Device, Event, Frequency, GuardBand, Margin, Part, Rule, Time, Violation,
};
use xspi_kernel::{Board, Conditions, Measurements, Observer, WaveError, WaveOptions};

use super::history::History;
use super::ledger::Ledger;
use super::margins::MarginLog;
use super::{Operations, Rng, Segment, Setup, rules_matching};
use crate::outcome::{Detail, Flow, Outcome, Record};

/// What a test is given, and where it records what happened.
///
/// Clones share one run, so that a bench and its agents can each own one.
#[derive(Clone)]
pub struct Run(Rc<Shared>);

struct Shared {
    test: String,
    setup: Setup,
    started: Instant,
    now: Cell<Time>,
    clocks: Cell<u64>,
    log: RefCell<Log>,
}

#[derive(Default)]
struct Log {
    ledger: Ledger,
    transfers: u64,
    history: History,
    margins: MarginLog,
    operations: Option<usize>,
    /// The conditions of its reads, once a simulation has told them.
    reads: Option<Vec<Conditions>>,
    detail: Detail,
}

/// Waives some rules until it is dropped.
#[must_use = "the waiver ends when this is dropped"]
pub struct Waiver {
    run: Run,
    rules: Vec<Rule>,
}

impl Drop for Waiver {
    fn drop(&mut self) {
        self.run.0.log.borrow_mut().ledger.unwaive(&self.rules);
    }
}

impl Run {
    /// A context outside any test, for a command that wants only its waivers and checks.
    pub fn new(setup: Setup) -> Self {
        Self::of_test("", setup)
    }

    /// Runs `body` as the test of this name.
    pub(crate) fn execute(
        test: &str,
        setup: Setup,
        body: impl FnOnce(&Self) -> Result<()>,
    ) -> Outcome {
        let run = Self::of_test(test, setup);
        let result = catch_unwind(AssertUnwindSafe(|| body(&run)))
            .unwrap_or_else(|panic| Err(anyhow!("the test panicked: {}", panic_text(&*panic))));
        run.finish(result)
    }

    fn of_test(test: &str, setup: Setup) -> Self {
        let mut log = Log::default();
        log.ledger.allow(&setup.allowed);
        Self(Rc::new(Shared {
            test: test.to_owned(),
            setup,
            started: Instant::now(),
            now: Cell::default(),
            clocks: Cell::default(),
            log: RefCell::new(log),
        }))
    }

    /// The part under test.
    pub fn part(&self) -> &Part {
        &self.0.setup.part
    }

    /// The seed, from which everything random in the run must follow.
    pub fn seed(&self) -> u64 {
        self.0.setup.seed
    }

    /// The corner that the user fixed. Without one the test chooses.
    pub fn corner(&self) -> Option<Corner> {
        self.0.setup.corner
    }

    /// The controller's main clock, where `--clock` or a sweep fixes it. Without one the test chooses.
    ///
    /// A test that reads the flash, but never at this clock, fails.
    pub fn clock(&self) -> Option<Frequency> {
        self.0.setup.timing.clock()
    }

    /// The board's flight time, where `--flight` or a sweep fixes it. The same holds as for the
    /// [`clock`](Self::clock).
    pub fn flight(&self) -> Option<Time> {
        self.0.setup.timing.flight()
    }

    /// How far the valid window of read data is to be narrowed. [`config`](Self::config) and
    /// [`device`](Self::device) apply it.
    pub fn guard_band(&self) -> GuardBand {
        self.0.setup.timing.guard_band()
    }

    /// What `--image` preloads.
    pub fn image(&self) -> &[Segment] {
        &self.0.setup.image
    }

    /// The waves to write, if any.
    pub fn waves(&self) -> Option<&WaveOptions> {
        self.0.setup.waves.as_ref()
    }

    /// An empty board with the run's seed, flight time and waves, which sends its events and
    /// measurements to this run.
    pub fn board(&self) -> Board {
        let board = Board::new(self.seed()).flight(self.flight().unwrap_or_default());
        board.observer(self.clone()).waves(self.waves().cloned())
    }

    /// A flash's settings for the run's seed, corner and guard band. Without `--corner` that is `typ`.
    pub fn config(&self) -> Config {
        let config = Config::default().with_corner(self.corner().unwrap_or_default());
        config.with_seed(self.seed()).with_guard_band(self.guard_band())
    }

    /// A flash of the run's part, preloaded with its image. It has the run's guard band, if there is one.
    pub fn device(&self, mut config: Config) -> Result<Device> {
        if self.guard_band() != GuardBand::default() {
            config.guard_band = self.guard_band();
        }
        let mut device = Device::new(self.part().clone(), config);
        self.image().iter().try_for_each(|segment| device.load(segment.address, &segment.bytes))?;
        Ok(device)
    }

    /// Whether this repeats an earlier run in order to record or shrink it.
    pub fn is_replay(&self) -> bool {
        self.0.setup.is_replay
    }

    /// A random stream that follows from seed, test, part and `name`.
    ///
    /// Give each agent its own, so that a change to one leaves the others' choices alone. Asking
    /// for a name again starts its stream again.
    pub fn rng(&self, name: &str) -> Rng {
        Rng::of_names(self.seed(), [&self.0.test, self.part().name(), name])
    }

    /// Notes the simulated time and the count of clocks so far.
    pub fn progress(&self, now: Time, clocks: u64) {
        self.reach(now);
        self.0.clocks.set(clocks);
    }

    /// Takes what a simulation has measured. One on the run's [`board`](Self::board) calls this itself.
    pub fn measure(&self, measurements: &Measurements) {
        let log = &mut *self.0.log.borrow_mut();
        log.reads.get_or_insert_default().extend(&measurements.reads);
        log.margins.add(&measurements.margins);
        let reach = &mut log.detail.hold_guard_reach_ps;
        *reach = measurements.hold_guard_reach.map(Time::as_ps).into_iter().chain(*reach).min();
    }

    /// Takes margins that have come neither with a [recorded](Self::record) transfer nor from a simulation.
    pub fn note_margins(&self, margins: &[Margin]) {
        self.0.log.borrow_mut().margins.add(margins);
    }

    fn reach(&self, now: Time) {
        self.0.now.set(self.0.now.get().max(now));
    }

    /// Takes an event from a flash. Returns whether it is a waived or expected violation.
    pub fn record(&self, event: Event) -> bool {
        let transfer = match event {
            Event::Violation(violation) => return self.report(violation),
            Event::Transfer(transfer) => transfer,
            _ => return false,
        };
        self.reach(transfer.end);
        let log = &mut *self.0.log.borrow_mut();
        log.transfers += 1;
        log.margins.add(&transfer.margins);
        log.ledger.end_transfer(transfer.number);
        // A bench may run on after an error; the transfers that led up to it are the ones to keep.
        let is_past = |error: &Violation| {
            error.time < transfer.start && error.transfer != Some(transfer.number)
        };
        if !log.ledger.first_error().is_some_and(is_past) {
            log.history.push(transfer);
        }
        false
    }

    /// Takes a violation from a checker. Returns whether it is waived or expected.
    pub fn report(&self, violation: Violation) -> bool {
        self.reach(violation.time);
        self.0.log.borrow_mut().ledger.add(violation, false)
    }

    /// Takes a violation that is a known fault of the design, and waives it as `--allow` would.
    pub fn report_waived(&self, violation: Violation) {
        self.reach(violation.time);
        self.0.log.borrow_mut().ledger.add(violation, true);
    }

    /// Fails with the first error so far that is neither waived nor expected.
    ///
    /// A run is checked at its end in any case. Checking after each operation stops it sooner.
    pub fn check(&self) -> Result<(), Violation> {
        self.0.log.borrow().ledger.first_error().cloned().map_or(Ok(()), Err)
    }

    /// Waives these rules for as long as the result lives. Their hits are still counted.
    ///
    /// The test is taken to break them on purpose, so such transfers have no share in the margins.
    pub fn waive(&self, rules: &[Rule]) -> Waiver {
        self.0.log.borrow_mut().ledger.waive(rules);
        Waiver { run: self.clone(), rules: rules.to_vec() }
    }

    /// Waives the rules that match a glob from here on. It fails if none does.
    pub fn allow(&self, glob: &str) -> Result<()> {
        self.0.log.borrow_mut().ledger.allow(&rules_matching(glob)?);
        Ok(())
    }

    /// Requires that the last transfer raised `rule`, and excuses everything that it raised.
    pub fn expect_violation(&self, rule: Rule) -> Result<(), Violation> {
        let log = &mut *self.0.log.borrow_mut();
        log.ledger.excuse_last_transfer(rule).map_err(|raised| {
            let names: Vec<_> = raised.iter().map(|rule| rule.name()).collect();
            let names = if names.is_empty() { "nothing".to_owned() } else { names.join(", ") };
            let failure = |text| Violation::new(self.0.now.get(), Rule::Expect, text);
            match log.history.last() {
                Some(last) => {
                    failure(format!("expected {rule}, but it raised {names}")).during(last)
                }
                None => failure(format!("expected {rule}, but there has been no transfer")),
            }
        })
    }

    /// Runs `body`, which must raise `rule` at least once. Only that rule is excused meanwhile.
    pub fn expecting<T>(&self, rule: Rule, body: impl FnOnce() -> Result<T>) -> Result<T> {
        self.0.log.borrow_mut().ledger.begin_expecting(rule);
        let result = body();
        let seen = self.0.log.borrow_mut().ledger.end_expecting();
        let value = result?;
        ensure!(seen, "expected {rule}, which was not raised");
        Ok(value)
    }

    /// Hits a bin of an entry in the test plan. It counts if the run passes.
    ///
    /// A bin that the entry does not declare is ignored; an unknown entry fails the run.
    pub fn cover(&self, point: &str, bin: impl AsRef<str>) {
        let (points, bin) = (&mut self.0.log.borrow_mut().detail.bins, bin.as_ref());
        match points.get_mut(point) {
            Some(bins) if bins.contains(bin) => {}
            Some(bins) => drop(bins.insert(bin.to_owned())),
            None => drop(points.insert(point.to_owned(), BTreeSet::from([bin.to_owned()]))),
        }
    }

    /// Notes that `bytes` moved in this much simulated time, for the report's throughput table.
    pub fn throughput(&self, mode: impl Into<String>, bytes: u64, time: Time) {
        let flows = &mut self.0.log.borrow_mut().detail.flows;
        flows.entry(mode.into()).or_default().add(&Flow::of(bytes, time));
    }

    /// The operations that a random test is to execute: those that `generate` makes, unless a saved
    /// or shrunk list takes their place.
    ///
    /// Call it once, and pass its error on. Shrinking deletes operations, so what is left of a list
    /// after any deletions must still be a legal test.
    pub fn operations<T: Serialize + DeserializeOwned>(
        &self,
        generate: impl FnOnce(&mut Rng) -> Vec<T>,
    ) -> Result<Vec<T>> {
        ensure!(self.0.log.borrow().operations.is_none(), "a run has one list of operations");
        let generate = || generate(&mut self.rng("operations"));
        let list = match &self.0.setup.operations {
            Operations::Generate => generate(),
            Operations::List => {
                let list: Result<_, _> = generate().iter().map(serde_json::to_string).collect();
                self.0.log.borrow_mut().detail.operations = list?;
                bail!("the operations were only to be listed");
            }
            Operations::Given(list) => {
                let parse = |(index, text): (usize, &String)| {
                    // Through a `Value`, so that the error has no position within the fragment.
                    let parsed = serde_json::from_str(text).and_then(serde_json::from_value);
                    parsed.with_context(|| format!("operation {}", index + 1))
                };
                let list: Result<_> = list.iter().enumerate().map(parse).collect();
                list.inspect_err(|error| {
                    self.0.log.borrow_mut().detail.unusable = Some(format!("{error:#}"));
                })?
            }
        };
        self.0.log.borrow_mut().operations = Some(list.len());
        Ok(list)
    }

    /// Ends the run with what its test returned.
    fn finish(&self, mut result: Result<()>) -> Outcome {
        let Log { ledger, transfers, history, margins, operations, reads, mut detail } =
            self.0.log.take();
        let is_given = matches!(self.0.setup.operations, Operations::Given(_));
        if is_given && operations.is_none() && result.is_ok() {
            let reason = format!("the test {} takes no list of operations", self.0.test);
            result = Err(anyhow!("{reason}"));
            detail.unusable = Some(reason);
        }
        let mut causes = result.as_ref().err().into_iter().flat_map(anyhow::Error::chain);
        if let Some(error @ WaveError::Write { .. }) = causes.find_map(|it| it.downcast_ref()) {
            detail.lost_waves = Some(error.to_string());
        }
        drop(causes);
        let recorded = ledger.first_error().cloned();
        detail.has_read = reads.as_ref().is_some_and(|reads| !reads.is_empty());
        if recorded.is_none()
            && result.is_ok()
            && let Some(text) = self.0.setup.timing.ignored(self.corner(), reads.as_deref())
        {
            (result, detail.ignored_conditions) = (Err(anyhow!(text)), true);
        }
        detail.margins = margins.close(&ledger);
        let (violations, counts) = ledger.close();
        let mut record = Record::new(&self.0.test, self.part().name(), self.seed());
        (record.violations, record.counts) = (violations, counts);
        match (recorded, result) {
            (Some(violation), _) => record.set_failure(violation),
            (None, Err(error)) => record.fail(self.violation_of(&error)),
            (None, Ok(())) => {}
        }
        let failed_at = record.failure().map_or(Time::ZERO, |failure| failure.time);
        record.sim_time_ps = self.0.now.get().max(failed_at).as_ps();
        record.clocks = self.0.clocks.get();
        (record.transfers, record.operations) = (transfers, operations);
        record.wall_s = self.0.started.elapsed().as_micros() as f64 / 1e6;
        if !record.passed() {
            detail.last_transfers = history.rows();
        }
        Outcome { record, detail }
    }

    /// The violation in an error, with the context around it, or else an `expect`.
    fn violation_of(&self, error: &anyhow::Error) -> Violation {
        let Some(violation) = error.chain().find_map(|link| link.downcast_ref::<Violation>())
        else {
            return Violation::new(self.0.now.get(), Rule::Expect, format!("{error:#}"));
        };
        let contexts = error.chain().take_while(|link| !link.is::<Violation>());
        let mut lines: Vec<_> = contexts.map(ToString::to_string).collect();
        lines.push(violation.message.clone());
        lines.reverse();
        let mut violation = violation.clone();
        violation.message = lines.join("\n");
        violation
    }
}

impl Observer for Run {
    fn event(&mut self, _device: usize, event: Event) {
        self.record(event);
    }

    fn progress(&mut self, now: Time, clocks: u64) {
        Self::progress(self, now, clocks);
    }

    fn measured(&mut self, measurements: &Measurements) {
        self.measure(measurements);
    }

    fn waves_failed(&mut self, error: &WaveError) {
        self.0.log.borrow_mut().detail.lost_waves = Some(error.to_string());
    }
}

fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let literal = || panic.downcast_ref::<&str>().copied();
    panic.downcast_ref::<String>().map(String::as_str).or_else(literal).unwrap_or("no message")
}
