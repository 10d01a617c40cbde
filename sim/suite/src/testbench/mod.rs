//! A controller on its board, with a reference for the flash behind it.

mod backpressure;
mod coverage;
mod failures;
mod scoreboard;
mod setup;

use std::sync::Arc;

use rand::Rng as _;
use xspi_bus::{Bench, Stalls};
use xspi_flash::{Corner, Device, Time};
use xspi_kernel::Sim;
use xspi_regress::{Context, Result, Run, ensure};

use crate::layout::Layout;
use crate::plan::{self, ALL_CORNERS};
use crate::recorder::Recorder;
use crate::reference::{Reference, pattern};
use crate::suite::Description;
use crate::{Controller, Design, Mode};
use scoreboard::Scoreboard;

/// The idle clocks that end a test, so that what follows its last read is judged too.
const LAST_CLOCKS: u64 = 64;

/// How a test's board starts. `--corner` and `--flight` override it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Start {
    /// Seed 1 has the typical corner and the shortest flight time, and later seeds take the others.
    BySeed,
    /// The same, with the flash's supply off at first.
    LateSupply,
    /// With the shortest flight time.
    AtCorner(Corner),
    Random,
}

impl Start {
    fn conditions(self, run: &Run, flights: &[Time]) -> (Corner, Time) {
        let turn = match self {
            Self::AtCorner(corner) => return (corner, flights[0]),
            Self::BySeed | Self::LateSupply => run.seed().wrapping_sub(1),
            Self::Random => run.rng("board").random(),
        };
        (ALL_CORNERS[(turn % 3) as usize], flights[(turn / 3 % flights.len() as u64) as usize])
    }
}

/// What a test is given: a controller that has been powered up, booted and set up, with a flash full
/// of random bytes behind it.
///
/// An *offset* counts bytes from the start of the window, and an *address* is the flash's own.
pub struct Testbench<D: Design> {
    run: Run,
    description: Arc<Description>,
    mode: usize,
    layout: Layout,
    bus: Bench<D>,
    recorder: Recorder,
    reference: Reference,
    scoreboard: Scoreboard,
    corner: Corner,
    flight: Time,
    stalls: Stalls,
}

impl<D: Design> Testbench<D> {
    /// Runs one test from power-up to its verdict.
    pub(crate) fn execute(
        run: &Run,
        description: &Arc<Description>,
        mode: usize,
        start: Start,
        body: &dyn Fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut bench = Self::new(run, description, mode, start)?;
        bench.power_up(start == Start::LateSupply)?;
        body(&mut bench)?;
        bench.finish()
    }

    fn new(run: &Run, description: &Arc<Description>, mode: usize, start: Start) -> Result<Self> {
        let controller = &description.controller;
        let (corner, flight) = start.conditions(run, &controller.flights);
        let (corner, flight) = (run.corner().unwrap_or(corner), run.flight().unwrap_or(flight));

        let reference = Reference::new(run.rng("contents").random());
        let mut flash = Device::new(run.part().clone(), run.config().with_corner(corner));
        flash.load_pattern(reference.key, pattern);

        let waivers = controller.waivers.iter().chain(&controller.modes[mode].waivers);
        let recorder = Recorder::new(run, waivers)?;
        let board = run.board().observer(recorder.clone()).device(flash);
        let board = board.pull_ups(controller.pull_ups).flight(flight);
        let mut dut = D::with_seed(run.seed());
        setup::tie_inputs(&mut dut, controller, &controller.modes[mode])?;
        let sim = Sim::new(dut, board, run.clock().unwrap_or(controller.clock))?;

        let mut bench = Self {
            run: run.clone(),
            description: Arc::clone(description),
            mode,
            layout: description.layout(run.part()),
            bus: Bench::new(sim, run.rng("bus").random()),
            recorder,
            reference,
            scoreboard: Scoreboard::default(),
            corner,
            flight,
            stalls: Stalls::NONE,
        };
        run.image().iter().try_for_each(|segment| bench.load(segment.address, &segment.bytes))?;
        Ok(bench)
    }

    fn finish(mut self) -> Result<()> {
        self.drain()?;
        if !self.scoreboard.has_read_since_setup() {
            let result = self.read(0, self.layout.word as usize);
            result.context("the test has read nothing, so the bench reads a word")?;
        }
        self.idle(LAST_CLOCKS)?;
        // An image may hold just what a dead controller returns.
        ensure!(self.flash_has_sent_data(), "no data came from the flash, so nothing was tested");
        self.bus.sim_mut().finish()?;
        Ok(self.run.check()?)
    }

    /// The run, for its part, seed, random streams and waivers.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The mode that has been set up.
    pub fn mode(&self) -> &Mode {
        &self.controller().modes[self.mode]
    }

    /// The size of the window on this part, in bytes.
    pub fn window_size(&self) -> u64 {
        self.layout.size
    }

    /// The masters of all bus ports, and through them the design and the flash. What is read there
    /// is not compared with the reference.
    pub fn bus(&mut self) -> &mut Bench<D> {
        &mut self.bus
    }

    /// Puts bytes into the flash by the backdoor, and into the reference. What the controller has
    /// cached or prefetched stays as it was.
    pub fn load(&mut self, address: u32, bytes: &[u8]) -> Result<()> {
        self.drain()?;
        self.bus.sim_mut().device_mut(0).load(address, bytes)?;
        self.reference.store(address, bytes);
        Ok(())
    }

    /// Tells the reference what the flash should hold after a program or erase of the test's own.
    pub fn expect(&mut self, address: u32, bytes: &[u8]) -> Result<()> {
        self.drain()?;
        self.reference.store(address, bytes);
        Ok(())
    }

    /// Waits for the queued reads, and then leaves the bus idle for this many clocks.
    pub fn idle(&mut self, clocks: u64) -> Result<()> {
        self.drain()?;
        self.bus.run(clocks)?;
        Ok(self.run.check()?)
    }

    /// Waits for the queued reads, and then sets how the masters hold back.
    pub fn set_stalls(&mut self, stalls: Stalls) -> Result<()> {
        self.drain()?;
        self.stalls = stalls;
        self.bus.set_stalls(stalls);
        Ok(())
    }

    /// Moves to a longer flight time, unless the user has fixed one. That only stretches a phase of
    /// the flash's clock, so a transfer may be under way.
    pub(crate) fn lengthen_flight(&mut self, flight: Time) -> Result<()> {
        self.drain()?;
        if self.run.flight().is_none() && flight > self.flight {
            self.flight = flight;
            self.bus.sim_mut().set_flight(flight);
        }
        Ok(())
    }

    fn controller(&self) -> &Controller {
        &self.description.controller
    }

    fn flash(&self) -> &Device {
        self.bus.sim().device(0)
    }

    fn flash_has_sent_data(&self) -> bool {
        let open = self.flash().open_transfer();
        self.recorder.log().has_data || open.is_some_and(|transfer| !transfer.read.is_empty())
    }

    /// A controller that waits for power-up does so before its first read, and may be generous.
    fn timeout(&self) -> Time {
        let (controller, power_up) = (self.controller(), self.run.part().host_timing().power_up);
        let waits = controller.waits_for_power_up && !self.scoreboard.has_read_since_setup();
        controller.timeout + power_up * 2 * u64::from(waits)
    }

    fn cover(&self, point: &str, bin: &str) {
        self.run.cover(point, plan::in_mode(self.mode(), bin));
    }
}
