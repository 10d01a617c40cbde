//! Finds the data lines: as vectors, numbered ports or ports with the names of plain SPI.

use std::collections::BTreeMap;

use xspi_verilate::Direction;

use super::Free;
use super::name::{
    ANY_DATA, CLOCK, DATA, DIRECTION, ENABLE, LANES, LOW, Name, RELEASE, SCK, SELECT,
};
use super::pins::{ENABLES, Kinship, enable_level, highest};
use crate::draft::{Line, one_of};

const NAMES: [&[&str]; 6] = [DATA, ANY_DATA, LANES[0], LANES[1], LANES[2], LANES[3]];

/// One side of the data lines: the outputs, the enables, the inputs or the `inout`s.
#[derive(Clone, Debug)]
enum Side<'a> {
    /// A vector or a pattern, with its ports and the number of lines.
    Whole(String, Vec<&'a str>, usize),
    /// A port for some of the first four lines.
    Single([Option<&'a str>; 4]),
}

impl<'a> Side<'a> {
    fn ports(&self) -> Vec<&'a str> {
        match self {
            Self::Whole(_, ports, _) => ports.clone(),
            Self::Single(ports) => ports.iter().flatten().copied().collect(),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Whole(text, ..) => text.clone(),
            Self::Single(_) => self.ports().join(", "),
        }
    }
}

/// The sides that these ports may form, those that fit the chip select best.
fn sides<'a>(
    direction: Direction,
    is_enable: bool,
    kinship: &Kinship,
    free: &Free<'a>,
) -> Vec<Side<'a>> {
    let known = [&NAMES[..], &[ENABLE, RELEASE, DIRECTION]].concat();
    let mut ranked = Vec::new();
    let mut numbered: BTreeMap<String, BTreeMap<usize, _>> = BTreeMap::new();
    let mut singles = Vec::new();
    for (port, name) in free.of(direction, 8) {
        let is_data = name.has_any(&NAMES) || is_enable && name.has(&["oe", "oen"]);
        if !is_data || name.has_any(&ENABLES) != is_enable || name.has_any(&[SELECT, SCK, CLOCK]) {
            continue;
        }
        let Some(fit) = kinship.of(&name, &known) else { continue };
        let is_distinct = name.has(DATA) || name.has_any(&LANES) || name.has(&["io"]);
        let (text, rank) = (port.name.as_str(), (fit, is_distinct));
        match (port.width, name.number_after(&known)) {
            (2 | 4 | 8, _) => {
                ranked.push((Side::Whole(text.to_owned(), vec![text], port.width as usize), rank));
            }
            (1, Some((lane, place))) => {
                let pattern = format!("{}{{}}{}", &text[..place.start], &text[place.end..]);
                numbered.entry(pattern).or_default().insert(lane, (text, rank));
            }
            (1, None) => {
                let plain = usize::from(direction == Direction::Input);
                let lane = LANES.iter().position(|words| name.has(words)).unwrap_or(plain);
                singles.push((lane, text, rank));
            }
            _ => {}
        }
    }
    for (pattern, lanes) in numbered {
        let count = lanes.len();
        if matches!(count, 2 | 4 | 8) && lanes.keys().copied().eq(0..count) {
            let ports = lanes.values().map(|&(port, _)| port).collect();
            ranked.push((Side::Whole(pattern, ports, count), lanes[&0].1));
        } else {
            singles.extend(lanes.into_iter().map(|(lane, (port, rank))| (lane, port, rank)));
        }
    }
    let on_lane = |lane: usize| {
        let ports = singles.iter().filter(|single| single.0 == lane);
        highest(ports.map(|&(_, port, rank)| ((port, rank), rank)))
    };
    let main = usize::from(direction == Direction::Input);
    for (port, rank) in on_lane(main) {
        let mut ports = [0, 1, 2, 3].map(|lane| on_lane(lane).first().map(|&(port, _)| port));
        ports[main] = Some(port);
        ranked.push((Side::Single(ports), rank));
    }
    highest(ranked)
}

pub(super) struct Lanes {
    /// Those of `[pins]`.
    pub lines: Vec<Line>,
    /// How many data lines there are, or 0 if that does not show.
    pub count: usize,
    /// An example of the glue that they need.
    pub glue: Option<String>,
}

pub(super) fn find(kinship: &Kinship, free: &mut Free) -> Lanes {
    let pads = sides(Direction::Inout, false, kinship, free);
    let outputs = sides(Direction::Output, false, kinship, free);
    let is_split = !outputs.is_empty() || free.names(Direction::Inout, 8).is_empty();
    if !pads.is_empty() || !is_split {
        return inouts(&pads, free);
    }
    let mut enables = sides(Direction::Output, true, kinship, free);
    let mut inputs = sides(Direction::Input, false, kinship, free);
    if let ([Side::Single(outputs)], [Side::Single(inputs)]) = (&outputs[..], &inputs[..]) {
        let enables = match enables[..] {
            [Side::Single(enables)] => enables,
            _ => [None; 4],
        };
        return Lanes { lines: plain_spi([outputs, &enables, inputs], free), count: 4, glue: None };
    }
    if let ([], [Side::Whole(port, ..)]) = (&outputs[..], &inputs[..]) {
        // LiteX declares its pads so for Yosys, which lets a cell drive an input.
        let hint = format!("the data lines; if that is {port}, declare it as an inout in the RTL");
        inputs[0].ports().into_iter().for_each(|port| free.take(port));
        return Lanes { lines: vec![Line::open("dq_inout", hint)], count: 0, glue: None };
    }
    let count = match outputs[..] {
        [Side::Whole(.., count)] => count,
        _ => 0,
    };
    if count > 0 {
        inputs.retain(|side| matches!(side, Side::Whole(.., lines) if *lines == count));
        enables.retain(|side| match side {
            Side::Whole(.., lines) => *lines == count,
            Side::Single(_) => side.ports().len() == 1 || side.ports().len() == count,
        });
    }
    let mut lines = vec![choose("dq_out", "the data outputs", &outputs, Direction::Output, free)];
    let is_mode = |port: &&str| Name::new(port).has(&["mod", "mode"]);
    let mode = free.names(Direction::Output, 3).into_iter().find(is_mode);
    let what = match mode {
        Some(mode) => format!("the output enables, which [glue] can decode from {mode}"),
        None => "the output enables, one for each line or one for all".to_owned(),
    };
    lines.push(choose("dq_enable", &what, &enables, Direction::Output, free));
    if let [enable] = &enables[..] {
        lines.extend(enable_level("dq_enable_active", enable.ports()[0]));
    }
    lines.push(choose("dq_in", "the data inputs", &inputs, Direction::Input, free));
    let glue = match (mode, &outputs[..], &enables[..]) {
        (Some(mode), [Side::Whole(out, ports, 4)], []) if ports.len() == 1 => {
            Some(decoder(mode, out))
        }
        _ => None,
    };
    Lanes { lines, count, glue }
}

/// An example of the glue for a design that gives a mode in place of output enables.
fn decoder(mode: &str, out: &str) -> String {
    format!(
        "If {mode} is 0 for SPI, 2 for quad output and 3 for quad input, this makes a dq_out and a dq_enable.\n\
         A clock output that is really the enable of a DDR cell also needs a line such as sck = \"enable & ~clk\".\n\
         [glue]\n\
         \"pad_out[3:0]\" = \"{mode}[1] ? {out} : {{3'b110, {out}[0]}}\"\n\
         \"pad_enable[3:0]\" = \"{mode}[1] ? {{4{{~{mode}[0]}}}} : 4'b1101\""
    )
}

fn choose(key: &str, what: &str, sides: &[Side], direction: Direction, free: &mut Free) -> Line {
    match sides {
        [side] => {
            side.ports().into_iter().for_each(|port| free.take(port));
            Line::text(key, &side.text())
        }
        [] => Line::open(key, one_of(what, &free.names(direction, 8))),
        _ => Line::open(key, one_of(what, &sides.iter().map(Side::text).collect::<Vec<_>>())),
    }
}

fn inouts(pads: &[Side], free: &mut Free) -> Lanes {
    let (count, pads) = match pads {
        [Side::Whole(.., count)] => (*count, pads),
        // A list cannot leave a line out.
        [Side::Single([_, None, ..] | [.., None, Some(_)])] => (0, &[][..]),
        _ => (0, pads),
    };
    let line = choose("dq_inout", "the data lines, from line 0 up", pads, Direction::Inout, free);
    Lanes { lines: vec![line], count, glue: None }
}

/// Lines that have ports of their own, some of which go one way only.
fn plain_spi([outputs, enables, inputs]: [&[Option<&str>; 4]; 3], free: &mut Free) -> Vec<Line> {
    outputs.iter().chain(enables).chain(inputs).flatten().for_each(|port| free.take(port));
    let list = |ports: &[Option<&str>; 4], others: [&'static str; 4]| {
        let lines = ports.iter().zip(others).map(|(port, other)| port.unwrap_or(other));
        lines.collect::<Vec<_>>().join(", ")
    };
    let first = enables.iter().flatten().next();
    let level = first.and_then(|port| enable_level("dq_enable_active", port));
    let is_low = first.is_some_and(|it| Name::new(it).has_any(&[LOW, RELEASE]));
    let always = if is_low { ["0", "1", "0", "0"] } else { ["1", "0", "1", "1"] };
    let out = Line::text("dq_out", &list(outputs, ["0", "0", "1", "1"]));
    let is_tied = outputs[2..].contains(&None);
    let mut lines = vec![
        if is_tied { out.assumed("the board ties WP# and HOLD# high") } else { out },
        Line::text("dq_enable", &list(enables, always)),
    ];
    lines.extend(level);
    lines.push(Line::text("dq_in", &list(inputs, ["-"; 4])));
    lines
}
