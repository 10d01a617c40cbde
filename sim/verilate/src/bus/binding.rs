//! Finds the port of each signal of one bus.

use std::fmt::Write;

use super::roles::{self, Need, Role, Shape};
use super::{AddressUnit, BusSignal, BusWiring, Protocol};
use crate::error::{Misfit, Result};
use crate::ports::{Direction, Port, Ports};

pub(super) struct Binding<'a> {
    bus: &'a BusWiring,
    pub found: Vec<(Role, &'a Port)>,
    absent: Vec<Role>,
    data_bits: u32,
}

impl<'a> Binding<'a> {
    pub fn new(bus: &'a BusWiring, design: &'a Ports) -> Result<Self, Misfit> {
        let roles = roles_of(bus.protocol);
        let names: Vec<_> = roles.iter().map(Role::name).collect();
        if let Some((signal, _)) = bus.ports.iter().find(|(signal, _)| !names.contains(signal)) {
            let names = names.join(", ");
            return refuse(
                signal,
                format!("it has no signal `{signal}`. The signals are: {names}"),
            );
        }
        let (mut found, mut absent) = (Vec::new(), Vec::new());
        for role in roles {
            match find(bus, &role, design)? {
                Some(port) => found.push((role, port)),
                None => absent.push(role),
            }
        }
        let writes = found.iter().any(|(role, _)| role.need == Need::ToWrite);
        let needed = |role: &&Role| match role.need {
            Need::Required => true,
            Need::Optional => false,
            Need::Expected => bus.ports.iter().all(|(signal, _)| *signal != role.name()),
            Need::ToWrite => writes,
        };
        if let Some(role) = absent.iter().find(needed) {
            let (name, direction) = (role.name(), role.direction);
            let (before, after) = bus.prefix.split_once('*').unwrap_or((&bus.prefix, ""));
            return refuse(
                &name,
                format!(
                    "no {} is named like `{before}{name}{after}`; name the port of {name}. {}",
                    direction.word(),
                    design.candidates(direction)
                ),
            );
        }
        let read_data = found
            .iter()
            .find(|(role, _)| (role.shape, role.direction) == (Shape::Data, Direction::Output));
        let data_bits = read_data.map_or(0, |(_, port)| port.width);
        let binding = Self { bus, found, absent, data_bits };
        binding.check_widths()?;
        binding.check_wishbone()?;
        Ok(binding)
    }

    fn check_widths(&self) -> Result<(), Misfit> {
        let data = self.data_bits;
        if !matches!(data, 8 | 16 | 32 | 64) {
            let problem = format!("its read data is {data} bits wide, and not 8, 16, 32 or 64");
            return refuse("", problem);
        }
        for (role, port) in &self.found {
            let (least, most) = match role.shape {
                // A narrower port would misread these.
                Shape::Bits(bits) if matches!(role.signal, "Htrans" | "Arlen" | "Awlen") => {
                    (bits, bits)
                }
                Shape::Bits(bits) => (1, bits),
                Shape::Address => (1, 64_u32.saturating_sub(self.shift(port))),
                Shape::Data => (data, data),
                Shape::Lanes => (data / 8, data / 8),
            };
            if !(least..=most).contains(&port.width) {
                let bound = if least == most { "" } else { "at most " };
                let (name, width, role) = (&port.name, port.width, role.name());
                let problem =
                    format!("`{name}` is {width} bits wide, and {role} has {bound}{most}");
                return refuse(&role, problem);
            }
        }
        Ok(())
    }

    /// Refuses to guess what Wishbone leaves to each design.
    fn check_wishbone(&self) -> Result<(), Misfit> {
        for (role, Port { name, lowest_bit, .. }) in &self.found {
            let is_open = *lowest_bit == 0 && self.data_bits > 8 && self.bus.unit.is_none();
            if role.name() == "adr" && is_open {
                return refuse(
                    "adr",
                    format!("`{name}` may count bytes or words; say which its addresses count"),
                );
            }
            if role.signal == "Stall" && self.bus.protocol == Protocol::Wishbone {
                return refuse(
                    "stall",
                    format!(
                        "`{name}` belongs to pipelined cycles; choose pipelined Wishbone, or give \
                     \"-\" as the port of stall"
                    ),
                );
            }
        }
        Ok(())
    }

    /// The low bits of a byte address that an address port lacks.
    fn shift(&self, port: &Port) -> u32 {
        match (port.lowest_bit, self.bus.unit) {
            (0, Some(AddressUnit::Word)) => (self.data_bits / 8).ilog2(),
            (lowest, _) => lowest,
        }
    }

    /// The expression for its `xspi_bus::Port`.
    pub fn description(&self) -> String {
        let addresses = self.found.iter().filter(|(role, _)| role.shape == Shape::Address);
        let bits = addresses.map(|(_, port)| port.width + self.shift(port)).min();
        let bits = bits.unwrap_or((self.data_bits / 8).ilog2());
        let protocol = match self.bus.protocol {
            Protocol::Obi => Protocol::WishbonePipelined,
            other => other,
        };
        let absent: Vec<_> =
            self.absent.iter().map(|role| format!("::xspi_bus::Signal::{}", role.signal)).collect();
        format!(
            "::xspi_bus::Port::new({:?}, ::xspi_bus::Protocol::{:?}, ::xspi_bus::BusWidth::Bits{}, \
             {bits}).without(&[{}])",
            self.bus.label(),
            protocol,
            self.data_bits,
            absent.join(", ")
        )
    }

    /// The statements that drive its inputs from `signals`, and those that sample its outputs.
    pub fn statements(&self, bound: &Ports) -> (String, String) {
        let (mut inputs, mut outputs) = (String::new(), String::new());
        for (role, port) in &self.found {
            let Port { getter, setter, .. } = bound.named(&port.name).unwrap_or(port);
            let signal = format!("signals[::xspi_bus::Signal::{}]", role.signal);
            if role.direction == Direction::Output {
                let not = if role.is_inverted { "!" } else { "" };
                let _ = write!(outputs, "{signal} = {not}Self::{getter}(self) as u64; ");
                continue;
            }
            let shift = if role.shape == Shape::Address { self.shift(port) } else { 0 };
            let cast = match port.width {
                1 => "& 1 != 0".to_owned(),
                _ => format!("as {}", port.storage()),
            };
            let _ = write!(inputs, "Self::{setter}(self, ({signal} >> {shift}) {cast}); ");
        }
        (inputs, outputs)
    }

    /// The ports with its prefix that may be a signal under an unknown name, each with a warning.
    /// Some are bound, to this bus or another.
    pub fn leftovers(&self, design: &'a Ports) -> Vec<(&'a str, String)> {
        let left_out = |stem: &String| {
            self.bus.ports.iter().any(|(signal, port)| port == "-" && squash(signal) == *stem)
        };
        let is_known =
            |stem: &String| left_out(stem) || roles::UNUSED.iter().any(|part| stem.contains(part));
        let suspects = design.list.iter().filter(|port| {
            let stems = stems(&port.name, &self.bus.prefix);
            !squash(&self.bus.prefix).is_empty() && !stems.is_empty() && !stems.iter().any(is_known)
        });
        let warn = |port: &Port| {
            let (bus, name) = (self.bus.label(), &port.name);
            format!("bus `{bus}`: `{name}` has its prefix, but is none of its signals")
        };
        suspects.map(|port| (&*port.name, warn(port))).collect()
    }
}

fn roles_of(protocol: Protocol) -> Vec<Role> {
    match protocol {
        Protocol::AhbLite => roles::AHB_LITE.to_vec(),
        Protocol::Apb => roles::APB.to_vec(),
        Protocol::Wishbone | Protocol::WishbonePipelined => roles::WISHBONE.to_vec(),
        Protocol::Obi => roles::OBI.to_vec(),
        Protocol::ValidReady => roles::VALID_READY.to_vec(),
        Protocol::Axi4 => [roles::AXI4_LITE, roles::AXI4_BURSTS].concat(),
        Protocol::Axi4Lite => roles::AXI4_LITE.to_vec(),
    }
}

fn refuse<T>(role: &str, problem: String) -> Result<T, Misfit> {
    Err(Misfit::of(role, problem))
}

pub(super) fn survey(bus: &BusWiring, design: &Ports) -> Vec<BusSignal> {
    let roles = roles_of(bus.protocol);
    let writes = |role: &Role| role.need == Need::ToWrite && !named(bus, role, design).is_empty();
    let writes = roles.iter().any(writes);
    let signal = |role: &Role| {
        let is_wide_enough = |port: &&Port| match role.shape {
            Shape::Bits(1) => port.width == 1,
            Shape::Bits(bits) => (2..=bits).contains(&port.width),
            Shape::Address => (2..=64).contains(&port.width),
            Shape::Data => matches!(port.width, 8 | 16 | 32 | 64),
            Shape::Lanes => matches!(port.width, 1 | 2 | 4 | 8),
        };
        let candidates = design.list.iter().filter(|port| fits(role, port)).filter(is_wide_enough);
        BusSignal {
            name: role.name(),
            direction: role.direction,
            is_required: role.need != Need::Optional && (writes || role.need != Need::ToWrite),
            is_for_writes: role.need == Need::ToWrite,
            is_address: role.shape == Shape::Address,
            matches: named(bus, role, design).iter().map(|port| port.name.clone()).collect(),
            candidates: candidates.map(|port| port.name.clone()).collect(),
        }
    };
    roles.iter().map(signal).collect()
}

fn fits(role: &Role, port: &Port) -> bool {
    port.direction == role.direction && port.elements.is_none()
}

/// The ports whose names make them this signal.
fn named<'a>(bus: &BusWiring, role: &Role, design: &'a Ports) -> Vec<&'a Port> {
    let name = squash(&role.name());
    let is_name = |stem: &String| *stem == name || role.aliases.contains(&&**stem);
    let is_named = |port: &&Port| stems(&port.name, &bus.prefix).iter().any(is_name);
    design.list.iter().filter(|port| fits(role, port)).filter(is_named).collect()
}

fn find<'a>(bus: &BusWiring, role: &Role, design: &'a Ports) -> Result<Option<&'a Port>, Misfit> {
    let (name, direction) = (role.name(), role.direction);
    if let Some((_, given)) = bus.ports.iter().rfind(|(signal, _)| *signal == name) {
        return match design.named(given).filter(|port| fits(role, port)) {
            None if given != "-" => refuse(
                &name,
                format!(
                    "{name}: there is no {} `{given}`. {}",
                    direction.word(),
                    design.candidates(direction)
                ),
            ),
            port => Ok(port),
        };
    }
    match named(bus, role, design)[..] {
        [] => Ok(None),
        [port] => Ok(Some(port)),
        [one, other, ..] => refuse(
            &name,
            format!("both `{}` and `{}` could be {name}; name its port", one.name, other.name),
        ),
    }
}

fn squash(name: &str) -> String {
    name.to_lowercase().replace('_', "")
}

/// What may be left of a port's name without the prefix and the marks of direction.
fn stems(port: &str, prefix: &str) -> Vec<String> {
    let (port, prefix) = (port.to_lowercase(), prefix.to_lowercase());
    let (prefix, suffix) = prefix.split_once('*').unwrap_or((&prefix, ""));
    let starts = ["", "i_", "o_", "i", "o", "in_", "out_"].map(|mark| port.strip_prefix(mark));
    let rests = starts.into_iter().filter_map(|start| start?.strip_prefix(prefix));
    let rests = rests.flat_map(unmarked).filter_map(|rest| rest.strip_suffix(suffix));
    // Chisel and SpinalHDL put a channel's signals under these names.
    let stems =
        rests.flat_map(unmarked).map(|stem| stem.replace("_bits_", "").replace("_payload_", ""));
    stems.map(|stem| squash(&stem)).collect()
}

/// A name as it is, and without a mark of direction at its end.
fn unmarked(name: &str) -> impl Iterator<Item = &str> {
    ["", "_i", "_o", "_in", "_out"].into_iter().filter_map(|mark| name.strip_suffix(mark))
}
