//! `embedded-storage`'s NOR flash, on the bench's own driver.

use anyhow::{Result, ensure};
use embedded_storage::nor_flash::{
    ErrorType, MultiwriteNorFlash, NorFlash, ReadNorFlash, check_erase, check_read, check_write,
};
use embedded_storage_async::nor_flash as asynchronous;
use xspi_flash::Time;
use xspi_kernel::Control;

use super::{Access, Error};
use crate::driver::{Flash, Mode, Tuning};
use crate::host::{Host, Interrupted, Scrutiny};

/// The flash on a host's first chip select, as a NOR flash of any bus, whose power can be cut.
///
/// The parameters are the traits' `ERASE_SIZE`, `WRITE_SIZE` and `READ_SIZE`. A call fails once the
/// run has an error that is not waived. The async calls are ready when first polled.
pub struct Storage<const ERASE: usize = 4096, const WRITE: usize = 1, const READ: usize = 1> {
    host: Host,
    flash: Flash,
    /// While the power is off, what its loss interrupted.
    cut: Option<Access>,
}

impl<const ERASE: usize, const WRITE: usize, const READ: usize> Storage<ERASE, WRITE, READ> {
    /// Attaches the flash, which must be as it is after power-up. Fails if the sizes do not suit it.
    pub fn new(mut host: Host) -> Result<Self> {
        let flash = Flash::attach(&mut host, 0)?;
        let (name, geometry) = (host.part(0).name(), flash.geometry());
        let (sector, size) = (geometry.sector() as usize, geometry.size as usize);
        ensure!(
            ERASE.is_multiple_of(sector) && size.is_multiple_of(ERASE),
            "{name} has {size} bytes in sectors of {sector}, so the erase size cannot be {ERASE}"
        );
        ensure!(
            ERASE.is_multiple_of(WRITE) && ERASE.is_multiple_of(READ),
            "the write size {WRITE} and the read size {READ} must divide the erase size {ERASE}"
        );
        Ok(Self { host, flash, cut: None })
    }

    /// The host, for the time, the log and the flash's backdoor.
    pub fn host(&mut self) -> &mut Host {
        &mut self.host
    }

    /// Uses one of the part's [`modes`](crate::driver::modes) from here on, after power cuts too.
    pub fn set_mode(&mut self, mode: &Mode, tuning: Tuning) -> Result<()> {
        self.require_power()?;
        self.flash.set_mode(&mut self.host, mode, tuning)
    }

    /// Has the power of flash and controller cut this far into the calls that follow, whatever is
    /// under way then. [`Time::MAX`] cancels that.
    pub fn cut_power_after(&mut self, delay: Time) {
        self.host.interrupt_at(self.host.now() + delay);
    }

    /// Restores the power, and attaches the flash again. If it is still on, it is cut first.
    pub fn power_up(&mut self) -> Result<()> {
        self.cut_power()?;
        self.host.restore_power()?;
        self.host.set_scrutiny(Scrutiny::Decoded);
        let (mode, tuning) = (self.flash.mode().clone(), self.flash.tuning());
        self.flash = Flash::attach(&mut self.host, 0)?;
        self.cut = None;
        self.set_mode(&mode, tuning)
    }

    fn require_power(&self) -> Result<(), Error> {
        self.cut.clone().map_or(Ok(()), |access| Err(Error::PowerCut(access)))
    }

    fn cut_power(&mut self) -> Result<()> {
        self.host.interrupt_at(Time::MAX);
        self.host.set_scrutiny(Scrutiny::None);
        self.host.sim_mut().control(Control::Vcc(false));
        self.host.reset_controller()
    }

    fn access<T>(
        &mut self,
        access: Access,
        body: impl FnOnce(&mut Flash, &mut Host) -> Result<T>,
    ) -> Result<T, Error> {
        self.require_power()?;
        match body(&mut self.flash, &mut self.host) {
            Err(error) if error.is::<Interrupted>() => {
                self.cut = Some(access.clone());
                self.cut_power()?;
                Err(Error::PowerCut(access))
            }
            result => Ok(result?),
        }
    }
}

/// Erases whole sectors with the largest commands that fit.
fn erase_range(flash: &mut Flash, host: &mut Host, mut from: u32, to: u32) -> Result<()> {
    let geometry = flash.geometry().clone();
    while from < to {
        let sizes = geometry.erase_sizes().into_iter().chain([geometry.size]);
        let fitting = sizes.filter(|&size| from.is_multiple_of(size) && size <= to - from);
        let size = fitting.max().unwrap_or(geometry.sector());
        flash.erase(host, from, size)?;
        from += size;
    }
    Ok(())
}

impl<const E: usize, const W: usize, const R: usize> ErrorType for Storage<E, W, R> {
    type Error = Error;
}

impl<const E: usize, const W: usize, const R: usize> ReadNorFlash for Storage<E, W, R> {
    const READ_SIZE: usize = R;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Error> {
        check_read(self, offset, bytes.len()).map_err(Error::Range)?;
        self.access(Access::Read(offset..offset + bytes.len() as u32), |flash, host| {
            bytes.copy_from_slice(&flash.read(host, offset, bytes.len())?);
            Ok(())
        })
    }

    fn capacity(&self) -> usize {
        self.flash.geometry().size as usize
    }
}

impl<const E: usize, const W: usize, const R: usize> NorFlash for Storage<E, W, R> {
    const WRITE_SIZE: usize = W;
    const ERASE_SIZE: usize = E;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Error> {
        check_erase(self, from, to).map_err(Error::Range)?;
        self.access(Access::Erase(from..to), |flash, host| erase_range(flash, host, from, to))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Error> {
        check_write(self, offset, bytes.len()).map_err(Error::Range)?;
        let access = Access::Write(offset..offset + bytes.len() as u32);
        self.access(access, |flash, host| flash.program(host, offset, bytes))
    }
}

/// On a part with ECC, a second write to the same 16 bytes raises the warning `reprogram`.
impl<const E: usize, const W: usize, const R: usize> MultiwriteNorFlash for Storage<E, W, R> {}

impl<const E: usize, const W: usize, const R: usize> asynchronous::ReadNorFlash
    for Storage<E, W, R>
{
    const READ_SIZE: usize = R;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Error> {
        ReadNorFlash::read(self, offset, bytes)
    }

    fn capacity(&self) -> usize {
        ReadNorFlash::capacity(self)
    }
}

impl<const E: usize, const W: usize, const R: usize> asynchronous::NorFlash for Storage<E, W, R> {
    const WRITE_SIZE: usize = W;
    const ERASE_SIZE: usize = E;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), Error> {
        NorFlash::erase(self, from, to)
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Error> {
        NorFlash::write(self, offset, bytes)
    }
}

impl<const E: usize, const W: usize, const R: usize> asynchronous::MultiwriteNorFlash
    for Storage<E, W, R>
{
}
