//! One mistake gives the same rule at the same time in every binding.
//!
//! A W25Q128JV is selected at 1000 ns, and gets 20h 001000h at 25 MHz with no write enable before it.
//! Chip select rises at 2300 ns.

use xspi_flash::{Bus, Config, Device, Event, Level, Part, Pins, Rule, Start, Time, Violation};
use xspi_needs::needs;

use crate::{four_state, timed};

fn from_rust() -> Violation {
    let config = Config::default().with_start(Start::Ready);
    let mut device = Device::new(Part::named("W25Q128JV").unwrap(), config);
    let mut pins = Pins { cs_n: Level::Low, host_oe: Some(1), ..Pins::IDLE };
    for clock in 0..32 {
        pins.dq = Bus::driven(0b1100 | (0x2000_1000_u32 >> (31 - clock)) as u8 & 1, 0b1101);
        device.input(Time::ns(1000 + 40 * clock), &pins);
        device.input(Time::ns(1020 + 40 * clock), &Pins { sck: Level::High, ..pins });
    }
    device.input(Time::ns(2280), &pins);
    device.input(Time::ns(2300), &Pins::IDLE);
    let mut violations =
        std::iter::from_fn(|| device.pop_event()).filter_map(|event| match event {
            Event::Violation(violation) => Some(violation),
            _ => None,
        });
    let first = violations.next().unwrap();
    assert!(violations.next().is_none());
    first
}

#[needs("vvp", "ghdl")]
#[test]
fn rust_dpi_vpi_and_vhpidirect_agree() {
    let violation = from_rust();
    assert_eq!((violation.rule, violation.time), (Rule::NoWriteEnable, Time::ns(2300)));
    let (text, totals) = (violation.to_string(), "transfers 1, errors 1, warnings 0");
    timed::run("planted").assert_failed_at_the_end(&[&text, totals, "FailAtEnd is set"]);
    four_state::both().for_each(|bench| bench.run("planted").assert_failed(&[&text, totals]));
}
