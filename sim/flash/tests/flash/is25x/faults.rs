//! Power cuts, failing operations and saved state.

use xspi_flash::{Operation, RestoreError, Rule, Time};

use super::{DATA, WX, loaded, start, start_suspendable, status};
use crate::common::ready;
use crate::spi_host::Host;

fn zeros() -> String {
    format!("02 addr 000200 write {}", "00".repeat(256))
}

fn is_torn(bytes: &[u8]) -> bool {
    bytes.iter().any(|&byte| byte != 0x00) && bytes.iter().any(|&byte| byte != 0xFF)
}

#[test]
fn a_power_cut_tears_the_page_as_the_seed_decides() {
    let torn = |seed| {
        let mut host = Host::with(WX, ready().with_seed(seed));
        start(&mut host, &zeros());
        host.wait(Time::us(60));
        host.power_cycle();
        status(&mut host, "00", "80");
        host.cells(0x1FF, 258)
    };
    let page = torn(1);
    assert!(is_torn(&page[1..257]) && page[0] == 0xFF && page[257] == 0xFF);
    assert_eq!(page, torn(1));
    assert_ne!(page, torn(2));
}

#[test]
fn a_reset_tears_both_suspended_operations() {
    let mut host = loaded(WX);
    start_suspendable(&mut host, "D8 addr 020000");
    host.run("75");
    start(&mut host, &zeros());
    host.run("75");
    host.pulse_reset(Time::us(1));
    host.wait(Time::us(30));
    status(&mut host, "00", "80");
    assert!(is_torn(&host.cells(0x3_FF00, 256)) && is_torn(&host.cells(0x200, 256)));
    host.expect("03 addr 000100 read 8", DATA);
}

#[test]
fn a_power_cut_inside_a_frame_drops_its_command() {
    let mut host = Host::new(WX);
    host.run("06");
    host.after(Time::us(2), |drive| drive.pins.vcc = false);
    host.spi(&zeros());
    host.power_cycle();
    host.raised(&[]);
    assert_eq!(host.cells(0x200, 256), [0xFF; 256]);
}

#[test]
fn a_register_write_survives_a_reset_but_not_an_early_power_cut() {
    let mut host = Host::new(WX);
    start(&mut host, "01 write 1C");
    host.power_cycle();
    status(&mut host, "00", "80");
    start(&mut host, "01 write 1C");
    host.pulse_reset(Time::us(1));
    host.wait(Time::ms(2));
    status(&mut host, "1C", "80");
}

#[test]
fn a_failing_operation_sets_its_flag_and_tears_its_target() {
    let cases = [
        (Operation::Program, zeros(), "90", "03 addr 000200 read 64"),
        (Operation::Erase, "20 addr 000000".into(), "A0", "03 addr 000200 read 64"),
        (
            Operation::Program,
            format!("42 000000 {}", "00".repeat(64)),
            "90",
            "4B 000000 dummy 8 read 64",
        ),
    ];
    for (operation, frame, flags, read) in cases {
        let mut host = Host::new(WX);
        host.device.fail_next(operation);
        host.run(&format!("06; {frame}"));
        status(&mut host, "00", flags);
        assert!(is_torn(&host.spi(read)));
        host.run("50; 06; 20 addr 001000; 06; 02 addr 001000 write 00");
        status(&mut host, "00", "80");
    }
}

#[test]
fn saved_state_holds_all_that_is_nonvolatile() {
    let mut host = loaded(WX);
    host.run("06; 42 addr 000000 write 77; 06; B1 addr 000001 write 04; 06; 01 write 04");
    host.run("06; E3 addr 00020000; 06; 68 write FE; 06; E5 addr 000000 write 01");
    host.run("06; 28 write 1122334455667788; 06; 2C write FB FF");
    let id = host.spi("9F read 20");
    let snapshot = host.device.save(host.now);

    let mut host = Host::with(WX, ready().with_seed(9));
    host.device.restore(&snapshot).unwrap();
    host.expect("0B addr 000100 dummy 4 read 8", DATA);
    host.expect("4B addr 000000 dummy 8 read 1", "77");
    status(&mut host, "04", "80");
    host.expect("2B read 1", "FE");
    host.expect("E8 addr 000000 read 1", "00");
    host.expect("A7 read 1", "00");
    host.run("29 write 1122334455667788; 06");
    host.breaks("20 addr 020000", Rule::Protected);
    assert_eq!(host.spi("9F read 20"), id);

    for record in ["settings", "protection", "locks"] {
        let mut damaged = snapshot.clone();
        damaged.records.get_mut(record).unwrap()[0] = 0x33;
        assert_eq!(host.device.restore(&damaged), Err(RestoreError::Damaged(record.into())));
    }
}
