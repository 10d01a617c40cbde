//! Compiles RTL with Verilator from a build script, and binds it to Rust with typed ports.
//!
//! ```no_run
//! // build.rs
//! use xspi_verilate::{Build, Wiring};
//!
//! let wiring = Wiring::new("clk")
//!     .reset_low("rst_n")
//!     .chip_select("flash_cs_n")
//!     .sck("flash_clk")
//!     .dq_inout("flash_io");
//! Build::new("my_qspi").file_list("rtl/my_qspi.f").parameter("DEPTH", 8).wiring(wiring).compile();
//! ```
//!
//! The crate depends on `cxx` and `xspi-kernel`, and takes the result in with
//! `include!(concat!(env!("OUT_DIR"), "/my_qspi.rs"))`. That defines a struct `MyQspi` with a getter
//! for each port and a `set_` method for each input. It implements `xspi_kernel::Model`, and with a
//! [`Wiring`] also `xspi_kernel::Dut`. With a [`BusWiring`] it implements `xspi_bus::BusPorts`, and
//! the crate also depends on `xspi-bus`.
//!
//! Verilator is the program that `VERILATOR` names, or else `verilator` on `PATH`.

mod bridge;
mod build;
mod bus;
mod compile;
mod design;
mod error;
mod lines;
mod list;
mod ports;
mod primitives;
mod tool;
mod variables;
mod wiring;
mod wrapper;

pub use build::Build;
pub use bus::{BusSignal, BusWiring};
pub use design::Design;
pub use error::{Error, Misfit};
pub use ports::{Direction, Port};
pub use primitives::{ClockCell, Fpga};
pub use wiring::Wiring;
