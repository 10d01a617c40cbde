//! The test plan, and the names of its coverage bins.

use std::sync::Arc;

use xspi_flash::{Corner, Part, Time};
use xspi_regress::{Point, corner_name};

use crate::generate::FIXED_LENGTHS;
use crate::layout::Layout;
use crate::suite::Description;
use crate::{Controller, Mode};

pub(crate) const BOOT: &str = "boot";
pub(crate) const READS: &str = "reads";
pub(crate) const BURSTS: &str = "bursts";
pub(crate) const STALLS: &str = "stalls";
pub(crate) const BOUNDARIES: &str = "boundaries";
pub(crate) const POWER_UP: &str = "power_up";
pub(crate) const RESETS: &str = "resets";
pub(crate) const CORNERS: &str = "corners";

pub(crate) const BEFORE_SETUP: &str = "before setup";
pub(crate) const AFTER_SETUP: &str = "after setup";

pub(crate) const RANDOM: &str = "random";
pub(crate) const SEQUENTIAL: &str = "sequential";
pub(crate) const BACK_TO_BACK: &str = "back to back";

pub(crate) const LIGHT_STALLS: &str = "light stalls";
pub(crate) const HEAVY_STALLS: &str = "heavy stalls";
pub(crate) const PAUSED_SEQUENCE: &str = "a long pause in a sequence";
pub(crate) const BACKPRESSURE: &str = "read data refused for long";
/// The idle clocks that make a long pause.
pub(crate) const LONG_PAUSE: u64 = 2000;

pub(crate) const LATE_SUPPLY: &str = "the supply comes late";

pub(crate) const BUS_IDLE: &str = "with the bus idle";
pub(crate) const BEFORE_DATA: &str = "before a read's data";
pub(crate) const IN_DATA: &str = "in a read's data";
pub(crate) const IN_CONTINUOUS_READ: &str = "in continuous read";

pub(crate) const ALL_CORNERS: [Corner; 3] = [Corner::Typ, Corner::Max, Corner::Min];

pub(crate) fn read_bin(size: u32, order: &str) -> String {
    format!("{} bits, {order}", 8 * size)
}

pub(crate) fn burst_bin(size: u32, beats: u32, wraps: bool) -> String {
    let kind = if wraps { "WRAP" } else { "INCR" };
    let beats = if FIXED_LENGTHS.contains(&beats) { beats.to_string() } else { String::new() };
    format!("{} bits, {kind}{beats}", 8 * size)
}

pub(crate) fn address_bit_bin(bit: u32) -> String {
    format!("address bit {bit:02}")
}

pub(crate) fn corner_bin(corner: Corner, flight: Time) -> String {
    format!("{}, flight time {flight}", corner_name(corner))
}

/// A bin as the report has it.
pub(crate) fn in_mode(mode: &Mode, bin: &str) -> String {
    if mode.name.is_empty() { bin.to_owned() } else { format!("{}: {bin}", mode.name) }
}

fn owned(bins: &[&str]) -> Vec<String> {
    bins.iter().map(|&bin| bin.to_owned()).collect()
}

struct Entry {
    name: &'static str,
    description: &'static str,
    /// Without their modes.
    tests: &'static [&'static str],
    bins: fn(&Controller, &Mode, &Layout) -> Vec<String>,
}

const PLAN: [Entry; 8] = [
    Entry {
        name: BOOT,
        description: "The start of the window is read after power-up, before and after the setup.",
        tests: &["boot"],
        bins: |controller, mode, _| {
            let reads_first = controller.reads_before_setup && !mode.steps.is_empty();
            owned(if reads_first { &[BEFORE_SETUP, AFTER_SETUP] } else { &[AFTER_SETUP] })
        },
    },
    Entry {
        name: READS,
        description: "Reads of each size come at random, in sequence and back to back. Each byte is \
                      checked against the reference, each edge by the flash, and the bus by a monitor.",
        tests: &["scattered", "sequential", "back_to_back", "random", "soak"],
        bins: |_, _, layout| {
            let bins = |size| [RANDOM, SEQUENTIAL, BACK_TO_BACK].map(|it| read_bin(size, it));
            layout.sizes().into_iter().flat_map(bins).collect()
        },
    },
    Entry {
        name: BURSTS,
        description: "Incrementing and wrapping bursts of each size and length are read, where the \
                      bus has them.",
        tests: &["bursts", "wrapping_bursts", "random", "soak"],
        bins: |_, _, layout| {
            let fixed = FIXED_LENGTHS.into_iter().flat_map(|beats| [(beats, false), (beats, true)]);
            let fixed = fixed.filter(|&(_, wraps)| !wraps || layout.has_wrapping_bursts);
            let shapes = fixed.chain([(2, false)]).filter(|_| layout.has_bursts);
            let bins = |size| shapes.clone().map(move |(n, wraps)| burst_bin(size, n, wraps));
            layout.sizes().into_iter().flat_map(bins).collect()
        },
    },
    Entry {
        name: STALLS,
        description: "The master pauses between and inside its requests, for long enough that a \
                      prefetch must stop. No word may be lost or repeated.",
        tests: &["stalls", "random", "soak"],
        bins: |_, _, layout| {
            let mut bins = owned(&[LIGHT_STALLS, HEAVY_STALLS, PAUSED_SEQUENCE]);
            bins.extend(layout.has_backpressure.then(|| BACKPRESSURE.to_owned()));
            bins
        },
    },
    Entry {
        name: BOUNDARIES,
        description: "Runs of reads cross each kind of boundary and reach the last byte, and one \
                      read follows another whose address differs in a single bit.",
        tests: &["boundaries", "address_bits", "random", "soak"],
        bins: |_, _, layout| {
            let crossed = layout.boundaries().into_iter().map(|it| it.name).chain([layout.end()]);
            crossed.map(str::to_owned).chain(layout.address_bits().map(address_bit_bin)).collect()
        },
    },
    Entry {
        name: POWER_UP,
        description: "The flash's supply comes up after the controller's. Nothing may reach the \
                      flash before its power-up time is over, and the boot read must be right.",
        tests: &["power_up"],
        bins: |_, _, _| owned(&[LATE_SUPPLY]),
    },
    Entry {
        name: RESETS,
        description: "The controller is reset and the flash is not. The boot read, the setup and \
                      the next read must then work. Only the end of the frame that is cut off is waived.",
        tests: &["reset", "reset_continuous", "random", "soak"],
        bins: |controller, mode, _| {
            let bins = [BUS_IDLE, BEFORE_DATA, IN_DATA, IN_CONTINUOUS_READ];
            let count = if mode.continuous { 4 } else { 3 };
            if controller.resets_alone { owned(&bins[..count]) } else { Vec::new() }
        },
    },
    Entry {
        name: CORNERS,
        description: "Data is read with the flash's fastest, typical and slowest outputs, at each \
                      of the board's flight times.",
        tests: &["corner_min", "corner_typ", "corner_max", "short", "random", "soak"],
        bins: |controller, _, _| {
            let bins = |corner| controller.flights.iter().map(move |&it| corner_bin(corner, it));
            ALL_CORNERS.into_iter().flat_map(bins).collect()
        },
    },
];

pub(crate) fn points(description: &Arc<Description>) -> impl Iterator<Item = Point> {
    PLAN.iter().map(|entry| {
        let modes = description.controller.modes.iter();
        let names = modes.flat_map(|mode| entry.tests.iter().map(|it| test_name(it, mode)));
        let names: Vec<_> = names.collect();
        let (description, bins) = (Arc::clone(description), entry.bins);
        let of_part = move |part: &Part| {
            let (controller, layout) = (&description.controller, description.layout(part));
            let of_mode = |mode| -> Vec<_> {
                bins(controller, mode, &layout).iter().map(|bin| in_mode(mode, bin)).collect()
            };
            controller.modes.iter().filter(|mode| mode.is_for(part)).flat_map(of_mode).collect()
        };
        Point::new(entry.name, entry.description)
            .tests(&names.iter().map(String::as_str).collect::<Vec<_>>())
            .bins(of_part)
            .per_part()
    })
}

pub(crate) fn test_name(test: &str, mode: &Mode) -> String {
    if mode.name.is_empty() { test.to_owned() } else { format!("{test}.{}", mode.name) }
}
