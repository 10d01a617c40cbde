//! Refuses read data until the controller's buffers are full.
//!
//! Random stalls cannot do that: the longest is over before a serial flash has sent a word or two.

use xspi_bus::Request;
use xspi_regress::{Context, Result};

use super::Testbench;
use crate::{Design, plan};

/// The words that are asked for.
const WORDS: u32 = 64;

/// The words of the read that shows how fast the controller is.
const TIMED_WORDS: u32 = 4;

/// The timeout counts for a whole AXI4 burst, and this one is three times as long as any other.
const TIMEOUTS: u64 = 4;

impl<D: Design> Testbench<D> {
    pub(crate) fn read_with_backpressure(&mut self, offset: u64, words: u8) -> Result<()> {
        self.drain()?;
        let (port, start) = (self.layout.port, self.bus.sim().clocks());
        // They lie behind the others, so that no prefetch brings those.
        self.post_words(offset + u64::from(WORDS * self.layout.word), TIMED_WORDS)?;
        self.drain()?;
        let clocks = (self.bus.sim().clocks() - start) * u64::from(words) / u64::from(TIMED_WORDS);

        self.post_words(offset, WORDS)?;
        for _ in 0..clocks {
            self.bus.master(port).hold_read_data(1);
            self.bus.run(1)?;
        }
        self.bus.set_timeout(self.timeout() * TIMEOUTS);
        self.drain().with_context(|| {
            format!("RREADY was low for {clocks} clocks before: a full buffer must stop the flash")
        })?;
        self.cover(plan::STALLS, plan::BACKPRESSURE);
        Ok(())
    }

    /// In one burst, if the window takes that.
    fn post_words(&mut self, offset: u64, words: u32) -> Result<()> {
        let word = self.layout.word;
        let beats = if self.layout.has_bursts { words } else { 1 };
        (0..words / beats).try_for_each(|index| {
            self.post(Request::read(offset + u64::from(index * word), word).incrementing(beats))
        })
    }
}
