//! The window as it is on one part: its addresses, and the reads that it takes.

use xspi_bus::{Port, Protocol, Signal};
use xspi_flash::Part;

use crate::{ByteOrder, Window};

/// What three address bytes reach.
pub(crate) const THREE_BYTES: u64 = 1 << 24;

/// The smallest window, in bytes. The longest read of the suite fits well inside.
pub(crate) const SMALLEST: u64 = 4096;

/// An *offset* counts bytes from the start of the window, and an *address* is the flash's.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// The index of the bus port.
    pub port: usize,
    /// The bus address of offset 0.
    pub base: u64,
    pub size: u64,
    /// The flash address of offset 0.
    pub start: u64,
    /// The bytes in a bus word.
    pub word: u32,
    /// The bits that differ between a byte's offset and its place in the flash.
    pub swap: u64,
    pub has_narrow_reads: bool,
    pub has_bursts: bool,
    pub has_wrapping_bursts: bool,
    /// Whether the master can refuse read data.
    pub has_backpressure: bool,
    part_size: u64,
    page: u64,
    sector: Option<u64>,
}

/// A flash address that a run of reads may cross.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Boundary {
    pub name: &'static str,
    /// It lies at each multiple of this.
    pub every: u64,
}

/// An address without the bits that the port lacks.
pub(crate) fn on_port(port: &Port, address: u64) -> u64 {
    address & (u64::MAX >> (64 - port.address_bits.clamp(1, 64)))
}

/// The bytes from a bus address to the end of the port's addresses.
pub(crate) fn room(port: &Port, address: u64) -> u64 {
    (on_port(port, u64::MAX) - on_port(port, address)).saturating_add(1)
}

impl Layout {
    pub fn new(window: &Window, index: usize, port: &Port, part: &Part) -> Self {
        let (word, start) = (port.width.bytes(), u64::from(window.offset));
        let part_size = u64::from(part.size());
        let size = window.size.unwrap_or(room(port, window.base));
        // The other buses' masters read a whole word whatever is asked.
        let tells_size = match port.protocol {
            Protocol::AhbLite => port.has(Signal::Hsize),
            Protocol::Wishbone | Protocol::WishbonePipelined => port.has(Signal::Sel),
            other => other == Protocol::Axi4,
        };
        let has_bursts =
            window.bursts && matches!(port.protocol, Protocol::AhbLite | Protocol::Axi4);
        Self {
            port: index,
            base: on_port(port, window.base),
            size: size.min(part_size.saturating_sub(start)),
            start,
            word,
            swap: match window.byte_order {
                ByteOrder::Little => 0,
                ByteOrder::Big => u64::from(word - 1),
                ByteOrder::SwappedPairs => 1,
            },
            has_narrow_reads: tells_size && word > 1 && !window.words_only,
            has_bursts,
            has_wrapping_bursts: has_bursts && window.wrapping_bursts,
            has_backpressure: matches!(port.protocol, Protocol::Axi4 | Protocol::Axi4Lite),
            part_size,
            page: part.page_size().max(word).into(),
            sector: part.erase_sizes().first().map(|&size| size.into()),
        }
    }

    /// The flash address of the byte at this offset.
    pub fn address(&self, offset: u64) -> u64 {
        (self.start + offset) ^ self.swap
    }

    /// The sizes of a beat, in bytes. The widest is first, since it tells most of what went wrong.
    pub fn sizes(&self) -> Vec<u32> {
        let all = (0..=self.word.ilog2()).rev().map(|log| 1 << log);
        all.filter(|&size| self.has_narrow_reads || size == self.word).collect()
    }

    /// The kinds of boundary that lie inside the window.
    pub fn boundaries(&self) -> Vec<Boundary> {
        let kinds =
            [("page", Some(self.page)), ("sector", self.sector), ("16 MiB", Some(THREE_BYTES))];
        let kinds = kinds.into_iter().filter_map(|(name, it)| Some(Boundary { name, every: it? }));
        kinds.filter(|kind| self.next_multiple(0, kind.every).is_some()).collect()
    }

    /// The first offset after `offset` whose address is a multiple of `every`.
    pub fn next_multiple(&self, offset: u64, every: u64) -> Option<u64> {
        let next = (self.start + offset + 1).next_multiple_of(every) - self.start;
        (next < self.size).then_some(next)
    }

    /// The bits in which the offsets of two words can differ.
    pub fn address_bits(&self) -> std::ops::Range<u32> {
        self.word.ilog2()..self.size.next_power_of_two().ilog2()
    }

    /// What ends where the window does.
    pub fn end(&self) -> &'static str {
        if self.start + self.size == self.part_size {
            "end of the part"
        } else {
            "end of the window"
        }
    }
}
