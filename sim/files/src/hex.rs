//! Hexadecimal digits.

use crate::quote;

/// A number without its `0x`, if it has one.
pub(crate) fn without_radix(number: &str) -> &str {
    number.strip_prefix("0x").or_else(|| number.strip_prefix("0X")).unwrap_or(number)
}

/// Appends the bytes that pairs of hexadecimal digits spell.
pub(crate) fn append_hex(digits: &str, bytes: &mut Vec<u8>) -> Result<(), String> {
    let mut high = None;
    for character in digits.chars() {
        let Some(digit) = character.to_digit(16) else {
            return Err(format!("{} is not a hexadecimal digit", quote(&character.to_string())));
        };
        match high.take() {
            Some(high) => bytes.push(high << 4 | digit as u8),
            None => high = Some(digit as u8),
        }
    }
    high.map_or(Ok(()), |_| Err("it has an odd number of digits".to_owned()))
}
