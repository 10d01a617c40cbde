//! The declarations of an FST file.

use super::unpack::{Bytes, damaged};
use crate::signals::Signals;
use crate::stop::Stop;

const BEGIN_ATTRIBUTE: u8 = 252;
const END_ATTRIBUTE: u8 = 253;
const SCOPE: u8 = 254;
const UPSCOPE: u8 = 255;

// Any lower tag is a variable's type.
const EVENT: u8 = 0;
const PARAMETER: u8 = 2;
const REALS: [u8; 4] = [3, 4, 20, 29];
const PORT: u8 = 18;
const STRING: u8 = 21;
const LAST_TYPE: u8 = 29;

/// The attributes whose name is a number: the two kinds of source location.
const NUMBERED_ATTRIBUTES: [[u8; 2]; 2] = [[0, 4], [0, 5]];

/// The signals, whose codes are their handles, and the bytes that each handle's value takes.
pub(super) fn read(declarations: &[u8]) -> Result<(Signals, Vec<u32>), Stop> {
    let (mut input, mut signals, mut lengths) = (Bytes(declarations), Signals::new(), Vec::new());
    while let Some(&tag) = input.0.split_off_first() {
        match tag {
            SCOPE => {
                let (_kind, name, _module) = (input.byte()?, input.string()?, input.string()?);
                signals.enter(&String::from_utf8_lossy(name))?;
            }
            UPSCOPE => signals.leave(),
            BEGIN_ATTRIBUTE => {
                if NUMBERED_ATTRIBUTES.contains(&[input.byte()?, input.byte()?]) {
                    input.varint()?;
                }
                let (_name, _argument) = (input.string()?, input.varint()?);
            }
            END_ATTRIBUTE => {}
            ..=LAST_TYPE => {
                let (_direction, name) = (input.byte()?, input.string()?);
                let width = u32::try_from(input.varint()?).map_err(|_| damaged())?;
                let is_real = REALS.contains(&tag);
                let handle = input.varint()?.checked_sub(1).unwrap_or_else(|| {
                    lengths.push(match tag {
                        STRING => 0,
                        _ if is_real => 8,
                        _ => width,
                    });
                    lengths.len() as u64 - 1
                });
                let length = *lengths.get(handle as usize).ok_or_else(damaged)?;
                if !is_real && ![EVENT, PARAMETER, PORT, STRING].contains(&tag) && length > 0 {
                    signals.add(&String::from_utf8_lossy(name), length, handle)?;
                }
            }
            _ => return Err(damaged()),
        }
    }
    Ok((signals, lengths))
}
