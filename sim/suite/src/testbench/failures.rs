//! Words a read that has failed, and gathers the evidence for its diagnosis.

use xspi_bus::{Beat, Completion, Request, Response, Stalls};
use xspi_flash::{Address, Interface, Rule, Time, Violation};
use xspi_regress::corner_name;

use super::Testbench;
use crate::Design;
use crate::diagnosis::{CONVINCING_BYTES, Mismatch, Sample};

/// The bytes that are read again to explain a mismatch.
const PROBE_BYTES: u64 = 32;

impl<D: Design> Testbench<D> {
    /// The lines that end each message.
    fn circumstances(&self) -> String {
        let stalls = if self.stalls == Stalls::NONE { "" } else { ", and the master stalls" };
        let (corner, flight) = (corner_name(self.corner), self.flight);
        let reset = self.recorder.log().reset.as_ref().map(|reset| reset.describe() + "\n");
        let reset = reset.unwrap_or_default();
        format!("{reset}the corner is {corner} and the flight time {flight}{stalls}")
    }

    pub(super) fn explain_hang(&self, mut violation: Violation) -> Violation {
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

    pub(super) fn bus_error(&mut self, done: &Completion, offset: u64, time: Time) -> Violation {
        let answer = if done.response == Response::Retry { "RTY" } else { "an error response" };
        let hint = match &done.request {
            _ if !self.scoreboard.has_read_since_setup() => {
                "check its base and size, and whether it needs a setup first"
            }
            request if request.size < self.layout.word => "if it takes only words, set words_only",
            request if request.wraps => "if it takes no such bursts, set wrapping_bursts to false",
            request if request.beats > 1 => "if it takes no bursts, set bursts to false",
            _ => "if it ends before this, give its size",
        };
        let message = format!(
            "the window gives {answer}\nthat is at offset {offset:#x}, in the {}; {hint}\n{}",
            done.request,
            self.circumstances()
        );
        self.show(Violation::new(time, Rule::BusError, message))
    }

    /// Explains the beat of a request that has this index.
    pub(super) fn mismatch(&mut self, done: &Completion, index: usize) -> Violation {
        let (layout, size) = (self.layout.clone(), done.request.size as usize);
        let beats = &done.beats[index..];
        let (offset, time) = (beats[0].address - layout.base, self.time_of(beats[0].clock));
        // The beats that continue a narrow one add to the evidence. Those of the next word may have
        // gone wrong in another way, so they count only where a word is too short.
        let group = u64::from(layout.word).max(CONVINCING_BYTES as u64);
        let continues = |(nth, beat): &(usize, &Beat)| {
            beat.address == beats[0].address + (nth * size) as u64
                && beat.address / group == beats[0].address / group
        };
        let length = size * beats.iter().enumerate().take_while(continues).count();
        let wrong = Sample { offset, bytes: done.data[index * size..][..length].to_vec() };

        let mut transfers: Vec<_> = self.recorder.log().transfers.iter().cloned().collect();
        transfers.extend(self.flash().open_transfer().cloned());
        self.recorder.log().last_judged = Some(transfers.last().map_or(0, |last| last.number));
        transfers.retain(|transfer| transfer.start <= time + self.flight);
        let (has_data, reset) = (self.flash_has_sent_data(), self.recorder.log().reset.clone());
        let circumstances = self.circumstances();
        let started = self.time_of(done.started.unwrap_or(done.finished));
        let last_right = self.scoreboard.last().map(|beat| self.time_of(beat.clock));
        let queued = self.scoreboard.posted.front().map(|&(_, offset)| offset);
        let (probe, follows_flight) = (self.probe(offset), self.follows_flight(offset));
        let mismatch = Mismatch {
            layout: &layout,
            reference: &self.reference,
            counts_words: self.run.part().interface() == Interface::HyperBus,
            request: &done.request,
            started: started.max(last_right.unwrap_or_default()),
            wrong: &wrong,
            earlier: self.scoreboard.beats.iter().map(|beat| (beat.offset, beat.size)).collect(),
            last_right,
            next: beats.get(1).map(|beat| beat.address - layout.base).or(queued),
            transfers,
            has_data,
            reset,
            probe,
            follows_flight,
        };
        let hex = |bytes: &[u8]| {
            bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
        };
        let message = format!(
            "{}\nthe {} gave {} for flash address {}, where {} was expected\n{circumstances}",
            mismatch.cause(),
            done.request,
            hex(&wrong.bytes[..size]),
            Address((layout.start + offset) as u32),
            hex(&self.expected(offset, size)),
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

    /// Whether other words nearby are wrong too, but right once the board has no flight time.
    fn follows_flight(&mut self, offset: u64) -> bool {
        let is_right = |bench: &mut Self, nearby: u64| {
            let sample = bench.probe((offset ^ nearby) % (bench.layout.size - PROBE_BYTES));
            sample.bytes == bench.expected(sample.offset, PROBE_BYTES as usize)
        };
        if self.flight == Time::ZERO || is_right(self, 0x400) {
            return false;
        }
        self.recorder.log().judged_reads = Some(self.bus.sim().measurements().reads.len());
        self.bus.sim_mut().set_flight(Time::ZERO);
        is_right(self, 0x800)
    }

    fn show(&mut self, violation: Violation) -> Violation {
        let violation = violation.with_place(format!("{} port", D::PORTS[self.layout.port].name));
        self.bus.sim_mut().show_violation(&violation);
        violation
    }
}
