//! What a master needs to know of a design's bus ports.

use crate::{BusWidth, IllegalRequest, Request, Signal, Signals};

/// The protocol of a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// AHB-Lite.
    AhbLite,
    /// APB, with or without PREADY, PSLVERR and PSTRB.
    Apb,
    /// Wishbone's classic cycles.
    Wishbone,
    /// Wishbone's pipelined cycles.
    WishbonePipelined,
    /// PicoRV32's native memory interface.
    ValidReady,
    /// AXI4.
    Axi4,
    /// AXI4-Lite.
    Axi4Lite,
}

/// One slave port of a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// What messages call it.
    pub name: &'static str,
    /// Its protocol.
    pub protocol: Protocol,
    /// The width of its data.
    pub width: BusWidth,
    /// The bits of a byte address that it can take.
    pub address_bits: u32,
    /// The optional signals that it does not have.
    pub absent: &'static [Signal],
}

impl Port {
    /// A port with every signal of its protocol. Panics if it is wider than 64 bits.
    pub const fn new(
        name: &'static str,
        protocol: Protocol,
        width: BusWidth,
        address_bits: u32,
    ) -> Self {
        assert!(width.bytes() <= 8, "xspi-bus takes data buses of up to 64 bits");
        Self { name, protocol, width, address_bits, absent: &[] }
    }

    /// The same port without these signals.
    #[must_use]
    pub const fn without(self, absent: &'static [Signal]) -> Self {
        Self { absent, ..self }
    }

    /// Whether it has this signal of its protocol.
    pub fn has(&self, signal: Signal) -> bool {
        !self.absent.contains(&signal)
    }

    /// Refuses a request that the port cannot carry.
    pub fn check(&self, request: &Request) -> Result<(), IllegalRequest> {
        let Some(reason) = self.refusal(request) else { return Ok(()) };
        Err(IllegalRequest { port: self.name, request: request.to_string(), reason })
    }

    fn refusal(&self, request: &Request) -> Option<String> {
        use Signal::*;
        let (write, lanes): (&[Signal], _) = match self.protocol {
            Protocol::AhbLite => (&[Hwrite, Hwdata], Hsize),
            Protocol::Apb => (&[Pwrite, Pwdata], Pstrb),
            Protocol::Wishbone | Protocol::WishbonePipelined => (&[We, DatW], Sel),
            Protocol::ValidReady => (&[Wstrb, Wdata], Wstrb),
            Protocol::Axi4 | Protocol::Axi4Lite => (&[Awvalid], Wstrb),
        };
        let (size, bus) = (request.size, self.width.bytes());
        if let Some(reason) = request.flaw() {
            return Some(reason);
        }
        if size > bus {
            return Some(format!("the data bus is {} bits wide", 8 * bus));
        }
        if request.end() > 1 << self.address_bits.min(64) {
            return Some(format!("it does not fit into {} address bits", self.address_bits));
        }
        let size_signal = if request.is_write() { Awsize } else { Arsize };
        let is_narrow_burst = size < bus && request.beats > 1;
        if self.protocol == Protocol::Axi4 && is_narrow_burst && !self.has(size_signal) {
            return Some(format!(
                "the port has no {size_signal}, so its bursts are of {bus} bytes"
            ));
        }
        if !request.is_write() {
            return None;
        }
        if let Some(signal) = write.iter().find(|&&signal| !self.has(signal)) {
            return Some(format!("the port has no {signal}, so it takes no writes"));
        }
        (size < bus && !self.has(lanes))
            .then(|| format!("the port has no {lanes}, so it takes only writes of {bus} bytes"))
    }

    /// The address of the bus word that holds this byte.
    pub(crate) fn word(&self, address: u64) -> u64 {
        address & !u64::from(self.width.bytes() - 1)
    }

    pub(crate) fn place(&self) -> String {
        format!("{} port", self.name)
    }
}

/// A design with bus ports. `xspi-verilate` generates the implementation.
pub trait BusPorts {
    /// Its ports. A port is known by its index here.
    const PORTS: &'static [Port];

    /// Drives the inputs of a port, dropping the bits that do not fit.
    fn drive_bus(&mut self, port: usize, signals: &Signals);

    /// Copies the outputs of a port into `signals`.
    fn sample_bus(&self, port: usize, signals: &mut Signals);
}
