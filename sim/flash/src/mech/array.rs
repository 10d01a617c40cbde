//! Sparse NOR cells: the main array, and each one-time-programmable region.

use std::ops::Range;
use std::sync::Arc;

use super::ecc::Errors;
use super::garbage::noise;
use super::{Bits, Check, ECC_UNIT, Garbage, Progress, Unit};
use crate::{Config, RestoreError, Snapshot, Start};

const BLOCK: usize = 4096;
const UNITS: usize = BLOCK / ECC_UNIT as usize;

/// What a program or erase does to the cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Clears bits in runs of bytes, each given with its address. A program that wraps in its
    /// page has two runs.
    Program(Vec<(u32, Vec<u8>)>),
    Erase(Range<u32>),
}

impl Change {
    /// The addresses from the lowest to the highest that it touches.
    pub fn span(&self) -> Range<u32> {
        match self {
            Self::Erase(range) => range.clone(),
            Self::Program(runs) => {
                let start = runs.iter().map(|(address, _)| *address).min();
                let end = runs.iter().map(|(address, data)| address + data.len() as u32).max();
                start.unwrap_or(0)..end.unwrap_or(0)
            }
        }
    }

    /// The address and value of each byte programmed.
    pub fn bytes(&self) -> impl Iterator<Item = (u32, u8)> {
        let runs = if let Self::Program(runs) = self { runs.as_slice() } else { &[] };
        runs.iter().flat_map(|(address, data)| (*address..).zip(data.iter().copied()))
    }

    /// The address of each ECC unit programmed, once each, in order.
    pub fn units(&self) -> Vec<u32> {
        let mut units: Vec<_> =
            self.bytes().map(|(address, _)| address & !(ECC_UNIT - 1)).collect();
        units.sort_unstable();
        units.dedup();
        units
    }
}

#[derive(Clone)]
struct Cells {
    values: [u8; BLOCK],
    units: [Unit; UNITS],
    /// The known bits of each byte, unless all are.
    known: Option<Box<[u8; BLOCK]>>,
}

#[derive(Clone)]
enum Block {
    Erased,
    /// Garbage throughout: known after a torn erase, or standing in for unknown contents.
    Noise {
        key: u32,
        known: bool,
    },
    /// Programmed with what a function gives for the key and each address.
    Pattern {
        key: u32,
        byte: fn(u32, u32) -> u8,
    },
    /// Copies of an array share it until one of them writes.
    Stored(Arc<Cells>),
}

/// The cells of one address space. Addresses past its end wrap around.
#[derive(Clone)]
pub(crate) struct Array {
    name: &'static str,
    size: u32,
    /// Copies of an array share the list too, since a listener makes hundreds.
    blocks: Arc<[Block]>,
    errors: Errors,
    garbage: Garbage,
    /// What the cells hold if a real chip has taken the writes that it may have refused.
    presumed: Option<Box<Self>>,
}

impl Array {
    /// Erased, or unknown if the device starts so. `name` names its records in a snapshot.
    pub fn new(name: &'static str, size: u32, config: &Config) -> Self {
        let mut garbage = Garbage::new(config.seed, name);
        let block = if config.starts_known() {
            Block::Erased
        } else {
            Block::Noise { key: garbage.key(), known: false }
        };
        let blocks = vec![block; (size as usize).div_ceil(BLOCK)].into();
        Self { name, size, blocks, errors: Errors::default(), garbage, presumed: None }
    }

    #[inline]
    pub fn size(&self) -> u32 {
        self.size
    }

    #[inline]
    fn wrap(&self, address: u32) -> u32 {
        if address < self.size { address } else { address % self.size }
    }

    /// The cells of one byte, uncorrected.
    #[inline(always)]
    pub fn read(&self, address: u32) -> Bits {
        let address = self.wrap(address);
        let offset = address as usize % BLOCK;
        match &self.blocks[address as usize / BLOCK] {
            Block::Erased => Bits::known(0xFF),
            Block::Noise { key, known } => Bits::new(noise(*key, address), *known),
            Block::Pattern { key, byte } => Bits::known(byte(*key, address)),
            Block::Stored(cells) => Bits {
                value: cells.values[offset],
                known: cells.known.as_ref().map_or(0xFF, |known| known[offset]),
            },
        }
    }

    /// The values of the cells from `address` on, which must all lie in the array.
    pub fn copy(&self, mut address: u32, mut bytes: &mut [u8]) {
        while !bytes.is_empty() {
            let offset = address as usize % BLOCK;
            let (run, rest) = bytes.split_at_mut(bytes.len().min(BLOCK - offset));
            match &self.blocks[address as usize / BLOCK] {
                Block::Erased => run.fill(0xFF),
                Block::Stored(cells) => run.copy_from_slice(&cells.values[offset..][..run.len()]),
                Block::Noise { .. } | Block::Pattern { .. } => {
                    (address..).zip(&mut *run).for_each(|(at, byte)| *byte = self.read(at).value);
                }
            }
            (address, bytes) = (address + run.len() as u32, rest);
        }
    }

    /// Whether every bit of `range` is known. It must lie in the array.
    pub fn is_known(&self, mut range: Range<u32>) -> bool {
        let is_whole = |block: &Block| match block {
            Block::Erased | Block::Pattern { .. } => true,
            Block::Noise { known, .. } => *known,
            Block::Stored(cells) => cells.known.is_none(),
        };
        let blocks = range.start as usize / BLOCK..(range.end as usize).div_ceil(BLOCK);
        self.blocks[blocks].iter().all(is_whole) || range.all(|at| self.read(at).known == 0xFF)
    }

    /// The history of the ECC unit that holds `address`.
    #[inline]
    pub fn unit(&self, address: u32) -> Unit {
        let address = self.wrap(address) as usize;
        match &self.blocks[address / BLOCK] {
            Block::Erased => Unit::Erased,
            Block::Pattern { .. } => Unit::Coded,
            Block::Noise { known: true, .. } => Unit::Torn,
            Block::Noise { known: false, .. } => Unit::Unknown,
            Block::Stored(cells) => cells.units[address % BLOCK / ECC_UNIT as usize],
        }
    }

    /// Overrides what [`apply`](Self::apply) noted for the ECC unit that holds `address`.
    pub fn set_unit(&mut self, address: u32, unit: Unit) {
        let (cells, offset) = self.cells(address);
        cells.units[offset / ECC_UNIT as usize] = unit;
    }

    /// Whether any bit has been flipped beneath the ECC.
    #[inline]
    pub fn has_errors(&self) -> bool {
        !self.errors.0.is_empty()
    }

    /// What ECC finds in the unit that holds `address`.
    #[inline]
    pub fn check(&self, address: u32) -> Check {
        match self.unit(address) {
            Unit::Erased | Unit::Coded => self.errors.check(self.wrap(address)),
            Unit::Uncoded | Unit::Unknown => Check::Clean,
            Unit::Torn => Check::Uncorrectable,
        }
    }

    /// Gives the block that holds `address` storage, and returns it with the offset into it.
    fn cells(&mut self, address: u32) -> (&mut Cells, usize) {
        let address = self.wrap(address) as usize;
        let (index, offset) = (address / BLOCK, address % BLOCK);
        let start = (address - offset) as u32;
        let units = [self.unit(start); UNITS];
        let block = &mut Arc::make_mut(&mut self.blocks)[index];
        let (values, known) = match *block {
            Block::Stored(ref mut cells) => return (Arc::make_mut(cells), offset),
            Block::Erased => ([0xFF; BLOCK], true),
            Block::Noise { key, known } => {
                (std::array::from_fn(|i| noise(key, start + i as u32)), known)
            }
            Block::Pattern { key, byte } => {
                (std::array::from_fn(|i| byte(key, start + i as u32)), true)
            }
        };
        let known = (!known).then(|| Box::new([0; BLOCK]));
        *block = Block::Stored(Arc::new(Cells { values, units, known }));
        let Block::Stored(cells) = block else { unreachable!("stored just above") };
        (Arc::make_mut(cells), offset)
    }

    fn write(&mut self, address: u32, bits: Bits) {
        let (cells, offset) = self.cells(address);
        cells.values[offset] = bits.value;
        if bits.known != 0xFF || cells.known.is_some() {
            cells.known.get_or_insert_with(|| Box::new([0xFF; BLOCK]))[offset] = bits.known;
        }
    }

    /// Takes what a real chip answered as the content of a byte.
    pub fn learn(&mut self, address: u32, seen: u8) {
        if self.read(address) != Bits::known(seen) {
            self.write(address, Bits::known(seen));
        }
    }

    /// Stores bytes by the backdoor. A unit that holds anything but FFh counts as programmed.
    pub fn load(&mut self, address: u32, bytes: &[u8]) {
        let end = address + bytes.len() as u32;
        self.errors.clear(&(address..end));
        let (mut at, mut rest) = (address, bytes);
        while !rest.is_empty() {
            let (chunk, after) = rest.split_at(rest.len().min(BLOCK - at as usize % BLOCK));
            let stays_erased = matches!(self.blocks[self.wrap(at) as usize / BLOCK], Block::Erased)
                && chunk.iter().all(|&byte| byte == 0xFF);
            if !stays_erased {
                let (cells, offset) = self.cells(at);
                cells.load(offset, chunk);
            }
            (at, rest) = (at + chunk.len() as u32, after);
        }
    }

    /// Replaces all cells by the backdoor. Every unit counts as programmed.
    pub fn load_pattern(&mut self, key: u32, byte: fn(u32, u32) -> u8) {
        self.errors.clear(&(0..self.size));
        Arc::make_mut(&mut self.blocks).fill(Block::Pattern { key, byte });
    }

    /// Inverts a cell without the ECC's knowledge.
    pub fn flip(&mut self, address: u32, bit: u8) {
        let bits = self.read(address);
        self.write(address, Bits { value: bits.value ^ 1 << bit, ..bits });
        self.errors.flip(self.wrap(address), 1 << bit);
    }

    /// The first byte in which a program asks a 0 to become 1: address, stored and new value.
    ///
    /// FFh bytes are passed over, since drivers pad with them to leave cells alone.
    pub fn first_unerased(&self, change: &Change) -> Option<(u32, u8, u8)> {
        change.bytes().filter(|&(_, new)| new != 0xFF).find_map(|(address, new)| {
            let old = self.read(address);
            (new & !old.value & old.known != 0).then_some((address, old.value, new))
        })
    }

    /// Whether every byte of `range` is FFh, if that is known.
    pub fn is_blank(&self, range: Range<u32>) -> Option<bool> {
        let mut blank = Some(true);
        for bits in range.map(|address| self.read(address)) {
            if bits.conflicts(0xFF) != 0 {
                return Some(false);
            } else if bits.known != 0xFF {
                blank = None;
            }
        }
        blank
    }

    /// Completes a program or erase. A unit's first program codes it and a second spoils the code.
    pub fn apply(&mut self, change: &Change) {
        self.presume_nothing(change.span());
        if let Change::Erase(range) = change {
            return self.fill(range, Block::Erased);
        }
        for (address, data) in change.bytes() {
            let mut bits = self.read(address);
            bits.write(!data, 0);
            self.write(address, bits);
            self.errors.keep(self.wrap(address), data);
        }
        for address in change.units() {
            let unit = match self.unit(address) {
                Unit::Erased => Unit::Coded,
                Unit::Coded | Unit::Uncoded | Unit::Torn => Unit::Uncoded,
                Unit::Unknown => Unit::Unknown,
            };
            self.set_unit(address, unit);
        }
    }

    /// Leaves a program or erase unfinished.
    ///
    /// A program has cleared some of its bits, the more the further it had come. An erase first
    /// programs every cell, so it leaves garbage however far it had come.
    pub fn tear(&mut self, change: &Change, progress: Progress) {
        self.presume_nothing(change.span());
        if let Change::Erase(range) = change {
            let key = self.garbage.key();
            return self.fill(range, Block::Noise { key, known: true });
        }
        for (address, data) in change.bytes() {
            let mut bits = self.read(address);
            bits.write(!data & self.garbage.sparse_byte(progress.0.clamp(32, 224)), 0);
            self.write(address, bits);
        }
        change.units().into_iter().for_each(|address| self.set_unit(address, Unit::Torn));
    }

    /// A real chip may or may not have made this change: what it would alter becomes unknown.
    pub fn forget_change(&mut self, change: &Change) {
        self.presume_nothing(change.span());
        if let Change::Erase(range) = change {
            let key = self.garbage.key();
            return self.fill(range, Block::Noise { key, known: false });
        }
        for (address, data) in change.bytes() {
            let mut bits = self.read(address);
            bits.forget(!data & bits.value);
            self.write(address, bits);
        }
        change.units().into_iter().for_each(|address| self.set_unit(address, Unit::Unknown));
    }

    /// Notes a change that has just been forgotten only because protection may have refused it.
    pub fn presume(&mut self, change: &Change) {
        let unknown = || {
            let config = Config::default().with_start(Start::Unknown { protocol: None });
            Box::new(Self::new(self.name, self.size, &config))
        };
        self.presumed.get_or_insert_with(unknown).apply(change);
    }

    /// If `seen` cannot follow from the presumed write to this byte: whether that was an erase.
    /// Each byte tells so once.
    pub fn refutes_presumed(&mut self, address: u32, seen: u8) -> Option<bool> {
        let address = self.wrap(address);
        let expected = self.presumed.as_ref()?.read(address);
        (expected.conflicts(seen) != 0).then(|| {
            self.presume_nothing(address..address + 1);
            expected == Bits::known(0xFF)
        })
    }

    fn presume_nothing(&mut self, range: Range<u32>) {
        if let Some(presumed) = &mut self.presumed {
            presumed.forget(range);
        }
    }

    /// Makes the cells of `range` unknown.
    pub fn forget(&mut self, range: Range<u32>) {
        self.forget_change(&Change::Erase(range));
    }

    /// Makes every cell unknown.
    pub fn forget_all(&mut self) {
        self.forget(0..self.size);
    }

    /// Keeps only what `other` knows to be the same.
    pub fn intersect(&mut self, other: &Self) {
        match (&mut self.presumed, &other.presumed) {
            (Some(ours), Some(theirs)) => ours.intersect(theirs),
            (ours, _) => *ours = None,
        }
        if Arc::ptr_eq(&self.blocks, &other.blocks) {
            return;
        }
        for (index, theirs) in other.blocks.iter().enumerate() {
            match (&self.blocks[index], theirs) {
                (Block::Erased, Block::Erased) | (Block::Noise { known: false, .. }, _) => {}
                (Block::Stored(ours), Block::Stored(theirs)) if Arc::ptr_eq(ours, theirs) => {}
                (_, Block::Noise { known: false, .. }) => {
                    Arc::make_mut(&mut self.blocks)[index] = theirs.clone()
                }
                _ => {
                    for address in
                        (index * BLOCK) as u32..self.size.min(((index + 1) * BLOCK) as u32)
                    {
                        let mut bits = self.read(address);
                        bits.intersect(other.read(address));
                        self.write(address, bits);
                        if self.unit(address) != other.unit(address) {
                            self.set_unit(address, Unit::Unknown);
                        }
                    }
                }
            }
        }
    }

    /// Makes `range` like `pattern`, which is not a stored block.
    fn fill(&mut self, range: &Range<u32>, pattern: Block) {
        self.errors.clear(range);
        let (mut address, end) = (range.start, range.end.min(self.size));
        while address < end {
            if (address as usize).is_multiple_of(BLOCK) && (end - address) as usize >= BLOCK {
                Arc::make_mut(&mut self.blocks)[address as usize / BLOCK] = pattern.clone();
                address += BLOCK as u32;
                continue;
            }
            let (bits, unit) = match pattern {
                Block::Noise { key, known: true } => (Bits::known(noise(key, address)), Unit::Torn),
                Block::Noise { key, .. } => (Bits::unknown(noise(key, address)), Unit::Unknown),
                _ => (Bits::known(0xFF), Unit::Erased),
            };
            self.write(address, bits);
            self.set_unit(address, unit);
            address += 1;
        }
    }

    /// Adds two records. The first holds, for each 4 KiB block that is not erased, its
    /// little-endian address, its bytes and the state of its ECC units. The second holds the
    /// address and mask of each byte with flipped bits.
    pub fn save(&self, snapshot: &mut Snapshot) {
        let mut record = Vec::new();
        for (block, start) in self.blocks.iter().zip((0_u32..).step_by(BLOCK)) {
            if !matches!(block, Block::Erased) {
                let addresses = start..start + BLOCK as u32;
                record.extend(start.to_le_bytes());
                record.extend(addresses.clone().map(|address| self.read(address).value));
                record.extend(addresses.step_by(ECC_UNIT as usize).map(|at| self.unit(at) as u8));
            }
        }
        snapshot.put(self.name, record);
        let flips =
            self.errors.0.iter().flat_map(|(at, &mask)| at.to_le_bytes().into_iter().chain([mask]));
        snapshot.put(&self.flips_record(), flips.collect::<Vec<_>>());
    }

    /// Replaces all cells with those that [`save`](Self::save) stored.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<(), RestoreError> {
        Arc::make_mut(&mut self.blocks).fill(Block::Erased);
        self.errors.0.clear();
        for (address, entry) in self.entries(snapshot, self.name, BLOCK + UNITS)? {
            let damaged = || RestoreError::Damaged(self.name.to_owned());
            let mut units = [Unit::Erased; UNITS];
            for (unit, &number) in units.iter_mut().zip(&entry[BLOCK..]) {
                *unit = *Unit::ALL.get(usize::from(number)).ok_or_else(damaged)?;
            }
            if !(address as usize).is_multiple_of(BLOCK) {
                return Err(damaged());
            }
            let (cells, _) = self.cells(address);
            cells.values.copy_from_slice(&entry[..BLOCK]);
            cells.units = units;
        }
        for (address, entry) in self.entries(snapshot, &self.flips_record(), 1)? {
            self.errors.flip(address, entry[0]);
        }
        Ok(())
    }

    fn flips_record(&self) -> String {
        format!("{}.flips", self.name)
    }

    /// Splits a record into entries of an address inside the array and `length` more bytes.
    fn entries<'a>(
        &self,
        snapshot: &'a Snapshot,
        name: &str,
        length: usize,
    ) -> Result<Vec<(u32, &'a [u8])>, RestoreError> {
        let entry = |chunk: &'a [u8]| {
            let (address, rest) = chunk.split_first_chunk()?;
            let address = u32::from_le_bytes(*address);
            (address < self.size && rest.len() == length).then_some((address, rest))
        };
        let entries: Option<_> = snapshot.get(name)?.chunks(4 + length).map(entry).collect();
        entries.ok_or_else(|| RestoreError::Damaged(name.to_owned()))
    }
}

impl Cells {
    fn load(&mut self, offset: usize, bytes: &[u8]) {
        let (end, size) = (offset + bytes.len(), ECC_UNIT as usize);
        self.values[offset..end].copy_from_slice(bytes);
        if let Some(known) = &mut self.known {
            known[offset..end].fill(0xFF);
        }
        for index in offset / size..end.div_ceil(size) {
            let blank = self.values[index * size..][..size].iter().all(|&byte| byte == 0xFF);
            self.units[index] = if blank { Unit::Erased } else { Unit::Coded };
        }
    }
}
