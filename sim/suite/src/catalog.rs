//! The suite's tests.

use xspi_flash::Corner;

use crate::generate::Generator;
use crate::layout::Layout;
use crate::testbench::Start;
use crate::{Controller, Mode};

/// What a test needs, in the words that a skipped test gives.
pub(crate) struct Need {
    pub what: &'static str,
    pub is_met: fn(&Controller, &Mode, &Layout) -> bool,
}

const BURSTS: Need =
    Need { what: "a window that takes bursts", is_met: |_, _, layout| layout.has_bursts };
const WRAPPING_BURSTS: Need = Need {
    what: "a window that takes wrapping bursts",
    is_met: |_, _, layout| layout.has_wrapping_bursts,
};
const LONE_RESET: Need = Need {
    what: "a controller that can be reset without its flash",
    is_met: |controller, _, _| controller.resets_alone,
};
const CONTINUOUS: Need =
    Need { what: "a mode that is marked as continuous", is_met: |_, mode, _| mode.continuous };

pub(crate) struct Entry {
    pub name: &'static str,
    pub description: &'static str,
    pub generate: fn(&mut Generator),
    pub start: Start,
    pub needs: &'static [Need],
    pub suites: &'static [&'static str],
}

const fn test(
    name: &'static str,
    description: &'static str,
    generate: fn(&mut Generator),
) -> Entry {
    let (start, suites) = (Start::BySeed, &["smoke", "nightly"]);
    Entry { name, description, generate, start, needs: &[], suites }
}

impl Entry {
    const fn start(self, start: Start) -> Self {
        Self { start, ..self }
    }

    const fn needs(self, needs: &'static [Need]) -> Self {
        Self { needs, ..self }
    }

    const fn suites(self, suites: &'static [&'static str]) -> Self {
        Self { suites, ..self }
    }
}

pub(crate) const TESTS: &[Entry] = &[
    test("boot", "The start of the window reads back after power-up.", |it| it.boot()),
    test("scattered", "Reads of each size and lane, anywhere.", |it| it.scattered()),
    test("sequential", "Reads of each size in sequence, and back again.", |it| it.sequential()),
    test("back_to_back", "Reads with no idle clock between them.", |it| it.back_to_back()),
    test("bursts", "Incrementing bursts of each size.", |it| it.bursts()).needs(&[BURSTS]),
    test("wrapping_bursts", "Wrapping bursts of each size.", |it| it.wrapping_bursts())
        .needs(&[BURSTS, WRAPPING_BURSTS]),
    test("stalls", "Pauses of any length, between and inside requests.", |it| it.stalls()),
    test("boundaries", "Reads over each boundary, and up to the end.", |it| it.boundaries()),
    test("address_bits", "Reads whose addresses differ in one bit.", |it| it.address_bits()),
    test("power_up", "The flash's supply comes up late.", |it| it.boot()).start(Start::LateSupply),
    test("reset", "The controller alone is reset in each phase of a read.", |it| it.resets())
        .needs(&[LONE_RESET]),
    test("reset_continuous", "The same, in continuous read.", |it| it.continuous_resets())
        .needs(&[LONE_RESET, CONTINUOUS]),
    test("corner_min", "The fastest flash, at each flight time.", |it| it.flights())
        .start(Start::AtCorner(Corner::Min)),
    test("corner_typ", "A typical flash, at each flight time.", |it| it.flights())
        .start(Start::AtCorner(Corner::Typ)),
    test("corner_max", "The slowest flash, at each flight time.", |it| it.flights())
        .start(Start::AtCorner(Corner::Max)),
    test("random", "All of these, mixed at random.", |it| it.random(150)).start(Start::Random),
    test("soak", "The same for longer.", |it| it.random(1500))
        .start(Start::Random)
        .suites(&["nightly"]),
    test("short", "A few reads, for a sweep and for the margins of read capture.", |it| it.short())
        .suites(&["smoke", "nightly", "sweep"]),
];
