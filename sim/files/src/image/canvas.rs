//! Gathers the pieces of an image, which may come in any order.

use std::collections::BTreeMap;

use xspi_flash::{Address, Part};

use super::{Image, ImageFormat, Segment};
use crate::quantity::size_name;

pub(super) struct Canvas<'a> {
    part: &'a Part,
    format: ImageFormat,
    /// What to add to an address in the file.
    shift: i128,
    /// Runs of bytes by their address in the array. They may touch, but do not overlap.
    runs: BTreeMap<u32, Vec<u8>>,
}

impl<'a> Canvas<'a> {
    /// `address` is as in [`ImageSource`](super::ImageSource).
    pub fn new(part: &'a Part, address: Option<u64>, format: ImageFormat) -> Self {
        let address = i128::from(address.unwrap_or(0));
        let is_base = match format {
            ImageFormat::Raw => false,
            ImageFormat::Elf => true,
            _ => address >= part.size().into(),
        };
        let shift = if is_base { -address } else { address };
        Self { part, format, shift, runs: BTreeMap::new() }
    }

    /// Where in the array `length` bytes go that the file puts at `address`.
    pub fn locate(&self, address: u64, length: u64) -> Result<u32, String> {
        let (start, size) = (i128::from(address) + self.shift, self.part.size());
        if start >= 0 && start + i128::from(length) <= size.into() {
            return Ok(start as u32);
        }
        let (name, end) = (self.part.name(), Address(size - 1));
        let array = format!("{name}, whose {} end at {end}", size_name(size.into()));
        let (given, place) = (hex(address.into()), hex(start));
        Err(if start < 0 {
            format!("address {given} lies below the base address {}", hex(-self.shift))
        } else if self.format != ImageFormat::Raw && self.runs.is_empty() && address >= size.into()
        {
            let base = address - address % u64::from(size);
            format!(
                "address {given} lies outside {array}; give the address at which the processor \
                 sees the flash after the file name, as in @{base:X}"
            )
        } else if self.shift == 0 || self.format == ImageFormat::Raw {
            format!("{length} byte(s) at {place} do not fit in {array}")
        } else {
            format!("{length} byte(s) at {given}, moved to {place}, do not fit in {array}")
        })
    }

    /// Adds bytes. They may repeat earlier ones, but only `$readmemh` text may change them.
    pub fn put(&mut self, address: u64, mut bytes: &[u8]) -> Result<(), String> {
        if bytes.is_empty() {
            return Ok(());
        }
        let mut at = self.locate(address, bytes.len() as u64)?;
        while !bytes.is_empty() {
            let next = self.runs.range(at + 1..).next().map(|(start, _)| (start - at) as usize);
            let mut count = bytes.len().min(next.unwrap_or(usize::MAX));
            let before = self.runs.range_mut(..=at).next_back();
            match before.map(|(start, run)| ((at - start) as usize, run)) {
                Some((offset, run)) if offset < run.len() => {
                    count = count.min(run.len() - offset);
                    let (old, new) = (&mut run[offset..offset + count], &bytes[..count]);
                    if self.format != ImageFormat::ReadMemH
                        && let Some(index) = (0..count).find(|&index| old[index] != new[index])
                    {
                        let place = hex(i128::from(at) + index as i128 - self.shift);
                        let (old, new) = (old[index], new[index]);
                        return Err(format!(
                            "address {place} is given twice, as {old:02X}h and as {new:02X}h"
                        ));
                    }
                    old.copy_from_slice(new);
                }
                Some((offset, run)) if offset == run.len() => run.extend(&bytes[..count]),
                _ => drop(self.runs.insert(at, bytes[..count].to_vec())),
            }
            (at, bytes) = (at + count as u32, &bytes[count..]);
        }
        Ok(())
    }

    pub fn finish(self) -> Image {
        let mut segments: Vec<Segment> = Vec::new();
        for (address, bytes) in self.runs {
            match segments.last_mut() {
                Some(last) if last.address + last.bytes.len() as u32 == address => {
                    last.bytes.extend(bytes);
                }
                _ => segments.push(Segment { address, bytes }),
            }
        }
        Image { segments }
    }
}

fn hex(address: i128) -> String {
    u32::try_from(address).map_or_else(|_| format!("{address:#X}"), |at| Address(at).to_string())
}
