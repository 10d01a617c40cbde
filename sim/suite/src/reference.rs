//! What the flash should hold. It never asks the flash model.

use xspi_regress::Segment;

/// Random bytes throughout, so that no wrong address and no prefetch can go unseen, with what has
/// been stored on top.
pub(crate) struct Reference {
    pub key: u32,
    /// A later one hides an earlier.
    stored: Vec<Segment>,
}

/// The byte at an address, where nothing has been stored.
pub(crate) fn pattern(key: u32, address: u32) -> u8 {
    let mut mixed = u64::from(key) << 32 | u64::from(address);
    for _ in 0..3 {
        mixed = (mixed ^ mixed >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
    (mixed >> 56) as u8
}

impl Reference {
    pub fn new(key: u32) -> Self {
        Self { key, stored: Vec::new() }
    }

    pub fn store(&mut self, address: u32, bytes: &[u8]) {
        self.stored.push(Segment { address, bytes: bytes.to_vec() });
    }

    pub fn byte(&self, address: u64) -> u8 {
        let within = |segment: &Segment| {
            let index = usize::try_from(address.checked_sub(segment.address.into())?).ok()?;
            segment.bytes.get(index).copied()
        };
        let stored = self.stored.iter().rev().find_map(within);
        stored.unwrap_or_else(|| pattern(self.key, address as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_one_address_bit_changes_a_word() {
        let word = |at: u32| [0, 1, 2, 3].map(|lane| pattern(7, at + lane));
        for (at, bit) in (0..4096).step_by(4).flat_map(|at| (2..31).map(move |bit| (at, bit))) {
            assert_ne!(word(at), word(at ^ 1 << bit), "{at:#x}, bit {bit}");
        }
    }

    #[test]
    fn the_latest_store_is_on_top() {
        let mut reference = Reference::new(7);
        reference.store(4, &[1, 2, 3]);
        reference.store(5, &[9]);
        let bytes = [3, 4, 5, 6, 7].map(|at| reference.byte(at));
        assert_eq!(bytes, [pattern(7, 3), 1, 9, 3, pattern(7, 7)]);
    }
}
