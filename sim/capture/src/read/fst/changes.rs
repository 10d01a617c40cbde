//! One block of value changes.
//!
//! It holds, in this order: its span of time, the values at its start, each signal's changes
//! packed separately, an index to those, and the table of its times. The last two end with their
//! lengths, so they are found from the back.

use std::ops::Range;

use super::unpack::{self, Bytes, damaged};
use super::{Block, CHANGES_ALIASED_2, Fst, read_range};
use crate::lines::Lines;
use crate::stop::Stop;

/// The most bytes that a few numbers in a row can take.
const NUMBERS: u64 = 64;

/// What the index says of one signal.
#[derive(Clone, Copy)]
enum Entry {
    Unchanged,
    /// Its changes start at this offset, and end where those of the next such signal start.
    At(u64),
    /// Its changes are those of this handle.
    Like(usize),
}

/// Walks through one signal's changes.
struct Cursor<'a> {
    /// Its index among the signals that matter.
    signal: usize,
    width: u32,
    rest: Bytes<'a>,
    /// The next change's place in the table of times, or `u64::MAX` after the last.
    step: u64,
    /// The number that leads that change.
    lead: u64,
}

impl Cursor<'_> {
    #[inline]
    fn find_next(&mut self) -> Result<(), Stop> {
        if self.rest.0.is_empty() {
            self.step = u64::MAX;
            return Ok(());
        }
        self.lead = self.rest.varint()?;
        // Below the count of steps lie a flag and, for a single bit, the value.
        let shift = if self.width == 1 { 2 << (self.lead & 1) } else { 1 };
        self.step = self.step.saturating_add(self.lead >> shift).min(u64::MAX - 1);
        Ok(())
    }

    #[inline]
    fn apply(&mut self, lines: &mut Lines, digits: &mut Vec<u8>) -> Result<(), Stop> {
        let (is_two_state, width) = (self.lead & 1 == 0, self.width as usize);
        match (width, is_two_state) {
            (1, true) => lines.set(self.signal, &[b'0' + (self.lead >> 1 & 1) as u8]),
            (1, false) => lines.set(self.signal, &[b"xzhuwl-?"[self.lead as usize >> 1 & 7]]),
            (_, true) => {
                let packed = self.rest.take(width.div_ceil(8) as u64)?;
                digits.clear();
                digits.extend((0..width).map(|bit| b'0' + (packed[bit / 8] >> (7 - bit % 8) & 1)));
                lines.set(self.signal, digits);
            }
            (_, false) => lines.set(self.signal, self.rest.take(width as u64)?),
        }
        self.find_next()
    }
}

impl Fst {
    pub(super) fn play_block(
        &mut self,
        (kind, mut rest): Block,
        is_first: bool,
        lines: &mut Lines,
    ) -> Result<(), Stop> {
        let (start, end, frame_length, packed_length) = self.read_front(&mut rest, |head| {
            let (start, end, _memory) = (head.u64()?, head.u64()?, head.u64()?);
            let (length, packed_length, _signals) =
                (head.varint()?, head.varint()?, head.varint()?);
            Ok((start, end, length, packed_length))
        })?;
        let frame = rest.start..rest.start.saturating_add(packed_length).min(rest.end);
        rest.start = frame.end;
        if is_first {
            let frame = unpack::zlib_or_plain(read_range(&mut self.file, frame)?, frame_length)?;
            self.advance(start, lines)?;
            self.set_first_values(&frame, lines);
        }
        let (_signals, packing) =
            self.read_front(&mut rest, |head| Ok((head.varint()?, head.byte()?)))?;
        // Offsets count from the byte that names the packing.
        let origin = rest.start - 1;

        let tail = self.read_back(&mut rest, 24)?;
        let mut tail = Bytes(&tail);
        let (length, packed_length, steps) = (tail.u64()?, tail.u64()?, tail.u64()?);
        let times = unpack::zlib_or_plain(self.read_back(&mut rest, packed_length)?, length)?;
        let index_length = Bytes(&self.read_back(&mut rest, 8)?).u64()?;
        let index = self.read_back(&mut rest, index_length)?;
        let index = read_index(kind, Bytes(&index), self.lengths.len())?;

        let mut changes = Vec::new();
        for &handle in lines.codes() {
            changes.push(match locate(&index, handle as usize, rest.end - origin)? {
                Some(range) => {
                    let range = origin + range.start..origin + range.end;
                    unpack_changes(&read_range(&mut self.file, range)?, packing)?
                }
                None => Vec::new(),
            });
        }
        self.merge(&changes, Bytes(&times), steps, lines)?;
        self.advance(end, lines)
    }

    /// Reads a few numbers off the front of `rest`.
    fn read_front<T>(
        &mut self,
        rest: &mut Range<u64>,
        parse: impl FnOnce(&mut Bytes) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let head = read_range(&mut self.file, rest.start..rest.end.min(rest.start + NUMBERS))?;
        let mut unread = Bytes(&head);
        let numbers = parse(&mut unread)?;
        rest.start += (head.len() - unread.0.len()) as u64;
        Ok(numbers)
    }

    /// Reads `length` bytes off the back of `rest`.
    fn read_back(&mut self, rest: &mut Range<u64>, length: u64) -> Result<Vec<u8>, Stop> {
        if length > rest.end - rest.start {
            return Err(damaged());
        }
        rest.end -= length;
        read_range(&mut self.file, rest.end..rest.end + length)
    }

    fn set_first_values(&self, frame: &[u8], lines: &mut Lines) {
        for signal in 0..lines.codes().len() {
            let handle = lines.codes()[signal] as usize;
            let start: usize = self.lengths[..handle].iter().map(|&length| length as usize).sum();
            if let Some(digits) = frame.get(start..start + self.lengths[handle] as usize) {
                lines.set(signal, digits);
            }
        }
    }

    /// Gives all signals' changes to `lines` in order of time.
    fn merge(
        &mut self,
        changes: &[Vec<u8>],
        mut times: Bytes,
        steps: u64,
        lines: &mut Lines,
    ) -> Result<(), Stop> {
        let mut cursors = Vec::new();
        for (signal, (bytes, &handle)) in changes.iter().zip(lines.codes()).enumerate() {
            let width = self.lengths[handle as usize];
            let mut cursor = Cursor { signal, width, rest: Bytes(bytes), step: 0, lead: 0 };
            cursor.find_next()?;
            cursors.push(cursor);
        }
        let (mut ticks, mut steps_read, mut digits) = (0_u64, 0, Vec::new());
        while let Some(step) = cursors.iter().map(|cursor| cursor.step).min()
            && step != u64::MAX
        {
            if step >= steps {
                return Err(damaged());
            }
            while steps_read <= step {
                ticks = ticks.saturating_add(times.varint()?);
                steps_read += 1;
            }
            self.advance(ticks, lines)?;
            for cursor in cursors.iter_mut().filter(|cursor| cursor.step == step) {
                cursor.apply(lines, &mut digits)?;
            }
        }
        Ok(())
    }
}

/// Decodes the index of a block of this `kind`, in a file with this many `signals`.
fn read_index(kind: u8, mut input: Bytes, signals: usize) -> Result<Vec<Entry>, Stop> {
    let (mut index, mut offset, mut alias) = (Vec::new(), 0_u64, 0);
    while let Some(first) = input.0.first() {
        let mut at = |distance| {
            offset = offset.saturating_add(distance);
            (Entry::At(offset), 1)
        };
        let (entry, count) = if kind == CHANGES_ALIASED_2 && first & 1 == 1 {
            match input.signed_varint()? >> 1 {
                distance @ 1.. => at(distance as u64),
                // Zero repeats the last alias.
                0 => (Entry::Like(alias), 1),
                handle => {
                    alias = !handle as usize;
                    (Entry::Like(alias), 1)
                }
            }
        } else {
            match input.varint()? {
                0 => (Entry::Like(input.varint()?.wrapping_sub(1) as usize), 1),
                number if number & 1 == 1 => at(number >> 1),
                number => (Entry::Unchanged, number >> 1),
            }
        };
        if count > (signals - index.len()) as u64 {
            return Err(damaged());
        }
        index.resize(index.len() + count as usize, entry);
    }
    Ok(index)
}

/// The offsets of a signal's changes, if it has any. Those of the last signal reach to `end`.
fn locate(index: &[Entry], handle: usize, end: u64) -> Result<Option<Range<u64>>, Stop> {
    let handle = if let Some(&Entry::Like(other)) = index.get(handle) { other } else { handle };
    let start = match index.get(handle) {
        None | Some(Entry::Unchanged) => return Ok(None),
        Some(Entry::Like(_)) => return Err(damaged()),
        Some(&Entry::At(start)) => start,
    };
    let offset = |entry: &Entry| if let Entry::At(offset) = *entry { Some(offset) } else { None };
    let next = index[handle + 1..].iter().find_map(offset).unwrap_or(end);
    if start <= next && next <= end { Ok(Some(start..next)) } else { Err(damaged()) }
}

fn unpack_changes(packed: &[u8], packing: u8) -> Result<Vec<u8>, Stop> {
    let mut packed = Bytes(packed);
    match (packed.varint()?, packing) {
        (0, _) => Ok(packed.0.to_vec()),
        (length, b'4') => unpack::lz4(packed.0, length),
        (length, b'F') => unpack::fastlz(packed.0, length),
        (length, _) => unpack::zlib(packed.0, length),
    }
}
