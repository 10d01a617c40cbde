//! A pin-level SPI host for tests. It knows no part's commands: literal bytes go in and come out.
//!
//! A frame is written as in a script: `1S-4S-4S EB addr 000100 mode A5 dummy 4 read 3`. The words
//! are taken in order and may repeat. `write 11 22` sends data, `-` stands for no opcode,
//! `clocks 3 FF` gives bare clocks with these levels on DQ, and `hold 2` clocks with HOLD# low.

mod frame;

use std::collections::BTreeMap;

use frame::Clock;
pub use frame::hex;
use xspi_flash::{
    Bus, Config, Corner, Device, Level, Outputs, Part, Pins, Rate, Rule, Time, Transfer, Violation,
    Width,
};

use crate::common::{collect, ready};

const HOLD_LANE: u8 = 0x08;

/// When the host changes the data lines.
#[derive(Clone, Copy)]
pub enum Launch {
    /// Midway between the edges that sample them.
    Centred,
    /// This long before the edge that samples the new value.
    Setup(Time),
    /// This long after the edge that samples the old value.
    Hold(Time),
}

/// How the host finds read data.
#[derive(Clone, Copy)]
pub enum Capture {
    /// In the middle of the beat, allowing for the output delay of the device's corner.
    Centred,
    /// This long after the edge that launches it.
    After(Time),
    /// A quarter of a clock after each edge of DQS; rising edges only, at single rate.
    Strobe,
}

/// The host's timing, which a test may change between frames.
#[derive(Clone, Copy)]
pub struct Timing {
    pub period: Time,
    /// The clock's high phase; half the period if `None`.
    pub high: Option<Time>,
    /// From chip select falling to the first rising edge; a period if `None`.
    pub cs_setup: Option<Time>,
    /// From the last rising edge to chip select rising; until all is captured if `None`.
    pub cs_hold: Option<Time>,
    /// The wait after a frame.
    pub cs_high: Time,
    pub launch: Launch,
    pub capture: Capture,
    /// Whether the clock stays high after its last rising edge.
    pub mode_3: bool,
}

/// The host's pins before the board's pull-ups act on them.
#[derive(Clone, Copy)]
pub struct Drive {
    /// Everything but the data lines.
    pub pins: Pins,
    pub value: u8,
    pub enable: u8,
    /// Lines held low whenever no phase drives them: WP#, HOLD# or RESET#.
    pub low: u8,
    pub pull_ups: u8,
}

type Change = Box<dyn FnOnce(&mut Drive)>;

/// A host wired to one device.
pub struct Host {
    pub device: Device,
    pub now: Time,
    pub timing: Timing,
    /// The widths of a frame that names none.
    pub protocol: &'static str,
    /// Every transfer so far.
    pub transfers: Vec<Transfer>,
    /// Every change of the device's outputs so far.
    pub outputs: Vec<(Time, Outputs)>,
    /// The wires as a simulator would record them, with both sides' drive.
    pub recording: Vec<(Time, Pins)>,
    violations: Vec<Violation>,
    drive: Drive,
    planned: BTreeMap<Time, Vec<Change>>,
    output_delay: Time,
}

impl Host {
    /// A host at 25 MHz, and the named part in its delivery state, powered up.
    pub fn new(part: &str) -> Self {
        Self::with(part, ready())
    }

    /// The same, at a corner.
    pub fn at_corner(part: &str, corner: Corner) -> Self {
        Self::with(part, ready().with_corner(corner))
    }

    /// A host at 25 MHz, and the named part.
    pub fn with(part: &str, config: Config) -> Self {
        Self::with_part(Part::named(part).expect("a part"), config)
    }

    /// A host at 25 MHz, and any part. Power is on from time zero.
    pub fn with_part(part: Part, config: Config) -> Self {
        let limits = part.host_timing();
        let output_delay = match config.corner {
            _ if config.zero_delay => Time::ZERO,
            Corner::Min => limits.output_hold,
            Corner::Typ => (limits.output_hold + limits.output_valid) / 2,
            Corner::Max => limits.output_valid,
        };
        let timing = Timing {
            period: Time::ns(40),
            high: None,
            cs_setup: None,
            cs_hold: None,
            cs_high: Time::ns(200),
            launch: Launch::Centred,
            capture: Capture::Centred,
            mode_3: false,
        };
        let mut host = Self {
            device: Device::new(part, config),
            now: Time::ZERO,
            timing,
            protocol: "1S-1S-1S",
            transfers: Vec::new(),
            outputs: vec![(Time::ZERO, Outputs::RELEASED)],
            recording: Vec::new(),
            violations: Vec::new(),
            drive: Drive { pins: Pins::IDLE, value: 0, enable: 0, low: 0, pull_ups: 0x0C },
            planned: BTreeMap::new(),
            output_delay,
        };
        host.set(|_| {});
        host.wait(Time::us(1));
        host
    }

    /// Sets the clock, never faster than asked.
    pub fn mhz(&mut self, mhz: u64) {
        self.timing.period = Time::ps(1_000_000_u64.div_ceil(mhz));
    }

    /// Changes pins now.
    pub fn set(&mut self, change: impl FnOnce(&mut Drive) + 'static) {
        self.after(Time::ZERO, change);
        self.wait(Time::ZERO);
    }

    /// Changes pins this long from now, whatever else the host is doing by then.
    pub fn after(&mut self, delay: Time, change: impl FnOnce(&mut Drive) + 'static) {
        self.plan(self.now + delay, change);
    }

    fn plan(&mut self, at: Time, change: impl FnOnce(&mut Drive) + 'static) {
        self.planned.entry(at.max(self.now)).or_default().push(Box::new(change));
    }

    /// Lets time pass.
    pub fn wait(&mut self, time: Time) {
        let end = self.now + time;
        while let Some(entry) = self.planned.first_entry().filter(|entry| *entry.key() <= end) {
            let (at, changes) = entry.remove_entry();
            self.collect(at);
            changes.into_iter().for_each(|change| change(&mut self.drive));
            self.device.input(at, &self.pins(Bus::FLOATING));
            self.record(at);
            self.collect(at);
        }
        self.collect(end);
        self.now = end;
    }

    /// Waits out the running program, erase or register write.
    pub fn settle(&mut self) {
        let end = self.device.busy_until().unwrap_or(self.now);
        self.wait(end - self.now);
    }

    /// Cuts the power for 1 ms, restores it and waits out the power-up.
    pub fn power_cycle(&mut self) {
        self.set(|drive| drive.pins.vcc = false);
        self.wait(Time::ms(1));
        self.set(|drive| drive.pins.vcc = true);
        self.wait(self.device.part().host_timing().power_up);
    }

    /// Holds the dedicated RESET# pin low for this long.
    pub fn pulse_reset(&mut self, low: Time) {
        self.set(|drive| drive.pins.reset_n = Level::Low);
        self.wait(low);
        self.set(|drive| drive.pins.reset_n = Level::High);
    }

    /// Sends JESD252's four chip-select pulses, with DQ0 changing `hold` after each.
    pub fn in_band_reset(&mut self, low: Time, high: Time, hold: Time) {
        self.set(|drive| (drive.value, drive.enable) = (0, 1));
        for next in [1, 0, 1, 0] {
            self.set(|drive| drive.pins.cs_n = Level::Low);
            self.wait(low);
            self.set(|drive| drive.pins.cs_n = Level::High);
            self.after(hold, move |drive| drive.value = next);
            self.wait(high);
        }
        self.set(|drive| drive.enable = 0);
    }

    /// The pins, given what the flash drives.
    fn pins(&self, flash: Bus) -> Pins {
        let Drive { pins, value, enable, low, pull_ups } = self.drive;
        let host = enable | low;
        let pulled = pull_ups & !host & flash.floating;
        let dq = Bus {
            value: value & enable | flash.value | pulled,
            floating: flash.floating & !host & !pulled,
            unknown: flash.unknown | host & !flash.floating,
        };
        Pins { dq, host_oe: Some(host), ..pins }
    }

    fn record(&mut self, at: Time) {
        let outputs = self.outputs_at(at);
        let pins = Pins { dqs: outputs.dqs, ..self.pins(outputs.dq) };
        self.recording.pop_if(|last| last.0 == at);
        self.recording.push((at, pins));
    }

    fn collect(&mut self, until: Time) {
        while self.device.next_output().is_some_and(|at| at <= until) {
            let (at, outputs) = self.device.pop_output().expect("the output just announced");
            self.outputs.push((at, outputs));
            self.record(at);
        }
        collect(&mut self.device, &mut self.transfers, &mut self.violations);
    }

    /// What the flash drove at a time that has passed.
    pub fn outputs_at(&self, time: Time) -> Outputs {
        self.outputs[self.outputs.partition_point(|change| change.0 <= time) - 1].1
    }

    /// Sends a frame, and returns the bytes read. A line that nothing drives reads as 1.
    pub fn spi(&mut self, text: &str) -> Vec<u8> {
        let Timing { period, cs_setup, cs_hold, cs_high, mode_3, .. } = self.timing;
        let clocks = frame::parse(text, self.protocol);
        let high = self.timing.high.unwrap_or(period / 2);
        if self.drive.pins.sck != Level::from(mode_3) {
            self.set(move |drive| drive.pins.sck = Level::from(mode_3));
            self.wait(Time::ns(20));
        }
        let start = self.now;
        let first = start + cs_setup.unwrap_or(period.max(Time::ns(10)));
        self.plan(start, |drive| drive.pins.cs_n = Level::Low);
        let mut launches = Vec::new();
        for (index, &clock) in clocks.iter().enumerate() {
            let rise = first + period * index as u64;
            let before = rise - (period - high);
            self.plan(before, |drive| drive.pins.sck = Level::Low);
            self.plan(rise, |drive| drive.pins.sck = Level::High);
            if let Clock::Capture(width) = clock {
                launches.push((before, width));
                launches.extend((width.rate == Rate::Double).then_some((rise, width)));
            }
        }
        let last = first + period * clocks.len() as u64 - period;
        if !mode_3 {
            self.plan(last + high, |drive| drive.pins.sck = Level::Low);
        }
        self.plan_data(&clocks, first, high);
        let end = last + cs_hold.unwrap_or(period + Time::ns(10));
        self.plan(end, |drive| drive.pins.cs_n = Level::High);
        self.wait(end + cs_high - start);
        self.capture(&launches)
    }

    fn plan_data(&mut self, clocks: &[Clock], first: Time, high: Time) {
        let Timing { period, launch, .. } = self.timing;
        let between = |old: Time, new: Time| match launch {
            Launch::Centred => (old + new) / 2,
            Launch::Setup(setup) => new - setup,
            Launch::Hold(hold) => old + hold,
        };
        let mut sampled = None;
        for (index, &clock) in clocks.iter().chain([&Clock::Release]).enumerate() {
            let rise = first + period * index as u64;
            let before = rise - (period - high);
            let at = sampled.map_or(self.now, |old| between(old, rise));
            sampled = Some(rise);
            let Clock::Drive { lanes, rising, falling } = clock else {
                // A late launch must not keep the host on the lines once the flash may drive.
                let at = if matches!(launch, Launch::Setup(_)) { before + high / 2 } else { at };
                self.plan(at, |drive| drive.enable = 0);
                if matches!(clock, Clock::Hold) {
                    self.plan(before + high / 4, |drive| drive.low |= HOLD_LANE);
                    if !matches!(clocks.get(index + 1), Some(Clock::Hold)) {
                        self.plan(rise + high + high / 4, |drive| drive.low &= !HOLD_LANE);
                    }
                }
                continue;
            };
            self.plan(at, move |drive| (drive.value, drive.enable) = (rising, lanes));
            if let Some(falling) = falling {
                self.plan(between(rise, rise + high), move |drive| drive.value = falling);
                sampled = Some(rise + high);
            }
        }
    }

    fn capture(&self, launches: &[(Time, Width)]) -> Vec<u8> {
        let Some(&(first, width)) = launches.first() else { return Vec::new() };
        let double = width.rate == Rate::Double;
        let beat = self.timing.period / if double { 2 } else { 1 };
        let after = |delay: Time| launches.iter().map(|launch| launch.0 + delay).collect();
        let times: Vec<Time> = match self.timing.capture {
            Capture::Centred => after(self.output_delay + beat / 2),
            Capture::After(delay) => after(delay),
            Capture::Strobe => {
                let is_edge = |pair: &&[(Time, Outputs)]| match (pair[0].1.dqs, pair[1].1.dqs) {
                    (Level::Low, Level::High) => pair[1].0 >= first,
                    (Level::High, Level::Low) => pair[1].0 >= first && double,
                    _ => false,
                };
                let edges = self.outputs.windows(2).filter(is_edge).take(launches.len());
                edges.map(|pair| pair[1].0 + self.timing.period / 4).collect()
            }
        };
        let beat = |byte: u16, &time: &Time| {
            let dq = self.outputs_at(time).dq;
            let lines = u16::from(dq.value | dq.floating) >> u8::from(width.lanes == 1);
            byte << width.lanes | lines & ((1 << width.lanes) - 1)
        };
        let bytes = times.chunks_exact((8 / width.lanes).into());
        bytes.map(|beats| beats.iter().fold(0, beat) as u8).collect()
    }

    /// Sends frames separated by `;`, waiting out any busy time after each. None may break a rule.
    #[track_caller]
    pub fn run(&mut self, frames: &str) {
        for text in frames.split(';') {
            self.spi(text);
            self.settle();
            self.assert_rules(&[], text);
        }
    }

    /// Sends a frame that must break no rule and must read these hexadecimal bytes.
    #[track_caller]
    pub fn expect(&mut self, text: &str, bytes: &str) {
        let read = self.spi(text);
        self.assert_rules(&[], text);
        assert!(read == hex(bytes), "`{text}` read {read:02X?}, not {bytes}");
    }

    /// Sends a frame that must break this rule and no other. Returns the message.
    #[track_caller]
    pub fn breaks(&mut self, text: &str, rule: Rule) -> String {
        self.spi(text);
        self.assert_rules(&[rule], text)
    }

    /// Asserts the rules broken since the last look, in order. Returns their messages.
    #[track_caller]
    pub fn raised(&mut self, rules: &[Rule]) -> String {
        self.assert_rules(rules, "the host")
    }

    /// Takes the violations raised since the last look.
    pub fn violations(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.violations)
    }

    #[track_caller]
    fn assert_rules(&mut self, rules: &[Rule], cause: &str) -> String {
        let violations = self.violations();
        let text: Vec<_> = violations.iter().map(Violation::to_string).collect();
        let text = text.join("\n");
        let raised: Vec<_> = violations.iter().map(|violation| violation.rule).collect();
        assert!(raised == rules, "`{}` should raise {rules:?}, but raised:\n{text}", cause.trim());
        text
    }

    /// The cells from this address on, by the backdoor.
    pub fn cells(&mut self, address: u32, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        self.device.peek(self.now, address, &mut bytes).unwrap();
        bytes
    }

    /// The latest transfer.
    pub fn last(&self) -> &Transfer {
        self.transfers.last().expect("a transfer")
    }

    /// Plays the recording from this time on to a device that only listens.
    pub fn replay(&self, from: Time, config: Config) -> (Vec<Transfer>, Vec<Violation>) {
        let mut device = Device::new(self.device.part().clone(), config.with_listen(true));
        let skip = self.recording.partition_point(|change| change.0 <= from) - 1;
        for (time, pins) in &self.recording[skip..] {
            device.input(from.max(*time), pins);
        }
        device.finish(self.now);
        let (mut transfers, mut violations) = (Vec::new(), Vec::new());
        collect(&mut device, &mut transfers, &mut violations);
        (transfers, violations)
    }
}
