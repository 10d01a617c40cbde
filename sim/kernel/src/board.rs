//! The description of a board, and what a bench can do to it.

use xspi_flash::{Device, Event, Time};

use crate::device::Devices;
use crate::waves::{Declarations, Kind, Signal, WaveError, WaveOptions};
use crate::{BoardDevice, Measurements};

/// Takes a run's events as they happen.
pub trait Observer {
    /// A transfer or a violation of the device with this index.
    fn event(&mut self, device: usize, event: Event);

    /// The length of the run, given when it ends.
    fn progress(&mut self, now: Time, clocks: u64);

    /// What the simulation has measured, given when it ends.
    fn measured(&mut self, _measurements: &Measurements) {}

    /// The waves could not be completed. A simulation that is dropped has no other way to say so.
    fn waves_failed(&mut self, _error: &WaveError) {}
}

/// Something that a bench does to the board. It affects all devices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// Switches the flashes' supply. It starts on.
    Vcc(bool),
    /// Forces RESET# to a level, or with `None` gives it back to the controller.
    ResetN(Option<bool>),
    /// Forces the dedicated WP# to a level, or with `None` gives it back to the controller.
    WpN(Option<bool>),
    /// Cuts or mends the DQS wire.
    DqsCut(bool),
}

/// The flashes, the wires to them, and what to record. [`Sim::new`](crate::Sim::new) starts it.
#[must_use]
pub struct Board {
    pub(crate) seed: u64,
    pub(crate) devices: Devices,
    pub(crate) pull_ups: u8,
    pub(crate) dqs_pull_down: bool,
    pub(crate) flight: Time,
    pub(crate) monitor_pins: bool,
    pub(crate) observer: Option<Box<dyn Observer>>,
    pub(crate) waves: Option<WaveOptions>,
    pub(crate) declarations: Declarations,
}

impl Board {
    /// An empty board. `seed` decides what the controller reads from floating and contended lines.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            devices: Devices::default(),
            pull_ups: 0,
            dqs_pull_down: true,
            flight: Time::ZERO,
            monitor_pins: false,
            observer: None,
            waves: None,
            declarations: Declarations::default(),
        }
    }

    /// Adds a flash on the next chip select. It shares all other wires.
    ///
    /// # Panics
    ///
    /// Past 32 devices, the number of chip selects in [`Pads`](crate::Pads).
    pub fn device(self, device: Device) -> Self {
        self.attach(device)
    }

    /// Adds any device on the next chip select, as [`device`](Self::device) does a flash.
    /// [`Sim::attached`](crate::Sim::attached) gives it back.
    ///
    /// # Panics
    ///
    /// Past 32 devices.
    pub fn attach(mut self, device: impl BoardDevice) -> Self {
        assert!(self.devices.len() < 32, "a board has at most 32 chip selects");
        self.devices.push(device);
        self
    }

    /// The data lines that have a pull-up, one bit each. By default none has.
    pub fn pull_ups(self, pull_ups: u8) -> Self {
        Self { pull_ups, ..self }
    }

    /// Whether DQS has a pull-down at the controller, as it does by default.
    pub fn dqs_pull_down(self, dqs_pull_down: bool) -> Self {
        Self { dqs_pull_down, ..self }
    }

    /// The time that a signal takes from controller to flash, or back. The default is none.
    pub fn flight(self, flight: Time) -> Self {
        Self { flight, ..self }
    }

    /// Records the pins in each period of chip select low, and keeps the records for
    /// [`Sim::pop_pin_record`](crate::Sim::pop_pin_record).
    pub fn monitor_pins(self) -> Self {
        Self { monitor_pins: true, ..self }
    }

    /// Sends events to `observer`, instead of keeping them for [`Sim::pop_event`](crate::Sim::pop_event).
    pub fn observer(self, observer: impl Observer + 'static) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Records waves, or with `None` does not.
    pub fn waves(self, waves: impl Into<Option<WaveOptions>>) -> Self {
        Self { waves: waves.into(), ..self }
    }

    /// Shows an RTL signal's values by name, in a text signal `<signal>_name` beside it. `path` is
    /// the end of its dotted path, and must match at least one signal.
    pub fn state_names(mut self, path: &str, names: &[&str]) -> Self {
        self.declarations.states.push((path.to_owned(), names.iter().map(|&n| n.into()).collect()));
        self
    }

    /// Declares a wave signal at a dotted path, for [`Sim::show_text`](crate::Sim::show_text).
    pub fn text_signal(&mut self, path: &str) -> Signal {
        self.declarations.signal(path, Kind::Text)
    }

    /// Declares a wave signal of 1 to 64 bits, for [`Sim::show_bits`](crate::Sim::show_bits).
    pub fn bits_signal(&mut self, path: &str, width: u32) -> Signal {
        self.declarations.signal(path, Kind::Bits(width.clamp(1, 64)))
    }
}
