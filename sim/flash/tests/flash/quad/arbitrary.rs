//! Seeded property tests: whatever happens on the pins, nothing panics.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use xspi_flash::{Config, Corner, Device, Level, Operation, Overrides, Part, Protocol, Rule};
use xspi_flash::{Start, Time};

use super::{LP, MX, XT, quad_enable};
use crate::spi_host::Host;

const SEEDS: u64 = 60;

/// A built-in part, or now and then the smallest derived one, with all its times zero.
fn part(seed: u64) -> Part {
    let names = [MX, LP, XT, "MX25L12845GM2I-10G", "IS25WP020D"];
    let part = Part::named(names[seed as usize % names.len()]).unwrap();
    let mut overrides = Overrides::default();
    overrides.size = Some(128 << 10);
    overrides.times = part.times().into_keys().map(|symbol| (symbol, Time::ZERO)).collect();
    if seed % 7 == 6 { part.derive("tiny", &overrides).unwrap() } else { part }
}

/// A frame with one of the part's opcodes, and a tail that may or may not suit it.
fn frame(random: &mut Pcg32, opcodes: &[u8], qpi: bool) -> String {
    let often =
        [0x06, 0x06, 0x06, 0x02, 0x20, 0x05, 0x03, 0xEB, 0x75, 0x7A, 0xB0, 0x30, 0x66, 0x99];
    let opcode = *if random.random() { &often } else { opcodes }.choose(random).unwrap();
    let widths = match (qpi, opcode) {
        (true, _) => "4S-4S-4S",
        (false, 0xEB | 0x77) => "1S-4S-4S",
        (false, _) => "1S-1S-1S",
    };
    let address =
        *[random.random_range(0..0x3100), random.random(), u32::MAX].choose(random).unwrap();
    let (short, byte) =
        (address & 0xFF_FFFF, *[0x00_u8, 0x40, 0xFF, random.random()].choose(random).unwrap());
    let data = format!("{byte:02X}").repeat(*[1, 1, 2, 4, 9].choose(random).unwrap());
    let usual = match opcode {
        0x06 | 0x75 | 0x7A | 0xB0 | 0x30 | 0x66 | 0x99 => 0,
        0x20 => 1,
        0x02 => 2,
        0x03 | 0x05 => 3,
        0xEB => 4,
        _ => random.random_range(0..10),
    };
    let tail = match if random.random_ratio(1, 10) { random.random_range(0..10) } else { usual } {
        1 => format!("addr {short:06X}"),
        2 => format!("addr {short:06X} write {data}"),
        3 => format!("addr {short:06X} read 10"),
        4 => format!("addr {short:06X} mode {byte:02X} dummy 4 read 10"),
        5 => format!("addr {address:08X}"),
        6 | 7 => format!("write {data}"),
        8 => "read 3".into(),
        _ => String::new(),
    };
    format!("{widths} {opcode:02X} {tail}")
}

/// Runs random frames and upsets. With `faults`, writes fail and pins glitch as well.
fn session(seed: u64, faults: bool) -> (Host, Config) {
    let mut random = Pcg32::seed_from_u64(seed);
    let corner = *[Corner::Min, Corner::Typ, Corner::Max].choose(&mut random).unwrap();
    let config = Config { start: Start::Ready, corner, seed, ..Config::default() };
    let mut host = Host::with_part(part(seed), config);
    let opcodes: Vec<_> = part(seed).commands().iter().filter_map(|it| it.opcode).collect();
    host.set(|drive| drive.pull_ups = 0x0F);
    if random.random() {
        host.run(quad_enable(part(seed).base_name()));
    }
    let mut qpi = false;
    for _ in 0..150 {
        match random.random_range(0..40) {
            0 => host.power_cycle(),
            1 => host.pulse_reset(Time::us(10)),
            2 if faults => host
                .device
                .fail_next([Operation::Program, Operation::Erase][random.random_range(0..2)]),
            3..6 if faults => {
                let (delay, low) =
                    (Time::ns(random.random_range(0..900)), random.random::<u8>() & 0x0C);
                let level = *[Level::Low, Level::High, Level::Unknown].choose(&mut random).unwrap();
                host.after(delay, move |drive| (drive.low, drive.pins.sck) = (low, level));
                host.after(delay * 2, |drive| drive.low = 0);
            }
            6..12 => host.settle(),
            12..16 => host.wait(Time::us(45)),
            _ => {
                host.spi(&frame(&mut random, &opcodes, qpi));
                qpi = host.transfers.last().is_some_and(|last| last.widths[0].lanes == 4);
            }
        }
    }
    (host, config)
}

#[test]
fn arbitrary_frames_and_glitches_leave_state_that_restores() {
    for seed in 0..SEEDS {
        let (mut host, config) = session(seed, true);
        for protocol in [None, Some(Protocol::Qpi)] {
            let (transfers, _) =
                host.replay(Time::ZERO, Config { start: Start::Unknown { protocol }, ..config });
            assert!(transfers.is_sorted_by_key(|transfer| transfer.start) && !transfers.is_empty());
        }
        let saved = host.device.save(host.now);
        let mut fresh = Device::new(part(seed), Config { start: Start::Ready, ..config });
        fresh.restore(&saved).unwrap();
        assert!(fresh.save(Time::ZERO).records["array"] == saved.records["array"], "seed {seed}");
    }
}

#[test]
fn a_listener_never_doubts_what_the_model_answered() {
    for seed in 0..SEEDS {
        let (host, config) = session(seed, false);
        for start in [Start::Ready, Start::Unknown { protocol: None }] {
            let (_, violations) = host.replay(Time::ZERO, Config { start, ..config });
            let doubt = violations.iter().find(|violation| violation.rule == Rule::DataMismatch);
            assert_eq!(doubt, None, "seed {seed} from {start:?}");
        }
    }
}
