//! The AXI masters and monitors of both ports, and register access through them.

use anyhow::Result;
use xspi_axi::{
    BusWidth, LiteCompletion, LiteMaster, LiteMonitor, Master, Monitor, Response, Ticket,
};
use xspi_flash::{Rule, Violation};
use xspi_kernel::Sim;

use super::{Host, XspiHost};
use crate::regs::Register;

pub(super) struct Ports {
    pub control: LiteMaster,
    pub window: Master,
    control_monitor: LiteMonitor,
    window_monitor: Monitor,
    /// Whether each master had a request at the last tick.
    was_busy: [bool; 2],
}

impl Ports {
    pub fn new(control_seed: u64, window_seed: u64) -> Self {
        Self {
            control: LiteMaster::new(control_seed),
            window: Master::new(BusWidth::Bits32, window_seed),
            control_monitor: LiteMonitor::new("control port"),
            window_monitor: Monitor::new("window", BusWidth::Bits32),
            was_busy: [true; 2],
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
        sim.cycle(|dut| {
            if control_busy || dut.ctl_bvalid_o() || dut.ctl_rvalid_o() {
                control = Some(dut.control_port());
            }
            if window_busy || dut.mem_bvalid_o() || dut.mem_rvalid_o() {
                window = Some(dut.window_port());
            }
        })?;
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
    pub fn is_waiting(&self, dut: &XspiHost) -> bool {
        self.control.is_idle() && (self.window.is_idle() || !dut.mem_arready_o())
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
