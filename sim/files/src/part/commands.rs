//! The `[[commands]]` of a part file.

use toml::de::DeTable;
use xspi_flash::spi_nor::Addressing;
use xspi_flash::{Behaviour, CommandChange, Time, Width};

use crate::keys::{Entry, Refusal, integer};

const KEYS: &str = "opcode, does, like, answer, remove, name, lanes, address_bytes, dummy, \
    mode_byte, size, data_bytes, write_enable, time and clock_limit";

/// Each command, with the offset of its opcode.
pub(super) fn read(entry: &Entry) -> Result<Vec<(usize, CommandChange)>, Refusal> {
    let not_tables = || entry.refuse("start each command with the line [[commands]]");
    let items = entry.value.as_array().ok_or_else(not_tables)?;
    let commands = items
        .iter()
        .map(|item| command(item.get_ref().as_table().ok_or_else(not_tables)?, item.span().start));
    commands.collect()
}

fn command<'a>(table: &'a DeTable<'a>, start: usize) -> Result<(usize, CommandChange), Refusal> {
    let entries = Entry::all(table, "");
    let first = entries.iter().find(|entry| entry.name() == "opcode");
    let first = first.ok_or((Some(start), "this command lacks the key 'opcode'".to_owned()))?;
    let mut change = CommandChange::new(opcode(first)?);
    for (index, entry) in entries.iter().enumerate() {
        if entries[..index].iter().any(|other| other.name() == entry.name()) {
            return Err(entry.refuse("this key is given twice"));
        }
        if let Some(behaviour) = behaviour(entry)? {
            if change.behaviour.replace(behaviour).is_some() {
                return Err(entry.refuse("give only one of does, like, answer and remove"));
            }
            continue;
        }
        match &*entry.name() {
            "opcode" | "remove" => {}
            "name" => change.name = Some(entry.text("QPP")?.to_owned()),
            "lanes" => change.widths = Some(widths(entry)?),
            "address_bytes" => change.addressing = Some(addressing(entry)?),
            "dummy" => change.dummy = Some(entry.count()?),
            "mode_byte" => change.mode_byte = Some(entry.flag()?),
            "size" => change.erase_size = Some(entry.size()?),
            "data_bytes" => change.data_bytes = Some(entry.count()?.into()),
            "write_enable" => change.write_enable = Some(entry.flag()?),
            "time" => change.busy_time = Some(busy_time(entry)?),
            "clock_limit" => change.clock_limit = Some(entry.frequency()?),
            _ => return Err(entry.refuse(format!("unknown key; a command's keys are {KEYS}"))),
        }
    }
    Ok((first.offset, change))
}

/// `0x32`, or `"32"` and the like. A bare 32 would be 20h, which nobody means.
fn opcode(entry: &Entry) -> Result<u8, Refusal> {
    let refusal = || entry.refuse("expected one byte in hexadecimal, such as 0x32 or \"32h\"");
    match entry.value.as_integer() {
        Some(number) if number.radix() == 10 => Err(refusal()),
        Some(_) => entry.count().map_err(|_| refusal()),
        None => match entry.bytes().map_err(|_| refusal())?[..] {
            [opcode] => Ok(opcode),
            _ => Err(refusal()),
        },
    }
}

fn behaviour(entry: &Entry) -> Result<Option<Behaviour>, Refusal> {
    Ok(Some(match &*entry.name() {
        "like" => Behaviour::Like(opcode(entry)?),
        "answer" => Behaviour::Answer(entry.bytes()?),
        "remove" if entry.flag()? => Behaviour::Absent,
        "does" => match &*entry.text("read")?.to_lowercase().replace(['_', ' '], "-") {
            "read" => Behaviour::Read,
            "program" => Behaviour::Program,
            "erase" => Behaviour::Erase,
            "enter-4-byte" => Behaviour::FourByteMode(true),
            "exit-4-byte" => Behaviour::FourByteMode(false),
            "nothing" => Behaviour::Nothing,
            _ => {
                let known = "read, program, erase, enter-4-byte, exit-4-byte or nothing";
                return Err(entry.refuse(format!("expected {known}")));
            }
        },
        _ => return Ok(None),
    }))
}

/// `1-1-4`, or `1S-4D-4D`.
fn widths(entry: &Entry) -> Result<[Width; 3], Refusal> {
    let width = |text: &str| {
        let (lanes, rate) = text.trim().split_at_checked(1)?;
        let lanes = lanes.parse().ok().filter(|lanes| matches!(lanes, 1 | 2 | 4 | 8))?;
        match rate {
            "" | "S" | "s" => Some(Width::sdr(lanes)),
            "D" | "d" => Some(Width::ddr(lanes)),
            _ => None,
        }
    };
    let widths: Option<Vec<_>> = entry.text("1-1-4")?.split(['-', '\u{2013}']).map(width).collect();
    widths.and_then(|widths| widths.try_into().ok()).ok_or_else(|| {
        entry.refuse(
            "expected the lanes of opcode, address and data, such as \"1-1-4\" or \"1S-4D-4D\"",
        )
    })
}

fn addressing(entry: &Entry) -> Result<Addressing, Refusal> {
    match (integer(entry.value), entry.value.as_str()) {
        (Some(0), _) => Ok(Addressing::None),
        (Some(3), _) => Ok(Addressing::Three),
        (Some(4), _) => Ok(Addressing::Four),
        (_, Some(text)) if text.trim().eq_ignore_ascii_case("mode") => Ok(Addressing::ByMode),
        _ => Err(entry.refuse("expected 0, 3, 4, or \"mode\" for as many as the address mode has")),
    }
}

/// One time, or `{ typ = ..., max = ... }`.
fn busy_time(entry: &Entry) -> Result<[Time; 2], Refusal> {
    let Some(table) = entry.value.as_table() else { return Ok([entry.time()?; 2]) };
    let bounds = Entry::all(table, "");
    let find = |name: &str| bounds.iter().find(|bound| bound.name() == name);
    match (find("typ"), find("max"), bounds.len()) {
        (Some(typ), Some(max), 2) => Ok([typ.time()?, max.time()?]),
        _ => Err(entry.refuse("expected one time, or { typ = \"45 ms\", max = \"400 ms\" }")),
    }
}
