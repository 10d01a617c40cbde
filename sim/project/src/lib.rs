//! A bench for a flash controller, described by one file, `bench.toml`.
//!
//! [`NewBench`] reads the controller's ports, and writes that file and a crate around it. The
//! crate's build script calls [`compile`], which builds the RTL and generates `bench.rs`. That
//! defines the design as `Top`, and a function `suite` that gives the ready-made tests:
//!
//! ```text
//! include!(concat!(env!("OUT_DIR"), "/bench.rs"));
//!
//! fn main() -> std::process::ExitCode {
//!     suite().main()
//! }
//! ```

mod compile;
mod draft;
mod file;
mod glue;
mod new;
mod recognise;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::process;

use xspi_suite::{Design, Suite};

pub use compile::compile;
pub use draft::{Certainty, Remark};
pub use new::{Crates, NewBench};
pub use recognise::BusChoice;

use file::BenchFile;

/// The name of the file that describes a bench.
pub const FILE: &str = "bench.toml";

/// The suite that `text` describes, which is the bench file in `folder`. If the description does
/// not fit the design or the parts, it names the line, and ends the program with status 2.
pub fn start<D: Design>(text: &str, folder: &Path) -> Suite<D> {
    let suite = BenchFile::parse(text, folder).and_then(|file| {
        Suite::new("cargo run --", file.controller.clone())
            .map_err(|error| file.error_at(&error.field, &error).into())
    });
    suite.unwrap_or_else(|errors| {
        errors.0.iter().for_each(|error| eprintln!("error: {error}"));
        process::exit(2)
    })
}
