//! The traits of embedded Rust on the bench, so that real drivers and storage crates run through
//! the RTL.
//!
//! [`Spi`] is an `embedded_hal::spi::SpiDevice`, for code that sends the flash's commands itself.
//! [`Storage`] is an `embedded_storage::nor_flash::NorFlash`, blocking and async, for code above
//! that:
//!
//! ```
//! use embedded_storage::nor_flash::{NorFlash, ReadNorFlash};
//! use xspi_cosim::embedded::{Error, Storage};
//! use xspi_cosim::{Host, Options};
//! use xspi_flash::{Part, Time};
//! use xspi_regress::{Run, Setup};
//!
//! let run = Run::new(Setup::new(Part::named("IS25LP080D")?));
//! let mut flash: Storage = Storage::new(Host::new(&run, &Options::default())?)?;
//! flash.write(0x100, b"kept")?;
//!
//! flash.cut_power_after(Time::ms(5));
//! assert!(matches!(flash.erase(0x1000, 0x2000), Err(Error::PowerCut(_))));
//! flash.power_up()?;
//!
//! let mut bytes = [0; 4];
//! flash.read(0x100, &mut bytes)?;
//! assert_eq!(&bytes, b"kept");
//! # Ok::<(), anyhow::Error>(())
//! ```

mod spi;
mod storage;

use std::ops::Range;

use embedded_storage::nor_flash::{NorFlashError, NorFlashErrorKind};

pub use spi::Spi;
pub use storage::Storage;

/// A call on a [`Storage`], with the bytes that it names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Access {
    /// A `read` of these addresses.
    Read(Range<u32>),
    /// A `write` to these addresses.
    Write(Range<u32>),
    /// An `erase` of these addresses.
    Erase(Range<u32>),
}

/// Why a call on a [`Spi`] or a [`Storage`] failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The range is not aligned, or not within the flash. Nothing was sent.
    #[error("{0}")]
    Range(NorFlashErrorKind),
    /// The power was cut during this access. Every call says so until [`Storage::power_up`], since
    /// the code above may swallow an error.
    #[error("the power was cut")]
    PowerCut(Access),
    /// A [`Violation`](xspi_flash::Violation), or the driver's [`Failed`](crate::driver::Failed).
    #[error(transparent)]
    Bench(#[from] anyhow::Error),
}

impl NorFlashError for Error {
    fn kind(&self) -> NorFlashErrorKind {
        if let Self::Range(kind) = self { *kind } else { NorFlashErrorKind::Other }
    }
}

impl embedded_hal::spi::Error for Error {
    fn kind(&self) -> embedded_hal::spi::ErrorKind {
        embedded_hal::spi::ErrorKind::Other
    }
}
