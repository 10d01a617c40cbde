//! The simulation loop: clocks, strobes and the order of events.

use std::collections::VecDeque;
use std::fmt::Display;

use xspi_flash::{Device, Event, Frequency, Rule, Time, Violation};

use crate::delay::DelayLine;
use crate::waves::{Change, Signal, WaveError, Waves};
use crate::wires::{TICK, Wires};
use crate::{Board, Control, Dut, Watchdog};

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
            self.fail(&text);
        }
        if let Some(failure) = self.failure.take() {
            self.wires.deliver(0, Event::Violation(failure));
        }
        self.wires.finish(self.now);
        if let Some(observer) = &mut self.wires.observer {
            observer.progress(self.now, self.clocks);
        }
        let end = self.flash_time();
        self.wires.waves.take().map_or(Ok(()), |waves| waves.finish(end))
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
        self.wires.flight = flight;
        self.wires.find_arrival();
    }

    /// Changes the [pull-ups](Board::pull_ups).
    pub fn set_pull_ups(&mut self, lines: u8) {
        self.wires.pull_ups = lines;
        self.wires.send(self.now);
    }

    /// The flashes, by chip select.
    pub fn devices(&self) -> &[Device] {
        &self.wires.devices
    }

    /// The flash on this chip select. Panics if there is none.
    pub fn device(&self, index: usize) -> &Device {
        &self.wires.devices[index]
    }

    /// The flash on this chip select, for its backdoor. Panics if there is none.
    pub fn device_mut(&mut self, index: usize) -> &mut Device {
        // The caller may change the device's outputs, so the loop must look again.
        self.wires.arrival = self.now;
        &mut self.wires.devices[index]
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

    /// Marks one of the bench's own violations in the waves.
    pub fn show_violation(&mut self, violation: &Violation) {
        self.wires.show_violation(violation);
    }
}

/// The loop.
impl<D: Dut> Sim<D> {
    #[inline]
    fn step<R>(&mut self, sample: impl FnOnce(&D) -> R) -> R {
        let rising = if self.stopped {
            self.restart()
        } else {
            let rising = self.now + self.period;
            self.falling_edges();
            rising
        };
        self.run_until(rising);
        let sampled = sample(&self.dut);
        self.clocks += 1;
        self.dut.drive_clock(true);
        self.eval();
        sampled
    }

    /// The edges between one rising edge of the main clock and the next.
    #[inline]
    fn falling_edges(&mut self) {
        let (start, half, quarter) = (self.now, self.period / 2, self.period / 4);
        if D::QUADRATURE && self.quadrature {
            self.edge(start + quarter, |dut| dut.drive_clock90(true));
        }
        self.edge(start + half, |dut| dut.drive_clock(false));
        if D::QUADRATURE && self.quadrature {
            self.edge(start + half + quarter, |dut| dut.drive_clock90(false));
        }
    }

    /// Starts the stopped clocks, and gives the time of the first rising edge.
    #[cold]
    fn restart(&mut self) -> Time {
        self.stopped = false;
        self.side_clocks.iter_mut().for_each(|clock| clock.next = self.now + clock.half_period);
        self.find_timer();
        // What the bench drove meanwhile must reach the outputs before they are sampled.
        self.eval();
        self.now + self.period / 2
    }

    #[inline]
    fn edge(&mut self, at: Time, drive: impl FnOnce(&mut D)) {
        self.run_until(at);
        drive(&mut self.dut);
        self.eval();
    }

    #[inline]
    fn next_event(&self) -> Time {
        self.wires.arrival.min(self.dqs.next).min(self.loopback.next).min(self.next_timer)
    }

    /// Moves to `end`, through whatever is due by then besides the main clocks.
    #[inline]
    fn run_until(&mut self, end: Time) {
        if self.next_event() <= end {
            self.run_events(end);
        }
        self.now = end;
    }

    fn run_events(&mut self, end: Time) {
        // `Time::MAX` stands for "never".
        let end = end.min(Time::MAX - TICK);
        loop {
            let time = self.next_event();
            if time > end {
                return;
            }
            self.now = time.max(self.now);
            if time == self.wires.arrival {
                self.wires.arrive(time);
                self.feed_dqs(time - TICK);
            } else if time == self.dqs.next {
                self.dut.drive_dqs(self.dqs.pop());
                self.eval();
            } else if time == self.loopback.next {
                self.dut.drive_loopback(self.loopback.pop());
                self.eval();
            } else {
                self.run_timer(time);
            }
        }
    }

    /// Passes on the level that the DQS wire has had at the controller `since` then.
    #[inline]
    fn feed_dqs(&mut self, since: Time) {
        if D::STROBE {
            self.dqs.feed(self.wires.dqs, || since + self.dut.strobe_delay());
        }
    }

    fn run_timer(&mut self, time: Time) {
        if let Some(index) = self.side_clocks.iter().position(|clock| clock.next == time) {
            let clock = &mut self.side_clocks[index];
            (clock.high, clock.next) = (!clock.high, time + clock.half_period);
            self.dut.drive_side_clock(index, clock.high);
            self.eval();
        } else if let Some((_, control)) = self.controls.pop_front() {
            self.control(control);
        }
        self.find_timer();
    }

    fn find_timer(&mut self) {
        let control = self.controls.front().map_or(Time::MAX, |&(time, _)| time);
        self.next_timer = self.side_clocks.iter().map(|clock| clock.next).fold(control, Time::min);
    }

    /// Evaluates the design with the data lines as they are now, and sends what it drives.
    #[inline]
    fn eval(&mut self) {
        self.dut.drive_dq(self.wires.dq);
        if let Err(text) = self.dut.eval(self.now) {
            self.fail(&text);
        }
        let mut pads = self.dut.pads();
        pads.dq &= pads.dq_oe;
        if pads != self.wires.pads && self.connected {
            self.wires.pads = pads;
            self.wires.send(self.now);
        }
        self.loopback.feed(self.dut.loopback(), || self.now + self.dut.strobe_delay());
        if self.wires.waves.is_some() {
            self.record();
        }
    }

    #[cold]
    fn record(&mut self) {
        let Some(waves) = &mut self.wires.waves else { return };
        // The flashes' outputs are learnt of late, and nothing before them may be written.
        waves.write_before(self.now - self.wires.flight - TICK);
        // The last evaluation before a window opens gives its first values.
        if waves.has_begun(self.now + self.period) {
            self.trace();
        }
    }

    fn trace(&mut self) {
        if let Some(waves) = self.wires.waves.as_mut().filter(|waves| waves.takes_rtl(self.now)) {
            waves.push(self.now, Change::Rtl(self.dut.trace().to_vec()));
        }
    }

    #[cold]
    fn fail(&mut self, text: &str) {
        if self.failure.is_none() {
            let violation = Violation::new(self.now, Rule::RtlAssertion, text.trim_end());
            self.wires.show_violation(&violation);
            self.failure = Some(violation);
        }
    }

    #[inline]
    fn verdict(&mut self) -> Result<(), Violation> {
        if self.failure.is_none() { Ok(()) } else { self.failure.take().map_or(Ok(()), Err) }
    }
}

impl<D: Dut> Drop for Sim<D> {
    fn drop(&mut self) {
        if let Err(error) = self.finish() {
            eprintln!("warning: {error}");
        }
    }
}
