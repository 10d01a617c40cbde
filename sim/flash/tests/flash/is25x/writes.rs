//! Program, erase and register writes: extent, length, write enable and busy times.

use xspi_flash::{Corner, Rule, Time};

use super::{LX, WX, loaded, octal, start, status};
use crate::spi_host::{Host, hex};

/// Each command that needs the write enable latch.
const WRITES: [&str; 16] = [
    "01 write 00",
    "B1 addr 000003 write FF",
    "81 addr 000003 write FF",
    "68 write FF",
    "02 addr 000000 write 00",
    "20 addr 000000",
    "52 addr 000000",
    "D8 addr 000000",
    "C7",
    "42 addr 000000 write 00",
    "2C write FF FF",
    "E5 addr 000000 write 00",
    "E3 addr 00000000",
    "E4",
    "A6",
    "28 write 0000000000000000",
];

#[test]
fn every_write_needs_the_latch_and_clears_it() {
    for frame in WRITES {
        let mut host = Host::new(WX);
        host.breaks(frame, Rule::NoWriteEnable);
        status(&mut host, "00", "80");
        host.run(&format!("06; {frame}"));
        status(&mut host, "00", "80");
    }
}

#[test]
fn a_write_with_a_clock_too_many_is_dropped_and_keeps_the_latch() {
    for frame in WRITES {
        let mut host = Host::new(WX);
        host.run("06");
        host.breaks(&format!("{frame} clocks 1 00"), Rule::FrameLength);
        status(&mut host, "02", "80");
    }
}

#[test]
fn a_write_of_the_wrong_length_is_dropped() {
    let mut host = Host::new(WX);
    host.breaks("06 00", Rule::FrameLength);
    status(&mut host, "00", "80");
    host.run("06");
    for frame in ["01", "02 addr 000000", "20 addr 0000", "20 addr 00000000", "2C write FD"] {
        host.breaks(frame, Rule::FrameLength);
    }
    // 50h alone may end at any time.
    host.run("50 clocks 3 00");
    status(&mut host, "02", "80");
}

#[test]
fn operations_take_their_typical_and_longest_times() {
    let (us, ms, s) = (Time::us, Time::ms, Time::s);
    let times = [
        (WX, "01 write 00", us(1300), ms(8)),
        (WX, "B1 addr 000003 write FE", ms(200), s(1)),
        (WX, "68 write FB", us(100), us(500)),
        (WX, "E3 addr 00000000", us(100), us(2800)),
        (WX, "2C write FD FF", us(100), us(500)),
        (WX, "28 write 0000000000000000", us(200), us(800)),
        (WX, "E4", ms(200), s(1)),
        (LX, "02 addr 000000 write 00", us(120), us(1800)),
        (WX, "42 addr 000000 write 00", us(200), us(800)),
        (WX, "D8 addr 000000", ms(200), s(1)),
        ("IS25WX256-BHLE", "D8 addr 000000", ms(150), s(1)),
        (WX, "20 addr 000000", ms(80), ms(400)),
        (WX, "52 addr 000000", ms(100), s(1)),
        (WX, "C7", s(70), s(180)),
        ("IS25LX128", "60", s(30), s(90)),
    ];
    for (part, frame, typical, longest) in times {
        for (corner, time) in [(Corner::Typ, typical), (Corner::Max, longest)] {
            let mut host = Host::at_corner(part, corner);
            let began = start(&mut host, frame);
            assert_eq!(host.device.busy_until(), Some(began + time), "{frame}");
            status(&mut host, "03", "00");
            host.settle();
            status(&mut host, "00", "80");
        }
    }
}

#[test]
fn a_status_read_that_goes_on_sees_the_end_of_a_program() {
    let mut host = Host::new(WX);
    start(&mut host, "02 addr 000000 write 00");
    let bytes = host.spi("05 read 400");
    assert_eq!((bytes[360], bytes[380]), (0x03, 0x00));
}

#[test]
fn a_busy_part_takes_only_status_reads() {
    let mut host = loaded(WX);
    start(&mut host, "D8 addr 100000");
    host.expect("85 addr 000001 dummy 8 read 1", "1F");
    for frame in ["9F read 3", "03 addr 000100 read 1", "06", "04", "50", "B9", "2B read 1", "7A"] {
        host.breaks(frame, Rule::Busy);
    }
    status(&mut host, "03", "00");
}

#[test]
fn an_erase_clears_exactly_its_block() {
    let erases = [(WX, "20", 0x1000), (WX, "52", 0x8000), (WX, "D8", 0x2_0000)];
    for (part, opcode, size) in erases.into_iter().chain([("IS25WX128-BHLE", "D8", 0x1_0000)]) {
        let mut host = Host::new(part);
        host.device.load(0x3_FFFF, &vec![0; size as usize + 2]).unwrap();
        host.run(&format!("06; {opcode} addr 040777"));
        assert_eq!(host.cells(0x3_FFFF, 2), [0x00, 0xFF]);
        assert_eq!(host.cells(0x3_FFFF + size, 2), [0xFF, 0x00]);
    }
}

#[test]
fn a_program_wraps_in_its_page_and_keeps_the_last_256_bytes() {
    let mut host = Host::new(WX);
    host.run("06; 02 addr 0001FE write 11 22; 06");
    host.breaks("02 addr 0002FE write 11 22 33", Rule::PageWrap);
    host.settle();
    assert_eq!(host.cells(0x1FE, 4), hex("11 22 33 FF"));
    assert_eq!(host.cells(0x2FE, 3), hex("11 22 FF"));
    host.run("06");
    host.breaks(&format!("02 addr 000400 write {} 5A", "A5".repeat(256)), Rule::PageWrap);
    host.settle();
    assert_eq!(host.cells(0x400, 2), hex("5A A5"));
}

#[test]
fn a_program_only_clears_bits() {
    let mut host = loaded(WX);
    host.run("06; 02 addr 000101 write 21; 06");
    host.breaks("02 addr 000102 write 0F", Rule::ProgramUnerased);
    host.settle();
    host.expect("03 addr 000100 read 3", "01 21 05");
}

#[test]
fn octal_ddr_register_writes_take_one_whole_clock() {
    let mut host = octal(Host::new(WX));
    host.run("0606");
    host.breaks("0101 write 04 04 04 04", Rule::FrameLength);
    host.timing.mode_3 = true;
    host.breaks("0101 write 04", Rule::DdrAlignment);
    host.timing.mode_3 = false;
    host.expect("0505 dummy 8 read 2", "02 02");
}

#[test]
fn the_second_byte_of_a_volatile_write_reaches_only_the_dummy_count() {
    let cases = [
        ("00 write E7 14", "01", "14 14"),
        ("00 write E7 E7", "01", "1F 1F"),
        ("05 write FE FE", "06", "FF FF"),
        ("06 write FE FE", "07", "FF FF"),
        ("0A write 35 35", "0B", "FF FF"),
    ];
    for (write, next, value) in cases {
        let mut host = octal(Host::new(WX));
        host.run(&format!("0606; 8181 addr 000000{write}"));
        host.expect(&format!("8585 addr 000000{next} dummy 8 read 2"), value);
        host.expect("0505 dummy 8 read 2", "00 00");
    }
}

#[test]
fn the_otp_array_ends_at_its_control_byte_which_locks_it() {
    let mut host = Host::new(WX);
    host.run("06; 42 addr 00003F write 12 7F FF");
    host.expect("4B addr 00003F dummy 8 read 4", "12 7F 7F 7F");
    host.expect("03 addr 00003F read 1", "FF");
    host.run("06");
    host.breaks("42 addr 000041 write 00", Rule::ReservedValue);
    host.run("06");
    host.breaks("42 addr 000040 write 7E 00", Rule::PageWrap);
    host.settle();
    host.run("06; C7; 06");
    host.breaks("42 addr 000000 write 00", Rule::Protected);
    status(&mut host, "02", "92");
    host.expect("4B addr 000000 dummy 8 read 1", "FF");
    host.expect("4B addr 00003F dummy 8 read 2", "12 7E");
}
