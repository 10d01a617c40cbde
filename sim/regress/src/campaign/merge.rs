//! The command `merge`.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::args::MergeArgs;
use crate::outcome::{Detail, Record};
use crate::report;
use crate::results::{
    Artefact, Baseline, Group, Header, Options, RESULTS, Store, Summary, Totals, read_results,
};
use crate::text::{note, say, shell_word};
use crate::triage::{LAYOUTS, make_room, put_layout};

struct Input {
    folder: PathBuf,
    header: Header,
    totals: Totals,
}

pub(crate) fn merge(args: &MergeArgs) -> Result<bool> {
    let inputs = read_all(args)?;
    let baseline = args.baseline.as_deref().map(Baseline::read).transpose()?;
    let missing = check_set(&inputs)?;
    let mut header = compare_hashes(&inputs)?.header.clone();
    header.options.shard = None;
    header.started =
        inputs.iter().map(|input| &input.header.started).min().cloned().unwrap_or_default();
    let mut summary = Summary::new(header, inputs[0].totals.coverage.unhit());
    if let Some(missing) = missing {
        ensure!(args.partial, "{missing}; --partial joins the rest");
        summary.stop(missing);
    }
    for Input { folder, header, totals } in &inputs {
        let is_same = summary.totals.coverage.absorb(&totals.coverage);
        ensure!(
            is_same,
            "{} has another test plan than {}",
            folder.display(),
            inputs[0].folder.display()
        );
        totals.throughput.iter().for_each(|(part, flows)| summary.totals.add_flows(part, flows));
        summary.totals.margins.extend(totals.margins.rows());
        summary.totals.unmeasured.extend(totals.unmeasured.iter().cloned());
        summary.totals.wall_s = summary.totals.wall_s.max(totals.wall_s);
        if !totals.complete {
            let reason = totals.stopped.as_deref().unwrap_or("it never ended");
            summary.stop(format!("shard {} is incomplete: {reason}", header.shard()));
        }
    }

    let mut store = Store::create(&args.out, &summary)?;
    let mut copier = Copier { out: &args.out, written: Ok(()) };
    for input in &inputs {
        read_results(&input.folder.join(RESULTS), |mut record| {
            record.waves = record.waves.and_then(|file| copier.copy(input, &file, "waves"));
            store.append(&record, &Detail::default())?;
            summary.add(&record, &Detail::default());
            Ok(())
        })?;
    }
    summary.close();
    for group in &mut summary.totals.groups {
        inputs.iter().for_each(|input| input.lend_evidence(group, &mut copier));
    }
    summary.compare(baseline, store.records())?;
    report::save(&args.out, &summary, &mut store)?;
    say(report::console(&args.out, &summary, true));
    copier.written.map(|()| summary.is_green())
}

/// Reads and checks each shard, before anything is written.
fn read_all(args: &MergeArgs) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for path in &args.shards {
        let folder = if path.ends_with(RESULTS) { path.with_file_name("") } else { path.clone() };
        let is_out = folder
            .join(".")
            .canonicalize()
            .is_ok_and(|folder| args.out.canonicalize().is_ok_and(|out| out == folder));
        ensure!(!is_out, "{} is both a shard and --out", path.display());
        if args.partial && !folder.join(RESULTS).exists() {
            note(format_args!("warning: {} holds no {RESULTS}", path.display()));
            continue;
        }
        inputs.push(Input::read(folder)?);
    }
    ensure!(!inputs.is_empty(), "no shard has left results");
    inputs.sort_by_key(|input| input.header.shard().index);
    Ok(inputs)
}

/// Fails unless the shards are different shares of one run. Tells which are missing.
fn check_set(inputs: &[Input]) -> Result<Option<String>> {
    let (first, mut seen) = (&inputs[0], BTreeMap::new());
    for input in inputs {
        let (here, there) = (input.folder.display(), first.folder.display());
        if let Some(difference) = difference(&input.header, &first.header)? {
            bail!("{here} and {there} are not shards of one run: they differ in {difference}");
        }
        let shard = input.header.shard();
        if let Some(other) = seen.insert(shard.index, &input.folder) {
            bail!("shard {shard} is given twice: {} and {here}", other.display());
        }
    }
    let count = first.header.shard().count;
    let missing: Vec<_> = (1..=count).filter(|index| !seen.contains_key(index)).collect();
    let named: Vec<_> = missing.iter().take(10).map(|index| format!("{index}/{count}")).collect();
    Ok(match missing.len() {
        0 => None,
        1 => Some(format!("shard {} is missing", named[0])),
        2..=10 => Some(format!("shards {} are missing", named.join(", "))),
        all => Some(format!("shards {} and {} more are missing", named.join(", "), all - 10)),
    })
}

/// Fails unless the shards' files of one name had the same contents. Gives a shard that knows them.
fn compare_hashes(inputs: &[Input]) -> Result<&Input> {
    let first = inputs.iter().find(|input| !input.header.inputs.is_empty()).unwrap_or(&inputs[0]);
    let has_files =
        !first.header.inputs.is_empty() || !first.header.options.settings.image.is_empty();
    for Input { folder, header, .. } in inputs {
        let (here, there) = (folder.display(), first.folder.display());
        if let Some([file, ours, theirs]) = header.inputs.differences(&first.header.inputs).next() {
            bail!(
                "{here} and {there} are not shards of one run: they differ in the contents of \
                 {file} (hashes {ours} and {theirs})"
            );
        }
        if has_files && header.inputs.is_empty() && inputs.len() > 1 {
            note(format_args!(
                "warning: {here} records no hashes, so its part files and images are not compared"
            ));
        }
    }
    Ok(first)
}

/// The first thing that two shards of one run would agree on, and these do not.
fn difference(a: &Header, b: &Header) -> Result<Option<String>> {
    let facts = |header: &Header| -> Result<serde_json::Value> {
        // The parts and tests that the options came to are compared, not how they were spelt.
        let (filters, parts) = (Vec::new(), Vec::new());
        let options = Options { shard: None, filters, parts, ..header.options.clone() };
        let mut facts = serde_json::to_value(options)?;
        facts["the count of shards"] = header.shard().count.into();
        facts["the program"] = header.program.clone().into();
        facts["the RTL"] = header.rtl_hash.clone().into();
        facts["the Verilator version"] = header.verilator.clone().into();
        Ok(facts)
    };
    let (ours, theirs) = (facts(a)?, facts(b)?);
    // An option that was not given may be missing on either side.
    let mut names =
        [&ours, &theirs].into_iter().filter_map(|it| it.as_object()).flat_map(|it| it.keys());
    Ok(match names.find(|name| ours[name] != theirs[name]) {
        Some(name) => Some(format!("{name} ({} and {})", ours[name], theirs[name])),
        None => (a.tests != b.tests).then(|| "their tests or parts".to_owned()),
    })
}

impl Input {
    fn read(folder: PathBuf) -> Result<Self> {
        let path = folder.join(RESULTS);
        let mut seeds = HashMap::<_, HashSet<u64>>::new();
        let (header, totals) = read_results(&path, |Record { key, .. }| {
            let is_new =
                seeds.entry((key.test.clone(), key.part.clone())).or_default().insert(key.seed);
            ensure!(is_new, "{} holds {key} twice", path.display());
            Ok(())
        })?;
        ensure!(!header.options.rerun, "{} holds a --rerun, which is no shard", path.display());
        let (shard, options) = (header.shard(), &header.options);
        let is_drawn = |seed: u64| {
            seed.checked_sub(options.seed).is_some_and(|nth| options.seeds.is_none_or(|n| nth < n))
        };
        for ((test, part), seeds) in &seeds {
            let pair = header.pairs().position(|pair| pair == (test, part));
            let owns = |&seed: &u64| is_drawn(seed) && pair.is_some_and(|p| shard.owns(p, seed));
            ensure!(
                seeds.iter().all(owns),
                "{} holds a run of {test} on {part} that is not shard {shard}'s",
                path.display()
            );
        }
        let found: u64 = seeds.values().map(|seeds| seeds.len() as u64).sum();
        if let Some(due) = header.count().filter(|_| totals.complete) {
            ensure!(found == due, "{} holds {found} of its {due} runs", path.display());
        }
        Ok(Self { folder, header, totals })
    }

    /// Gives a group what this shard has found out about the runs that stand for it.
    fn lend_evidence(&self, group: &mut Group, copier: &mut Copier) {
        let mut groups = self.totals.groups.iter();
        let Some(ours) = groups.find(|ours| ours.cause == group.cause) else { return };
        if ours.example.key == group.example.key {
            group.evidence = ours.evidence.clone();
        }
        if ours.to_shrink().is_none() || ours.to_shrink() != group.to_shrink() {
            return;
        }
        group.shrunk = ours.shrunk.clone().and_then(|mut shrunk| {
            shrunk.file = copier.copy(self, &shrunk.file, "replays")?;
            shrunk.waves = shrunk.waves.and_then(|file| copier.copy(self, &file, "waves"));
            let file = report::path_from_here(copier.out, &shrunk.file);
            shrunk.repro = format!("{} run --replay {}", self.header.program, shell_word(&file));
            Some(shrunk)
        });
    }
}

/// Copies the shards' waves and lists of operations.
struct Copier<'a> {
    out: &'a Path,
    /// The first failure to write one.
    written: Result<()>,
}

impl Copier<'_> {
    /// Copies a file of a shard, with its layouts, into `<kind>/`, and gives its new place.
    fn copy(&mut self, shard: &Input, file: &str, kind: &str) -> Option<String> {
        let find = || -> Result<_> {
            // Results are data: they may name a file in the folder of its kind, and no other.
            let name = file.trim_start_matches("../").strip_prefix(kind);
            let name = name.and_then(|name| name.strip_prefix('/')).filter(|n| !n.contains('/'));
            let name = name.with_context(|| format!("it is not in {kind}/"))?;
            Ok((shard.folder.join(file).canonicalize()?, format!("{kind}/{name}")))
        };
        let warn = |error: &anyhow::Error| {
            note(format_args!(
                "warning: cannot copy {file} of {}: {error}",
                shard.folder.display()
            ));
        };
        let (from, place) = find().inspect_err(warn).ok()?;
        let copied = copy_with_layouts(&from, &self.out.join(&place), kind == "waves");
        let place = copied.is_ok().then_some(place);
        if self.written.is_ok() {
            self.written = copied;
        }
        place
    }
}

fn copy_with_layouts(from: &Path, to: &Path, is_waves: bool) -> Result<()> {
    if to.canonicalize().is_ok_and(|to| to == from) {
        return Ok(());
    }
    if is_waves { make_room(to) } else { Artefact::Replay.guard(to) }?;
    fs::create_dir_all(to.with_file_name(""))
        .and_then(|()| fs::copy(from, to))
        .with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))?;
    for extension in LAYOUTS {
        if let Ok(layout) = fs::read(from.with_extension(extension)) {
            put_layout(&to.with_extension(extension), &layout)?;
        }
    }
    Ok(())
}
