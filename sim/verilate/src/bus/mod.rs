//! Which ports make up a bus, and the `BusPorts` implementation that follows.

mod binding;
mod roles;
#[cfg(test)]
mod tests;

use std::fmt::{Display, Write};

use self::binding::Binding;
use crate::Design;
use crate::error::{Error, Misfit, Result};
use crate::ports::{Direction, Ports};

/// The variants of `xspi_bus::Protocol`, and OBI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Protocol {
    AhbLite,
    Apb,
    Wishbone,
    WishbonePipelined,
    /// Its handshake is that of pipelined Wishbone, whose master drives it.
    Obi,
    ValidReady,
    Axi4,
    Axi4Lite,
}

/// What one step of an address port is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum AddressUnit {
    Byte,
    Word,
}

/// Finds a design's slave port by the prefix of its signals, for the masters of `xspi-bus`.
///
/// A signal's port is the prefix and the signal's name, in any letter case and with any
/// underscores. It may also have `i_` or `o_` before it, or `_i`, `_o`, `_in` or `_out` after it.
/// Where names go on after the signal, `*` marks its place: `"*_mem"` finds `haddr_mem`.
/// A signal that is missing, found twice or of the wrong width fails the build.
#[derive(Clone, Debug)]
#[must_use]
pub struct BusWiring {
    protocol: Protocol,
    prefix: String,
    name: Option<String>,
    /// Each signal with its port.
    ports: Vec<(String, String)>,
    unit: Option<AddressUnit>,
}

/// A signal of a bus, and the ports that may carry it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BusSignal {
    /// What [`BusWiring::port`] calls it.
    pub name: String,
    /// Its direction, as the design sees it.
    pub direction: Direction,
    /// Whether the bus cannot do without it.
    pub is_required: bool,
    /// Whether it belongs to those that a port has all of or, if it takes no writes, none.
    pub is_for_writes: bool,
    /// Whether it is the address.
    pub is_address: bool,
    /// The ports that are named like it.
    pub matches: Vec<String>,
    /// The ports of a fitting direction and width, whatever their names.
    pub candidates: Vec<String>,
}

impl BusWiring {
    fn new(protocol: Protocol, prefix: &str) -> Self {
        Self { protocol, prefix: prefix.to_owned(), name: None, ports: Vec::new(), unit: None }
    }

    /// An AHB-Lite port. The bench feeds HREADYOUT back to HREADY.
    pub fn ahb_lite(prefix: &str) -> Self {
        Self::new(Protocol::AhbLite, prefix)
    }

    /// An APB port.
    pub fn apb(prefix: &str) -> Self {
        Self::new(Protocol::Apb, prefix)
    }

    /// A Wishbone port with classic cycles.
    pub fn wishbone(prefix: &str) -> Self {
        Self::new(Protocol::Wishbone, prefix)
    }

    /// A Wishbone port with pipelined cycles.
    pub fn wishbone_pipelined(prefix: &str) -> Self {
        Self::new(Protocol::WishbonePipelined, prefix)
    }

    /// An OBI port, with `req`, `gnt` and `rvalid`. It is driven and checked as pipelined Wishbone.
    pub fn obi(prefix: &str) -> Self {
        Self::new(Protocol::Obi, prefix)
    }

    /// A port for PicoRV32's native memory interface.
    pub fn valid_ready(prefix: &str) -> Self {
        Self::new(Protocol::ValidReady, prefix)
    }

    /// An AXI4 port.
    pub fn axi4(prefix: &str) -> Self {
        Self::new(Protocol::Axi4, prefix)
    }

    /// An AXI4-Lite port.
    pub fn axi4_lite(prefix: &str) -> Self {
        Self::new(Protocol::Axi4Lite, prefix)
    }

    /// What messages call it. The default is the prefix, or `bus` if that is empty.
    pub fn name(self, name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..self }
    }

    /// Gives the whole name of one signal's port, or `-` to leave an optional signal out. Wishbone
    /// can then also do without `cyc`, and without `adr` if it has only one register.
    pub fn port(mut self, signal: &str, port: &str) -> Self {
        self.ports.push((signal.to_lowercase(), port.to_owned()));
        self
    }

    /// Says that the address counts bytes. Only Wishbone has no such default.
    pub fn byte_addresses(self) -> Self {
        Self { unit: Some(AddressUnit::Byte), ..self }
    }

    /// Says that the address counts words of the data bus. A port declared as `[n:2]` needs neither.
    pub fn word_addresses(self) -> Self {
        Self { unit: Some(AddressUnit::Word), ..self }
    }

    /// Every signal of the protocol, with what the design has for it under this prefix.
    pub fn signals(&self, design: &Design) -> Vec<BusSignal> {
        binding::survey(self, &design.ports)
    }

    /// The names of the design's ports that it connects, or else what a build would refuse.
    pub fn ports(&self, design: &Design) -> Result<Vec<String>, Misfit> {
        let binding = Binding::new(self, &design.ports)?;
        Ok(binding.found.iter().map(|(_, port)| port.name.clone()).collect())
    }

    fn label(&self) -> &str {
        let prefix = Some(self.prefix.trim_matches(['_', '*'])).filter(|prefix| !prefix.is_empty());
        self.name.as_deref().or(prefix).unwrap_or("bus")
    }

    fn refusal(&self, problem: impl Display) -> Error {
        Error::Ports(format!("bus `{}`: {problem}", self.label()))
    }
}

/// The `BusPorts` implementation of `type_name`, and warnings. Names are looked up in `design`,
/// and the code uses the accessors of `bound`.
pub(crate) fn generate(
    buses: &[BusWiring],
    type_name: &str,
    design: &Ports,
    bound: &Ports,
) -> Result<(String, Vec<String>)> {
    if buses.is_empty() {
        return Ok(Default::default());
    }
    let bindings = buses.iter().map(|bus| Binding::new(bus, design).map_err(|it| bus.refusal(it)));
    let bindings = bindings.collect::<Result<Vec<_>>>()?;
    let (mut ports, mut drive, mut sample) = (String::new(), String::new(), String::new());
    let mut taken: Vec<(&str, String)> = Vec::new();
    for (index, (bus, binding)) in buses.iter().zip(&bindings).enumerate() {
        for (role, port) in &binding.found {
            if let Some((_, owner)) = taken.iter().find(|(name, _)| *name == port.name) {
                return Err(bus.refusal(format!("`{}` is already {owner}", port.name)));
            }
            taken.push((&port.name, format!("{} of bus `{}`", role.name(), bus.label())));
        }
        let (inputs, outputs) = binding.statements(bound);
        let _ = writeln!(ports, "        {},", binding.description());
        let _ = writeln!(drive, "        if port == {index} {{ {inputs}}}");
        let _ = writeln!(sample, "        if port == {index} {{ {outputs}}}");
    }
    let left = bindings.iter().flat_map(|binding| binding.leftovers(design));
    let warnings = left.filter(|(name, _)| taken.iter().all(|(taken, _)| taken != name));
    let code = format!(
        "impl ::xspi_bus::BusPorts for {type_name} {{\n    \
         const PORTS: &'static [::xspi_bus::Port] = &[\n{ports}    ];\n    \
         fn drive_bus(&mut self, port: usize, signals: &::xspi_bus::Signals) {{\n{drive}    }}\n    \
         fn sample_bus(&self, port: usize, signals: &mut ::xspi_bus::Signals) {{\n{sample}    }}\n}}\n"
    );
    Ok((code, warnings.map(|(_, warning)| warning).collect()))
}
