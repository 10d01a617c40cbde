//! Reads through either port, and compares what comes back with the reference memory.

use anyhow::{Result, ensure};
use xspi_axi::{Burst, BusWidth, Completion, Response, Ticket};
use xspi_flash::{Address, Rule, Violation};

use super::Bench;
use crate::driver::Mode;
use crate::plan;
use crate::regs::{self, irq};

/// A burst that has not been checked yet.
pub(super) struct Posted {
    ticket: Ticket,
    /// The words of its beats when it was posted. A program or erase may overtake it, and then
    /// either these or the new ones are right.
    before: Vec<[u8; 4]>,
}

/// The last reads that the test plan was told of.
#[derive(Default)]
pub(super) struct Sampled {
    burst: Option<Burst>,
    /// With the name of its port.
    read: Option<(Mode, &'static str)>,
}

/// Checked reads.
impl Bench {
    /// Reads through the control port.
    pub fn read(&mut self, address: u32, length: usize) -> Result<Vec<u8>> {
        let (flash, host) = self.driver();
        let bytes = flash.read(host, address, length)?;
        let expected = self.expected(address, length);
        if let Some(index) = bytes.iter().zip(&expected).position(|(got, wanted)| got != wanted) {
            self.mismatch("the control port", address + index as u32, bytes[index])?;
        }
        self.sample_read(plan::COMMAND_PORT);
        Ok(bytes)
    }

    /// Reads through the window, in as few INCR bursts as AXI allows.
    pub fn window_read(&mut self, address: u32, length: usize) -> Result<Vec<u8>> {
        self.drain()?;
        let bursts: Vec<_> =
            Burst::covering(address.into(), length as u64, BusWidth::Bits32).collect();
        let mut bytes = Vec::with_capacity(length + 4);
        // One burst is queued behind the one being served.
        for (index, &burst) in bursts.iter().enumerate() {
            self.post(burst)?;
            if index > 0 {
                bytes.extend(self.collect()?.bytes());
            }
        }
        if !bursts.is_empty() {
            bytes.extend(self.collect()?.bytes());
        }
        bytes.truncate(length);
        Ok(bytes)
    }

    /// Reads through the window, and requires these bytes.
    pub fn expect_window(&mut self, address: u32, bytes: &[u8]) -> Result<()> {
        let read = self.window_read(address, bytes.len())?;
        ensure!(
            read == bytes,
            "the window has {read:02X?} at {}, not {bytes:02X?}",
            Address(address)
        );
        Ok(())
    }

    /// Reads a range through both ports.
    pub fn verify(&mut self, address: u32, length: usize) -> Result<()> {
        self.read(address, length)?;
        self.window_read(address, length).map(drop)
    }

    /// Reads one burst through the window.
    pub fn burst(&mut self, burst: Burst) -> Result<Completion> {
        self.drain()?;
        self.post(burst)?;
        self.collect()
    }

    /// Queues a burst, which goes on during later operations and is checked when they
    /// [drain](Self::drain).
    pub fn post(&mut self, burst: Burst) -> Result<()> {
        let ticket = self.host.post_read(burst)?;
        let memory = &self.chips[self.selected].memory;
        let before = memory.words((0..burst.beats).map(|beat| burst.beat_address(beat) as u32));
        self.posted.push(Posted { ticket, before });
        Ok(())
    }

    /// Waits for every queued burst, and checks it.
    pub fn drain(&mut self) -> Result<()> {
        while !self.posted.is_empty() {
            self.collect()?;
        }
        Ok(self.host.run().check()?)
    }

    /// Waits for the oldest queued burst, and checks it.
    pub fn collect(&mut self) -> Result<Completion> {
        ensure!(!self.posted.is_empty(), "no burst is queued");
        let Posted { ticket, before } = self.posted.remove(0);
        let done = self.host.collect(ticket)?;
        if done.response != Response::Okay {
            let events = self.host.read(regs::IRQ_STATUS)?;
            let (rule, cause) = match done.response {
                Response::SlvErr if irq::CAPTURE_OVERFLOW.is_set(events) => (
                    Rule::DataMismatch,
                    ", since the capture FIFO overflowed: the round trip is too long",
                ),
                Response::SlvErr => (Rule::Timeout, ", as when the flash's strobe does not come"),
                _ => (Rule::Expect, ""),
            };
            let message =
                format!("the window answered {} with {}{cause}", done.burst, done.response);
            self.host.report(Violation::new(self.host.now(), rule, message));
        }
        let memory = &self.chips[self.selected].memory;
        let wrong = done.beats.iter().zip(before).find_map(|(beat, before)| {
            (beat.address as u32..).zip(beat.bytes()).find(|&(address, &byte)| {
                byte != before[address as usize % 4] && byte != memory.byte(address)
            })
        });
        self.host.run().check()?;
        if let Some((address, &byte)) = wrong {
            self.mismatch("the window", address, byte)?;
        }
        // The bins' names are slow to make, and a run of like bursts hits the same ones.
        let shape = Burst { id: 0, address: done.burst.address % 4, ..done.burst };
        if self.sampled.burst.replace(shape) != Some(shape) {
            plan::sample_burst(self.host.run(), &shape);
        }
        self.sample_read(if self.flash().tuning().continuous {
            plan::CONTINUOUS
        } else {
            plan::WINDOW
        });
        Ok(done)
    }

    fn sample_read(&mut self, port: &'static str) {
        let mode = self.flash().mode();
        let is_repeat =
            self.sampled.read.as_ref().is_some_and(|last| (&last.0, last.1) == (mode, port));
        if self.selected == 0 && !is_repeat {
            plan::sample_read(self.host.run(), mode, port);
            self.sampled.read = Some((mode.clone(), port));
        }
    }

    /// Reports a wrong byte, and where it went wrong as far as the bench can tell.
    fn mismatch(&mut self, port: &str, address: u32, got: u8) -> Result<()> {
        let (now, wanted) = (self.host.now(), self.expected(address, 1)[0]);
        // The window's transfer may still be open, and its shape may be the cause.
        self.host.invalidate()?;
        self.host.run().check()?;

        let (mut cell, time) = ([0], self.host.sim().flash_time());
        self.host.sim_mut().device_mut(self.selected).peek(time, address, &mut cell)?;
        let cause = match cell {
            [cell] if cell == wanted => format!(
                "the flash holds the right byte, so the read went wrong\n{}",
                self.host.describe_capture(self.selected)
            ),
            [cell] => format!(
                "the flash holds {cell:02X}h there: the array is corrupt, or a program or erase went wrong"
            ),
        };
        let (at, mode) = (Address(address), self.flash().mode().name());
        let message = format!(
            "{port} gave {got:02X}h at {at}, where {wanted:02X}h was expected\n{cause}\nthe mode is {mode}"
        );
        self.host.report(Violation::new(now, Rule::DataMismatch, message));
        Ok(self.host.run().check()?)
    }
}
