//! Numbers with units, as people type them.

use xspi_flash::{Frequency, Time};

use crate::{ParseError, quote};

/// Reads a time such as `2us` or `1.5 ms`, in any letter case.
pub fn parse_time(text: &str) -> Result<Time, ParseError> {
    let scale = |unit: &str| match &*unit.to_lowercase() {
        "ps" => Some(1),
        "ns" => Some(1_000),
        // The micro sign and the Greek letter.
        "us" | "\u{B5}s" | "\u{3BC}s" => Some(1_000_000),
        "ms" => Some(1_000_000_000),
        "s" => Some(1_000_000_000_000),
        _ => None,
    };
    scaled(text, "ps, ns, us, ms or s", "picoseconds", scale).map(Time::ps)
}

/// Reads a frequency above zero such as `50MHz` or `133.33 MHz`, in any letter case.
pub fn parse_frequency(text: &str) -> Result<Frequency, ParseError> {
    let scale = |unit: &str| match &*unit.to_lowercase() {
        "hz" => Some(1),
        "khz" => Some(1_000),
        "mhz" => Some(1_000_000),
        "ghz" => Some(1_000_000_000),
        _ => None,
    };
    match scaled(text, "Hz, kHz, MHz or GHz", "hertz", scale)? {
        0 => Err(ParseError::new("a frequency must be above zero")),
        hertz => Ok(Frequency::hz(hertz)),
    }
}

/// Reads a size such as `16 MiB` or `128 Mb`, and gives it in bytes. As in datasheets, every
/// prefix is a power of two.
pub(crate) fn parse_size(text: &str) -> Result<u64, ParseError> {
    let bits = |unit: &str| {
        let lower = unit.to_ascii_lowercase();
        let (prefix, rest) = match lower.split_at_checked(1)? {
            ("k", rest) => (1 << 10, rest),
            ("m", rest) => (1 << 20, rest),
            ("g", rest) => (1 << 30, rest),
            _ => (1, &*lower),
        };
        match rest {
            "bit" | "bits" | "ibit" => Some(prefix),
            "ib" | "byte" | "bytes" => Some(8 * prefix),
            "b" if unit.ends_with('B') => Some(8 * prefix),
            // In "mb", letter case tells nothing.
            "b" if unit != lower => Some(prefix),
            _ => None,
        }
    };
    let bits = scaled(text, "bytes, KiB, MiB, Kbit, Mbit or Gbit", "bits", bits)?;
    if !bits.is_multiple_of(8) {
        return Err(ParseError::new(format!("{} is not a whole number of bytes", quote(text))));
    }
    Ok(bits / 8)
}

/// A size in the largest unit that it fills exactly.
pub(crate) fn size_name(bytes: u64) -> String {
    let fills = |(shift, _): &(u32, _)| bytes > 0 && bytes.trailing_zeros() >= *shift;
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    let (shift, unit) = units.into_iter().find(fills).unwrap_or((0, "bytes"));
    format!("{} {unit}", bytes >> shift)
}

/// Multiplies a decimal number by its unit, exactly.
fn scaled(
    text: &str,
    units: &str,
    smallest: &str,
    scale: impl Fn(&str) -> Option<u64>,
) -> Result<u64, ParseError> {
    let text = text.trim();
    let refuse = |reason: &str| ParseError::new(format!("{} {reason}", quote(text)));
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim_end().replace('_', "");
    let (whole, fraction) = number.split_once('.').unwrap_or((&number, ""));
    if number.contains(',') {
        return Err(refuse("has a comma; write decimals with a point, and no separators"));
    }
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(refuse(&format!("is not a number followed by {units}")));
    }
    let scale = scale(unit).ok_or_else(|| refuse(&format!("needs a unit: {units}")))?;
    let too_large = || refuse("is too large");
    let product = digits.parse::<u128>().ok().and_then(|count| count.checked_mul(scale.into()));
    let divisor = u32::try_from(fraction.len()).ok().and_then(|power| 10_u128.checked_pow(power));
    let (product, divisor) = product.zip(divisor).ok_or_else(too_large)?;
    if !product.is_multiple_of(divisor) {
        return Err(refuse(&format!("is not a whole number of {smallest}")));
    }
    u64::try_from(product / divisor).map_err(|_| too_large())
}
