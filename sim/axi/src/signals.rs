//! The wires of an AXI4 port, as raw values that a bench copies to and from its design.

use std::fmt;

/// The width of a data bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BusWidth {
    /// One byte lane.
    Bits8 = 1,
    /// Two byte lanes.
    Bits16 = 2,
    /// Four byte lanes.
    Bits32 = 4,
    /// Eight byte lanes.
    Bits64 = 8,
    /// Sixteen byte lanes.
    Bits128 = 16,
}

impl BusWidth {
    /// The number of byte lanes.
    pub const fn bytes(self) -> u32 {
        self as u32
    }

    /// The strobes of every lane.
    pub(crate) const fn all_lanes(self) -> u16 {
        ((1_u32 << self.bytes()) - 1) as u16
    }
}

/// The data bits of the byte lanes in `strobes`.
pub(crate) fn lane_bits(strobes: u16) -> u128 {
    u128::from_le_bytes(std::array::from_fn(|lane| if strobes >> lane & 1 == 1 { 0xFF } else { 0 }))
}

/// The meaning of RRESP or BRESP, ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Response {
    /// OKAY.
    Okay,
    /// EXOKAY: an exclusive access succeeded.
    ExOkay,
    /// SLVERR: the subordinate refused.
    SlvErr,
    /// DECERR: nothing lives at the address.
    DecErr,
}

impl Response {
    /// Decodes the low two bits.
    pub const fn from_bits(bits: u8) -> Self {
        [Self::Okay, Self::ExOkay, Self::SlvErr, Self::DecErr][bits as usize & 3]
    }
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["OKAY", "EXOKAY", "SLVERR", "DECERR"][*self as usize])
    }
}

/// What the manager drives on AR or AW.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AddressChannel {
    /// AxVALID.
    pub valid: bool,
    /// AxID.
    pub id: u32,
    /// AxADDR.
    pub addr: u64,
    /// AxLEN: one less than the number of beats.
    pub len: u8,
    /// AxSIZE: the base-2 logarithm of the bytes in a beat.
    pub size: u8,
    /// AxBURST: 0 FIXED, 1 INCR, 2 WRAP.
    pub burst: u8,
    /// AxLOCK. [`Master`](crate::Master) makes no exclusive access and leaves it low.
    pub lock: bool,
}

/// What the manager drives on W.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WriteChannel {
    /// WVALID.
    pub valid: bool,
    /// WDATA.
    pub data: u128,
    /// WSTRB.
    pub strb: u16,
    /// WLAST.
    pub last: bool,
}

/// What the subordinate drives on B.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ResponseChannel {
    /// BVALID.
    pub valid: bool,
    /// BID.
    pub id: u32,
    /// BRESP.
    pub resp: u8,
}

/// What the subordinate drives on R.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadChannel {
    /// RVALID.
    pub valid: bool,
    /// RID.
    pub id: u32,
    /// RDATA.
    pub data: u128,
    /// RRESP.
    pub resp: u8,
    /// RLAST.
    pub last: bool,
}

/// Everything that the manager of an AXI4 port drives.
///
/// The garbage on a channel that is not valid may be wider than the design's ID and address
/// ports, so mask each value to its port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Manager {
    /// The write address.
    pub aw: AddressChannel,
    /// The write data.
    pub w: WriteChannel,
    /// BREADY.
    pub bready: bool,
    /// The read address.
    pub ar: AddressChannel,
    /// RREADY.
    pub rready: bool,
}

/// Everything that the subordinate of an AXI4 port drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Subordinate {
    /// AWREADY.
    pub awready: bool,
    /// WREADY.
    pub wready: bool,
    /// The write response.
    pub b: ResponseChannel,
    /// ARREADY.
    pub arready: bool,
    /// The read data.
    pub r: ReadChannel,
}
