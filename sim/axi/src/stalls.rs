//! Seeded pauses on a master's channels.

use rand::Rng;
use rand_pcg::Pcg32;

/// How often and how long a master holds back. Each channel pauses on its own, so write data may
/// come before or after its address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stalls {
    /// The chance, in percent, of a gap before each address and each write beat.
    pub valid_percent: u8,
    /// The chance, in percent, that RREADY or BREADY drops after a clock in which it was high.
    pub ready_percent: u8,
    /// The longest pause, in clocks. Short pauses are the likelier.
    pub longest: u16,
}

impl Stalls {
    /// Full speed.
    pub const NONE: Self = Self { valid_percent: 0, ready_percent: 0, longest: 0 };
    /// Now and then, a few clocks.
    pub const LIGHT: Self = Self { valid_percent: 20, ready_percent: 20, longest: 4 };
    /// Often, and at times for long enough to fill a FIFO.
    pub const HEAVY: Self = Self { valid_percent: 50, ready_percent: 50, longest: 64 };
}

/// The pause of one channel. It is public only for `xspi-bus`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pause {
    /// The clocks left, once drawn.
    left: Option<u16>,
}

impl Pause {
    pub(crate) fn of(clocks: u16) -> Self {
        Self { left: Some(clocks) }
    }

    /// Whether the channel may act in this clock. Each time that it does, the next pause is drawn.
    #[inline]
    pub fn is_over(&mut self, percent: u8, longest: u16, rng: &mut Pcg32) -> bool {
        percent == 0 && self.left.is_none() || self.count_down(percent, longest, rng)
    }

    #[inline(never)]
    fn count_down(&mut self, percent: u8, longest: u16, rng: &mut Pcg32) -> bool {
        let left = self.left.unwrap_or_else(|| {
            if percent == 0 || longest == 0 || rng.random::<u32>() % 100 >= u32::from(percent) {
                return 0;
            }
            let bound = u32::from(longest) >> (rng.random::<u32>() % (longest.ilog2() + 1));
            (1 + rng.random::<u32>() % bound) as u16
        });
        self.left = left.checked_sub(1);
        left == 0
    }
}
