//! The C driver on a host, with the checks that its tests share.

use anyhow::{Context, Result, ensure};
use rand::Rng as _;
use xspi_flash::{Frequency, Time, Transfer};
use xspi_regress::Rng;

use crate::Host;
use crate::firmware::driver::{Config, Driver};
use crate::firmware::{System, Target};

pub struct Rig<'a> {
    pub system: System<'a>,
    pub driver: Driver,
    pub rng: Rng,
    chip: usize,
}

impl<'a> Rig<'a> {
    /// Sets the core clock, to the run's if that fixes one, and calls `xspi_init`.
    pub fn start(host: &'a mut Host, mut config: Config) -> Result<Self> {
        let own = host.reachable_clock(Frequency::mhz(config.core_mhz.into()));
        let clock = host.run().clock().unwrap_or(own);
        config.core_mhz = clock.as_hz().div_ceil(1_000_000).try_into()?;
        host.sim_mut().set_frequency(clock);
        let rng = host.run().rng("c_driver");
        let mut system = System::new(host);
        let driver = Driver::init(&mut system, &config)?;
        Ok(Self { system, driver, rng, chip: config.chip.into() })
    }

    pub fn host(&mut self) -> &mut Host {
        self.system.host()
    }

    pub fn random_bytes(&mut self, length: u32) -> Vec<u8> {
        (0..length).map(|_| self.rng.random()).collect()
    }

    /// Stores random bytes by the backdoor.
    pub fn fill(&mut self, address: u32, length: u32) -> Result<()> {
        let (bytes, chip) = (self.random_bytes(length), self.chip);
        Ok(self.host().sim_mut().device_mut(chip).load(address, &bytes)?)
    }

    /// The array, by the backdoor.
    pub fn cells(&mut self, address: u32, length: u32) -> Result<Vec<u8>> {
        let (mut bytes, chip) = (vec![0; length as usize], self.chip);
        let sim = self.host().sim_mut();
        let now = sim.flash_time();
        sim.device_mut(chip).peek(now, address, &mut bytes)?;
        Ok(bytes)
    }

    /// Enters the fastest mode, and trains on 64 random bytes, whose address it gives.
    pub fn go_fast(&mut self) -> Result<u32> {
        let sample = self.rng.random_range(0..self.driver.size / 64) * 64;
        self.fill(0, 32)?;
        self.fill(sample, 64)?;
        self.expect_reads(sample, 8).context("after xspi_init")?;
        self.driver.enter_fastest_mode(&mut self.system)?;
        self.expect_reads(sample + 8, 8).context("before training")?;
        self.driver.train(&mut self.system, sample)?;
        Ok(sample)
    }

    /// The transfer of a read of 64 bytes, as the flash took it.
    pub fn observe_read(&mut self, address: u32) -> Result<Transfer> {
        self.host().take_log();
        self.driver.read(&mut self.system, address, 64)?;
        self.system.wait(Time::us(1))?;
        self.host().take_transfers().pop().context("the read never reached the flash")
    }

    /// Reads whole words through the window, as a CPU would.
    pub fn window(&mut self, address: u32, length: u32) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        for (offset, word) in (u64::from(address)..).step_by(4).zip(bytes.chunks_mut(4)) {
            self.system.read(System::WINDOW + offset, word)?;
        }
        Ok(bytes)
    }

    /// The window and the driver must both read what the array holds.
    pub fn expect_reads(&mut self, address: u32, length: u32) -> Result<()> {
        let (first, words) = (address & !3, length.min(32).next_multiple_of(4));
        same("the window", first, &self.window(first, words)?, &self.cells(first, words)?)?;
        let read = self.driver.read(&mut self.system, address, length)?;
        same("xspi_read", address, &read, &self.cells(address, length)?)
    }

    /// Erases a range. The bytes on both sides of it must stay.
    pub fn erase(&mut self, address: u32, length: u32) -> Result<()> {
        let (first, end) =
            (address.saturating_sub(16), self.driver.size.min(address + length + 16));
        let sectors = (address..=address + length).step_by(self.driver.sector_size as usize);
        for edge in sectors {
            let start = edge.saturating_sub(16);
            self.fill(start, end.min(edge + 16) - start)?;
        }
        let mut expected = self.cells(first, end - first)?;
        expected[(address - first) as usize..][..length as usize].fill(0xFF);
        self.driver.erase(&mut self.system, address, length)?;
        same("after the erase, the array", first, &self.cells(first, end - first)?, &expected)
    }

    /// Programs random bytes, which must change nothing else, and reads them.
    pub fn program(&mut self, address: u32, length: u32) -> Result<()> {
        let page = self.driver.page_size.max(4);
        let (first, end) = (address - address % page, (address + length).next_multiple_of(page));
        let (bytes, mut expected) = (self.random_bytes(length), self.cells(first, end - first)?);
        expected[(address - first) as usize..][..bytes.len()].copy_from_slice(&bytes);
        self.driver.program(&mut self.system, address, &bytes)?;
        same("after the program, the array", first, &self.cells(first, end - first)?, &expected)?;
        self.expect_reads(address, length)
    }

    /// Erases the last sector, and programs its last byte, and more than a FIFO across two pages.
    pub fn round_trip(&mut self) -> Result<()> {
        let Driver { size, sector_size, page_size, .. } = self.driver;
        self.erase(size - sector_size, sector_size)?;
        self.program(size - 1, 1)?;
        let (before, after) = (self.rng.random_range(1..=8), self.rng.random_range(65..=80));
        self.program(size - page_size.max(128) - before, before + after)
    }

    /// Erases a block with a sector on each side.
    pub fn erase_blocks(&mut self) -> Result<()> {
        let Driver { size, sector_size, block_size, .. } = self.driver;
        // A part without error flags is read back, which takes long. One corner does for that.
        let is_cheap = self.host().part(0).has(xspi_flash::Feature::ErrorFlags);
        if sector_size == block_size || !is_cheap && self.host().corner() != xspi_flash::Corner::Typ
        {
            return Ok(());
        }
        let block = self.rng.random_range(1..size / block_size - 1) * block_size;
        self.host().take_log();
        self.erase(block - sector_size, block_size + 2 * sector_size)?;
        let enables = self.host().take_transfers().into_iter().filter(|it| it.opcode == Some(0x06));
        crate::suite::equal("the count of erase commands", enables.count(), 3)
    }
}

fn same(source: &str, address: u32, got: &[u8], wanted: &[u8]) -> Result<()> {
    for (at, (got, wanted)) in (address..).zip(got.iter().zip(wanted)) {
        ensure!(got == wanted, "{source} has {got:02X}h at {at:#010X}, not {wanted:02X}h");
    }
    Ok(())
}
