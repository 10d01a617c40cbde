//! The signals of each bus, and the names that designs give them.

use crate::ports::Direction::{self, Input, Output};

use self::Need::{Expected, Optional, Required, ToWrite};
use self::Shape::{Address, Bits, Data, Lanes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Need {
    Required,
    Optional,
    /// Required, unless the user leaves it out by name.
    Expected,
    /// A port has all of these or, if it takes no writes, none.
    ToWrite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// At most this many.
    Bits(u32),
    Address,
    Data,
    /// One bit for each byte of the data.
    Lanes,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Role {
    /// The variant of `xspi_bus::Signal`. In lower case it is also a port's name.
    pub signal: &'static str,
    /// What its own specification calls it, if that is not `signal`.
    own_name: Option<&'static str>,
    /// Whether the port is low when `signal` is high.
    pub is_inverted: bool,
    /// Other names, in lower case and without underscores.
    pub aliases: &'static [&'static str],
    pub direction: Direction,
    pub need: Need,
    pub shape: Shape,
}

impl Role {
    /// What `BusWiring::port` and messages call it.
    pub fn name(&self) -> String {
        let name = self.own_name.unwrap_or(self.signal);
        name.to_lowercase().replace("datw", "dat_w").replace("datr", "dat_r")
    }

    const fn named(self, name: &'static str) -> Self {
        Self { own_name: Some(name), ..self }
    }

    const fn inverted(self) -> Self {
        Self { is_inverted: true, ..self }
    }

    const fn or(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }
}

const fn role(signal: &'static str, direction: Direction, need: Need, shape: Shape) -> Role {
    Role { signal, own_name: None, is_inverted: false, aliases: &[], direction, need, shape }
}

pub(super) const AHB_LITE: &[Role] = &[
    role("Hsel", Input, Optional, Bits(1)).or(&["hselx"]),
    role("Haddr", Input, Required, Address),
    role("Htrans", Input, Required, Bits(2)),
    role("Hwrite", Input, Optional, Bits(1)),
    role("Hsize", Input, Optional, Bits(3)),
    role("Hburst", Input, Optional, Bits(3)),
    role("Hprot", Input, Optional, Bits(7)),
    role("Hwdata", Input, Optional, Data),
    role("Hready", Input, Optional, Bits(1)).or(&["hreadyin"]),
    role("Hreadyout", Output, Required, Bits(1)).or(&["hready", "hreadyresp"]),
    role("Hresp", Output, Optional, Bits(2)),
    role("Hrdata", Output, Required, Data),
];

pub(super) const APB: &[Role] = &[
    role("Psel", Input, Required, Bits(1)).or(&["pselx"]),
    role("Penable", Input, Required, Bits(1)),
    role("Paddr", Input, Required, Address),
    role("Pwrite", Input, Optional, Bits(1)),
    role("Pwdata", Input, Optional, Data),
    role("Pstrb", Input, Optional, Lanes),
    role("Pready", Output, Optional, Bits(1)),
    role("Pslverr", Output, Optional, Bits(1)).or(&["pslverror"]),
    role("Prdata", Output, Required, Data),
];

pub(super) const WISHBONE: &[Role] = &[
    role("Cyc", Input, Expected, Bits(1)),
    role("Stb", Input, Required, Bits(1)),
    role("Adr", Input, Expected, Address).or(&["addr", "address"]),
    role("We", Input, Optional, Bits(1)),
    role("Sel", Input, Optional, Lanes),
    role("DatW", Input, Optional, Data).or(&["dat", "data", "wdata", "wdat", "datmosi"]),
    role("Ack", Output, Required, Bits(1)),
    role("Err", Output, Optional, Bits(1)).or(&["error"]),
    role("Rty", Output, Optional, Bits(1)).or(&["retry"]),
    role("Stall", Output, Optional, Bits(1)),
    role("DatR", Output, Required, Data).or(&["dat", "data", "rdata", "rdat", "rdt", "datmiso"]),
];

pub(super) const OBI: &[Role] = &[
    role("Stb", Input, Required, Bits(1)).named("req"),
    role("Adr", Input, Required, Address).named("addr").or(&["add"]),
    role("We", Input, Optional, Bits(1)),
    role("Sel", Input, Optional, Lanes).named("be"),
    role("DatW", Input, Optional, Data).named("wdata"),
    role("Stall", Output, Required, Bits(1)).named("gnt").inverted(),
    role("Ack", Output, Required, Bits(1)).named("rvalid"),
    role("Err", Output, Optional, Bits(1)),
    role("DatR", Output, Required, Data).named("rdata").or(&["rrdata"]),
];

pub(super) const VALID_READY: &[Role] = &[
    role("Valid", Input, Required, Bits(1)),
    role("Addr", Input, Required, Address).or(&["address", "adr"]),
    role("Wdata", Input, ToWrite, Data),
    role("Wstrb", Input, ToWrite, Lanes),
    role("Ready", Output, Required, Bits(1)),
    role("Rdata", Output, Required, Data).or(&["data", "rddata", "readdata"]),
];

pub(super) const AXI4_LITE: &[Role] = &[
    role("Arvalid", Input, Required, Bits(1)),
    role("Araddr", Input, Required, Address),
    role("Arready", Output, Required, Bits(1)),
    role("Rvalid", Output, Required, Bits(1)),
    role("Rdata", Output, Required, Data),
    role("Rresp", Output, Optional, Bits(2)),
    role("Rready", Input, Required, Bits(1)),
    role("Awvalid", Input, ToWrite, Bits(1)),
    role("Awaddr", Input, ToWrite, Address),
    role("Awready", Output, ToWrite, Bits(1)),
    role("Wvalid", Input, ToWrite, Bits(1)),
    role("Wdata", Input, ToWrite, Data),
    role("Wstrb", Input, Optional, Lanes),
    role("Wready", Output, ToWrite, Bits(1)),
    role("Bvalid", Output, ToWrite, Bits(1)),
    role("Bresp", Output, Optional, Bits(2)),
    role("Bready", Input, ToWrite, Bits(1)),
];

/// What AXI4 adds to AXI4-Lite.
pub(super) const AXI4_BURSTS: &[Role] = &[
    role("Arlen", Input, Required, Bits(8)),
    role("Arsize", Input, Optional, Bits(3)),
    role("Arburst", Input, Required, Bits(2)),
    role("Rid", Output, Optional, Bits(32)),
    role("Rlast", Output, Required, Bits(1)),
    role("Awlen", Input, ToWrite, Bits(8)),
    role("Awsize", Input, Optional, Bits(3)),
    role("Awburst", Input, ToWrite, Bits(2)),
    role("Wlast", Input, Optional, Bits(1)),
    role("Bid", Output, Optional, Bits(32)),
];

/// Parts of the names of signals that no master needs: clocks, resets, and those for which 0 is
/// the plain choice.
pub(super) const UNUSED: &[&str] = &[
    "clk", "clock", "rst", "reset", "prot", "lock", "cache", "qos", "region", "user", "arid",
    "awid", "cti", "bte", "instr",
];
