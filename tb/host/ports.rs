//! The AXI masters and monitors of both ports, and register access through them.

use anyhow::Result;
use xspi_axi::{
    BusWidth, LiteCompletion, LiteMaster, LiteMonitor, Master, Monitor, Response, Ticket,
};
use xspi_flash::{Rule, Violation};
use xspi_kernel::{Model, Sim};

use super::{Host, XspiHost};
use crate::regs::Register;

pub(super) struct Ports {
    pub control: LiteMaster,
    pub window: Master,
    control_monitor: LiteMonitor,
    window_monitor: Monitor,
    /// Whether each master had a request at the last tick.
    was_busy: [bool; 2],
    /// While the controller's clocks are gated, the masters' cycles from a wake-up to their return.
    wake_delay: Option<u32>,
}

impl Ports {
    pub fn new(control_seed: u64, window_seed: u64) -> Self {
        Self {
            control: LiteMaster::new(control_seed),
            window: Master::new(BusWidth::Bits32, window_seed),
            control_monitor: LiteMonitor::new("control port"),
            window_monitor: Monitor::new("window", BusWidth::Bits32),
            was_busy: [true; 2],
            wake_delay: None,
        }
    }

    /// Runs one clock, and says whether a monitor looked at it. None needs to while nothing on its
    /// port is valid or outstanding.
    #[inline(never)]
    pub fn tick(&mut self, sim: &mut Sim<XspiHost>) -> Result<bool, Violation> {
        let busy = [!self.control.is_idle(), !self.window.is_idle()];
        let was_busy = std::mem::replace(&mut self.was_busy, busy);
        let (control_busy, window_busy) = (busy[0] | was_busy[0], busy[1] | was_busy[1]);
        let (mut control, mut window) = (None, None);
        let mut sample = |dut: &XspiHost| {
            if control_busy || dut.ctl_bvalid_o() || dut.ctl_rvalid_o() {
                control = Some(dut.control_port());
            }
            if window_busy || dut.mem_bvalid_o() || dut.mem_rvalid_o() {
                window = Some(dut.window_port());
            }
        };
        match self.wake_delay {
            None => sim.cycle(sample)?,
            Some(delay) => sample(self.pass_gated_cycle(sim, delay)?),
        }
        if let Some(sampled) = &control {
            self.control_monitor.tick(sim.now(), &self.control.signals(), sampled);
            if self.control.tick(sampled) {
                sim.dut_mut().drive_control_port(&self.control.signals());
            }
        }
        if let Some(sampled) = &window {
            self.window_monitor.tick(sim.now(), self.window.signals(), sampled);
            if self.window.tick(sampled) {
                sim.dut_mut().drive_window_port(self.window.signals());
            }
        }
        Ok(control.is_some() || window.is_some())
    }

    pub fn gate_clocks(&mut self, wake_delay: u32) {
        self.wake_delay = Some(wake_delay);
    }

    /// Lets one of the masters' cycles pass with no clock edge at the controller.
    #[cold]
    fn pass_gated_cycle<'a>(
        &mut self,
        sim: &'a mut Sim<XspiHost>,
        delay: u32,
    ) -> Result<&'a XspiHost, Violation> {
        sim.skip(sim.period())?;
        let now = sim.now();
        sim.dut_mut().eval(now).map_err(|text| Violation::new(now, Rule::RtlAssertion, text))?;
        if !sim.dut().idle_o() {
            self.wake_delay = delay.checked_sub(1);
        }
        Ok(sim.dut())
    }

    /// Runs one clock in reset, which drops every request.
    pub fn tick_in_reset(&mut self, sim: &mut Sim<XspiHost>) -> Result<(), Violation> {
        self.control.reset();
        self.window.reset();
        while self.control.pop().is_some() || self.window.pop().is_some() {}
        sim.dut_mut().drive_control_port(&self.control.signals());
        sim.dut_mut().drive_window_port(self.window.signals());
        let (control, window) = sim.cycle(|dut| (dut.control_port(), dut.window_port()))?;
        self.control_monitor.tick_in_reset(sim.now(), &self.control.signals(), &control);
        self.window_monitor.tick_in_reset(sim.now(), self.window.signals(), &window);
        Ok(())
    }

    pub fn pop_violation(&mut self) -> Option<Violation> {
        self.control_monitor.pop_violation().or_else(|| self.window_monitor.pop_violation())
    }

    /// Whether neither master has a request that the controller would take now.
    pub fn is_waiting(&self) -> bool {
        self.control.is_idle() && (self.window.is_idle() || self.window.reads_accepted() > 0)
    }
}

/// Register access.
impl Host {
    /// Reads any address of the control port, and gives the data and the response.
    pub fn try_read(&mut self, offset: u32) -> Result<(u32, Response)> {
        let ticket = self.ports.control.read(offset);
        self.complete(ticket).map(|done| (done.data, done.response))
    }

    /// Writes the byte lanes in `strobes` at any address of the control port.
    pub fn try_write(&mut self, offset: u32, value: u32, strobes: u8) -> Result<Response> {
        // The write may be a soft reset.
        self.shadow.fill(None);
        let ticket = self.ports.control.write_strobed(offset, value, strobes)?;
        Ok(self.complete(ticket)?.response)
    }

    /// Reads a register, which must not be refused.
    pub fn read(&mut self, register: Register) -> Result<u32> {
        let ticket = self.ports.control.read(register.offset);
        self.accepted(register, ticket)
    }

    /// Writes a register, which must not be refused.
    pub fn write(&mut self, register: Register, value: u32) -> Result<()> {
        self.shadow[register.offset as usize / 4] = Some(value);
        let ticket = self.ports.control.write(register.offset, value);
        self.accepted(register, ticket).map(drop)
    }

    /// Writes a register unless it is known to hold the value.
    pub(super) fn update(&mut self, register: Register, value: u32) -> Result<()> {
        if self.known(register) == Some(value) { Ok(()) } else { self.write(register, value) }
    }

    pub(super) fn known(&self, register: Register) -> Option<u32> {
        self.shadow[register.offset as usize / 4]
    }

    fn complete(&mut self, ticket: Ticket) -> Result<LiteCompletion> {
        let awaited = |host: &Self| {
            format!("{} on the control port", host.ports.control.awaited().unwrap_or_default())
        };
        self.until(awaited, |host| host.ports.control.take(ticket))
    }

    /// Completes an access, which must not be refused, and gives its data.
    pub(super) fn accepted(&mut self, register: Register, ticket: Ticket) -> Result<u32> {
        let done = self.complete(ticket)?;
        if done.response == Response::Okay {
            return Ok(done.data);
        }
        let access = if done.is_write { "write to" } else { "read of" };
        let message = format!("a {access} {} was answered with {}", register.name, done.response);
        Err(self.fatal(Violation::new(self.now(), Rule::Expect, message)).into())
    }
}
