//! Margins on the console and in `report.html`.

use std::collections::BTreeSet;

use maud::{Markup, html};
use xspi_flash::{Margin, Time};

use super::page::command;
use crate::outcome::{MarginRow, tightest_first};
use crate::results::Totals;
use crate::text::columns;

/// How many symbols the console shows, besides those of read capture.
const ON_CONSOLE: usize = 5;

/// With more parts than this, their tables start closed.
const OPEN_PARTS: usize = 3;

/// The margins as a table for the console, the least slack first. `is_waived` tells whether a
/// margin's rule is.
pub fn margin_table(margins: &[Margin], is_waived: impl Fn(&Margin) -> bool) -> String {
    let rows: Vec<_> = margins.iter().map(|it| MarginRow::of(it, is_waived(it))).collect();
    let when = |row: &MarginRow| Time::ps(row.time_ps.unwrap_or(0)).to_string();
    table(&tightest_first(&rows), "at", when).join("\n")
}

fn table(rows: &[&MarginRow], title: &str, place: impl Fn(&MarginRow) -> String) -> Vec<String> {
    let line = |row: &&MarginRow| {
        let slack =
            row.remark().map_or(row.slack(), |remark| format!("{} ({remark})", row.slack()));
        vec![row.symbol.clone(), slack, row.worst(), row.limit(), place(row)]
    };
    let head = ["margin", "slack", "worst", "limit", title].map(str::to_owned).to_vec();
    columns([head].into_iter().chain(rows.iter().map(line)).collect())
}

/// Each symbol once, on the part where it is tightest.
fn tightest_symbols(rows: &[MarginRow]) -> Vec<&MarginRow> {
    let (mut rows, mut seen) = (tightest_first(rows), BTreeSet::new());
    rows.retain(|row| seen.insert(&row.symbol));
    rows
}

/// The tightest margins of a run's results, and what could not be measured.
pub(super) fn console(totals: &Totals) -> Vec<String> {
    let (all, mut count) = (totals.margins.rows(), 0);
    let mut rows = tightest_symbols(all);
    rows.retain(|row| {
        count += usize::from(!row.is_capture());
        row.is_capture() || count <= ON_CONSOLE
    });
    let mut lines = Vec::new();
    if !rows.is_empty() {
        let run = |row: &MarginRow| {
            row.run.as_ref().map_or(String::new(), |run| {
                let second = if run.part == row.part {
                    String::new()
                } else {
                    format!(", on its {}", row.part)
                };
                format!("{run}{second}")
            })
        };
        lines = table(&rows, "closest run", run);
    }
    if all.len() > rows.len() {
        lines.push(format!("and {} more in the report", all.len() - rows.len()));
    }
    if !all.is_empty() && totals.unmeasured.is_empty() && !all.iter().any(MarginRow::is_capture) {
        lines.push("read capture was not measured; --measure-capture all does that".to_owned());
    }
    lines.extend(totals.unmeasured.iter().map(|reason| format!("not measured: {reason}")));
    lines.extend((!lines.is_empty()).then(String::new));
    lines
}

pub(super) fn section(totals: &Totals) -> Markup {
    let all = totals.margins.rows();
    let parts: Vec<_> = all.chunk_by(|a, b| a.part == b.part).collect();
    html! {
        p.quiet {
            "The worst value of each limit at the flash's pins, the least slack first. A clock limit is \
             a period. Transfers in which a test breaks a limit on purpose are left out."
            @if all.iter().any(MarginRow::is_capture) {
                " Capture setup and hold say how much later the read data could become valid, and how \
                 much sooner invalid, before a read fails."
            }
        }
        @if let Some(period) = all.iter().find_map(|row| row.resolution_ps) {
            p.note { "The recording's resolution is " (Time::ps(period)) ", and each value may be off by nearly that much." }
        }
        @for reason in &totals.unmeasured { p.note { "Not measured: " (reason) } }
        @for rows in &parts {
            @let rows = tightest_first(*rows);
            details.margins open[parts.len() <= OPEN_PARTS || rows[0].is_broken()] {
                summary {
                    b { (rows[0].part) }
                    span.quiet.broken[rows[0].is_broken()] { " least slack " (rows[0].slack()) ", " (rows[0].symbol) }
                }
                (part_table(&rows))
            }
        }
    }
}

fn part_table(rows: &[&MarginRow]) -> Markup {
    html! {
        div.scroll { table {
            thead { tr {
                th { "Limit" } th.number { "Slack" } th {} th.number { "Worst" } th.number { "Allowed" }
                th { "Closest run" }
            } }
            tbody { @for row in rows { tr.culprit[row.is_broken()] {
                th scope="row" title={ (row.rule) "; " (row.source) } { (row.symbol) }
                td.number { (row.slack().replace(">=", "≥")) }
                td { (row.remark().unwrap_or_default()) }
                td.number { (row.worst()) }
                td.number { (row.limit()) }
                td.run { @if let Some(run) = &row.run { details {
                    summary {
                        (run.test) ", seed " (run.seed)
                        @if let Some(time) = row.time_ps { span.quiet { " at " (Time::ps(time)) } }
                    }
                    (command(&row.repro))
                    div.quiet { (row.rule) "; " (row.source) }
                } } }
            } } }
        } }
    }
}
