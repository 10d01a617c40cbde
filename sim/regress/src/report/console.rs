//! The results as text.

use std::path::Path;

use super::{changes, margins, path_from_here};
use crate::outcome::Count;
use crate::results::{Group, Summary, Totals};
use crate::text::{plural, printable};

/// How many groups are printed, and how many failures of each besides its example.
const GROUPS: usize = 20;
const OTHERS: usize = 3;

/// What has changed, each group of failures, the tightest margins, and then the totals.
pub(crate) fn console(folder: &Path, summary: &Summary, has_report: bool) -> String {
    let Totals { passed, failed, wall_s, coverage, counts, groups, stopped, .. } = &summary.totals;
    let changes = summary.totals.baseline.iter().map(|it| printable(&changes::console(it)));
    let failures = groups.iter().take(GROUPS).map(|it| group(folder, it) + "\n");
    let mut lines: Vec<_> = changes.chain(failures).collect();
    if groups.len() > GROUPS {
        lines.push(format!(
            "The report has {} more.\n",
            plural((groups.len() - GROUPS) as u64, "group")
        ));
    }
    lines.extend(margins::console(&summary.totals).iter().map(|line| printable(line)));
    let mut tally = |title: &str, of: &dyn Fn(&str, &Count) -> u64| {
        let hits = counts.iter().map(|(rule, count)| (rule, of(rule, count)));
        let hits: Vec<_> = hits.filter(|hit| hit.1 > 0).map(|(r, n)| format!("{r} {n}")).collect();
        if !hits.is_empty() {
            lines.push(format!("{title:<9} {}", hits.join(", ")));
        }
    };
    tally("warnings", &|rule, count| if Count::is_warning(rule) { count.raised } else { 0 });
    tally("waived", &|_, count| count.waived);
    lines.extend(summary.header.skips().iter().map(|it| printable(&format!("skipped   {it}"))));
    lines.extend(
        summary.header.assumed.iter().map(|it| printable(&format!("assumed   {}", it.caveat))),
    );
    lines.extend(summary.header.notes.iter().map(|it| printable(&format!("note      {it}"))));
    if coverage.total > 0 {
        lines.push(format!("coverage  {} of {} bins", coverage.hit, coverage.total));
    }
    if has_report {
        lines.push(format!("report    {}", path_from_here(folder, "report.html")));
    }
    lines.extend(stopped.iter().map(|reason| format!("INCOMPLETE: {reason}")));
    let causes = match groups.len() {
        0 => String::new(),
        count => format!(" ({})", plural(count as u64, "cause")),
    };
    lines.push(format!("{passed} passed, {failed} failed{causes} in {wall_s:.1} s"));
    lines.join("\n")
}

fn group(folder: &Path, group: &Group) -> String {
    let mut example = group.example.clone();
    example.waves = example.waves.map(|file| path_from_here(folder, &file));
    let mut lines = vec![example.to_string()];
    if let Some(shrunk) = &group.shrunk {
        let (repro, left, from) = (&shrunk.repro, shrunk.operations.len(), shrunk.from);
        lines.push(format!("  short  {repro}  # {left} of {from} operations"));
    }
    let others = group.members.iter().filter(|key| **key != example.key).take(OTHERS);
    lines.extend(others.map(|key| format!("  also   {key}")));
    if let Some(more @ 1..) = group.count.checked_sub(1 + OTHERS as u64) {
        lines.push(format!("         and {more} more"));
    }
    lines.extend(group.evidence.notes.iter().map(|note| format!("  note   {note}")));
    printable(&lines.join("\n"))
}
