//! A flash driver, as firmware would have one: it discovers the part, sets its mode, and erases,
//! programs and reads it through the controller.

mod discover;
mod hyper;
mod mode;
mod spi;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use xspi_flash::{Address, Frequency, Part, Rule, Time, Violation, Width};

use crate::host::{Frame, Host, OCTAL_DDR, Poll, Scrutiny, Window};

pub use discover::Geometry;
pub use mode::Mode;
pub(crate) use mode::{Dialect, KNOWN};

/// A clock that every part takes in every protocol, at any latency.
const SAFE_CLOCK: Frequency = Frequency::mhz(50);

/// Longer than any part's slowest operation: a chip erase of IS26KS512S may take 462 s.
const LONGEST_BUSY: Time = Time::s(1_000);

/// The modes of a part. On SPI, the first works on the part as delivered.
pub fn modes(part: &Part) -> Vec<Mode> {
    let mut modes = Dialect::of(part.base_name()).map_or(Vec::new(), Dialect::modes);
    if boots_in_octal(part) {
        modes.retain(|mode| mode.widths == OCTAL_DDR && mode.strobe);
    }
    modes
}

/// How a mode is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tuning {
    /// The flash clock in MHz, where that is below the mode's limit.
    pub mhz: Option<u16>,
    /// The controller's divider. The core clock follows from it.
    pub div: u8,
    /// The clock idles high, where the protocol allows that.
    pub mode3: bool,
    /// The window reads ahead.
    pub prefetch: bool,
    /// The window uses continuous-read mode, where the mode has one.
    pub continuous: bool,
    /// The controller polls the status, and not the driver.
    pub hardware_poll: bool,
}

impl Tuning {
    /// The mode's top clock, undivided, with every option off. It is the default.
    pub const PLAIN: Self = Self {
        mhz: None,
        div: 0,
        mode3: false,
        prefetch: false,
        continuous: false,
        hardware_poll: false,
    };
}

/// A program or erase that the part reports as failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the flash reports that the operation failed, with status {status:02X}h")]
#[non_exhaustive]
pub struct Failed {
    /// The register that says so.
    pub status: u8,
}

/// One flash on a [`Host`].
///
/// Each operation keeps the window off the flash until it is complete. It fails as soon as the run
/// has an error.
#[derive(Clone, Debug)]
pub struct Flash {
    chip: usize,
    dialect: Dialect,
    id: Vec<u8>,
    geometry: Geometry,
    mode: Mode,
    tuning: Tuning,
    /// The width at which the part now takes opcodes.
    protocol: Width,
    /// Whether an SPI part now takes four address bytes.
    four_byte: bool,
    /// Counts the programs, to take turns with the part's program commands.
    programs: usize,
    /// Whether the last operation started was an erase.
    erasing: bool,
}

impl Flash {
    /// Identifies the flash on a chip select, which must be as it is after power-up.
    ///
    /// All that the driver is told of a built-in part is its bus and boot protocol. A derived part is
    /// driven like the one that it is derived from.
    pub fn attach(host: &mut Host, chip: usize) -> Result<Self> {
        let mut flash = Self::at_power_up(host, chip)?;
        let slow =
            Tuning { mhz: Some((SAFE_CLOCK.as_hz() / 1_000_000) as u16), ..Tuning::default() };
        flash.slow_down(host)?;
        (flash.id, flash.geometry) = match flash.dialect.is_hyper() {
            true => flash.identify_hyper(host)?,
            false => flash.identify_spi(host)?,
        };
        if is_built_in(host.part(chip)) {
            let row = KNOWN.iter().find(|row| row.1 == flash.id);
            flash.dialect = row.with_context(|| format!("unknown flash ID {:02X?}", flash.id))?.3;
        }
        flash.set_mode(host, &flash.mode.clone(), slow)?;
        Ok(flash)
    }

    /// Brings the flash back to its power-up state from any mode, and then attaches it.
    ///
    /// Like any reset, this tears a program or erase that is suspended, or runs on for long.
    pub fn recover(host: &mut Host, chip: usize) -> Result<Self> {
        let flash = Self::at_power_up(host, chip)?;
        flash.slow_down(host)?;
        if flash.dialect.is_hyper() {
            host.reset_flash()?;
        } else {
            // Most of the frames are in a protocol that the part is not in. Timing is still checked.
            let _waiver = host.run().waive(&spi::RECOVERY_RULES);
            let scrutiny = host.set_scrutiny(Scrutiny::None);
            let reset = flash.reset_blindly(host);
            host.set_scrutiny(scrutiny);
            reset?;
        }
        Self::attach(host, chip)
    }

    fn at_power_up(host: &Host, chip: usize) -> Result<Self> {
        let part = host.part(chip);
        let dialect = Dialect::of(part.base_name()).context("the driver does not know the part")?;
        let modes = modes(part);
        let mode = modes[if dialect.is_hyper() { modes.len() - 1 } else { 0 }].clone();
        let protocol = mode.widths[0];
        let (id, geometry, tuning) = Default::default();
        let (four_byte, programs, erasing) = (false, 0, false);
        Ok(Self {
            chip,
            dialect,
            id,
            geometry,
            mode,
            tuning,
            protocol,
            four_byte,
            programs,
            erasing,
        })
    }

    /// The ID that the part gave.
    pub fn id(&self) -> &[u8] {
        &self.id
    }

    /// The geometry that the part gave.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The present mode.
    pub fn mode(&self) -> &Mode {
        &self.mode
    }

    /// How it is used.
    pub fn tuning(&self) -> Tuning {
        self.tuning
    }

    /// Whether the part has ECC, so that each 16 bytes should be programmed only once.
    pub fn has_ecc(&self) -> bool {
        self.dialect.is_hyper() || self.dialect.is_octal()
    }

    /// Puts the part into a mode, retunes the core clock to suit, and points the window at the part.
    /// No burst may be outstanding.
    pub fn set_mode(&mut self, host: &mut Host, mode: &Mode, mut tuning: Tuning) -> Result<()> {
        ensure!(tuning.mhz != Some(0), "the flash clock must be at least 1 MHz");
        tuning.continuous &= mode.stay.is_some();
        tuning.mode3 &= !self.dialect.is_hyper();
        self.slow_down(host)?;
        (self.tuning.div, self.tuning.continuous) = (0, false);
        match self.dialect.is_hyper() {
            true => self.configure_hyper(host, mode)?,
            false => self.configure_spi(host, mode)?,
        }
        (self.mode, self.tuning) = (mode.clone(), tuning);
        let periods = (2 * u64::from(tuning.div)).max(1);
        host.set_clock(Frequency::hz(self.limit().as_hz() * periods))?;
        self.map(host)?;
        self.release(host)
    }

    fn slow_down(&self, host: &mut Host) -> Result<()> {
        host.set_clock(SAFE_CLOCK)?;
        let strobe = self.protocol == Width::ddr(8) && self.mode.strobe;
        host.tune(&Frame { chip: self.chip, strobe, ..self.command(0) }, false)
    }

    fn limit(&self) -> Frequency {
        let asked = self.tuning.mhz.map(|mhz| Frequency::mhz(mhz.into()));
        asked.map_or(self.mode.limit, |asked| asked.min(self.mode.limit))
    }

    /// Points the window at this flash. It does nothing if the window is there already.
    pub fn map(&self, host: &mut Host) -> Result<()> {
        let Tuning { prefetch, continuous, mode3, .. } = self.tuning;
        let mut read = self.read_frame(host, 0);
        host.tune(&read, mode3)?;
        if continuous {
            read.mode = self.mode.stay;
        }
        host.set_window(&Window { read, prefetch, continuous, size: self.geometry.size.max(4096) })
    }

    /// The present mode's read of an address, which must be even in octal DDR and on HyperBus.
    pub fn read_frame(&self, host: &Host, address: u32) -> Frame {
        let frame = match self.mode.opcode {
            Some(opcode) => self.spi_read(opcode, address),
            None => Frame::hyper(address / 2).dummy(self.mode.dummy),
        };
        let (div, strobe) = (host.divider(self.limit()), self.mode.strobe);
        Frame { chip: self.chip, div, strobe, lock: false, ..frame }
    }

    /// Sends a frame to this flash, no faster than the mode's clock or the frame's own divider.
    pub fn send(&self, host: &mut Host, frame: Frame) -> Result<Vec<u8>> {
        let read = host.send(&self.addressed(host, frame));
        host.run().check()?;
        read
    }

    fn addressed(&self, host: &Host, frame: Frame) -> Frame {
        let mut div = frame.div.max(host.divider(self.limit()));
        if self.protocol != Width::ddr(8) && frame.opcode != self.mode.opcode.as_slice() {
            div = div.max(host.divider(self.dialect.command_limit()));
        }
        Frame { chip: self.chip, div, ..frame }
    }

    /// Lets the window back onto the flash after an operation.
    pub fn release(&self, host: &mut Host) -> Result<()> {
        if self.must_rearm() {
            self.enable_xip(host)?;
        }
        host.unlock()
    }

    /// IS25LX/WX disable XIP whenever they leave it, as they do before each command.
    fn must_rearm(&self) -> bool {
        self.tuning.continuous && self.dialect.is_octal()
    }

    fn check_range(&self, address: u32, length: usize) -> Result<()> {
        let (size, at) = (self.geometry.size, Address(address));
        let fits = u64::from(address) + length as u64 <= u64::from(size);
        ensure!(fits, "{length} byte(s) at {at} do not fit in a flash of {size} bytes");
        Ok(())
    }

    /// Reads through the control port.
    pub fn read(&self, host: &mut Host, address: u32, length: usize) -> Result<Vec<u8>> {
        self.check_range(address, length)?;
        let unit = if self.mode.widths[2] == Width::ddr(8) { 2 } else { 1 };
        let skipped = address as usize % unit;
        let (start, total) = (address - skipped as u32, (skipped + length).next_multiple_of(unit));
        let mut bytes = Vec::with_capacity(total);
        while bytes.len() < total {
            let frame = self.read_frame(host, start + bytes.len() as u32);
            let most = if frame.is_hyper() { 0x8000 } else { total };
            let frame =
                Frame { lock: self.must_rearm(), ..frame.read(most.min(total - bytes.len())) };
            bytes.extend(self.send(host, frame)?);
        }
        if self.must_rearm() {
            self.release(host)?;
        }
        Ok(bytes[skipped..skipped + length].to_vec())
    }

    /// Programs any range, a page at a time. Successive pages take turns with the part's commands.
    pub fn program(&mut self, host: &mut Host, mut address: u32, mut bytes: &[u8]) -> Result<()> {
        self.check_range(address, bytes.len())?;
        while !bytes.is_empty() {
            let room = (self.geometry.page - address % self.geometry.page) as usize;
            let (page, rest) = bytes.split_at(room.min(bytes.len()));
            self.start_program(host, address, page)?;
            self.complete(host)?;
            (address, bytes) = (address + page.len() as u32, rest);
        }
        self.release(host)
    }

    /// Starts to program bytes within one page. [`finish`](Self::finish) must follow.
    pub fn start_program(&mut self, host: &mut Host, address: u32, bytes: &[u8]) -> Result<()> {
        // Where a clock moves two bytes, odd ends are padded with FFh, which programs nothing.
        let unit = if self.protocol == Width::ddr(8) { 2 } else { 1 };
        let mut padded = vec![0xFF; address as usize % unit];
        let start = address - padded.len() as u32;
        padded.extend(bytes);
        padded.resize(padded.len().next_multiple_of(unit), 0xFF);
        (self.programs, self.erasing) = (self.programs + 1, false);
        match self.dialect.is_hyper() {
            true => self.program_hyper(host, start, &padded),
            false => self.program_spi(host, start, &padded),
        }
    }

    /// Erases a sector, a block or the whole chip, as `size` says.
    pub fn erase(&mut self, host: &mut Host, address: u32, size: u32) -> Result<()> {
        self.start_erase(host, address, size)?;
        self.finish(host)
    }

    /// Starts an erase. [`finish`](Self::finish) must follow.
    pub fn start_erase(&mut self, host: &mut Host, address: u32, size: u32) -> Result<()> {
        self.check_range(address, 1)?;
        let opcode = match self.geometry.erases.iter().find(|erase| erase.size == size) {
            Some(erase) => Some(erase.opcode),
            None if size == self.geometry.size => None,
            None => bail!("the flash erases {:?} bytes, not {size}", self.geometry.erase_sizes()),
        };
        self.erasing = true;
        match self.dialect.is_hyper() {
            true => self.erase_hyper(host, opcode.map(|_| address)),
            false => self.erase_spi(host, opcode, address),
        }
    }

    /// Waits for the operation that was started, and fails with [`Failed`] if the part says so.
    pub fn finish(&self, host: &mut Host) -> Result<()> {
        self.complete(host)?;
        self.release(host)
    }

    fn complete(&self, host: &mut Host) -> Result<()> {
        self.wait_ready(host)?;
        let error = match self.dialect.is_hyper() {
            true => self.take_error_hyper(host)?,
            false => self.take_error_spi(host)?,
        };
        let Some(status) = error else { return Ok(()) };
        self.release(host)?;
        Err(Failed { status }.into())
    }

    /// Suspends the erase that is running, so that other sectors can be read.
    pub fn suspend_erase(&self, host: &mut Host) -> Result<()> {
        self.suspend_or_resume(host, [0xB0, 0x75])?;
        self.wait_ready(host)?;
        self.release(host)
    }

    /// Resumes it. [`finish`](Self::finish) must follow.
    pub fn resume_erase(&self, host: &mut Host) -> Result<()> {
        self.suspend_or_resume(host, [0x30, 0x7A])?;
        // The part takes a moment to show that it is busy again.
        host.wait(Time::us(2))
    }

    fn suspend_or_resume(&self, host: &mut Host, [macronix, others]: [u8; 2]) -> Result<()> {
        match self.dialect {
            Dialect::Is26kl | Dialect::Is26ks => self.put(host, 0, macronix.into()),
            Dialect::Mx25l => self.send(host, self.command(macronix)).map(drop),
            _ => self.send(host, self.command(others)).map(drop),
        }
    }

    /// The read of the status, and what it shows when the part is ready.
    pub fn ready_poll(&self, host: &Host) -> (Frame, Poll) {
        let (frame, poll) = match self.dialect.is_hyper() {
            true => self.ready_poll_hyper(),
            false => (self.register_read(0x05), Poll { value: 0, mask: 0x01, ..Poll::default() }),
        };
        (self.addressed(host, frame), poll)
    }

    /// Waits until the part is not busy.
    pub fn wait_ready(&self, host: &mut Host) -> Result<()> {
        let (frame, poll) = self.ready_poll(host);
        let start = host.now();
        loop {
            let ready = if self.tuning.hardware_poll {
                // After 50 reads the clocks stop for a while, so that a long erase stays cheap.
                host.poll(&frame, Poll { interval: 20, limit: 50, ..poll }, Time::ms(1))?.matched
            } else {
                if let Some((word, data)) = poll.prefix {
                    self.put(host, word.into(), data)?;
                }
                u16::from(host.send(&frame)?[0]) & poll.mask == poll.value
            };
            host.run().check()?;
            let waited = host.now() - start;
            if ready {
                return Ok(());
            } else if waited > LONGEST_BUSY {
                let message = format!("waited {waited} for the flash to become ready");
                return Err(Violation::new(host.now(), Rule::Timeout, message).into());
            }
            host.wait((waited / 2).max(Time::us(20)))?;
        }
    }
}

/// Whether the part's ordering code has IS25LX/WX's option O, which has only octal DDR with DQS.
fn boots_in_octal(part: &Part) -> bool {
    let code = part.name().strip_prefix(part.base_name()).unwrap_or_default();
    Dialect::of(part.base_name()).is_some_and(Dialect::is_octal)
        && code.trim_start_matches('-').starts_with('O')
}

/// Whether the part is built in, and not derived.
pub(crate) fn is_built_in(part: &Part) -> bool {
    Part::named(part.name()).is_ok_and(|it| it.id() == part.id() && it.size() == part.size())
}
