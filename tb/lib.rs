//! The bench of `xspi_host`, an xSPI and HyperBus flash controller, and the `xspi-cosim` command.
//!
//! A test is a blocking function on a [`Bench`], which checks every transfer on the wires and every
//! byte read:
//!
//! ```
//! use xspi_cosim::{Bench, Options, driver::Tuning};
//! use xspi_flash::Part;
//! use xspi_regress::{Run, Setup};
//!
//! let run = Run::new(Setup::new(Part::named("IS25WX256")?));
//! let mut bench = Bench::new(&run, &Options::default())?;
//! bench.set_mode(&bench.fastest_mode(), Tuning::default())?;
//! let page = bench.random_page()?;
//! bench.program(page, &[0x12, 0x34])?;
//! bench.expect_window(page, &[0x12, 0x34])?;
//! bench.finish()?;
//! # Ok::<(), anyhow::Error>(())
//! ```
//!
//! Beneath it, [`driver`] knows the flashes' commands, and [`host`] the controller's [`regs`].
//! [`embedded`] runs Rust drivers on a [`Host`], [`firmware`] C code, and [`script`] transfers
//! written as text. To test a controller of your own, use the `xspi-*` crates that this one is built on.

mod bench;
mod byte_bus;
mod cli;
pub mod driver;
pub mod embedded;
pub mod firmware;
pub mod host;
mod plan;
pub mod regs;
pub mod script;
mod serprog;
mod suite;

pub use bench::Bench;
#[doc(hidden)]
pub use cli::main;
pub use host::{Host, Options};
#[doc(hidden)]
pub use suite::registry;
