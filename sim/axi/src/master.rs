//! The AXI4 master.

use std::collections::VecDeque;

use rand::Rng;
use rand_pcg::Pcg32;

use crate::signals::lane_bits;
use crate::stalls::Pause;
use crate::{
    AddressChannel, Beat, Burst, BusWidth, Completion, IllegalRequest, Manager, ReadChannel,
    Response, ResponseChannel, Stalls, Subordinate, Ticket, WriteChannel,
};

/// Keeps the master's random numbers apart from those of other agents with the same seed.
const STREAM: u64 = 0x41_5849;

/// The requests of one direction, from queued to finished.
#[derive(Debug, Default)]
struct Direction {
    /// Those whose address has not been taken. The first may be on the wires.
    queued: VecDeque<Completion>,
    /// Those that await their answer, oldest first.
    accepted: VecDeque<Completion>,
    valid_pause: Pause,
    ready_pause: Pause,
}

impl Direction {
    #[inline]
    fn len(&self) -> usize {
        self.queued.len() + self.accepted.len()
    }

    /// Moves the address channel on by a clock.
    #[inline(never)]
    fn advance_address(
        &mut self,
        channel: &mut AddressChannel,
        ready: bool,
        clock: u64,
        stalls: Stalls,
        rng: &mut Pcg32,
    ) {
        let taken = channel.valid && ready;
        if taken && let Some(request) = self.queued.pop_front() {
            self.accepted.push_back(Completion { accepted: clock, ..request });
        }
        if taken || !channel.valid {
            if let Some(next) = self.queued.front()
                && self.valid_pause.is_over(stalls.valid_percent, stalls.longest, rng)
            {
                *channel = next.burst.to_channel();
            } else if taken {
                let [len, size, burst, _] = rng.random::<u32>().to_le_bytes();
                let (id, addr) = (rng.random(), rng.random());
                let (size, burst) = (size & 7, burst & 3);
                *channel = AddressChannel { valid: false, id, addr, len, size, burst, lock: false };
            }
        }
    }
}

/// An AXI4 master. Any number of reads and writes may be queued, and they overlap.
///
/// A channel that is not valid carries garbage, as do write lanes without a strobe. The master
/// judges nothing: it ignores a response that it does not expect, and counts beats rather than
/// trusting RLAST. Pair it with a [`Monitor`](crate::Monitor).
#[derive(Debug)]
pub struct Master {
    width: BusWidth,
    stalls: Stalls,
    rng: Pcg32,
    signals: Manager,
    clock: u64,
    tickets: u64,
    reads: Direction,
    writes: Direction,
    /// The write beats not yet taken. The first may be on the wires.
    write_beats: VecDeque<(Ticket, WriteChannel)>,
    write_pause: Pause,
    finished: VecDeque<Completion>,
}

impl Master {
    /// An idle master that does not stall. The seed decides its garbage and its stalls.
    pub fn new(width: BusWidth, seed: u64) -> Self {
        Self {
            width,
            stalls: Stalls::NONE,
            rng: Pcg32::new(seed, STREAM),
            signals: Manager::default(),
            clock: 0,
            tickets: 0,
            reads: Direction::default(),
            writes: Direction::default(),
            write_beats: VecDeque::new(),
            write_pause: Pause::default(),
            finished: VecDeque::new(),
        }
    }

    /// Sets how the master holds back from now on.
    pub fn set_stalls(&mut self, stalls: Stalls) {
        self.stalls = stalls;
        self.write_pause = Pause::default();
        for direction in [&mut self.reads, &mut self.writes] {
            (direction.valid_pause, direction.ready_pause) = Default::default();
        }
    }

    /// Keeps RREADY low for the next `clocks` clocks in which a request is outstanding.
    pub fn hold_read_data(&mut self, clocks: u16) {
        self.reads.ready_pause = Pause::of(clocks);
    }

    /// Queues a read. ARVALID rises in the next tick at the earliest.
    pub fn read(&mut self, burst: Burst) -> Result<Ticket, IllegalRequest> {
        burst.check(self.width)?;
        Ok(self.queue(burst, false))
    }

    /// Queues a write of `bytes`, which fill the beats in order. Where they run out, the strobes
    /// stay low.
    pub fn write(&mut self, burst: Burst, bytes: &[u8]) -> Result<Ticket, IllegalRequest> {
        burst.check(self.width)?;
        let mut rest = bytes.iter();
        let fill = |index| {
            let lanes = burst.lanes(index, self.width).zip(rest.by_ref());
            lanes.fold((0, 0), |(data, strobes), (lane, &byte)| {
                (data | u128::from(byte) << (8 * lane), strobes | 1 << lane)
            })
        };
        let beats: Vec<_> = (0..burst.beats).map(fill).collect();
        if rest.len() > 0 {
            let reason =
                format!("it holds {} bytes, not {}", bytes.len() - rest.len(), bytes.len());
            return Err(IllegalRequest { burst, reason });
        }
        self.write_strobed(burst, &beats)
    }

    /// Queues a write, given the WDATA and WSTRB of each beat.
    pub fn write_strobed(
        &mut self,
        burst: Burst,
        beats: &[(u128, u16)],
    ) -> Result<Ticket, IllegalRequest> {
        burst.check(self.width)?;
        if beats.len() != burst.beats as usize {
            let reason = format!("data is given for {} beats", beats.len());
            return Err(IllegalRequest { burst, reason });
        }
        for (index, &(_, strobes)) in (0..).zip(beats) {
            let allowed = burst.strobes(index, self.width);
            if strobes & !allowed != 0 {
                let reason = format!(
                    "beat {} has strobes {strobes:#b}, outside its lanes {allowed:#b} (AXI A3.4.3)",
                    index + 1
                );
                return Err(IllegalRequest { burst, reason });
            }
        }
        let ticket = self.queue(burst, true);
        for (number, &(data, strb)) in (1..).zip(beats) {
            let data = data & lane_bits(strb) | self.garbage() & !lane_bits(strb);
            let beat = WriteChannel { valid: true, data, strb, last: number == burst.beats };
            self.write_beats.push_back((ticket, beat));
        }
        Ok(ticket)
    }

    /// What to drive until the next tick.
    #[inline]
    pub fn signals(&self) -> &Manager {
        &self.signals
    }

    /// Takes one rising clock edge, given what the subordinate drove just before it. After false,
    /// [`Master::signals`] is as it was, and need not be driven again.
    #[inline]
    pub fn tick(&mut self, sampled: &Subordinate) -> bool {
        self.clock += 1;
        !self.is_idle() && self.advance(sampled)
    }

    /// The number of ticks so far.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    /// Removes and returns the result of this request, once it has finished.
    #[inline]
    pub fn take(&mut self, ticket: Ticket) -> Option<Completion> {
        let index = self.finished.iter().position(|done| done.ticket == ticket)?;
        self.finished.remove(index)
    }

    /// Removes and returns the result that finished first.
    #[inline]
    pub fn pop(&mut self) -> Option<Completion> {
        self.finished.pop_front()
    }

    /// The number of requests that have not finished.
    #[inline]
    pub fn outstanding(&self) -> usize {
        self.reads.len() + self.writes.len()
    }

    /// The number of reads whose address has been taken, and whose last beat has not come.
    #[inline]
    pub fn reads_accepted(&self) -> usize {
        self.reads.accepted.len()
    }

    /// Whether every request has finished.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.outstanding() == 0
    }

    /// What the master waits for, to explain a hang. `None` when it is idle.
    pub fn awaited(&self) -> Option<String> {
        let mut waits = Vec::new();
        if let Some(Completion { burst, beats, .. }) = self.reads.accepted.front() {
            waits.push(format!("RVALID for beat {} of the read ({burst})", beats.len() + 1));
        } else if let Some(read) = self.reads.queued.front() {
            waits.push(format!("ARREADY for the read ({})", read.burst));
        }
        if let Some(write) = self.writes.accepted.front() {
            let signal = if self.has_data_left(write.ticket) { "WREADY" } else { "BVALID" };
            waits.push(format!("{signal} for the write ({})", write.burst));
        } else if let Some(write) = self.writes.queued.front() {
            waits.push(format!("AWREADY for the write ({})", write.burst));
        }
        (!waits.is_empty()).then(|| waits.join(" and "))
    }

    /// Lowers every signal and drops the unfinished requests. Call it in place of
    /// [`Master::tick`] while the port is in reset. Finished results stay.
    pub fn reset(&mut self) {
        self.signals = Manager::default();
        (self.reads, self.writes, self.write_pause) = Default::default();
        self.write_beats.clear();
    }

    fn queue(&mut self, burst: Burst, is_write: bool) -> Ticket {
        self.tickets += 1;
        let ticket = Ticket(self.tickets);
        let direction = if is_write { &mut self.writes } else { &mut self.reads };
        direction.queued.push_back(Completion {
            ticket,
            burst,
            is_write,
            beats: Vec::with_capacity(if is_write { 0 } else { burst.beats as usize }),
            response: Response::Okay,
            accepted: 0,
            finished: 0,
        });
        ticket
    }

    fn garbage(&mut self) -> u128 {
        self.rng.random::<u128>() >> (128 - 8 * self.width.bytes())
    }

    fn has_data_left(&self, ticket: Ticket) -> bool {
        self.write_beats.front().is_some_and(|(owner, _)| *owner <= ticket)
    }

    #[inline(always)]
    fn advance(&mut self, sampled: &Subordinate) -> bool {
        // Responses come first: one cannot answer a request that the same edge takes.
        if sampled.r.valid && self.signals.rready {
            self.take_read_beat(&sampled.r);
        }
        if sampled.b.valid && self.signals.bready {
            self.take_write_response(&sampled.b);
        }
        let Self { signals, clock, stalls, rng, .. } = self;
        let mut moved = false;
        let mut advance = |direction: &mut Direction, address, is_ready, ready: &mut bool| {
            if !direction.queued.is_empty() {
                direction.advance_address(address, is_ready, *clock, *stalls, rng);
                moved = true;
            }
            let next = direction.ready_pause.is_over(stalls.ready_percent, stalls.longest, rng);
            moved |= std::mem::replace(ready, next) != next;
        };
        advance(&mut self.reads, &mut signals.ar, sampled.arready, &mut signals.rready);
        advance(&mut self.writes, &mut signals.aw, sampled.awready, &mut signals.bready);
        if !self.write_beats.is_empty() {
            self.advance_write_data(sampled.wready);
            moved = true;
        }
        moved
    }

    fn take_read_beat(&mut self, r: &ReadChannel) {
        let open = &mut self.reads.accepted;
        let Some(position) = open.iter().position(|read| read.burst.id == r.id) else { return };
        let read = &mut open[position];
        let index = read.beats.len() as u32;
        let address = read.burst.beat_address(index);
        let lanes = read.burst.lanes_at(address, self.width);
        let selected = r.data >> (8 * lanes.start) & u128::MAX >> (128 - 8 * lanes.len());
        let response = Response::from_bits(r.resp);
        read.beats.push(Beat {
            address,
            response,
            clock: self.clock,
            data: selected.to_le_bytes(),
            length: lanes.len() as u8,
        });
        read.response = read.response.max(response);
        read.finished = self.clock;
        if index + 1 == read.burst.beats {
            self.finished.extend(open.remove(position));
        }
    }

    fn take_write_response(&mut self, b: &ResponseChannel) {
        let open = &self.writes.accepted;
        if let Some(position) = open.iter().position(|write| write.burst.id == b.id)
            && !self.has_data_left(open[position].ticket)
            && let Some(write) = self.writes.accepted.remove(position)
        {
            let response = Response::from_bits(b.resp);
            self.finished.push_back(Completion { response, finished: self.clock, ..write });
        }
    }

    fn advance_write_data(&mut self, ready: bool) {
        let taken = self.signals.w.valid && ready;
        if taken {
            self.write_beats.pop_front();
        } else if self.signals.w.valid {
            return;
        }
        let Stalls { valid_percent, longest, .. } = self.stalls;
        if let Some(&(_, beat)) = self.write_beats.front()
            && self.write_pause.is_over(valid_percent, longest, &mut self.rng)
        {
            self.signals.w = beat;
        } else if taken {
            let strb = self.rng.random::<u16>() & self.width.all_lanes();
            let (data, last) = (self.garbage(), self.rng.random());
            self.signals.w = WriteChannel { valid: false, data, strb, last };
        }
    }
}
