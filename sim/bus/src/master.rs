//! The master of a port of any protocol.

use std::fmt::Debug;

use crate::queue::Queue;
use crate::{
    Completion, IllegalRequest, Port, Protocol, Request, Signals, Stalls, Ticket, ahb, apb, axi,
    valid_ready, wishbone,
};

/// Moves beats over the wires of one protocol.
pub(crate) trait Driver: Debug + Send {
    /// Takes a rising edge with these signals, and changes the master's for the next.
    fn tick(&mut self, signals: &mut Signals, queue: &mut Queue);

    /// The signal that the oldest beat waits for, if it is on the wires.
    fn awaited(&self) -> Option<String>;

    /// Forgets the beats under way.
    fn reset(&mut self);

    /// Sets the inputs that an interconnect derives from the slave's outputs.
    fn feed_back(&self, _signals: &mut Signals) {}

    fn set_stalls(&mut self, _stalls: Stalls) {}

    fn hold_read_data(&mut self, _clocks: u16) {}
}

/// A bus master. Any number of requests may be posted; they follow each other as closely as the
/// protocol allows, and finish in order.
///
/// Signals that are not valid carry garbage, as do write lanes that are not selected. The master
/// judges nothing: pair it with a [`Monitor`](crate::Monitor).
///
/// Once a clock, just before the rising edge, call [`sample`](Self::sample), tick the monitor and
/// then the master, and after the edge drive its [`signals`](Self::signals).
#[derive(Debug)]
pub struct Master {
    queue: Queue,
    driver: Box<dyn Driver>,
    signals: Signals,
}

impl Master {
    /// An idle master that does not stall. The seed decides its garbage and its stalls.
    pub fn new(port: Port, seed: u64) -> Self {
        let driver: Box<dyn Driver> = match port.protocol {
            Protocol::AhbLite => Box::new(ahb::Master::default()),
            Protocol::Apb => Box::new(apb::Master::default()),
            Protocol::Wishbone | Protocol::WishbonePipelined => {
                Box::new(wishbone::Master::default())
            }
            Protocol::ValidReady => Box::new(valid_ready::Master::default()),
            Protocol::Axi4 | Protocol::Axi4Lite => Box::new(axi::Master::new(port.width, seed)),
        };
        Self { queue: Queue::new(port, seed), driver, signals: Signals::default() }
    }

    /// The port that it drives.
    pub fn port(&self) -> &Port {
        &self.queue.port
    }

    /// Sets the idle gaps before beats from now on. Only AXI can also hold back a response.
    pub fn set_stalls(&mut self, stalls: Stalls) {
        self.queue.set_stalls(stalls);
        self.driver.set_stalls(stalls);
    }

    /// On AXI, keeps RREADY low for the next `clocks` clocks in which a request is open, in place of
    /// any earlier hold. The other buses cannot refuse a response, and do nothing.
    pub fn hold_read_data(&mut self, clocks: u16) {
        self.driver.hold_read_data(clocks);
    }

    /// Queues a request. It is on the wires after the next tick at the earliest.
    pub fn post(&mut self, request: Request) -> Result<Ticket, IllegalRequest> {
        self.port().check(&request)?;
        Ok(self.queue.post(request))
    }

    /// What the master drives, and what it last sampled.
    pub fn signals(&self) -> &Signals {
        &self.signals
    }

    /// Lets `slave` fill in its outputs. On AHB-Lite, HREADY then follows.
    pub fn sample(&mut self, slave: impl FnOnce(&mut Signals)) {
        slave(&mut self.signals);
        self.driver.feed_back(&mut self.signals);
    }

    /// Takes one rising clock edge.
    pub fn tick(&mut self) {
        self.queue.clock += 1;
        self.driver.tick(&mut self.signals, &mut self.queue);
    }

    /// Counts clocks for which the master is not ticked, as in a reset.
    pub fn skip(&mut self, clocks: u64) {
        self.queue.clock += clocks;
    }

    /// Makes the port idle, and ends the unfinished requests as
    /// [`Aborted`](crate::Response::Aborted). Do not tick the master until the reset is over.
    pub fn reset(&mut self) {
        self.signals = Signals::default();
        self.driver.reset();
        self.queue.abort();
    }

    /// The number of clocks so far.
    pub fn clock(&self) -> u64 {
        self.queue.clock
    }

    /// The number of beats finished so far.
    pub fn beats(&self) -> u64 {
        self.queue.beats
    }

    /// Removes and returns the result of this request, once it has finished.
    pub fn take(&mut self, ticket: Ticket) -> Option<Completion> {
        let finished = &mut self.queue.finished;
        finished.remove(finished.binary_search_by_key(&ticket, |done| done.ticket).ok()?)
    }

    /// Removes and returns the oldest result.
    pub fn pop(&mut self) -> Option<Completion> {
        self.queue.finished.pop_front()
    }

    /// Whether this request is still unfinished.
    pub fn is_open(&self, ticket: Ticket) -> bool {
        self.queue.open.binary_search_by_key(&ticket, |open| open.ticket).is_ok()
    }

    /// Whether every request has finished.
    pub fn is_idle(&self) -> bool {
        self.queue.open.is_empty()
    }

    /// What the master waits for, to explain a hang. `None` when it is idle.
    pub fn awaited(&self) -> Option<String> {
        let Completion { request, beats, .. } = self.queue.open.front()?;
        let signal = self.driver.awaited().unwrap_or_else(|| "the master's own pause".to_owned());
        Some(match (self.port().protocol, request.beats) {
            (Protocol::Axi4, _) | (_, 1) => format!("{signal}, in the {request}"),
            _ => format!("{signal}, in beat {} of the {request}", beats.len() + 1),
        })
    }
}
