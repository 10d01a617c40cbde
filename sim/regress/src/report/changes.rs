//! What has changed since the baseline, on the console and in `report.html`.

use maud::{Markup, html};

use super::page::command;
use crate::outcome::signed_time;
use crate::results::{Changes, GroupChange, MarginChange, RateChange, Summary};
use crate::text::plural;

/// How many changes of each kind the console lists, and the report.
const ON_CONSOLE: usize = 8;
const IN_REPORT: usize = 200;

/// One line of the comparison.
struct Item<'a> {
    text: String,
    /// How far it can be trusted.
    remark: Option<&'a str>,
    repro: Option<&'a str>,
    cause: Option<&'a str>,
}

/// The changes of one kind.
struct Kind<'a> {
    label: &'static str,
    class: &'static str,
    items: Vec<Item<'a>>,
}

fn group(change: &GroupChange) -> Item<'_> {
    let runs = match (change.before, change.after) {
        (0, count) | (count, 0) => plural(count, "run"),
        (before, after) => format!("{}, was {before}", plural(after, "run")),
    };
    let (remark, repro) = (change.evidence.as_deref(), Some(change.repro.as_str()));
    Item { text: format!("{} ({runs})", change.cause), remark, repro, cause: Some(&change.cause) }
}

fn margin(MarginChange { before_ps, after, in_new_test }: &MarginChange) -> Item<'_> {
    Item {
        text: format!(
            "{} on {}: slack {}, was {}",
            after.symbol,
            after.part,
            after.slack(),
            signed_time(*before_ps)
        ),
        remark: in_new_test.then_some("in a test that the baseline did not run on this part"),
        repro: Some(&after.repro),
        cause: None,
    }
}

fn plain<'a>(text: String) -> Item<'a> {
    Item { text, remark: None, repro: None, cause: None }
}

fn rate(change: &RateChange) -> Item<'_> {
    let [before, after] =
        [change.before_bytes_per_s, change.after_bytes_per_s].map(|it| it as f64 / 1e6);
    plain(format!("{} on {}: {after:.1} MB/s, was {before:.1}", change.mode, change.part))
}

fn kinds(changes: &Changes) -> impl Iterator<Item = Kind<'_>> {
    let kinds = [
        ("new", "failed", changes.new.iter().map(group).collect()),
        ("persisting", "failed", changes.persisting.iter().map(group).collect()),
        ("fixed", "passed", changes.fixed.iter().map(group).collect()),
        ("not retested", "incomplete", changes.not_retested.iter().map(group).collect()),
        ("bin lost", "incomplete", changes.bins_lost.iter().cloned().map(plain).collect()),
        ("margin shrank", "incomplete", changes.margins_shrunk.iter().map(margin).collect()),
        ("throughput fell", "incomplete", changes.throughput_fallen.iter().map(rate).collect()),
    ];
    kinds
        .into_iter()
        .map(|(label, class, items)| Kind { label, class, items })
        .filter(|kind| !kind.items.is_empty())
}

/// As in `Against out/old (2025-03-01T02:00:00Z): 1 new, 2 fixed`.
pub(super) fn headline(changes: &Changes) -> String {
    let counts = [
        (changes.new.len(), "new failure group", ""),
        (changes.persisting.len(), "persisting group", ""),
        (changes.fixed.len(), "fixed group", ""),
        (changes.not_retested.len(), "group", " not retested"),
        (changes.bins_lost.len(), "bin", " lost"),
        (changes.margins_shrunk.len(), "margin", " shrank"),
        (changes.throughput_fallen.len(), "rate", " fell"),
    ];
    let counts = counts
        .iter()
        .filter(|it| it.0 > 0)
        .map(|&(count, noun, verb)| plural(count as u64, noun) + verb);
    let counts = counts.reduce(|all, next| format!("{all}, {next}"));
    let started = changes.nights.last().map_or("", |night| &night.started);
    format!(
        "Against {} ({started}): {}",
        changes.folder,
        counts.as_deref().unwrap_or("no failure in either, and nothing is worse")
    )
}

pub(super) fn console(changes: &Changes) -> String {
    let mut lines = vec![headline(changes)];
    for Kind { label, items, .. } in kinds(changes) {
        for item in items.iter().take(ON_CONSOLE) {
            lines.push(format!("  {label:<15}  {}", item.text));
            lines.extend(item.remark.map(|remark| format!("  {:<15}    {remark}", "")));
        }
        if items.len() > ON_CONSOLE {
            lines.push(format!("  {label:<15}  and {} more", items.len() - ON_CONSOLE));
        }
    }
    lines.extend(changes.differences.iter().map(|it| format!("  {:<15}  {it}", "note")));
    lines.join("\n") + "\n"
}

pub(super) fn section(summary: &Summary, changes: &Changes) -> Markup {
    html! {
        p { (headline(changes)) "." }
        table.changes { @for Kind { label, class, items } in kinds(changes) {
            @for item in items.iter().take(IN_REPORT) { tr {
                th scope="row" { span.tag.(class) { (label) } }
                td {
                    @match (item.cause.and_then(|cause| summary.group_index(cause)), item.repro) {
                        (Some(index), _) => a href={ "#group-" (index + 1) } { (item.text) }
                        (None, Some(repro)) => details { summary { (item.text) } (command(repro)) }
                        (None, None) => (item.text)
                    }
                    @if let Some(remark) = item.remark { div.quiet { (remark) } }
                }
            } }
            @if items.len() > IN_REPORT { tr { th {} td.quiet { "results.json has " (items.len() - IN_REPORT) " more." } } }
        } }
        @if !changes.differences.is_empty() { div.note {
            "The two are not alike:"
            ul { @for difference in &changes.differences { li { (difference) } } }
        } }
    }
}
