//! Firmware in the loop: C code runs on the host, and its memory-mapped accesses go to a design.
//!
//! The firmware uses the functions of `xspi_firmware.h` for its accesses and delays. A build script
//! finds that header in the folder `DEP_XSPI_FIRMWARE_INCLUDE`. [`call`] then runs a C function
//! against a [`Target`], such as [`Mapped`]: the ports of any design, each at an address.
//!
//! ```no_run
//! use std::ffi::{c_int, c_void};
//! use xspi_firmware::{Limits, Target};
//!
//! fn boot(target: &mut impl Target, entry: xspi_firmware::Entry) -> anyhow::Result<c_int> {
//!     // SAFETY: `entry` is C code that does not use its argument.
//!     unsafe { xspi_firmware::call(target, Limits::default(), entry, std::ptr::null_mut::<c_void>()) }
//! }
//! ```

mod call;
mod mapped;

use anyhow::Result;
use xspi_flash::Time;

pub use call::{Entry, Limits, call};
pub use mapped::Mapped;

/// What the firmware's CPU sees. An error ends the firmware, and is the result of [`call`].
pub trait Target {
    /// Reads 1, 2 or 4 bytes at a multiple of that size. The first is the least significant.
    fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()>;

    /// Writes likewise.
    fn write(&mut self, address: u64, bytes: &[u8]) -> Result<()>;

    /// Lets at least this much time pass.
    fn wait(&mut self, duration: Time) -> Result<()>;

    /// The simulated time.
    fn now(&self) -> Time;
}

/// The `bus-error` of an access that nothing answers.
pub fn unmapped(now: Time, address: u64) -> anyhow::Error {
    let message = format!("nothing is mapped at {address:#010X}");
    xspi_flash::Violation::new(now, xspi_flash::Rule::BusError, message).into()
}
