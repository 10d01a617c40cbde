//! A design's bus ports in the firmware's address space.

use std::ops::Range;

use anyhow::Result;
use xspi_bus::{Bench, BusPorts};
use xspi_flash::Time;
use xspi_kernel::Dut;

use crate::{Target, unmapped};

/// The ports of a [`Bench`], each behind a range of addresses.
///
/// An access is one transfer on its port, at its distance from the start of the range. Any response
/// but OKAY, and any other address, is a `bus-error`.
pub struct Mapped<'a, D: Dut + BusPorts> {
    bench: &'a mut Bench<D>,
    ranges: Vec<(Range<u64>, usize)>,
    is_idle: fn(&D) -> bool,
}

impl<'a, D: Dut + BusPorts> Mapped<'a, D> {
    /// With nothing mapped.
    pub fn new(bench: &'a mut Bench<D>) -> Self {
        Self { bench, ranges: Vec::new(), is_idle: |_| false }
    }

    /// Maps a port. Where ranges overlap, the first counts.
    #[must_use]
    pub fn port(mut self, port: usize, addresses: Range<u64>) -> Self {
        self.ranges.push((addresses, port));
        self
    }

    /// Stops the clocks in a delay as soon as the design is idle, so that a long erase costs no
    /// wall time. Without this, every clock of a delay is simulated.
    #[must_use]
    pub fn idle_when(self, is_idle: fn(&D) -> bool) -> Self {
        Self { is_idle, ..self }
    }

    fn decode(&self, address: u64) -> Result<(usize, u64)> {
        let found = self.ranges.iter().find(|(range, _)| range.contains(&address));
        let (range, port) = found.ok_or_else(|| unmapped(self.now(), address))?;
        Ok((*port, address - range.start))
    }
}

impl<D: Dut + BusPorts> Target for Mapped<'_, D> {
    fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()> {
        let (port, offset) = self.decode(address)?;
        bytes.copy_from_slice(&self.bench.read(port, offset, bytes.len())?);
        Ok(())
    }

    fn write(&mut self, address: u64, bytes: &[u8]) -> Result<()> {
        let (port, offset) = self.decode(address)?;
        Ok(self.bench.write(port, offset, bytes)?)
    }

    fn wait(&mut self, duration: Time) -> Result<()> {
        let end = self.now() + duration;
        while self.now() < end {
            self.bench.run(1)?;
            if self.now() < end && (self.is_idle)(self.bench.sim().dut()) {
                let rest = end - self.now();
                self.bench.sim_mut().skip(rest)?;
            }
        }
        Ok(())
    }

    fn now(&self) -> Time {
        self.bench.sim().now()
    }
}
