//! `[board]`, `[window]`, `[inputs]`, `[start]`, `[mode]` and `[[waiver]]`: what the suite is told.

use std::path::Path;

use xspi_files::keys::{Entry, Refusal};
use xspi_files::{find_part, find_rules};
use xspi_suite::{ByteOrder, Controller, Mode, Waiver, Window};

use super::Places;
use super::steps::{self, Buses};
use super::table::{Table, choice, items, number, pairs, texts};

const BYTE_ORDERS: &[(&str, ByteOrder)] = &[
    ("little", ByteOrder::Little),
    ("big", ByteOrder::Big),
    ("swapped-pairs", ByteOrder::SwappedPairs),
];

pub(super) fn read(
    root: &Table,
    buses: &[&str],
    folder: &Path,
    places: &mut Places,
) -> Result<Controller, Refusal> {
    let mut controller = board(root.need("board")?, folder, places)?;
    controller.window = window(root.get("window"), buses, places)?;
    places.note("inputs", root.get("inputs"));
    for input in &pairs(root.get("inputs"))? {
        places.note(format!("inputs.{}", input.key), Some(input));
        controller.inputs.push((input.key.clone(), number(input)?));
    }

    let keys = ["steps", "reads_before_setup", "waits_for_power_up", "resets_alone", "timeout"];
    let start = Table::of(root.get("start"), &keys)?;
    start.entries().iter().for_each(|entry| places.note(entry.name(), Some(entry)));
    replace(&mut controller.reads_before_setup, start.read("reads_before_setup", Entry::flag)?);
    replace(&mut controller.waits_for_power_up, start.read("waits_for_power_up", Entry::flag)?);
    replace(&mut controller.resets_alone, start.read("resets_alone", Entry::flag)?);
    replace(&mut controller.timeout, start.read("timeout", Entry::time)?);

    let buses = Buses { names: buses, window: controller.window.port.as_deref() };
    controller.modes = modes(root.get("mode"), start.get("steps"), &buses, places)?;
    for entry in items(root.get("waiver")) {
        add_waiver(&entry, &mut controller, places)?;
    }
    Ok(controller)
}

fn replace<T>(default: &mut T, given: Option<T>) {
    if let Some(given) = given {
        *default = given;
    }
}

fn board(entry: &Entry, folder: &Path, places: &mut Places) -> Result<Controller, Refusal> {
    let table = Table::of(Some(entry), &["parts", "set", "clock", "pull_ups", "flights"])?;
    table.entries().iter().for_each(|entry| places.note(entry.name(), Some(entry)));
    places.note("presets", table.get("set"));
    let mut controller = Controller::new(table.need("clock")?.frequency()?);
    for item in items(Some(table.need("parts")?)) {
        let name = item.text("W25Q128JV")?;
        let file = Some(folder.join(name)).filter(|_| name.to_lowercase().ends_with(".toml"));
        let argument = file.map_or(name.to_owned(), |file| file.display().to_string());
        find_part(&argument).map_err(|error| item.refuse(error))?;
        controller.parts.push(argument);
    }
    if controller.parts.is_empty() {
        return Err(table
            .need("parts")?
            .refuse("name at least one; `xspi-cosim parts` lists them"));
    }
    for field in pairs(table.get("set"))? {
        controller.presets.push(format!("{}={}", field.key, field.field_value()?));
    }
    controller.pull_ups = 0;
    for line in items(table.get("pull_ups")) {
        let number = line.count().ok().filter(|&number| number < 8);
        controller.pull_ups |=
            1 << number.ok_or_else(|| line.refuse("list data lines from 0 to 7, as in [2, 3]"))?;
    }
    let flights = |entry: &Entry| items(Some(entry)).iter().map(Entry::time).collect();
    replace(&mut controller.flights, table.read("flights", flights)?);
    Ok(controller)
}

fn window(entry: Option<&Entry>, buses: &[&str], places: &mut Places) -> Result<Window, Refusal> {
    let keys =
        ["bus", "base", "size", "offset", "byte_order", "words_only", "bursts", "wrapping_bursts"];
    let (table, mut window) = (Table::of(entry, &keys)?, Window::default());
    places.note("window", entry);
    for entry in table.entries() {
        places.note(format!("window.{}", entry.name()), Some(entry));
    }
    window.port = Some(match (table.get("bus"), buses) {
        (None, &[only]) => only.to_owned(),
        (None, _) => {
            let reason = format!("[window] needs the key 'bus': one of {}", buses.join(", "));
            return Err((entry.map(|entry| entry.offset), reason));
        }
        (Some(bus), _) => steps::bus_named(bus, buses)?,
    });
    let size = |entry: &Entry| number(entry).or_else(|_| entry.size().map(u64::from));
    replace(&mut window.base, table.read("base", number)?);
    window.size = table.read("size", size)?;
    replace(&mut window.offset, table.read("offset", Entry::size)?);
    replace(&mut window.byte_order, table.read("byte_order", |it| choice(it, BYTE_ORDERS))?);
    replace(&mut window.words_only, table.read("words_only", Entry::flag)?);
    replace(&mut window.bursts, table.read("bursts", Entry::flag)?);
    replace(&mut window.wrapping_bursts, table.read("wrapping_bursts", Entry::flag)?);
    Ok(window)
}

/// Each mode starts with the `common` steps. Without any mode, those make one.
fn modes(
    table: Option<&Entry>,
    common: Option<&Entry>,
    buses: &Buses,
    places: &mut Places,
) -> Result<Vec<Mode>, Refusal> {
    let mut mode = |name: &str, entry: Option<&Entry>| {
        let table = Table::of(entry, &["steps", "parts", "continuous"])?;
        let (mut mode, place) = (Mode::new(name), format!("modes[{name}]"));
        places.note(&place, entry.or(common));
        places.note(format!("{place}.parts"), table.get("parts"));
        for (index, step) in items(common).iter().chain(&items(table.get("steps"))).enumerate() {
            places.note(format!("{place}.steps[{index}]"), Some(step));
            mode.steps.push(steps::read(step, buses)?);
        }
        mode.parts = texts(table.get("parts"), "W25Q*")?;
        mode.continuous = table.read("continuous", Entry::flag)?.unwrap_or(false);
        Ok(mode)
    };
    match &pairs(table)?[..] {
        [] if items(common).is_empty() => Ok(Vec::new()),
        [] => Ok(vec![mode("", None)?]),
        entries => entries.iter().map(|entry| mode(&entry.key, Some(entry))).collect(),
    }
}

fn add_waiver(
    entry: &Entry,
    controller: &mut Controller,
    places: &mut Places,
) -> Result<(), Refusal> {
    let table = Table::of(Some(entry), &["rule", "reason", "containing", "modes"])?;
    let (rule, reason) = (table.need("rule")?, table.need("reason")?);
    find_rules(rule.text("cs-high")?).map_err(|error| rule.refuse(error))?;
    if reason.text("why it is harmless")?.is_empty() {
        return Err(reason.refuse("say why the violation is harmless; the report shows it"));
    }
    let mut waiver = Waiver::new(rule.text("")?, reason.text("")?);
    waiver.containing = table.read("containing", |it| it.text("DQ0"))?.map(str::to_owned);
    let Some(modes) = table.get("modes") else {
        places.note(format!("waivers[{}]", controller.waivers.len()), Some(entry));
        controller.waivers.push(waiver);
        return Ok(());
    };
    for item in items(Some(modes)) {
        let name = item.text("quad")?;
        let mode = controller.modes.iter_mut().find(|mode| mode.name == name);
        let mode = mode.ok_or_else(|| item.refuse(format!("there is no [mode.{name}]")))?;
        places.note(format!("modes[{name}].waivers[{}]", mode.waivers.len()), Some(entry));
        mode.waivers.push(waiver.clone());
    }
    Ok(())
}
