//! What users hand to a flash model: firmware images, saved state and part descriptions on disk,
//! and the times, frequencies, corners and rules that they type.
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
mod hex;
mod image;
// For `xspi-project`, whose file is TOML too. It is no part of the interface, and may change.
#[doc(hidden)]
pub mod keys;
mod names;
mod part;
mod preset;
mod quantity;
mod state;
mod text;

pub use error::{FileError, ParseError, quote};
pub use image::{Image, ImageSource, Segment};
pub use names::{find_rules, parse_corner};
pub use part::{PartError, copy_part, files_of_part, find_part};
pub use preset::Preset;
pub use quantity::{parse_frequency, parse_time};
pub use state::StateFile;
pub use text::read_text;
// For `xspi-capture`, which decodes streams. They are no part of the interface, and may change.
#[doc(hidden)]
pub use text::{Encoding, decode_text};
