//! The command sequences of HyperFlash: IS26KL/KS, Table 40.

use anyhow::Result;
use xspi_flash::Frequency;

use super::{Flash, Geometry, Mode, discover};
use crate::host::{Frame, Host, Poll};

/// The word address of most command cycles.
const COMMAND: u32 = 0x555;

/// The fastest clock of a write of several words.
const BURST_WRITE_LIMIT: Frequency = Frequency::mhz(50);

/// The volatile configuration register as delivered, without its latency code in bits 7:4.
const CONFIGURATION: u16 = 0x8E0B;

/// HyperFlash.
impl Flash {
    /// Writes one word to a HyperFlash, and locks the window out.
    pub fn put(&self, host: &mut Host, word: u32, value: u16) -> Result<()> {
        self.send(host, Frame { lock: true, ..Frame::hyper(word).write(&value.to_le_bytes()) })
            .map(drop)
    }

    /// Writes the two unlock cycles to a HyperFlash, and then this word.
    pub fn put_unlocked(&self, host: &mut Host, word: u32, value: u16) -> Result<()> {
        self.put(host, COMMAND, 0xAA)?;
        self.put(host, 0x2AA, 0x55)?;
        self.put(host, word, value)
    }

    fn word_read(&self, word: u32, words: usize) -> Frame {
        Frame { lock: true, ..Frame::hyper(word).dummy(self.mode.dummy).read(2 * words) }
    }

    pub(super) fn identify_hyper(&self, host: &mut Host) -> Result<(Vec<u8>, Geometry)> {
        self.put(host, COMMAND, 0x98)?;
        let table = self.send(host, self.word_read(0, 0x40))?;
        self.put(host, 0, 0xF0)?;
        let id =
            [0x00, 0x01, 0x0E, 0x0F].iter().flat_map(|word| [table[2 * word + 1], table[2 * word]]);
        let low_bytes: Vec<_> = table.iter().step_by(2).copied().collect();
        Ok((id.collect(), discover::cfi(&low_bytes)?))
    }

    pub(super) fn configure_hyper(&self, host: &mut Host, mode: &Mode) -> Result<()> {
        self.put_unlocked(host, COMMAND, 0x38)?;
        self.put(host, 0, CONFIGURATION | u16::from(mode.setting) << 4)
    }

    /// Sets the bytes of a wrapped burst, 16, 32 or 64, until the next change of mode.
    pub(crate) fn set_hyper_wrap(&self, host: &mut Host, bytes: u32) -> Result<()> {
        // Table 18.
        let length = match bytes {
            16 => 0b10,
            64 => 0b01,
            _ => 0b11,
        };
        self.put_unlocked(host, COMMAND, 0x38)?;
        self.put(host, 0, CONFIGURATION & !0b11 | length | u16::from(self.mode.setting) << 4)
    }

    pub(super) fn program_hyper(&self, host: &mut Host, address: u32, bytes: &[u8]) -> Result<()> {
        let first = address / 2;
        if self.programs.is_multiple_of(2) {
            let div = if bytes.len() > 2 { host.divider(BURST_WRITE_LIMIT) } else { 0 };
            self.put_unlocked(host, COMMAND, 0xA0)?;
            let burst = Frame { div, lock: true, ..Frame::hyper(first).write(bytes) };
            return self.send(host, burst).map(drop);
        }
        self.put_unlocked(host, first, 0x25)?;
        self.put(host, first, (bytes.len() / 2 - 1) as u16)?;
        for (word, pair) in (first..).zip(bytes.chunks(2)) {
            self.put(host, word, u16::from_le_bytes([pair[0], pair[1]]))?;
        }
        self.put(host, first, 0x29)
    }

    /// Erases the sector at a byte address, or without one the chip.
    pub(super) fn erase_hyper(&self, host: &mut Host, address: Option<u32>) -> Result<()> {
        let (word, value) = address.map_or((COMMAND, 0x10), |address| (address / 2, 0x30));
        self.put_unlocked(host, COMMAND, 0x80)?;
        self.put_unlocked(host, word, value)
    }

    pub(super) fn ready_poll_hyper(&self) -> (Frame, Poll) {
        let prefix = Some((COMMAND as u16, 0x70));
        (self.word_read(0, 1), Poll { value: 0x80, mask: 0x80, prefix, ..Poll::default() })
    }

    /// Reads and clears the flags of a failed erase or program, an abort and a locked sector.
    pub(super) fn take_error_hyper(&self, host: &mut Host) -> Result<Option<u8>> {
        self.put(host, COMMAND, 0x70)?;
        let status = self.send(host, self.word_read(0, 1))?[0];
        if status & 0x3A == 0 {
            return Ok(None);
        }
        self.put(host, COMMAND, 0x71)?;
        Ok(Some(status))
    }
}
