//! AXI4 and AXI4-Lite, through the master and monitor of `xspi-axi`. Every ID is 0.

use std::collections::VecDeque;

use xspi_axi::{
    AddressChannel, Burst, Completion, Manager, ReadChannel, ResponseChannel, Subordinate,
    WriteChannel,
};

use crate::Signal::*;
use crate::master::Driver;
use crate::queue::{Queue, Transfer};
use crate::{BusWidth, Protocol, Response, Signal, Signals, Stalls, Ticket};

const AR: [Signal; 5] = [Arvalid, Araddr, Arlen, Arsize, Arburst];
const AW: [Signal; 5] = [Awvalid, Awaddr, Awlen, Awsize, Awburst];

#[derive(Debug)]
pub(crate) struct Master {
    axi: xspi_axi::Master,
    /// The beats that `axi` has been given. All have one direction, so none overtakes another.
    given: VecDeque<Transfer>,
    /// The request of each burst whose address has not been taken.
    unaccepted: VecDeque<Ticket>,
}

impl Master {
    pub fn new(width: BusWidth, seed: u64) -> Self {
        let axi = xspi_axi::Master::new(width, seed);
        Self { axi, given: VecDeque::new(), unaccepted: VecDeque::new() }
    }

    fn give(&mut self, queue: &mut Queue) {
        while let Some(&first) = queue.waiting.front()
            && self.given.front().is_none_or(|given| given.is_write == first.is_write)
        {
            let burst = match queue.port.protocol {
                Protocol::Axi4 => first.burst,
                _ => Burst::incr(queue.port.word(first.address), 1, queue.port.width.bytes()),
            };
            let beats: Vec<_> = queue.waiting.drain(..burst.beats as usize).collect();
            let given = if first.is_write {
                let data = beats.iter().map(|beat| (beat.data.into(), beat.lanes.into()));
                self.axi.write_strobed(burst, &data.collect::<Vec<_>>())
            } else {
                self.axi.read(burst)
            };
            given.expect("the queue makes only legal bursts");
            self.given.extend(beats);
            self.unaccepted.push_back(first.ticket);
        }
    }

    fn finish(&mut self, done: &Completion, queue: &mut Queue) {
        let behind = queue.clock - self.axi.clock();
        for (index, transfer) in self.given.drain(..done.burst.beats as usize).enumerate() {
            let mut data = [0; 8];
            let (response, clock) = match done.beats.get(index) {
                Some(beat) => {
                    let bytes = beat.bytes();
                    data[queue.lane(beat.address)..][..bytes.len()].copy_from_slice(bytes);
                    (beat.response, beat.clock)
                }
                None => (done.response, done.finished),
            };
            let response = Response::error_if(response >= xspi_axi::Response::SlvErr);
            queue.finish_at(clock + behind, &transfer, response, u64::from_le_bytes(data));
        }
    }
}

impl Driver for Master {
    fn tick(&mut self, signals: &mut Signals, queue: &mut Queue) {
        let both = |valid, ready| signals.is_high(valid) && signals.is_high(ready);
        if let Some(&ticket) = self.unaccepted.front() {
            if signals.is_high(Arvalid) || signals.is_high(Awvalid) {
                queue.start(ticket);
            }
            if both(Arvalid, Arready) || both(Awvalid, Awready) {
                self.unaccepted.pop_front();
            }
        }
        self.give(queue);
        self.axi.tick(&subordinate(signals));
        while let Some(done) = self.axi.pop() {
            self.finish(&done, queue);
        }
        let Manager { aw, w, bready, ar, rready } = *self.axi.signals();
        for ([valid, addr, len, size, burst], channel) in [(AR, ar), (AW, aw)] {
            signals.set(valid, channel.valid);
            signals.set(addr, channel.addr);
            signals.set(len, channel.len);
            signals.set(size, channel.size);
            signals.set(burst, channel.burst);
        }
        signals.set(Wvalid, w.valid);
        signals.set(Wdata, w.data as u64);
        signals.set(Wstrb, w.strb);
        signals.set(Wlast, w.last);
        signals.set(Bready, bready);
        signals.set(Rready, rready);
    }

    fn awaited(&self) -> Option<String> {
        self.axi.awaited()
    }

    fn reset(&mut self) {
        self.axi.reset();
        self.given.clear();
        self.unaccepted.clear();
    }

    fn set_stalls(&mut self, stalls: Stalls) {
        self.axi.set_stalls(stalls);
    }

    fn hold_read_data(&mut self, clocks: u16) {
        self.axi.hold_read_data(clocks);
    }
}

pub(crate) fn manager(signals: &Signals) -> Manager {
    let address = |[valid, addr, len, size, burst]: [Signal; 5]| AddressChannel {
        valid: signals.is_high(valid),
        addr: signals[addr],
        len: signals[len] as u8,
        size: signals[size] as u8,
        burst: signals[burst] as u8,
        ..AddressChannel::default()
    };
    let w = WriteChannel {
        valid: signals.is_high(Wvalid),
        data: signals[Wdata].into(),
        strb: signals[Wstrb] as u16,
        last: signals.is_high(Wlast),
    };
    let (bready, rready) = (signals.is_high(Bready), signals.is_high(Rready));
    Manager { aw: address(AW), w, bready, ar: address(AR), rready }
}

pub(crate) fn subordinate(signals: &Signals) -> Subordinate {
    Subordinate {
        awready: signals.is_high(Awready),
        wready: signals.is_high(Wready),
        b: ResponseChannel {
            valid: signals.is_high(Bvalid),
            id: signals[Bid] as u32,
            resp: signals[Bresp] as u8,
        },
        arready: signals.is_high(Arready),
        r: ReadChannel {
            valid: signals.is_high(Rvalid),
            id: signals[Rid] as u32,
            data: signals[Rdata].into(),
            resp: signals[Rresp] as u8,
            last: signals.is_high(Rlast),
        },
    }
}

#[cfg(test)]
mod tests {
    use crate::{BusWidth, Master, Port, Protocol, Request, Signal};

    #[test]
    fn a_hold_keeps_rready_low_for_its_clocks() {
        let mut master = Master::new(Port::new("bus", Protocol::Axi4, BusWidth::Bits32, 32), 1);
        master.post(Request::read(0, 4)).unwrap();
        master.hold_read_data(3);
        let rready = [(); 5].map(|()| {
            master.tick();
            master.signals().is_high(Signal::Rready)
        });
        assert_eq!(rready, [false, false, false, true, true]);
    }
}
