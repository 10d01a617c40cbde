//! The groups of failures in `report.html`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use maud::{Markup, html};
use xspi_flash::{Address, Time, Violation};

use super::diagram::diagram;
use super::page::command;
use super::path_from;
use crate::outcome::TransferRow;
use crate::results::{Group, Summary};
use crate::text::{plural, shell_word};

/// How many groups are shown, how many of them start open, and how much of a shrunk list.
const SHOWN: usize = 200;
const OPEN: usize = 1;
const OPERATIONS: usize = 40;

pub(super) fn failures(folder: &Path, summary: &Summary) -> Markup {
    let groups = &summary.totals.groups;
    html! {
        @for (index, group) in groups.iter().take(SHOWN).enumerate() {
            @if let Some(failure) = group.example.failure() {
                details.group id={ "group-" (index + 1) } open[index < OPEN] {
                    summary {
                        span.rule { (failure.rule) }
                        span.cause { (failure.message.lines().next().unwrap_or_default()) }
                        span.count { (plural(group.count, "run")) }
                    }
                    (body(folder, group, failure))
                }
            }
        }
        @if groups.len() > SHOWN {
            p { "results.json has " (plural((groups.len() - SHOWN) as u64, "more group")) "." }
        }
    }
}

/// A link that can only lead to a file, whatever the name holds.
fn href(file: &str) -> String {
    file.bytes().fold("./".to_owned(), |mut href, byte| {
        if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            href.push(byte.into());
        } else {
            let _ = write!(href, "%{byte:02X}");
        }
        href
    })
}

fn waves(folder: &Path, file: &str) -> Markup {
    let path = path_from(folder, file);
    let word = |path: &Path| shell_word(&path.to_string_lossy()).into_owned();
    html! {
        dt { "Waves" }
        dd {
            (command(&format!("gtkwave {}", word(&path.with_extension("gtkw")))))
            a href=(href(file)) { (path.extension().unwrap_or_default().to_string_lossy()) }
        }
    }
}

fn body(folder: &Path, group: &Group, failure: &Violation) -> Markup {
    let Group { example, evidence, .. } = group;
    let list = |names: &BTreeSet<String>| Vec::from_iter(names.clone()).join(", ");
    html! {
        pre.message { b { (example.key) } "\n" (failure) }
        @for note in &evidence.notes { p.note { "Note: " (note) } }
        dl {
            dt { "Rerun" } dd.rerun { (command(&example.repro)) }
            @if let Some(file) = &example.waves { (waves(folder, file)) }
        }
        @if let Some(trace) = &evidence.diagram { (diagram(trace, failure.rule.name())) }
        @if let Some(shrunk) = &group.shrunk {
            h3 {
                @if let Some(key) = group.to_shrink() { (key) ", " }
                "shrunk to " (shrunk.operations.len()) " of " (plural(shrunk.from as u64, "operation"))
            }
            ol.operations { @for operation in shrunk.operations.iter().take(OPERATIONS) {
                li { (operation.chars().take(300).collect::<String>()) }
            } }
            dl {
                dt { "Replay" }
                dd { (command(&shrunk.repro)) a href=(href(&shrunk.file)) { "json" } }
                @if let Some(file) = &shrunk.waves { (waves(folder, file)) }
            }
        }
        @if !evidence.last_transfers.is_empty() {
            h3 { "Last transfers" }
            (transfers(&evidence.last_transfers, failure))
        }
        @if !evidence.output.is_empty() {
            details { summary { "What the run printed last" } pre { (evidence.output) } }
        }
        details { summary { "What " (failure.rule) " means" } p { (failure.rule.explanation()) } }
        @if group.count > 1 { details {
            summary {
                "Where it fails: " (plural(group.tests.len() as u64, "test"))
                " on " (plural(group.parts.len() as u64, "part"))
            }
            p { (list(&group.tests)) }
            p { (list(&group.parts)) }
            ul.members { @for key in group.members.iter().filter(|key| **key != example.key) { li { (key) } } }
            @if group.count > group.members.len() as u64 { p.quiet { "The rest are in results.json." } }
        } }
    }
}

/// The first bytes, spaced, and their count if there are more.
fn data(hex: &str, count: usize) -> String {
    let digits: Vec<_> = hex.to_uppercase().chars().collect();
    let mut words: Vec<String> = digits.chunks(2).map(String::from_iter).collect();
    if count > words.len() {
        words.push(format!("… ({count} bytes)"));
    }
    words.join(" ")
}

fn transfers(rows: &[TransferRow], failure: &Violation) -> Markup {
    html! {
        div.scroll { table.transfers {
            thead { tr { @for title in ["#", "Began", "Lasted", "Command", "Mode", "Address", "Dummy", "Data"] {
                th { (title) }
            } } }
            tbody { @for row in rows { tr.culprit[failure.transfer == Some(row.number)] {
                td { (row.number) }
                @let start = Time::ps(row.start_ps);
                td title=(start) {
                    @if start <= failure.time { (failure.time - start) " before" }
                    @else { (start - failure.time) " after" }
                }
                td { (Time::ps(row.end_ps) - start) }
                td {
                    @if let Some(opcode) = row.opcode { (format!("{opcode:02X}h ")) }
                    (row.name)
                    @if !row.accepted { span.quiet { " (ignored)" } }
                }
                td { (row.mode) }
                td { @if let Some(address) = row.address { (Address(address)) } }
                td { @if row.dummy > 0 { (row.dummy) } }
                td {
                    @if row.write_bytes > 0 { "write " (data(&row.write, row.write_bytes)) " " }
                    @if row.read_bytes > 0 { "read " (data(&row.read, row.read_bytes)) }
                }
            } } }
        } }
    }
}
