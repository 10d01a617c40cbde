//! Finds the design's bus ports.

use std::str::FromStr;

use xspi_verilate::{BusSignal, Design, Direction};

use super::Free;
use super::name::Name;
use super::window::WIDE;
use crate::draft::{Line, one_of};
use crate::file::{BusMaker, PROTOCOLS, look_up};

/// Each protocol, with an input whose name gives the prefix away, and whether no other has that name.
/// Of two that match the same ports equally well, the first is taken.
const ANCHORS: &[(&str, &str, bool)] = &[
    ("axi4", "arvalid", true),
    ("axi4-lite", "arvalid", true),
    ("ahb-lite", "htrans", true),
    ("ahb-lite", "haddr", true),
    ("apb", "psel", true),
    ("apb", "penable", true),
    ("wishbone", "stb", true),
    ("wishbone", "cyc", true),
    ("obi", "req", false),
    ("valid-ready", "valid", false),
];

/// A bus that the user names: a protocol, and after a colon perhaps the prefix of its ports.
#[derive(Clone, Debug)]
pub struct BusChoice {
    protocol: &'static str,
    prefix: Option<String>,
}

impl FromStr for BusChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (protocol, prefix) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        let names: Vec<_> = PROTOCOLS.iter().map(|&(name, _)| (name, name)).collect();
        let short =
            [("ahb", "ahb-lite"), ("axi", "axi4"), ("axi-lite", "axi4-lite"), ("wb", "wishbone")];
        let protocol = look_up(protocol, &short).or_else(|_| look_up(protocol, &names))?;
        Ok(Self { protocol, prefix: prefix.map(str::to_owned) })
    }
}

/// A protocol tried on the ports with one prefix.
pub(super) struct Trial {
    /// Whether the user named the protocol.
    is_chosen: bool,
    protocol: &'static str,
    prefix: String,
    signals: Vec<BusSignal>,
}

impl Trial {
    fn new(protocol: &'static str, prefix: &str, design: &Design, free: &Free) -> Self {
        let make: Option<BusMaker> = look_up(protocol, PROTOCOLS).ok();
        let mut signals = make.map(|make| make(prefix).signals(design)).unwrap_or_default();
        signals.iter_mut().for_each(|signal| signal.matches.retain(|port| free.has(port)));
        Self { is_chosen: false, protocol, prefix: prefix.to_owned(), signals }
    }

    fn port(&self, signal: &str) -> Option<&String> {
        self.signals.iter().find(|it| it.name == signal)?.matches.first()
    }

    fn found(&self) -> usize {
        self.signals.iter().filter(|signal| !signal.matches.is_empty()).count()
    }

    fn missing(&self) -> usize {
        self.signals.iter().filter(|it| it.is_required && it.matches.is_empty()).count()
    }

    /// More is better.
    fn merit(&self) -> (usize, isize) {
        (self.found(), -(self.missing() as isize))
    }
}

#[derive(Default)]
pub(super) struct Bus {
    pub name: String,
    pub protocol: &'static str,
    pub prefix: String,
    pub address_bits: u32,
    /// Whether it is AXI4 without ARSIZE.
    pub lacks_size: bool,
    pub lines: Vec<Line>,
    /// Its inputs that no master drives.
    pub idle_inputs: Vec<String>,
}

/// The buses that the user chose, and then any others.
pub(super) fn find(design: &Design, choices: &[BusChoice], free: &mut Free) -> Vec<Trial> {
    let mut trials = Vec::new();
    let mut keep = |trial: Trial, is_chosen: bool, free: &mut Free| {
        trial.signals.iter().flat_map(|signal| &signal.matches).for_each(|port| free.take(port));
        trials.push(Trial { is_chosen, ..trial });
    };
    for BusChoice { protocol, prefix } in choices {
        let anchors = ANCHORS.iter().filter(|(name, ..)| protocol.starts_with(name));
        let found = anchors.flat_map(|(_, anchor, _)| prefixes(anchor, free));
        let prefixes =
            prefix.clone().map_or_else(|| found.chain([String::new()]).collect(), |it| vec![it]);
        let tried = prefixes.iter().map(|prefix| Trial::new(protocol, prefix, design, free));
        if let Some(trial) = best(tried) {
            keep(trial, true, free);
        }
    }
    while let Some(trial) = next(design, free) {
        keep(trial, false, free);
    }
    trials
}

/// If there is no bus, it gives one that is a mark. Missing signals have the free ports as candidates.
pub(super) fn describe_all(trials: &[Trial], design: &Design, free: &Free) -> Vec<Bus> {
    let mut buses: Vec<Bus> = Vec::new();
    for trial in trials {
        let mut bus = describe(trial, design, free);
        while buses.iter().any(|other| other.name == bus.name) {
            bus.name.push('2');
        }
        buses.push(bus);
    }
    if buses.is_empty() {
        let names: Vec<_> = PROTOCOLS.iter().map(|&(name, _)| name).collect();
        let hint = one_of("no bus shows in the ports, so `new --bus` may help", &names);
        let lines = vec![Line::open("protocol", hint), Line::text("prefix", "")];
        buses.push(Bus { name: "mem".to_owned(), lines, ..Bus::default() });
    }
    buses
}

/// The first of the best.
fn best(trials: impl DoubleEndedIterator<Item = Trial>) -> Option<Trial> {
    trials.rev().max_by_key(Trial::merit)
}

/// The bus that fits the free ports best, if one fits well enough.
fn next(design: &Design, free: &Free) -> Option<Trial> {
    let trials = ANCHORS.iter().flat_map(|&(protocol, anchor, is_distinct)| {
        let trial = move |prefix: String| Trial::new(protocol, &prefix, design, free);
        let fits = move |it: &Trial| match is_distinct {
            true => it.found() >= 3 && it.found() > it.missing(),
            false => it.missing() == 0,
        };
        prefixes(anchor, free).into_iter().map(trial).filter(fits)
    });
    best(trials)
}

/// The prefixes under which a free input would be the signal `anchor`.
fn prefixes(anchor: &str, free: &Free) -> Vec<String> {
    let mut prefixes = Vec::new();
    for port in free.names(Direction::Input, 64) {
        let lower = port.to_ascii_lowercase();
        let spellings = [anchor.to_owned(), anchor.replace("ar", "ar_")];
        let found = spellings.iter().find_map(|it| Some((lower.rfind(it)?, it.len())));
        let Some((at, length)) = found else { continue };
        let (before, after) = (&port[..at], &lower[at + length..]);
        let after = ["_i", "_in"].iter().find_map(|it| after.strip_suffix(it)).unwrap_or(after);
        let suffix = if after.is_empty() { String::new() } else { format!("*{after}") };
        let marks = ["i_", "in_", "i", ""].into_iter();
        let unmarked = marks.filter(|mark| {
            lower[..at]
                .strip_prefix(mark)
                .is_some_and(|rest| *mark != "i" || !rest.starts_with('_'))
        });
        prefixes.extend(unmarked.rev().map(|mark| before[mark.len()..].to_owned() + &suffix));
    }
    prefixes
}

fn describe(trial: &Trial, design: &Design, free: &Free) -> Bus {
    let Trial { is_chosen, protocol, prefix, signals } = trial;
    let is_wishbone = protocol.starts_with("wishbone");
    let mut lines = vec![
        match (*protocol, *is_chosen, trial.port("stall")) {
            ("wishbone", _, Some(_)) => Line::text("protocol", "wishbone-pipelined"),
            ("wishbone", false, None) => {
                Line::text("protocol", protocol).assumed("classic cycles, since it has no stall")
            }
            _ => Line::text("protocol", protocol),
        },
        Line::text("prefix", prefix),
    ];
    let address = signals.iter().filter(|it| it.is_address).find_map(|it| it.matches.first());
    let address = address.and_then(|name| design.port(name));
    let data_bits = trial.port("dat_r").and_then(|name| design.port(name)).map(|it| it.width);
    let lacks_address = address.is_none()
        && free
            .of(Direction::Input, 64)
            .iter()
            .all(|(_, name)| !name.has(&["a", "adr", "addr", "address"]));
    if is_wishbone && data_bits != Some(8) && !lacks_address {
        let words = data_bits.map(|bits| 32 - (bits / 8).max(1).ilog2());
        lines.extend(match address.map(|port| (port.lowest_bit, port.width)) {
            Some((1.., _)) => None,
            Some((_, 32)) => Some(Line::text("addresses", "bytes").assumed("it has all 32 bits")),
            Some((_, bits)) if Some(bits) == words => {
                Some(Line::text("addresses", "words").assumed(format!("it has {bits} bits")))
            }
            _ => Some(Line::open("addresses", "what the address counts: \"bytes\" or \"words\"")),
        });
    }
    let address_bits = address.map_or(0, |port| port.width + port.lowest_bit);
    // A window may have just enough of the write signals to refuse a write.
    let is_read_only = address_bits >= WIDE
        && signals.iter().any(|signal| signal.is_for_writes && signal.matches.is_empty());
    let mut idle_inputs = Vec::new();
    for signal in signals {
        let key = format!("ports.{}", signal.name);
        let what = format!("the port of {}", signal.name);
        match &signal.matches[..] {
            [] if is_read_only && signal.is_for_writes => {}
            ports if is_read_only && signal.is_for_writes => {
                idle_inputs
                    .extend(ports.iter().filter(|_| signal.direction == Direction::Input).cloned());
                lines.push(Line::text(key, "-").assumed("it takes no writes"));
            }
            [] if is_wishbone && signal.is_address && lacks_address => {
                lines.push(Line::text(key, "-").assumed("one register, with no address"));
            }
            [] if signal.is_required => {
                let mut names: Vec<_> = signal.candidates.iter().map(String::as_str).collect();
                names.retain(|name| free.has(name) && !Name::new(name).is_clock());
                names.extend((signal.name == "cyc").then_some("\"-\" if it has none"));
                lines.push(Line::open(key, one_of(&what, &names)));
            }
            [] | [_] => {}
            several => lines.push(Line::open(key, one_of(&what, several))),
        }
    }
    let words: Vec<_> = prefix.split(['_', '*']).filter(|word| !word.is_empty()).collect();
    let name = match (&words[..], *protocol) {
        ([], "valid-ready") => "mem".to_owned(),
        ([], _) => protocol.split('-').take(1).collect(),
        _ => words.join("_").to_lowercase(),
    };
    let lacks_size = *protocol == "axi4" && trial.port("arsize").is_none();
    Bus { name, protocol, prefix: prefix.clone(), address_bits, lacks_size, lines, idle_inputs }
}
