//! The traits of embedded Rust, and other people's crates on top of them.

mod power_cuts;
mod spi;
mod storage;

use xspi_cosim::{Host, Options};
use xspi_flash::{Part, Rule, Violation};
use xspi_regress::{Run, Setup};

fn run(part: &str) -> Run {
    Run::new(Setup::new(Part::named(part).unwrap()))
}

fn host(part: &str) -> Host {
    Host::new(&run(part), &Options::default()).unwrap()
}

/// The cells of the array, through the backdoor.
fn cells(host: &mut Host, address: u32, length: usize) -> Vec<u8> {
    let (mut bytes, now) = (vec![0; length], host.now());
    host.sim_mut().device_mut(0).peek(now, address, &mut bytes).unwrap();
    bytes
}

fn rule_of(error: xspi_cosim::embedded::Error) -> Rule {
    let xspi_cosim::embedded::Error::Bench(error) = error else { panic!("{error}") };
    error.downcast::<Violation>().unwrap().rule
}
