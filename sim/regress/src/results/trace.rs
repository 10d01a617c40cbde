//! The pins around a failure, cut from a replay's waves for the timing diagram.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use vcd::{Command, Parser};
use xspi_flash::Time;

use super::Group;
use crate::outcome::TransferRow;

/// How many clock edges are kept: from the start of the transfer, before the failure, and after it.
const EDGES: (usize, usize, usize) = (20, 28, 10);

/// Fewer edges than this take no more room than the break that would stand for them.
const NOT_WORTH_A_CUT: usize = 6;

/// The most instants in a trace, whatever the pins do between clock edges.
const INSTANTS: usize = 600;

/// The signals of the scope `flash` that are kept, in the order of [`Instant::values`].
const SIGNALS: [&str; 10] =
    ["cs_n", "sck", "dq", "dqs", "reset_n", "vcc", "host_oe", "flash_oe", "command", "phase"];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Instant {
    pub time_ps: u64,
    /// As the wave file has them, with a space between each two.
    pub values: String,
    /// Whether changes are left out between this instant and the next.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub cut: bool,
}

impl Instant {
    pub fn value(&self, signal: &str) -> &str {
        let index = SIGNALS.iter().position(|&name| name == signal);
        index.and_then(|index| self.values.split(' ').nth(index)).unwrap_or("x")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trace {
    pub failure_ps: u64,
    pub instants: Vec<Instant>,
}

fn failure_ps(group: &Group) -> u64 {
    group.example.failure().map_or(0, |failure| failure.time.as_ps())
}

/// The transfer that raised the failure, or else the last to begin before it.
fn culprit(group: &Group) -> Option<&TransferRow> {
    let failure = group.example.failure()?;
    let transfers = || group.evidence.last_transfers.iter().rev();
    let named = transfers().find(|transfer| Some(transfer.number) == failure.transfer);
    named.or_else(|| transfers().find(|transfer| transfer.start_ps <= failure.time.as_ps()))
}

impl Trace {
    /// The time to record for a group's example, in picoseconds.
    pub fn window(group: &Group) -> (u64, u64) {
        let failure = Time::ps(failure_ps(group));
        let start = culprit(group).map_or(failure, |transfer| {
            let focus = failure.min(Time::ps(transfer.end_ps));
            Time::ps(transfer.start_ps).min(failure).max(focus - Time::us(500))
        });
        ((start - Time::us(1)).as_ps(), (failure + Time::us(2)).as_ps())
    }

    /// Reads a VCD of that window. There is no trace if no pin moves in it.
    pub fn read(path: &Path, group: &Group) -> Result<Option<Self>> {
        let start_ps = culprit(group).map(|transfer| transfer.start_ps);
        let trace = Self::cut(read_instants(path)?, start_ps, failure_ps(group));
        Ok((trace.instants.len() > 1).then_some(trace))
    }

    fn cut(all: Vec<Instant>, start_ps: Option<u64>, failure_ps: u64) -> Self {
        let moves = |index: usize, pin| all[index].value(pin) != all[index - 1].value(pin);
        let edges: Vec<_> =
            (1..all.len()).filter(|&i| moves(i, "sck") || moves(i, "cs_n")).collect();
        let edges_until = |time| edges.partition_point(|&index| all[index].time_ps <= time);
        // The instants from just before one edge up to another.
        let span = |first: usize, end: usize| {
            let start = if first == 0 { 0 } else { edges[first - 1] };
            start..edges.get(end).map_or(all.len(), |index| index + 1)
        };
        let (head, before, after) = EDGES;
        let failure = edges_until(failure_ps);
        let opening = start_ps.map_or(failure, |start| edges_until(start.saturating_sub(1)));
        let first = opening.min(failure);
        let mut near = span(failure.saturating_sub(before), failure + after);
        let mut opening = span(first, first + head);
        if (head + before..head + before + NOT_WORTH_A_CUT).contains(&(failure - first)) {
            near.start = opening.start;
        }
        if failure - first >= before / 2 {
            near.start = near.start.max(opening.start);
        }
        let at = all.partition_point(|instant| instant.time_ps <= failure_ps);
        near = near.start.max(at.saturating_sub(INSTANTS / 2))..near.end.min(at + INSTANTS / 4);
        opening.end = opening.end.min(near.end).min(opening.start + INSTANTS / 4);

        let is_kept = |index: usize| near.contains(&index) || opening.contains(&index);
        let kept = all.into_iter().enumerate().filter(|(index, _)| is_kept(*index));
        let mark = |(index, instant): (usize, Instant)| Instant {
            cut: index + 1 < near.end && !is_kept(index + 1),
            ..instant
        };
        Self { failure_ps, instants: kept.map(mark).collect() }
    }
}

/// The values of [`SIGNALS`] at each time when one of them changes.
fn read_instants(path: &Path) -> Result<Vec<Instant>> {
    let mut parser = Parser::new(BufReader::new(File::open(path)?));
    let header = parser.parse_header()?;
    let code = |name| header.find_var(&["flash", name]).map(|variable| variable.code);
    let codes: Option<Vec<_>> = SIGNALS.into_iter().map(code).collect();
    let codes = codes.context("the board has no flash")?;
    let (mut values, mut instants) = (SIGNALS.map(|_| "x".to_owned()), Vec::<Instant>::new());
    let mut now = None;
    for command in parser.chain([Ok(Command::Timestamp(u64::MAX))]) {
        let (code, value) = match command? {
            Command::ChangeScalar(code, value) => (code, value.to_string()),
            Command::ChangeVector(code, value) => (code, value.to_string()),
            Command::ChangeString(code, value) => (code, value),
            Command::Timestamp(next) => {
                let values = values.join(" ");
                if let Some(time_ps) = now.replace(next)
                    && instants.last().is_none_or(|last| last.values != values)
                {
                    instants.push(Instant { time_ps, values, cut: false });
                }
                continue;
            }
            _ => continue,
        };
        if let Some(index) = codes.iter().position(|&known| known == code) {
            values[index] = value;
        }
    }
    Ok(instants)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The times that are kept of a clock with an edge every picosecond, and those before a cut.
    fn kept(start_ps: Option<u64>, failure_ps: u64) -> (Vec<u64>, Vec<u64>) {
        let instant =
            |time_ps| Instant { time_ps, values: format!("0 {}", time_ps % 2), cut: false };
        let trace = Trace::cut((0..1000).map(instant).collect(), start_ps, failure_ps);
        let cuts = trace.instants.iter().filter(|instant| instant.cut);
        (trace.instants.iter().map(|i| i.time_ps).collect(), cuts.map(|i| i.time_ps).collect())
    }

    #[test]
    fn a_long_transfer_keeps_its_opening_and_the_edges_around_the_failure() {
        assert_eq!(kept(Some(100), 500), ((99..=120).chain(472..=511).collect(), vec![120]));
    }

    #[test]
    fn a_short_transfer_is_kept_whole() {
        assert_eq!(kept(Some(460), 500), ((459..=511).collect(), vec![]));
        assert_eq!(kept(Some(449), 500), ((448..=511).collect(), vec![]));
    }

    #[test]
    fn a_failure_at_either_end_of_the_waves_keeps_what_there_is() {
        assert_eq!(kept(None, 0).0, Vec::from_iter(0..=11));
        assert_eq!(kept(None, 5000).0, Vec::from_iter(971..=999));
    }
}
