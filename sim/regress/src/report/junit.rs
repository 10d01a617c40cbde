//! `junit.xml`: a suite for each test, and a case for each run. It is written as the runs are read.

use std::io::Write;

use anyhow::Result;

use crate::outcome::{Record, RunKey};
use crate::results::{Store, Summary};
use crate::text::escape_xml;

pub(super) fn write(out: &mut dyn Write, summary: &Summary, store: &Store) -> Result<()> {
    let (totals, errors) = (&summary.totals, u64::from(!summary.totals.complete));
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<testsuites name="{}" tests="{}" failures="{}" errors="{errors}" time="{:.3}">"#,
        escape_xml(&summary.header.program),
        totals.passed + totals.failed + errors,
        totals.failed,
        totals.wall_s,
    )?;
    let mut records = store.records();
    for test in &summary.header.tests {
        let cells = summary.matrix.iter().filter(|((name, _), _)| *name == test.name);
        let (runs, failed) = cells.fold((0, 0), |(runs, failed), (_, cell)| {
            (runs + cell.passed + cell.failed, failed + cell.failed)
        });
        if runs > 0 {
            let name = escape_xml(&test.name);
            writeln!(
                out,
                r#"<testsuite name="{name}" tests="{runs}" failures="{failed}" errors="0">"#
            )?;
            records.by_ref().take(runs as usize).try_for_each(|record| case(out, &record?))?;
            writeln!(out, "</testsuite>")?;
        }
    }
    // A CI system that reads only this file must not take a cut-off run for a pass.
    if let Some(reason) = &totals.stopped {
        writeln!(out, r#"<testsuite name="regression" tests="1" failures="0" errors="1">"#)?;
        let error = format!(r#"<error type="incomplete" message="{}"/>"#, escape_xml(reason));
        writeln!(out, r#"<testcase classname="regression" name="complete">{error}</testcase>"#)?;
        writeln!(out, "</testsuite>")?;
    }
    Ok(writeln!(out, "</testsuites>")?)
}

fn case(out: &mut dyn Write, record: &Record) -> Result<()> {
    let RunKey { test, part, seed } = &record.key;
    let (test, part, time) = (escape_xml(test), escape_xml(part), record.wall_s);
    write!(
        out,
        r#"<testcase classname="{test}" name="{test} {part} seed {seed}" time="{time:.3}""#
    )?;
    let Some(failure) = record.failure() else { return Ok(writeln!(out, "/>")?) };
    let message = escape_xml(failure.message.lines().next().unwrap_or_default());
    let (rule, text) = (failure.rule, escape_xml(&record.to_string()));
    Ok(writeln!(out, r#"><failure type="{rule}" message="{message}">{text}</failure></testcase>"#)?)
}
