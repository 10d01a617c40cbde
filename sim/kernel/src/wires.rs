//! The wires between the controller's pads and the flashes.
//!
//! Times here are the controller's. A device lives one flight time ahead for its inputs, so a pad
//! change is handed to it at once, with the later time stamp. Its outputs stay in its own queue
//! until they reach the controller. So no wire needs a queue, whatever its length.

use std::collections::VecDeque;

use rand_pcg::Pcg32;
use rand_pcg::rand_core::RngCore;
use xspi_flash::{Bus, Device, Event, Level, Outputs, Pins, Rule, Time, Violation};

use crate::waves::{Change, Waves};
use crate::{Board, Control, Observer, Pads};

/// Keeps the board's garbage apart from other users of the same seed.
const GARBAGE_STREAM: u64 = 0xB0A2D;

/// An input that changes at the very instant of a clock edge is sampled with its old value, so
/// a flash output counts from one tick after it arrives.
pub(crate) const TICK: Time = Time::ps(1);

/// Two drivers on the same lines. Where both drive, the level is unknown.
#[inline]
pub(crate) fn join(a: Bus, b: Bus) -> Bus {
    let both = !a.floating & !b.floating;
    let unknown = a.unknown | b.unknown | both;
    Bus { value: a.value | b.value, floating: a.floating & b.floating, unknown }
}

/// The lines with their pull-ups.
#[inline]
pub(crate) fn pulled(bus: Bus, pull_ups: u8) -> Bus {
    Bus { value: bus.value | bus.floating & pull_ups, floating: bus.floating & !pull_ups, ..bus }
}

/// Two drivers on one line.
#[inline]
pub(crate) fn join_line(a: Level, b: Level) -> Level {
    match (a, b) {
        (level, Level::Floating) | (Level::Floating, level) => level,
        _ => Level::Unknown,
    }
}

pub(crate) struct Wires {
    pub devices: Vec<Device>,
    /// There is one device and no wave file, as in most runs, and some short cuts apply.
    lone: bool,
    /// What each device drives, as seen at the controller.
    outputs: Vec<Outputs>,
    /// The same for all devices together.
    flash_dq: Bus,
    flash_dqs: Level,
    /// The lines that more than one device drives.
    clash: u8,

    /// What the controller drives.
    pads: Pads,
    /// The data lines that are high at the controller, those that have no level, and what it reads
    /// from those.
    high: u8,
    invalid: u8,
    noise: u8,
    /// What the controller reads from DQS.
    pub dqs: bool,
    /// When the next change of a device's outputs counts, and which device's it is.
    pub arrival: Time,
    /// A device's backdoor has been open, so `arrival` must be found again.
    pub stale: bool,
    arriving: usize,

    flight: Time,
    /// From a change of an output until it counts at the controller.
    pub lag: Time,
    /// The time of the devices' last input.
    sent: Time,
    pub pull_ups: u8,
    dqs_pull_down: bool,
    dqs_cut: bool,
    vcc: bool,
    reset_n: Option<bool>,
    wp_n: Option<bool>,
    garbage: Pcg32,

    pub events: VecDeque<(usize, Event)>,
    pub observer: Option<Box<dyn Observer>>,
    pub waves: Option<Box<Waves>>,
}

impl Wires {
    pub fn new(board: Board, waves: Option<Box<Waves>>) -> Self {
        let mut wires = Self {
            outputs: vec![Outputs::RELEASED; board.devices.len()],
            lone: board.devices.len() == 1 && waves.is_none(),
            devices: board.devices,
            flash_dq: Bus::FLOATING,
            flash_dqs: Level::Floating,
            clash: 0,
            pads: Pads::IDLE,
            high: 0,
            invalid: 0,
            noise: 0,
            dqs: false,
            arrival: Time::MAX,
            stale: false,
            arriving: 0,
            flight: board.flight,
            lag: board.flight + TICK,
            sent: Time::ZERO,
            pull_ups: board.pull_ups,
            dqs_pull_down: board.dqs_pull_down,
            dqs_cut: false,
            vcc: true,
            reset_n: None,
            wp_n: None,
            garbage: Pcg32::new(board.seed, GARBAGE_STREAM),
            events: VecDeque::new(),
            observer: board.observer,
            waves,
        };
        wires.send_at(Time::ZERO);
        wires
    }

    /// The time at which something sent `now` reaches the devices.
    #[inline]
    pub fn flash_time(&self, now: Time) -> Time {
        (now + self.flight).max(self.sent)
    }

    /// Sends the present pads and controls to the devices.
    pub fn send(&mut self, now: Time) {
        self.send_at(self.flash_time(now));
    }

    /// Takes the controller's pads, and sends them if they have changed.
    #[inline(always)]
    pub fn drive(&mut self, now: Time, pads: Pads) {
        if pads != (Pads { sck: pads.sck, ..self.pads }) {
            self.pads = pads;
            self.send(now);
        } else if pads.sck != self.pads.sck {
            self.pads.sck = pads.sck;
            if self.lone { self.send_clock(now) } else { self.send(now) }
        }
    }

    /// What [`send`](Self::send) comes to for a lone device, when the clock alone has moved.
    #[inline(always)]
    fn send_clock(&mut self, now: Time) {
        self.sent = self.flash_time(now);
        let device = &mut self.devices[0];
        device.input_clock(self.sent, self.pads.sck.into());
        self.arrival = device.next_output().unwrap_or(Time::MAX) + self.lag;
        if device.has_events() {
            self.collect_events();
        }
        self.noise = self.garbage.next_u32() as u8;
    }

    fn send_at(&mut self, time: Time) {
        self.sent = time;
        let (pads, mut pins) = (self.pads, Pins::IDLE);
        pins.sck = pads.sck.into();
        pins.dq = pulled(Bus::driven(pads.dq, pads.dq_oe), self.pull_ups);
        pins.host_oe = Some(pads.dq_oe);
        pins.psc = pads.psc.into();
        pins.reset_n = self.reset_n.unwrap_or(pads.reset_n).into();
        pins.wp_n = self.wp_n.unwrap_or(pads.wp_n).into();
        pins.vcc = self.vcc;
        let mut has_events = false;
        for (index, device) in self.devices.iter_mut().enumerate() {
            pins.cs_n = (pads.cs_n >> index & 1 != 0).into();
            device.input(time, &pins);
            has_events |= device.has_events();
            if let Some(waves) = &mut self.waves {
                waves.push(time, Change::Inputs(index, pins, device.activity()));
            }
        }
        if has_events {
            self.collect_events();
        }
        self.find_arrival();
        self.noise = self.garbage.next_u32() as u8;
        self.resolve_dq();
    }

    pub fn set_flight(&mut self, flight: Time) {
        (self.flight, self.lag) = (flight, flight + TICK);
        self.find_arrival();
    }

    pub fn find_arrival(&mut self) {
        let mut first = Time::MAX;
        for (index, device) in self.devices.iter().enumerate() {
            if let Some(time) = device.next_output().filter(|&time| time < first) {
                (first, self.arriving) = (time, index);
            }
        }
        self.arrival = first + self.lag;
    }

    /// Takes in the first change of an output, and for a lone device also those that follow by
    /// `end` with DQS unmoved. Gives the time at which the last counts.
    #[inline(always)]
    pub fn arrive(&mut self, end: Time) -> Time {
        if !self.lone {
            return self.arrive_from_any();
        }
        let device = &mut self.devices[0];
        let (mut last, mut noise) = (Time::ZERO, 0);
        // Only the last draw is used, but a seed must give the same garbage with waves or without.
        let outputs = device.pop_outputs(end - self.lag, |time| {
            (last, noise) = (time, self.garbage.next_u32());
        });
        self.arrival = device.next_output().unwrap_or(Time::MAX) + self.lag;
        self.take_in(outputs.dq, outputs.dqs, noise);
        last + self.lag
    }

    #[inline(never)]
    fn arrive_from_any(&mut self) -> Time {
        let (now, index) = (self.arrival, self.arriving);
        if let Some((time, outputs)) = self.devices[index].pop_output() {
            let ((dq, dqs), noise) = (self.join(index, time, outputs), self.garbage.next_u32());
            self.take_in(dq, dqs, noise);
        }
        self.find_arrival();
        now
    }

    /// Takes what the devices now drive together.
    #[inline(always)]
    fn take_in(&mut self, dq: Bus, dqs: Level, noise: u32) {
        (self.flash_dq, self.noise) = (dq, noise as u8);
        self.resolve_dq();
        if dqs != self.flash_dqs {
            self.flash_dqs = dqs;
            self.resolve_dqs();
        }
    }

    /// Takes one device's new outputs, and gives the data lines and the strobe of all together.
    fn join(&mut self, index: usize, time: Time, outputs: Outputs) -> (Bus, Level) {
        self.outputs[index] = outputs;
        if let Some(waves) = &mut self.waves {
            waves.push(time, Change::Outputs(index, outputs));
        }
        let (mut dq, mut dqs, mut clash) = (Bus::FLOATING, Level::Floating, 0);
        for outputs in &self.outputs {
            clash |= !dq.floating & !outputs.dq.floating;
            (dq, dqs) = (join(dq, outputs.dq), join_line(dqs, outputs.dqs));
        }
        if clash != 0 && self.clash == 0 {
            self.report_clash(time, index, clash);
        }
        self.clash = clash;
        (dq, dqs)
    }

    #[inline(always)]
    fn resolve_dq(&mut self) {
        let host = Bus::driven(self.pads.dq, self.pads.dq_oe);
        let wire = pulled(join(host, self.flash_dq), self.pull_ups);
        self.invalid = wire.floating | wire.unknown;
        self.high = wire.value & !self.invalid;
    }

    /// What the controller reads from the data lines.
    #[inline(always)]
    pub fn dq(&self) -> u8 {
        self.high | self.noise & self.invalid
    }

    #[inline]
    fn resolve_dqs(&mut self) {
        self.dqs = match if self.dqs_cut { Level::Floating } else { self.flash_dqs } {
            Level::Low => false,
            Level::High => true,
            Level::Floating if self.dqs_pull_down => false,
            Level::Floating | Level::Unknown => self.garbage.next_u32() & 1 != 0,
        };
    }

    pub fn control(&mut self, now: Time, control: Control) {
        match control {
            Control::Vcc(on) => self.vcc = on,
            Control::ResetN(level) => self.reset_n = level,
            Control::WpN(level) => self.wp_n = level,
            Control::DqsCut(cut) => {
                self.dqs_cut = cut;
                return self.resolve_dqs();
            }
        }
        self.send(now);
    }

    #[cold]
    fn report_clash(&mut self, time: Time, index: usize, lines: u8) {
        let names: Vec<_> =
            (0..8).filter(|n| lines >> n & 1 != 0).map(|n| format!("DQ{n}")).collect();
        let message = format!(
            "flash {index} begins to drive {} while another flash does; one chip select must be \
             high for the output disable time before the other's data starts",
            names.join(", ")
        );
        self.report(index, Event::Violation(Violation::new(time, Rule::Contention, message)));
    }

    fn collect_events(&mut self) {
        for index in 0..self.devices.len() {
            while let Some(event) = self.devices[index].pop_event() {
                self.report(index, event);
            }
        }
    }

    fn report(&mut self, device: usize, event: Event) {
        if let Event::Violation(violation) = &event {
            self.show_violation(violation);
        }
        self.deliver(device, event);
    }

    pub fn deliver(&mut self, device: usize, event: Event) {
        match &mut self.observer {
            Some(observer) => observer.event(device, event),
            None => self.events.push_back((device, event)),
        }
    }

    pub fn show_violation(&mut self, violation: &Violation) {
        if let Some(waves) = &mut self.waves {
            waves.push(violation.time, Change::Violation(violation.rule));
        }
    }

    /// Ends the devices' run.
    pub fn finish(&mut self, now: Time) {
        let time = self.flash_time(now);
        for (index, device) in self.devices.iter_mut().enumerate() {
            device.finish(time);
            // The waves show the flash's pins up to its own last moment.
            while let Some(waves) = &mut self.waves
                && device.next_output().is_some_and(|next| next <= time)
                && let Some((at, outputs)) = device.pop_output()
            {
                waves.push(at, Change::Outputs(index, outputs));
            }
        }
        self.find_arrival();
        self.collect_events();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_driven_pulled_floating_or_contended() {
        let (host, flash) = (Bus::driven(0b0001, 0b1001), Bus::driven(0b1000, 0b1010));
        let wire = pulled(join(host, flash), 0b0110);
        let levels = [0, 1, 2, 3, 4].map(|line| wire.line(line));
        use Level::{Floating, High, Low, Unknown};
        assert_eq!(levels, [High, Low, High, Unknown, Floating]);
    }
}
