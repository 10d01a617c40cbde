//! A simulation with a master and a monitor on each bus port of its design.

use xspi_flash::{Rule, Time, Violation};
use xspi_kernel::{Dut, Sim};

use crate::request::Address;
use crate::{BusPorts, Completion, Master, Monitor, Request, Response, Stalls, Ticket};

/// A [`Sim`] with a [`Master`] and a [`Monitor`] on each of the design's [`BusPorts`].
///
/// The monitors' violations go where the flashes' go: to the board's observer, or else to
/// [`Sim::pop_event`]. Clocks in a [`Completion`] are values of [`Sim::clocks`]. A method that
/// takes a port's index panics if the design has no such port.
///
/// Methods fail with `timeout`, `bus-error` or `rtl-assertion`, and with `expect` for a request
/// that the port cannot carry.
pub struct Bench<D: Dut + BusPorts> {
    sim: Sim<D>,
    ports: Vec<(Master, Monitor)>,
    timeout: Time,
}

impl<D: Dut + BusPorts> Bench<D> {
    /// Idle masters that do not stall, with a timeout of 10 ms. The seed decides their garbage and
    /// their stalls.
    pub fn new(mut sim: Sim<D>, seed: u64) -> Self {
        let agents = |(index, &port): (u64, _)| {
            (Master::new(port, seed ^ (index << 56)), Monitor::new(port))
        };
        let mut ports: Vec<_> = (0..).zip(D::PORTS).map(agents).collect();
        connect(sim.dut_mut(), &mut ports);
        Self { sim, ports, timeout: Time::ms(10) }
    }

    /// The simulation.
    pub fn sim(&self) -> &Sim<D> {
        &self.sim
    }

    /// The simulation, for its backdoor and controls. Clocks that it runs by itself are not
    /// monitored, and are an error while a request is open.
    pub fn sim_mut(&mut self) -> &mut Sim<D> {
        &mut self.sim
    }

    /// The master of a port, to take results from without waiting.
    pub fn master(&mut self, port: usize) -> &mut Master {
        let count = self.ports.len();
        let agents = self.ports.get_mut(port);
        &mut agents
            .unwrap_or_else(|| panic!("there is no bus port {port}: the design has {count}"))
            .0
    }

    /// Sets the idle gaps of every master from now on.
    pub fn set_stalls(&mut self, stalls: Stalls) {
        self.ports.iter_mut().for_each(|(master, _)| master.set_stalls(stalls));
    }

    /// Sets how long a wait may last without a finished beat or, on AXI4, a finished burst.
    pub fn set_timeout(&mut self, timeout: Time) {
        self.timeout = timeout;
    }

    /// Queues a request, and runs no clock.
    pub fn post(&mut self, port: usize, request: Request) -> Result<Ticket, Violation> {
        self.catch_up()?;
        self.master(port).post(request).map_err(|illegal| self.misuse(illegal))
    }

    /// Runs until this request has finished, with whatever response.
    pub fn wait(&mut self, port: usize, ticket: Ticket) -> Result<Completion, Violation> {
        let (mut beats, mut watchdog) =
            (self.master(port).beats(), self.sim.watchdog(self.timeout));
        while self.master(port).is_open(ticket) {
            self.run(1)?;
            let master = &self.ports[port].0;
            if master.beats() != beats {
                (beats, watchdog) = (master.beats(), self.sim.watchdog(self.timeout));
            }
            if let Err(late) =
                watchdog.check(self.sim.now(), || master.awaited().unwrap_or_default())
            {
                return Err(self.fail(port, late));
            }
        }
        let name = D::PORTS[port].name;
        self.master(port).take(ticket).ok_or_else(|| {
            self.misuse(format!("the ticket is not the {name} port's, or has been used already"))
        })
    }

    /// Posts a request and waits for it. Any response but OKAY is a `bus-error`.
    pub fn transfer(&mut self, port: usize, request: Request) -> Result<Completion, Violation> {
        let ticket = self.post(port, request)?;
        let done = self.wait(port, ticket)?;
        let Some(beat) = done.beats.iter().find(|beat| beat.response != Response::Okay) else {
            return Ok(done);
        };
        let answer = if beat.response == Response::Retry { "RTY" } else { "an error response" };
        let mut message = format!("the {} gets {answer}", done.request);
        if done.request.beats > 1 {
            message += &format!(", first at {}", Address(beat.address));
        }
        Err(self.fail(port, Violation::new(self.sim.now(), Rule::BusError, message)))
    }

    /// Reads any bytes, through the whole bus words that hold them.
    pub fn read(&mut self, port: usize, address: u64, length: usize) -> Result<Vec<u8>, Violation> {
        if length == 0 {
            return Ok(Vec::new());
        }
        let bus = *self.master(port).port();
        let (first, size) = (bus.word(address), bus.width.bytes());
        let lead = (address - first) as usize;
        let beats = u32::try_from(length.saturating_add(lead).div_ceil(size as usize));
        let request = Request::read(first, size).incrementing(beats.unwrap_or(u32::MAX));
        Ok(self.transfer(port, request)?.data[lead..][..length].to_vec())
    }

    /// Writes any bytes, in the widest aligned beats that they fill.
    pub fn write(&mut self, port: usize, address: u64, data: &[u8]) -> Result<(), Violation> {
        let bus = *self.master(port).port();
        let (mut requests, mut done) = (Vec::new(), 0);
        while done < data.len() {
            let (at, left) = (address.saturating_add(done as u64), data.len() - done);
            let size = 1 << at.trailing_zeros().min(left.ilog2()).min(bus.width.bytes().ilog2());
            let beats = if size == bus.width.bytes() as usize { left / size } else { 1 };
            let request = Request::write(at, &data[done..][..size * beats]);
            requests.push(request.incrementing(u32::try_from(beats).unwrap_or(u32::MAX)));
            done += size * beats;
        }
        // If any part is refused, none is written.
        requests
            .iter()
            .try_for_each(|request| bus.check(request))
            .map_err(|illegal| self.misuse(illegal))?;
        requests.into_iter().try_for_each(|request| self.transfer(port, request).map(drop))
    }

    /// Runs this many clocks.
    pub fn run(&mut self, clocks: u64) -> Result<(), Violation> {
        self.catch_up()?;
        (0..clocks).try_for_each(|_| self.cycle(false))
    }

    /// Resets the design and the masters for this many clocks, at least one. The flashes go on.
    /// Unfinished requests end as [`Response::Aborted`].
    pub fn reset(&mut self, clocks: u64) -> Result<(), Violation> {
        self.hold_reset(clocks)?;
        self.sim.set_reset(false)
    }

    /// The same, but the reset stays asserted until the next [`reset`](Self::reset) ends.
    pub fn hold_reset(&mut self, clocks: u64) -> Result<(), Violation> {
        self.catch_up()?;
        self.ports.iter_mut().for_each(|(master, _)| master.reset());
        connect(self.sim.dut_mut(), &mut self.ports);
        self.sim.set_reset(true)?;
        (0..clocks.max(1)).try_for_each(|_| self.cycle(true))
    }

    fn cycle(&mut self, in_reset: bool) -> Result<(), Violation> {
        let Self { sim, ports, .. } = self;
        let verdict = sim.cycle_mut(|dut| connect(dut, ports));
        for (master, monitor) in ports.iter_mut() {
            if in_reset {
                monitor.tick_in_reset(sim.now(), master.signals());
                master.skip(1);
            } else {
                monitor.tick(sim.now(), master.signals());
                master.tick();
            }
            while let Some(violation) = monitor.pop_violation() {
                sim.report(violation);
            }
        }
        connect(sim.dut_mut(), ports);
        verdict
    }

    /// Counts the clocks that the simulation has run by itself.
    fn catch_up(&mut self) -> Result<(), Violation> {
        for (master, _) in &mut self.ports {
            let missed = self.sim.clocks().saturating_sub(master.clock());
            if missed > 0 && !master.is_idle() {
                let name = master.port().name;
                return Err(self.misuse(format!(
                    "the Sim was run directly while the {name} port had a request open; use Bench::run"
                )));
            }
            master.skip(missed);
        }
        Ok(())
    }

    fn misuse(&self, problem: impl ToString) -> Violation {
        Violation::new(self.sim.now(), Rule::Expect, problem.to_string())
    }

    fn fail(&mut self, port: usize, violation: Violation) -> Violation {
        let violation = violation.with_place(D::PORTS[port].place());
        self.sim.show_violation(&violation);
        violation
    }
}

/// Copies the signals both ways. Inputs come last, since HREADY follows HREADYOUT.
fn connect<D: BusPorts>(dut: &mut D, ports: &mut [(Master, Monitor)]) {
    for (index, (master, _)) in ports.iter_mut().enumerate() {
        master.sample(|signals| dut.sample_bus(index, signals));
        dut.drive_bus(index, master.signals());
    }
}
