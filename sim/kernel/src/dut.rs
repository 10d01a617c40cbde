//! What the kernel needs of a design.

use std::io;
use std::path::Path;

use xspi_flash::{Frequency, Time};

/// A port of up to 64 bits, for a bench that knows it only by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NamedPort {
    /// The name in the RTL.
    pub name: &'static str,
    /// The number of bits.
    pub width: u32,
    /// Whether a bench may drive it.
    pub is_input: bool,
}

/// A compiled design. `xspi-verilate` generates the implementation.
pub trait Model {
    /// The version of the Verilator that compiled it.
    const VERILATOR_VERSION: &'static str;
    /// A hash of its sources.
    const RTL_HASH: &'static str;
    /// Whether it counts line and toggle coverage.
    const COVERAGE: bool;
    /// The ports that [`peek`](Self::peek) and [`poke`](Self::poke) take, by their index here.
    const NAMED_PORTS: &'static [NamedPort] = &[];

    /// An instance whose inputs are 0, and whose registers hold what `seed` decides.
    fn with_seed(seed: u64) -> Self;

    /// Propagates the inputs. The error is the text of the assertions, `$error`, `$fatal`, `$stop`
    /// or `$finish` that fired, or says that the logic did not settle.
    fn eval(&mut self, now: Time) -> Result<(), String>;

    /// Runs the `final` blocks. It fails as [`eval`](Self::eval) does.
    fn finish(&mut self) -> Result<(), String>;

    /// Switches the design's assertions on, as they are at first, or off.
    fn enable_assertions(&mut self, on: bool);

    /// VCD text: the header on the first call, and after that the values changed since the last.
    fn trace(&mut self) -> &[u8];

    /// Reads one of the [`NAMED_PORTS`](Self::NAMED_PORTS).
    fn peek(&self, _port: usize) -> u64 {
        0
    }

    /// Drives an input among the [`NAMED_PORTS`](Self::NAMED_PORTS), dropping excess bits.
    fn poke(&mut self, _port: usize, _value: u64) {}

    /// Sets the coverage counts to zero.
    fn clear_coverage(&mut self) {}

    /// Writes the coverage counts, for `verilator_coverage`. It fails without [`COVERAGE`](Self::COVERAGE).
    fn write_coverage(&mut self, path: &Path) -> io::Result<()>;
}

/// What a controller drives towards the flashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pads {
    /// The chip selects: bit `i` goes to device `i`.
    pub cs_n: u32,
    /// The flash clock.
    pub sck: bool,
    /// The data lines. Those that are not driven may have any value.
    pub dq: u8,
    /// The data lines that are driven.
    pub dq_oe: u8,
    /// RESET#.
    pub reset_n: bool,
    /// The dedicated WP#.
    pub wp_n: bool,
    /// The phase-shifted clock of the parts that take one.
    pub psc: bool,
}

impl Pads {
    /// Nothing selected or driven, and the clock low.
    pub const IDLE: Self =
        Self { cs_n: !0, sck: false, dq: 0, dq_oe: 0, reset_n: true, wp_n: true, psc: false };
}

/// A flash controller: a [`Model`], and which of its ports meet the board.
///
/// The design is evaluated only when a clock, a strobe or the reset changes.
pub trait Dut: Model {
    /// Whether it has a [second clock](Self::drive_clock90), a quarter period behind the first.
    const QUADRATURE: bool = false;
    /// Whether it [takes DQS](Self::drive_dqs).
    const STROBE: bool = false;
    /// The frequencies of its [other clocks](Self::drive_side_clock), which run freely.
    const SIDE_CLOCKS: &'static [Frequency] = &[];

    /// Drives the main clock.
    fn drive_clock(&mut self, high: bool);

    /// Drives the quadrature clock.
    fn drive_clock90(&mut self, _high: bool) {}

    /// Drives one of the [`SIDE_CLOCKS`](Self::SIDE_CLOCKS).
    fn drive_side_clock(&mut self, _index: usize, _high: bool) {}

    /// Asserts or releases every reset, whatever its polarity.
    fn drive_reset(&mut self, active: bool);

    /// Reads the outputs to the flashes.
    fn pads(&self) -> Pads;

    /// Drives the inputs from the data lines.
    fn drive_dq(&mut self, value: u8);

    /// Drives the input from DQS or RWDS, which follows the wire by the
    /// [strobe delay](Self::strobe_delay). The controller's [own drive](Self::dqs_out) is on that wire too.
    fn drive_dqs(&mut self, _high: bool) {}

    /// The level that the controller drives on DQS or RWDS, or `None` while it leaves the line alone.
    fn dqs_out(&self) -> Option<bool> {
        None
    }

    /// Reads the strobe that the board returns through the same delay, for capture without DQS.
    fn loopback(&self) -> bool {
        false
    }

    /// Drives the returned [`loopback`](Self::loopback) strobe.
    fn drive_loopback(&mut self, _high: bool) {}

    /// The present setting of the delay cells that the board stands in for.
    fn strobe_delay(&self) -> Time {
        Time::ZERO
    }
}
