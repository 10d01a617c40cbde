//! The reference: what a NOR array should hold. It shares nothing with the flash models.

use std::collections::BTreeMap;
use std::ops::Range;

/// The bytes that an ECC part protects together.
pub const CHUNK: u32 = 16;

/// The bytes that are stored together.
const PAGE: usize = 4096;

struct Page {
    bytes: [u8; PAGE],
    /// For each chunk, whether it has been programmed since it was erased.
    used: [bool; PAGE / CHUNK as usize],
}

const ERASED: Page = Page { bytes: [0xFF; PAGE], used: [false; PAGE / CHUNK as usize] };

/// Holds only the pages that have been programmed since they were erased.
#[derive(Default)]
pub struct Memory(BTreeMap<usize, Box<Page>>);

/// Divides a range into the number of each page that it touches, and the offsets in that.
fn pieces(address: u32, length: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let (start, end) = (address as usize, address as usize + length);
    let piece = move |page| {
        let base = page * PAGE;
        (page, start.saturating_sub(base)..PAGE.min(end - base))
    };
    (start / PAGE..end.div_ceil(PAGE)).map(piece).filter(|(_, offsets)| !offsets.is_empty())
}

/// The chunks that these offsets touch.
fn chunks(offsets: &Range<usize>) -> Range<usize> {
    offsets.start / CHUNK as usize..offsets.end.div_ceil(CHUNK as usize)
}

impl Memory {
    fn page(&self, number: usize) -> &Page {
        self.0.get(&number).map_or(&ERASED, |page| page)
    }

    pub fn byte(&self, address: u32) -> u8 {
        self.page(address as usize / PAGE).bytes[address as usize % PAGE]
    }

    pub fn bytes(&self, address: u32, length: usize) -> Vec<u8> {
        let piece = |(number, offsets)| &self.page(number).bytes[offsets];
        pieces(address, length).flat_map(piece).copied().collect()
    }

    /// The aligned word that holds each address.
    pub fn words(&self, addresses: impl Iterator<Item = u32>) -> Vec<[u8; 4]> {
        let mut last = (usize::MAX, &ERASED);
        let word = |address: u32| {
            let (number, offset) = (address as usize / PAGE, address as usize % PAGE);
            if last.0 != number {
                last = (number, self.page(number));
            }
            last.1.bytes.as_chunks().0[offset / 4]
        };
        addresses.map(word).collect()
    }

    fn write(&mut self, address: u32, bytes: &[u8], change: impl Fn(&mut u8, u8)) {
        let mut new = bytes.iter();
        for (number, offsets) in pieces(address, bytes.len()) {
            let page = self.0.entry(number).or_insert_with(|| Box::new(ERASED));
            page.used[chunks(&offsets)].fill(true);
            let cells = page.bytes[offsets].iter_mut();
            cells.zip(&mut new).for_each(|(cell, &byte)| change(cell, byte));
        }
    }

    /// Programming only clears bits.
    pub fn program(&mut self, address: u32, bytes: &[u8]) {
        self.write(address, bytes, |cell, byte| *cell &= byte);
    }

    pub fn load(&mut self, address: u32, bytes: &[u8]) {
        self.write(address, bytes, |cell, byte| *cell = byte);
    }

    /// Erases the aligned block of `size` bytes that holds `address`.
    pub fn erase(&mut self, address: u32, size: u32) {
        for (number, offsets) in pieces(address - address % size, size as usize) {
            if offsets.len() == PAGE {
                self.0.remove(&number);
            } else if let Some(page) = self.0.get_mut(&number) {
                page.used[chunks(&offsets)].fill(false);
                page.bytes[offsets].fill(0xFF);
            }
        }
    }

    /// Whether no chunk of a range has been programmed.
    pub fn is_fresh(&self, address: u32, length: usize) -> bool {
        let is_used = |(number, offsets)| self.page(number).used[chunks(&offsets)].contains(&true);
        !pieces(address, length).any(is_used)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn programs_clear_bits_across_pages_until_an_erase() {
        let mut memory = Memory::default();
        memory.load(0xFFE, &[0x12, 0x34, 0x56]);
        memory.program(0xFFF, &[0x0F, 0xF0, 0xFF]);
        assert_eq!(memory.bytes(0xFFD, 5), [0xFF, 0x12, 0x04, 0x50, 0xFF]);
        let words = memory.words([0xFFF, 0x1001, 0x2000].into_iter());
        assert_eq!(words, [[0xFF, 0xFF, 0x12, 0x04], [0x50, 0xFF, 0xFF, 0xFF], [0xFF; 4]]);
        assert!(memory.is_fresh(0, 0xFF0) && memory.is_fresh(0x1010, 1));
        assert!(!memory.is_fresh(0, 0xFF1) && !memory.is_fresh(0x100F, 1));

        memory.erase(0xF80, 256);
        assert_eq!((memory.byte(0xFFF), memory.byte(0x1000)), (0xFF, 0x50));
        assert!(memory.is_fresh(0, 0x1000));
        memory.erase(0x8000, 0x1_0000);
        assert!(memory.0.is_empty());
    }
}
