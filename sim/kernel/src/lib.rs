//! Clocks, board wires and waves between a flash controller's RTL and flash models.
//!
//! ```
//! use xspi_flash::{Config, Device, Part};
//! use xspi_kernel::{Board, Dut, Frequency, Sim, Time};
//!
//! /// Powers a controller and a flash up, and waits for the first transfer to begin.
//! fn boot<D: Dut>(seed: u64) -> Result<Sim<D>, Box<dyn std::error::Error>> {
//!     let flash = Device::new(Part::named("MX25L12845G")?, Config::default());
//!     let board = Board::new(seed).device(flash).pull_ups(0b1100);
//!     let mut sim = Sim::new(D::with_seed(seed), board, Frequency::mhz(100))?;
//!     sim.skip(Time::ms(2))?;
//!     sim.wait_until(Time::us(10), "chip select", |dut| dut.pads().cs_n & 1 == 0)?;
//!     Ok(sim)
//! }
//! ```
//!
//! `xspi-verilate` generates the [`Model`] of a design, and from a list of its pins the [`Dut`].
//! A model of your own goes on the board as a [`BoardDevice`].

mod board;
mod check;
mod contention;
mod delay;
mod device;
mod dut;
mod measure;
mod monitor;
mod resolve;
mod sim;
mod watchdog;
mod waves;
mod wires;

pub use board::{Board, Control, Observer};
pub use check::other_address_length;
pub use device::BoardDevice;
pub use dut::{Dut, Model, NamedPort, Pads};
pub use measure::{Conditions, Measurements};
pub use monitor::PinRecord;
pub use sim::Sim;
pub use watchdog::Watchdog;
pub use waves::{RecordedWaves, Signal, WaveError, WaveFormat, WaveOptions};
pub use xspi_flash::{Frequency, Time};
