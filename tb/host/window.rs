//! Sets up the memory window, and reads and writes it.

use anyhow::Result;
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
}

impl Default for Window {
    /// The settings after reset.
    fn default() -> Self {
        let read = Frame { div: 2, ..Frame::spi(SINGLE, &[0x03]).at(0, 3) };
        Self { read, prefetch: false, continuous: false, size: 1 << 24 }
    }
}

/// The memory window.
impl Host {
    /// Sets the window up. No burst may be outstanding, unless the settings stay as they are.
    pub fn set_window(&mut self, settings: &Window) -> Result<()> {
        let flags = window::ENABLE.mask()
            | window::PREFETCH.of(settings.prefetch)
            | window::CONTINUOUS.of(settings.continuous)
            | window::SIZE.of(settings.size.trailing_zeros());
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
