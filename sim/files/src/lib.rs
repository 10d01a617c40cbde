//! Firmware images, saved state and part descriptions, to and from disk.
//!
//! ```no_run
//! use xspi_files::{ImageSource, StateFile, find_part};
//! use xspi_flash::{Config, Device, Time};
//!
//! let part = find_part("my-flash.toml")?;
//! let image = "firmware.elf@60000000".parse::<ImageSource>()?.read(&part)?;
//! let mut device = Device::new(part, Config::default());
//! let state = StateFile::open("flash.state", &mut device)?;
//! image.load_into(&mut device)?;
//! // ... drive the device ...
//! state.save(&device.save(Time::ms(5)))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod image;
mod part;
mod quantity;
mod state;
mod text;

pub use error::{FileError, quote};
pub use image::{Image, ImageFormat, ImageSource, Segment};
pub use part::{PartError, find_part, read_part};
pub use quantity::{parse_frequency, parse_time};
pub use state::StateFile;
pub use text::{Encoding, decode_text, read_text};
