//! What real drivers send, and what real projects get wrong.

use xspi_flash::Rule;

use super::{DATA, WX, loaded, octal, status};
use crate::spi_host::{Capture, Host};

#[test]
fn the_linux_octal_driver_runs_clean() {
    let mut host = loaded(WX);
    host.run("06; 81 000001 14; 06; 81 000000 E7");
    host.protocol = "8D-8D-8D";
    host.timing.capture = Capture::Strobe;
    host.mhz(200);
    host.expect("9F9F dummy 8 read 6", "9D 5B 19 10 01 00");
    host.run("0606; 1212 addr 00000106 write FF EF 55 FF");
    host.expect("0505 dummy 8 read 2", "00 00");
    host.expect("7070 dummy 8 read 2", "80 80");
    host.expect("FDFD addr 00000106 dummy 20 read 4", "CD EF 55 FF");
    host.expect("0B0B addr 00000100 dummy 20 read 8", DATA);
    host.run("0606; 8181 00000000 FF 1F");
    host.mhz(50);
    host.expect("1S-1S-1S 0B addr 000100 dummy 8 read 8", DATA);
}

#[test]
fn the_start_up_frames_of_spimemio_are_legal() {
    let mut host = loaded(WX);
    host.run("FF; AB");
    host.expect("03 addr 000100 read 8", DATA);
}

#[test]
fn a_floating_xip_bit_is_undriven_once_xip_is_enabled() {
    let mut host = loaded(WX);
    host.run("0B addr 000100 dummy 8 read 1; 06; 81 addr 000006 write FE");
    host.breaks("0B addr 000100 dummy 8 read 1", Rule::Undriven);
}

#[test]
fn two_bytes_do_not_reach_the_status_register() {
    let mut host = Host::new(WX);
    host.run("06");
    host.breaks("01 write 04 00", Rule::FrameLength);
    status(&mut host, "02", "80");
}

#[test]
fn one_write_enable_serves_one_erase() {
    let mut host = loaded(WX);
    host.run("06; 20 addr 001000");
    host.breaks("20 addr 000000", Rule::NoWriteEnable);
    host.expect("03 addr 000100 read 8", DATA);
}

#[test]
fn an_octal_program_needs_an_even_address_and_length() {
    let mut host = octal(Host::new(WX));
    host.run("0606");
    host.breaks("1212 addr 00000001 write 11 22", Rule::DdrAlignment);
    host.timing.mode_3 = true;
    host.breaks("1212 addr 00000000 write 11 22 33", Rule::DdrAlignment);
    host.timing.mode_3 = false;
    host.expect("0B0B addr 00000000 dummy 16 read 4", "FF FF FF FF");
}

#[test]
fn a_host_that_forgets_the_mode_of_the_flash_is_caught() {
    let mut host = Host::new(WX);
    host.run("B7; 06");
    host.breaks("20 addr 000000", Rule::FrameLength);

    let mut host = Host::new(WX);
    host.run("06; 81 addr 000006 write FE; 0B addr 000000 clocks 1 00 dummy 7 read 1");
    host.breaks("06", Rule::FrameLength);

    let mut host = octal(Host::new(WX));
    // A first bit of 1 makes the flash see FFh, but the frame is not all ones.
    host.breaks("1S-1S-1S 9F read 3", Rule::UnknownOpcode);
    host.set(|drive| drive.pull_ups = 0xFF);
    for frame in ["05 read 1", "9F read 3", "AB"] {
        host.breaks(&format!("1S-1S-1S {frame}"), Rule::UnknownOpcode);
    }
    host.run("1S-1S-1S FF; 8D-8D-8D FFFF dummy 8");
}

#[test]
fn bytes_written_on_one_lane_come_back_in_address_order_on_eight() {
    let mut host = Host::new(WX);
    host.run("06; 02 addr 000000 write 11 22 33 44");
    octal(host).expect("FDFD addr 00000000 dummy 16 read 4", "11 22 33 44");
}

#[test]
fn a_host_that_drives_into_the_data_contends() {
    let mut host = octal(loaded(WX));
    host.expect("0B0B addr 00000100 clocks 15 00 dummy 1 read 8", DATA);
    host.breaks("0B0B addr 00000100 clocks 17 00 read 2", Rule::Contention);
}
