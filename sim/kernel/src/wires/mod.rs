//! The wires between the controller's pads and the flashes.
//!
//! Times here are the controller's. A device lives one flight time ahead for its inputs, so a pad
//! change is handed to it at once, with the later time stamp. Its outputs stay in its own queue
//! until they reach the controller. So no wire needs a queue, whatever its length.

mod events;

use std::collections::VecDeque;

use rand_pcg::Pcg32;
use rand_pcg::rand_core::RngCore;
use xspi_flash::{Bus, Event, Level, Margins, Outputs, Pins, Time};

use crate::contention::ContentionCheck;
use crate::device::Devices;
use crate::monitor::PinMonitor;
use crate::resolve::{join, join_line, pulled};
use crate::waves::{Change, Waves};
use crate::{Board, Conditions, Control, Observer, Pads};

/// Keeps the board's garbage apart from other users of the same seed.
const GARBAGE_STREAM: u64 = 0xB0A2D;

/// An input that changes at the very instant of a clock edge is sampled with its old value, so
/// a flash output counts from one tick after it arrives.
pub(crate) const TICK: Time = Time::ps(1);

pub(crate) struct Wires {
    pub devices: Devices,
    /// There is one flash and nothing to watch, as in most runs, and some short cuts apply.
    single_flash: bool,
    /// There are waves or a contention check, which must hear of every evaluation.
    pub is_watched: bool,
    /// There is a single flash, and no monitor: nothing else needs a clock edge.
    flash_takes_clock: bool,
    /// What each device drives, as seen at the controller.
    outputs: Vec<Outputs>,
    /// The same for all devices together.
    flash_dq: Bus,
    flash_dqs: Level,

    /// What the controller drives.
    pads: Pads,
    host_dqs: Level,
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
    input_delay: Time,
    /// The period of the main clock, and the conditions of the reads so far.
    pub period: Time,
    pub reads: Vec<Conditions>,
    /// What the flashes have measured between their last transfers and the end of the run.
    pub last_margins: Margins,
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

    /// A single flash needs none, until the controller first drives the strobe.
    contention: Option<Box<ContentionCheck>>,
    pub monitor: Option<Box<PinMonitor>>,
    pub events: VecDeque<(usize, Event)>,
    pub observer: Option<Box<dyn Observer>>,
    pub waves: Option<Box<Waves>>,
}

impl Wires {
    pub fn new(board: Board, waves: Option<Box<Waves>>) -> Self {
        let is_one_flash = board.devices.len() == 1 && board.devices.flashes.len() == 1;
        let single_flash = is_one_flash && waves.is_none();
        let mut wires = Self {
            outputs: vec![Outputs::RELEASED; board.devices.len()],
            single_flash,
            is_watched: !single_flash,
            flash_takes_clock: single_flash && !board.monitor_pins,
            devices: board.devices,
            flash_dq: Bus::FLOATING,
            flash_dqs: Level::Floating,
            pads: Pads::IDLE,
            host_dqs: Level::Floating,
            high: 0,
            invalid: 0,
            noise: 0,
            dqs: false,
            arrival: Time::MAX,
            stale: false,
            arriving: 0,
            flight: board.flight,
            input_delay: Time::ZERO,
            period: Time::ZERO,
            reads: Vec::new(),
            last_margins: Margins::default(),
            lag: board.flight + TICK,
            sent: Time::ZERO,
            pull_ups: board.pull_ups,
            dqs_pull_down: board.dqs_pull_down,
            dqs_cut: false,
            vcc: true,
            reset_n: None,
            wp_n: None,
            garbage: Pcg32::new(board.seed, GARBAGE_STREAM),
            contention: None,
            monitor: board.monitor_pins.then(|| Box::new(PinMonitor::new())),
            events: VecDeque::new(),
            observer: board.observer,
            waves,
        };
        if !is_one_flash {
            wires.check_contention();
        }
        wires.send_at(Time::ZERO);
        wires
    }

    /// Starts the contention check, and gives up the short cuts.
    fn check_contention(&mut self) {
        if self.single_flash {
            (self.outputs[0].dq, self.outputs[0].dqs) = (self.flash_dq, self.flash_dqs);
        }
        (self.single_flash, self.flash_takes_clock, self.is_watched) = (false, false, true);
        self.contention = Some(Box::new(ContentionCheck::new(&self.devices, &self.outputs)));
    }

    /// The time at which something sent `now` reaches the devices.
    #[inline]
    pub fn flash_time(&self, now: Time) -> Time {
        (now + self.flight).max(self.sent)
    }

    /// Sends the present pads and controls to the devices.
    #[inline(never)]
    pub fn send(&mut self, now: Time) {
        if let Some(monitor) = &mut self.monitor {
            monitor.pads(now, self.pads, (self.high, !self.invalid));
        }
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
            if self.flash_takes_clock { self.send_clock(now) } else { self.share_clock(now) }
        }
    }

    /// The same, with what the controller drives on the strobe.
    pub fn drive_with_strobe(&mut self, now: Time, pads: Pads, dqs: Option<bool>) {
        let dqs = dqs.map_or(Level::Floating, Level::from);
        if dqs == self.host_dqs {
            return self.drive(now, pads);
        }
        if self.contention.is_none() {
            self.check_contention();
        }
        (self.pads, self.host_dqs) = (pads, dqs);
        self.send(now);
        self.resolve_dqs();
    }

    /// Gives a clock edge to the monitor and to all devices.
    #[inline(never)]
    fn share_clock(&mut self, now: Time) {
        match &mut self.monitor {
            Some(monitor) if self.single_flash => {
                monitor.clock(self.pads.sck, (self.high, !self.invalid));
                self.send_clock(now);
            }
            _ => self.send(now),
        }
    }

    /// What [`send`](Self::send) comes to for a single flash, when the clock alone has moved.
    #[inline(always)]
    fn send_clock(&mut self, now: Time) {
        self.sent = self.flash_time(now);
        let device = &mut self.devices.flashes[0];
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
        if self.single_flash {
            pins.cs_n = (pads.cs_n & 1 != 0).into();
            let device = &mut self.devices.flashes[0];
            device.input(time, &pins);
            self.arrival = device.next_output().unwrap_or(Time::MAX) + self.lag;
            if device.has_events() {
                self.collect_events();
            }
        } else {
            self.send_to_all(time, pins);
        }
        self.noise = self.garbage.next_u32() as u8;
        self.resolve_dq();
    }

    #[inline(never)]
    fn send_to_all(&mut self, time: Time, mut pins: Pins) {
        pins.dqs = if self.dqs_cut { Level::Floating } else { self.host_dqs };
        if let Some(check) = &mut self.contention {
            let selects = (0..self.devices.len()).any(|index| self.pads.cs_n >> index & 1 == 0);
            check.host_clocks(time, self.pads.sck, selects);
            check.host_drives(time, self.pads.dq_oe, pins.dqs);
        }
        for index in 0..self.devices.len() {
            let device = self.devices.get_mut(index);
            pins.cs_n = (self.pads.cs_n >> index & 1 != 0).into();
            device.input(time, &pins);
            if let Some(waves) = &mut self.waves {
                waves.push(time, Change::Inputs(index, pins, device.activity()));
            }
        }
        self.collect_events();
        self.find_arrival();
    }

    pub fn set_flight(&mut self, flight: Time) {
        (self.flight, self.lag) = (flight, flight + self.input_delay + TICK);
        self.find_arrival();
    }

    pub fn set_input_delay(&mut self, delay: Time) {
        if std::mem::replace(&mut self.input_delay, delay) != delay {
            self.set_flight(self.flight);
        }
    }

    pub fn find_arrival(&mut self) {
        let mut first = Time::MAX;
        for index in 0..self.devices.len() {
            if let Some(time) = self.devices.get(index).next_output().filter(|&time| time < first) {
                (first, self.arriving) = (time, index);
            }
        }
        self.arrival = first + self.lag;
    }

    /// Takes in the first change of an output, and for a single flash also those that follow by
    /// `end` with DQS unmoved. Gives the time at which the last counts.
    #[inline(always)]
    pub fn arrive(&mut self, end: Time) -> Time {
        if !self.single_flash {
            return self.arrive_from_any();
        }
        let device = &mut self.devices.flashes[0];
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
        if let Some((time, outputs)) = self.devices.get_mut(index).pop_output() {
            let ((dq, dqs), noise) = (self.join(index, time, outputs), self.garbage.next_u32());
            self.take_in(dq, dqs, noise);
        }
        // A user's device may report something as its outputs change.
        if self.devices.flash_index(index).is_none() {
            self.collect_events();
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
        if let Some(check) = &mut self.contention {
            check.device_drives(time, index, &outputs);
        }
        let add = |(dq, dqs), more: &Outputs| (join(dq, more.dq), join_line(dqs, more.dqs));
        self.outputs.iter().fold((Bus::FLOATING, Level::Floating), add)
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
        let devices = if self.dqs_cut { Level::Floating } else { self.flash_dqs };
        self.dqs = match join_line(self.host_dqs, devices) {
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
                self.resolve_dqs();
                if self.host_dqs == Level::Floating {
                    return;
                }
            }
        }
        self.send(now);
    }

    /// Ends the devices' run.
    pub fn finish(&mut self, now: Time) {
        let time = self.flash_time(now);
        (0..self.devices.len()).for_each(|index| self.devices.get_mut(index).finish(time));
        self.find_arrival();
        // Waves and contention follow the devices' pins up to their own last moment.
        while self.is_watched && self.arrival != Time::MAX && self.arrival <= time + self.lag {
            self.arrive_from_any();
        }
        if let Some(check) = &mut self.contention {
            check.judge_before(time);
            (0..self.devices.len()).for_each(|index| check.flush(index));
        }
        self.collect_events();
        (0..self.devices.len()).for_each(|index| self.report_contention(index));
        for flash in &mut self.devices.flashes {
            self.last_margins.extend(flash.take_margins().iter());
        }
    }
}
