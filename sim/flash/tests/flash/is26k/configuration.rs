//! The configuration and interrupt registers.

use xspi_flash::{Level, Rule, Time};

use super::SECTOR_1;
use crate::hyper_host::Host;

scenarios!(
    registers_start_at_their_defaults,
    a_loaded_vcr_lasts_until_a_hardware_reset,
    the_nvcr_rules_until_the_vcr_is_loaded,
    the_vcr_freezes_until_a_reset,
    the_nvcr_freezes_for_good,
    reserved_settings_are_reported,
    ready_pulls_int_low,
    disabling_an_interrupt_clears_it,
);

fn registers_start_at_their_defaults(host: &mut Host) {
    // The VCR, NVCR, ICR, ISR and power-on reset timer (Tables 14, 15 and 33).
    let defaults = [0xC7, 0xC6, 0xC4, 0xC5, 0x3C].map(|code| host.fetch(code));
    assert_eq!(defaults, [0x8EBB, 0x8EBB, 0xFFFF, 0xFFFB, 0xFFFF]);
    host.unlocked(0xC7);
    assert_ne!(host.read(0x1234, 3)[1..], [0x8EBB; 2], "only the first word is valid");
    assert_eq!(host.word(0x1234), 0xFFFF);
}

fn a_loaded_vcr_lasts_until_a_hardware_reset(host: &mut Host) {
    host.store(0x38, 0xFE0D);
    host.write(0, 0xF0);
    assert_eq!((host.fetch(0xC7), host.fetch(0xC6)), (0xFE0D, 0x8EBB));
    assert_eq!(host.word_clocks(), [7]);
    host.reset();
    assert_eq!(host.fetch(0xC7), 0x8EBB);
    assert_eq!(host.word_clocks(), [18]);
}

fn the_nvcr_rules_until_the_vcr_is_loaded(host: &mut Host) {
    host.unlocked(0xC8);
    assert_eq!(host.busy_for(Time::ms(930)), 0x80);
    assert_eq!(host.fetch(0xC6), 0xFFFF);
    host.store(0x39, 0x8E7B);
    assert_eq!(host.busy_for(Time::us(270)), 0x80);
    assert_eq!((host.fetch(0xC6), host.fetch(0xC7)), (0x8E7B, 0x8E7B));

    host.store(0x38, 0x8EAB);
    host.store(0x39, 0x8EBB);
    assert!(host.raised(&[Rule::ProgramUnerased]).contains("leaves 8E3Bh"));
    assert_eq!((host.finish(), host.fetch(0xC6), host.fetch(0xC7)), (0x80, 0x8E3B, 0x8EAB));
    host.power_cycle();
    assert_eq!(host.fetch(0xC7), 0x8E3B);
    assert_eq!(host.word_clocks(), [10]);
}

fn assert_frozen(host: &mut Host) {
    host.store(0x38, 0x8E0B);
    assert_eq!(host.fetch(0xC7), 0x86BB);
    host.store(0x39, 0x863B);
    assert_eq!(host.finish(), 0x92);
    host.write(0x555, 0x71);
    host.unlocked(0xC8);
    assert_eq!(host.finish(), 0xA2);
    host.raised(&[Rule::Protected; 3]);
}

fn the_vcr_freezes_until_a_reset(host: &mut Host) {
    host.store(0x38, 0x86BB);
    assert_frozen(host);
    host.reset();
    host.store(0x38, 0x8E0B);
    assert_eq!((host.fetch(0xC7), host.fetch(0xC6)), (0x8E0B, 0x8EBB));
}

fn the_nvcr_freezes_for_good(host: &mut Host) {
    host.store(0x39, 0x86BB);
    assert_eq!((host.finish(), host.fetch(0xC7)), (0x80, 0x8EBB));
    host.reset();
    assert_frozen(host);
    assert_eq!(host.fetch(0xC6), 0x86BB);
}

fn reserved_settings_are_reported(host: &mut Host) {
    for (code, word, cause) in [
        (0x38, 0x8ECB, "latency code"),
        (0x38, 0x8EB8, "burst length"),
        (0x38, 0x0EBB, "bit 15"),
        (0x38, 0x8EB3, "bit 15 or 3"),
        (0x36, 0x7FE8, "reserved bits"),
        (0x39, 0x8EB8, "the NVCR"),
    ] {
        host.store(code, word);
        assert!(host.raised(&[Rule::ReservedValue]).contains(cause), "{cause}");
    }
    host.finish();
    host.store(0x38, 0x8EB9);
    host.store(0x36, 0x7FEC);
    assert_eq!((host.fetch(0xC7), host.fetch(0xC4)), (0x8EB9, 0x7FEC));
}

impl Host {
    pub(super) fn int_n(&mut self) -> Level {
        self.wait(Time::ns(1));
        self.outputs_at(self.now).int_n
    }
}

fn ready_pulls_int_low(host: &mut Host) {
    host.program(0, &[0]);
    assert_eq!((host.int_n(), host.fetch(0xC5)), (Level::Floating, 0xFFFB));

    host.store(0x36, 0x7FEF);
    host.start_program(8, &[0]);
    let end = host.last_end() + Time::us(270);
    host.wait(Time::ms(1));
    assert_eq!(host.outputs_at(end - Time::ps(1)).int_n, Level::Floating);
    assert_eq!(host.outputs_at(end).int_n, Level::Low);
    host.store(0x37, 0x0000);
    assert_eq!((host.int_n(), host.fetch(0xC5)), (Level::Low, 0xFFEB));
    host.store(0x37, 0x0014);
    assert_eq!((host.int_n(), host.fetch(0xC5)), (Level::Floating, 0xFFFF));

    host.start_erase(SECTOR_1);
    host.write(0, 0xB0);
    host.wait(Time::us(50));
    assert_eq!(host.int_n(), Level::Low, "a suspend ends in ready too");
    host.store(0x37, 0xFFFF);
    host.write(0, 0x30);
    host.reset();
    host.wait(Time::s(1));
    assert_eq!((host.int_n(), host.fetch(0xC4)), (Level::Floating, 0xFFFF));
}

fn disabling_an_interrupt_clears_it(host: &mut Host) {
    for (address, icr) in [(0, 0xFFEF), (8, 0x7FFF)] {
        host.store(0x36, 0x7FEF);
        host.program(address, &[0]);
        assert_eq!(host.int_n(), Level::Low);
        host.store(0x36, icr);
        assert_eq!((host.int_n(), host.fetch(0xC5)), (Level::Floating, 0xFFFB));
    }
}
