//! Pin-level models of NOR flashes, with the rules of their datasheets.

mod event;
mod part;
mod pins;
mod rule;
mod units;

pub use event::{Activity, Event, Phase, Rate, Transfer, Violation, Width};
pub use part::{Corner, Family, HostTiming, Part, UnknownPart};
pub use pins::{Bus, Level, Outputs, Pins};
pub use rule::{Rule, Severity};
pub use units::{Address, Frequency, Time};
