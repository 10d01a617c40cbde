//! What a simulation has measured.

use xspi_flash::{Corner, GuardBand, Margins, Time};

/// The clock, board and flash under which a read took place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conditions {
    /// The period of the main clock.
    pub period: Time,
    /// The [flight time](crate::Board::flight).
    pub flight: Time,
    /// The flash's corner. A device of your own has none.
    pub corner: Option<Corner>,
    /// The flash's guard band.
    pub guard_band: GuardBand,
}

/// What a simulation has measured. [`Sim::measurements`](crate::Sim::measurements) gives it, and an
/// [`Observer`](crate::Observer) gets it at the end.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Measurements {
    /// Each set of conditions under which a device has sent data, in the order of first use.
    pub reads: Vec<Conditions>,
    /// The margins that have come with no transfer, since the run has ended first.
    pub margins: Margins,
    /// The least [`hold_guard_reach`](xspi_flash::Device::hold_guard_reach) of the flashes.
    pub hold_guard_reach: Option<Time>,
}
