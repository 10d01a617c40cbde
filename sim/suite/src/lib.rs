//! A ready-made test suite for any memory-mapped flash controller.
//!
//! Describe the controller and its board in a [`Controller`]. [`Suite`] makes the tests, their test
//! plan and the command line of `xspi-regress` from that, and takes tests of your own.
//!
//! ```
//! use std::process::ExitCode;
//!
//! use xspi_suite::{Controller, Design, Frequency, Mode, Step, Suite};
//!
//! /// `D` is what `xspi-verilate` generates from the RTL, its pins and its buses.
//! fn run<D: Design>() -> xspi_suite::Result<ExitCode> {
//!     let mut quad = Mode::new("quad");
//!     quad.steps.push(Step::Write { port: "regs".into(), address: 0, value: 0x41 });
//!
//!     let mut controller = Controller::new(Frequency::mhz(100));
//!     controller.parts.push("W25Q128JV".into());
//!     controller.modes.push(quad);
//!
//!     let mut suite = Suite::<D>::new("cargo run --", controller)?;
//!     suite.test("vectors", "The vector table reads back.", |bench| bench.read(0, 256).map(drop));
//!     Ok(suite.main())
//! }
//! ```

mod catalog;
mod controller;
mod diagnosis;
mod generate;
mod layout;
mod operation;
mod plan;
mod recorder;
mod reference;
mod suite;
mod testbench;
mod validate;

pub use controller::{ByteOrder, Controller, Mode, Step, Waiver, Window};
pub use suite::Suite;
pub use testbench::Testbench;
pub use validate::DescriptionError;
pub use xspi_bus::{Request, Stalls};
pub use xspi_flash::{Frequency, Time};
pub use xspi_regress::{Result, bail, ensure};

/// A compiled controller with its flash pins and at least one bus port bound.
pub trait Design: xspi_kernel::Dut + xspi_bus::BusPorts + 'static {}

impl<D: xspi_kernel::Dut + xspi_bus::BusPorts + 'static> Design for D {}
