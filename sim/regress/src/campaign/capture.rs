//! Measures read capture: how far each edge of the data's valid window can move before a run fails.
//!
//! Nothing outside a controller shows when it samples. So a passing run is repeated with ever wider
//! guard bands, and the widest that it survives is its margin.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use xspi_flash::{Part, Time};

use crate::bench::CORNERS;
use crate::outcome::{CAPTURE, Ending, MarginRow, Outcome};
use crate::results::Totals;
use crate::workers::{Executor, Job};

/// The first guard that is tried, and the step to which the widest is found.
const FIRST_PS: u64 = 1_280;
const STEP_PS: u64 = 10;

/// No read survives this guard, so a test that does has not checked its data.
const WIDEST: Time = Time::ps(FIRST_PS << 12);

/// How many runs of a part are searched together. Later ones need to be tried only once, at the
/// least margin found so far.
const BATCH: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Edge {
    Setup,
    Hold,
}

/// The least margin of some runs.
struct Least {
    job: Job,
    spare_ps: u64,
    /// A hold guard reaches no further.
    at_least: bool,
}

/// The search for one edge on one part.
struct Search {
    edge: Edge,
    /// The runs that have failed with the narrowest guard that any has, or all so far.
    suspects: Vec<Job>,
    passes_ps: u64,
    fails_ps: Option<u64>,
    least: Option<Least>,
}

impl Search {
    /// The next guard to try.
    fn guard_ps(&self) -> u64 {
        match (self.fails_ps, &self.least) {
            (Some(fails), _) => (self.passes_ps + fails).div_ceil(2 * STEP_PS) * STEP_PS,
            (None, Some(least)) => least.spare_ps.next_multiple_of(STEP_PS).max(STEP_PS),
            (None, None) => (2 * self.passes_ps).max(FIRST_PS),
        }
    }

    fn jobs(&self) -> impl Iterator<Item = Job> {
        self.suspects.iter().map(|job| guarded(job, self.edge, self.guard_ps()))
    }

    /// Takes the outcomes of [`jobs`](Self::jobs). The search is over when no suspect is left.
    fn take(&mut self, outcomes: &[Outcome]) {
        let (guard, is_last_try) = (self.guard_ps(), self.least.is_some());
        let all_pass = outcomes.iter().all(Outcome::passed);
        for (job, outcome) in std::mem::take(&mut self.suspects).into_iter().zip(outcomes) {
            let reach = outcome.detail.hold_guard_reach_ps.filter(|_| self.edge == Edge::Hold);
            match reach.filter(|&reach| reach <= guard && outcome.passed()) {
                Some(reach) => self.offer(Least { job, spare_ps: reach, at_least: true }),
                None if all_pass || !outcome.passed() => self.suspects.push(job),
                None => {}
            }
        }
        if all_pass {
            self.passes_ps = guard
        } else {
            self.fails_ps = Some(guard)
        }
        match self.fails_ps {
            Some(fails) if fails.saturating_sub(self.passes_ps) <= STEP_PS => {
                if let Some(job) = std::mem::take(&mut self.suspects).into_iter().next() {
                    self.offer(Least { job, spare_ps: self.passes_ps, at_least: false });
                }
            }
            None if is_last_try || guard >= WIDEST.as_ps() => self.suspects.clear(),
            _ => {}
        }
    }

    fn offer(&mut self, found: Least) {
        if self.least.as_ref().is_none_or(|least| found.spare_ps < least.spare_ps) {
            self.least = Some(found);
        }
    }
}

/// Whether the part's clock-to-output time is a guess, under whichever symbol it has.
pub(super) fn is_assumed(part: &Part) -> bool {
    ["tCLQV", "tV", "tCKD"].iter().all(|symbol| part.assumes(symbol))
}

/// The job at each corner and with each of these flight times, as far as it leaves them open.
pub(super) fn on_every_board(job: Job, flights: &BTreeSet<Time>) -> Vec<Job> {
    let corners = match job.settings.corner {
        Some(_) => vec![job.clone()],
        None => CORNERS.map(|corner| job.at_corner(corner)).into(),
    };
    if flights.is_empty() || job.settings.timing.flight_ps.is_some() {
        return corners;
    }
    let with_flight = |job: &Job, flight: &Time| {
        let mut job = job.clone();
        job.settings.timing.flight_ps = Some(flight.as_ps());
        job
    };
    corners.iter().flat_map(|job| flights.iter().map(|flight| with_flight(job, flight))).collect()
}

/// The job with its guard on one edge wider by this much.
fn guarded(job: &Job, edge: Edge, ps: u64) -> Job {
    let mut job = Job { is_replay: true, ..job.clone() };
    let timing = &mut job.settings.timing;
    let guard =
        if edge == Edge::Setup { &mut timing.setup_guard_ps } else { &mut timing.hold_guard_ps };
    *guard = Some(guard.unwrap_or(0).saturating_add(ps));
    job
}

/// Whether runs that pass would all still do so if their read data were garbage.
pub(super) fn ignores_data(executor: &mut dyn Executor, jobs: Vec<Job>) -> Result<bool> {
    let jobs = jobs.iter().map(|job| guarded(job, Edge::Setup, WIDEST.as_ps())).collect();
    Ok(execute(executor, jobs)?.iter().all(Outcome::passed))
}

/// Fails if a worker is killed from outside, which must not be taken for the design's doing.
pub(super) fn execute(executor: &mut dyn Executor, jobs: Vec<Job>) -> Result<Vec<Outcome>> {
    let outcomes = executor.execute(jobs)?;
    let is_killed = outcomes.iter().any(|it| it.detail.ending == Ending::Killed);
    anyhow::ensure!(!is_killed, "a worker was killed");
    Ok(outcomes)
}

/// Measures both margins on each part that these runs use, and adds them to `totals`.
pub(super) fn measure(
    executor: &mut dyn Executor,
    program: &str,
    jobs: Vec<Job>,
    totals: &mut Totals,
) -> Result<()> {
    let repro = |job: &Job| job.settings.repro(program, &job.key);
    let mut by_part = BTreeMap::<_, Vec<_>>::new();
    let mut faults = BTreeMap::new();
    // A guard of 1 ps changes next to nothing, but shows whether the bench applies guards at all.
    let trials = execute(executor, jobs.iter().map(|job| guarded(job, Edge::Hold, 1)).collect())?;
    for (job, trial) in jobs.into_iter().zip(trials) {
        let part = job.key.part.clone();
        match trial.failure() {
            None if trial.detail.has_read => by_part.entry(part).or_default().push(job),
            None => {}
            Some(failure) => {
                let command = repro(&guarded(&job, Edge::Hold, 1));
                let cause = failure.message.lines().take(2).collect::<Vec<_>>().join(": ");
                faults
                    .entry(part)
                    .or_insert(format!("`{command}` fails with {}: {cause}", failure.rule));
            }
        }
    }
    by_part.retain(|part, _| !faults.contains_key(part));

    let search =
        |edge| Search { edge, suspects: Vec::new(), passes_ps: 0, fails_ps: None, least: None };
    let mut searches: Vec<_> =
        by_part.keys().flat_map(|_| [Edge::Setup, Edge::Hold].map(search)).collect();
    for batch in 0..by_part.values().map(|jobs| jobs.len().div_ceil(BATCH)).max().unwrap_or(0) {
        for (search, jobs) in searches.iter_mut().zip(by_part.values().flat_map(|it| [it, it])) {
            search.suspects = jobs.chunks(BATCH).nth(batch).unwrap_or_default().to_vec();
            (search.passes_ps, search.fails_ps) = (0, None);
        }
        while searches.iter().any(|search| !search.suspects.is_empty()) {
            let outcomes = execute(executor, searches.iter().flat_map(Search::jobs).collect())?;
            let mut rest = &outcomes[..];
            for search in searches.iter_mut().filter(|search| !search.suspects.is_empty()) {
                let own;
                (own, rest) = rest.split_at(search.suspects.len());
                search.take(own);
            }
        }
    }

    for ((part, jobs), edges) in by_part.into_iter().zip(searches.chunks(2)) {
        if edges[0].least.is_none() {
            faults.insert(part, format!("{} passes whatever data it reads", jobs[0].key.test));
            continue;
        }
        for (search, symbol) in edges.iter().zip(CAPTURE) {
            if let Some(Least { job, spare_ps, at_least }) = &search.least {
                let command = repro(&guarded(job, search.edge, *spare_ps));
                let row =
                    MarginRow::of_capture(symbol, job.key.clone(), command, *spare_ps, *at_least);
                totals.margins.add(&row);
            }
        }
    }
    let reasons =
        faults.into_iter().map(|(part, fault)| format!("read capture on {part}, since {fault}"));
    totals.unmeasured.extend(reasons);
    Ok(())
}
