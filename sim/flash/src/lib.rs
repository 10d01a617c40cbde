//! Pin-level models of NOR flashes, with the rules of their datasheets.

mod config;
mod derive;
mod device;
mod event;
mod hyperbus;
mod is25p;
mod is25x;
mod is26k;
#[allow(dead_code, unused_imports)]
mod mech;
#[allow(dead_code)]
mod model;
mod mx25l;
mod nor;
#[allow(dead_code)]
mod part;
mod pins;
mod rule;
#[allow(dead_code)]
mod snapshot;
#[allow(dead_code, unused_imports)]
mod spi;
mod units;
mod xt25f;

pub use config::{Config, Corner, Protocol, Start};
pub use derive::{DeriveError, Overrides};
pub use device::{Device, Operation, OutOfRange};
pub use event::{Activity, Event, Phase, Rate, Transfer, Violation, Width};
pub use part::{CommandInfo, Family, HostTiming, Part, UnknownPart};
pub use pins::{Bus, Level, Outputs, Pins};
pub use rule::{Rule, Severity};
pub use snapshot::{RestoreError, Snapshot};
pub use units::{Address, Frequency, Time};
