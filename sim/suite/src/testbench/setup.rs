//! Power-up, resets, and the steps that follow each.

use rand::Rng as _;
use xspi_bus::Request;
use xspi_flash::{Rule, Time, Violation};
use xspi_kernel::Control;
use xspi_regress::{Context, Result, bail, ensure};

use super::Testbench;
use crate::operation::Moment;
use crate::recorder::Reset;
use crate::validate::{self, bus_port, plain_port};
use crate::{Controller, Design, Mode, Step, plan};

/// The periods of the slowest clock that a reset may take to reach the pads, or to end inside the
/// design, through synchronisers and I/O registers. It is held for twice as long.
const RESET_LATENCY: u64 = 8;

/// How long a late supply stays off, at least: enough for every part to notice.
const SUPPLY_OFF: Time = Time::ms(1);

/// The bytes of the boot read.
const BOOT_BYTES: usize = 16;

fn found(index: Result<usize, String>) -> Result<usize> {
    index.or_else(|reason| bail!(reason))
}

fn set_input<D: Design>(dut: &mut D, name: &str, value: u64) -> Result<()> {
    dut.poke(found(plain_port::<D>(name, true, value))?, value);
    Ok(())
}

/// Gives the plain inputs the values that they have at a reset.
pub(super) fn tie_inputs<D: Design>(
    dut: &mut D,
    controller: &Controller,
    mode: &Mode,
) -> Result<()> {
    for step in &mode.steps {
        if let Step::Set { input, .. } = step {
            set_input(dut, input, 0)?;
        }
    }
    controller.inputs.iter().try_for_each(|(name, value)| set_input(dut, name, *value))
}

/// Resets.
impl<D: Design> Testbench<D> {
    pub(super) fn power_up(&mut self, is_late: bool) -> Result<()> {
        self.bus.sim_mut().set_reset(true)?;
        if is_late {
            self.bus.sim_mut().control(Control::Vcc(false));
            let more = Time::ns(self.run.rng("supply").random_range(0..SUPPLY_OFF.as_ps() / 1000));
            self.hold_reset(SUPPLY_OFF + more)?;
            self.bus.sim_mut().control(Control::Vcc(true));
        }
        let is_race = is_late && self.controller().waits_for_power_up;
        self.hold_reset(if is_race { Time::ZERO } else { self.run.part().host_timing().power_up })?;
        self.boot()?;
        if is_late {
            self.cover(plan::POWER_UP, plan::LATE_SUPPLY);
        }
        Ok(())
    }

    /// Resets the controller, whatever it is doing, and not the flash. Then boots and sets up again.
    /// The beats of queued reads that have arrived are checked, and the rest are dropped.
    pub fn reset(&mut self) -> Result<()> {
        self.collect_finished()?;
        let moment = Moment::of(self.flash().activity().phase);
        let is_idle = self.bus.master(self.layout.port).is_idle();

        let (start, latency) = (self.bus.sim().flash_time(), self.reset_latency());
        let cut = start..=start + self.bus.sim().period() * latency;
        let in_continuous_read = self.flash().in_continuous_read();
        self.recorder.log().reset = Some(Reset { cut: cut.clone(), in_continuous_read });
        self.bus.sim_mut().set_reset(true)?;
        self.hold_reset(self.run.part().host_timing().cs_high)?;
        // The frame that was cut off may have started or ended it.
        let in_continuous_read = self.flash().in_continuous_read();
        self.recorder.log().reset = Some(Reset { cut, in_continuous_read });

        let bin = match moment {
            _ if is_idle => Some(plan::BUS_IDLE),
            Some(Moment::Data) => Some(plan::IN_DATA),
            moment => moment.map(|_| plan::BEFORE_DATA),
        };
        let continuous = in_continuous_read.then_some(plan::IN_CONTINUOUS_READ);
        bin.into_iter().chain(continuous).for_each(|bin| self.cover(plan::RESETS, bin));
        let description = self.description.clone();
        let controller = &description.controller;
        tie_inputs(self.bus.sim_mut().dut_mut(), controller, &controller.modes[self.mode])?;
        self.boot()
    }

    pub(crate) fn reset_in_read(&mut self, offset: u64, during: Moment, clocks: u32) -> Result<()> {
        self.drain()?;
        let (port, word) = (self.layout.port, self.layout.word);
        let number = |bench: &Self| bench.flash().latest_transfer().map(|it| it.number);
        let (earlier, watchdog) = (number(self), self.bus.sim().watchdog(self.timeout()));
        // The data of a single word could be over before the reset comes.
        let words = (16 / word).max(2);
        for index in 0..words {
            self.post(Request::read(offset + u64::from(index * word), word))?;
        }
        while !self.bus.master(port).is_idle() {
            let moment = Moment::of(self.flash().activity().phase);
            if number(self) != earlier && moment.is_some_and(|moment| moment >= during) {
                break;
            }
            self.bus.run(1)?;
            let now = self.bus.sim().now();
            let late = watchdog.check(now, || self.bus.master(port).awaited().unwrap_or_default());
            late.map_err(|late| self.explain_hang(late))?;
        }
        self.bus.run(clocks.into())?;
        self.reset()?;
        self.read(offset, word as usize).map(drop)
    }

    pub(crate) fn require_continuous_read(&mut self, offset: u64) -> Result<()> {
        for jump in [0, 512, 256] {
            self.read(offset + jump, self.layout.word as usize)?;
        }
        let last = self.flash().latest_transfer();
        let mode = last.and_then(|transfer| transfer.mode);
        let mode = mode.map_or("no mode byte".to_owned(), |mode| format!("mode byte {mode:02X}h"));
        ensure!(
            self.flash().in_continuous_read(),
            "the mode is marked as continuous, but the flash is not in continuous read\n\
             its last command was {}, with {mode}",
            last.map_or("none", |transfer| transfer.name)
        );
        Ok(())
    }

    /// In clocks of the main clock.
    fn reset_latency(&self) -> u64 {
        let period = self.bus.sim().period();
        let slowest = D::SIDE_CLOCKS.iter().map(|clock| clock.period()).fold(period, Time::max);
        (slowest * RESET_LATENCY).as_ps().div_ceil(period.as_ps())
    }

    /// Runs clocks in reset, and stays there for `time` more. If the controller passes its reset on
    /// to the flash, it stays for as long as that needs.
    fn hold_reset(&mut self, mut time: Time) -> Result<()> {
        self.bus.hold_reset(2 * self.reset_latency())?;
        if !self.bus.sim().dut().pads().reset_n {
            time = time.max(self.run.part().host_timing().reset_pulse);
        }
        Ok(self.bus.sim_mut().skip(time)?)
    }

    /// Ends a reset, and does what software would.
    fn boot(&mut self) -> Result<()> {
        self.bus.reset(2)?;
        self.drain()?;
        self.scoreboard.start_afresh();
        self.bus.set_timeout(self.timeout());
        self.idle(self.reset_latency())?;
        let description = self.description.clone();
        let steps = &description.controller.modes[self.mode].steps;
        if description.controller.reads_before_setup && !steps.is_empty() {
            self.scoreboard.is_booting = true;
            self.read(0, BOOT_BYTES).context("in the boot read, before any step of the setup")?;
            self.scoreboard.start_afresh();
            self.cover(plan::BOOT, plan::BEFORE_SETUP);
        }
        for (index, step) in steps.iter().enumerate() {
            self.step(step).with_context(|| format!("in step {} of the setup", index + 1))?;
        }
        Ok(())
    }
}

/// Steps.
impl<D: Design> Testbench<D> {
    /// Waits for the queued reads, and takes one step as a setup does.
    pub fn step(&mut self, step: &Step) -> Result<()> {
        self.drain()?;
        match step {
            Step::Write { port, address, value } => {
                let port = found(bus_port::<D>(Some(port)))?;
                self.bus.transfer(port, validate::write(&D::PORTS[port], *address, *value))?;
            }
            Step::Poll { port, address, mask, value } => {
                let port = found(bus_port::<D>(Some(port)))?;
                let request = validate::read(&D::PORTS[port], *address);
                let what = format!("the bits {mask:#x} at {address:#x} to be {value:#x}");
                self.poll(&what, *mask, *value, |bench| {
                    let data = bench.bus.transfer(port, request.clone())?.data;
                    Ok(data.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)))
                })?;
            }
            Step::Set { input, value } => set_input(self.bus.sim_mut().dut_mut(), input, *value)?,
            Step::Pulse { inputs } => {
                let dut = self.bus.sim_mut().dut_mut();
                let mut before = Vec::new();
                for (name, value) in inputs {
                    let port = found(plain_port::<D>(name, true, *value))?;
                    before.push((port, dut.peek(port)));
                    dut.poke(port, *value);
                }
                self.bus.run(1)?;
                let dut = self.bus.sim_mut().dut_mut();
                before.into_iter().rev().for_each(|(port, value)| dut.poke(port, value));
                // Two pulses in a row stay two.
                self.bus.run(1)?;
            }
            Step::Await { output, value } => {
                let port = found(plain_port::<D>(output, false, *value))?;
                self.poll(&format!("{output} to be {value:#x}"), u64::MAX, *value, |bench| {
                    bench.bus.run(1)?;
                    Ok(bench.bus.sim().dut().peek(port))
                })?;
            }
            Step::Clocks(clocks) => self.bus.run(*clocks)?,
            Step::Wait(time) => {
                self.bus.run(time.as_ps().div_ceil(self.bus.sim().period().as_ps()))?;
            }
            Step::Sleep(time) => self.bus.sim_mut().skip(*time)?,
        }
        Ok(self.run.check()?)
    }

    fn poll(
        &mut self,
        what: &str,
        mask: u64,
        value: u64,
        read: impl Fn(&mut Self) -> Result<u64>,
    ) -> Result<()> {
        let (start, timeout) = (self.bus.sim().now(), self.timeout());
        loop {
            let (last, now) = (read(self)?, self.bus.sim().now());
            if last & mask == value {
                return Ok(());
            }
            if now - start > timeout {
                let message = format!("waited {timeout} for {what}\nthe last value was {last:#x}");
                return Err(Violation::new(now, Rule::Timeout, message).into());
            }
        }
    }
}
