//! ECC with ERR#, and the parity and CRC bytes of a program.

use xspi_flash::{Level, Rule, Time};

use super::{DATA, WX, loaded, octal, status};
use crate::spi_host::{Host, hex};

/// A loaded part with this value in volatile register 0Bh, and bit 0 of these bytes flipped.
fn with_flips(checks: &str, addresses: &[u32]) -> Host {
    let mut host = loaded(WX);
    host.run(&format!("06; 81 addr 00000B write {checks}"));
    addresses.iter().for_each(|&address| host.device.flip(host.now, address, 0).unwrap());
    host
}

/// Asserts volatile registers 0Ch to 10h, and ERR#.
#[track_caller]
fn errors(host: &mut Host, bytes: &str, pin: Level) {
    for (address, byte) in (0x0C..).zip(bytes.split(' ')) {
        host.expect(&format!("85 addr {address:06X} dummy 8 read 1"), byte);
    }
    assert_eq!(host.outputs_at(host.now).int_n, pin);
}

#[test]
fn ecc_is_off_as_delivered() {
    let mut host = with_flips("FF", &[0x101]);
    host.expect("03 addr 000100 read 2", "01 22");
    host.run("06; 02 addr 000108 write 00");
    errors(&mut host, "00 00 00 00 00", Level::Floating);
}

#[test]
fn one_wrong_bit_is_corrected_and_counted_up_to_15() {
    let mut host = with_flips("FC", &[0x101]);
    host.expect("03 addr 0000FF read 1", "FF");
    errors(&mut host, "00 00 00 00 00", Level::Floating);
    host.expect("03 addr 000100 read 8", DATA);
    errors(&mut host, "08 00 00 00 00", Level::Floating);
    (0..20).for_each(|_| host.expect("03 addr 000101 read 1", "23"));
    errors(&mut host, "78 00 00 00 00", Level::Floating);
}

#[test]
fn two_wrong_bits_are_detected_and_the_first_chunk_is_trapped() {
    let mut host = with_flips("FC", &[0x101, 0x102, 0x123_4567, 0x123_4568]);
    host.expect("13 addr 01234567 read 2", "FE FE");
    host.expect("03 addr 000100 read 3", "01 22 44");
    errors(&mut host, "04 60 45 23 01", Level::Low);
    host.run("B6");
    errors(&mut host, "00 00 00 00 00", Level::Floating);
    host.run("03 addr 000100 read 1; 66; 99");
    errors(&mut host, "00 00 00 00 00", Level::Floating);
}

#[test]
fn err_can_signal_corrections_instead_or_stay_off() {
    for (checks, pin) in [("F8", Level::Low), ("FA", Level::Floating)] {
        let mut host = with_flips(checks, &[0x101, 0x200, 0x201]);
        host.run("03 addr 000200 read 1");
        errors(&mut host, "04 00 00 00 00", Level::Floating);
        host.run("03 addr 000100 read 1");
        errors(&mut host, "0C 00 01 00 00", pin);
    }
}

#[test]
fn err_falls_within_two_clocks_of_the_chunk() {
    let mut host = with_flips("FC", &[0x101, 0x102]);
    host.run("03 addr 000100 read 1");
    let since = host.last().start;
    let mut changes = host.outputs.iter().filter(|change| change.0 > since);
    let data = changes.find(|change| change.1.dq.floating != 0xFF).unwrap().0;
    assert_eq!(host.outputs_at(data - Time::ns(10)).int_n, Level::Floating);
    assert_eq!(host.outputs_at(data + Time::ns(80)).int_n, Level::Low);
}

#[test]
fn with_ecc_a_second_program_of_a_chunk_is_aborted() {
    let mut host = with_flips("FE", &[]);
    host.run("06; 02 addr 000110 write 00; 06");
    host.breaks("02 addr 00010F write 00", Rule::Reprogram);
    status(&mut host, "00", "80");
    errors(&mut host, "80", Level::Floating);
    assert_eq!(host.cells(0x10F, 2), [0xFF, 0x00]);
    host.run("06; 20 addr 000000; 06; 02 addr 00010F write 00");
}

/// Sixteen bytes whose exclusive OR is 10h.
const CHUNK: &str = "01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F 10";

#[test]
fn a_checked_program_carries_parity_and_crc_bytes() {
    let mut host = octal(with_flips("F7", &[]));
    host.run(&format!("0606; 1212 addr 01020410 write 17 00 {CHUNK} 10 00 {CHUNK} 10 00"));
    assert_eq!(host.cells(0x102_0410, 33), hex(&format!("{CHUNK} {CHUNK} FF")));
    for (checks, chunks) in [("E7", 2), ("D7", 4), ("C7", 8)] {
        host.run(&format!("0606; 8181 addr 0000000B write {checks} FF; 0606; 2020 addr 00001000"));
        host.run(&format!("0606; 1212 addr 00001000 write 10 10 {} 00 00", CHUNK.repeat(chunks)));
        assert_eq!(host.cells(0x1000, 16 * chunks), hex(&CHUNK.repeat(chunks)));
    }
}

#[test]
fn a_wrong_check_byte_aborts_the_program() {
    let frames = [
        (format!("addr 00001000 write 11 00 {CHUNK} 10 00"), "02 02"),
        (format!("addr 00001000 write 10 00 {CHUNK} 10 00 {CHUNK} 11 00"), "01 01"),
        (format!("addr 00001000 write 10 00 {CHUNK}"), "01 01"),
        (format!("addr 00001002 write 12 00 {CHUNK} 10 00"), "01 01"),
    ];
    let mut host = octal(with_flips("F7", &[]));
    for (frame, flags) in frames {
        host.run("B6B6; 0606");
        host.breaks(&format!("1212 {frame}"), Rule::ProgramCrc);
        host.expect("8585 addr 0000000C dummy 8 read 2", flags);
        host.expect("0505 dummy 8 read 2", "00 00");
        assert_eq!(host.cells(0x1000, 16), [0xFF; 16]);
    }
}

#[test]
fn extended_spi_has_no_check_bytes() {
    let mut host = with_flips("F7", &[]);
    host.run("06; 02 addr 001001 write 12");
    host.expect("03 addr 001001 read 1", "12");
}
