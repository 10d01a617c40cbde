//! Failing and interrupted operations, and saved state.

use xspi_flash::{Operation, Part, RestoreError, Rule, Time};

use super::{PART, SECTOR_1, SECTOR_2};
use crate::common::ready;
use crate::hyper_host::Host;

impl Host {
    /// Whether the last erase of the sector at `address` completed.
    fn erase_completed(&mut self, address: u32) -> bool {
        self.write(address + 0x555, 0xD0);
        self.finish() & 1 != 0
    }
}

fn is_torn(words: &[u16]) -> bool {
    words.iter().any(|&word| word != 0xFFFF) && words.iter().any(|&word| word != 0)
}

#[test]
fn a_failed_program_holds_its_error() {
    let mut host = Host::new(PART);
    host.device.fail_next(Operation::Program);
    host.start_program(0, &[0; 8]);
    assert_eq!(host.busy_for(Time::us(270)), 0x90);
    host.start_program(8, &[0]);
    assert!(host.raised(&[Rule::Busy; 2]).contains("holds an error"));
    host.write(0, 0xF0);
    assert_eq!(host.status(), 0x80);
    assert!(is_torn(&host.read(0, 8)));
    host.program(8, &[0x1234]);
    assert_eq!(host.word(8), 0x1234);
}

#[test]
fn a_failed_erase_shows_in_the_erase_status() {
    let mut host = Host::new(PART);
    host.device.fail_next(Operation::Erase);
    host.start_erase(SECTOR_1);
    assert_eq!(host.finish(), 0xA0);
    host.write(0x555, 0x71);
    assert_eq!([SECTOR_1, SECTOR_2].map(|sector| host.erase_completed(sector)), [false, true]);
    host.start_erase(SECTOR_1);
    host.finish();
    assert!(host.erase_completed(SECTOR_1));
}

#[test]
fn clearing_an_error_returns_to_the_overlay_or_the_suspend() {
    let mut host = Host::new(PART);
    host.start_erase(SECTOR_1);
    host.write(0, 0xB0);
    host.finish();
    host.unlocked(0x88);
    host.device.fail_next(Operation::Program);
    host.load_buffer(0x20, &[0; 8]);
    host.write(0x20, 0x29);
    assert_eq!(host.finish(), 0xD0);
    host.write(0, 0xF0);
    assert_eq!(host.status(), 0xC0);
    assert!(is_torn(&host.read(0x20, 8)));
    host.write(0, 0xF0);
    assert_eq!(host.read(0x20, 8), [0xFFFF; 8]);
}

#[test]
fn a_reset_or_power_cut_tears_what_runs_and_what_is_suspended() {
    for interrupt in [Host::reset, Host::power_cycle] {
        let mut host = Host::new(PART);
        host.start_erase(SECTOR_1);
        host.write(0, 0xB0);
        host.finish();
        host.start_program(0x100, &[0; 16]);
        host.wait(Time::us(100));
        interrupt(&mut host);
        assert_eq!(host.status(), 0x80);
        for address in [0x100, SECTOR_1, SECTOR_2 - 16] {
            let words = host.read(address, 16);
            assert!(is_torn(&words), "{words:04X?}");
            assert_eq!(host.read(address, 16), words);
        }
        assert_eq!([0x110, SECTOR_1 - 1, SECTOR_2].map(|at| host.word(at)), [0xFFFF; 3]);
        assert!(!host.erase_completed(SECTOR_1));
    }
}

#[test]
fn an_operation_that_has_ended_survives_a_power_cut() {
    let mut host = Host::new(PART);
    host.start_program(0, &[0x1234]);
    host.wait_until(host.last_end() + Time::us(270));
    host.power_cycle();
    assert_eq!(host.word(0), 0x1234);
}

#[test]
fn an_interrupted_register_program_leaves_some_bits() {
    let mut host = Host::new(PART);
    host.unlocked(0x60);
    host.writes(&[(0, 0xA0), (0, 0x000F)]);
    host.reset();
    host.unlocked(0x60);
    let word = host.word(0);
    assert!(word & 0xF == 0xF && word != 0x000F && word != 0xFFFF, "{word:04X}");
}

#[test]
fn the_busy_divisor_shortens_an_erase() {
    let config = ready().with_busy_divisor(1000);
    let mut host = Host::with(Part::named(PART).unwrap(), config);
    host.start_erase(0);
    assert_eq!(host.busy_for(Time::us(930)), 0x80);
}

#[test]
fn a_snapshot_keeps_what_is_non_volatile_and_no_more() {
    let mut host = Host::new(PART);
    host.start_erase(SECTOR_2);
    host.reset();
    host.program(5, &[0x1234]);
    host.store(0x39, 0x8E3B);
    host.finish();
    host.store(0x38, 0x8E0B);
    host.unlocked(0x88);
    host.program(0x20, &[0x5678]);
    let ssr = host.read(0, 0x21);
    host.write(0, 0xF0);
    host.set_ppb(SECTOR_1);
    host.set_password([1, 2, 3, 4]);
    host.program_aspr(0xFEFB);
    let mut snapshot = host.device.save(host.now);

    let config = ready().with_seed(9);
    let mut host = Host::with(Part::named(PART).unwrap(), config);
    host.device.restore(&snapshot).unwrap();
    assert_eq!((host.word(5), host.fetch(0xC7)), (0x1234, 0x8E3B));
    assert_eq!([0, SECTOR_2].map(|sector| host.erase_completed(sector)), [true, false]);
    assert_eq!((host.protection(SECTOR_1), host.ppb_lock()), (0xFFFA, 0xFFFE));
    assert_eq!((host.unlock([1, 2, 3, 4]) & 0xFE, host.ppb_lock()), (0x80, 0xFFFF));
    host.unlocked(0x88);
    assert_eq!(host.read(0, 0x21), ssr);

    snapshot.records.get_mut("registers").unwrap()[4] = 0xF9;
    assert_eq!(host.device.restore(&snapshot), Err(RestoreError::Damaged("registers".into())));
    snapshot.records.get_mut("unfinished-erases").unwrap().pop();
    assert!(matches!(host.device.restore(&snapshot), Err(RestoreError::Damaged(_))));
}
