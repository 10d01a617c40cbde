//! The keys of a TOML file, and the kinds of value that they take.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use xspi_flash::{Frequency, Time};

use crate::hex::{append_hex, without_radix};
use crate::preset::parse_value;
use crate::quantity::parse_size;
use crate::{FileError, parse_frequency, parse_time, quote, read_text};

const LARGEST_FILE: u64 = 1 << 20;

/// What is wrong, and the offset into the text where it is.
pub type Refusal = (Option<usize>, String);

pub fn text_of(path: &Path) -> Result<String, FileError> {
    // Text pasted from a datasheet or a web page has no-break spaces, which TOML does not allow.
    Ok(read_text(path, LARGEST_FILE)?.replace('\u{A0}', " "))
}

pub fn parse(text: &str) -> Result<DeTable<'_>, Refusal> {
    DeTable::parse(text).map(Spanned::into_inner).map_err(|error| {
        (error.span().map(|span| span.start), format!("this is not TOML: {}", error.message()))
    })
}

/// The error of the file at `path`, which holds `text`.
pub fn locate((offset, reason): Refusal, path: &Path, text: &str) -> FileError {
    let error = FileError::new(path, reason);
    match offset {
        Some(offset) => error.at_offset(text, offset),
        None => error,
    }
}

/// One key with its value.
pub struct Entry<'a> {
    /// With the keys of enclosing tables, below `times` or `clock_limits`.
    pub key: String,
    pub offset: usize,
    pub value: &'a DeValue<'a>,
}

impl<'a> Entry<'a> {
    pub fn all(table: &'a DeTable<'a>, prefix: &str) -> Vec<Self> {
        let entry = |(key, value): (&Spanned<_>, &'a Spanned<_>)| Self {
            key: format!("{prefix}{}", key.get_ref()),
            offset: key.span().start,
            value: value.get_ref(),
        };
        let mut entries: Vec<_> = table.iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.offset);
        entries
    }

    /// The key as it is matched: in lower case, with `_` for `-`.
    pub fn name(&self) -> String {
        self.key.to_lowercase().replace('-', "_")
    }

    pub fn refuse(&self, reason: impl std::fmt::Display) -> Refusal {
        (Some(self.offset), format!("{}: {reason}", self.key.escape_debug()))
    }

    pub fn text(&self, example: &str) -> Result<&'a str, Refusal> {
        let text = self.value.as_str().map(str::trim);
        text.ok_or_else(|| self.refuse(format!("expected text in quotes, such as \"{example}\"")))
    }

    /// The values of a table, with those of `tPP = { typ = ... }` named `tPP.typ`.
    pub fn figures(&self) -> Result<Vec<Self>, Refusal> {
        let table = self.value.as_table().ok_or_else(|| self.refuse("expected a table"))?;
        let flatten = |entry: Self| match entry.value.as_table() {
            Some(inner) if !inner.is_empty() => Self::all(inner, &format!("{}.", entry.key)),
            _ => vec![entry],
        };
        Ok(Self::all(table, "").into_iter().flat_map(flatten).collect())
    }

    pub fn time(&self) -> Result<Time, Refusal> {
        parse_time(self.text("7.5 ns")?).map_err(|reason| self.refuse(reason))
    }

    pub fn frequency(&self) -> Result<Frequency, Refusal> {
        parse_frequency(self.text("133 MHz")?).map_err(|reason| self.refuse(reason))
    }

    pub fn flag(&self) -> Result<bool, Refusal> {
        self.value.as_bool().ok_or_else(|| self.refuse("expected true or false, without quotes"))
    }

    pub fn count(&self) -> Result<u8, Refusal> {
        let count = integer(self.value).and_then(|count| u8::try_from(count).ok());
        count.ok_or_else(|| self.refuse("expected a number from 0 to 255, without quotes"))
    }

    pub fn size(&self) -> Result<u32, Refusal> {
        let size = match integer(self.value) {
            Some(bytes) => bytes,
            None => parse_size(self.text("16 MiB")?).map_err(|reason| self.refuse(reason))?,
        };
        u32::try_from(size).map_err(|_| self.refuse(format!("no part has {size} bytes")))
    }

    /// The value of a register field: a number, or text as `--set` takes it.
    pub fn field_value(&self) -> Result<u32, Refusal> {
        if let Some(text) = self.value.as_str() {
            return parse_value(text).map_err(|reason| self.refuse(reason));
        }
        let number = integer(self.value).or(self.value.as_bool().map(u64::from));
        let number = number.and_then(|number| u32::try_from(number).ok());
        number.ok_or_else(|| self.refuse("expected a number such as 1, 0x3C or 0b10"))
    }

    /// Requires that a file's version is the one that this release reads.
    pub fn check_format(&self, format: u64) -> Result<(), Refusal> {
        Err(self.refuse(match integer(self.value) {
            Some(given) if given == format => return Ok(()),
            Some(other) => format!("the file has format {other}, and this release reads {format}"),
            None => format!("expected a number without quotes, such as {format}"),
        }))
    }

    /// A list of numbers, or hexadecimal text.
    pub fn bytes(&self) -> Result<Vec<u8>, Refusal> {
        if let Some(items) = self.value.as_array() {
            let byte = |item: &Spanned<DeValue>| {
                let byte = integer(item.get_ref()).and_then(|number| u8::try_from(number).ok());
                let refusal = || self.refuse("each item must be a number from 0 to 0xFF").1;
                byte.ok_or_else(|| (Some(item.span().start), refusal()))
            };
            return items.iter().map(byte).collect();
        }
        let lines = self.text("C2 20 18")?.lines().filter_map(|line| line.split('#').next());
        let words = lines.flat_map(|line| line.split(|c: char| c.is_whitespace() || c == ','));
        let mut bytes = Vec::new();
        for word in words {
            let digits = without_radix(word).trim_end_matches(['h', 'H']);
            append_hex(digits, &mut bytes).map_err(|_| {
                self.refuse(format!("{} is not pairs of hexadecimal digits", quote(word)))
            })?;
        }
        Ok(bytes)
    }
}

pub fn integer(value: &DeValue) -> Option<u64> {
    let integer = value.as_integer()?;
    u64::from_str_radix(integer.as_str(), integer.radix()).ok()
}
