//! Reads through the window, and compares every byte with the reference.

use std::collections::VecDeque;

use xspi_bus::{Completion, Request, Response, Stalls, Ticket};
use xspi_flash::{Address, Interface, Rule, Time, Violation};
use xspi_regress::{Result, ensure};

use super::Testbench;
use crate::Design;
use crate::diagnosis::{Mismatch, Sample};
use crate::plan::corner_name;

const KEPT_BEATS: usize = 256;

/// The bytes that are read again to explain a mismatch.
const PROBE_BYTES: u64 = 32;

/// The bytes of an image that are read in one go.
const IMAGE_CHUNK: u64 = 4096;

#[derive(Default)]
pub(super) struct Scoreboard {
    /// The reads that have not been checked, with their offsets.
    posted: VecDeque<(Ticket, u64)>,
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

/// Checked reads.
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
        for (beat, bytes) in done.beats.iter().zip(done.data.chunks(size as usize)) {
            let (offset, time) = (beat.address - self.layout.base, self.time_of(beat.clock));
            if beat.response != Response::Okay {
                return Err(self.bus_error(&done, offset, time).into());
            }
            let expected = (offset..).map(|at| self.reference.byte(self.layout.address(at)));
            if !bytes.iter().copied().eq(expected.take(bytes.len())) {
                let wrong = Sample { offset, bytes: bytes.to_vec() };
                return Err(self.mismatch(&done, wrong, time).into());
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
        if done.response == Response::Okay && !self.scoreboard.is_booting {
            self.recorder.log().reset = None;
        }
        Ok(done.data)
    }

    /// The time of a recent clock.
    fn time_of(&self, clock: u64) -> Time {
        let sim = self.bus.sim();
        sim.now() - sim.period() * sim.clocks().saturating_sub(clock)
    }
}

/// Failures.
impl<D: Design> Testbench<D> {
    /// The lines that end each message.
    fn circumstances(&self) -> String {
        let stalls = if self.stalls == Stalls::NONE { "" } else { ", and the master stalls" };
        let (corner, flight) = (corner_name(self.corner), self.flight);
        let reset = self.recorder.log().reset.as_ref().map(|reset| reset.describe() + "\n");
        let reset = reset.unwrap_or_default();
        format!("{reset}the corner is {corner} and the flight time {flight}{stalls}")
    }

    fn explain_hang(&self, mut violation: Violation) -> Violation {
        if violation.rule == Rule::Timeout {
            let flash = match (self.flash().open_transfer(), self.flash().latest_transfer()) {
                (Some(open), _) => {
                    let (phase, clocks) = (self.flash().activity().phase.name(), open.clocks);
                    format!("the flash is in the {phase} phase of {open}, after {clocks} clock(s)")
                }
                (_, Some(last)) => format!("the flash is idle since {last} ended at {}", last.end),
                _ => "the flash has never been selected: check the reset's polarity, the window's \
                      base, and the inputs or steps that enable the controller"
                    .to_owned(),
            };
            violation.message += &format!("\n{flash}\n{}", self.circumstances());
        }
        violation
    }

    fn bus_error(&mut self, done: &Completion, offset: u64, time: Time) -> Violation {
        let answer = if done.response == Response::Retry { "RTY" } else { "an error response" };
        let hint = match &done.request {
            _ if !self.scoreboard.has_read => "check its base, and whether it needs a setup first",
            request if request.size < self.layout.word => "if it takes only words, set words_only",
            request if request.beats > 1 => "if it takes no bursts, clear bursts",
            _ => "if it ends before this, give its size",
        };
        let message = format!(
            "the window gives {answer}\nthat is at offset {offset:#x}, in the {}; {hint}\n{}",
            done.request,
            self.circumstances()
        );
        self.show(Violation::new(time, Rule::BusError, message))
    }

    fn mismatch(&mut self, done: &Completion, wrong: Sample, time: Time) -> Violation {
        let mut transfers: Vec<_> = self.recorder.log().transfers.iter().cloned().collect();
        transfers.extend(self.flash().open_transfer().cloned());
        let (has_data, reset) = (self.flash_has_sent_data(), self.recorder.log().reset.clone());
        let (circumstances, flight) = (self.circumstances(), self.flight);
        let started = self.time_of(done.started.unwrap_or(done.finished));
        let last_right = self.scoreboard.last().map(|beat| self.time_of(beat.clock));
        self.recorder.log().last_judged = Some(transfers.last().map_or(0, |last| last.number));
        // Those that were queued behind it have nothing to do with it.
        transfers.retain(|transfer| transfer.start <= time + flight);

        let probe = self.probe(wrong.offset);
        let mismatch = Mismatch {
            layout: &self.layout,
            reference: &self.reference,
            counts_words: self.run.part().interface() == Interface::HyperBus,
            request: &done.request,
            started,
            wrong: &wrong,
            earlier: self.scoreboard.beats.iter().map(|beat| (beat.offset, beat.size)).collect(),
            last_right,
            next: self.scoreboard.posted.front().map(|&(_, offset)| offset),
            transfers,
            has_data,
            reset,
            probe,
        };
        let hex = |bytes: &mut dyn Iterator<Item = u8>| {
            bytes.map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
        };
        let offsets = wrong.offset..wrong.offset + wrong.bytes.len() as u64;
        let message = format!(
            "{}\nthe {} gave {} for flash address {}, where {} was expected\n{circumstances}",
            mismatch.cause(),
            done.request,
            hex(&mut wrong.bytes.iter().copied()),
            Address((self.layout.start + wrong.offset) as u32),
            hex(&mut offsets.map(|offset| self.reference.byte(self.layout.address(offset)))),
        );
        self.show(Violation::new(time, Rule::DataMismatch, message))
    }

    /// Reads whole words again from a wrong byte on, as far as the controller answers.
    fn probe(&mut self, offset: u64) -> Sample {
        let (port, word) = (self.layout.port, self.layout.word);
        let offset = offset - offset % u64::from(word);
        self.bus.set_stalls(Stalls::NONE);
        let offsets = (offset..self.layout.size.min(offset + PROBE_BYTES)).step_by(word as usize);
        let read = |at| self.bus.transfer(port, Request::read(self.layout.base + at, word)).ok();
        Sample { offset, bytes: offsets.map_while(read).flat_map(|done| done.data).collect() }
    }

    fn show(&mut self, violation: Violation) -> Violation {
        let violation = violation.with_place(format!("{} port", D::PORTS[self.layout.port].name));
        self.bus.sim_mut().show_violation(&violation);
        violation
    }
}
