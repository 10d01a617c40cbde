//! What a bench sees: its tests, and the context and outcome of one run.

mod conditions;
mod history;
mod ledger;
mod margins;
mod registry;
mod rng;
mod run;
mod setup;

pub use conditions::corner_name;
pub(crate) use conditions::{CORNERS, Timing};
pub(crate) use registry::SWEEP_SUITE;
pub use registry::{Point, Registry, Test};
pub use rng::Rng;
pub use run::{Run, Waiver};
pub(crate) use setup::Operations;
pub use setup::{Setup, rules_matching};
pub use xspi_files::Segment;
