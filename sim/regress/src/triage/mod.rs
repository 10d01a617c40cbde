//! What follows a failure: replays for waves and a timing diagram, and shrinking.

mod layout;
mod output;
mod shrink;

use std::time::{Duration, Instant};

use anyhow::Result;

pub(crate) use layout::{LAYOUTS, put as put_layout};
pub(crate) use output::{Output, make_room};

use crate::args::Waves;
use crate::bench::Operations;
use crate::outcome::{Ending, Outcome, Record, RunKey};
use crate::report;
use crate::results::{Group, Replay, Shrunk, Store, Summary, Trace, cause_of};
use crate::text::{note, plural, shell_word};
use crate::workers::{Executor, Job, WaveJob};

/// How many groups get a timing diagram. It takes a replay, but no room on disk.
const DIAGRAMS: usize = 50;

pub(crate) struct Triage<'a> {
    pub executor: &'a mut dyn Executor,
    pub output: &'a Output<'a>,
    /// The job that first ran a key.
    pub job: &'a dyn Fn(RunKey) -> Job,
    pub max_replays: usize,
    pub shrink_time: Duration,
}

impl Triage<'_> {
    pub fn investigate(&mut self, summary: &mut Summary, store: &mut Store) -> Result<()> {
        let is_wanted = self.output.waves == Waves::Failing;
        // The diagrams and short lists are worth having even where waves cannot be written.
        let recorded = if is_wanted { self.record_waves(summary, store) } else { Ok(()) };
        let program = &summary.header.program;
        let groups = summary.totals.groups.iter_mut().filter(|group| group.is_repeatable());
        let mut groups: Vec<_> = groups.collect();
        if self.max_replays > 0 {
            let drawn = groups.len().min(self.max_replays.max(DIAGRAMS));
            self.draw(&mut groups[..drawn])?;
        }

        let deadline = Instant::now() + self.shrink_time;
        groups.retain(|group| group.to_shrink().is_some());
        let count = groups.len();
        for (index, group) in groups.into_iter().enumerate() {
            let left = deadline.saturating_duration_since(Instant::now());
            if !left.is_zero() {
                let share = left / (count - index).min(4) as u32;
                let with_waves = self.output.waves != Waves::Never
                    && index < self.max_replays
                    && recorded.is_ok();
                group.shrunk = self.shrink(program, group, share, with_waves)?;
            }
        }
        recorded
    }

    fn replay(&self, key: &RunKey, waves: Option<WaveJob>) -> Job {
        Job { waves, is_replay: true, ..(self.job)(key.clone()) }
    }

    /// Replays each group's example, and then other failures, up to the cap.
    fn record_waves(&mut self, summary: &mut Summary, store: &mut Store) -> Result<()> {
        let groups = summary.totals.groups.iter().filter(|group| group.is_repeatable());
        let mut chosen: Vec<_> = groups.clone().map(|group| group.example.clone()).collect();
        chosen.truncate(self.max_replays);
        let others = groups.flat_map(|g| g.members.iter().filter(|key| **key != g.example.key));
        for key in others.take(self.max_replays - chosen.len()) {
            chosen.extend(store.find(key)?);
        }
        if chosen.is_empty() {
            return Ok(());
        }
        note(format_args!("replaying {} with waves", plural(chosen.len() as u64, "failure")));
        let job = |record: &Record| {
            let waves = self.output.wave_job(&record.key.file_stem(), record.failure())?;
            Ok(self.replay(&record.key, Some(waves)))
        };
        let replays = self.executor.execute(chosen.iter().map(job).collect::<Result<_>>()?)?;
        for (record, replay) in chosen.iter().zip(replays) {
            replay.detail.check_waves()?;
            let index = record.failure().and_then(|cause| summary.group_index(&cause_of(cause)));
            let Some(group) = index.map(|index| &mut summary.totals.groups[index]) else {
                continue;
            };
            let waves = self.output.adopt(&record.key.file_stem(), &replay.record);
            group.evidence.notes.extend(divergence(record, &replay));
            store.late_waves.extend(waves.clone().map(|waves| (record.key.clone(), waves)));
            if record.key == group.example.key {
                group.example.waves = waves;
            }
        }
        Ok(())
    }

    /// Replays each group's example with only the pins recorded, and only around the failure.
    fn draw(&mut self, groups: &mut [&mut Group]) -> Result<()> {
        let scratch = tempfile::tempdir()?;
        let path = |index: usize| scratch.path().join(format!("{index}.vcd"));
        let job = |(index, group): (usize, &&mut Group)| {
            let (path, window_ps) = (path(index).into(), Some(Trace::window(group)));
            let waves = WaveJob { path, fst: false, window_ps, internals: false };
            self.replay(&group.example.key, Some(waves))
        };
        let replays = self.executor.execute(groups.iter().enumerate().map(job).collect())?;
        for (index, (group, replay)) in groups.iter_mut().zip(replays).enumerate() {
            replay.detail.check_waves()?;
            match divergence(&group.example, &replay) {
                Some(text) if group.evidence.notes.contains(&text) => {}
                Some(text) => group.evidence.notes.push(text),
                None if group.evidence.ending != Ending::Returned || !path(index).exists() => {}
                None => match Trace::read(&path(index), group) {
                    Ok(trace) => group.evidence.diagram = trace,
                    Err(error) => group.evidence.notes.push(format!("no diagram: {error:#}")),
                },
            }
        }
        Ok(())
    }

    /// Finds and saves a short list of operations that fails as the group does.
    fn shrink(
        &mut self,
        program: &str,
        group: &Group,
        time: Duration,
        with_waves: bool,
    ) -> Result<Option<Shrunk>> {
        let Some(key) = group.to_shrink() else { return Ok(None) };
        let deadline = Instant::now() + time;
        let base = self.replay(key, None);
        let job = |operations| Job { operations, ..base.clone() };
        let whole = match &base.operations {
            Operations::Given(list) => list.clone(),
            _ => self.executor.execute_one(job(Operations::List))?.detail.operations,
        };
        if whole.is_empty() {
            return Ok(None);
        }
        let from = whole.len();
        note(format_args!("shrinking the {} of {key}", plural(from as u64, "operation")));
        let (width, mut failure) = (self.executor.width(), None);
        let operations = shrink::shrink(whole, width, deadline, |lists| {
            // A shorter list may hang where the whole one did not.
            let timeout = Some(deadline.saturating_duration_since(Instant::now()));
            let job = |list: &Vec<_>| Job { timeout, ..job(Operations::Given(list.clone())) };
            let outcomes = self.executor.execute(lists.iter().map(job).collect())?;
            let is_alike = |it: &Outcome| it.failure().is_some_and(|f| cause_of(f) == group.cause);
            let found = outcomes.iter().position(is_alike);
            failure = found.and_then(|index| outcomes[index].failure().cloned()).or(failure.take());
            Ok(found)
        })?;
        let Some(failure) = failure else { return Ok(None) };

        let (stem, folder) = (format!("{}-shrunk", key.file_stem()), &self.output.folder);
        let file = format!("replays/{stem}.json");
        Replay::save(&folder.join(&file), key, &base.settings, &operations)?;
        let mut waves = None;
        if with_waves {
            let job = job(Operations::Given(operations.clone()));
            let options = self.output.wave_job(&stem, Some(&failure))?;
            let replay = self.executor.execute_one(Job { waves: Some(options), ..job })?;
            replay.detail.check_waves()?;
            waves = self.output.adopt(&stem, &replay.record);
        }
        let path = report::path_from_here(folder, &file);
        let repro = format!("{program} run --replay {}", shell_word(&path));
        Ok(Some(Shrunk { from, operations, file, repro, waves }))
    }
}

/// What to tell the user if a replay did not go as its run did.
fn divergence(record: &Record, replay: &Outcome) -> Option<String> {
    if record.is_repeated_by(&replay.record) {
        return None;
    }
    let how = match replay.failure() {
        Some(failure) => format!("ended with {} at {}", cause_of(failure), failure.time),
        None => "passed".to_owned(),
    };
    Some(format!("the replay of {} went another way, and {how}", record.key))
}
