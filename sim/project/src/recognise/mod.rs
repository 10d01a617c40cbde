//! Tells from a design's ports what each is for.
//!
//! Each step takes its ports out of those that are still free: first the buses, whose names are the
//! most regular, then the flash pins, clocks and resets. The inputs that remain become constants.

mod buses;
mod clocks;
mod lanes;
mod name;
mod pins;
mod window;

use xspi_verilate::{Design, Direction, Port};

pub use buses::BusChoice;
use name::Name;

use crate::draft::{Draft, Line, key};

/// The ports that have no role yet.
struct Free<'a>(Vec<&'a Port>);

impl<'a> Free<'a> {
    fn take(&mut self, name: &str) {
        self.0.retain(|port| port.name != name);
    }

    fn has(&self, name: &str) -> bool {
        self.0.iter().any(|port| port.name == name)
    }

    /// Those of one direction and at most this width, with their names taken apart.
    fn of(&self, direction: Direction, widest: u32) -> Vec<(&'a Port, Name)> {
        let fits = |port: &&&Port| port.direction == direction && port.width <= widest;
        self.0.iter().filter(fits).map(|&port| (port, Name::new(&port.name))).collect()
    }

    fn names(&self, direction: Direction, widest: u32) -> Vec<&'a str> {
        self.of(direction, widest).iter().map(|(port, _)| port.name.as_str()).collect()
    }
}

/// Whether a bench file can give this port a value.
pub(crate) fn is_settable(port: &Port) -> bool {
    port.direction == Direction::Input && port.width <= 64 && port.elements.is_none()
}

/// The tables of a bench file that follow from the ports.
pub(crate) struct Recognised {
    /// A part that fits the pins.
    pub part: &'static str,
    /// Whether the flash has WP# and HOLD# on lines 2 and 3.
    pub is_quad: bool,
    tables: Vec<(String, Vec<Line>)>,
    /// An example of a step that this design could take.
    pub step: Option<String>,
    /// An example of the glue that the pins need.
    glue: Option<String>,
    unconnected: Vec<String>,
}

impl Recognised {
    /// `source` is the design's text.
    pub fn of(design: &Design, source: &str, choices: &[BusChoice]) -> Self {
        let mut free = Free(design.ports().iter().filter(|it| it.elements.is_none()).collect());
        let buses = buses::find(design, choices, &mut free);
        let pins = pins::find(design, &mut free);
        let resets = clocks::resets(design, source, &mut free);
        let buses = buses::describe_all(&buses, design, &free);
        let (window, window_lines) = window::choose(&buses, !choices.is_empty());
        let clocks = clocks::clocks(design, window, &mut free);
        let (mut inputs, pulse) = inputs(&mut free);
        inputs
            .extend(buses.iter().flat_map(|bus| &bus.idle_inputs).map(|it| Line::new(key(it), 0)));
        let write = (buses.len() > 1).then(|| "{ write = 0x00, value = 0x1 }".to_owned());

        let mut tables = vec![
            ("clocks".to_owned(), clocks),
            ("resets".to_owned(), resets),
            ("pins".to_owned(), pins.lines),
        ];
        tables.extend(buses.into_iter().map(|bus| (format!("bus.{}", key(&bus.name)), bus.lines)));
        tables.extend([("window".to_owned(), window_lines), ("inputs".to_owned(), inputs)]);
        let arrays = design.ports().iter().filter(|port| port.elements.is_some());
        let unconnected = free.0.into_iter().chain(arrays).map(|port| port.name.clone()).collect();
        Self {
            part: pins.part,
            is_quad: pins.is_quad,
            tables,
            step: pulse.or(write),
            glue: pins.glue,
            unconnected,
        }
    }

    pub fn write(self, draft: &mut Draft) {
        for (name, lines) in self.tables.into_iter().filter(|(_, lines)| !lines.is_empty()) {
            draft.table(&name, lines);
        }
        if let Some(glue) = self.glue {
            draft.gap();
            draft.comment(&glue);
        }
        if !self.unconnected.is_empty() {
            draft.gap();
            for names in self.unconnected.chunks(6) {
                draft.comment(&format!("Not connected: {}", names.join(", ")));
            }
        }
    }
}

/// A value for each input that is left, and a step for the register port among them.
fn inputs(free: &mut Free) -> (Vec<Line>, Option<String>) {
    const STROBES: &[&str] = &["we", "wr", "wren", "write", "stb", "strobe", "wstrb"];
    const DATA: &[&str] = &["di", "din", "data", "dat", "wdata", "addr", "adr"];
    const TEST: &[&str] = &["test", "scan", "testmode", "dft", "scanmode"];

    let ports = free.of(Direction::Input, 64);
    let stem = |name: &Name| name.rest(&[STROBES, DATA]).join("_");
    let strobes = ports.iter().filter(|(_, name)| name.has(STROBES) && !name.has(name::LOW));
    let strobes: Vec<_> = strobes.map(|(_, name)| stem(name)).collect();
    let (mut lines, mut pulse) = (Vec::new(), Vec::new());
    for (port, name) in &ports {
        free.take(&port.name);
        let (key, zero) = (key(&port.name), Line::new(key(&port.name), 0));
        lines.push(if is_sideband(name) {
            zero
        } else if name.has(&["rready"]) {
            Line::new(key, 1).assumed("the master takes each response at once")
        } else if name.has_any(&[STROBES, DATA]) && strobes.contains(&stem(name)) {
            let value = if name.has(STROBES) { u64::MAX >> (64 - port.width) } else { 0 };
            pulse.push(format!("{key} = {value:#x}"));
            zero.assumed("a write port, which rests until a step pulses it")
        } else if name.has(TEST) && !name.has(name::LOW) {
            zero.assumed("not in test mode")
        } else {
            Line::open(
                key,
                format!("the value of this {}-bit input, unless it has a role above", port.width),
            )
        });
    }
    (lines, (!pulse.is_empty()).then(|| format!("{{ pulse = {{ {} }} }}", pulse.join(", "))))
}

/// Whether it is one of the signals beside a bus for which 0 is the plain choice.
fn is_sideband(name: &Name) -> bool {
    const OF_A_CHANNEL: &[&str] = &[
        "prot", "lock", "cache", "qos", "region", "user", "id", "excl", "master", "nonsec", "atop",
    ];
    const CHANNELS: &[&str] = &["ar", "aw", "w", "h", "hmast", "p"];
    let is_joined = |word: &str| {
        CHANNELS.iter().filter_map(|it| word.strip_prefix(it)).any(|it| OF_A_CHANNEL.contains(&it))
    };
    name.has(&["cti", "bte", "instr", "aid"])
        || name.has(CHANNELS) && name.has(OF_A_CHANNEL)
        || name.words().any(is_joined)
}
