//! The reference: what a NOR array should hold. It shares nothing with the flash models.

use std::collections::BTreeMap;

/// The bytes that an ECC part protects together.
pub const CHUNK: u32 = 16;

/// Holds only the chunks that have been programmed since they were erased.
#[derive(Default)]
pub struct Memory(BTreeMap<u32, [u8; CHUNK as usize]>);

impl Memory {
    pub fn byte(&self, address: u32) -> u8 {
        self.0.get(&(address / CHUNK)).map_or(0xFF, |chunk| chunk[(address % CHUNK) as usize])
    }

    pub fn bytes(&self, address: u32, length: usize) -> Vec<u8> {
        (address..).take(length).map(|address| self.byte(address)).collect()
    }

    fn cell(&mut self, address: u32) -> &mut u8 {
        &mut self.0.entry(address / CHUNK).or_insert([0xFF; CHUNK as usize])
            [(address % CHUNK) as usize]
    }

    /// Programming only clears bits.
    pub fn program(&mut self, address: u32, bytes: &[u8]) {
        (address..).zip(bytes).for_each(|(address, byte)| *self.cell(address) &= byte);
    }

    pub fn load(&mut self, address: u32, bytes: &[u8]) {
        (address..).zip(bytes).for_each(|(address, &byte)| *self.cell(address) = byte);
    }

    /// Erases the aligned block of `size` bytes that holds `address`.
    pub fn erase(&mut self, address: u32, size: u32) {
        self.0.retain(|chunk, _| chunk * CHUNK / size != address / size);
    }

    /// Whether no chunk of a range that is not empty has been programmed.
    pub fn is_fresh(&self, address: u32, length: usize) -> bool {
        self.0.range(address / CHUNK..=(address + length as u32 - 1) / CHUNK).next().is_none()
    }
}
