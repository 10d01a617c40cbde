//! A running simulation, as a bench sees it.

mod edges;

use std::any::Any;
use std::collections::VecDeque;
use std::fmt::Display;

use std::io::Write;

use xspi_flash::{Device, Event, Frequency, Time, Violation};

use crate::delay::DelayLine;
use crate::device::Devices;
use crate::waves::{Change, Signal, WaveError, Waves};
use crate::wires::Wires;
use crate::{Board, BoardDevice, Control, Dut, Measurements, PinRecord, Watchdog};

/// How many periods of the slowest clock the power-on reset lasts.
const RESET_CLOCKS: u64 = 8;

/// The shortest period whose quarters are distinct instants.
const SHORTEST_PERIOD: Time = Time::ps(4);

struct SideClock {
    half_period: Time,
    next: Time,
    high: bool,
}

/// A controller on a board, running.
///
/// Between calls, time stands just after a rising edge of the main clock, which is when a bench
/// drives inputs; or the clocks are stopped after [`skip`](Self::skip).
pub struct Sim<D: Dut> {
    dut: D,
    wires: Wires,
    dqs: DelayLine,
    loopback: DelayLine,
    /// In time order.
    controls: VecDeque<(Time, Control)>,
    side_clocks: Vec<SideClock>,
    /// The first of the controls and side clock edges.
    next_timer: Time,
    /// The first of those and the edges in the delay lines.
    next_edge: Time,
    now: Time,
    period: Time,
    clocks: u64,
    stopped: bool,
    quadrature: bool,
    /// Until its first reset a design's outputs are random, and the board ignores them.
    connected: bool,
    finished: bool,
    /// The first RTL failure that the bench has not been told of.
    failure: Option<Violation>,
}

impl<D: Dut> Sim<D> {
    /// Powers the board up, and resets the controller for eight clocks.
    ///
    /// The reset begins with a real edge. While it lasts, assertions are off and the flashes see
    /// idle pads, since the design starts from a random state.
    pub fn new(mut dut: D, mut board: Board, frequency: Frequency) -> Result<Self, WaveError> {
        let waves = board.waves.take().map(|options| {
            let header = options.internals.then(|| dut.trace());
            Waves::create(options, board.devices.len(), &board.declarations, header).map(Box::new)
        });
        let side_clock = |frequency: &Frequency| {
            let half_period = frequency.period().max(SHORTEST_PERIOD) / 2;
            SideClock { half_period, next: Time::MAX, high: false }
        };
        let mut sim = Self {
            dut,
            wires: Wires::new(board, waves.transpose()?),
            dqs: DelayLine::new(),
            loopback: DelayLine::new(),
            controls: VecDeque::new(),
            side_clocks: D::SIDE_CLOCKS.iter().map(side_clock).collect(),
            next_timer: Time::MAX,
            next_edge: Time::MAX,
            now: Time::ZERO,
            period: Time::ZERO,
            clocks: 0,
            stopped: true,
            quadrature: true,
            connected: false,
            finished: false,
            failure: None,
        };
        sim.set_frequency(frequency);
        sim.power_on_reset();
        Ok(sim)
    }

    fn power_on_reset(&mut self) {
        self.dut.enable_assertions(false);
        self.dut.drive_reset(false);
        self.eval();
        self.edge(self.period / 2, |dut| dut.drive_reset(true));
        let periods = D::SIDE_CLOCKS.iter().map(|frequency| frequency.period());
        let end = self.now + periods.fold(self.period, Time::max) * RESET_CLOCKS;
        while self.now + self.period / 2 < end {
            self.step(|_| ());
        }
        self.connected = true;
        self.dut.enable_assertions(true);
        self.dut.drive_reset(false);
        self.eval();
    }

    /// Runs one period of the main clock: up to its next rising edge, where `sample` sees what the
    /// design's flip-flops will, and through that edge.
    ///
    /// It fails with `rtl-assertion` if the design does. What the flashes think of the cycle comes
    /// as [events](Self::pop_event).
    #[inline]
    pub fn cycle<R>(&mut self, sample: impl FnOnce(&D) -> R) -> Result<R, Violation> {
        self.cycle_mut(|dut| sample(dut))
    }

    /// Like [`cycle`](Self::cycle), but `sample` may also drive inputs, which that same edge sees.
    /// It stands in for a wire from an output back to an input, such as AHB's HREADY.
    #[inline]
    pub fn cycle_mut<R>(&mut self, sample: impl FnOnce(&mut D) -> R) -> Result<R, Violation> {
        let sampled = self.step(sample);
        self.verdict().map(|()| sampled)
    }

    /// Runs this many cycles.
    pub fn run(&mut self, cycles: u64) -> Result<(), Violation> {
        (0..cycles).try_for_each(|_| self.cycle(|_| ()))
    }

    /// Runs whole cycles until at least `duration` has passed.
    pub fn run_for(&mut self, duration: Time) -> Result<(), Violation> {
        let end = self.now + duration;
        while self.now < end {
            self.cycle(|_| ())?;
        }
        Ok(())
    }

    /// Runs cycles until `condition` holds at a rising edge, and fails with a `timeout` that names
    /// `awaited` if that takes longer than `limit`.
    pub fn wait_until(
        &mut self,
        limit: Time,
        awaited: impl Display,
        mut condition: impl FnMut(&D) -> bool,
    ) -> Result<(), Violation> {
        let watchdog = self.watchdog(limit);
        while !self.cycle(&mut condition)? {
            watchdog.check(self.now, || &awaited).inspect_err(|late| self.show_violation(late))?;
        }
        Ok(())
    }

    /// A watchdog that allows `limit` from now.
    pub fn watchdog(&self, limit: Time) -> Watchdog {
        Watchdog { start: self.now, limit }
    }

    /// Lets the present cycle end, stops the clocks, and jumps to `duration` from now.
    ///
    /// The flashes and scheduled controls go on meanwhile. The next cycle restarts the clocks.
    pub fn skip(&mut self, duration: Time) -> Result<(), Violation> {
        let end = self.now + duration;
        if !self.stopped {
            self.falling_edges();
            self.stopped = true;
            self.side_clocks.iter_mut().for_each(|clock| clock.next = Time::MAX);
            self.find_timer();
        }
        // A wave window may open during the jump.
        self.trace();
        self.run_until(end.max(self.now));
        self.wires.judge_contention(self.now);
        self.verdict()
    }

    /// Asserts or releases the controller's reset, with its pads connected.
    pub fn set_reset(&mut self, active: bool) -> Result<(), Violation> {
        self.dut.drive_reset(active);
        self.eval();
        self.verdict()
    }

    /// Resets the controller for this many cycles.
    pub fn reset(&mut self, cycles: u64) -> Result<(), Violation> {
        self.set_reset(true)?;
        self.run(cycles)?;
        self.set_reset(false)
    }

    /// Does something to the board now. Like the pads, it takes the flight time to reach a flash.
    pub fn control(&mut self, control: Control) {
        self.wires.control(self.now, control);
        self.feed_dqs(self.now);
    }

    /// Does something to the board at any instant, or now if that is past.
    pub fn schedule(&mut self, at: Time, control: Control) {
        if at <= self.now {
            return self.control(control);
        }
        let place = self.controls.partition_point(|&(time, _)| time <= at);
        self.controls.insert(place, (at, control));
        self.find_timer();
    }

    /// Ends the run: runs the design's `final` blocks, reports transfers that are still open, and
    /// completes the wave file. Dropping the simulation does the same, but cannot report an error.
    pub fn finish(&mut self) -> Result<(), WaveError> {
        if std::mem::replace(&mut self.finished, true) {
            return Ok(());
        }
        self.trace();
        if let Err(text) = self.dut.finish() {
            self.fail(text);
        }
        if let Some(failure) = self.failure.take() {
            self.wires.deliver(0, Event::Violation(failure));
        }
        self.wires.finish(self.now);
        let measurements = self.measurements();
        if let Some(observer) = &mut self.wires.observer {
            observer.progress(self.now, self.clocks);
            observer.measured(&measurements);
        }
        let end = self.flash_time();
        let finished = self.wires.waves.take().map_or(Ok(()), |waves| waves.finish(end));
        if let (Err(error), Some(observer)) = (&finished, &mut self.wires.observer) {
            observer.waves_failed(error);
        }
        finished
    }
}

/// Settings and state.
impl<D: Dut> Sim<D> {
    /// The design.
    #[inline]
    pub fn dut(&self) -> &D {
        &self.dut
    }

    /// The design, to drive its inputs. They take effect at its next evaluation.
    #[inline]
    pub fn dut_mut(&mut self) -> &mut D {
        &mut self.dut
    }

    /// The time at the controller.
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// The time at the flashes, for their backdoor: [`now`](Self::now) and the flight time.
    pub fn flash_time(&self) -> Time {
        self.wires.flash_time(self.now)
    }

    /// The rising edges of the main clock so far.
    #[inline]
    pub fn clocks(&self) -> u64 {
        self.clocks
    }

    /// The period of the main clock.
    #[inline]
    pub fn period(&self) -> Time {
        self.period
    }

    /// Retunes the main clock, starting with the period that has just begun.
    pub fn set_period(&mut self, period: Time) {
        self.period = period.max(SHORTEST_PERIOD);
        self.wires.period = self.period;
    }

    /// Retunes the main clock to this frequency, or the nearest below.
    pub fn set_frequency(&mut self, frequency: Frequency) {
        self.set_period(frequency.period());
    }

    /// Stops the [quadrature clock](Dut::QUADRATURE) low, or starts it again. Stopping it while the
    /// design has no use for it saves two evaluations a cycle.
    pub fn run_quadrature(&mut self, running: bool) {
        self.quadrature = running;
    }

    /// Changes the [flight time](Board::flight). Do so between transfers.
    pub fn set_flight(&mut self, flight: Time) {
        self.wires.set_flight(flight);
    }

    /// Delays what the devices drive on DQ and DQS by this much more on its way in, as an FPGA's
    /// input delay cells do. Change it while no read is under way.
    pub fn set_input_delay(&mut self, delay: Time) {
        self.wires.set_input_delay(delay);
    }

    /// Changes the [pull-ups](Board::pull_ups).
    pub fn set_pull_ups(&mut self, lines: u8) {
        self.wires.pull_ups = lines;
        self.wires.send(self.now);
    }

    /// What has been measured so far. It is complete after [`finish`](Self::finish).
    pub fn measurements(&self) -> Measurements {
        Measurements {
            reads: self.wires.reads.clone(),
            margins: self.wires.last_margins.clone(),
            hold_guard_reach: self.devices().iter().filter_map(Device::hold_guard_reach).min(),
        }
    }

    /// The flashes, in the order of their chip selects. Devices of other types are left out.
    pub fn devices(&self) -> &[Device] {
        &self.wires.devices.flashes
    }

    /// The flash on this chip select. Panics if there is none.
    pub fn device(&self, index: usize) -> &Device {
        &self.wires.devices.flashes[self.flash_index(index)]
    }

    /// The flash on this chip select, for its backdoor. Panics if there is none.
    pub fn device_mut(&mut self, index: usize) -> &mut Device {
        let flash = self.flash_index(index);
        &mut self.open_backdoor().flashes[flash]
    }

    fn flash_index(&self, index: usize) -> usize {
        let flash = self.wires.devices.flash_index(index);
        flash.unwrap_or_else(|| panic!("chip select {index} has no xspi_flash::Device"))
    }

    /// The [attached](Board::attach) device on this chip select, if there is one and it is a `T`.
    pub fn attached<T: BoardDevice>(&self, index: usize) -> Option<&T> {
        let devices = &self.wires.devices;
        (index < devices.len()).then(|| devices.get(index) as &dyn Any)?.downcast_ref()
    }

    /// The same, for its backdoor.
    pub fn attached_mut<T: BoardDevice>(&mut self, index: usize) -> Option<&mut T> {
        let devices = self.open_backdoor();
        (index < devices.len()).then(|| devices.get_mut(index) as &mut dyn Any)?.downcast_mut()
    }

    fn open_backdoor(&mut self) -> &mut Devices {
        // The caller may change a device's outputs, so the loop must look again.
        (self.wires.arrival, self.wires.stale) = (self.now, true);
        &mut self.wires.devices
    }

    /// Takes the oldest record of the [pin monitor](Board::monitor_pins). There is one for each rise
    /// of chip select.
    #[inline]
    pub fn pop_pin_record(&mut self) -> Option<PinRecord> {
        self.wires.monitor.as_mut()?.closed.pop_front()
    }

    /// Whether [`pop_event`](Self::pop_event) has anything to give.
    #[inline]
    pub fn has_events(&self) -> bool {
        !self.wires.events.is_empty()
    }

    /// Takes the oldest transfer or violation, with the index of its device.
    #[inline]
    pub fn pop_event(&mut self) -> Option<(usize, Event)> {
        self.wires.events.pop_front()
    }

    /// Sets a [text signal](Board::text_signal). Without waves, `text` is not called.
    #[inline]
    pub fn show_text<T: Into<String>>(&mut self, signal: Signal, text: impl FnOnce() -> T) {
        if let Some(waves) = &mut self.wires.waves {
            waves.push(self.now, Change::Text(signal, text().into()));
        }
    }

    /// Sets a [signal of bits](Board::bits_signal).
    #[inline]
    pub fn show_bits(&mut self, signal: Signal, value: u64) {
        if let Some(waves) = &mut self.wires.waves {
            waves.push(self.now, Change::Bits(signal, value));
        }
    }

    /// Marks a monitor's violation in the waves, and delivers it as an event of device 0.
    pub fn report(&mut self, violation: Violation) {
        self.show_violation(&violation);
        self.wires.deliver(0, Event::Violation(violation));
    }

    /// Marks one of the bench's own violations in the waves.
    pub fn show_violation(&mut self, violation: &Violation) {
        self.wires.show_violation(violation);
    }
}

impl<D: Dut> Drop for Sim<D> {
    fn drop(&mut self) {
        if let Err(error) = self.finish() {
            let _ = writeln!(std::io::stderr(), "warning: {error}");
        }
    }
}
