//! Turns a file into text, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::FileError;

/// How many bytes a text file spends on an ASCII character, and in which order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8, or a code page that agrees with ASCII.
    Bytes,
    /// UTF-16, low byte first.
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
    /// UTF-32, low byte first.
    Utf32Le,
    /// UTF-32, high byte first.
    Utf32Be,
}

impl Encoding {
    /// The encoding of a file that starts with these bytes, and the length of its byte-order mark.
    ///
    /// Without a mark, the zero bytes in the first two characters tell.
    pub fn detect(start: &[u8]) -> (Self, usize) {
        match start {
            [0xFF, 0xFE, 0, 0, ..] => (Self::Utf32Le, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Self::Utf32Be, 4),
            [0xFF, 0xFE, ..] => (Self::Utf16Le, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16Be, 2),
            [0xEF, 0xBB, 0xBF, ..] => (Self::Bytes, 3),
            [1..=0x7F, 0, 0, 0, ..] => (Self::Utf32Le, 0),
            [0, 0, 0, 1..=0x7F, ..] => (Self::Utf32Be, 0),
            [1..=0x7F, 0, _, 0, ..] => (Self::Utf16Le, 0),
            [0, 1..=0x7F, 0, _, ..] => (Self::Utf16Be, 0),
            _ => (Self::Bytes, 0),
        }
    }
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and anything else as
/// Windows-1252. Lines come out ending in `\n`, and a DOS end-of-file mark is dropped.
///
/// Returns `None` for binary data.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::detect(bytes);
    let bytes = &bytes[mark..];
    let mut text = match encoding {
        Encoding::Bytes => match str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
        },
        Encoding::Utf16Le => UTF_16LE.decode_without_bom_handling(bytes).0.into_owned(),
        Encoding::Utf16Be => UTF_16BE.decode_without_bom_handling(bytes).0.into_owned(),
        Encoding::Utf32Le => decode_utf32(bytes, u32::from_le_bytes)?,
        Encoding::Utf32Be => decode_utf32(bytes, u32::from_be_bytes)?,
    };
    if text.contains('\0') {
        return None;
    }
    if text.contains('\r') {
        // A CRLF file that went through a text-mode copy has two returns a line.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // Files joined with `cat` have marks in the middle.
    if text.contains('\u{FEFF}') {
        text = text.replace('\u{FEFF}', "");
    }
    if let Some(before) = text.trim_end().strip_suffix('\x1A') {
        text.truncate(before.trim_end_matches('\x1A').len());
    }
    Some(text)
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    bytes.chunks(4).map(|bytes| char::from_u32(unit(bytes.try_into().ok()?))).collect()
}

/// Reads a file of at most `limit` bytes, and decodes it as [`decode_text`] does.
pub fn read_text(path: &Path, limit: u64) -> Result<String, FileError> {
    decode_text(&read_bytes(path, limit)?)
        .ok_or_else(|| FileError::new(path, "this is binary data, where text is expected"))
}

/// Reads a whole file or pipe. A regular file over the limit is refused unread.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let unreadable = |error| FileError::new(path, format!("cannot read it: {error}"));
    let file = File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if length <= limit {
        bytes.reserve_exact(length as usize);
        file.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if length.max(bytes.len() as u64) > limit {
        let limit = crate::quantity::size_name(limit);
        return Err(FileError::new(path, format!("the file is larger than the limit of {limit}")));
    }
    Ok(bytes)
}
