//! From the options to the list of runs.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wildmatch::WildMatch;
use xspi_files::{Preset, find_part};
use xspi_flash::Part;

use super::inputs::{self, Copies};
use crate::args::RunArgs;
use crate::bench::{Operations, Registry, SWEEP_SUITE, Test, corner_name};
use crate::outcome::RunKey;
use crate::results::{
    Assumed, Coverage, Hashes, Header, Options, RESULTS, Replay, Settings, Skip, TestEntry,
    read_results,
};
use crate::text::{note, printable, say, try_say};
use crate::workers::Job;

const RERUN_OF_INCOMPLETE: &str =
    "the earlier results are incomplete, and --rerun repeats only their failures: ";

pub(super) struct Plan {
    pub header: Header,
    /// Those that some test runs on.
    parts: Vec<Part>,
    operations: Operations,
    /// The tests that start first.
    long: BTreeSet<String>,
    /// The runs of `--rerun`. Otherwise they follow from the header.
    failures: Option<BTreeSet<RunKey>>,
    /// Why the results will be incomplete, even if every run here ends.
    pub gap: Option<String>,
}

pub(super) enum Work {
    Runs(Box<Plan>),
    /// `--rerun` has found nothing to do, in results that are complete or not.
    NoFailures {
        is_complete: bool,
    },
}

impl Plan {
    pub fn make(registry: &Registry, args: &RunArgs, out: &Path) -> Result<Work> {
        let mut options = Options {
            suite: args.suite.as_deref().map(str::to_lowercase),
            filters: args.filters.clone(),
            parts: args.parts.clone(),
            seed: args.seed.unwrap_or(1),
            seeds: args.seeds.or(args.time_limit.is_none().then_some(1)),
            time_limit_s: args.time_limit.map(|limit| limit.as_secs_f64()),
            shard: args.shard,
            rerun: args.rerun.is_some(),
            settings: Settings {
                corner: args.corner.map(corner_name),
                timing: args.timing.timing(),
                allow: args.allow.clone(),
                image: args.image.clone(),
                replay: args.replay.clone(),
                ..Settings::default()
            },
        };
        let (mut failures, mut gap, mut earlier_inputs) = (None, None, Hashes::default());
        if let Some(folder) = &args.rerun {
            let earlier = adopt_failures(&mut options, folder.as_deref().unwrap_or(out))?;
            if earlier.failures.is_empty() {
                return Ok(Work::NoFailures { is_complete: earlier.gap.is_none() });
            }
            (failures, gap, earlier_inputs) = (Some(earlier.failures), earlier.gap, earlier.inputs);
        }
        let copies = Copies::open(args)?;
        copies.redirect(&mut options);
        let operations = match options.settings.replay.clone() {
            Some(file) => adopt_replay(&mut options, args.seed, Replay::load(file.as_ref())?),
            None => Operations::Generate,
        };
        if options.parts.is_empty() {
            options.parts.clone_from(&registry.parts);
        }
        // The list of operations or the bench may have named more.
        copies.redirect(&mut options);
        let files = inputs::files(&options)?;
        ensure!(
            options.seed.checked_add(options.seeds.unwrap_or(1) - 1).is_some(),
            "the seeds would run past {}, which is the last",
            u64::MAX
        );
        if options.filters.is_empty() {
            options.suite.get_or_insert_with(|| "smoke".to_owned());
        }
        let mut parts = find_parts(&mut options)?;
        let (tests, skipped) = select(registry, &options, &parts)?;
        parts.retain(|part| tests.iter().any(|test| test.parts.iter().any(|p| p == part.name())));
        default_presets(&mut options.settings, &registry.presets, &parts);
        share_presets(&mut options.settings, &args.set, &parts)?;
        let mut warnings = BTreeSet::new();
        for part in &parts {
            warnings.extend(options.settings.setup(part.clone())?.warnings);
        }
        let inputs = Hashes::of(files.into_iter().chain(inputs::replay_file(&options)))?;
        for [file, ..] in inputs.differences(&earlier_inputs) {
            warnings.insert(format!("{file} has changed since the runs that failed"));
        }
        // Whoever waits for the first failure gets it soonest from the short tests.
        let long = registry.tests.iter().filter(|test| test.is_long && !args.fail_fast);
        let long = long.map(|test| test.name.clone()).collect();
        let warnings = warnings.into_iter().collect();
        let assumed = Assumed::of(&parts);
        let header =
            Header { assumed, skipped, inputs, warnings, ..Header::new(registry, options, tests) };
        let plan = Self { header, parts, operations, long, failures, gap };
        for RunKey { test, part, .. } in plan.failures.iter().flatten() {
            let applies = plan.header.pairs().any(|pair| pair == (test, part));
            ensure!(applies, "the test {test} no longer applies to {part}");
        }
        Ok(Work::Runs(Box::new(plan)))
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn coverage(&self, registry: &Registry) -> Coverage {
        Coverage::declared(registry, &self.parts)
    }

    /// This shard's runs, seed by seed. With a time limit alone they do not end.
    pub fn keys(&self) -> Box<dyn Iterator<Item = RunKey> + '_> {
        if let Some(failures) = &self.failures {
            return Box::new(failures.iter().cloned());
        }
        let Options { seed, seeds, .. } = self.header.options;
        let shard = self.header.shard();
        let last = seeds.map_or(u64::MAX, |seeds| seed + (seeds - 1));
        let mut pairs: Vec<_> = self.header.pairs().enumerate().collect();
        pairs.sort_by_key(|(_, (test, _))| !self.long.contains(*test));
        Box::new((seed..=last).flat_map(move |seed| {
            let owned = pairs.iter().filter(|(pair, _)| shard.owns(*pair, seed));
            let key = |&(_, (test, part)): &(_, (&String, &String))| RunKey {
                test: test.clone(),
                part: part.clone(),
                seed,
            };
            owned.map(key).collect::<Vec<_>>()
        }))
    }

    /// How many runs there are, unless the clock decides.
    pub fn count(&self) -> Option<u64> {
        match &self.failures {
            Some(failures) => Some(failures.len() as u64),
            None => self.header.count(),
        }
    }

    pub fn job(&self, key: RunKey) -> Job {
        let job = Job::new(key, self.header.options.settings.clone(), self.operations.clone());
        // Workers get the operations with the job, and shrinking may replace their file.
        Job { inputs: self.header.inputs.without(job.settings.replay.as_deref()), ..job }
    }

    /// Prints the runs; of an endless list, those of the first seed.
    pub fn list(&self) {
        let Options { seed, seeds, .. } = self.header.options;
        let listed = self.keys().take_while(|key| seeds.is_some() || key.seed == seed);
        let _ = listed.map(try_say).find(Result::is_err);
    }
}

/// What `--rerun` keeps of earlier results.
struct Earlier {
    failures: BTreeSet<RunKey>,
    /// What they lack, if they are incomplete.
    gap: Option<String>,
    inputs: Hashes,
}

/// Takes over the failures of earlier results, and the options that are not given again.
fn adopt_failures(options: &mut Options, folder: &Path) -> Result<Earlier> {
    let (path, mut keys) = (folder.join(RESULTS), BTreeSet::new());
    let (header, totals) = read_results(&path, |record| {
        keys.extend((!record.passed()).then_some(record.key));
        Ok(())
    })?;
    let gap = (!totals.complete).then(|| {
        let reason = totals.stopped.as_deref().unwrap_or("some runs never ended");
        let reason = reason.trim_start_matches(RERUN_OF_INCOMPLETE);
        format!("{RERUN_OF_INCOMPLETE}{reason}")
    });
    if keys.is_empty() {
        say(format_args!("{} holds no failure", path.display()));
        gap.iter().for_each(|gap| say(format_args!("INCOMPLETE: {}", printable(gap))));
    }
    let (earlier, settings) = (header.options.settings, &mut options.settings);
    let names = |name: &dyn Fn(&RunKey) -> &str| -> BTreeSet<_> {
        keys.iter().map(|key| name(key).to_owned()).collect()
    };
    options.filters = names(&|key| &key.test).into_iter().collect();
    let parts = names(&|key| &key.part);
    options.parts = parts.iter().map(|name| earlier.part_argument(name).to_owned()).collect();
    settings.inherit(earlier.corner, earlier.allow, earlier.image);
    settings.timing = settings.timing.or(earlier.timing);
    (settings.replay, settings.set) = (earlier.replay, earlier.set);
    Ok(Earlier { failures: keys, gap, inputs: header.inputs })
}

/// Takes from a saved list of operations whatever the command line leaves open.
fn adopt_replay(options: &mut Options, seed: Option<u64>, replay: Replay) -> Operations {
    let operations = Operations::Given(replay.operations());
    if options.filters.is_empty() {
        options.filters.push(replay.test);
    }
    if options.parts.is_empty() {
        options.parts.push(replay.part);
    }
    if !replay.set.is_empty() {
        for part in options.parts.iter().filter_map(|argument| find_part(argument).ok()) {
            options.settings.set.insert(part.name().to_owned(), replay.set.clone());
        }
    }
    options.seed = seed.unwrap_or(replay.seed);
    options.settings.inherit(replay.corner, replay.allow, replay.image);
    options.settings.timing = options.settings.timing.or(replay.timing);
    operations
}

/// The parts named, each once, or else all. Notes which of them come from files.
fn find_parts(options: &mut Options) -> Result<Vec<Part>> {
    let mut parts: Vec<Part> = Vec::new();
    for argument in &options.parts {
        let part = find_part(argument)?;
        let is_file = !part.name().eq_ignore_ascii_case(argument.trim());
        let settings = &mut options.settings;
        if parts.iter().any(|other| other.name() == part.name()) {
            let earlier = settings.part_argument(part.name());
            let this = if is_file { argument } else { part.name() };
            ensure!(earlier == this, "{earlier} and {this} both name the part {}", part.name());
            continue;
        }
        if is_file {
            settings.part_files.insert(part.name().to_owned(), argument.clone());
        }
        parts.push(part);
    }
    Ok(if parts.is_empty() { Part::all() } else { parts })
}

/// Gives the bench's presets to the parts that have their fields, and none from an earlier run.
fn default_presets(settings: &mut Settings, presets: &[Preset], parts: &[Part]) {
    for part in parts {
        let own = presets.iter().filter(|preset| part.has_field(&preset.field));
        let own: Vec<_> = own.map(Preset::to_string).collect();
        if !own.is_empty() {
            settings.set.entry(part.name().to_owned()).or_insert(own);
        }
    }
}

/// Gives each preset to the parts that have its field, after any that an earlier run gave them.
fn share_presets(settings: &mut Settings, presets: &[Preset], parts: &[Part]) -> Result<()> {
    for preset in presets {
        let (having, lacking): (Vec<_>, Vec<_>) =
            parts.iter().cloned().partition(|part| part.has_field(&preset.field));
        if let ([], [first, ..]) = (&having[..], &lacking[..]) {
            first.preset(&preset.field, preset.value)?;
        }
        if !lacking.is_empty() {
            note(format_args!(
                "note: --set {preset} leaves out {}, with no such field",
                names(&lacking)
            ));
        }
        for part in having {
            let own = settings.set.entry(part.name().to_owned()).or_default();
            own.retain(|earlier| *earlier != preset.to_string());
            own.push(preset.to_string());
        }
    }
    Ok(())
}

/// The tests with their parts, and those that a part which the user has named cannot take.
fn select(
    registry: &Registry,
    options: &Options,
    parts: &[Part],
) -> Result<(Vec<TestEntry>, Vec<Skip>)> {
    let globs: Vec<_> =
        options.filters.iter().map(|f| WildMatch::new_case_insensitive(f)).collect();
    let has_image = !options.settings.image.is_empty();
    let suite = options.suite.as_deref();
    if let Some(suite) = suite {
        let suites: BTreeSet<_> = registry.tests.iter().flat_map(|test| &test.suites).collect();
        if !suites.iter().any(|known| known.eq_ignore_ascii_case(suite)) {
            let suites: Vec<_> = suites.into_iter().map(String::as_str).collect();
            bail!("there is no suite '{suite}'; the suites are {}", suites.join(", "));
        }
    }
    let is_wanted = |test: &&Test| {
        let in_suite = |suite| test.suites.iter().any(|known| known.eq_ignore_ascii_case(suite));
        let is_named = globs.iter().any(|glob| glob.matches(&test.name));
        let by_suite = globs.is_empty() && (test.needs_image || suite.is_some_and(in_suite));
        (is_named || by_suite) && (has_image || !test.needs_image)
    };
    let is_narrowed = matches!(suite, Some("smoke" | SWEEP_SUITE))
        && options.parts.is_empty()
        && globs.is_empty();
    let entry = |test: &Test| {
        let takes = |part: &&Part| test.applies_to(part) && (!is_narrowed || (test.in_smoke)(part));
        let parts = parts.iter().filter(takes).map(|part| part.name().to_owned()).collect();
        TestEntry { name: test.name.clone(), description: test.description.clone(), parts }
    };
    let entries = registry.tests.iter().filter(is_wanted).map(entry);
    let entries: Vec<_> = entries.filter(|entry| !entry.parts.is_empty()).collect();
    for (filter, glob) in options.filters.iter().zip(&globs) {
        if !entries.iter().any(|entry| glob.matches(&entry.name)) {
            let test = registry.tests.iter().find(|test| glob.matches(&test.name));
            let test = test.with_context(|| {
                format!("'{filter}' matches no test's whole name; `run '*' --list` lists them")
            })?;
            ensure!(has_image || !test.needs_image, "the test {} needs --image", test.name);
            let need = parts.iter().find_map(|part| test.unmet_need(part));
            let reason = need.map_or(String::new(), |need| format!("; {} needs {need}", test.name));
            bail!("'{filter}' matches no test that applies to {}{reason}", names(parts));
        }
    }
    ensure!(!entries.is_empty(), "no test of the suite applies to {}", names(parts));
    let named = if options.parts.is_empty() || options.rerun { &[] } else { parts };
    let mut skipped = Vec::new();
    for test in registry.tests.iter().filter(is_wanted) {
        skipped.extend(named.iter().filter_map(|part| {
            let needs = test.unmet_need(part)?.to_owned();
            Some(Skip { test: test.name.clone(), part: part.name().to_owned(), needs })
        }));
    }
    Ok((entries, skipped))
}

fn names(parts: &[Part]) -> String {
    parts.iter().map(Part::name).collect::<Vec<_>>().join(", ")
}
