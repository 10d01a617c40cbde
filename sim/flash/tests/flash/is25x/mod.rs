//! IS25LX and IS25WX. Expected values are literals from the datasheet.

mod arbitrary;
mod commands;
mod faults;
mod field;
mod integrity;
mod listening;
mod parts;
mod protection;
mod reads;
mod reset;
mod suspend;
mod timing;
mod writes;

use xspi_flash::{Corner, Time};

use crate::spi_host::{Host, hex};

const WX: &str = "IS25WX256";
const LX: &str = "IS25LX256";
const PS: Time = Time::ps(1);

/// What [`loaded`] stores at address 100h.
const DATA: &str = "01 23 45 67 89 AB CD EF";

/// A part in extended SPI that holds [`DATA`].
fn loaded(part: &str) -> Host {
    loaded_at(part, Corner::Typ)
}

fn loaded_at(part: &str, corner: Corner) -> Host {
    let mut host = Host::at_corner(part, corner);
    host.device.load(0x100, &hex(DATA)).unwrap();
    host
}

/// Takes flash and host from extended SPI to octal DDR with DQS.
fn octal(mut host: Host) -> Host {
    host.run("06; 81 addr 000000 write E7");
    host.protocol = "8D-8D-8D";
    host
}

/// Sends a frame, and returns when chip select rose.
#[track_caller]
fn send(host: &mut Host, frame: &str) -> Time {
    host.expect(frame, "");
    host.last().end
}

/// Sends a write enable and a frame in extended SPI, and leaves the operation running.
#[track_caller]
fn start(host: &mut Host, frame: &str) -> Time {
    send(host, "06");
    send(host, frame)
}

/// The same, and lets an erase run for as long as Table 9.5 asks before a suspend.
#[track_caller]
fn start_suspendable(host: &mut Host, frame: &str) {
    start(host, frame);
    if !frame.starts_with("02") {
        host.wait(Time::us(150));
    }
}

fn wait_until(host: &mut Host, time: Time) {
    assert!(time >= host.now, "{time} has passed");
    host.wait(time - host.now);
}

/// Asserts the status and flag status registers in extended SPI.
#[track_caller]
fn status(host: &mut Host, status: &str, flags: &str) {
    host.expect("05 read 1", status);
    host.expect("70 read 1", flags);
}
