//! Compares what a controller read with what a flash holds.

use std::fmt::Write;

use xspi_flash::{Address, Rule, Transfer, Violation};

use crate::{Dut, Sim};

/// The furthest, in bytes, that misplaced data is looked for: 32 clocks of octal DDR.
const REACH: usize = 64;
/// Fewer bits than this match by chance too often.
const CONVINCING_BITS: usize = 24;
const SHOWN_BYTES: usize = 8;

impl<D: Dut> Sim<D> {
    /// Fails with `data-mismatch` unless the flash on chip select `device` holds `data` at this
    /// byte address. Where the data is the flash's but shifted, as a wrong dummy count makes it,
    /// the message says by how much; where the flash took the address with another length, it leads
    /// with that. Panics if there is no such flash.
    pub fn check_read(
        &mut self,
        device: usize,
        address: u32,
        data: &[u8],
    ) -> Result<(), Violation> {
        let now = self.flash_time();
        let flash = self.device_mut(device);
        let after = (flash.part().size().saturating_sub(address) as usize).min(data.len() + REACH);
        let mut held = vec![0; after.max(data.len())];
        let message = match flash.peek(now, address, &mut held) {
            Ok(()) if held.starts_with(data) => return Ok(()),
            Ok(()) => {
                let cause =
                    flash.latest_transfer().and_then(|it| other_address_length(address, it));
                let cause = cause.map_or(String::new(), |cause| cause + "\nas a result: ");
                cause + &describe(address, data, &held)
            }
            Err(outside) => outside.to_string(),
        };
        let violation = Violation::new(self.now(), Rule::DataMismatch, message);
        self.show_violation(&violation);
        Err(violation)
    }
}

/// Says so if `transfer` would have read `address`, had its own address been a byte shorter or
/// longer. On lines that are driven throughout, only the bench can tell.
pub fn other_address_length(address: u32, transfer: &Transfer) -> Option<String> {
    let taken = transfer.address.filter(|_| transfer.opcode.is_some())?;
    let bytes = transfer.clocks * u64::from(transfer.widths[2].bits_per_clock()) / 8;
    let reaches = |start: u32| u64::from(address.wrapping_sub(start)) < bytes;
    let (host, flash, mode) = match taken {
        _ if reaches(taken) => return None,
        0x100.. if reaches(taken >> 8) => (3, 4, "four"),
        1.. if address >> 8 == taken => (4, 3, "three"),
        _ => return None,
    };
    Some(format!(
        "the host seems to send {host} address bytes, but {} takes {flash}, as in {mode}-byte \
         address mode: the flash took the address {}",
        transfer.name,
        Address(taken)
    ))
}

/// `held` starts at `address`, is at least as long as `data`, and differs from it.
fn describe(address: u32, data: &[u8], held: &[u8]) -> String {
    let first = data.iter().zip(held).take_while(|(read, held)| read == held).count();
    let show = |bytes: &[u8]| {
        let bytes = bytes[first..data.len()].iter().take(SHOWN_BYTES);
        bytes.map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
    };
    let place = Address(address + first as u32);
    let mut text = format!("read {} at {place}, where the flash holds {}", show(data), show(held));
    let shifted = (1..=8 * REACH).find_map(|bits| {
        let late = continues(held, bits, data).then_some(("late", "many"));
        let early = || continues(data, bits, held).then_some(("early", "few"));
        late.or_else(early).map(|words| (bits, words))
    });
    if let Some((bits, (when, amount))) = shifted {
        let unit = if bits == 1 { "bit" } else { "bits" };
        let _ = write!(
            text,
            "\nthe data is the flash's, taken {bits} {unit} {when}: too {amount} dummy clocks, or \
             capture at the wrong edge"
        );
    }
    text
}

/// Whether `other` agrees with `stream` from bit `skip` on, over enough bits that are not all alike.
fn continues(stream: &[u8], skip: usize, other: &[u8]) -> bool {
    let bit = |bytes: &[u8], index: usize| bytes[index / 8] << (index % 8) & 0x80 != 0;
    let length = (8 * stream.len()).saturating_sub(skip).min(8 * other.len());
    length >= CONVINCING_BITS
        && (0..length).all(|index| bit(stream, skip + index) == bit(other, index))
        && (1..length).any(|index| bit(other, index) != bit(other, 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HELD: [u8; 8] = [0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC, 0xFF, 0xFF];

    #[test]
    fn shifted_data_points_to_the_dummy_count() {
        assert_eq!(
            describe(0x100, &[0x56, 0x78, 0x9A, 0xBC], &HELD),
            "read 56 78 9a bc at 0x0000_0100, where the flash holds 12 34 56 78\nthe data is the \
             flash's, taken 16 bits late: too many dummy clocks, or capture at the wrong edge"
        );
        let text = describe(0x100, &[0xE1, 0x23, 0x45, 0x67], &HELD);
        assert!(text.contains("taken 4 bits early: too few dummy clocks"), "{text}");
    }

    #[test]
    fn an_address_that_is_off_by_a_byte_points_to_the_address_mode() {
        let cause = |address, taken| {
            let mut read = Transfer::new(1, xspi_flash::Time::ZERO);
            (read.opcode, read.name, read.address, read.clocks) =
                (Some(3), "READ", Some(taken), 96);
            other_address_length(address, &read).unwrap_or_default()
        };
        assert_eq!(
            cause(0x1004, 0x0010_00FF),
            "the host seems to send 3 address bytes, but READ takes 4, as in four-byte address \
             mode: the flash took the address 0x0010_00FF"
        );
        assert!(cause(0x0112_3456, 0x01_1234).contains("send 4 address bytes, but READ takes 3"));
        assert_eq!([cause(0x1004, 0x1000), cause(0x1004, 0x2000)], ["", ""]);
    }

    #[test]
    fn other_damage_is_not_blamed_on_it() {
        assert_eq!(
            describe(0x100, &[0x12, 0x34, 0x57, 0x78], &HELD),
            "read 57 78 at 0x0000_0102, where the flash holds 56 78"
        );
        assert!(!describe(0, &[0xFF; 4], &[0x12, 0xFF, 0xFF, 0xFF, 0xFF]).contains("dummy"));
        assert!(!describe(0, &[0x34, 0x56], &HELD).contains("dummy"));
    }
}
