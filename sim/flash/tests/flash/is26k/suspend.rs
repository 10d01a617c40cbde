//! Suspend and resume of erases and programs.

use xspi_flash::{Rule, Time};

use super::{PART, SECTOR_1, SECTOR_2};
use crate::hyper_host::Host;

scenarios!(
    an_erase_suspends_and_finishes_later,
    an_erase_suspend_forbids_its_sector_and_most_commands,
    a_program_suspends_inside_an_erase_suspend,
    a_program_suspend_forbids_programs_and_overlays,
    only_a_sector_erase_or_array_program_suspends,
    a_suspend_or_resume_may_come_too_late,
    a_resume_waits_until_the_suspend_has_taken_hold,
);

fn suspend_erase(host: &mut Host) {
    host.start_erase(SECTOR_1);
    host.write(0, 0xB0);
    assert_eq!(host.busy_for(Time::us(50)), 0xC0);
}

fn an_erase_suspends_and_finishes_later(host: &mut Host) {
    host.program(SECTOR_1, &[0x1234]);
    host.start_erase(SECTOR_1);
    let end = host.last_end() + Time::ms(930);
    host.wait(Time::ms(100));
    host.write(0, 0xB0);
    let paused = host.last_end() + Time::us(50);
    assert_eq!(host.busy_for(Time::us(50)), 0xC0);
    host.wait(Time::s(5));

    host.start_program(SECTOR_2, &[0x5678]);
    assert_eq!((host.busy_for(Time::us(270)), host.word(SECTOR_2)), (0xC0, 0x5678));
    assert_eq!(host.fetch(0x90), 0x0001);
    host.write(0, 0xF0);
    host.unlocked(0x88);
    host.program(0x10, &[0x9ABC]);
    assert_eq!(host.word(0x10), 0x9ABC);
    host.store(0x90, 0x00);

    host.write(0, 0x30);
    assert_eq!((host.busy_for(end - paused), host.word(SECTOR_1)), (0x80, 0xFFFF));
}

fn an_erase_suspend_forbids_its_sector_and_most_commands(host: &mut Host) {
    suspend_erase(host);
    assert_eq!(host.read(SECTOR_1 - 2, 4)[..2], [0xFFFF; 2]);
    host.raised(&[]);
    host.read(SECTOR_1 - 2, 5);
    host.word(SECTOR_1);
    assert_ne!(host.read(SECTOR_2 - 4, 4), [0xFFFF; 4]);
    host.raised(&[Rule::Suspended; 3]);

    host.start_program(SECTOR_1 + 8, &[0]);
    assert_eq!(host.status(), 0xD0);
    host.write(0x555, 0x71);
    host.start_erase(SECTOR_2);
    assert_eq!(host.status(), 0xE0);
    host.write(0, 0xF0);
    host.unlocked(0xE0);
    host.unlocked(0xB9);
    host.write(0x555, 0x33);
    host.store(0x38, 0x8E0B);
    host.raised(&[Rule::Suspended; 6]);
    assert_eq!((host.status(), host.word(0)), (0xC0, 0xFFFF));
}

fn a_program_suspends_inside_an_erase_suspend(host: &mut Host) {
    suspend_erase(host);
    host.start_program(0x110, &[0x1234]);
    host.write(0, 0x51);
    assert_eq!(host.busy_for(Time::us(50)), 0xC4);
    assert_eq!((host.word(0xFF), host.word(0x200)), (0xFFFF, 0xFFFF));
    host.raised(&[]);
    host.word(0x1FF);
    host.write(0, 0x30);
    host.raised(&[Rule::Suspended; 2]);

    host.write(0, 0x50);
    assert_eq!((host.status(), host.finish(), host.word(0x110)), (0, 0xC0, 0x1234));
    host.write(0, 0x30);
    assert_eq!((host.status(), host.finish()), (0, 0x80));
}

fn a_program_suspend_forbids_programs_and_overlays(host: &mut Host) {
    host.start_program(0, &[0x1234]);
    host.write(0, 0x51);
    assert_eq!(host.finish(), 0x84);
    host.store(0x36, 0x7FFE);
    host.store(0x37, 0xFFFF);
    host.raised(&[]);

    host.start_program(SECTOR_2, &[0]);
    assert_eq!(host.status(), 0x94);
    host.write(0x555, 0x71);
    host.load_buffer(SECTOR_2, &[0]);
    host.write(SECTOR_2, 0x29);
    host.start_erase(SECTOR_2);
    assert_eq!(host.status(), 0xB4);
    host.write(0x555, 0x98);
    host.raised(&[Rule::Suspended; 4]);

    host.writes(&[(0x555, 0x71), (0, 0x50)]);
    assert_eq!((host.finish(), host.word(0), host.word(SECTOR_2)), (0x80, 0x1234, 0xFFFF));
    assert_eq!(host.fetch(0xC4), 0x7FFE);
}

fn only_a_sector_erase_or_array_program_suspends(host: &mut Host) {
    host.unlocked(0x80);
    host.unlocked(0x10);
    host.write(0, 0xB0);
    assert_eq!(host.finish(), 0x80);
    host.start_program(0, &[0]);
    host.write(0, 0xB0);
    assert_eq!(host.finish(), 0x80);
    host.unlocked(0x88);
    host.start_program(0x10, &[0]);
    host.write(0, 0x51);
    assert_eq!(host.finish(), 0x80);
    host.raised(&[Rule::Busy; 3]);
}

fn a_suspend_or_resume_may_come_too_late(host: &mut Host) {
    host.start_program(0, &[0x1234]);
    host.wait(Time::us(250));
    host.writes(&[(0, 0x51), (0, 0x51)]);
    assert_eq!((host.finish(), host.word(0)), (0x80, 0x1234));
    host.writes(&[(0, 0x50), (0, 0x51), (0, 0xB0), (0, 0x30)]);
    assert_eq!(host.status(), 0x80);

    suspend_erase(host);
    host.writes(&[(0, 0xB0), (0, 0x30), (0, 0x30)]);
    assert_eq!((host.status(), host.finish()), (0, 0x80));
}

fn a_resume_waits_until_the_suspend_has_taken_hold(host: &mut Host) {
    host.start_erase(SECTOR_1);
    host.writes(&[(0, 0xB0), (0, 0x30)]);
    host.raised(&[Rule::Busy]);
    assert_eq!(host.finish(), 0xC0);
    host.start_program(0, &[0x1234]);
    host.writes(&[(0, 0x51), (0, 0x50)]);
    host.raised(&[Rule::Busy]);
    assert_eq!(host.finish(), 0xC4);
}

/// Resumes an erase, suspends it again after `run`, and returns how much further it has come.
fn progress_in(host: &mut Host, run: Time) -> Time {
    host.write(0, 0x30);
    let resume = host.transfers.last().unwrap().clone();
    let left = host.device.busy_until().unwrap() - resume.end;
    host.wait_until(resume.start + run);
    host.write(0, 0xB0);
    assert_eq!(host.finish(), 0xC0);
    host.write(0, 0x30);
    left - (host.device.busy_until().unwrap() - host.last_end())
}

#[test]
fn an_erase_needs_100_us_after_a_resume_to_get_on() {
    for (run, progress) in [(Time::us(100), Time::us(150)), (Time::ps(99_999_999), Time::ZERO)] {
        let mut host = Host::new(PART);
        suspend_erase(&mut host);
        assert_eq!(progress_in(&mut host, run), progress);
    }
}

#[test]
fn a_suspend_keeps_60_ns_from_the_resume() {
    for (run, rules) in [(60_000, &[][..]), (59_999, &[Rule::NotReady])] {
        let mut host = Host::new(PART);
        suspend_erase(&mut host);
        (host.timing.period, host.timing.cs_hold) = (Time::ns(6), Time::ns(6));
        (host.timing.cs_setup, host.timing.cs_high) = (Time::ns(3), Time::ns(6));
        progress_in(&mut host, Time::ps(run));
        host.raised(rules);
    }
}
