//! FST's numbers and its three kinds of compression.

use std::io::Read;

use flate2::read::ZlibDecoder;

use crate::stop::Stop;

/// The most that the declarations, a table of times, or one signal's changes in a block may take.
pub(super) const LARGEST_PIECE: u64 = 256 << 20;

#[cold]
pub(super) fn damaged() -> Stop {
    "the FST file is damaged".into()
}

pub(super) fn admit(length: u64) -> Result<usize, Stop> {
    if length > LARGEST_PIECE {
        let most = LARGEST_PIECE >> 20;
        return Err(format!("the FST file is damaged, or a piece of it exceeds {most} MiB").into());
    }
    Ok(length as usize)
}

/// The bytes that are still to be read.
pub(super) struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    #[inline]
    pub fn take(&mut self, count: u64) -> Result<&'a [u8], Stop> {
        self.0.split_off(..usize::try_from(count).map_err(|_| damaged())?).ok_or_else(damaged)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8, Stop> {
        self.0.split_off_first().copied().ok_or_else(damaged)
    }

    pub fn u64(&mut self) -> Result<u64, Stop> {
        Ok(self.take(8)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// Seven bits a byte, lowest first.
    #[inline]
    pub fn varint(&mut self) -> Result<u64, Stop> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(damaged())
    }

    /// The same, in two's complement.
    pub fn signed_varint(&mut self) -> Result<i64, Stop> {
        let before = self.0.len();
        let number = self.varint()? as i64;
        let unused = 64_usize.saturating_sub(7 * (before - self.0.len()));
        Ok(number << unused >> unused)
    }

    /// Text up to a zero byte.
    pub fn string(&mut self) -> Result<&'a [u8], Stop> {
        let length = self.0.iter().position(|&byte| byte == 0).ok_or_else(damaged)?;
        Ok(&self.take(length as u64 + 1)?[..length])
    }
}

fn of_length(bytes: Vec<u8>, length: u64) -> Result<Vec<u8>, Stop> {
    if bytes.len() as u64 == length { Ok(bytes) } else { Err(damaged()) }
}

pub(super) fn stream(input: impl Read, length: u64) -> Result<Vec<u8>, Stop> {
    let mut bytes = Vec::new();
    input.take(admit(length)? as u64 + 1).read_to_end(&mut bytes).map_err(|_| damaged())?;
    of_length(bytes, length)
}

pub(super) fn zlib(packed: &[u8], length: u64) -> Result<Vec<u8>, Stop> {
    stream(ZlibDecoder::new(packed), length)
}

/// Data that compression would not have shortened is stored as it is.
pub(super) fn zlib_or_plain(packed: Vec<u8>, length: u64) -> Result<Vec<u8>, Stop> {
    if packed.len() as u64 == length { Ok(packed) } else { zlib(&packed, length) }
}

pub(super) fn lz4(packed: &[u8], length: u64) -> Result<Vec<u8>, Stop> {
    let bytes = lz4_flex::block::decompress(packed, admit(length)?);
    of_length(bytes.map_err(|_| damaged())?, length)
}

/// FastLZ, levels 1 and 2: runs of literal bytes, and copies of earlier output.
pub(super) fn fastlz(packed: &[u8], length: u64) -> Result<Vec<u8>, Stop> {
    const FARTHEST_NEAR_COPY: usize = 0x1FFF;
    let (most, mut input, mut output) = (admit(length)?, Bytes(packed), Vec::new());
    let first = input.byte()?;
    let (is_level_2, mut control) = (first >> 5 == 1, first & 0x1F);
    loop {
        let (kind, low) = (usize::from(control >> 5), usize::from(control & 0x1F));
        if kind == 0 {
            output.extend(input.take(low as u64 + 1)?);
        } else {
            let (mut count, mut is_longer) = (kind + 2, kind == 7);
            while is_longer {
                let more = input.byte()?;
                count += usize::from(more);
                is_longer = is_level_2 && more == 0xFF;
            }
            let mut distance = low << 8 | usize::from(input.byte()?);
            if is_level_2 && distance == FARTHEST_NEAR_COPY {
                distance += usize::from(input.byte()?) << 8 | usize::from(input.byte()?);
            }
            let from = output.len().checked_sub(distance + 1).ok_or_else(damaged)?;
            if output.len() + count > most {
                return Err(damaged());
            }
            // A copy may overlap its own output.
            (from..from + count).for_each(|index| output.push(output[index]));
        }
        match input.0.split_off_first() {
            Some(&next) => control = next,
            None => return of_length(output, length),
        }
    }
}
