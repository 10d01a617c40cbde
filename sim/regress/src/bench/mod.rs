//! What a bench sees: its tests, and the context and outcome of one run.

mod ledger;
mod outcome;
mod registry;
mod run;
mod setup;

pub use outcome::Outcome;
pub(crate) use outcome::{Detail, Ending, Flow};
pub use registry::{Point, Registry, Test};
pub use run::{Rng, Run, Waiver};
pub(crate) use setup::{Operations, corner_name, load_images};
pub use setup::{Setup, find_part, parse_corner, rules_matching};
pub use xspi_files::Segment;
