//! A flash driver, as firmware would have one: it discovers the part, sets its mode, and erases,
//! programs and reads it through the controller.

mod array;
mod dialect;
mod dialects;
mod discover;
mod generic;
mod hyper;
mod is25x;
mod mode;
mod parts;
mod recover;
mod spi;
mod step;
mod wrap;

use std::sync::Arc;

use anyhow::{Result, ensure};
use xspi_flash::{Frequency, Width};

use crate::host::{Frame, Host, OCTAL_DDR, Window};

pub use array::Failed;
pub use discover::Geometry;
pub use mode::{Mode, Tuning};
pub use parts::modes;

pub(crate) use dialect::Dialect;
use dialect::Kind;
use discover::Sfdp;
pub(crate) use parts::{Known, dialect, erase_sizes, is_built_in};
pub(crate) use wrap::wraps;

/// The width of every phase in octal DDR and on HyperBus, where a clock moves two bytes.
const OCTAL: Width = OCTAL_DDR[0];

/// A clock that every part takes in every protocol, at any latency.
const SAFE_CLOCK: Frequency = Frequency::mhz(50);

/// One flash on a [`Host`].
///
/// Each operation on the array keeps the window off the flash until it is complete. After a single
/// command, such as [`register`](Self::register) or [`put`](Self::put), the window stays locked out
/// until [`release`](Self::release). Everything fails as soon as the run has an error.
#[derive(Clone, Debug)]
pub struct Flash {
    chip: usize,
    dialect: Arc<Dialect>,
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
    /// The bytes at which the part wraps, if the window is to use that.
    wrap: Option<u32>,
}

impl Flash {
    /// Identifies the flash on a chip select, which must be as it is after power-up.
    ///
    /// All that the driver is told of a built-in part is its name. A derived part is driven like the
    /// one that it is derived from. Any other is driven as its SFDP says, or if it has none, with the
    /// commands that all SPI flashes have.
    pub fn attach(host: &mut Host, chip: usize) -> Result<Self> {
        let (table, id) = Known::base_of(host.part(chip)).map(|it| (it.dialect, it.id)).unzip();
        let mut flash = Self::at_power_up(chip, Arc::new(table.unwrap_or_else(generic::common)));
        flash.slow_down(host)?;
        match id {
            Some(id) => flash.identify(host, id)?,
            None => flash.discover(host)?,
        }
        let slow =
            Tuning { mhz: Some((SAFE_CLOCK.as_hz() / 1_000_000) as u16), ..Tuning::default() };
        flash.set_mode(host, &flash.mode.clone(), slow)?;
        Ok(flash)
    }

    /// Reads the ID and the geometry of a part whose datasheet gives `known` as its ID.
    fn identify(&mut self, host: &mut Host, known: &[u8]) -> Result<()> {
        if self.dialect.is_hyper() {
            (self.id, self.geometry) = self.identify_hyper(host)?;
        } else {
            self.id = self.read_id(host)?;
            let mut read = |address, length| self.read_sfdp(host, address, length);
            self.geometry = Sfdp::read_basic(&mut read)?.geometry()?;
        }
        let (part, id) = (host.part(self.chip), &self.id);
        let is_expected = id == known || !is_built_in(part);
        ensure!(is_expected, "unknown flash ID {id:02X?}, where {} has {known:02X?}", part.name());
        Ok(())
    }

    /// Reads the ID, the geometry and the dialect of a part for which there is no table.
    fn discover(&mut self, host: &mut Host) -> Result<()> {
        self.id = self.read_id(host)?;
        let part = host.part(self.chip).clone();
        let mut read = |address, length| self.read_sfdp(host, address, length);
        let (dialect, geometry) = parts::learn(&part, &self.id, &mut read)?;
        self.mode = dialect.modes[0].clone();
        (self.dialect, self.geometry) = (Arc::new(dialect), geometry);
        Ok(())
    }

    fn at_power_up(chip: usize, dialect: Arc<Dialect>) -> Self {
        let modes = &dialect.modes;
        let mode = modes[if dialect.is_hyper() { modes.len() - 1 } else { 0 }].clone();
        let protocol = mode.widths[0];
        let (id, geometry, tuning) = Default::default();
        let (four_byte, programs, erasing) = (false, 0, false);
        Self {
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
            wrap: None,
        }
    }

    /// The ID that the part gave: the three bytes of 9Fh, or HyperFlash's words 00h, 01h, 0Eh and
    /// 0Fh, each with its high byte first.
    pub fn id(&self) -> &[u8] {
        &self.id
    }

    /// The sizes that the part's SFDP or CFI table gave.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The mode of the last [`set_mode`](Self::set_mode), or the one that the part starts in.
    pub fn mode(&self) -> &Mode {
        &self.mode
    }

    /// The tuning in force, less the options that the mode does not have.
    pub fn tuning(&self) -> Tuning {
        self.tuning
    }

    pub(crate) fn dialect(&self) -> &Dialect {
        &self.dialect
    }

    /// Whether the part has ECC, so that each 16 bytes should be programmed only once.
    pub(crate) fn has_ecc(&self) -> bool {
        self.dialect.has_ecc
    }

    /// Puts the part into a mode, retunes the core clock to suit, and points the window at the part.
    /// No burst may be outstanding.
    pub fn set_mode(&mut self, host: &mut Host, mode: &Mode, mut tuning: Tuning) -> Result<()> {
        ensure!(tuning.mhz != Some(0), "the flash clock must be at least 1 MHz");
        tuning.continuous &= mode.stay.is_some();
        tuning.mode3 &= !self.dialect.is_hyper();
        self.slow_down(host)?;
        (self.tuning.div, self.tuning.continuous) = (0, false);
        match self.dialect.kind {
            Kind::Spi => self.configure_spi(host, mode)?,
            Kind::Is25x => self.configure_is25x(host, mode)?,
            Kind::HyperFlash => self.configure_hyper(host, mode)?,
        }
        (self.mode, self.tuning) = (mode.clone(), tuning);
        // That is HyperFlash's length as delivered, and costs its linear reads nothing.
        self.wrap = self.dialect.is_hyper().then_some(32);
        let periods = (2 * u64::from(tuning.div)).max(1);
        host.set_clock(host.reachable_clock(Frequency::hz(self.limit().as_hz() * periods)))?;
        self.map(host)?;
        self.release(host)
    }

    fn slow_down(&self, host: &mut Host) -> Result<()> {
        host.set_clock(SAFE_CLOCK)?;
        let strobe = self.protocol == OCTAL && self.mode.strobe;
        host.tune(&Frame { chip: self.chip, strobe, ..self.command(0) }, false)
    }

    fn limit(&self) -> Frequency {
        let asked = self.tuning.mhz.map(|mhz| Frequency::mhz(mhz.into()));
        asked.map_or(self.mode.limit, |asked| asked.min(self.mode.limit))
    }

    /// Points the window at this flash. It does nothing if the window is there already.
    pub(crate) fn map(&self, host: &mut Host) -> Result<()> {
        let Tuning { prefetch, continuous, mode3, .. } = self.tuning;
        let mut read = self.read_frame(host, 0);
        host.tune(&read, mode3)?;
        if continuous {
            read.mode = self.mode.stay;
        }
        host.set_window(&Window {
            read,
            prefetch,
            continuous,
            size: self.geometry.size.next_power_of_two().max(4096),
            wrap: self.wrap,
        })
    }

    /// Sets the core clock, and gives the window the read that the part takes after power-up. It
    /// sends nothing.
    pub(crate) fn map_as_at_power_up(&self, host: &mut Host, core: Frequency) -> Result<()> {
        let mut flash = Self::at_power_up(self.chip, self.dialect.clone());
        flash.tuning.mhz = Some((SAFE_CLOCK.as_hz() / 1_000_000) as u16);
        flash.geometry = self.geometry.clone();
        if flash.protocol == OCTAL {
            // As delivered, both HyperFlash and IS25LX/WX in octal DDR take this many.
            flash.mode.dummy = 16;
        }
        host.set_clock(core)?;
        flash.map(host)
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
        if self.protocol != OCTAL && frame.opcode != self.mode.opcode.as_slice() {
            div = div.max(host.divider(self.dialect.command_limit));
        }
        Frame { chip: self.chip, div, ..frame }
    }

    /// Lets the window back onto the flash, after frames that locked it out.
    pub fn release(&self, host: &mut Host) -> Result<()> {
        if self.must_rearm() {
            self.perform(host, &self.dialect.enable_continuous, &self.mode)?;
        }
        host.unlock()
    }

    /// Some parts disable XIP whenever they leave it, as they do before each command.
    fn must_rearm(&self) -> bool {
        self.tuning.continuous && !self.dialect.enable_continuous.is_empty()
    }
}
