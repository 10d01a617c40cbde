//! The reference: what a NOR array should hold. It shares nothing with the flash models.

use std::collections::BTreeMap;

/// The bytes that an ECC part protects together.
pub const CHUNK: u32 = 16;

type Chunk = [u8; CHUNK as usize];

const ERASED: Chunk = [0xFF; CHUNK as usize];

/// Holds only the chunks that have been programmed since they were erased.
#[derive(Default)]
pub struct Memory(BTreeMap<u32, Chunk>);

impl Memory {
    pub fn byte(&self, address: u32) -> u8 {
        self.chunks()(address)[(address % CHUNK) as usize]
    }

    pub fn bytes(&self, address: u32, length: usize) -> Vec<u8> {
        let mut chunk = self.chunks();
        (address..).take(length).map(|at| chunk(at)[(at % CHUNK) as usize]).collect()
    }

    /// The aligned word that holds each address.
    pub fn words(&self, addresses: impl Iterator<Item = u32>) -> Vec<[u8; 4]> {
        let mut chunk = self.chunks();
        addresses.map(|at| chunk(at).as_chunks().0[(at % CHUNK) as usize / 4]).collect()
    }

    /// Finds the chunk that holds an address, with no search if it is the last one again.
    fn chunks<'a>(&'a self) -> impl FnMut(u32) -> &'a Chunk {
        let mut last = (u32::MAX, &ERASED);
        move |address| {
            if last.0 != address / CHUNK {
                last = (address / CHUNK, self.0.get(&(address / CHUNK)).unwrap_or(&ERASED));
            }
            last.1
        }
    }

    fn write(&mut self, mut address: u32, mut bytes: &[u8], change: impl Fn(&mut u8, u8)) {
        while !bytes.is_empty() {
            let chunk = self.0.entry(address / CHUNK).or_insert(ERASED);
            let cells = &mut chunk[(address % CHUNK) as usize..];
            let (these, rest) = bytes.split_at(bytes.len().min(cells.len()));
            cells.iter_mut().zip(these).for_each(|(cell, &byte)| change(cell, byte));
            (address, bytes) = (address + these.len() as u32, rest);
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
        self.0.retain(|chunk, _| chunk * CHUNK / size != address / size);
    }

    /// Whether no chunk of a range that is not empty has been programmed.
    pub fn is_fresh(&self, address: u32, length: usize) -> bool {
        self.0.range(address / CHUNK..=(address + length as u32 - 1) / CHUNK).next().is_none()
    }
}
