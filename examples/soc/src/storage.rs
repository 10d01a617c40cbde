//! What the flash should hold, worked out here and read through the backdoor.

use xspi_flash::{Device, Time};
use xspi_regress::{Result, Segment, bail, ensure};

/// Where the two records of the boot count lie.
const SLOTS: [u32; 2] = [0x4_0000, 0x8_0000];
const PAYLOAD_WORDS: usize = 70;
const RECORD_BYTES: usize = 4 * (PAYLOAD_WORDS + 2);

/// The least flash that holds the image and both slots.
pub const LEAST_SIZE: u32 = 1 << 20;

/// The checksum that the firmware should find for these bytes.
pub fn checksum(bytes: &[u8]) -> u32 {
    let words = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    words.fold(5381, |sum: u32, word| sum.wrapping_mul(33).wrapping_add(word))
}

/// The firmware that `--image` gives. Its last word is its checksum.
pub fn image(segments: &[Segment]) -> Result<Vec<u8>> {
    match segments {
        [Segment { address: 0, bytes, .. }] if (8..=SLOTS[0] as usize).contains(&bytes.len()) => {
            Ok(bytes.clone())
        }
        _ => bail!("the image must be one block of up to 256 KiB at address 0"),
    }
}

fn record(count: u32) -> Vec<u8> {
    let xorshift = |&state: &u32| {
        let state = state ^ state << 13;
        let state = state ^ state >> 17;
        Some(state ^ state << 5)
    };
    let words = std::iter::successors(Some(count), xorshift).take(1 + PAYLOAD_WORDS);
    let mut bytes: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}

/// The highest count of which the flash holds a whole record, or 0.
pub fn boot_count(flash: &mut Device, now: Time) -> Result<u32> {
    let mut newest = 0;
    for slot in SLOTS {
        let mut held = [0; RECORD_BYTES];
        flash.peek(now, slot, &mut held)?;
        let count = u32::from_le_bytes([held[0], held[1], held[2], held[3]]);
        if record(count) == held {
            newest = newest.max(count);
        }
    }
    Ok(newest)
}

/// Fails unless the flash starts with `image`, and is blank from there on but for the slots' sectors.
pub fn check_rest(flash: &mut Device, now: Time, image: &[u8]) -> Result<()> {
    const STEP: usize = 4096;
    let sector = flash.part().erase_sizes().iter().copied().max().unwrap_or_default();
    let is_in_slot = |address| SLOTS.iter().any(|&slot| (slot..slot + sector).contains(&address));
    for address in (0..flash.part().size()).step_by(STEP).filter(|&it| !is_in_slot(it)) {
        let (mut held, mut expected) = ([0; STEP], [0xFF; STEP]);
        let written = image.chunks(STEP).nth(address as usize / STEP).unwrap_or_default();
        expected[..written.len()].copy_from_slice(written);
        flash.peek(now, address, &mut held)?;
        ensure!(held == expected, "the 4 KiB at {address:#010X}, outside the slots, have changed");
    }
    Ok(())
}
