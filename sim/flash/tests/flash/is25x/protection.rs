//! Block protection, W#, sector locks, the password and protection management.

use xspi_flash::{Level, Rule, Time};

use super::{PS, WX, octal, status};
use crate::spi_host::Host;

/// Sends a write that must be refused, checks the registers, and clears them.
#[track_caller]
fn refused(host: &mut Host, frame: &str, rule: Rule, status_byte: &str, flags: &str) {
    host.run("06");
    host.breaks(frame, rule);
    assert!(!host.last().accepted, "{frame}");
    status(host, status_byte, flags);
    host.run("50; 04");
}

#[test]
fn block_protect_bits_cover_the_sectors_of_tables_6_2_and_6_3() {
    let tables: [(&str, u32, [u32; 15]); 4] = [
        (WX, 128, [1, 2, 4, 8, 16, 32, 64, 128, 256, 256, 256, 256, 256, 256, 256]),
        ("IS25WX128", 128, [1, 2, 4, 8, 16, 32, 64, 128, 128, 128, 128, 128, 128, 128, 128]),
        ("IS25WX256-B", 64, [1, 2, 4, 8, 16, 32, 64, 128, 256, 384, 448, 480, 496, 504, 512]),
        ("IS25WX128-B", 64, [1, 2, 4, 8, 16, 32, 64, 128, 192, 224, 240, 248, 252, 254, 256]),
    ];
    for (part, kilobytes, counts) in tables {
        let mut host = Host::new(part);
        let size = host.device.part().size();
        for (level, count) in (1_u8..).zip(counts) {
            let bytes = count * kilobytes * 1024;
            let top = (0x00, size - bytes, (size - bytes).wrapping_sub(1));
            for (side, inside, outside) in [top, (0x20, bytes - 1, bytes)] {
                let value = (level & 8) << 3 | (level & 7) << 2 | side;
                host.run(&format!("06; 01 write {value:02X}; 06"));
                host.breaks(&format!("12 addr {inside:08X} write 00"), Rule::Protected);
                if bytes < size {
                    host.run(&format!("12 addr {outside:08X} write 00"));
                }
            }
        }
    }
}

#[test]
fn block_protection_keeps_the_latch_until_the_flags_are_cleared() {
    let mut host = Host::new(WX);
    host.run("06; 01 write 24");
    refused(&mut host, "20 addr 000000", Rule::Protected, "26", "A2");
    refused(&mut host, "C7", Rule::Protected, "26", "A2");
    host.run("06");
    host.breaks("02 addr 000000 write 00", Rule::Protected);
    host.run("04");
    status(&mut host, "26", "92");
    host.run("50");
    status(&mut host, "24", "80");
    assert_eq!(host.cells(0, 1), [0xFF]);
}

#[test]
fn a_sector_lock_refuses_writes_and_a_chip_erase_skips_it() {
    for lock in ["E5 addr 020000 write 01", "E3 addr 00020000"] {
        let mut host = Host::new("IS25WX256-BHLE");
        host.run(&format!("06; 02 addr 03FFFF write 00; 06; {lock}; 06; 02 addr 040000 write 00"));
        refused(&mut host, "02 addr 020000 write 00", Rule::Protected, "00", "92");
        refused(&mut host, "D8 addr 030000", Rule::Protected, "00", "A2");
        host.run("06");
        host.breaks("C7", Rule::Protected);
        host.settle();
        status(&mut host, "00", "80");
        host.expect("03 addr 03FFFF read 2", "00 FF");
    }
}

#[test]
fn a_locked_down_volatile_lock_holds_until_a_reset() {
    let mut host = Host::new(WX);
    host.run("06; E5 addr 000000 write 01; 06; E5 addr 000000 write 00; 06; 20 addr 000000; 06");
    host.breaks("E5 addr 000000 write 07", Rule::ReservedValue);
    refused(&mut host, "E5 addr 000000 write 00", Rule::Protected, "00", "80");
    host.expect("E8 addr 000000 read 1", "03");
    host.run("06; E3 addr 00020000; 66; 99");
    host.expect("E8 addr 000000 read 1", "00");
    host.expect("E2 addr 00020000 read 1", "00");
}

#[test]
fn the_freeze_bit_guards_the_nonvolatile_locks_until_a_reset() {
    let mut host = Host::new(WX);
    host.run("06; A6; 29 write FFFFFFFFFFFFFFFF");
    refused(&mut host, "E3 addr 00000000", Rule::Protected, "00", "92");
    refused(&mut host, "E4", Rule::Protected, "00", "A2");
    host.run("66; 99; 06; E3 addr 00000000");
}

#[test]
fn password_mode_hides_the_password_and_powers_up_frozen() {
    let mut host = Host::new(WX);
    host.run("06; 28 write 1122334455667788; 06; 2C write FB FF");
    host.power_cycle();
    host.expect("27 read 8", "FF FF FF FF FF FF FF FF");
    refused(&mut host, "28 write 0000000000000000", Rule::Protected, "00", "92");
    refused(&mut host, "2C write FD FF", Rule::Protected, "00", "92");
    host.breaks("29 write 1122334455667789", Rule::Protected);
    host.expect("A7 read 1", "00");
    host.run("29 write 1122334455667788; 06; E3 addr 00000000");
    host.expect("2D read 2", "FB FF");
}

#[test]
fn the_two_protection_modes_exclude_each_other() {
    let mut host = Host::new(WX);
    for value in ["F9 FF", "FC FF", "FD 7F"] {
        refused(&mut host, &format!("2C write {value}"), Rule::ReservedValue, "00", "92");
    }
    host.run("06; 2C write FD FF");
    refused(&mut host, "2C write FB FF", Rule::Protected, "00", "92");
    host.expect("2D read 2", "FD FF");
}

#[test]
fn each_protection_management_bit_locks_for_good() {
    let mut host = Host::new(WX);
    refused(&mut host, "68 write 7E", Rule::ReservedValue, "00", "92");
    host.run("06; 68 write FE; 06; E3 addr 00000000");
    refused(&mut host, "E4", Rule::Protected, "00", "A2");
    host.run("06; 68 write FD");
    refused(&mut host, "E3 addr 00020000", Rule::Protected, "00", "92");
    host.run("06; 68 write EF");
    refused(&mut host, "01 write 04", Rule::Protected, "00", "80");
    host.run("06; 68 write FB");
    host.power_cycle();
    refused(&mut host, "68 write FF", Rule::Protected, "02", "92");
    host.expect("2B read 1", "E8");
}

#[test]
fn w_shares_dq2_in_extended_spi_only() {
    let mut host = Host::new(WX);
    host.set(|drive| drive.low = 0x04);
    host.run("06; 01 write 80");
    refused(&mut host, "01 write 00", Rule::Protected, "80", "80");
    host.set(|drive| (drive.low, drive.pins.wp_n) = (0, Level::Low));
    host.wait(Time::ns(20));
    host.run("06; 01 write 84");
    let mut host = octal(host);
    host.run("0606; 0101 write 00 00");
    host.expect("0505 dummy 8 read 2", "00 00");
}

#[test]
fn the_dedicated_w_pin_works_in_octal_ddr_too() {
    let mut host = octal(Host::new("IS25WX256-WHLE"));
    host.set(|drive| drive.pins.wp_n = Level::Low);
    host.run("0606; 0101 write 80 80; 0606");
    host.breaks("0101 write 00 00", Rule::Protected);
    host.expect("0505 dummy 8 read 2", "80 80");
}

#[test]
fn w_must_settle_20_ns_before_a_guarded_status_write() {
    for (setup, rules) in [(Time::ns(20), &[][..]), (Time::ns(20) - PS, &[Rule::DataSetup])] {
        let mut host = Host::new(WX);
        host.set(|drive| drive.low = 0x04);
        host.run("06; 01 write 80; 06");
        host.set(|drive| drive.low = 0);
        host.wait(setup);
        host.spi("01 write 00");
        host.raised(rules);
    }
}
