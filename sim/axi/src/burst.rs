//! The shape of a burst: which are legal, and where each beat lands.

use std::fmt;
use std::ops::Range;

use crate::{AddressChannel, BusWidth};

/// No burst may cross a multiple of this.
const BOUNDARY: u64 = 4096;

/// How the address moves from beat to beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BurstKind {
    /// It stays.
    Fixed,
    /// It rises.
    Incr,
    /// It rises, and wraps at a multiple of the burst's total size.
    Wrap,
}

/// The address and shape of one read or write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Burst {
    /// The transaction ID. It must fit the design's ID port.
    pub id: u32,
    /// The address of the first byte. It may be unaligned, except in a WRAP burst.
    pub address: u64,
    /// The number of beats, from 1.
    pub beats: u32,
    /// The bytes in a whole beat: a power of two, at most the bus width.
    pub beat_bytes: u32,
    /// How the address moves.
    pub kind: BurstKind,
}

/// A request that AXI forbids.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{burst} is illegal: {reason}")]
pub struct IllegalRequest {
    pub(crate) burst: Burst,
    pub(crate) reason: String,
}

impl Burst {
    /// An INCR burst with ID 0.
    pub const fn incr(address: u64, beats: u32, beat_bytes: u32) -> Self {
        Self { id: 0, address, beats, beat_bytes, kind: BurstKind::Incr }
    }

    /// A WRAP burst with ID 0.
    pub const fn wrap(address: u64, beats: u32, beat_bytes: u32) -> Self {
        Self { kind: BurstKind::Wrap, ..Self::incr(address, beats, beat_bytes) }
    }

    /// A FIXED burst with ID 0.
    pub const fn fixed(address: u64, beats: u32, beat_bytes: u32) -> Self {
        Self { kind: BurstKind::Fixed, ..Self::incr(address, beats, beat_bytes) }
    }

    /// The same burst with another ID.
    #[must_use]
    pub const fn with_id(self, id: u32) -> Self {
        Self { id, ..self }
    }

    /// The fewest full-width INCR bursts that cover `length` bytes from `address`. The last beat
    /// may reach past the end.
    pub fn covering(address: u64, length: u64, width: BusWidth) -> impl Iterator<Item = Self> {
        let (mut next, end) = (address, address.saturating_add(length));
        let size = u64::from(width.bytes());
        std::iter::from_fn(move || {
            (next < end).then(|| {
                let base = next - next % size;
                let room = (BOUNDARY - base % BOUNDARY).min(256 * size);
                let beats = (end - base).min(room).div_ceil(size);
                let burst = Self::incr(next, beats as u32, width.bytes());
                next = base.saturating_add(beats * size);
                burst
            })
        })
    }

    /// Refuses a burst that AXI forbids on a bus of this width.
    pub fn check(&self, width: BusWidth) -> Result<(), IllegalRequest> {
        let size = u64::from(self.beat_bytes);
        let reason = match self.kind {
            _ if !size.is_power_of_two() => "the size of a beat must be a power of two",
            _ if self.beat_bytes > width.bytes() => "a beat may not be wider than the data bus",
            BurstKind::Fixed if !(1..=16).contains(&self.beats) => {
                "a FIXED burst has 1 to 16 beats"
            }
            BurstKind::Incr if !(1..=256).contains(&self.beats) => {
                "an INCR burst has 1 to 256 beats"
            }
            BurstKind::Incr
                if self.address % BOUNDARY / size + u64::from(self.beats) > BOUNDARY / size =>
            {
                "a burst may not cross a 4 KB boundary"
            }
            BurstKind::Wrap if !matches!(self.beats, 2 | 4 | 8 | 16) => {
                "a WRAP burst has 2, 4, 8 or 16 beats"
            }
            BurstKind::Wrap if !self.address.is_multiple_of(size) => {
                "a WRAP burst starts at a multiple of its beat size"
            }
            _ => return Ok(()),
        };
        Err(IllegalRequest { burst: *self, reason: format!("{reason} (AXI A3.4.1)") })
    }

    /// The address of the first byte that beat `index` carries, counting from 0.
    #[inline]
    pub fn beat_address(&self, index: u32) -> u64 {
        let size = u64::from(self.beat_bytes.max(1));
        let step = u64::from(index) * size;
        match self.kind {
            _ if index == 0 => self.address,
            BurstKind::Fixed => self.address,
            BurstKind::Incr => (self.address - remainder(self.address, size)).wrapping_add(step),
            BurstKind::Wrap => {
                let total = size * u64::from(self.beats.max(1));
                let offset = self.address % total;
                (self.address - offset).wrapping_add((offset + step % total) % total)
            }
        }
    }

    /// The byte lanes of beat `index`.
    #[inline]
    pub(crate) fn lanes(&self, index: u32, width: BusWidth) -> Range<usize> {
        self.lanes_at(self.beat_address(index), width)
    }

    /// The byte lanes of the beat with this address.
    #[inline]
    pub(crate) fn lanes_at(&self, address: u64, width: BusWidth) -> Range<usize> {
        let bus = width.bytes() as usize;
        let size = (self.beat_bytes as usize).clamp(1, bus);
        let first = address as usize & (bus - 1);
        first..first - remainder(first as u64, size as u64) as usize + size
    }

    /// The strobes that beat `index` may raise.
    pub(crate) fn strobes(&self, index: u32, width: BusWidth) -> u16 {
        self.lanes(index, width).fold(0, |strobes, lane| strobes | 1 << lane)
    }

    /// The signals that request a legal burst.
    pub(crate) fn to_channel(self) -> AddressChannel {
        AddressChannel {
            valid: true,
            id: self.id,
            addr: self.address,
            len: (self.beats - 1) as u8,
            size: self.beat_bytes.ilog2() as u8,
            burst: self.kind as u8,
            lock: false,
        }
    }

    /// The burst that these signals request. The reserved burst type is followed as INCR.
    pub(crate) fn from_channel(channel: &AddressChannel) -> Self {
        Self {
            id: channel.id,
            address: channel.addr,
            beats: u32::from(channel.len) + 1,
            beat_bytes: 1 << (channel.size & 7),
            kind: match channel.burst & 3 {
                0 => BurstKind::Fixed,
                2 => BurstKind::Wrap,
                _ => BurstKind::Incr,
            },
        }
    }
}

/// `value % size`, which needs no division for the sizes that AXI allows.
#[inline]
fn remainder(value: u64, size: u64) -> u64 {
    if size.is_power_of_two() { value & (size - 1) } else { value % size }
}

impl fmt::Display for Burst {
    /// Prints as `INCR 4 x 4 bytes at 0x0001_2340, ID 3`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { id, address, beats, beat_bytes, kind } = *self;
        let kind = ["FIXED", "INCR", "WRAP"][kind as usize];
        let (high, low) = (address >> 16, address & 0xFFFF);
        write!(f, "{kind} {beats} x {beat_bytes} bytes at 0x{high:04X}_{low:04X}, ID {id}")
    }
}
