//! Runs the tests of a flash controller bench, and reports on them.
//!
//! A bench lists its tests in a [`Registry`] and hands that to [`main`]. It gets the commands
//! `run`, `sweep`, `merge`, `parts` and `rules`, worker processes, coverage, margins, shrinking,
//! waves and reports.
//! A test is a blocking function of a [`Run`], which holds the part and the seed, and collects
//! what the flash and the checkers saw.
//!
//! ```
//! use xspi_flash::{Part, Rule, Time, Violation};
//! use xspi_regress::{Registry, Result, Run, Setup, Test};
//!
//! fn read_id(run: &Run) -> Result<()> {
//!     // A real test drives its controller here, and records the flash's events.
//!     run.report(Violation::new(Time::ns(80), Rule::CsHigh, "chip select was high for 5 ns"));
//!     Ok(run.check()?)
//! }
//!
//! let mut registry = Registry::new("my-bench");
//! registry.add(Test::new("read_id", "The ID reads back.", read_id));
//! // A binary ends with `xspi_regress::main(registry)`. A cargo test runs one test in-process:
//! let test = registry.test("read_id").unwrap();
//! let setup = Setup::new(Part::named("MX25L12845G")?).seed(7);
//! assert_eq!(test.execute(setup.clone()).failure().unwrap().rule, Rule::CsHigh);
//! assert!(test.execute(setup.allow("cs-*")?).passed());
//! # Ok::<(), anyhow::Error>(())
//! ```
//!
//! Four other crates show in the interface: `anyhow` 1 for errors, `serde` 1 for a random test's
//! operations, `rand` 0.9 for the traits of [`Rng`], and `clap` 4 for a bench that adds commands of
//! its own through [`Command`] and [`OutputArgs`].

mod args;
mod atomic;
mod bench;
mod campaign;
mod cli;
mod outcome;
mod report;
mod results;
mod text;
mod triage;
mod workers;

pub use anyhow::{Context, Result, bail, ensure};
pub use args::OutputArgs;
pub use bench::{
    Point, Registry, Rng, Run, Segment, Setup, Test, Waiver, corner_name, rules_matching,
};
pub use cli::{Command, main};
pub use outcome::{Outcome, json_line, json_line_with, margin_json_line};
pub use report::margin_table;
pub use text::{exit, note, plural, say, shell_word};
