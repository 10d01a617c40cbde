//! AXI4-Lite, which is AXI4 with one full-width beat to a request and no IDs.

use xspi_flash::{Time, Violation};

use crate::{
    AddressChannel, Burst, BusWidth, Completion, IllegalRequest, Manager, Master, Monitor,
    ReadChannel, Response, ResponseChannel, Stalls, Subordinate, Ticket, WriteChannel,
};

/// AXI4-Lite ports are 32 bits wide here. For 64 bits, use [`Master`] with single beats.
const WIDTH: BusWidth = BusWidth::Bits32;

/// Everything that the manager of a 32-bit AXI4-Lite port drives.
///
/// The garbage on a channel that is not valid may be wider than the design's address ports, so
/// mask each address to its port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LiteManager {
    /// AWVALID.
    pub awvalid: bool,
    /// AWADDR.
    pub awaddr: u32,
    /// WVALID.
    pub wvalid: bool,
    /// WDATA.
    pub wdata: u32,
    /// WSTRB.
    pub wstrb: u8,
    /// BREADY.
    pub bready: bool,
    /// ARVALID.
    pub arvalid: bool,
    /// ARADDR.
    pub araddr: u32,
    /// RREADY.
    pub rready: bool,
}

/// Everything that the subordinate of a 32-bit AXI4-Lite port drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LiteSubordinate {
    /// AWREADY.
    pub awready: bool,
    /// WREADY.
    pub wready: bool,
    /// BVALID.
    pub bvalid: bool,
    /// BRESP.
    pub bresp: u8,
    /// ARREADY.
    pub arready: bool,
    /// RVALID.
    pub rvalid: bool,
    /// RDATA.
    pub rdata: u32,
    /// RRESP.
    pub rresp: u8,
}

fn single(address: u32) -> Burst {
    Burst::incr(address.into(), 1, WIDTH.bytes())
}

impl LiteManager {
    #[inline]
    fn to_full(self) -> Manager {
        let address = |valid, addr| AddressChannel { valid, ..single(addr).to_channel() };
        let (data, strb) = (self.wdata.into(), self.wstrb.into());
        Manager {
            aw: address(self.awvalid, self.awaddr),
            w: WriteChannel { valid: self.wvalid, data, strb, last: true },
            bready: self.bready,
            ar: address(self.arvalid, self.araddr),
            rready: self.rready,
        }
    }
}

impl LiteSubordinate {
    #[inline]
    fn to_full(self) -> Subordinate {
        let data = self.rdata.into();
        Subordinate {
            awready: self.awready,
            wready: self.wready,
            b: ResponseChannel { valid: self.bvalid, id: 0, resp: self.bresp },
            arready: self.arready,
            r: ReadChannel { valid: self.rvalid, id: 0, data, resp: self.rresp, last: true },
        }
    }
}

/// A finished AXI4-Lite read or write. Its clocks are values of [`LiteMaster::clock`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LiteCompletion {
    /// What the request returned.
    pub ticket: Ticket,
    /// The address asked for.
    pub address: u32,
    /// Whether it was a write.
    pub is_write: bool,
    /// RDATA, with 0 in any lanes below an unaligned address. 0 for a write.
    pub data: u32,
    /// RRESP or BRESP.
    pub response: Response,
    /// The clock of the address handshake.
    pub accepted: u64,
    /// The clock of the response.
    pub finished: u64,
}

impl LiteCompletion {
    fn from_full(full: Completion) -> Self {
        let Completion { ticket, burst, is_write, beats, response, accepted, finished } = full;
        let address = burst.address as u32;
        let bytes = beats.first().map_or(0, |beat| u128::from_le_bytes(beat.data) as u32);
        let data = bytes << (8 * (address % WIDTH.bytes()));
        Self { ticket, address, is_write, data, response, accepted, finished }
    }
}

/// A 32-bit AXI4-Lite master. It behaves as [`Master`] does.
///
/// Reads keep their order, and so do writes, but a read may overtake a write.
#[derive(Debug)]
pub struct LiteMaster(Master);

impl LiteMaster {
    /// An idle master that does not stall. The seed decides its garbage and its stalls.
    pub fn new(seed: u64) -> Self {
        // A bench tends to give both kinds of master one seed; they should not stall in step.
        Self(Master::new(WIDTH, !seed))
    }

    /// Sets how the master holds back from now on.
    pub fn set_stalls(&mut self, stalls: Stalls) {
        self.0.set_stalls(stalls);
    }

    /// Queues a read.
    pub fn read(&mut self, address: u32) -> Ticket {
        self.0.read(single(address)).expect("one beat is legal at any address")
    }

    /// Queues a write of every lane from `address` to the end of its word.
    pub fn write(&mut self, address: u32, data: u32) -> Ticket {
        let strobes = single(address).strobes(0, WIDTH) as u8;
        self.write_strobed(address, data, strobes).expect("these are the beat's own lanes")
    }

    /// Queues a write of the lanes in `strobes`, none of which may lie below an unaligned address.
    pub fn write_strobed(
        &mut self,
        address: u32,
        data: u32,
        strobes: u8,
    ) -> Result<Ticket, IllegalRequest> {
        self.0.write_strobed(single(address), &[(data.into(), strobes.into())])
    }

    /// What to drive until the next tick.
    #[inline]
    pub fn signals(&self) -> LiteManager {
        let full = self.0.signals();
        LiteManager {
            awvalid: full.aw.valid,
            awaddr: full.aw.addr as u32,
            wvalid: full.w.valid,
            wdata: full.w.data as u32,
            wstrb: full.w.strb as u8,
            bready: full.bready,
            arvalid: full.ar.valid,
            araddr: full.ar.addr as u32,
            rready: full.rready,
        }
    }

    /// Takes one rising clock edge, as [`Master::tick`] does.
    #[inline]
    pub fn tick(&mut self, sampled: &LiteSubordinate) -> bool {
        self.0.tick(&sampled.to_full())
    }

    /// The number of ticks so far.
    pub fn clock(&self) -> u64 {
        self.0.clock()
    }

    /// Removes and returns the result of this request, once it has finished.
    #[inline]
    pub fn take(&mut self, ticket: Ticket) -> Option<LiteCompletion> {
        self.0.take(ticket).map(LiteCompletion::from_full)
    }

    /// Removes and returns the result that finished first.
    #[inline]
    pub fn pop(&mut self) -> Option<LiteCompletion> {
        self.0.pop().map(LiteCompletion::from_full)
    }

    /// The number of requests that have not finished.
    #[inline]
    pub fn outstanding(&self) -> usize {
        self.0.outstanding()
    }

    /// Whether every request has finished.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.0.is_idle()
    }

    /// What the master waits for, to explain a hang. `None` when it is idle.
    pub fn awaited(&self) -> Option<String> {
        self.0.awaited()
    }

    /// Lowers every signal and drops the unfinished requests, as [`Master::reset`] does.
    pub fn reset(&mut self) {
        self.0.reset();
    }
}

/// Watches both sides of a 32-bit AXI4-Lite port, as [`Monitor`] does.
#[derive(Debug)]
pub struct LiteMonitor(Monitor);

impl LiteMonitor {
    /// A monitor whose violations name the port as `port`.
    pub fn new(port: &str) -> Self {
        Self(Monitor::new(port, WIDTH))
    }

    /// Takes one rising clock edge out of reset, given what both sides drove just before it.
    #[inline]
    pub fn tick(&mut self, now: Time, manager: &LiteManager, subordinate: &LiteSubordinate) {
        self.0.tick(now, &manager.to_full(), &subordinate.to_full());
    }

    /// Takes one rising clock edge in reset, as [`Monitor::tick_in_reset`] does.
    pub fn tick_in_reset(
        &mut self,
        now: Time,
        manager: &LiteManager,
        subordinate: &LiteSubordinate,
    ) {
        self.0.tick_in_reset(now, &manager.to_full(), &subordinate.to_full());
    }

    /// Removes and returns the oldest violation.
    #[inline]
    pub fn pop_violation(&mut self) -> Option<Violation> {
        self.0.pop_violation()
    }

    /// Whether every request seen has been answered.
    pub fn is_idle(&self) -> bool {
        self.0.is_idle()
    }
}
