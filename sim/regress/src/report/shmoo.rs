//! A sweep's shmoo plots, on the console and in `sweep.html`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use maud::{Markup, html};
use xspi_flash::{Frequency, Rule, Time};

use super::html::{assumed, setup};
use super::page::{Page, command};
use crate::results::{Fastest, Sample, Shmoo, Sweep};
use crate::text::{columns, plural, printable};

/// How many colours the style sheet has for rules.
const COLOURS: usize = 4;

/// A letter for each rule that fails a point.
struct Legend(BTreeMap<&'static str, (usize, char)>);

impl Legend {
    fn of(sweep: &Sweep) -> Self {
        Self(
            sweep
                .rules()
                .into_iter()
                .zip((0..).zip(('A'..='Z').chain('a'..='z').cycle()))
                .collect(),
        )
    }

    fn letter(&self, point: &Sample) -> char {
        point.rule().map_or('.', |rule| self.0[rule].1)
    }

    fn class(&self, rule: &str) -> String {
        format!("cause-{}", self.0[rule].0 % COLOURS)
    }

    /// The rules in one plot, with their letters.
    fn used_in(&self, shmoo: &Shmoo) -> impl Iterator<Item = (&'static str, char)> {
        let used =
            self.0.iter().filter(|(rule, _)| shmoo.points.iter().any(|it| it.rule() == Some(rule)));
        used.map(|(&rule, &(_, letter))| (rule, letter))
    }
}

fn megahertz(hz: u64) -> String {
    (hz as f64 / 1e6).to_string()
}

fn place(point: &Sample) -> String {
    let (clock, flight) = (Frequency::hz(point.clock_hz), Time::ps(point.flight_ps));
    format!("{clock}, flight time {flight}, corner {}", point.corner)
}

fn top(row: &Fastest) -> String {
    match (row.clock_hz.map(Frequency::hz), &row.ended_by) {
        (None, _) => "none".to_owned(),
        (Some(clock), None) => format!("{clock} or more"),
        (Some(clock), Some(_)) => clock.to_string(),
    }
}

fn ending(shmoo: &Shmoo, row: &Fastest) -> String {
    let cause = row.ended_by.as_ref().map_or("the end of the range".to_owned(), |end| {
        let corners = || shmoo.at(end.clock_hz, end.flight_ps);
        let alike: Vec<_> =
            corners().filter(|it| it.rule() == end.rule()).map(|it| &*it.corner).collect();
        let some = if alike.len() < corners().count() {
            format!(" ({})", alike.join(", "))
        } else {
            String::new()
        };
        format!("{} at {}{some}", end.rule().unwrap_or_default(), Frequency::hz(end.clock_hz))
    });
    let remarks = [
        (row.fails_below, "; the slowest clock fails"),
        (row.passes_again, "; a faster one passes again"),
    ];
    remarks.iter().filter(|it| it.0).fold(cause, |text, it| text + it.1)
}

/// The row of the shortest flight time, and the slowest row if that is another.
fn extremes(shmoo: &Shmoo) -> Vec<&Fastest> {
    let first = &shmoo.fastest[0];
    let slowest = shmoo
        .fastest
        .iter()
        .min_by_key(|row| row.clock_hz)
        .filter(|row| row.clock_hz < first.clock_hz);
    [first].into_iter().chain(slowest).collect()
}

fn statement(sweep: &Sweep, shmoo: &Shmoo, row: &Fastest) -> String {
    let corners = match &sweep.corners[..] {
        [only] => format!("corner {only}"),
        _ => "every corner".to_owned(),
    };
    let (part, flight) = (&shmoo.part, Time::ps(row.flight_ps));
    match (row.clock_hz.map(Frequency::hz), &row.ended_by) {
        (Some(clock), Some(_)) => format!(
            "{part}, flight time {flight}: the fastest clock that passes at {corners} is {clock}, ended by {}",
            ending(shmoo, row)
        ),
        (Some(clock), None) => format!(
            "{part}, flight time {flight}: {clock} still passes at {corners}; widen --clock to find the limit"
        ),
        (None, _) => {
            format!(
                "{part}, flight time {flight}: no clock passes at {corners}; {}",
                ending(shmoo, row)
            )
        }
    }
}

fn figures(sweep: &Sweep) -> String {
    let tests: Vec<_> = sweep.header.tests.iter().map(|test| test.name.as_str()).collect();
    format!("{} of {} in {:.1} s", plural(sweep.runs, "run"), tests.join(", "), sweep.wall_s)
}

/// Each part's plot, with the failures that end it.
pub(crate) fn shmoo_console(sweep: &Sweep, page: Option<PathBuf>) -> String {
    let (legend, mut lines) = (Legend::of(sweep), Vec::new());
    for shmoo in &sweep.parts {
        let cells = |flight| {
            let cell = |&clock| shmoo.at(clock, flight).map(|it| legend.letter(it)).collect();
            sweep.clocks_hz.iter().map(cell).collect::<Vec<String>>()
        };
        let clocks = sweep.clocks_hz.iter().copied().map(megahertz).collect();
        let head =
            [vec!["flight \\ MHz".to_owned()], clocks, vec!["fastest".into(), "ended by".into()]];
        let row = |row: &Fastest| {
            [
                vec![Time::ps(row.flight_ps).to_string()],
                cells(row.flight_ps),
                vec![top(row), ending(shmoo, row)],
            ]
            .concat()
        };
        lines.push(shmoo.part.clone());
        lines.extend(columns(
            [head.concat()].into_iter().chain(shmoo.fastest.iter().map(row)).collect(),
        ));
        let keys = legend.used_in(shmoo).map(|(rule, letter)| format!("   {letter} {rule}"));
        lines.push(format!(
            "a mark for {}:   . passes{}\n",
            sweep.corners.join(", "),
            keys.collect::<String>()
        ));
        for row in extremes(shmoo) {
            lines.push(statement(sweep, shmoo, row));
            let failed =
                row.ended_by.iter().filter_map(|it| it.failed.as_ref()).map(ToString::to_string);
            failed.for_each(|text| lines.extend(text.lines().skip(1).map(str::to_owned)));
        }
        lines.push(String::new());
    }
    lines.extend(sweep.header.skips().iter().map(|it| format!("skipped   {it}")));
    lines.extend(sweep.header.assumed.iter().map(|it| format!("assumed   {}", it.caveat)));
    lines.extend(sweep.header.notes.iter().map(|it| format!("note      {it}")));
    let waived = &sweep.header.options.settings.allow;
    lines.extend((!waived.is_empty()).then(|| format!("waived    {}", waived.join(", "))));
    lines.extend(page.map(|page| format!("report    {}", page.display())));
    lines.push(figures(sweep));
    printable(&lines.join("\n"))
}

pub(crate) fn shmoo_page(sweep: &Sweep) -> String {
    let (legend, header) = (Legend::of(sweep), &sweep.header);
    let section = |(index, shmoo): (usize, &Shmoo)| {
        let id = format!("part-{}", index + 1);
        let body = plot(sweep, shmoo, &legend, &id);
        (id, shmoo.part.clone(), body)
    };
    let mut sections: Vec<_> = sweep.parts.iter().enumerate().map(section).collect();
    if !header.assumed.is_empty() {
        sections.push(("assumed".into(), "Not judged".into(), assumed(header)));
    }
    sections.push(("setup".into(), "Set-up".into(), setup(header)));
    let lead = html! {
        p #totals { (figures(sweep)) }
        @for warning in &header.warnings { p.warning { "Warning: " (warning) } }
        @for note in &header.notes { p { "Note: " (note) } }
    };
    let (verdict, class) =
        if sweep.is_green() { ("Sweep", "neutral") } else { ("Sweep failed", "failed") };
    Page { verdict, class, program: &header.program, lead, sections }.render()
}

fn plot(sweep: &Sweep, shmoo: &Shmoo, legend: &Legend, id: &str) -> Markup {
    let anchor = |it: &Sample| format!("{id}-{}-{}-{}", it.clock_hz, it.flight_ps, it.corner);
    html! {
        @for row in extremes(shmoo) { p.statement { (statement(sweep, shmoo, row)) "." } }
        div.scroll { table.shmoo {
            thead { tr {
                th.number { "Flight \\ MHz" }
                @for &clock in &sweep.clocks_hz { th scope="col" { (megahertz(clock)) } }
                th.number { "Fastest" } th.ending { "Ended by" }
            } }
            tbody { @for row in &shmoo.fastest { tr {
                th.number scope="row" { (Time::ps(row.flight_ps)) }
                @for &clock in &sweep.clocks_hz { td.point { div {
                    @for point in shmoo.at(clock, row.flight_ps) { @match point.rule() {
                        None => span.passed title={ (place(point)) ": passes" } { "·" }
                        Some(rule) => a.(legend.class(rule)) href={ "#" (anchor(point)) } title={ (place(point)) ": " (rule) } {
                            (legend.letter(point))
                        }
                    } }
                } } }
                th.number { (top(row)) }
                td.ending { @match &row.ended_by {
                    Some(point) => a href={ "#" (anchor(point)) } { (ending(shmoo, row)) }
                    None => (ending(shmoo, row))
                } }
            } } }
        } }
        p.legend {
            "Each cell has a mark for " (sweep.corners.join(", ")) ". Click on a failure for its command."
            br;
            span { b.passed { "·" } " passes" }
            @for (rule, letter) in legend.used_in(shmoo) {
                span title=(Rule::named(rule).map_or("", Rule::summary)) { b.(legend.class(rule)) { (letter) } " " (rule) }
            }
        }
        @for point in &shmoo.points { @if let Some(run) = &point.failed {
            div.failure id=(anchor(point)) {
                pre.message { b { (run.key) ", " (place(point)) } @if let Some(failure) = run.failure() { "\n" (failure) } }
                p { (command(&run.repro)) }
            }
        } }
    }
}
