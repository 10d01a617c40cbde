//! Intel HEX and Motorola S-records: one checksummed record a line.

use super::canvas::Canvas;
use super::{ImageFormat, Refusal};
use crate::hex::append_hex;
use crate::quote;

/// Each line that holds more than a comment, with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut in_block = false;
    (1..).zip(text.lines()).filter_map(move |(number, mut line)| {
        if in_block || line.trim_start().starts_with("/*") {
            let after = line.split_once("*/").map(|(_, after)| after);
            in_block = after.is_none();
            line = after?;
        }
        let end = line.find(['#', ';']).unwrap_or(line.len());
        let line = line[..line[..end].find("//").unwrap_or(end)].trim();
        (!line.is_empty()).then_some((number, line))
    })
}

/// The format that the first line announces, if it is one of these two.
pub(super) fn format(text: &str) -> Option<ImageFormat> {
    match lines(text).next()?.1.as_bytes() {
        [b':', ..] => Some(ImageFormat::IntelHex),
        [b'S' | b's', b'0'..=b'9', ..] => Some(ImageFormat::SRecords),
        _ => None,
    }
}

/// Whether the first line has the shape of a record, whatever its checksum.
pub(super) fn starts_with_record(text: &str) -> bool {
    let is_record =
        |line: &str| line.len() >= 10 && line.bytes().skip(1).all(|byte| byte.is_ascii_hexdigit());
    format(text).is_some() && lines(text).next().is_some_and(|(_, line)| is_record(line))
}

/// Decodes a record that starts with a count, has `uncounted` more bytes than that, and adds up
/// to `sum`. Returns what lies between count and checksum.
fn payload<'a>(
    digits: &str,
    uncounted: usize,
    sum: u8,
    bytes: &'a mut Vec<u8>,
) -> Result<&'a [u8], String> {
    bytes.clear();
    append_hex(digits, bytes).map_err(|reason| format!("the record is damaged: {reason}"))?;
    let [count, payload @ .., checksum] = bytes.as_slice() else {
        return Err("the record is cut short".to_owned());
    };
    let (length, promised) = (bytes.len(), usize::from(*count) + uncounted);
    if length != promised {
        return Err(format!("the record has {length} bytes, but its count calls for {promised}"));
    }
    let right = payload.iter().fold(sum.wrapping_sub(*count), |rest, &b| rest.wrapping_sub(b));
    if *checksum != right {
        return Err(format!(
            "the checksum is {checksum:02X}h, but the record's bytes call for {right:02X}h"
        ));
    }
    Ok(payload)
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub(super) fn read_intel(text: &str, canvas: &mut Canvas) -> Result<(), Refusal> {
    let (mut base, mut segmented, mut ended) = (0, false, false);
    let (mut buffer, mut last) = (Vec::new(), None);
    let mut read = |line: &str| {
        let digits = line.strip_prefix(':').ok_or_else(|| {
            format!("{} is not an Intel HEX record, which starts with a colon", quote(line))
        })?;
        let (head, data) = payload(digits, 5, 0, &mut buffer)?.split_at(3);
        let (offset, kind) = (big_endian(&head[..2]), head[2]);
        ended = kind == 1;
        match (kind, data.len()) {
            // Within a segment, the offset wraps.
            (0, length) if segmented => {
                let (low, wrapped) = data.split_at(length.min(0x1_0000 - offset as usize));
                canvas.put(base + offset, low)?;
                canvas.put(base, wrapped)?;
            }
            (0, _) => canvas.put(base + offset, data)?,
            // Another file may follow, joined on with `cat`.
            (1, 0) => (base, segmented) = (0, false),
            (2, 2) => (base, segmented) = (big_endian(data) << 4, true),
            (4, 2) => (base, segmented) = (big_endian(data) << 16, false),
            // Entry points.
            (3 | 5, 4) => {}
            (1..=5, length) => {
                return Err(format!("a record of type {kind:02X} cannot hold {length} byte(s)"));
            }
            _ => return Err(format!("Intel HEX has no record type {kind:02X}")),
        }
        Ok(())
    };
    for (number, line) in lines(text) {
        last = Some(number);
        read(line).map_err(|reason| (last, reason))?;
    }
    if !ended {
        return Err((
            last,
            "the file is cut short: no end record (:00000001FF) follows".to_owned(),
        ));
    }
    Ok(())
}

pub(super) fn read_motorola(text: &str, canvas: &mut Canvas) -> Result<(), Refusal> {
    let (mut buffer, mut records) = (Vec::new(), 0);
    let mut read = |line: &str| {
        let (kind, address_length) = match line.as_bytes() {
            [b'S' | b's', kind @ (b'0' | b'1' | b'5' | b'9'), ..] => (kind - b'0', 2),
            [b'S' | b's', kind @ (b'2' | b'6' | b'8'), ..] => (kind - b'0', 3),
            [b'S' | b's', kind @ (b'3' | b'7'), ..] => (kind - b'0', 4),
            _ => return Err(format!("{} is not an S-record", quote(line))),
        };
        let (address, data) = payload(&line[2..], 1, 0xFF, &mut buffer)?
            .split_at_checked(address_length)
            .ok_or("the record is too short for its address")?;
        let address = big_endian(address);
        match kind {
            1..=3 => {
                records += 1;
                canvas.put(address, data)?;
            }
            5 | 6 if address != records % (1 << (8 * address_length)) => {
                return Err(format!("{address} data records are counted, but {records} came"));
            }
            5 | 6 => {}
            // A header or an entry point: another file may begin here.
            _ => records = 0,
        }
        Ok(())
    };
    lines(text).try_for_each(|(number, line)| read(line).map_err(|reason| (Some(number), reason)))
}
