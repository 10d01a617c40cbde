//! Array reads: strobe, wrap, XIP, the learning pattern and reading while writing.

use xspi_flash::{Corner, Level, Rule, Time};

use super::{DATA, LX, WX, loaded, loaded_at, octal, send, start, status};
use crate::spi_host::{Capture, Host, hex};

/// The levels that DQS took during the last frame.
fn strobe_levels(host: &Host) -> String {
    let since = host.last().start;
    let moved =
        host.outputs.windows(2).filter(|two| two[1].0 > since && two[0].1.dqs != two[1].1.dqs);
    let letter = |level| match level {
        Level::Low => '0',
        Level::High => '1',
        _ => 'z',
    };
    moved.map(|two| letter(two[1].1.dqs)).collect()
}

#[test]
fn octal_ddr_reads_at_the_top_frequency_at_every_corner() {
    for (part, mhz, dummy) in [(WX, 200, 19), (LX, 133, 13)] {
        for corner in [Corner::Min, Corner::Typ, Corner::Max] {
            for (mode, capture) in [("E7", Capture::Strobe), ("C7", Capture::Centred)] {
                let mut host = loaded_at(part, corner);
                host.run(&format!("06; 81 addr 000001 write {dummy:02X}"));
                host.run(&format!("06; 81 addr 000000 write {mode}"));
                host.mhz(mhz);
                host.timing.capture = capture;
                host.expect(&format!("8D-8D-8D FDFD addr 00000100 dummy {dummy} read 8"), DATA);
            }
        }
    }
}

#[test]
fn dqs_is_low_until_the_data_and_then_marks_each_beat() {
    let mut host = loaded(WX);
    host.timing.capture = Capture::Strobe;
    host.timing.mode_3 = true;
    host.expect("1S-1S-8S 8B addr 000100 dummy 8 read 2", "01 23");
    assert_eq!(strobe_levels(&host), "01010z");
    host.expect("1S-8D-8D FD addr 00000100 dummy 16 read 4", "01 23 45 67");
    assert_eq!(strobe_levels(&host), "01010z");
    host.run("06");
    assert_eq!(strobe_levels(&host), "0z");
}

#[test]
fn dqs_floats_when_disabled_but_for_the_learning_pattern() {
    let mut host = loaded(WX);
    host.timing.mode_3 = true;
    host.run("06; 81 addr 000000 write DF");
    host.expect("1S-8D-8D FD addr 00000100 dummy 16 read 2", "01 23");
    assert_eq!(strobe_levels(&host), "");
    host.expect("1S-1S-8D CD dummy 18 read 2", "00 FF");
    assert_eq!(strobe_levels(&host), "010z");
}

#[test]
fn the_learning_pattern_follows_its_settings() {
    let mut host = Host::new(WX);
    host.run(
        "06; 81 addr 00000A write 35; 06; 81 addr 00000B write BF; 06; 81 addr 000001 write 14",
    );
    host.expect("1S-1S-8D CD dummy 22 read 10", "08 08 F7 F7 08 F7 08 F7 08 08");
}

#[test]
fn the_dummy_setting_applies_to_fast_reads_alone() {
    let mut host = loaded(WX);
    host.run("06; 81 addr 000001 write 1E");
    host.expect("0B addr 000100 dummy 30 read 8", DATA);
    host.expect("03 addr 000100 read 8", DATA);
    host.expect("5A addr 000000 dummy 8 read 1", "53");
    host.expect("85 addr 000001 dummy 8 read 1", "1E");
    host.run("06; 42 addr 000000 write 5A");
    host.expect("4B addr 000000 dummy 8 read 1", "5A");
    host.run("06; 81 addr 000001 write 00");
    host.expect("0B addr 000100 dummy 8 read 8", DATA);
    host.expect("1S-8S-8S CB addr 000100 dummy 16 read 8", DATA);
}

#[test]
fn a_read_wraps_where_the_setting_says() {
    let mut host = Host::new(WX);
    host.device.load(0, &(0..=255).collect::<Vec<u8>>()).unwrap();
    for (setting, bytes) in [("FC", "7F 70"), ("FD", "7F 60"), ("FE", "7F 40"), ("FF", "7F 80")] {
        host.run(&format!("06; 81 addr 000007 write {setting}"));
        host.expect("0B addr 00007F dummy 8 read 2", bytes);
        host.expect("5A addr 0000FF dummy 8 read 2", "FF 53");
    }
}

#[test]
fn a_read_runs_through_the_whole_die_and_starts_again() {
    for (part, after_16_mib) in [(WX, "FF 22"), ("IS25WX128", "FF 11")] {
        let mut host = Host::new(part);
        host.device.load(0x100_0000 % host.device.part().size(), &[0x22]).unwrap();
        host.device.load(0, &[0x11]).unwrap();
        host.expect("03 addr FFFFFF read 2", after_16_mib);
        host.expect("13 addr 01FFFFFF read 2", "FF 11");
    }
}

#[test]
fn a_ddr_read_from_an_odd_address_gives_garbage() {
    let mut host = loaded(WX);
    host.expect("1S-8S-8S CB addr 000101 dummy 16 read 1", "23");
    host.breaks("1S-1D-8D 9D addr 000101 dummy 8 read 2", Rule::DdrAlignment);
    let mut host = octal(host);
    host.breaks("0B0B addr 00000101 dummy 16 read 6", Rule::DdrAlignment);
    assert!(!hex(DATA).windows(6).any(|bytes| bytes == host.last().read));
}

const ENABLE_XIP: &str = "06; 81 addr 000006 write FE";

#[test]
fn xip_starts_and_ends_with_the_confirmation_bit() {
    let mut host = loaded(WX);
    host.expect("0B addr 000100 clocks 1 00 dummy 7 read 1", "01");
    host.run(ENABLE_XIP);
    host.expect("0B addr 000100 clocks 1 01 dummy 7 read 1", "01");
    host.expect("85 addr 000006 dummy 8 read 1", "FE");
    host.expect("1S-8S-8S CB addr 000100 clocks 1 FE dummy 15 read 1", "01");
    host.expect("1S-8S-8S - addr 000101 clocks 1 FE dummy 15 read 1", "23");
    assert_eq!((host.last().opcode, host.last().address), (None, Some(0x101)));
    host.expect("1S-8S-8S - addr 000102 clocks 1 01 dummy 15 read 1", "45");
    host.expect("85 addr 000006 dummy 8 read 1", "FF");
}

#[test]
fn a_part_boots_into_xip() {
    let modes = [("F8", "1S-1S-1S", 7), ("FD", "1S-1S-8S", 7), ("FE", "1S-8S-8S", 15)];
    for (setting, protocol, dummy) in modes {
        let mut host = loaded(WX);
        host.run(&format!("06; B1 addr 000006 write {setting}"));
        host.power_cycle();
        host.expect(&format!("{protocol} - addr 000100 clocks 1 00 dummy {dummy} read 8"), DATA);
        host.expect(&format!("{protocol} - addr 000100 clocks 1 01 dummy {dummy} read 8"), DATA);
        host.run("06; B1 addr 000000 write E7; 66; 99");
        host.expect("8D-8D-8D - addr 00000100 clocks 1 01 dummy 15 read 8", DATA);
        host.expect("8D-8D-8D 0505 dummy 8 read 2", "00 00");
    }
}

/// Section 8.18: five frames with DQ0 high. The host drives `lines` to `levels`.
fn rescue(host: &mut Host, (lines, levels): (u8, u8)) {
    for clocks in [3, 4, 5, 25, 33] {
        host.set(move |drive| {
            (drive.value, drive.enable, drive.pins.cs_n) = (levels, lines, Level::Low)
        });
        for level in [Level::High, Level::Low].repeat(clocks) {
            host.wait(Time::ns(20));
            host.set(move |drive| drive.pins.sck = level);
        }
        host.wait(Time::ns(20));
        host.set(|drive| (drive.enable, drive.pins.cs_n) = (0, Level::High));
        host.wait(Time::ns(100));
    }
    host.raised(&[]);
}

#[test]
fn the_rescue_sequence_ends_xip_and_is_legal_without_it() {
    let entries = [
        "05 read 1",
        "0B addr 000100 clocks 1 00 dummy 7 read 1",
        "0C addr 00000100 clocks 1 00 dummy 7 read 1",
        "1S-8S-8S CB addr 000100 clocks 1 00 dummy 15 read 1",
        "1S-8S-8S CC addr 00000100 clocks 1 00 dummy 15 read 1",
        "1S-8D-8D FD addr 00000100 clocks 1 00 dummy 15 read 2",
        "1S-1D-8D 9D addr 000100 clocks 1 00 dummy 7 read 2",
    ];
    let drives = [(0x01, 0x01), (0xFF, 0x01), (0xFF, 0x0D), (0xFF, 0xFF)];
    for (entry, lines) in entries.iter().flat_map(|entry| drives.map(|lines| (entry, lines))) {
        let mut host = loaded(WX);
        host.run(ENABLE_XIP);
        host.run(entry);
        rescue(&mut host, lines);
        status(&mut host, "00", "80");
    }
    for lines in drives {
        let mut host = octal(loaded(WX));
        rescue(&mut host, lines);
        host.run(
            "0606; 8181 addr 00000006 write FE FF; 0B0B addr 00000100 clocks 1 00 dummy 15 read 2",
        );
        rescue(&mut host, lines);
        host.expect("8585 addr 00000006 dummy 8 read 2", "FF FF");
        host.breaks("0101 write 01 01", Rule::NoWriteEnable);
    }
}

#[test]
fn a_frame_that_leaves_xip_is_no_read_of_an_odd_address() {
    let mut host = octal(loaded(LX));
    host.run("0606; 8181 addr 00000001 write 0C 0C; 0606; 8181 addr 00000006 write FE FE");
    host.mhz(133);
    host.expect("0B0B addr 00000100 clocks 1 00 dummy 11 read 8", DATA);
    host.breaks("- addr 01010101 clocks 1 00 dummy 11 read 2", Rule::DdrAlignment);
    host.run("clocks 3 FF");
    host.expect("8585 addr 00000006 dummy 8 read 2", "FF FF");
}

#[test]
fn only_the_banked_part_reads_while_it_writes() {
    let mut host = loaded(WX);
    start(&mut host, "DC addr 01000000");
    host.breaks("0B addr 000100 dummy 8 read 8", Rule::Busy);

    let mut host = loaded("IS25WX256-LHLE");
    host.expect("85 addr 000011 dummy 8 read 1", "F8");
    start(&mut host, "DC addr 01000000");
    host.expect("85 addr 000011 dummy 8 read 1", "FE");
    host.expect("0B addr 000100 dummy 8 read 8", DATA);
    host.expect("0C addr 00FFFFFF dummy 8 read 1", "FF");
    host.expect("0C addr 01800000 dummy 8 read 1", "FF");
    host.breaks("0C addr 00FFFFFF dummy 8 read 2", Rule::Busy);
    host.breaks("0C addr 017FFFFF dummy 8 read 1", Rule::Busy);
    host.settle();
    for whole_chip in ["01 write 00", "C7"] {
        send(&mut host, "06");
        send(&mut host, whole_chip);
        host.breaks("0C addr 01800000 dummy 8 read 1", Rule::Busy);
        host.settle();
    }
}
