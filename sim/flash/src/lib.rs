//! Pin-level models of NOR flashes, with the rules of their datasheets.
//!
//! A [`Device`] has no clock of its own. Give it each change of its pins with the time; it answers
//! with timed changes of its outputs, the transfers that it decoded, and the rules that the host
//! broke. This host asks for the ID, and then forgets the write enable before a chip erase:
//!
//! ```
//! use xspi_flash::{Bus, Config, Device, Event, Level, Part, Pins, Rule, Start, Time};
//!
//! let config = Config::default().with_start(Start::Ready);
//! let mut flash = Device::new(Part::named("IS25WX256")?, config);
//! let mut now = Time::ZERO;
//! let mut send = |bytes: &[u8]| {
//!     let mut step = |pins: &Pins| {
//!         now += Time::ns(50);
//!         flash.input(now, pins);
//!     };
//!     let mut pins = Pins { cs_n: Level::Low, host_oe: Some(0x01), ..Pins::IDLE };
//!     for byte in bytes {
//!         for bit in (0..8).rev() {
//!             (pins.sck, pins.dq) = (Level::Low, Bus::driven(byte >> bit, 0x01));
//!             step(&pins);
//!             pins.sck = Level::High;
//!             step(&pins);
//!         }
//!     }
//!     step(&Pins::IDLE);
//! };
//! send(&[0x9F, 0, 0, 0]);
//! send(&[0xC7]);
//!
//! let Some(Event::Transfer(id)) = flash.pop_event() else { panic!("no transfer") };
//! assert_eq!((id.name, &id.read[..]), ("READ ID", &[0x9D, 0x5B, 0x19][..]));
//! let Some(Event::Violation(mistake)) = flash.pop_event() else { panic!("no violation") };
//! assert_eq!(mistake.rule, Rule::NoWriteEnable);
//!
//! // A board would apply each of these to its wires when the time comes.
//! while let Some((time, outputs)) = flash.pop_output() {
//!     println!("{time}: DQ1 is {:?}", outputs.dq.line(1));
//! }
//! # Ok::<(), xspi_flash::UnknownPart>(())
//! ```
//!
//! With [`Config::listen`] the same device drives nothing and checks a recording of a real chip.
//! [`Part::all`] lists the parts, and [`Part::derive`] makes one's own from them.
//! [`spi_nor`] describes a new SPI flash from scratch, and [`sfdp`] writes and reads the tables in
//! which such a part describes itself. [`Part::from_sfdp`] makes a part of those tables alone.

mod basis;
mod catalog;
mod config;
mod derive;
mod device;
mod event;
mod generic;
mod hyperflash;
mod listen;
mod margin;
mod mech;
mod model;
mod names;
mod operation;
mod overlap;
mod part;
mod pins;
mod preset;
mod relatives;
mod rule;
pub mod sfdp;
mod shape;
mod snapshot;
pub mod spi_nor;
mod spi_part;
mod units;
mod vendors;
mod wire;

pub use basis::Basis;
pub use catalog::UnknownPart;
pub use config::{Config, Corner, GuardBand, Protocol, Start};
pub use derive::{Behaviour, CommandChange, DeriveError, Overrides};
pub use device::{Device, Operation, OutOfRange};
pub use event::{Activity, Event, Phase, Rate, Transfer, Unlisted, Violation, Width};
pub use generic::Facts;
pub use margin::{Bound, Margin, Margins};
pub use overlap::Overlap;
pub use part::{CommandInfo, Family, Feature, HostTiming, Interface, Part};
pub use pins::{Bus, Level, Outputs, Pins};
pub use preset::PresetError;
pub use rule::{Rule, Severity};
pub use shape::FrameShape;
pub use snapshot::{RestoreError, Snapshot};
pub use spi_part::CommandFrame;
pub use units::{Address, Frequency, Time};
