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
    /// What each device drives, as seen at the controller.
    outputs: Vec<Outputs>,
    /// The same for all devices together.
    flash_dq: Bus,
    flash_dqs: Level,
    /// The lines that more than one device drives.
    clash: u8,

    /// What the controller drives.
    pub pads: Pads,
    /// What the controller reads.
    pub dq: u8,
    pub dqs: bool,
    /// When the next change of a device's outputs counts, and which device's it is.
    pub arrival: Time,
    arriving: usize,

    pub flight: Time,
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
            devices: board.devices,
            flash_dq: Bus::FLOATING,
            flash_dqs: Level::Floating,
            clash: 0,
            pads: Pads::IDLE,
            dq: 0,
            dqs: false,
            arrival: Time::MAX,
            arriving: 0,
            flight: board.flight,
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
    #[inline]
    pub fn send(&mut self, now: Time) {
        self.send_at(self.flash_time(now));
    }

    fn send_at(&mut self, time: Time) {
        self.sent = time;
        let pads = self.pads;
        let mut pins = Pins {
            cs_n: Level::High,
            sck: pads.sck.into(),
            dq: pulled(Bus::driven(pads.dq, pads.dq_oe), self.pull_ups),
            host_oe: Some(pads.dq_oe),
            dqs: Level::Floating,
            psc: pads.psc.into(),
            reset_n: self.reset_n.unwrap_or(pads.reset_n).into(),
            wp_n: self.wp_n.unwrap_or(pads.wp_n).into(),
            vcc: self.vcc,
        };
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
        self.resolve_dq();
    }

    #[inline]
    pub fn find_arrival(&mut self) {
        let mut first = Time::MAX;
        for (index, device) in self.devices.iter().enumerate() {
            if let Some(time) = device.next_output().filter(|&time| time < first) {
                (first, self.arriving) = (time, index);
            }
        }
        self.arrival = first + self.flight + TICK;
    }

    /// Takes in the first change of an output, if it is due by `now`.
    pub fn arrive(&mut self, now: Time) {
        let index = self.arriving;
        let device = &mut self.devices[index];
        if device.next_output().is_some_and(|time| time + self.flight < now)
            && let Some((time, outputs)) = device.pop_output()
        {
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
            (self.flash_dq, self.clash) = (dq, clash);
            self.resolve_dq();
            if dqs != self.flash_dqs {
                self.flash_dqs = dqs;
                self.resolve_dqs();
            }
        }
        self.find_arrival();
    }

    #[inline]
    fn resolve_dq(&mut self) {
        let host = Bus::driven(self.pads.dq, self.pads.dq_oe);
        let wire = pulled(join(host, self.flash_dq), self.pull_ups);
        let garbage = wire.floating | wire.unknown;
        self.dq = wire.value & !garbage | self.garbage.next_u32() as u8 & garbage;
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
