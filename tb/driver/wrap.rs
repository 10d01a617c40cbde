//! Sets the length at which a flash wraps its reads.

use anyhow::{Context, Result};
use xspi_flash::Part;

use super::step::{Byte, Step};
use super::{Dialect, Flash, Mode, dialect, is_built_in};
use crate::host::{Frame, Host, Scrutiny, parse_widths};

/// Where an SPI part keeps its wrap length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WrapSetting {
    /// Bits 2:0 of the read parameters, for every read (IS25LP080D, Tables 6.9 and 6.10).
    ReadParameters,
    /// Volatile register 07h, for every read (IS25LX/WX, Table 6.6).
    Register07,
    /// Bits 1:0 of the volatile configuration, for every read (MT25QU256, Table 8).
    VolatileConfiguration,
    /// C0h, for EBh (MX25L12845G, section 9-19).
    BurstLength,
    /// 77h, for EBh in SPI mode (W25Q128JV, Set Burst with Wrap). Its dummy bytes may be as many as an
    /// address has.
    BurstWithWrap { as_address: bool },
}

impl Dialect {
    /// Whether [`Flash::set_wrap`] acts on this mode's reads.
    pub(crate) fn can_wrap(&self, mode: &Mode) -> bool {
        match self.wrap {
            None => self.is_hyper(),
            Some(WrapSetting::BurstLength) => mode.opcode == Some(0xEB),
            Some(WrapSetting::BurstWithWrap { .. }) => {
                mode.opcode == Some(0xEB) && mode.widths[0].lanes == 1
            }
            Some(_) => true,
        }
    }
}

/// Wrap.
impl Flash {
    /// Makes the flash wrap at 16, 32 or 64 bytes and the window use that, or with `None` neither.
    ///
    /// An SPI part then wraps the reads of the control port too. Turn it off before a change of mode.
    pub(crate) fn set_wrap(&mut self, host: &mut Host, bytes: Option<u32>) -> Result<()> {
        match bytes {
            _ if !self.dialect.is_hyper() => self.set_spi_wrap(host, bytes)?,
            Some(bytes) => self.set_hyper_wrap(host, bytes)?,
            None => {}
        }
        self.wrap = bytes;
        self.map(host)?;
        self.release(host)
    }

    fn set_spi_wrap(&self, host: &mut Host, bytes: Option<u32>) -> Result<()> {
        // 1 to 3 for 16 to 64 bytes.
        let code = bytes.map(|bytes| bytes.ilog2() as u8 - 3);
        let byte = |off, on: fn(u8) -> u8| Byte::fixed(code.map_or(off, on));
        let step = match self.dialect.wrap.context("the driver knows no wrap for this part")? {
            WrapSetting::ReadParameters => Step::write(0xC0, [byte(0, |it| 4 | it).setting(0x78)]),
            WrapSetting::Register07 => {
                Step::write(0x81, [byte(0xFF, |it| 0xFB + it)]).at(0x07).after(0x06)
            }
            WrapSetting::VolatileConfiguration => {
                Step::write(0x81, [byte(0x0B, |it| 7 + it).setting(0xF0)]).after(0x06)
            }
            WrapSetting::BurstLength => Step::write(0xC0, [byte(0x10, |it| it)]),
            WrapSetting::BurstWithWrap { as_address } => {
                let widths = parse_widths("1S-4S-4S").context("illegal widths")?;
                let mut data = vec![0; if as_address { self.address_bytes().into() } else { 3 }];
                data.push(code.map_or(0x10, |it| it << 5));
                let frame = self.command(0x77).write(&data);
                // The flash takes the dummy bytes as a phase of their own.
                let scrutiny = host.set_scrutiny(Scrutiny::Clocks);
                let sent = self.send(host, Frame { widths, ..frame });
                host.set_scrutiny(scrutiny);
                return sent.map(drop);
            }
        };
        self.perform(host, &[step], &self.mode)
    }
}

/// Whether the driver can make some read of a part wrap. A derived part may lack its base's commands.
pub(crate) fn wraps(part: &Part) -> bool {
    let can_wrap = |dialect: Dialect| dialect.modes.iter().any(|mode| dialect.can_wrap(mode));
    is_built_in(part) && dialect(part).is_ok_and(can_wrap)
}
