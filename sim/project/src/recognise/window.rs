//! Tells which of the buses shows the flash.

use super::buses::Bus;
use super::name::Name;
use crate::draft::{Line, one_of};

/// The fewest bits of an address that is likely to be the flash's.
pub(super) const WIDE: u32 = 18;

/// The window's bus, if that can be told, and the lines of `[window]`.
pub(super) fn choose(buses: &[Bus], first_is_chosen: bool) -> (Option<&Bus>, Vec<Line>) {
    let (bus, line) = match (buses, likeliest(buses)) {
        ([only], _) => (Some(only), None),
        ([first, ..], _) if first_is_chosen => (Some(first), Some(Line::text("bus", &first.name))),
        (_, Some((bus, why))) => (Some(bus), Some(Line::text("bus", &bus.name).assumed(why))),
        _ => {
            let names: Vec<_> = buses.iter().map(|bus| &bus.name).collect();
            (None, Some(Line::open("bus", one_of("the bus that shows the flash", &names))))
        }
    };
    let mut lines = Vec::from_iter(line);
    lines.push(match bus.filter(|bus| (1..12).contains(&bus.address_bits)) {
        Some(Bus { address_bits, .. }) => Line::open(
            "base",
            format!(
                "the flash's bus address; but {address_bits} address bits suggest registers alone, \
                 and the suite needs a memory-mapped controller"
            ),
        ),
        None => Line::new("base", 0).assumed("the bus address of the flash's first byte"),
    });
    lines.push(Line::text("byte_order", "little").assumed("or \"big\", or \"swapped-pairs\""));
    if bus.is_some_and(|bus| bus.lacks_size) {
        lines.push(Line::new("words_only", true).noting("the bus has no ARSIZE"));
    }
    (bus, lines)
}

/// The one bus that is left when each sign in turn has ruled some out, and the last sign.
fn likeliest(buses: &[Bus]) -> Option<(&Bus, &'static str)> {
    type Sign = fn(&Bus) -> bool;
    fn is_named(bus: &Bus, words: &[&str]) -> bool {
        Name::new(&bus.prefix).has(words)
    }
    const REGISTERS: &[&str] = &["reg", "regs", "cfg", "csr", "ctl", "ctrl", "conf", "config"];
    let signs: [(Sign, &str); 5] = [
        (|bus| bus.address_bits >= WIDE, "its address is the wide one"),
        (|bus| !is_named(bus, REGISTERS), "another's name says registers"),
        (|bus| is_named(bus, &["mem", "xip", "flash", "mmap", "rom"]), "its name says memory"),
        (|bus| bus.protocol != "apb", "APB is for registers"),
        (|bus| bus.protocol != "axi4-lite", "AXI4-Lite is for registers"),
    ];
    let mut left: Vec<_> = buses.iter().collect();
    for (sign, why) in signs {
        match left.iter().copied().filter(|bus| sign(bus)).collect::<Vec<_>>() {
            none if none.is_empty() => {}
            one if one.len() == 1 => return Some((one[0], why)),
            several => left = several,
        }
    }
    None
}
