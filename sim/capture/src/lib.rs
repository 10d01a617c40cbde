//! Checks a recorded waveform against a flash part.
//!
//! A [`Check`] reads VCD, FST, CSV or a sigrok session as a stream, finds the flash's
//! pins by their names, and feeds them to a device that only listens.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//! use xspi_capture::{Check, Options};
//! use xspi_flash::{Event, Part};
//!
//! let mut options = Options::default();
//! options.pins.push("cs_n=tb.flash0_csb".parse()?);
//! let check = Check::open("boot.vcd.gz", Part::named("IS25LP080D")?, options)?;
//! println!("{}", check.pins());
//! let summary = check.run(|event| {
//!     if let Event::Violation(violation) = event {
//!         println!("{violation}");
//!     }
//!     ControlFlow::Continue(())
//! })?;
//! println!("{} transfers", summary.transfers);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod glitches;
mod judge;
mod lines;
mod listener;
mod options;
mod pins;
mod playback;
mod read;
mod signals;
mod stop;
mod summary;
mod survey;

pub use check::Check;
pub use listener::{Skip, Wires};
pub use options::Options;
pub use pins::{PinChoice, PinMap};
pub use read::Format;
pub use summary::Summary;
