//! The description of a controller and its board.

use wildmatch::WildMatch;
use xspi_flash::{Frequency, Part, Time};

/// What the suite must know of a controller, beyond its ports.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Controller {
    /// The main clock, unless `--clock` or a sweep gives another.
    pub clock: Frequency,
    /// The parts to run on, as `--part` takes them. With none, all built-in parts.
    pub parts: Vec<String>,
    /// Register fields that the board's flash has set, as in `QE=1`. Each goes to the parts that
    /// have the field.
    pub presets: Vec<String>,
    /// Where the flash appears on the bus.
    pub window: Window,
    /// The data lines that have a pull-up, one bit each.
    pub pull_ups: u8,
    /// The one-way flight times that the board may have. By default 0, 0.5 and 1 ns.
    pub flights: Vec<Time>,
    /// Inputs that are tied to a value, by their names in the RTL. Other unbound inputs are 0.
    pub inputs: Vec<(String, u64)>,
    /// The violations that are accepted in every mode.
    pub waivers: Vec<Waiver>,
    /// Whether the window works straight after reset, as it does by default. The boot read then
    /// comes before a mode's steps.
    pub reads_before_setup: bool,
    /// Whether the controller itself waits for the flash's power-up time. By default the board is
    /// assumed to hold it in reset for that long.
    pub waits_for_power_up: bool,
    /// Whether the controller can be reset while the flash is not, as by a watchdog or a debugger.
    /// By default it can.
    pub resets_alone: bool,
    /// How long a beat or a step may take. By default 1 ms.
    pub timeout: Time,
    /// The ways to set it up. Every test runs in each. With none, it is used as reset leaves it.
    pub modes: Vec<Mode>,
}

impl Controller {
    /// A controller that needs no setup, and shows the whole flash from address 0 of its first bus.
    pub fn new(clock: Frequency) -> Self {
        Self {
            clock,
            parts: Vec::new(),
            presets: Vec::new(),
            window: Window::default(),
            pull_ups: 0,
            flights: vec![Time::ZERO, Time::ps(500), Time::ns(1)],
            inputs: Vec::new(),
            waivers: Vec::new(),
            reads_before_setup: true,
            waits_for_power_up: false,
            resets_alone: true,
            timeout: Time::ms(1),
            modes: Vec::new(),
        }
    }
}

/// The range of bus addresses that shows the flash on chip select 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// The name of its bus port. By default the first.
    pub port: Option<String>,
    /// Its first bus address. Bits above the address port are dropped, as an interconnect does.
    pub base: u64,
    /// Its size in bytes. By default it ends with the part or with the address port.
    pub size: Option<u64>,
    /// The flash address that `base` shows.
    pub offset: u32,
    /// How the flash's bytes lie in a bus word.
    pub byte_order: ByteOrder,
    /// Whether it takes only reads of a whole bus word.
    pub words_only: bool,
    /// Whether it takes bursts, where its bus has them. By default it does.
    pub bursts: bool,
    /// Whether those may wrap. By default they may.
    pub wrapping_bursts: bool,
}

impl Default for Window {
    fn default() -> Self {
        Self {
            port: None,
            base: 0,
            size: None,
            offset: 0,
            byte_order: ByteOrder::Little,
            words_only: false,
            bursts: true,
            wrapping_bursts: true,
        }
    }
}

/// How the flash's bytes lie in a bus word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ByteOrder {
    /// The byte with the lowest address is in bits 7:0.
    #[default]
    Little,
    /// The byte with the lowest address is in the highest bits.
    Big,
    /// As `Little`, with the bytes of each pair exchanged.
    SwappedPairs,
}

/// A violation that is accepted. Its hits are still counted, and the summary gives the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Waiver {
    /// The rule, or a glob.
    pub rule: String,
    /// Why the real board will work all the same.
    pub reason: String,
    /// Narrows it to the hits that have this text in their place or message.
    pub containing: Option<String>,
}

impl Waiver {
    /// A waiver of every hit of these rules.
    pub fn new(rule: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { rule: rule.into(), reason: reason.into(), containing: None }
    }
}

/// One way to set the controller up, such as for quad reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mode {
    /// What follows the dot in its tests' names. The only mode may have an empty name.
    pub name: String,
    /// What software does after each reset.
    pub steps: Vec<Step>,
    /// Globs for the names of the parts that it is for. With none, it is for all.
    pub parts: Vec<String>,
    /// The violations that are accepted in this mode alone.
    pub waivers: Vec<Waiver>,
    /// Whether it leaves the flash in continuous read. The suite checks that it does.
    pub continuous: bool,
}

impl Mode {
    /// A mode with no steps, for every part.
    pub fn new(name: impl Into<String>) -> Self {
        let (steps, parts, waivers) = Default::default();
        Self { name: name.into(), steps, parts, waivers, continuous: false }
    }

    pub(crate) fn is_for(&self, part: &Part) -> bool {
        self.parts.is_empty() || self.parts.iter().any(|glob| names_part(glob, part))
    }
}

pub(crate) fn names_part(glob: &str, part: &Part) -> bool {
    let glob = WildMatch::new_case_insensitive(glob.trim());
    glob.matches(part.name()) || glob.matches(part.base_name())
}

/// One step of a setup. A bus port goes by its name, and an input or output by its name in the RTL.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Writes one bus word.
    Write {
        /// The bus port.
        port: String,
        /// The byte address. Bits above the address port are dropped.
        address: u64,
        /// The word.
        value: u64,
    },
    /// Reads one bus word until the bits of `mask` have `value`.
    Poll {
        /// The bus port.
        port: String,
        /// The byte address. Bits above the address port are dropped.
        address: u64,
        /// The bits that count.
        mask: u64,
        /// What they must be.
        value: u64,
    },
    /// Drives an input until the next reset.
    Set {
        /// The input.
        input: String,
        /// Its value.
        value: u64,
    },
    /// Drives inputs for one clock, as a write strobe and its data.
    Pulse {
        /// Each input with its value.
        inputs: Vec<(String, u64)>,
    },
    /// Runs clocks until an output has a value.
    Await {
        /// The output.
        output: String,
        /// Its value.
        value: u64,
    },
    /// Runs this many clocks.
    Clocks(u64),
    /// Runs clocks for this long.
    Wait(Time),
    /// Lets this much time pass with the clocks stopped, which costs nothing.
    Sleep(Time),
}
