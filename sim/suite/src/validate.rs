//! Checks a description against the design and the parts, before any test runs.

use std::fmt::Display;

use xspi_bus::{Port, Request, Signals};
use xspi_files::{Preset, find_part};
use xspi_flash::{Frequency, Part, Rule, Time};
use xspi_regress::rules_matching;

use crate::controller::names_part;
use crate::layout::{SMALLEST, on_port, room};
use crate::{ByteOrder, Controller, Design, Mode, Step, Waiver, Window};

/// The rules whose waiver would let a run pass without the right data.
const NEVER_WAIVED: [Rule; 3] = [Rule::DataMismatch, Rule::BusError, Rule::Timeout];

const LONGEST_FLIGHT: Time = Time::ns(100);
/// The most clocks in one step. They take minutes to simulate.
const MOST_CLOCKS: u64 = 100_000_000;

/// A description that does not fit the design or the parts.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {reason}")]
#[non_exhaustive]
pub struct DescriptionError {
    /// The place in the [`Controller`], as `window.size` or `modes[quad].steps[2]`. Lists count
    /// from 0.
    pub field: String,
    /// What is wrong.
    pub reason: String,
}

/// A check that fails with its reason.
type Checked<T = ()> = Result<T, String>;

fn at<T>(field: impl Display, result: Result<T, impl Display>) -> Result<T, DescriptionError> {
    result.map_err(|why| DescriptionError { field: field.to_string(), reason: why.to_string() })
}

fn require(holds: bool, reason: impl Display) -> Checked {
    if holds { Ok(()) } else { Err(reason.to_string()) }
}

/// Gives the presets, parsed.
pub(crate) fn validate<D: Design>(it: &Controller) -> Result<Vec<Preset>, DescriptionError> {
    let clocks = Frequency::hz(1000)..=Frequency::mhz(10_000);
    at("clock", require(clocks.contains(&it.clock), "it must be 1 kHz to 10 GHz"))?;
    at("timeout", require(it.timeout > it.clock.period(), "it must be longer than a clock"))?;
    at("flights", require(!it.flights.is_empty(), "give at least one flight time"))?;
    for &flight in &it.flights {
        let reason = format!("{flight} is more than the limit of {LONGEST_FLIGHT}");
        at("flights", require(flight <= LONGEST_FLIGHT, reason))?;
    }
    let find = |(index, name): (usize, &String)| at(format!("parts[{index}]"), find_part(name));
    let named: Vec<_> = it.parts.iter().enumerate().map(find).collect::<Result<_, _>>()?;
    let preset =
        |(index, text): (usize, &String)| at(format!("presets[{index}]"), preset(text, &named));
    let presets = it.presets.iter().enumerate().map(preset).collect::<Result<_, _>>()?;
    window::<D>(&it.window, &named)?;
    for (name, value) in &it.inputs {
        at(format!("inputs.{name}"), input::<D>(name, *value))?;
    }
    waivers("waivers", &it.waivers)?;
    for (index, mode) in it.modes.iter().enumerate() {
        let field = format!("modes[{}]", mode.name);
        at(format!("{field}.name"), mode_name(mode, &it.modes[..index], it.modes.len()))?;
        at(format!("{field}.parts"), mode_parts(mode, &named))?;
        waivers(&format!("{field}.waivers"), &mode.waivers)?;
        for (index, each) in mode.steps.iter().enumerate() {
            at(format!("{field}.steps[{index}]"), step::<D>(each, it.clock))?;
        }
    }
    let has_mode = |part| it.modes.is_empty() || it.modes.iter().any(|mode| mode.is_for(part));
    for (index, part) in named.iter().enumerate() {
        let reason = format!("no mode is for {}, so nothing would test it", part.name());
        at(format!("parts[{index}]"), require(has_mode(part), reason))?;
    }
    Ok(presets)
}

fn preset(text: &str, parts: &[Part]) -> Checked<Preset> {
    let preset = text.parse::<Preset>().map_err(|error| error.to_string())?;
    let all = if parts.is_empty() { &Part::all() } else { parts };
    let having: Vec<_> = all.iter().filter(|part| part.has_field(&preset.field)).collect();
    // A part without the field words the refusal.
    for part in if having.is_empty() { vec![&all[0]] } else { having } {
        part.preset(&preset.field, preset.value).map_err(|error| error.to_string())?;
    }
    Ok(preset)
}

fn window<D: Design>(window: &Window, parts: &[Part]) -> Result<(), DescriptionError> {
    let port = &D::PORTS[at("window.port", bus_port::<D>(window.port.as_deref()))?];
    let (word, room) = (u64::from(port.width.bytes()), room(port, window.base));
    let aligned = |field, value: u64, to: u64| {
        let reason = format!("{value:#x} is not a multiple of {to}");
        at(field, require(value.is_multiple_of(to), reason))
    };
    // A wrapping burst must lie inside the window.
    aligned("window.base", window.base, 16 * word)?;
    aligned("window.size", window.size.unwrap_or(0), 16 * word)?;
    aligned("window.offset", window.offset.into(), word)?;
    let (size, bits, name) = (window.size.unwrap_or(room), port.address_bits, port.name);
    let reason = format!(
        "the {name} port has {bits} address bits, which reach {room:#x} bytes from the base, and \
         not {size:#x}"
    );
    at("window.size", require(size <= room, reason))?;
    let reason =
        format!("the window on the {name} port has {size} bytes; the suite needs {SMALLEST}");
    at("window.size", require(size >= SMALLEST, reason))?;
    let has_pairs = word > 1 || window.byte_order != ByteOrder::SwappedPairs;
    at("window.byte_order", require(has_pairs, "a bus of 8 bits has no pairs to swap"))?;
    parts.iter().try_for_each(|part| {
        let fits = u64::from(window.offset) + SMALLEST <= part.size().into();
        let reason = format!("it leaves fewer than {SMALLEST} bytes of {}", part.name());
        at("window.offset", require(fits, reason))
    })
}

fn waivers(field: &str, waivers: &[Waiver]) -> Result<(), DescriptionError> {
    let check = |waiver: &Waiver| {
        let rules = rules_matching(&waiver.rule).map_err(|error| error.to_string())?;
        if let Some(rule) = NEVER_WAIVED.iter().find(|rule| rules.contains(rule)) {
            return Err(format!("{rule} cannot be waived: a pass means that the data was right"));
        }
        require(!waiver.reason.trim().is_empty(), "a waiver needs a reason")
    };
    waivers
        .iter()
        .enumerate()
        .try_for_each(|(index, it)| at(format!("{field}[{index}]"), check(it)))
}

fn mode_name(mode: &Mode, earlier: &[Mode], count: usize) -> Checked {
    let is_plain = |c: char| c.is_alphanumeric() || "_-".contains(c);
    require(mode.name.chars().all(is_plain), "use letters, digits, '_' and '-'")?;
    require(count == 1 || !mode.name.is_empty(), "each of several modes needs a name")?;
    let is_new = !earlier.iter().any(|other| other.name.eq_ignore_ascii_case(&mode.name));
    require(is_new, "two modes have this name")
}

fn mode_parts(mode: &Mode, named: &[Part]) -> Checked {
    mode.parts.iter().try_for_each(|glob| {
        let matches = |parts: &[Part]| parts.iter().any(|part| names_part(glob, part));
        let is_known = matches(named) || matches(&Part::all()) || Part::named(glob).is_ok();
        require(is_known, format!("'{glob}' matches no part's whole name"))
    })
}

fn step<D: Design>(step: &Step, clock: Frequency) -> Checked {
    let short = |clocks| {
        let reason = format!("it takes more than {MOST_CLOCKS} clocks; a sleep stops the clocks");
        require(clocks <= MOST_CLOCKS, reason)
    };
    match step {
        Step::Write { port, address, value } => {
            let port = &D::PORTS[bus_port::<D>(Some(port))?];
            fits(*value, 8 * port.width.bytes(), "the data bus")?;
            port.check(&write(port, *address, *value)).map_err(|error| error.to_string())
        }
        Step::Poll { port, address, mask, value } => {
            let port = &D::PORTS[bus_port::<D>(Some(port))?];
            fits(*mask, 8 * port.width.bytes(), "the data bus")?;
            require(*mask != 0, "with a mask of 0 it waits for nothing")?;
            require(value & !mask == 0, format!("{value:#x} has bits outside the mask {mask:#x}"))?;
            port.check(&read(port, *address)).map_err(|error| error.to_string())
        }
        Step::Set { input: name, value } => input::<D>(name, *value).map(drop),
        Step::Pulse { inputs } => {
            require(!inputs.is_empty(), "it names no input")?;
            inputs.iter().try_for_each(|(name, value)| input::<D>(name, *value).map(drop))
        }
        Step::Await { output, value } => plain_port::<D>(output, false, *value).map(drop),
        Step::Clocks(clocks) => short(*clocks),
        Step::Wait(time) => short(time.as_ps() / clock.period().as_ps()),
        Step::Sleep(time) => require(*time <= Time::s(3600), "it is longer than an hour"),
    }
}

/// The write of one word to a register.
pub(crate) fn write(port: &Port, address: u64, value: u64) -> Request {
    Request::write(on_port(port, address), &value.to_le_bytes()[..port.width.bytes() as usize])
}

/// The read of one word from a register.
pub(crate) fn read(port: &Port, address: u64) -> Request {
    Request::read(on_port(port, address), port.width.bytes())
}

fn fits(value: u64, bits: u32, what: &str) -> Checked {
    let reason = format!("{value:#x} does not fit into the {bits} bit(s) of {what}");
    require(value.unbounded_shr(bits) == 0, reason)
}

/// The index of the bus port with this name, or else of the first.
pub(crate) fn bus_port<D: Design>(name: Option<&str>) -> Checked<usize> {
    let is_it = |port: &Port| name.is_none_or(|name| port.name.eq_ignore_ascii_case(name));
    D::PORTS.iter().position(is_it).ok_or_else(|| {
        let names: Vec<_> = D::PORTS.iter().map(|port| port.name).collect();
        match name.filter(|_| !names.is_empty()) {
            Some(name) => format!("there is no bus '{name}'; the design has {}", names.join(", ")),
            None => "the design has no bus port bound".to_owned(),
        }
    })
}

/// The index of an input or output that can hold `value`.
pub(crate) fn plain_port<D: Design>(name: &str, is_input: bool, value: u64) -> Checked<usize> {
    let ports = || D::NAMED_PORTS.iter().enumerate().filter(|(_, it)| it.is_input == is_input);
    let exact = ports().find(|(_, port)| port.name == name);
    let found = exact.or_else(|| ports().find(|(_, port)| port.name.eq_ignore_ascii_case(name)));
    let (index, port) = found.ok_or_else(|| {
        let names: Vec<_> = ports().map(|(_, port)| port.name).collect();
        let kind = if is_input { "input" } else { "output" };
        format!("there is no {kind} '{name}' of up to 64 bits; there are {}", names.join(", "))
    })?;
    fits(value, port.width, port.name).map(|()| index)
}

/// The index of an input that the bench leaves alone.
fn input<D: Design>(name: &str, value: u64) -> Checked<usize> {
    let index = plain_port::<D>(name, true, value)?;
    let mut dut = D::with_seed(1);
    dut.poke(index, u64::MAX);
    let ones = dut.peek(index);
    dut.drive_clock(false);
    dut.drive_clock90(false);
    (0..D::SIDE_CLOCKS.len()).for_each(|clock| dut.drive_side_clock(clock, false));
    dut.drive_dq(0);
    dut.drive_dqs(false);
    (0..D::PORTS.len()).for_each(|port| dut.drive_bus(port, &Signals::default()));
    let is_free = [false, true].into_iter().all(|active| {
        dut.drive_reset(active);
        dut.peek(index) == ones
    });
    let reason =
        format!("the bench drives {name}, as a clock, a reset, a flash pin or part of a bus");
    require(is_free, reason).map(|()| index)
}
