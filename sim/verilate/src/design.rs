//! What can be learnt of a design without compiling it.

use std::path::PathBuf;

use crate::error::Result;
use crate::ports::{Direction, Port, Ports};
use crate::primitives::{ClockCell, Fpga, Primitives};
use crate::tool::Verilated;

/// A design as Verilator elaborates it: the result of [`Build::inspect`](crate::Build::inspect).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Design {
    pub(crate) ports: Ports,
    /// The inputs on whose edges the design acts: its clocks and asynchronous resets.
    pub edge_inputs: Vec<String>,
    /// The user's files that were read, included ones too.
    pub files: Vec<PathBuf>,
    /// The families whose models it uses, out of those that the build offers.
    pub families: Vec<Fpga>,
    /// The configuration-clock cells among those models.
    pub clock_cells: Vec<ClockCell>,
    /// What those models leave out that a verdict may depend on.
    pub caveat: Option<String>,
}

impl Design {
    /// A design with these ports, of which nothing else is known.
    pub fn new(ports: impl IntoIterator<Item = Port>) -> Self {
        let ports = Ports { list: ports.into_iter().collect(), unsupported: Vec::new() };
        Self { ports, ..Self::default() }
    }

    pub(crate) fn of(
        ports: Ports,
        verilated: &Verilated,
        primitives: &Primitives,
        files: Vec<PathBuf>,
    ) -> Result<Self> {
        let (state, read) = (verilated.file("___024root.h")?, verilated.inputs()?);
        let on_edges = ports
            .list
            .iter()
            .filter(|port| port.direction == Direction::Input && has_trigger(&state, &port.member));
        Ok(Self {
            edge_inputs: on_edges.map(|port| port.name.clone()).collect(),
            ports,
            files,
            families: primitives.families(&read),
            caveat: primitives.caveat(&read),
            clock_cells: primitives.clock_cells(&read),
        })
    }

    /// The ports of the top module.
    pub fn ports(&self) -> &[Port] {
        &self.ports.list
    }

    /// The port of this name.
    pub fn port(&self, name: &str) -> Option<&Port> {
        self.ports.named(name)
    }

    /// Whether some ports are missing from [`ports`](Self::ports): reals, strings, unpacked
    /// structs and arrays of several dimensions.
    pub fn has_other_ports(&self) -> bool {
        !self.ports.unsupported.is_empty()
    }
}

/// Whether the model's `state` keeps the last value of a port, as it does to find edges.
fn has_trigger(state: &str, member: &str) -> bool {
    [format!("__Vtrigrprev__TOP__{member};"), format!("__Vtrigprevexpr___TOP__{member}__0;")]
        .iter()
        .any(|variable| state.contains(variable))
}
