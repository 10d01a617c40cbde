//! What the tests of every family need.

use rand::Rng;
use xspi_flash::{
    Config, Device, Event, Margins, Pins, Protocol, Rule, Start, Time, Transfer, Violation,
};

/// A part as delivered, with power-up over.
pub fn ready() -> Config {
    Config::default().with_start(Start::Ready)
}

/// A part of which at most the protocol is known.
pub fn unknown(protocol: Option<Protocol>) -> Config {
    Config::default().with_start(Start::Unknown { protocol })
}

pub fn rules(violations: &[Violation]) -> Vec<Rule> {
    violations.iter().map(|violation| violation.rule).collect()
}

/// Splits what a device has to report into transfers and violations.
pub fn collect(
    device: &mut Device,
    transfers: &mut Vec<Transfer>,
    violations: &mut Vec<Violation>,
) {
    let mut unmatched = violations.len();
    while let Some(event) = device.pop_event() {
        match event {
            Event::Transfer(transfer) => {
                let (earlier, latest) = violations.split_at(unmatched);
                let is_own = |it: &&Violation| it.transfer == Some(transfer.number);
                let raised = earlier.iter().rev().take_while(is_own).chain(latest);
                raised.for_each(|violation| require_margin(violation, &transfer.margins));
                unmatched = violations.len();
                transfers.push(transfer);
            }
            Event::Violation(violation) => violations.push(violation),
            other => panic!("{other:?} is unexpected"),
        }
    }
    if device.open_transfer().is_none() && violations[unmatched..].iter().any(names_a_limit) {
        let margins = device.take_margins();
        violations[unmatched..].iter().for_each(|violation| require_margin(violation, &margins));
    }
}

/// Whether a violation sets a measured time or clock against a limit.
fn names_a_limit(Violation { rule, message, .. }: &Violation) -> bool {
    [Rule::ClockTooFast, Rule::DummyTooFew, Rule::ClockStop].contains(rule)
        || *rule != Rule::AssumedLimit
            && message.contains(" is at least ")
            && !message.contains("while CK is high")
}

/// Whatever limit any test breaks must have a margin that says so.
fn require_margin(violation: &Violation, margins: &Margins) {
    let has_one = margins.iter().any(|it| it.rule == violation.rule && it.slack_ps() <= 0);
    assert!(has_one || !names_a_limit(violation), "{violation}\nhas no margin in {margins:#?}");
}

/// The instant of a listener's join with this number: in turn between two changes of the pins, and
/// between two transfers.
pub fn joining_instant(
    random: &mut impl Rng,
    join: usize,
    recording: &[(Time, Pins)],
    transfers: &[Transfer],
) -> Time {
    let (after, before) = if join.is_multiple_of(2) {
        let index = random.random_range(1..recording.len());
        (recording[index - 1].0, recording[index].0)
    } else {
        let index = random.random_range(1..transfers.len());
        (transfers[index - 1].end, transfers[index].start)
    };
    Time::ps(random.random_range(after.as_ps()..before.as_ps()))
}
