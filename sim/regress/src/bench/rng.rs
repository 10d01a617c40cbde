//! A run's random streams.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{RngCore, SeedableRng};

/// The generator behind [`Run::rng`](super::Run::rng). A seed and a name fix its raw output.
///
/// Draw from it with `rand` 0.9, whose `RngCore` and `SeedableRng` it implements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rng(Pcg64);

impl Rng {
    pub(super) fn of_names(seed: u64, names: [&str; 3]) -> Self {
        // 128-bit FNV-1a. The seed goes first, so that the rest spreads it over every bit.
        const OFFSET: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
        const PRIME: u128 = 0x0000_0000_0100_0000_0000_0000_0000_013b;
        let names = names.into_iter().flat_map(|name| name.bytes().chain([0]));
        let bytes = seed.to_le_bytes().into_iter().chain(names);
        let hash = bytes.fold(OFFSET, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME));
        Self(Pcg64::new(hash, hash.rotate_left(64)))
    }
}

impl RngCore for Rng {
    #[inline]
    fn next_u32(&mut self) -> u32 {
        self.0.next_u32()
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    #[inline]
    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }
}

impl SeedableRng for Rng {
    type Seed = [u8; 32];

    fn from_seed(seed: Self::Seed) -> Self {
        Self(Pcg64::from_seed(seed))
    }
}
