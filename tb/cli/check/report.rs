//! `check --out`: the results, reports and waves of a run, for a recording.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::NamedTempFile;
use xspi_flash::{Event, Violation};
use xspi_kernel::RecordedWaves;
use xspi_regress::{Registry, Run, Setup};

use super::listing::Listing;
use super::{CheckArgs, Recording};

/// How many violations the waves mark.
const MOST_MARKED: usize = 10_000;
/// The most that is kept of a pipe.
const LARGEST_COPY: u64 = 4 << 30;

/// Checks the recording into `listing` as a run called `check`. One that cannot be judged is stored
/// as a failure, so that no earlier pass stands for it, and is an error.
pub(super) fn write(args: &CheckArgs, recording: Recording, listing: &mut Listing) -> Result<()> {
    let copy = copy_if_pipe(recording.path)?;
    let recording =
        Recording { path: copy.as_ref().map_or(recording.path, |it| it.path()), ..recording };
    let setup = Setup::new(recording.part.clone());
    let setup = args.allow.iter().try_fold(setup, |setup, glob| setup.allow(glob))?;

    let (mut violations, mut refusal) = (None, None);
    // The bundled controller has no share in a recording, so the report does not name it.
    let registry = Registry::new("xspi-cosim");
    let outcome = args.output.execute(&registry, "check", setup, |run: &Run| {
        let mut silent = listing.silent();
        if run.waves().is_some() && violations.is_none() {
            // The waves are written in order of time, and a violation is found late.
            let marks = violations.insert(Vec::new());
            args.list(&recording, &mut listing.silent(), |event| mark(marks, event), None).ok();
        }
        let open =
            |options| RecordedWaves::create(options, violations.as_deref().unwrap_or_default());
        let mut waves = run.waves().cloned().map(open).transpose()?;
        let (mut marks, mut end) = (Vec::new(), Default::default());
        let record = |event: &Event| {
            mark(&mut marks, event);
            run.record(event.clone());
        };
        let mut watch = waves.as_mut().map(|waves| {
            |wires: &xspi_capture::Wires| {
                end = wires.time;
                waves.change(wires.time, &wires.pins, wires.activity, wires.flash_oe);
            }
        });
        let listing = if run.is_replay() { &mut silent } else { &mut *listing };
        let summary = args.list(&recording, listing, record, watch.as_mut().map(|it| it as _));
        violations = Some(marks);
        let end = summary.as_ref().map_or(end, |summary| summary.end);
        run.progress(end, 0);
        summary.iter().for_each(|summary| run.note_margins(&summary.margins));
        let written = waves.map(|waves| waves.finish(end)).transpose();
        summary.map_err(|error| anyhow!("{:#}", refusal.insert(error)))?;
        Ok(written.map(drop)?)
    })?;

    if let Some(refusal) = refusal {
        return Err(refusal);
    }
    ensure!(outcome.passed() == listing.has_passed(), "the results are not whole: {outcome}");
    let folder = args.output.folder().unwrap_or(Path::new(""));
    let waves = outcome.waves().map(|waves| format!("  waves   {waves}\n")).unwrap_or_default();
    listing.remark(&format!("{waves}  report  {}", folder.join("report.html").display()));
    Ok(())
}

fn mark(marks: &mut Vec<Violation>, event: &Event) {
    if let (Event::Violation(violation), true) = (event, marks.len() < MOST_MARKED) {
        marks.push(violation.clone());
    }
}

/// Waves and diagrams take a second reading, which a pipe does not allow.
fn copy_if_pipe(path: &Path) -> Result<Option<NamedTempFile>> {
    if !path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()) {
        return Ok(None);
    }
    let copy = || {
        let mut copy = NamedTempFile::new()?;
        let length = io::copy(&mut io::Read::take(File::open(path)?, LARGEST_COPY + 1), &mut copy)?;
        ensure!(length <= LARGEST_COPY, "it is longer than 4 GiB; give a file instead");
        Ok(Some(copy))
    };
    copy().with_context(|| format!("{}: cannot keep a copy for the report", path.display()))
}
