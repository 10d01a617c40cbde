//! Finds the pins that go to the flash.

use xspi_verilate::{Design, Direction, Port};

use super::name::{CLOCK, CONTEXT, DIRECTION, ENABLE, LOW, Name, RELEASE, SCK, SELECT, STROBE};
use super::{Free, lanes};
use crate::draft::{Line, one_of};

pub(super) const ENABLES: [&[&str]; 3] = [ENABLE, RELEASE, DIRECTION];

pub(super) struct Pins {
    pub lines: Vec<Line>,
    /// A part that fits them.
    pub part: &'static str,
    pub is_quad: bool,
    /// An example of the glue that they need.
    pub glue: Option<String>,
}

/// What the names of one device's pins have in common, as the chip select shows it.
#[derive(Default)]
pub(super) struct Kinship {
    has_context: bool,
    words: Vec<String>,
}

impl Kinship {
    /// How well a name fits in, if it has no words beyond the `known` and the chip select's.
    pub fn of(&self, name: &Name, known: &[&[&str]]) -> Option<usize> {
        let rest = name.rest(known);
        let is_kin = rest.iter().all(|word| self.words.iter().any(|own| own == word));
        is_kin.then(|| rest.len() + usize::from(name.has(CONTEXT) == self.has_context))
    }
}

/// All that share the highest rank.
pub(super) fn highest<T, R: Ord + Copy>(ranked: impl IntoIterator<Item = (T, R)>) -> Vec<T> {
    let ranked: Vec<_> = ranked.into_iter().collect();
    let best = ranked.iter().map(|&(_, rank)| rank).max();
    ranked.into_iter().filter(|&(_, rank)| Some(rank) == best).map(|(item, _)| item).collect()
}

pub(super) fn find(design: &Design, free: &mut Free) -> Pins {
    let (select, kinship) = chip_select(free);
    let mut lines = vec![select, sck(design, &kinship, free)];
    let is_hyperbus = free.0.iter().any(|port| Name::new(&port.name).has(&["rwds", "rds"]));
    let strobe = strobe(&kinship, free);
    let lanes::Lanes { lines: data, count, glue } = lanes::find(&kinship, free);
    lines.extend(data.into_iter().chain(strobe));

    let outputs = free.of(Direction::Output, 1);
    let mut pin = |key: &str, is_it: &dyn Fn(&Name) -> bool| {
        let found: Vec<_> = outputs.iter().filter(|(_, name)| is_it(name)).collect();
        if let [(port, name)] = found[..] {
            free.take(&port.name);
            let is_marked = name.has(LOW) || name.reset() == Some(true);
            let line = Line::text(key, &port.name);
            lines.push(if is_marked { line } else { line.assumed("it is active low") });
        }
    };
    pin("reset_pin", &|name| {
        let words: Vec<_> = name.words().filter(|it| Name::new(it).reset().is_some()).collect();
        !words.is_empty()
            && (name.has(CONTEXT) || name.reset() == Some(true))
            && kinship.of(name, &[&words]).is_some()
    });
    if count == 8 {
        pin("wp_pin", &|name| name.has(&["wp"]));
    }
    let part = match count {
        8 if is_hyperbus => "IS26KL128S",
        8 => "IS25LX128",
        _ => "W25Q128JV",
    };
    Pins { lines, part, is_quad: count != 8, glue }
}

fn names<'a>(ports: &[&'a Port]) -> Vec<&'a str> {
    ports.iter().map(|port| port.name.as_str()).collect()
}

fn chip_select(free: &mut Free) -> (Line, Kinship) {
    let ranked = free.of(Direction::Output, 32).into_iter().filter_map(|(port, name)| {
        let is_distinct = !name.has(&["sel", "select"]);
        let is_it =
            name.has(SELECT) && !name.has_any(&ENABLES) && (is_distinct || name.has(CONTEXT));
        let is_for_ram = name.has(&["ram", "psram", "sram"]);
        let rank = (!is_for_ram, is_distinct, name.has(CONTEXT), usize::MAX - name.rest(&[]).len());
        is_it.then_some((port, rank))
    });
    let best = highest(ranked);
    let number = |port: &&Port| Name::new(&port.name).number_after(&[SELECT]).map(|it| it.0);
    let port = match best[..] {
        [port] => Some(port),
        _ if best.iter().all(|it| number(it).is_some()) => best.iter().copied().min_by_key(number),
        _ => None,
    };
    let Some(port) = port else {
        let names = if best.is_empty() { free.names(Direction::Output, 1) } else { names(&best) };
        let line = Line::open("chip_select", one_of("the active-low chip select", &names));
        let has_context = free.0.iter().any(|port| Name::new(&port.name).has(CONTEXT));
        return (line, Kinship { has_context, words: Vec::new() });
    };
    free.take(&port.name);
    let (name, line) = (Name::new(&port.name), Line::text("chip_select", &port.name));
    let line = match (port.width > 1 || best.len() > 1, name.has(LOW)) {
        (true, _) => line.assumed("the flash is on the first, which is active low"),
        (false, false) => line.assumed("it is active low"),
        (false, true) => line,
    };
    let words = name.rest(&[SELECT]).into_iter().map(str::to_owned).collect();
    (line, Kinship { has_context: name.has(CONTEXT), words })
}

fn sck(design: &Design, kinship: &Kinship, free: &mut Free) -> Line {
    let ranked = free.of(Direction::Output, 1).into_iter().filter_map(|(port, name)| {
        let is_it = name.has_any(&[SCK, CLOCK]) && !name.has(LOW);
        Some((port, (kinship.of(&name, &[SCK, CLOCK]).filter(|_| is_it)?, name.has(SCK))))
    });
    let ports = names(&highest(ranked));
    let cells = design.clock_cells.iter().map(|cell| cell.module());
    match &ports.iter().copied().chain(cells).collect::<Vec<_>>()[..] {
        [only] => {
            free.take(only);
            Line::text("sck", only)
        }
        [] => Line::open("sck", one_of("the flash clock", &free.names(Direction::Output, 1))),
        several => Line::open("sck", one_of("the flash clock", several)),
    }
}

/// The line that says at which level these enables drive, unless that is high.
pub(super) fn enable_level(key: &str, port: &str) -> Option<Line> {
    let name = Name::new(port);
    match (name.has(DIRECTION), name.has(RELEASE) != name.has(LOW)) {
        (true, is_low) if !is_low || name.has(&["dir"]) => {
            Some(Line::open(key, format!("the level at which {port} drives: \"high\" or \"low\"")))
        }
        (_, true) => Some(Line::text(key, "low")),
        (_, false) => None,
    }
}

fn strobe(kinship: &Kinship, free: &mut Free) -> Vec<Line> {
    let mut take = |direction, is_enable: bool| {
        let known = [STROBE, ENABLE, RELEASE, DIRECTION];
        let (port, _) = free.of(direction, 1).into_iter().find(|(_, name)| {
            name.has(STROBE)
                && name.has_any(&ENABLES) == is_enable
                && kinship.of(name, &known).is_some()
        })?;
        free.take(&port.name);
        Some(port.name.as_str())
    };
    let (pad, input) = (take(Direction::Inout, false), take(Direction::Input, false));
    let Some(port) = pad.or(input) else { return Vec::new() };
    let hint = "the delay of the cell or trace before the capture, as in \"2.5 ns\"; \
        often a quarter of the flash clock's period, and \"0 ns\" if the design oversamples";
    let mut lines = vec![Line::text("dqs", port), Line::open("dqs_delay", hint)];
    if pad.is_none()
        && let Some(enable) = take(Direction::Output, true)
    {
        let out = take(Direction::Output, false).unwrap_or("0");
        lines.extend([Line::text("dqs_out", out), Line::text("dqs_enable", enable)]);
        lines.extend(enable_level("dqs_enable_active", enable));
    }
    lines
}
