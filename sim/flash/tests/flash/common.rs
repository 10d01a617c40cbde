//! What the tests of every family need.

use xspi_flash::{Config, Device, Event, Protocol, Rule, Start, Transfer, Violation};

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
    while let Some(event) = device.pop_event() {
        match event {
            Event::Transfer(transfer) => transfers.push(transfer),
            Event::Violation(violation) => violations.push(violation),
            other => panic!("{other:?} is unexpected"),
        }
    }
}
