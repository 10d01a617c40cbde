//! What a bench sees: its tests, and the context and outcome of one run.

mod conditions;
mod history;
mod ledger;
mod outcome;
mod registry;
mod rng;
mod run;
mod setup;

pub use outcome::Outcome;
pub(crate) use outcome::{Detail, Ending, Flow};
pub use registry::{Point, Registry, Test};
pub use rng::Rng;
pub use run::{Run, Waiver};
pub(crate) use setup::Operations;
pub use setup::{Setup, corner_name, rules_matching};
pub use xspi_files::Segment;
