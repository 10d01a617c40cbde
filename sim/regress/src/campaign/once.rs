//! One run in this process, for a command of the bench's own.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use crate::args::{OutputArgs, Waves};
use crate::bench::{Registry, Run, Setup, corner_name};
use crate::outcome::{Outcome, RunKey};
use crate::report;
use crate::results::{Assumed, Coverage, Header, Options, Settings, Store, Summary, TestEntry};
use crate::text::{note, shell_word};
use crate::triage::{Output, Triage};
use crate::workers::{Executor, Job};

struct InProcess<'a> {
    setup: &'a Setup,
    body: &'a mut dyn FnMut(&Run) -> Result<()>,
}

impl Executor for InProcess<'_> {
    fn width(&self) -> usize {
        1
    }

    fn execute(&mut self, jobs: Vec<Job>) -> Result<Vec<Outcome>> {
        let execute =
            |job: &Job| Run::execute(&job.key.test, job.apply(self.setup.clone()), &mut *self.body);
        Ok(jobs.iter().map(execute).collect())
    }
}

impl OutputArgs {
    /// The folder that `--out` names, if it is given.
    pub fn folder(&self) -> Option<&Path> {
        self.out.as_deref()
    }

    /// Has the `rerun` line of a failure give `words` in place of `option` and its value. That is
    /// for an input which the command itself changes.
    #[must_use]
    pub fn rerun_with<'a>(
        mut self,
        option: &str,
        words: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        self.substitutes.push((option.to_owned(), words.into_iter().map(str::to_owned).collect()));
        self
    }

    /// This program's command line, fit to repeat a run that has passed or failed.
    fn command_line(&self, program: &str, passed: bool) -> String {
        let mut given = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        let mut words = Vec::new();
        while let Some(word) = given.next() {
            let (option, value) = word.split_once('=').unzip();
            let substitute = self.substitutes.iter().find(|it| it.0 == option.unwrap_or(&word));
            match substitute.filter(|_| !passed) {
                Some((_, substitute)) => {
                    if value.is_none() {
                        given.next();
                    }
                    words.extend_from_slice(substitute);
                }
                None => words.push(word),
            }
        }
        words.iter().fold(program.to_owned(), |line, word| format!("{line} {}", shell_word(word)))
    }

    /// Runs `body` in this process under these options, as `run` would a test called `name`.
    ///
    /// After a failure `body` is called again for waves and the timing diagram, with
    /// [`Run::is_replay`] true; it must then go the same way, and print and save nothing. Results
    /// and reports are written only if `--out` is given. The outcome prints with this program's
    /// command line as its `rerun`, and with the path of its waves.
    pub fn execute(
        &self,
        registry: &Registry,
        name: &str,
        setup: Setup,
        mut body: impl FnMut(&Run) -> Result<()>,
    ) -> Result<Outcome> {
        let output = Output::new(registry, self)?;
        let (test, part) = (name.to_owned(), setup.part.name().to_owned());
        let key = RunKey { test: test.clone(), part: part.clone(), seed: setup.seed };
        let presets = setup.part.presets();
        let presets: Vec<_> =
            presets.iter().map(|(field, value)| format!("{field}={value}")).collect();
        let settings = Settings {
            set: (!presets.is_empty()).then(|| (part.clone(), presets)).into_iter().collect(),
            corner: setup.corner.map(corner_name),
            timing: setup.timing,
            allow: setup.allowed.iter().map(ToString::to_string).collect(),
            ..Settings::default()
        };
        let options = Options { seed: key.seed, seeds: Some(1), settings, ..Options::default() };
        let entry = TestEntry { name: test, description: String::new(), parts: vec![part] };
        let warnings = setup.warnings.clone();
        let assumed = Assumed::of([&setup.part]);
        let header = Header { assumed, warnings, ..Header::new(registry, options, vec![entry]) };
        let mut summary = Summary::new(header, Coverage::default());
        let scratch = tempfile::tempdir()?;
        let folder = self.out.as_deref().unwrap_or(scratch.path());
        let mut store = Store::create(folder, &summary)?;

        let job = |key| Job::new(key, Settings::default(), setup.operations.clone());
        let always = self.waves == Waves::Always;
        let waves = always.then(|| output.wave_job(&key.file_stem(), None)).transpose()?;
        let mut executor = InProcess { setup: &setup, body: &mut body };
        let Outcome { mut record, mut detail } = executor.execute_one(Job { waves, ..job(key) })?;
        detail.check_waves()?;
        record.repro = self.command_line(&registry.program, record.passed());
        detail.sign(&record);
        if always {
            record.waves = output.adopt(&record.key.file_stem(), &record);
        }
        store.append(&record, &detail)?;
        summary.add(&record, &detail);
        summary.close();
        summary.totals.wall_s = record.wall_s;

        let (executor, shrink_time) = (&mut executor, Duration::ZERO);
        let mut triage =
            Triage { executor, output: &output, job: &job, max_replays: 1, shrink_time };
        let mut written = triage.investigate(&mut summary, &mut store);
        if self.out.is_some() {
            written = report::save(folder, &summary, &mut store).and(written);
        }
        if let Some(group) = summary.totals.groups.pop() {
            group.evidence.notes.iter().for_each(|text| note(format!("warning: {text}")));
            record = group.example;
        }
        record.waves = record.waves.map(|waves| report::path_from_here(&output.folder, &waves));
        // The verdict is not lost with the output.
        written.inspect_err(|_| note(&record))?;
        Ok(Outcome { record, detail })
    }
}
