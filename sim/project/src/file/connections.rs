//! `[clocks]`, `[resets]`, `[pins]` and `[bus]`: what the design's ports are connected to.

use xspi_files::keys::{Entry, Refusal};
use xspi_verilate::{BusWiring, ClockCell, Wiring};

use super::Places;
use super::table::{Table, choice, look_up, pairs, texts};

/// Makes a bus's wiring from its prefix.
pub(crate) type BusMaker = fn(&str) -> BusWiring;

pub(crate) const PROTOCOLS: &[(&str, BusMaker)] = &[
    ("ahb-lite", BusWiring::ahb_lite),
    ("apb", BusWiring::apb),
    ("axi4", BusWiring::axi4),
    ("axi4-lite", BusWiring::axi4_lite),
    ("obi", BusWiring::obi),
    ("valid-ready", BusWiring::valid_ready),
    ("wishbone", BusWiring::wishbone),
    ("wishbone-pipelined", BusWiring::wishbone_pipelined),
];

type Connect = fn(Wiring, &str) -> Wiring;

const PINS: &[&str] = &[
    "chip_select",
    "sck",
    "dq_inout",
    "dq_out",
    "dq_enable",
    "dq_enable_active",
    "dq_in",
    "dqs",
    "dqs_delay",
    "dqs_out",
    "dqs_enable",
    "dqs_enable_active",
    "reset_pin",
    "wp_pin",
];

pub(super) fn wiring(root: &Table, places: &mut Places) -> Result<Wiring, Refusal> {
    let mut wiring = clocks(root.need("clocks")?, places)?;
    for reset in pairs(root.get("resets"))? {
        let levels = [("low", Wiring::reset_low as Connect), ("high", Wiring::reset_high)];
        wiring = choice(&reset, &levels)?(wiring, &reset.key);
        places.note(format!("pins.reset.{}", reset.key), Some(&reset));
    }

    let pins = Table::of(Some(root.need("pins")?), PINS)?;
    places.note("pins", root.get("pins"));
    let enable = |key: &str, high: Connect, low: Connect| {
        let level = pins.read(key, |entry| choice(entry, &[("high", high), ("low", low)]));
        level.map(|level| level.unwrap_or(high))
    };
    for entry in pins.entries() {
        places.note(format!("pins.{}", entry.name()), Some(entry));
        let ports = || texts(Some(entry), "flash_io").map(|ports| ports.join(", "));
        let connect: Connect = match &*entry.name() {
            "chip_select" => Wiring::chip_select,
            "sck" => sck,
            "dq_inout" => Wiring::dq_inout,
            "dq_out" => Wiring::dq_out,
            "dq_enable" => enable("dq_enable_active", Wiring::dq_enable, Wiring::dq_enable_low)?,
            "dq_in" => Wiring::dq_in,
            "dqs" => {
                wiring = wiring.dqs(&ports()?, pins.need("dqs_delay")?.time()?.as_ps());
                continue;
            }
            "dqs_out" => Wiring::dqs_out,
            "dqs_enable" => {
                enable("dqs_enable_active", Wiring::dqs_enable, Wiring::dqs_enable_low)?
            }
            "reset_pin" => Wiring::reset_pin,
            "wp_pin" => Wiring::wp_pin,
            // The others qualify the pin that their name starts with.
            other => match other.rsplit_once('_') {
                Some((pin, _)) if pins.get(pin).is_none() => {
                    return Err(entry.refuse(format!("there is no key '{pin}' to go with it")));
                }
                _ => continue,
            },
        };
        wiring = connect(wiring, &ports()?);
    }
    Ok(wiring)
}

fn sck(wiring: Wiring, name: &str) -> Wiring {
    match ClockCell::ALL.iter().find(|cell| cell.module().eq_ignore_ascii_case(name)) {
        Some(&cell) => wiring.sck_from(cell),
        None => wiring.sck(name),
    }
}

fn clocks(table: &Entry, places: &mut Places) -> Result<Wiring, Refusal> {
    let (mut main, mut quadrature, mut free) = (Vec::new(), None, Vec::new());
    for clock in pairs(Some(table))? {
        for role in ["clock", "clock90", "side_clock"] {
            places.note(format!("pins.{role}.{}", clock.key), Some(&clock));
        }
        let text = clock.text("main")?;
        match look_up(text, &[("main", true), ("quadrature", false)]) {
            Ok(true) => main.push(clock.key),
            Ok(false) if quadrature.is_none() => quadrature = Some(clock.key),
            Ok(false) => return Err(clock.refuse("only one clock can be in quadrature")),
            Err(_) if text.starts_with(|c: char| c.is_ascii_digit()) => {
                free.push((clock.frequency()?, clock.key));
            }
            Err(reason) => return Err(clock.refuse(format!("{reason}, nor a frequency"))),
        }
    }
    if main.is_empty() {
        return Err(table.refuse("no port is \"main\"; the buses run on that clock"));
    }
    let wiring = Wiring::new(&main.join(","));
    let wiring = quadrature.iter().fold(wiring, |wiring, port| wiring.clock90(port));
    Ok(free.iter().fold(wiring, |wiring, (rate, port)| wiring.side_clock(port, rate.as_hz())))
}

pub(super) fn buses(
    table: &Entry,
    places: &mut Places,
) -> Result<Vec<(String, BusWiring)>, Refusal> {
    let entries = pairs(Some(table))?;
    if entries.is_empty() || entries.iter().any(|entry| entry.value.as_table().is_none()) {
        return Err(table.refuse("give each bus a table with its name, as in [bus.mem]"));
    }
    entries.iter().map(|entry| Ok((entry.key.clone(), bus(entry, places)?))).collect()
}

fn bus(entry: &Entry, places: &mut Places) -> Result<BusWiring, Refusal> {
    let table = Table::of(Some(entry), &["protocol", "prefix", "addresses", "ports"])?;
    let prefix = table.read("prefix", |prefix| prefix.text("s_axi_"))?.unwrap_or_default();
    let mut bus = choice(table.need("protocol")?, PROTOCOLS)?(prefix).name(&entry.key);
    places.note(format!("bus.{}", entry.key), Some(entry));
    if let Some(unit) = table.get("addresses") {
        let words = choice(unit, &[("bytes", false), ("words", true)])?;
        bus = if words { bus.word_addresses() } else { bus.byte_addresses() };
    }
    for signal in pairs(table.get("ports"))? {
        places.note(format!("bus.{}.{}", entry.key, signal.name()), Some(&signal));
        bus = bus.port(&signal.name(), signal.text("done_o")?);
    }
    Ok(bus)
}
