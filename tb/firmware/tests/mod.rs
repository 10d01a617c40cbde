//! The C driver's errors, and the parts and boards that the suite does not reach.

mod errors;
mod variants;

use anyhow::Result;
use xspi_flash::{Part, Rule, Violation};
use xspi_regress::{Run, Setup};

use super::driver::{Config, Error};
use super::{System, Target};
use crate::suite::c_driver::Rig;
use crate::{Host, Options};

fn host_of(part: Part) -> Host {
    Host::new(&Run::new(Setup::new(part)), &Options::default()).unwrap()
}

fn host(part: &str) -> Host {
    host_of(Part::named(part).unwrap())
}

fn config(host: &Host, core_mhz: u16) -> Config {
    Config::new(host.part(0), core_mhz)
}

fn start(host: &mut Host, core_mhz: u16) -> Rig<'_> {
    let config = config(host, core_mhz);
    Rig::start(host, config).unwrap()
}

#[track_caller]
fn error<T>(result: Result<T>) -> Error {
    result.err().expect("the call succeeded").downcast().unwrap()
}

#[test]
fn the_system_has_byte_lanes_and_names_a_refused_access() {
    let mut host = host("W25Q32JV");
    host.sim_mut().device_mut(0).load(0x100, b"boot").unwrap();
    let mut system = System::new(&mut host).at(0x1000, 0x8000_0000);
    let (mut pair, mut word) = ([0; 2], [0; 4]);
    system.read(0x8000_0102, &mut pair).unwrap();
    assert_eq!(&pair, b"ot");
    system.read(0x1002, &mut pair).unwrap();
    assert_eq!(&pair, b"SX");
    system.write(0x103A, &[0x5A]).unwrap();
    system.read(0x1038, &mut word).unwrap();
    assert_eq!(word, [0, 0, 0x5A, 0]);

    for (result, message) in [
        (system.read(0x1044, &mut word), "the firmware's read of RX_DATA was answered with SLVERR"),
        (
            system.write(0x8000_0004, &word),
            "the firmware's write to the window at 0x00000004 was answered with SLVERR",
        ),
        (system.read(0x1100, &mut word), "nothing is mapped at 0x00001100"),
    ] {
        let violation: Violation = result.unwrap_err().downcast().unwrap();
        assert_eq!((violation.rule, &*violation.message), (Rule::BusError, message));
    }
}

#[test]
fn a_broken_rule_ends_the_firmware() {
    let mut host = host("W25Q32JV");
    let config = config(&host, 20);
    // The driver is told of a slower clock than there is, and so runs the flash at 250 MHz.
    host.sim_mut().set_frequency(xspi_flash::Frequency::mhz(1_000));
    let result = super::driver::Driver::init(&mut System::new(&mut host), &config);
    assert!(result.unwrap_err().is::<Violation>());
    assert!(host.run().check().is_err());
}
