//! Every command of Table 8.1, in both protocols, with an asserted result.

use std::collections::BTreeSet;

use xspi_flash::{Operation, Rule, Time};

use super::{DATA, WX, loaded, octal, status};
use crate::spi_host::Host;

/// Steps are separated by `;`. `= bytes` gives what a frame must read, `&` leaves its operation
/// running, `wait` lets 150 us pass, and `fail` and `flip` inject a fault.
fn play(host: &mut Host, steps: &str) {
    assert!(steps.contains('='), "`{steps}` asserts nothing");
    for step in steps.split(';') {
        if let Some((frame, bytes)) = step.split_once('=') {
            host.expect(frame, &bytes.replace("data", DATA));
        } else if let Some(frame) = step.strip_suffix('&') {
            host.expect(frame, "");
        } else if step.trim() == "wait" {
            host.wait(Time::us(150));
        } else if step == "fail" {
            host.device.fail_next(Operation::Program);
            host.device.fail_next(Operation::Erase);
        } else if step == "flip" {
            host.device.flip(host.now, 0x103, 5).unwrap();
        } else {
            host.run(step);
        }
    }
}

/// Plays each row on a fresh part. Then every opcode that no row used must be unknown.
fn walk(fresh: impl Fn() -> Host, rows: &[&str], frame: impl Fn(u8) -> String) {
    let mut used = BTreeSet::new();
    for steps in rows {
        let mut host = fresh();
        let skip = host.transfers.len();
        play(&mut host, steps);
        assert!(host.transfers.iter().all(|transfer| transfer.accepted), "{steps}");
        used.extend(host.transfers[skip..].iter().filter_map(|transfer| transfer.opcode));
    }
    let mut host = fresh();
    for opcode in (0..0xFF).filter(|opcode| !used.contains(opcode)) {
        host.breaks(&frame(opcode), Rule::UnknownOpcode);
    }
}

#[test]
fn extended_spi_has_these_commands_and_no_other() {
    let rows = [
        "06; 05 read 1 = 02; 66; 99; 05 read 1 = 00",
        "9F read 6 = 9D 5B 19 10 01 00; 9E read 3 = 9D 5B 19",
        "5A addr 000000 dummy 8 read 4 = 53 46 44 50",
        "03 addr 000100 read 8 = data; 13 addr 00000100 read 8 = data",
        "0B addr 000100 dummy 8 read 8 = data; 0C addr 00000100 dummy 8 read 8 = data",
        "1S-1S-8S 8B addr 000100 dummy 8 read 8 = data",
        "1S-1S-8S 7C addr 00000100 dummy 8 read 8 = data",
        "1S-8S-8S CB addr 000100 dummy 16 read 8 = data",
        "1S-8S-8S CC addr 00000100 dummy 16 read 8 = data",
        "1S-1D-8D 9D addr 000100 dummy 8 read 8 = data",
        "1S-8D-8D FD addr 00000100 dummy 16 read 8 = data",
        "06; 05 read 2 = 02 02; 04; 05 read 1 = 00; 70 read 2 = 80 80",
        "06; 01 write FF; 05 read 1 = FC",
        "06; B1 addr 000003 write FD; B5 addr 000003 dummy 8 read 2 = FD FD",
        "06; 81 addr 000003 write FC; 85 addr 000003 dummy 8 read 2 = FC FC",
        "2B read 1 = FF; 06; 68 write FB; 2B read 2 = FB FB",
        "06; 02 addr 000200 write 12; 06; 12 addr 00000201 write 34; 03 addr 000200 read 3 = 1234FF",
        "06; 1S-1S-8S 82 addr 000200 write 12; 03 addr 000200 read 2 = 12 FF",
        "06; 1S-1S-8S 84 addr 00000200 write 12; 03 addr 000200 read 2 = 12 FF",
        "06; 1S-8S-8S C2 addr 000200 write 12; 03 addr 000200 read 2 = 12 FF",
        "06; 1S-8S-8S 8E addr 00000200 write 12; 03 addr 000200 read 2 = 12 FF",
        "06; 20 addr 000FFF; 03 addr 000100 read 1 = FF",
        "06; 21 addr 00000FFF; 03 addr 000100 read 1 = FF",
        "06; 52 addr 007FFF; 03 addr 000100 read 1 = FF",
        "06; 5C addr 00007FFF; 03 addr 000100 read 1 = FF",
        "06; D8 addr 01FFFF; 03 addr 000100 read 1 = FF",
        "06; DC addr 0001FFFF; 03 addr 000100 read 1 = FF",
        "06; C7; 03 addr 000100 read 1 = FF",
        "06; 60; 03 addr 000100 read 1 = FF",
        "06; D8 addr 000000 &; wait; 75; 70 read 1 = C0; 7A &; 70 read 1 = 00",
        "06; 42 addr 00003F write 12; 4B addr 00003E dummy 8 read 3 = FF 12 FF",
        "B7; 70 read 1 = 81; 03 addr 00000100 read 8 = data; E9; 70 read 1 = 80",
        "B9; wait; AB; wait; 05 read 1 = 00",
        "2D read 2 = FF FF; 06; 2C write FD FF; 2D read 4 = FD FF FD FF",
        "06; E5 addr 020000 write 01; E0 addr 0003FFFF read 2 = 01 01; E8 addr 000000 read 1 = 00",
        "06; E1 addr 01000000 write 02; E0 addr 01000000 read 1 = 02",
        "06; E3 addr 00020000; E2 addr 00020000 read 2 = 00 00; 06; E4; E2 addr 00020000 read 1 = FF",
        "A7 read 2 = 01 01; 06; A6; A7 read 1 = 00",
        "06; 28 write 0123456789ABCDEF; 27 read 10 = data 01 23; 06; 2C write FB FF; 06; A6; \
         A7 read 1 = 00; 29 write 0123456789ABCDEF; A7 read 1 = 01",
        "1S-1S-8D CD dummy 18 read 10 = 00 FF 00 FF 00 FF 00 FF 00 FF",
        "fail; 06; 02 addr 000300 write 00; 70 read 1 = 90; 50; 70 read 1 = 80",
        "flip; 06; 81 addr 00000B write FE; 03 addr 000100 read 8 = data; \
         85 addr 00000C dummy 8 read 1 = 08; B6; 85 addr 00000C dummy 8 read 1 = 00",
    ];
    walk(|| loaded(WX), &rows, |opcode| format!("{opcode:02X}"));
}

#[test]
fn octal_ddr_has_these_commands_and_no_other() {
    let mut rows = [
        "0606; 0505 dummy 8 read 2 = 02 02; 6666; 9999; 1S-1S-1S 05 read 1 = 00",
        "9F9F dummy 8 read 6 = 9D 5B 19 10 01 00; 9E9E dummy 8 read 2 = 9D 5B",
        "5A5A addr 00000000 dummy 8 read 4 = 53 46 44 50",
        "0606; 0404; 0505 dummy 8 read 2 = 00 00; 7070 dummy 8 read 4 = 80 80 80 80",
        "0606; 0101 write 9C 00; 0505 dummy 8 read 2 = 9C 9C",
        "0606; B1B1 addr 00000003 write FD FD; B5B5 addr 00000003 dummy 8 read 2 = FD FD",
        "0606; 8181 addr 00000003 write FC FC; 8585 addr 00000003 dummy 8 read 2 = FC FC",
        "0606; 6868 write FB FF; 2B2B dummy 8 read 2 = FB FB",
        "0606; D8D8 addr 00000000 &; wait; 7575; 7070 dummy 8 read 2 = C0 C0; 7A7A &; \
         7070 dummy 8 read 2 = 00 00",
        "0606; 4242 addr 0000003E write 12 34; 4B4B addr 0000003E dummy 16 read 4 = 12 34 FF FF",
        "B7B7; 7070 dummy 8 read 2 = 80 80; E9E9; 0B0B addr 00000100 dummy 16 read 8 = data",
        "B9B9; wait; ABAB; wait; 0505 dummy 8 read 2 = 00 00",
        "0606; 2C2C write FD FF; 2D2D dummy 8 read 4 = FD FF FD FF",
        "0606; E5E5 addr 00020000 write 01 01; E8E8 addr 00020001 dummy 8 read 2 = 01 01",
        "0606; E1E1 addr 01000000 write 02 FF; E0E0 addr 01000000 dummy 8 read 2 = 02 02",
        "0606; E3E3 addr 00020000; E2E2 addr 00020000 dummy 8 read 2 = 00 00; 0606; E4E4; \
         E2E2 addr 00020000 dummy 8 read 2 = FF FF",
        "0606; 2828 write 0123456789ABCDEF; 2727 dummy 8 read 8 = data; 0606; 2C2C write FB FF; \
         0606; A6A6; A7A7 dummy 8 read 2 = 00 00; 2929 write 0123456789ABCDEF; \
         A7A7 dummy 8 read 2 = 01 01",
        "CDCD dummy 18 read 4 = 00 FF 00 FF",
        "fail; 0606; 2020 addr 00001000; 7070 dummy 8 read 2 = A0 A0; 5050; \
         7070 dummy 8 read 2 = 80 80",
        "flip; 0606; 8181 addr 0000000B write FE FE; 0B0B addr 00000100 dummy 16 read 8 = data; \
         8585 addr 0000000C dummy 8 read 2 = 08 08; B6B6; 8585 addr 0000000C dummy 8 read 2 = 00 00",
    ]
    .map(String::from)
    .to_vec();
    for read in ["0B0B", "8B8B", "CBCB", "9D9D", "FDFD", "0C0C", "7C7C", "CCCC"] {
        rows.push(format!("{read} addr 00000100 dummy 16 read 8 = data"));
    }
    let read_back = "FDFD addr 00000106 dummy 16 read 4";
    for program in ["0202", "8282", "C2C2", "1212", "8484", "8E8E"] {
        rows.push(format!("0606; {program} addr 00000108 write 12 34; {read_back} = CD EF 12 34"));
    }
    for erase in ["2020", "2121", "5252", "5C5C", "D8D8", "DCDC"] {
        rows.push(format!("0606; {erase} addr 00000FFF; {read_back} = FF FF FF FF"));
    }
    rows.extend(["C7C7", "6060"].map(|erase| format!("0606; {erase}; {read_back} = FF FF FF FF")));
    let rows: Vec<_> = rows.iter().map(String::as_str).collect();
    walk(|| octal(loaded(WX)), &rows, |opcode| format!("{opcode:02X}{opcode:02X}"));
}

#[test]
fn the_second_opcode_byte_of_octal_ddr_is_not_decoded() {
    octal(loaded(WX)).expect("9F60 dummy 8 read 2", "9D 5B");
}

#[test]
fn configuration_registers_power_up_with_their_defaults() {
    let mut host = Host::new(WX);
    let shared = "FF 1F FF FF FF FF FF FF FF FF 55 FF";
    for (opcode, rest) in [("B5", "FF FF FF FF FF FF FF"), ("85", "00 00 00 00 00 FF FF")] {
        for (address, byte) in shared.split(' ').chain(rest.split(' ')).enumerate() {
            host.expect(&format!("{opcode} addr 1234{address:02X} dummy 8 read 1"), byte);
        }
    }
}

#[test]
fn a_reserved_setting_is_ignored_and_flagged() {
    let settings =
        ["00 F7", "01 20", "01 FF", "02 FF", "03 FB", "05 FD", "06 FC", "07 FB", "0C 00"];
    let both = settings.iter().flat_map(|setting| [("81", *setting), ("B1", *setting)]);
    for (opcode, setting) in both.chain([("81", "06 FD"), ("81", "06 F8")]) {
        let mut host = Host::new(WX);
        let (address, value) = setting.split_once(' ').unwrap();
        let read = if opcode == "81" { "85" } else { "B5" };
        let read = format!("{read} addr 0000{address} dummy 8 read 1");
        let before = host.spi(&read);
        host.run("06");
        host.breaks(&format!("{opcode} addr 0000{address} write {value}"), Rule::ReservedValue);
        status(&mut host, "00", "82");
        assert_eq!(host.spi(&read), before);
    }
    let mut host = Host::new(WX);
    host.run("06; 81 addr 00000B write 7F");
    host.expect("85 addr 00000B dummy 8 read 1", "FF");
}

#[test]
fn nonvolatile_settings_take_effect_at_the_next_reset() {
    let mut host = loaded(WX);
    host.run("06; B1 addr 000001 write 0A; 06; B1 addr 000005 write FE");
    host.expect("0B addr 000100 dummy 8 read 8", DATA);
    host.run("66; 99");
    status(&mut host, "00", "81");
    host.expect("0B addr 00000100 dummy 10 read 8", DATA);
    host.expect("5A addr 000000 dummy 8 read 1", "53");
    host.run("06; B1 addr 00000000 write E7");
    host.power_cycle();
    host.expect("8D-8D-8D 0B0B addr 00000100 dummy 10 read 8", DATA);
}
