//! The command `sweep`: runs short tests over clock and flight time, at every corner.

use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, bail, ensure};
use xspi_flash::{Corner, Frequency};

use super::capture::{execute, ignores_data};
use super::plan::{Plan, Work};
use crate::args::{Axis, RunArgs, SweepArgs};
use crate::bench::{CORNERS, Registry, SWEEP_SUITE, Test, Timing, corner_name};
use crate::outcome::{Outcome, RunKey};
use crate::report;
use crate::results::{Fastest, SWEEP_PAGE, Sample, Shmoo, Sweep, SweepFolder};
use crate::text::{exit, note, plural, say};
use crate::workers::{Job, Pool, Signals};

/// Stands in where a bench does not state its clock.
const USUAL_CLOCK: Frequency = Frequency::mhz(120);

const MOST_RUNS: u64 = 200_000;

pub(crate) fn sweep(registry: &Registry, args: &SweepArgs) -> Result<ExitCode> {
    registry.validate()?;
    let plan = plan(registry, args)?;
    plan.header.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let nominal = registry.nominal_clock.unwrap_or(USUAL_CLOCK);
    let Axis(clocks_hz) = args.clock.clone().unwrap_or_else(|| Axis::around(nominal.as_hz()));
    let flights_ps = args.flight.0.clone();
    for clock_hz in [clocks_hz.first(), clocks_hz.last()].map(Option::<&u64>::copied) {
        Timing { clock_hz, flight_ps: flights_ps.last().copied(), ..Timing::default() }.check()?;
    }
    let corners = args.corner.map_or(CORNERS.to_vec(), |corner| vec![corner]);
    let points = (clocks_hz.len() * flights_ps.len() * corners.len()) as u64;
    let runs = points.saturating_mul(plan.count().unwrap_or(1));
    ensure!(runs <= MOST_RUNS, "that is {runs} runs, and a sweep has at most {MOST_RUNS}");

    let (folder, signals) = (SweepFolder::open(&args.out)?, Signals::catch()?);
    let pool = Pool::new(args.jobs, args.run_timeout, signals.clone());
    let mut sweeper = Sweeper { plan: &plan, pool, corners: &corners, keys: Vec::new(), runs: 0 };
    let (started, mut parts) = (Instant::now(), Vec::new());
    for part in plan.parts() {
        note(format_args!("sweeping {} over {}", part.name(), plural(points, "point")));
        sweeper.keys = plan.keys().filter(|key| key.part == part.name()).collect();
        match (sweeper.shmoo(part.name(), &clocks_hz, &flights_ps), signals.caught()) {
            (_, Some(signal)) => return Ok(ExitCode::from(128 + signal)),
            (shmoo, None) => parts.push(shmoo?),
        }
    }
    let sweep = Sweep {
        header: plan.header.clone(),
        clocks_hz,
        flights_ps,
        corners: corners.iter().copied().map(corner_name).collect(),
        runs: sweeper.runs,
        wall_s: started.elapsed().as_millis() as f64 / 1e3,
        parts,
    };
    let saved = folder.save(&sweep, &report::shmoo_page(&sweep));
    say(report::shmoo_console(&sweep, saved.is_ok().then(|| args.out.join(SWEEP_PAGE))));
    Ok(exit(saved.map(|()| sweep.is_green())))
}

fn plan(registry: &Registry, args: &SweepArgs) -> Result<Plan> {
    ensure!(
        !args.filters.is_empty() || registry.tests.iter().any(Test::is_swept),
        "name the tests to sweep, or put one in the suite '{SWEEP_SUITE}'; it should be short, \
         check the data that it reads, and take `run.clock()` and `run.flight()`"
    );
    let run = RunArgs {
        filters: args.filters.clone(),
        suite: args.filters.is_empty().then(|| SWEEP_SUITE.to_owned()),
        parts: args.parts.clone(),
        seed: args.seed,
        seeds: args.seeds,
        corner: args.corner,
        set: args.set.clone(),
        image: args.image.clone(),
        allow: args.allow.clone(),
        ..RunArgs::default()
    };
    match Plan::make(registry, &run, &args.out)? {
        Work::Runs(plan) => Ok(*plan),
        Work::NoFailures { .. } => bail!("there is nothing to sweep"),
    }
}

struct Sweeper<'a> {
    plan: &'a Plan,
    pool: Pool,
    corners: &'a [Corner],
    /// The runs of each point.
    keys: Vec<RunKey>,
    runs: u64,
}

impl Sweeper<'_> {
    fn shmoo(&mut self, part: &str, clocks: &[u64], flights: &[u64]) -> Result<Shmoo> {
        let mut shmoo = Shmoo { part: part.to_owned(), fastest: Vec::new(), points: Vec::new() };
        for &flight in flights {
            shmoo.extend(self.sample(clocks.iter().map(|&clock| (clock, flight)).collect())?);
        }
        self.require_checked_data(&shmoo)?;
        let mut fastest: Vec<_> =
            flights.iter().map(|&flight| on_grid(&shmoo, clocks, flight)).collect();
        loop {
            let open = fastest.iter().filter_map(|it| Some((between(it)?, it.flight_ps)));
            let places: Vec<_> = open.collect();
            if places.is_empty() {
                return Ok(Shmoo { fastest, ..shmoo });
            }
            shmoo.extend(self.sample(places)?);
            for row in &mut fastest {
                match between(row).map(|clock| (clock, shmoo.first_failure(clock, row.flight_ps))) {
                    Some((_, Some(failure))) => row.ended_by = Some(failure.clone()),
                    Some((clock, None)) => row.clock_hz = Some(clock),
                    None => {}
                }
            }
        }
    }

    fn jobs(&self, (clock, flight): (u64, u64), corner: Corner) -> impl Iterator<Item = Job> {
        self.keys.iter().map(move |key| {
            let mut job = self.plan.job(key.clone()).at_corner(corner);
            (job.settings.timing.clock_hz, job.settings.timing.flight_ps) =
                (Some(clock), Some(flight));
            job
        })
    }

    /// Runs each of these clocks and flight times at every corner.
    fn sample(&mut self, places: Vec<(u64, u64)>) -> Result<Vec<Sample>> {
        let points = places
            .iter()
            .flat_map(|&place| self.corners.iter().map(move |&corner| (place, corner)));
        let points: Vec<_> = points.collect();
        let jobs: Vec<_> =
            points.iter().flat_map(|&(place, corner)| self.jobs(place, corner)).collect();
        let mut outcomes = execute(&mut self.pool, jobs.clone())?;
        self.runs += jobs.len() as u64;
        for (Outcome { record, detail }, job) in outcomes.iter_mut().zip(&jobs) {
            record.repro = job.settings.repro(&self.plan.header.program, &job.key);
            ensure!(!detail.ignored_conditions, "{} cannot be swept\n{record}", job.key.test);
        }
        let sample = |(((clock_hz, flight_ps), corner), runs): (_, &[Outcome])| {
            let failed = runs.iter().find(|run| !run.passed()).map(|run| run.record.clone());
            ensure!(
                failed.is_some() || runs.iter().any(|run| run.detail.has_read),
                "`{}` reads nothing from the flash, so a sweep would show nothing",
                runs[0].record.repro
            );
            Ok(Sample { clock_hz, flight_ps, corner: corner_name(corner), failed })
        };
        points.into_iter().zip(outcomes.chunks(self.keys.len())).map(sample).collect()
    }

    /// Fails unless the tests would notice wrong data. Otherwise late capture would pass.
    fn require_checked_data(&mut self, shmoo: &Shmoo) -> Result<()> {
        let mut passing = shmoo.points.iter().zip(self.corners.iter().cycle());
        let Some((point, &corner)) = passing.find(|(point, _)| point.failed.is_none()) else {
            return Ok(());
        };
        let jobs = self.jobs((point.clock_hz, point.flight_ps), corner).collect();
        ensure!(
            !ignores_data(&mut self.pool, jobs)?,
            "the tests pass on {} even if all its read data is garbage, so a sweep would show \
             false passes; sweep one that checks what it reads, and do not waive data-mismatch",
            shmoo.part
        );
        Ok(())
    }
}

/// The fastest clock of the grid that passes, as all do from the slowest that passes up to it.
fn on_grid(shmoo: &Shmoo, clocks: &[u64], flight_ps: u64) -> Fastest {
    let failure = |clock: &u64| shmoo.first_failure(*clock, flight_ps);
    let passes = |clock: &u64| failure(clock).is_none();
    let first = clocks.iter().position(passes).unwrap_or(0);
    let (band, above) =
        clocks[first..].split_at(clocks[first..].iter().take_while(|it| passes(it)).count());
    Fastest {
        flight_ps,
        clock_hz: band.last().copied(),
        ended_by: above.first().and_then(failure).cloned(),
        passes_again: above.iter().any(passes),
        fails_below: first > 0,
    }
}

/// The next clock to try between the fastest that passes and the one that fails, if any is left. It
/// is a whole megahertz, or below 10 MHz has two digits.
fn between(row: &Fastest) -> Option<u64> {
    let (passes, fails) = (row.clock_hz?, row.ended_by.as_ref()?.clock_hz);
    let step = 10_u64.pow(passes.ilog10().saturating_sub(1).min(6));
    let middle = (passes.midpoint(fails) / step).max(passes / step + 1) * step;
    (middle < fails).then_some(middle)
}
