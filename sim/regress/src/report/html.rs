//! `report.html`: one file that needs no network. Its size does not grow with the count of runs.

use std::collections::BTreeSet;
use std::path::Path;

use maud::{Markup, html};
use xspi_flash::Rule;

use super::failures::failures;
use super::page::Page;
use super::{changes, margins, nights};
use crate::results::{Cell, Header, Night, PointCoverage, Summary, Totals};
use crate::text::plural;

/// How many holes of one entry in the test plan are named.
const HOLES_NAMED: usize = 300;

/// Up to this many parts leave room in the matrix for what each test does.
const FEW_PARTS: usize = 6;

pub(super) fn page(folder: &Path, summary: &Summary) -> String {
    let Summary { header, totals, .. } = summary;
    let (verdict, class) = match (totals.failed, totals.complete) {
        (0, true) => ("Passed", "passed"),
        (0, false) => ("Incomplete", "incomplete"),
        _ => ("Failed", "failed"),
    };
    let has_margins = !totals.margins.rows().is_empty() || !totals.unmeasured.is_empty();
    let baseline = totals.baseline.as_ref();
    let series = baseline.map(|it| [&it.nights[..], &[Night::of(header, totals)]].concat());
    let sections = [
        ("changes", "Changes", baseline.map(|it| changes::section(summary, it))),
        ("failures", "Failures", (!totals.groups.is_empty()).then(|| failures(folder, summary))),
        ("nights", "Recent nights", series.map(|it| nights::section(&it))),
        ("assumed", "Not judged", (!header.assumed.is_empty()).then(|| assumed(header))),
        ("matrix", "Tests and parts", Some(matrix(summary))),
        ("margins", "Margins", has_margins.then(|| margins::section(totals))),
        ("plan", "Test plan", (!totals.coverage.points.is_empty()).then(|| plan(summary))),
        ("throughput", "Throughput", (!totals.throughput.is_empty()).then(|| throughput(totals))),
        ("rules", "Rules raised", (!totals.counts.is_empty()).then(|| rules(totals))),
        ("setup", "Set-up", Some(setup(header))),
    ];
    let sections =
        sections.into_iter().filter_map(|(id, title, body)| Some((id.into(), title.into(), body?)));
    let lead = html! {
        p #totals { (figures(totals)) }
        @if let Some(reason) = &totals.stopped { p #stopped { "Incomplete: " (reason) } }
        @for warning in &header.warnings { p.warning { "Warning: " (warning) } }
        @for note in &header.notes { p { "Note: " (note) } }
    };
    Page { verdict, class, program: &header.program, lead, sections: sections.collect() }.render()
}

pub(super) fn assumed(header: &Header) -> Markup {
    html! {
        @for part in &header.assumed {
            h3 { (part.part) " " span.quiet { "(" (part.basis) ")" } }
            ul { @for sentence in &part.assumptions { li { (sentence) } } }
        }
    }
}

fn figures(totals: &Totals) -> String {
    let mut figures =
        vec![format!("{} passed", totals.passed), format!("{} failed", totals.failed)];
    if totals.failed > 0 {
        figures.push(plural(totals.groups.len() as u64, "cause"));
    }
    if totals.coverage.total > 0 {
        figures.push(format!("{} of {} bins hit", totals.coverage.hit, totals.coverage.total));
    }
    figures.push(match totals.wall_s as u64 {
        0..100 => format!("{:.1} s", totals.wall_s),
        seconds => humantime::format_duration(std::time::Duration::from_secs(seconds)).to_string(),
    });
    figures.join(" · ")
}

/// The count of passes, or of failures out of all runs, linked to the first cause.
fn result_cell(summary: &Summary, cell: &Cell) -> Markup {
    let group = cell.cause.as_deref().and_then(|cause| summary.group_index(cause));
    html! {
        @match (cell.passed, cell.failed) {
            (0, 0) => td.result.none title="no run" { "–" }
            (passed, 0) => td.result.passed title={ (passed) " passed" } { (passed) }
            (passed, failed) => td.result.failed title={ (failed) " failed, " (passed) " passed" } {
                a href={ "#group-" (group.unwrap_or(0) + 1) } { "✕ " (failed) "/" (passed + failed) }
            }
        }
    }
}

fn matrix(summary: &Summary) -> Markup {
    let parts: BTreeSet<_> = summary.header.pairs().map(|(_, part)| part).collect();
    html! {
        div.scroll { table.matrix {
            thead { tr { th {} @for part in &parts { th scope="col" { span { (part) } } } } }
            tbody { @for test in &summary.header.tests { tr {
                th scope="row" title=(test.description) { (test.name) }
                @for &part in &parts {
                    @if test.parts.contains(part) {
                        @let cell = summary.matrix.get(&(test.name.clone(), part.clone()));
                        (result_cell(summary, cell.unwrap_or(&Cell::default())))
                    } @else { td {} }
                }
                @if parts.len() <= FEW_PARTS { td.quiet { (test.description) } }
            } } }
        } }
        @for skip in summary.header.skips() { p.quiet { "Skipped: " (skip) "." } }
    }
}

fn plan(summary: &Summary) -> Markup {
    let runs_of = |point: &PointCoverage| {
        let cells = summary.matrix.iter().filter(|((test, _), _)| point.tests.contains(test));
        cells.fold(Cell::default(), |sum, (_, cell)| Cell {
            passed: sum.passed + cell.passed,
            failed: sum.failed + cell.failed,
            cause: sum.cause.or_else(|| cell.cause.clone()),
        })
    };
    html! {
        table.plan {
            thead { tr { th { "Entry" } th { "What is checked" } th { "Runs" } th { "Bins hit" } } }
            tbody { @for point in &summary.totals.coverage.points { tr {
                @let holes: Vec<_> = point.holes().collect();
                @let (hit, total) = (point.bins.len() - holes.len(), point.bins.len());
                th scope="row" { (point.name) }
                td {
                    (point.description)
                    div.quiet { (point.tests.join(", ")) }
                    @if !holes.is_empty() { details.holes {
                        summary { (plural(holes.len() as u64, "hole")) }
                        ul { @for hole in holes.iter().take(HOLES_NAMED) { li { (hole) } } }
                        @if holes.len() > HOLES_NAMED { p.quiet { "The rest are in results.json." } }
                    } }
                }
                (result_cell(summary, &runs_of(point)))
                td.bins { @if total > 0 {
                    span.bar.full[hit == total] { span style={ "width:" (100 * hit / total) "%" } {} }
                    (hit) " of " (total)
                } }
            } } }
        }
    }
}

fn throughput(totals: &Totals) -> Markup {
    let rate = |bytes_per_s: u64| format!("{:.1}", bytes_per_s as f64 / 1e6);
    html! {
        p.quiet { "In MB/s of simulated time, over the passing runs." }
        div.cards { @for (part, modes) in &totals.throughput { table {
            thead { tr { th { (part) } th.number { "best" } th.number { "mean" } } }
            tbody { @for (mode, flow) in modes { tr {
                td { (mode) }
                td.number { (rate(flow.best_bytes_per_s)) }
                td.number { (rate(flow.bytes_per_s())) }
            } } }
        } } }
    }
}

fn rules(totals: &Totals) -> Markup {
    html! {
        table {
            thead { tr {
                th { "Rule" } th { "Severity" }
                th.number { "Raised" } th.number { "Waived" } th.number { "Expected" } th {}
            } }
            tbody { @for (name, count) in &totals.counts { tr {
                @let rule = Rule::named(name);
                th scope="row" { (name) }
                td { @if let Some(rule) = rule { (rule.severity()) } }
                td.number { (count.raised) } td.number { (count.waived) } td.number { (count.expected) }
                td.quiet { (rule.map_or("", Rule::summary)) }
            } } }
        }
    }
}

pub(super) fn setup(header: &Header) -> Markup {
    let (options, settings) = (&header.options, &header.options.settings);
    let seeds = match options.seeds {
        Some(count) => format!("{count}, from {}", options.seed),
        None => format!("from {}", options.seed),
    };
    let presets: Vec<_> =
        settings.set.iter().map(|(part, set)| format!("{part}: {}", set.join(", "))).collect();
    let inputs = header.inputs.abbreviated().map(|(file, hash)| format!("{file} ({hash})"));
    let facts = [
        ("Started", Some(header.started.clone())),
        ("Suite", options.suite.clone().filter(|_| options.filters.is_empty())),
        ("Tests", Some(options.filters.join(", "))),
        ("Seeds", Some(if options.rerun { "those that had failed".to_owned() } else { seeds })),
        ("Time limit", options.time_limit_s.map(|seconds| format!("{seconds} s"))),
        ("Shard", options.shard.map(|shard| shard.to_string())),
        ("Corner", settings.corner.clone()),
        ("Timing", Some(settings.timing.options().trim().to_owned())),
        ("Presets", Some(presets.join("; "))),
        ("Waived", Some(settings.allow.join(", "))),
        ("Image", Some(settings.image.join(", "))),
        ("Operations", settings.replay.clone()),
        ("Input files", Some(inputs.collect::<Vec<_>>().join(", "))),
        ("Verilator", header.verilator.clone()),
        ("RTL hash", header.rtl_hash.clone()),
    ];
    html! {
        dl { @for (name, value) in facts {
            @if let Some(value) = value.filter(|value| !value.is_empty()) { dt { (name) } dd { (value) } }
        } }
    }
}
