//! What only the XT25F16F does.

use xspi_flash::{Part, Time};

use super::{XT, assert_protected, counting, is_open, play};

#[test]
fn the_block_protect_bits_follow_tables_1_and_2() {
    // The protected kilobytes by BP2 to BP0, with BP4 clear and set.
    let sizes = [[0, 64, 128, 256, 512, 1024, 2048, 2048], [0, 4, 8, 16, 32, 32, 2048, 2048]];
    for setting in 0..32 {
        let length: u32 = sizes[setting >> 4][setting & 7] << 10;
        let (top, end) = (0x20_0000 - length, 0x20_0000);
        let (area, rest) =
            if setting & 8 == 0 { ((top, end), (0, top)) } else { ((0, length), (length, end)) };
        let mut host = play(XT, &format!("06; 01 write {:02X} 00", setting << 2));
        assert_protected(&mut host, area.0, area.1);
        host.play("06; 31 write 40");
        assert_protected(&mut host, rest.0, rest.1);
    }
}

#[test]
fn an_erase_is_refused_if_any_of_it_is_protected() {
    play(
        XT,
        "06; 01 write 44; 06; D8 addr 1F0000 ! protected; 05 read 1 -> 46; C7 ! protected
        20 addr 1FE000; 06; 01 write 1C 40; 06; C7",
    );
}

#[test]
fn a_volatile_write_is_immediate_and_lasts_until_a_reset() {
    let mut host = play(XT, "50; 01 write 1C 3A &; 05 read 1 -> 1C; 35 read 1 -> 02");
    assert!(!is_open(&mut host, 0));
    host.play("66; 99; wait 30; 05 read 1 -> 00; 35 read 1 -> 00
        50; 05 read 1 -> 00; 01 write 1C ! no-write-enable
        50; 20 addr 000000 ! no-write-enable
        06; 11 write 61; 50; 11 write 00; power-cycle; 15 read 1 -> 61; 06; 11 write 42 ! reserved-value");
}

#[test]
fn one_byte_leaves_the_second_status_register_alone() {
    play(
        XT,
        "06; 01 write 00 42; 06; 01 write 04; 35 read 1 -> 42; 06; 31 write 00 00 ! frame-length",
    );
}

#[test]
fn the_status_registers_lock_by_pin_until_power_down_or_for_good() {
    play(
        XT,
        "06; 01 write 80; wp 0; 06; 11 write 00 ! protected; 50; 01 write 00 ! protected
        wp 1; 01 write 00 01; 06; 01 write 04 ! protected
        66; 99; wait 30; 06; 31 write 00 ! protected; power-cycle; 35 read 1 -> 00
        06; 01 write 80 01; power-cycle; 06; 01 write 00 00 ! protected; 35 read 1 -> 01",
    );
}

#[test]
fn security_registers_are_separate_and_lock_for_good() {
    play(XT, "06; 42 addr 0010FF write 12 34; 06; 42 addr 0023FF write 56 78 ! page-wrap
        48 addr FFDCFF dummy 8 read 2 -> 12 34; 48 addr 0023FF dummy 8 read 2 -> 56 78
        06; 31 write 10; 06; 31 write 00; power-cycle; 35 read 1 -> 10
        06; 44 addr 002000 ! protected; 42 addr 002001 write 00 ! protected
        44 addr 0013FF; 48 addr 0010FF dummy 8 read 1 -> FF; 48 addr 002000 dummy 8 read 1 -> 78
        06; 42 addr 000000 write 00 ! reserved-value; 5A addr 000100 dummy 8 read 1 ! reserved-value");
}

#[test]
fn the_wrap_bits_apply_only_to_the_quad_io_read() {
    let mut host = counting(XT);
    for (bits, next) in [("00", "78"), ("20", "70"), ("40", "60"), ("70", "80"), ("60", "40")] {
        host.play(&format!(
            "1S-4S-4S 77 dummy 6 write {bits}; 03 addr 00017F read 2 -> 7F 80
             1S-4S-4S EB addr 00017F mode 00 dummy 4 read 2 -> 7F {next}"
        ));
    }
    host.play("66; 99; wait 30; 1S-4S-4S EB addr 00017F mode 00 dummy 4 read 2 -> 7F 80");
}

#[test]
fn a_suspended_erase_allows_programs_but_no_second_suspend() {
    play(XT, "06; 20 addr 000000 &; 75 &; 35 read 1 -> 80; settle; 75
        06; 44 addr 001000 ! suspended; 42 addr 001000 write 00
        06; 02 addr 000100 write 00 ! suspended; 02 addr 001000 write 12 &; 75 ! suspended; 7A ! busy
        settle; cells 001000 -> 12; 7A; 35 read 1 -> 00
        06; 02 addr 002000 write 34 &; 75; 35 read 1 -> 04; 06; 02 addr 003000 write 00 ! suspended
        03 addr 002FFF read 1 ! suspended; 66; 99; wait 30; 35 read 1 -> 00");
}

#[test]
fn the_in_band_reset_works_in_any_state_and_only_at_full_length() {
    let (long, short) = (Time::ns(500), Time::ns(5));
    for state in ["06", "B9", "06; C7 &", "1S-4S-4S EB addr 000000 mode A5 dummy 4 read 1"] {
        let mut host = counting(XT);
        host.play(state);
        host.in_band_reset(long, long, short);
        host.play("wait 12000; 05 read 1 -> 00");
    }
    let mut host = play(XT, "06");
    host.in_band_reset(Time::ns(100), long, short);
    host.play("05 read 1 -> 02 ! reset-pulse");
}

#[test]
fn the_unique_id_starts_at_its_first_byte_whatever_was_read_before() {
    let mut host = counting(XT);
    let id = host.spi("4B dummy 32 read 16");
    host.play("03 addr 000145 read 1 -> 45");
    assert_eq!(host.spi("4B dummy 32 read 16"), id);
}

#[test]
fn ordering_codes_are_checked() {
    for code in ["XT25F16F-S", "XT25F16FSSIGT-S", "xt25f16fdtigt"] {
        assert_eq!(Part::named(code).unwrap().id(), [0x0B, 0x40, 0x15]);
    }
    assert!(Part::named("XT25F16FX").unwrap_err().to_string().contains("SOIGU-S"));
}
