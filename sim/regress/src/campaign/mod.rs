//! The commands that produce results: `run`, `sweep`, `merge`, and a bench's own single run.

mod capture;
mod inputs;
mod merge;
mod once;
mod plan;
mod progress;
mod sweep;

use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use xspi_flash::Rule;

use inputs::Copies;
pub(crate) use merge::merge;
use plan::{Plan, Work};
use progress::Progress;
pub(crate) use sweep::sweep;

use crate::args::{MeasureCapture, RunArgs, Waves};
use crate::bench::{Registry, Test};
use crate::outcome::{Ending, Outcome, Record, RunKey};
use crate::report;
use crate::results::{Baseline, Store, Summary};
use crate::text::{exit, note, plural, say};
use crate::triage::{Output, Triage};
use crate::workers::{Executor, Job, Pool, Signals};

/// How many times longer than a plain run one with waves may take.
const TRACING_COST: u32 = 10;

pub(crate) fn run(registry: &Registry, args: &RunArgs) -> Result<ExitCode> {
    registry.validate()?;
    let output = Output::new(registry, &args.output)?;
    let plan = match Plan::make(registry, args, &output.folder)? {
        Work::Runs(plan) => *plan,
        Work::NoFailures { is_complete } => return Ok(exit(Ok(is_complete))),
    };
    plan.header.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let baseline = args.baseline.as_deref().map(Baseline::read).transpose()?;
    if let Some(folder) = &args.copy_inputs {
        return Copies::make(plan.header.options, folder).map(|()| ExitCode::SUCCESS);
    }
    if args.list {
        plan.list();
        return Ok(exit(Ok(true)));
    }
    let signals = Signals::catch()?;
    let summary = Summary::new(plan.header.clone(), plan.coverage(registry));
    let mut campaign = Campaign {
        registry,
        args,
        plan: &plan,
        output: &output,
        store: Store::create(&output.folder, &summary)?,
        summary,
        pool: Pool::new(args.jobs, args.run_timeout, signals.clone()),
        started: Instant::now(),
        probed: BTreeSet::new(),
        unprobed: BTreeSet::new(),
    };
    let progress = Progress::new(plan.count(), args.time_limit, campaign.pool.width());
    let result = campaign.execute(progress);
    if let Err(error) = &result {
        campaign.summary.stop(format!("{error:#}"));
    }
    plan.gap.iter().for_each(|reason| campaign.summary.stop(reason));
    campaign.close();
    let investigated = match result {
        Ok(()) => campaign.investigate().and_then(|()| campaign.measure_capture()),
        Err(_) => Ok(()),
    };
    let saved = campaign.report(baseline);
    if let Some(signal) = signals.caught() {
        if let Err(error) = investigated {
            note(format_args!("warning: {error:#}"));
        }
        return saved.map(|_| ExitCode::from(128 + signal));
    }
    Ok(exit(result.and(saved).and_then(|is_green| investigated.map(|()| is_green))))
}

struct Campaign<'a> {
    registry: &'a Registry,
    args: &'a RunArgs,
    plan: &'a Plan,
    output: &'a Output<'a>,
    summary: Summary,
    store: Store,
    pool: Pool,
    started: Instant,
    /// The runs whose read capture is to be measured.
    probed: BTreeSet<RunKey>,
    /// Those that would have been, but have failed in a way that may be the capture's fault.
    unprobed: BTreeSet<RunKey>,
}

impl Campaign<'_> {
    fn execute(&mut self, mut progress: Progress) -> Result<()> {
        let (plan, started, limit) = (self.plan, self.started, self.args.time_limit);
        let first_seed = plan.header.options.seed;
        let in_time =
            |seed| seed == first_seed || started.elapsed() < limit.unwrap_or(Duration::MAX);
        let mut keys = plan.keys().take_while(|key| in_time(key.seed)).fuse();
        loop {
            while self.pool.has_room()
                && let Some(key) = keys.next()
            {
                let always = self.output.waves == Waves::Always;
                let waves =
                    always.then(|| self.output.wave_job(&key.file_stem(), None)).transpose()?;
                self.pool.submit(0, &Job { waves, ..plan.job(key) })?;
            }
            let Some((_, outcome)) = self.pool.wait()? else { return Ok(()) };
            let passed = outcome.passed();
            self.take(outcome, &mut progress)?;
            if !passed && self.args.fail_fast {
                if self.pool.cancel() || keys.next().is_some() {
                    self.summary.stop("stopped at the first failure");
                }
                return Ok(());
            }
        }
    }

    fn take(&mut self, outcome: Outcome, progress: &mut Progress) -> Result<()> {
        let Outcome { mut record, mut detail } = outcome;
        let header = &self.plan.header;
        detail.check_waves()?;
        if let Some(reason) = &detail.unusable {
            let file = header.options.settings.replay.as_deref().unwrap_or_default();
            bail!("cannot replay {file}: {reason}");
        }
        let is_declared = |point: &&String| self.summary.totals.coverage.declares(point);
        if let Some(point) = detail.bins.keys().find(|point| !is_declared(point)) {
            bail!("the test {} covers '{point}', which is not in the test plan", record.key.test);
        }
        record.repro = header.options.settings.repro(&header.program, &record.key);
        detail.sign(&record);
        if self.output.waves == Waves::Always {
            record.waves = self.output.adopt(&record.key.file_stem(), &record);
        }
        if detail.ending == Ending::Killed {
            self.summary.stop(format!("a worker was killed during {}", record.key));
        }
        self.choose_for_capture(&record, detail.has_read);
        self.store.append(&record, &detail)?;
        self.summary.add(&record, &detail);
        progress.show(&record);
        Ok(())
    }

    fn choose_for_capture(&mut self, record: &Record, has_read: bool) {
        let is_swept = self.is_swept(&record.key);
        let is_wanted = match self.args.measure_capture {
            MeasureCapture::None => false,
            MeasureCapture::Sweep => is_swept,
            MeasureCapture::All => true,
        };
        let key = is_wanted.then(|| record.key.clone());
        match record.failure() {
            None if has_read => self.probed.extend(key),
            Some(failure) if is_swept || failure.rule == Rule::DataMismatch => {
                self.unprobed.extend(key)
            }
            _ => {}
        }
    }

    /// Whether a run is the first of a test that `sweep` would take.
    fn is_swept(&self, key: &RunKey) -> bool {
        key.seed == self.plan.header.options.seed
            && self.registry.test(&key.test).is_some_and(Test::is_swept)
    }

    /// Ends the runs, and works out the totals.
    fn close(&mut self) {
        self.pool.cancel();
        self.summary.close();
        self.summary.totals.wall_s = self.started.elapsed().as_millis() as f64 / 1e3;
    }

    /// Looks into the failures.
    fn investigate(&mut self) -> Result<()> {
        if self.summary.totals.failed == 0 {
            return Ok(());
        }
        // The verdict is safe before the replays begin.
        let _ = self.store.finish(&self.summary);
        self.pool.timeout *= TRACING_COST;
        let mut triage = Triage {
            executor: &mut self.pool,
            output: self.output,
            job: &|key| self.plan.job(key),
            max_replays: self.args.max_waves,
            shrink_time: self.args.shrink_time,
        };
        let investigated = triage.investigate(&mut self.summary, &mut self.store);
        investigated.context("the failures were not all replayed")
    }

    /// Repeats passing runs with guard bands, to find the margins of read capture.
    fn measure_capture(&mut self) -> Result<()> {
        let (header, mut jobs) = (&self.plan.header, Vec::new());
        let failed: BTreeMap<_, _> =
            self.unprobed.iter().rev().map(|key| (&key.part, key)).collect();
        let reason = |key: &&RunKey| {
            format!("read capture on {}, since {} fails with seed {}", key.part, key.test, key.seed)
        };
        self.summary.totals.unmeasured.extend(failed.values().map(reason));
        for part in self.plan.parts().iter().filter(|part| capture::is_assumed(part)) {
            if self.probed.iter().any(|key| key.part == part.name()) {
                self.probed.retain(|key| key.part != part.name());
                let reason = format!(
                    "read capture on {}, since its output delay is only assumed",
                    part.name()
                );
                self.summary.totals.unmeasured.push(reason);
            }
        }
        for key in self.probed.iter().filter(|key| !failed.contains_key(&key.part)).cloned() {
            let (is_swept, job) = (self.is_swept(&key), self.plan.job(key));
            jobs.extend(if is_swept {
                capture::on_every_board(job, &self.registry.flights)
            } else {
                vec![job]
            });
        }
        if jobs.is_empty() || self.summary.totals.stopped.is_some() {
            return Ok(());
        }
        note(format_args!("measuring read capture in {}", plural(jobs.len() as u64, "run")));
        // The verdict is safe before they begin.
        let _ = self.store.finish(&self.summary);
        self.pool.timeout = self.args.run_timeout;
        let measured =
            capture::measure(&mut self.pool, &header.program, jobs, &mut self.summary.totals);
        measured.context("read capture was not measured")
    }

    /// Saves and prints the results, and tells whether they are a pass.
    fn report(mut self, baseline: Option<Baseline>) -> Result<bool> {
        drop(self.pool);
        let compared = self.summary.compare(baseline, self.store.records());
        let saved = report::save(&self.output.folder, &self.summary, &mut self.store);
        say(report::console(&self.output.folder, &self.summary, saved.is_ok()));
        saved.and(compared).map(|()| self.summary.is_green())
    }
}
