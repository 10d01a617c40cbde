//! What a master hands back.

use crate::{Burst, Response};

/// Names one request to a master. Tickets rise in the order of the requests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ticket(pub(crate) u64);

/// One beat of read data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beat {
    /// The address of the first of its bytes.
    pub address: u64,
    /// RRESP.
    pub response: Response,
    /// The clock of its handshake.
    pub clock: u64,
    pub(crate) data: [u8; 16],
    pub(crate) length: u8,
}

impl Beat {
    /// The bytes on the lanes that the burst selects, from [`Beat::address`] upwards.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.data[..usize::from(self.length)]
    }
}

/// A finished read or write. Its clocks are values of [`Master::clock`](crate::Master::clock).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// What the request returned.
    pub ticket: Ticket,
    /// What was asked.
    pub burst: Burst,
    /// Whether it was a write.
    pub is_write: bool,
    /// The beats of a read; none for a write.
    pub beats: Vec<Beat>,
    /// BRESP, or the worst RRESP.
    pub response: Response,
    /// The clock of the address handshake.
    pub accepted: u64,
    /// The clock of the last read beat, or of the write response.
    pub finished: u64,
}

impl Completion {
    /// The bytes of all beats, in the order of their arrival.
    pub fn bytes(&self) -> Vec<u8> {
        self.beats.iter().flat_map(Beat::bytes).copied().collect()
    }
}
