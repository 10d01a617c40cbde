//! A subordinate that stalls at random and interleaves IDs. It works out addresses by itself.

use std::collections::VecDeque;

use rand::Rng;
use rand_pcg::Pcg32;
use xspi_axi::{AddressChannel, Manager, ReadChannel, ResponseChannel, Subordinate, WriteChannel};

/// Addresses from here on get SLVERR.
pub const SIZE: u64 = 0x4000;

pub struct Memory {
    pub bytes: Vec<u8>,
    pub signals: Subordinate,
    /// Counts the write beats that came before their address.
    pub early_beats: u32,
    lanes: u64,
    stall_percent: u32,
    rng: Pcg32,
    /// Each request with the number of beats that it has left.
    reads: Vec<(AddressChannel, u32)>,
    writes: VecDeque<AddressChannel>,
    beats: VecDeque<WriteChannel>,
    responses: VecDeque<ResponseChannel>,
}

fn step(request: &mut AddressChannel) {
    let next = ((request.addr >> request.size) + 1) << request.size;
    let span = ((u64::from(request.len) + 1) << request.size) - 1;
    request.addr = [request.addr, next, request.addr & !span | next & span][request.burst as usize];
}

impl Memory {
    /// Each byte starts as the low byte of its address.
    pub fn new(lanes: u32, stall_percent: u32) -> Self {
        Self {
            bytes: (0..SIZE).map(|address| address as u8).collect(),
            signals: Subordinate::default(),
            early_beats: 0,
            lanes: lanes.into(),
            stall_percent,
            rng: Pcg32::new(5, 5),
            reads: Vec::new(),
            writes: VecDeque::new(),
            beats: VecDeque::new(),
            responses: VecDeque::new(),
        }
    }

    fn acts(&mut self) -> bool {
        self.rng.random_range(0..100) >= self.stall_percent
    }

    fn word(&mut self, address: u64) -> &mut [u8] {
        let base = (address % SIZE / self.lanes * self.lanes) as usize;
        &mut self.bytes[base..base + self.lanes as usize]
    }

    pub fn tick(&mut self, m: &Manager) {
        let s = self.signals;
        self.reads.extend((m.ar.valid && s.arready).then_some((m.ar, u32::from(m.ar.len) + 1)));
        self.writes.extend((m.aw.valid && s.awready).then_some(m.aw));
        self.early_beats += u32::from(m.w.valid && s.wready && self.writes.is_empty());
        self.beats.extend((m.w.valid && s.wready).then_some(m.w));
        while let Some(&write) = self.writes.front()
            && let Some(beat) = self.beats.pop_front()
        {
            for (lane, byte) in self.word(write.addr).iter_mut().enumerate() {
                if beat.strb >> lane & 1 == 1 && write.addr < SIZE {
                    *byte = beat.data.to_le_bytes()[lane];
                }
            }
            step(&mut self.writes[0]);
            if beat.last {
                let resp = if write.addr < SIZE { 0 } else { 2 };
                self.responses.push_back(ResponseChannel { valid: true, id: write.id, resp });
                self.writes.pop_front();
            }
        }
        if !s.b.valid || m.bready {
            let next = if self.acts() { self.responses.pop_front() } else { None };
            self.signals.b = next.unwrap_or_default();
        }
        if !s.r.valid || m.rready {
            let answers = self.acts() && !self.reads.is_empty();
            self.signals.r = if answers { self.read_beat() } else { ReadChannel::default() };
        }
        (self.signals.arready, self.signals.awready) = (self.acts(), self.acts());
        self.signals.wready = self.acts();
    }

    fn read_beat(&mut self) -> ReadChannel {
        let id = self.reads[self.rng.random_range(0..self.reads.len())].0.id;
        let oldest = self.reads.iter().position(|(read, _)| read.id == id).unwrap();
        let (read, left) = self.reads[oldest];
        let data = self.word(read.addr).iter().rfold(0, |data, &byte| data << 8 | u128::from(byte));
        step(&mut self.reads[oldest].0);
        self.reads[oldest].1 -= 1;
        self.reads.retain(|(_, left)| *left > 0);
        let resp = if read.addr < SIZE { 0 } else { 2 };
        ReadChannel { valid: true, id, data, resp, last: left == 1 }
    }
}
