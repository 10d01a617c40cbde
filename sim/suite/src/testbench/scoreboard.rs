//! Reads through the window, and compares every byte with the reference.

use std::collections::VecDeque;

use xspi_bus::{Request, Response, Ticket};
use xspi_flash::Time;
use xspi_regress::{Result, ensure};

use super::Testbench;
use crate::Design;

const KEPT_BEATS: usize = 256;

/// The bytes of an image that are read in one go.
const IMAGE_CHUNK: u64 = 4096;

#[derive(Default)]
pub(super) struct Scoreboard {
    /// The reads that have not been checked, with their offsets.
    pub posted: VecDeque<(Ticket, u64)>,
    /// The last beats, which were right. The oldest is first.
    pub beats: VecDeque<RightBeat>,
    /// Whether those since the last reset or setup include any.
    has_read: bool,
    /// The reads come before the setup, and so count for no bin of the mode.
    pub is_booting: bool,
}

#[derive(Clone, Copy)]
pub(super) struct RightBeat {
    pub offset: u64,
    pub size: u32,
    pub clock: u64,
}

impl Scoreboard {
    pub fn start_afresh(&mut self) {
        (self.has_read, self.is_booting) = (false, false);
    }

    pub fn has_read_since_setup(&self) -> bool {
        self.has_read
    }

    /// The last beat since the last reset or setup.
    pub fn last(&self) -> Option<RightBeat> {
        self.beats.back().copied().filter(|_| self.has_read)
    }
}

impl<D: Design> Testbench<D> {
    /// Reads any bytes of the window, through the whole bus words that hold them, and checks those.
    pub fn read(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        self.drain()?;
        self.require_inside(offset, length as u64)?;
        let word = self.layout.word;
        let first = offset - offset % u64::from(word);
        let mut bytes = Vec::new();
        for at in (first..offset + length as u64).step_by(word as usize) {
            bytes.extend(self.transfer(Request::read(at, word))?);
        }
        Ok(bytes.into_iter().skip((offset - first) as usize).take(length).collect())
    }

    /// Runs one read of any shape, whose address is an offset, and checks it.
    pub fn transfer(&mut self, request: Request) -> Result<Vec<u8>> {
        self.drain()?;
        self.post(request)?;
        self.collect()
    }

    /// Queues a read, whose address is an offset. It is checked by the next call that waits.
    pub fn post(&mut self, mut request: Request) -> Result<()> {
        ensure!(!request.is_write(), "the {request} belongs on Testbench::bus");
        let (offset, length) =
            (request.address, u64::from(request.size) * u64::from(request.beats));
        let back = offset.checked_rem(length).filter(|_| request.wraps).unwrap_or(0);
        self.require_inside(offset - back, length)?;
        request.address += self.layout.base;
        let ticket = self.bus.post(self.layout.port, request)?;
        self.scoreboard.posted.push_back((ticket, offset));
        Ok(())
    }

    /// Waits for the queued reads, and checks them.
    pub fn drain(&mut self) -> Result<()> {
        while !self.scoreboard.posted.is_empty() {
            self.collect()?;
        }
        Ok(())
    }

    /// Checks the queued reads that need no waiting for.
    pub(super) fn collect_finished(&mut self) -> Result<()> {
        while let Some(&(ticket, _)) = self.scoreboard.posted.front()
            && !self.bus.master(self.layout.port).is_open(ticket)
        {
            self.collect()?;
        }
        Ok(())
    }

    pub(crate) fn read_image(&mut self) -> Result<()> {
        let (run, start, size) = (self.run.clone(), self.layout.start, self.layout.size);
        let mut total = 0;
        for segment in run.image() {
            let first = u64::from(segment.address);
            let [first, end] = [first, first + segment.bytes.len() as u64]
                .map(|address| address.saturating_sub(start).min(size));
            for offset in (first..end).step_by(IMAGE_CHUNK as usize) {
                total += self.read(offset, IMAGE_CHUNK.min(end - offset) as usize)?.len();
            }
        }
        ensure!(total > 0, "no byte of the image lies in the window");
        Ok(())
    }

    fn require_inside(&self, offset: u64, length: u64) -> Result<()> {
        let size = self.layout.size;
        ensure!(
            offset.checked_add(length).is_some_and(|end| end <= size),
            "a read of {length} byte(s) at offset {offset:#x} leaves the window, which has {size:#x}"
        );
        Ok(())
    }

    /// Waits for the oldest queued read, and checks it.
    fn collect(&mut self) -> Result<Vec<u8>> {
        let Some((ticket, _)) = self.scoreboard.posted.pop_front() else { return Ok(Vec::new()) };
        let done = self.bus.wait(self.layout.port, ticket).map_err(|it| self.explain_hang(it))?;
        self.run.check()?;
        let size = done.request.size;
        for (index, (beat, bytes)) in
            done.beats.iter().zip(done.data.chunks(size as usize)).enumerate()
        {
            let (offset, time) = (beat.address - self.layout.base, self.time_of(beat.clock));
            if beat.response != Response::Okay {
                return Err(self.bus_error(&done, offset, time).into());
            }
            if bytes != self.expected(offset, bytes.len()) {
                return Err(self.mismatch(&done, index).into());
            }
            let beat = RightBeat { offset, size, clock: beat.clock };
            if done.response == Response::Okay {
                self.sample_beat(&done, beat);
            }
            if self.scoreboard.beats.len() == KEPT_BEATS {
                self.scoreboard.beats.pop_front();
            }
            self.scoreboard.beats.push_back(beat);
            self.scoreboard.has_read = true;
        }
        self.bus.set_timeout(self.timeout());
        if done.response == Response::Okay && !self.scoreboard.is_booting {
            self.recorder.log().reset = None;
        }
        Ok(done.data)
    }

    /// What the window should give from this offset on.
    pub(super) fn expected(&self, offset: u64, length: usize) -> Vec<u8> {
        (offset..).take(length).map(|at| self.reference.byte(self.layout.address(at))).collect()
    }

    /// The time of a recent clock.
    pub(super) fn time_of(&self, clock: u64) -> Time {
        let sim = self.bus.sim();
        sim.now() - sim.period() * sim.clocks().saturating_sub(clock)
    }
}
