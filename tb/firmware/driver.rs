//! Calls the C driver of `sw/`. The types are those of `xspi.h`.

#![allow(unsafe_code, reason = "the edge to C")]

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use anyhow::{Context, Result};
use xspi_flash::{Interface, Part};

use super::{Limits, System, Target, call};
use crate::host::FPGA;

pub const NO_STROBE: u8 = 1;
pub const NO_DDR: u8 = 2;
pub const MAP_PREFETCH: u32 = 1;
pub const MAP_CONTINUOUS: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Bus {
    Single,
    Dual,
    Quad,
    Octal,
    OctalDdr,
    Hyper,
}

/// An `xspi_error` other than `XSPI_OK`, from 1 up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the C driver returned {self:?} (error {})", *self as u8 + 1)]
pub enum Error {
    Argument,
    NoController,
    ControllerTimeout,
    Capture,
    NoFlash,
    Unsupported,
    FlashTimeout,
    Refused,
    Failed,
    Verify,
    Pattern,
    NoEye,
}

const ERRORS: [Error; 12] = {
    use Error::*;
    [
        Argument,
        NoController,
        ControllerTimeout,
        Capture,
        NoFlash,
        Unsupported,
        FlashTimeout,
        Refused,
        Failed,
        Verify,
        Pattern,
        NoEye,
    ]
};

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Config {
    pub registers: usize,
    pub window: usize,
    pub window_size: u32,
    pub core_mhz: u16,
    pub max_mhz: u16,
    pub tap_ps: u16,
    pub max_taps: u8,
    pub bus: Bus,
    pub chip: u8,
    pub flags: u8,
    pub delay_us: Option<unsafe extern "C" fn(u32)>,
}

impl Config {
    /// The bench's board, with every pin of the part wired.
    pub fn new(part: &Part, core_mhz: u16) -> Self {
        let boots_in_octal = || crate::driver::modes(part).iter().all(|it| it.widths[0].lanes == 8);
        let bus = match (part.interface(), part.lanes()) {
            (Interface::HyperBus, _) => Bus::Hyper,
            (_, 8) if boots_in_octal() => Bus::OctalDdr,
            (_, 8) => Bus::Octal,
            (_, 4) => Bus::Quad,
            (_, 2) => Bus::Dual,
            _ => Bus::Single,
        };
        Self {
            registers: System::CONTROL as usize,
            window: 0,
            window_size: 0,
            core_mhz,
            max_mhz: 0,
            tap_ps: FPGA.map_or(25, |phy| phy.tap.as_ps() as u16),
            max_taps: FPGA.map_or(0, |phy| phy.last_tap as u8),
            bus,
            chip: 0,
            flags: 0,
            delay_us: Some(xspi_fw_delay_us),
        }
    }
}

/// A `struct xspi_flash`.
#[derive(Clone, Debug)]
#[repr(C, align(8))]
pub struct Driver {
    pub id: u32,
    pub size: u32,
    pub page_size: u32,
    pub sector_size: u32,
    pub block_size: u32,
    pub read_format: u32,
    pub read_code: u32,
    pub capture: u32,
    pub eye_first_ps: u32,
    pub eye_last_ps: u32,
    own: [u32; 64],
}

#[derive(Clone, Copy, Debug)]
#[repr(u32)]
enum Function {
    Init,
    EnterFastestMode,
    Train,
    Map,
    Read,
    Program,
    Erase,
}

#[repr(C)]
struct Call {
    function: Function,
    address: u32,
    length: u32,
    data: *mut u8,
    config: *const Config,
    flash: *mut Driver,
    flash_bytes: usize,
}

unsafe extern "C" {
    fn xspi_bench_driver_call(call: *mut c_void) -> c_int;
    fn xspi_fw_delay_us(microseconds: u32);
}

impl Driver {
    pub fn init(target: &mut dyn Target, config: &Config) -> Result<Self> {
        // SAFETY: any bits are a value of these integers. Junk shows a field that is used unset.
        let mut driver: Self = unsafe { std::mem::transmute([0xA5_u8; size_of::<Self>()]) };
        driver.call(target, Function::Init, (0, 0), null_mut(), config)?;
        Ok(driver)
    }

    pub fn enter_fastest_mode(&mut self, target: &mut dyn Target) -> Result<()> {
        self.call(target, Function::EnterFastestMode, (0, 0), null_mut(), null_mut())
    }

    pub fn train(&mut self, target: &mut dyn Target, address: u32) -> Result<()> {
        self.call(target, Function::Train, (address, 0), null_mut(), null_mut())
    }

    pub fn map(&mut self, target: &mut dyn Target, flags: u32) -> Result<()> {
        self.call(target, Function::Map, (0, flags), null_mut(), null_mut())
    }

    pub fn read(&mut self, target: &mut dyn Target, address: u32, length: u32) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        self.call(target, Function::Read, (address, length), bytes.as_mut_ptr(), null_mut())?;
        Ok(bytes)
    }

    pub fn program(&mut self, target: &mut dyn Target, address: u32, bytes: &[u8]) -> Result<()> {
        let (range, data) = ((address, bytes.len().try_into()?), bytes.as_ptr().cast_mut());
        self.call(target, Function::Program, range, data, null_mut())
    }

    pub fn erase(&mut self, target: &mut dyn Target, address: u32, length: u32) -> Result<()> {
        self.call(target, Function::Erase, (address, length), null_mut(), null_mut())
    }

    fn call(
        &mut self,
        target: &mut dyn Target,
        function: Function,
        (address, length): (u32, u32),
        data: *mut u8,
        config: *const Config,
    ) -> Result<()> {
        let (flash, flash_bytes) = (&raw mut *self, size_of::<Self>());
        let mut arguments = Call { function, address, length, data, config, flash, flash_bytes };
        // SAFETY: the entry is C, and each caller gives the pointers that its function uses, valid
        // for `length` bytes. Only `Read` writes through `data`.
        let code = unsafe {
            call(target, Limits::default(), xspi_bench_driver_call, (&raw mut arguments).cast())
        };
        let result = code.and_then(|code| match code {
            0 => Ok(()),
            _ => Err((*ERRORS.get(code as usize - 1).context("an unknown error code")?).into()),
        });
        result.with_context(|| format!("{function:?} at {address:#010X}"))
    }
}
