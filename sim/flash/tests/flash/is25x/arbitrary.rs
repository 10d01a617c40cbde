//! Seeded property tests: whatever happens on the pins, nothing panics.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use xspi_flash::{
    Bus, Config, Corner, Device, Level, Operation, Overrides, Part, Pins, Protocol, Start, Time,
};

use crate::spi_host::Host;

const SEEDS: u64 = 24;
const PARTS: [&str; 6] =
    ["IS25LX128", "IS25WX256-O", "IS25WX128-W", "IS25LX256-U", "IS25WX128-B", "IS25WX256-L"];

/// A built-in part, or now and then a tiny one whose times are all zero.
fn part(seed: u64) -> Part {
    let part = Part::named(PARTS[seed as usize % PARTS.len()]).unwrap();
    let mut overrides = Overrides::default();
    overrides.size = Some(1 << 20);
    overrides.times = part.times().into_keys().map(|symbol| (symbol, Time::ZERO)).collect();
    if seed.is_multiple_of(5) { part.derive("tiny", &overrides).unwrap() } else { part }
}

fn config(random: &mut Pcg32) -> Config {
    let unknown = |protocol| Start::Unknown { protocol };
    let starts = [Start::PowerUp, Start::Ready, unknown(None), unknown(Some(Protocol::Octal))];
    Config::default()
        .with_corner(*[Corner::Min, Corner::Typ, Corner::Max].choose(random).unwrap())
        .with_seed(random.random())
        .with_zero_delay(random.random())
        .with_start(*starts.choose(random).unwrap())
        .with_listen(random.random())
}

fn level(random: &mut Pcg32, usual: bool) -> Level {
    let others = [Level::Floating, Level::Unknown];
    if random.random_ratio(1, 50) { *others.choose(random).unwrap() } else { usual.into() }
}

#[test]
fn arbitrary_levels_give_outputs_in_time_order() {
    for seed in 0..SEEDS {
        let mut random = Pcg32::seed_from_u64(seed);
        let mut device = Device::new(part(seed), config(&mut random));
        let (mut now, mut last, mut pins) = (Time::ZERO, Time::ZERO, Pins::IDLE);
        for _ in 0..4000 {
            let scale = if random.random_ratio(1, 100) { 40 } else { 15 };
            now += Time::ps(random.random_range(0..1 << scale));
            match random.random_range(0..200) {
                0 => pins.vcc = random.random_bool(0.8),
                1 => pins.reset_n = random.random_bool(0.8).into(),
                2 => pins.wp_n = level(&mut random, pins.wp_n != Level::High),
                3..9 => pins.cs_n = level(&mut random, pins.cs_n == Level::Low),
                9..15 => (pins.psc, pins.dqs) = (pins.sck, pins.psc),
                15..20 => {
                    let [value, floating, unknown] = random.random();
                    pins.dq = Bus { value, floating, unknown };
                    pins.host_oe = Some(random.random());
                }
                20..80 => pins.dq = Bus::driven(random.random(), 0xFF),
                _ => pins.sck = level(&mut random, pins.sck != Level::High),
            }
            device.input(now, &pins);
            while device.next_output().is_some_and(|at| at <= now) {
                let (at, _) = device.pop_output().unwrap();
                assert!(std::mem::replace(&mut last, at) <= at, "seed {seed}");
            }
        }
        device.finish(now);
        assert!(device.has_events());
    }
}

/// A frame with one of the part's opcodes, and a tail that may or may not suit it.
fn frame(random: &mut Pcg32, opcodes: &[u8], octal: bool) -> String {
    let often = [0x06, 0x06, 0x06, 0x75, 0x7A, 0x81, 0x02, 0xD8, 0x70];
    let opcode = *if random.random() { &often } else { opcodes }.choose(random).unwrap();
    let mut text =
        if octal { format!("8D-8D-8D {opcode:02X}{opcode:02X}") } else { format!("{opcode:02X}") };
    if matches!(opcode, 0x06 | 0x75 | 0x7A) || random.random_ratio(1, 5) {
        return text;
    }
    let address = *[random.random_range(0..12), random.random(), u32::MAX].choose(random).unwrap();
    match random.random_range(0..4) {
        0 => {}
        1 | 2 if !octal => text += &format!(" addr {:06X}", address & 0xFF_FFFF),
        _ => text += &format!(" addr {address:08X}"),
    }
    let byte: u8 = *[0xFE, 0xE7, 0xF0, 0xFB, 0x00, random.random()].choose(random).unwrap();
    let count = *[1, 1, 2, 2, 8, 20].choose(random).unwrap();
    match random.random_range(0..4) {
        0 => text,
        1 => text + " clocks 1 00 dummy 15 read 4",
        _ => text + " write " + &format!("{byte:02X}").repeat(count),
    }
}

#[test]
fn arbitrary_commands_leave_state_that_restores_and_a_recording_that_can_be_followed() {
    for seed in 0..SEEDS {
        let mut random = Pcg32::seed_from_u64(seed);
        let known = config(&mut random).with_start(Start::Ready).with_listen(false);
        let mut host = Host::with_part(part(seed), known);
        let opcodes: Vec<_> = part(seed).commands().iter().filter_map(|it| it.opcode).collect();
        let mut octal = false;
        for _ in 0..150 {
            match random.random_range(0..40) {
                0 => host.power_cycle(),
                1 => host.pulse_reset(Time::us(1)),
                2 => host.device.fail_next(Operation::Program),
                3 => host.device.flip(host.now, random.random_range(0..16), 1).unwrap(),
                4..8 => host.settle(),
                8..12 => host.wait(Time::us(40)),
                _ => {
                    host.spi(&frame(&mut random, &opcodes, octal));
                    octal = host.last().widths[0].lanes == 8;
                }
            }
        }
        let (transfers, _) = host.replay(Time::ZERO, config(&mut random));
        assert_eq!(transfers.len(), host.transfers.len(), "seed {seed}");

        let saved = host.device.save(host.now);
        let mut fresh = Device::new(part(seed), Config::default());
        fresh.restore(&saved).unwrap();
        assert!(fresh.save(Time::ZERO) == saved, "seed {seed}");
    }
}
