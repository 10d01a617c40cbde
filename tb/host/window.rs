//! Sets up the memory window, and reads and writes it.

use std::ops::Range;

use anyhow::{Result, ensure};
use xspi_axi::{Burst, Completion, Ticket};

use super::{Frame, Host, SINGLE};
use crate::regs::{self, control, window};

/// The window's settings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// The read that it sends. Address and data are ignored.
    pub read: Frame,
    /// Reads ahead, and keeps chip select low.
    pub prefetch: bool,
    /// The mode byte keeps the flash in continuous-read mode.
    pub continuous: bool,
    /// Its size in bytes: a power of two, at least 4 KB.
    pub size: u32,
    /// The bytes at which the flash is set to wrap: 16, 32 or 64.
    pub wrap: Option<u32>,
}

impl Default for Window {
    /// The settings after reset.
    fn default() -> Self {
        let read = Frame { div: 2, ..Frame::spi(SINGLE, &[0x03]).at(0, 3) };
        Self { read, prefetch: false, continuous: false, size: 1 << 24, wrap: None }
    }
}

/// The bytes that one or more bursts have asked for.
pub(super) struct Wanted {
    pub bytes: Range<u64>,
    /// They are the line of a WRAP burst of whole words that starts inside it.
    pub wraps: bool,
}

impl Window {
    /// Whether the flash wraps every read, as an SPI flash does once it is told to wrap.
    pub(super) fn always_wraps(&self) -> bool {
        self.wrap.is_some() && !self.read.is_hyper()
    }

    /// Whether `wanted` calls for a read that wraps in the flash.
    pub(super) fn wraps(&self, wanted: &Wanted) -> bool {
        wanted.wraps && self.wrap.map(u64::from) == Some(wanted.bytes.end - wanted.bytes.start)
    }

    /// Whether a read of `length` bytes at `start` gives only bytes that are `wanted`.
    pub(super) fn serves(&self, wanted: &Wanted, start: u64, length: u64) -> bool {
        let Range { start: first, end } = wanted.bytes;
        let line = self.wrap.filter(|_| self.always_wraps()).map(u64::from);
        let room = match line {
            _ if self.wraps(wanted) => end - first,
            Some(line) => end.saturating_sub(start).min(line - start % line),
            None => end.saturating_sub(start),
        };
        wanted.bytes.contains(&start) && length <= room
    }

    /// Whether a read for `wanted` goes on until it is stopped.
    pub(super) fn reads_ahead(&self, wanted: &Wanted) -> bool {
        self.prefetch && !self.always_wraps() && !self.wraps(wanted)
    }
}

/// The memory window.
impl Host {
    /// Sets the window up. No burst may be outstanding, unless the settings stay as they are.
    pub fn set_window(&mut self, settings: &Window) -> Result<()> {
        let wrap = settings.wrap.unwrap_or(16);
        ensure!([16, 32, 64].contains(&wrap), "the window wraps at 16, 32 or 64 bytes, not {wrap}");
        let flags = window::ENABLE.mask()
            | window::PREFETCH.of(settings.prefetch)
            | window::CONTINUOUS.of(settings.continuous)
            | window::SIZE.of(settings.size.trailing_zeros())
            | window::WRAP.of(settings.wrap.map_or(0, |bytes| bytes.trailing_zeros() - 3));
        self.prepare_clocks(&settings.read);
        self.update(regs::WINDOW_FORMAT, settings.read.format())?;
        self.update(regs::WINDOW_CODE, settings.read.code())?;
        self.update(regs::WINDOW_CONTROL, flags)?;
        self.wires.window.clone_from(settings);
        Ok(())
    }

    /// The window's settings.
    pub fn window(&self) -> &Window {
        &self.wires.window
    }

    /// Makes the window end its read, and leave continuous-read mode.
    pub fn invalidate(&mut self) -> Result<()> {
        self.write(regs::CONTROL, control::INVALIDATE.mask())
    }

    /// Queues a read, which goes on while the control port is used.
    pub fn post_read(&mut self, burst: Burst) -> Result<Ticket> {
        let ticket = self.ports.window.read(burst)?;
        self.wires.burst_posted(ticket, &burst);
        Ok(ticket)
    }

    /// Queues a write, which the window will refuse.
    pub(crate) fn post_write(&mut self, burst: Burst, bytes: &[u8]) -> Result<Ticket> {
        Ok(self.ports.window.write(burst, bytes)?)
    }

    /// Keeps RREADY low for this many clocks of the next read.
    pub(crate) fn hold_reader(&mut self, clocks: u16) {
        self.ports.window.hold_read_data(clocks);
    }

    /// The bursts that have not finished.
    pub(crate) fn bursts_outstanding(&self) -> usize {
        self.ports.window.outstanding()
    }

    /// The present clock, as a [`Completion`] counts them. It stands still while the port is idle.
    pub(crate) fn window_clock(&self) -> u64 {
        self.ports.window.clock()
    }

    /// Waits for a burst.
    pub fn collect(&mut self, ticket: Ticket) -> Result<Completion> {
        let awaited = |host: &Self| {
            format!("{} on the window", host.ports.window.awaited().unwrap_or_default())
        };
        loop {
            // Each burst that finishes is progress, and restarts the watchdog.
            let before = self.bursts_outstanding();
            if let Some(done) = self.ports.window.take(ticket) {
                self.wires.burst_collected(ticket, self.now());
                return Ok(done);
            }
            self.until(awaited, |host| (host.bursts_outstanding() < before).then_some(()))?;
        }
    }

    /// Reads one burst.
    pub fn burst(&mut self, burst: Burst) -> Result<Completion> {
        let ticket = self.post_read(burst)?;
        self.collect(ticket)
    }
}
