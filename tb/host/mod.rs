//! The controller on its board, seen as firmware sees it: registers, frames and the memory window.
//!
//! It knows no flash commands. AXI monitors and the check of the wires are always on, and report to
//! the [`Run`], which the caller [checks](Run::check) when it suits.

mod clocking;
mod command;
mod coverage;
mod decode_check;
mod frame;
mod phy;
mod pin_check;
mod ports;
mod power;
mod recovery;
mod rtl;
mod window;
mod wire_check;

use std::collections::BTreeSet;
use std::fmt::Display;

use anyhow::Result;
use rand::Rng as _;
use xspi_axi::Stalls;
use xspi_flash::{
    Config, Corner, Device, Event, Frequency, Part, Time, Transfer, Violation, Width,
};
use xspi_kernel::{Board, PinRecord, Sim};
use xspi_regress::Run;

pub use command::{CaptureOverflow, NoStrobe, Poll, Polled};
pub use frame::{Data, Frame, Framing, OCTAL_DDR, SINGLE, parse_widths};
pub use recovery::Recovery;
pub use rtl::XspiHost;
pub use window::Window;
pub use wire_check::Scrutiny;

pub(crate) use frame::CommandWords;
pub(crate) use phy::{FPGA, PHY_NAME};
pub(crate) use pin_check::wire_order;
use ports::Ports;
use power::PowerCut;
pub(crate) use recovery::same_frame;
use wire_check::WireCheck;

/// The core clock of a new [`Host`].
pub(crate) const START_CLOCK: Frequency = Frequency::mhz(25);

/// What is on the board besides the controller.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The flashes' corner, unless the run fixes one.
    pub corner: Corner,
    /// The time that a signal takes between controller and flash, unless the run fixes one.
    pub flight: Time,
    /// The data lines with a pull-up, one bit each.
    pub pull_ups: u8,
    /// Divides the flashes' busy times. 0 keeps their true length.
    pub busy_divisor: u32,
    /// A flash on the second chip select.
    pub second: Option<Part>,
}

impl Options {
    /// The flashes of a run, by chip select, as delivered.
    pub(crate) fn devices(&self, run: &Run) -> Vec<Device> {
        self.devices_with(run, run.part())
    }

    /// The same, with `first` in the place of the run's part.
    pub(crate) fn devices_with(&self, run: &Run, first: &Part) -> Vec<Device> {
        let mut seeds = run.rng("devices");
        let (corner, busy_divisor) = (run.corner().unwrap_or(self.corner), self.busy_divisor);
        let device = |part: &Part| {
            let config = Config::default()
                .with_guard_band(run.guard_band())
                .with_corner(corner)
                .with_busy_divisor(busy_divisor)
                .with_seed(seeds.random());
            Device::new(part.clone(), config)
        };
        [first].into_iter().chain(&self.second).map(device).collect()
    }
}

/// The error with which a [`Host`] stops at the instant given to [`Host::interrupt_at`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("interrupted as planned")]
#[non_exhaustive]
pub struct Interrupted;

/// A transfer or a violation, from [`Host::take_log`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Logged {
    /// The chip select that it belongs to.
    pub chip: usize,
    /// The transfer as the flash decoded it, or the violation.
    pub event: Event,
    /// Whether it is a violation that the run has excused.
    pub waived: bool,
}

/// The controller, its flashes and its two AXI masters.
pub struct Host {
    sim: Sim<XspiHost>,
    run: Run,
    corner: Corner,
    flight: Time,
    ports: Ports,
    wires: WireCheck,
    /// The last value written to each register, so that it need not be written again.
    shadow: [Option<u32>; 64],
    /// The slowest divider so far, which stretches the watchdogs.
    slowest_div: u8,
    interrupt: Time,
    is_finished: bool,
    power_cut: PowerCut,
    log: Option<Vec<Logged>>,
    /// The commands that chip 0 has accepted, each with the width of its opcode.
    commands: BTreeSet<(&'static str, Option<u8>, Width)>,
}

impl Host {
    /// Builds the board, loads the run's image into chip 0, and waits until the flashes are up.
    /// The core clock starts at 25 MHz.
    pub fn new(run: &Run, options: &Options) -> Result<Self> {
        Self::with_devices(run, options, options.devices(run))
    }

    /// The same with the result of [`Options::devices`], to which the caller has done something.
    /// With no device the board has empty sockets.
    pub(crate) fn with_devices(run: &Run, options: &Options, devices: Vec<Device>) -> Result<Self> {
        Self::with_board(run, options, devices, |board| board)
    }

    /// The same, on a board to which `fit` adds what it likes, after the flashes.
    pub(crate) fn with_board(
        run: &Run,
        options: &Options,
        mut devices: Vec<Device>,
        fit: impl FnOnce(Board) -> Board,
    ) -> Result<Self> {
        anyhow::ensure!(devices.len() <= 2, "the controller takes at most two flashes");
        if let Some(first) = devices.first_mut() {
            run.image().iter().try_for_each(|it| first.load(it.address, &it.bytes))?;
        }
        let mut seeds = run.rng("host");
        let flight = run.flight().unwrap_or(options.flight);
        let board = Board::new(seeds.random()).flight(flight).pull_ups(options.pull_ups);
        let board = devices.into_iter().fold(board, Board::device).waves(run.waves().cloned());
        let board = fit(board).monitor_pins();
        let dut = <XspiHost as xspi_kernel::Model>::with_seed(seeds.random());
        let mut host = Self {
            sim: Sim::new(dut, rtl::name_states(board), START_CLOCK)?,
            run: run.clone(),
            corner: run.corner().unwrap_or(options.corner),
            flight,
            ports: Ports::new(seeds.random(), seeds.random()),
            wires: WireCheck::default(),
            shadow: [None; 64],
            slowest_div: 2,
            interrupt: Time::MAX,
            is_finished: false,
            power_cut: PowerCut::None,
            log: None,
            commands: BTreeSet::new(),
        };
        coverage::start(host.sim.dut_mut())?;
        host.wait(host.slowest(|part| part.host_timing().power_up) + Time::us(1))?;
        Ok(host)
    }

    /// The run that it reports to.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The simulation, for the controller's ports and the time.
    pub fn sim(&self) -> &Sim<XspiHost> {
        &self.sim
    }

    /// The simulation, for board controls and the flashes' backdoors. Let only the host advance it.
    pub fn sim_mut(&mut self) -> &mut Sim<XspiHost> {
        &mut self.sim
    }

    /// The simulated time.
    pub fn now(&self) -> Time {
        self.sim.now()
    }

    /// The part on a chip select.
    pub fn part(&self, chip: usize) -> &Part {
        self.sim.device(chip).part()
    }

    /// The corner of the flashes: the run's if it fixes one, and otherwise that of the options.
    pub fn corner(&self) -> Corner {
        self.corner
    }

    /// Changes the board's flight time, between transfers. Each chip must then be tuned again.
    pub(crate) fn set_flight(&mut self, flight: Time) {
        self.flight = flight;
        self.sim.set_flight(flight);
    }

    /// Sets how the masters of the control port and of the window hold back.
    pub fn set_stalls(&mut self, control: Stalls, window: Stalls) {
        self.ports.control.set_stalls(control);
        self.ports.window.set_stalls(window);
    }

    /// Sets how closely frames are compared with the pins and the flashes' decoding, and returns the old
    /// setting. It starts as [`Scrutiny::Decoded`].
    pub fn set_scrutiny(&mut self, scrutiny: Scrutiny) -> Scrutiny {
        std::mem::replace(&mut self.wires.scrutiny, scrutiny)
    }

    /// Waits for `idle_o`, and stops the controller's clocks. The masters go on, and the clocks come
    /// back `delay` of their cycles after `idle_o` has fallen, as from a PLL that must lock first.
    pub(crate) fn gate_clocks(&mut self, delay: u32) -> Result<()> {
        self.until(|_| "idle_o", |host| host.sim.dut().idle_o().then_some(()))?;
        self.ports.gate_clocks(delay);
        Ok(())
    }

    /// Makes whatever is under way at `time` fail with [`Interrupted`], as if the processor had been
    /// stopped. [`Time::MAX`] cancels that.
    pub fn interrupt_at(&mut self, time: Time) {
        self.interrupt = time;
    }

    /// Takes the transfers and violations since the last call. The first call starts the log, which
    /// is otherwise not kept.
    pub fn take_log(&mut self) -> Vec<Logged> {
        self.log.replace(Vec::new()).unwrap_or_default()
    }

    /// Takes the transfers since the last call of this or of [`take_log`](Self::take_log).
    pub fn take_transfers(&mut self) -> Vec<Transfer> {
        let transfer =
            |it: Logged| if let Event::Transfer(it) = it.event { Some(it) } else { None };
        self.take_log().into_iter().filter_map(transfer).collect()
    }

    /// Reports one of the bench's own violations to the run, the log and the waves.
    pub fn report(&mut self, violation: Violation) {
        self.sim.show_violation(&violation);
        self.record(0, Event::Violation(violation));
    }

    fn record(&mut self, chip: usize, event: Event) {
        match &mut self.log {
            Some(log) => log.push(Logged { chip, waived: self.run.record(event.clone()), event }),
            None => drop(self.run.record(event)),
        }
    }

    /// Runs one core clock.
    #[inline]
    pub fn tick(&mut self) -> Result<()> {
        if self.ports.tick(&mut self.sim)? {
            while let Some(violation) = self.ports.pop_violation() {
                self.report(violation);
            }
        }
        self.after_time_passed()
    }

    #[inline]
    fn after_time_passed(&mut self) -> Result<()> {
        if let Some(phy) = FPGA {
            self.sim.set_input_delay(phy.tap * self.sim.dut().delay_taps_o().into());
        }
        if self.sim.has_events() {
            self.take_events();
        }
        // Those that are left are the periods of chip select that no flash has reported.
        while let Some(record) = self.sim.pop_pin_record() {
            self.check_pins(record);
        }
        if self.sim.now() >= self.interrupt {
            self.interrupt = Time::MAX;
            return Err(Interrupted.into());
        }
        Ok(())
    }

    fn take_events(&mut self) {
        while let Some((chip, event)) = self.sim.pop_event() {
            if let Event::Transfer(transfer) = &event {
                if chip == 0 && transfer.accepted {
                    self.commands.insert((transfer.name, transfer.opcode, transfer.widths[0]));
                }
                // A power cut or a reset ends a transfer before chip select rises.
                let record = self.sim.pop_pin_record();
                let decoded = self.wires.check(chip, transfer);
                let pins = record.and_then(|record| self.wires.check_pins(record));
                if let Some(mismatch) = decoded.or(pins.map(|it| it.during(transfer))) {
                    self.report(mismatch);
                }
            }
            self.record(chip, event);
        }
    }

    #[cold]
    fn check_pins(&mut self, record: PinRecord) {
        if let Some(mismatch) = self.wires.check_pins(record) {
            self.report(mismatch);
        }
    }

    /// Runs this many core clocks.
    pub fn cycles(&mut self, count: u64) -> Result<()> {
        (0..count).try_for_each(|_| self.tick())
    }

    /// Lets time pass. While controller and buses are idle the clocks stop, and that costs nothing.
    pub fn wait(&mut self, duration: Time) -> Result<()> {
        let end = self.now() + duration;
        let (mut watchdog, mut bursts) = (self.sim.watchdog(self.patience()), usize::MAX);
        while self.now() < end {
            if self.ports.is_waiting() && self.sim.dut().idle_o() {
                self.sim.skip(end.min(self.interrupt).max(self.now()) - self.now())?;
                self.after_time_passed()?;
                continue;
            }
            // Without this, a controller that never comes to rest would be clocked for minutes.
            if self.wires.has_command() || self.bursts_outstanding() < bursts {
                (watchdog, bursts) =
                    (self.sim.watchdog(self.patience()), self.bursts_outstanding());
            }
            watchdog.check(self.now(), || "idle_o").map_err(|late| self.fatal(late))?;
            self.tick()?;
        }
        Ok(())
    }

    /// Longer than the controller can go without progress that software sees. The worst case is a
    /// command that waits for a single-lane burst of 256 beats.
    fn patience(&self) -> Time {
        self.sim.period() * (50_000 + 20_000 * u64::from(self.slowest_div))
    }

    /// Ticks until `done` gives something, or fails with a `timeout` that names `awaited`.
    pub fn until<T, A: Display>(
        &mut self,
        awaited: impl Fn(&Self) -> A,
        mut done: impl FnMut(&mut Self) -> Option<T>,
    ) -> Result<T> {
        let watchdog = self.sim.watchdog(self.patience());
        loop {
            if let Some(value) = done(self) {
                return Ok(value);
            }
            watchdog.check(self.now(), || awaited(self)).map_err(|late| self.fatal(late))?;
            self.tick()?;
        }
    }

    /// Marks in the waves a violation after which the run cannot go on.
    fn fatal(&mut self, violation: Violation) -> Violation {
        self.sim.show_violation(&violation);
        violation
    }

    /// The commands that chip 0 has accepted: name, opcode and the opcode's width.
    pub(crate) fn commands_seen(&self) -> impl Iterator<Item = (&'static str, Option<u8>, Width)> {
        self.commands.iter().copied()
    }

    /// Ends the simulation, and completes the waves. Dropping the host does the same, but cannot
    /// report an error.
    pub fn finish(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_finished, true) {
            return Ok(());
        }
        // A frame that is still open has been cut short through no fault of the controller's.
        self.wires.scrutiny = Scrutiny::None;
        let finished = self.sim.finish();
        self.take_events();
        self.run.progress(self.now(), self.sim.clocks());
        self.run.measure(&self.sim.measurements());
        coverage::save(self.sim.dut_mut())?;
        Ok(finished?)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if let Err(error) = self.finish() {
            xspi_regress::note(format_args!("warning: {error}"));
        }
    }
}
