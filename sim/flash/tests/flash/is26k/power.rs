//! Power-up, hardware reset and deep power-down.

use xspi_flash::{Config, Corner, Level, Part, Rule, Time};

use super::PART;
use crate::hyper_host::{Host, command};

scenarios!(
    a_reset_restores_the_volatile_state,
    each_wake_up_ends_deep_power_down,
    status_polled_in_deep_power_down_gets_no_answer,
    the_por_timer_is_programmed_once,
);

const TICK: Time = Time::ps(1);

fn powering_up() -> Host {
    Host::with(Part::named(PART).unwrap(), Config::default())
}

/// Asserts that a read at the time `prepare` returns is answered, and one just before it is not.
#[track_caller]
fn ready_at(prepare: impl Fn() -> (Host, Time), rule: Rule, symbol: &str) {
    let (mut host, ready) = prepare();
    host.wait_until(ready);
    assert_eq!(host.read(0, 1), [0xFFFF]);

    let (mut host, ready) = prepare();
    host.wait_until(ready - TICK);
    assert_eq!(host.read(0, 1), []);
    let text = host.raised(&[rule]);
    assert!(text.contains(symbol), "{text}");
}

#[test]
fn the_first_access_waits_for_tvcs() {
    ready_at(|| (powering_up(), Time::us(300)), Rule::NotReady, "tVCS");
}

#[test]
fn chip_select_may_be_low_during_power_up_if_it_rises_in_time() {
    for (rises, rules) in [(Time::us(300), &[][..]), (Time::us(300) + TICK, &[Rule::NotReady])] {
        let mut host = powering_up();
        host.set(|pins| pins.cs_n = Level::Low);
        host.wait_until(rises);
        host.set(|pins| pins.cs_n = Level::High);
        host.raised(rules);
    }
}

#[test]
fn an_access_waits_for_trph_and_trh() {
    for (pulse, ready, symbol) in [(200, 30_000, "tRPH"), (40_000, 40_150, "tRH ")] {
        let prepare = || {
            let mut host = Host::new(PART);
            let fell = host.now;
            host.pulse_reset(Time::ns(pulse));
            (host, fell + Time::ns(ready))
        };
        ready_at(prepare, Rule::NotReady, symbol);
    }
}

#[test]
fn a_reset_that_outlasts_power_up_counts_from_its_end() {
    for (rises, ready, symbol, isr) in [(100, 300, "tVCS", 0xFFFB), (310, 330, "tRPH", 0xFFFF)] {
        let prepare = || {
            let mut host = powering_up();
            host.pulse_reset(Time::us(rises));
            (host, Time::us(ready))
        };
        ready_at(prepare, Rule::NotReady, symbol);
        let (mut host, ready) = prepare();
        host.wait_until(ready);
        assert_eq!(host.fetch(0xC5), isr);
    }
}

#[test]
fn reset_and_power_off_have_a_least_length() {
    let mut host = Host::new(PART);
    host.pulse_reset(Time::ns(200));
    host.cut_power(Time::us(10));
    host.raised(&[]);
    host.pulse_reset(Time::ns(200) - TICK);
    assert!(host.raised(&[Rule::ResetPulse]).contains("tRP"));

    let mut host = Host::new(PART);
    host.cut_power(Time::us(10) - TICK);
    assert!(host.raised(&[Rule::ResetPulse]).contains("tPD"));
}

#[test]
fn a_reset_lets_go_of_the_bus_at_once() {
    let mut host = Host::new(PART);
    host.set(|pins| pins.cs_n = Level::Low);
    host.wait(Time::ns(50));
    assert_eq!(host.outputs_at(host.now).dqs, Level::Low);
    host.set(|pins| pins.reset_n = Level::Low);
    host.wait(TICK);
    assert_eq!(host.outputs_at(host.now).dqs, Level::Floating);
    host.set(|pins| pins.cs_n = Level::High);
    host.wait(Time::ms(1));
    assert_eq!(host.read(0, 1), []);
    assert!(host.raised(&[Rule::NotReady]).contains("RESET# is low"));
}

fn a_reset_restores_the_volatile_state(host: &mut Host) {
    host.store(0x36, 0x7FEF);
    host.unlocked(0x25);
    host.write(0, 0x100);
    host.raised(&[Rule::BufferAbort]);
    host.reset();
    assert_eq!((host.status(), host.fetch(0xC4), host.fetch(0xC5)), (0x80, 0xFFFF, 0xFFFF));
    host.write(0x555, 0x98);
    host.power_cycle();
    assert_eq!((host.word(0x10), host.fetch(0xC5)), (0xFFFF, 0xFFFB));
}

fn fall_asleep(host: &mut Host) {
    host.unlocked(0xB9);
    host.wait_until(host.last_end() + Time::us(10));
}

/// The ways out of deep power-down. Each returns when the wake-up began.
const WAKE_UPS: [fn(&mut Host) -> Time; 4] = [
    |host| {
        host.write(0, 0xF0);
        host.last_end()
    },
    |host| {
        host.send(&[]);
        host.last_end()
    },
    |host| {
        host.unlocked(0xB9);
        host.last_end()
    },
    |host| {
        host.pulse_reset(Time::ns(200));
        host.now - Time::ns(200)
    },
];

fn each_wake_up_ends_deep_power_down(host: &mut Host) {
    for wake in WAKE_UPS {
        host.store(0x38, 0x8E0B);
        host.store(0x37, 0xFFFF);
        assert_eq!(host.fetch(0xC5), 0xFFFF);
        fall_asleep(host);
        wake(host);
        host.wait(Time::us(300));
        assert_eq!((host.fetch(0xC7), host.fetch(0xC5)), (0x8EBB, 0xFFFB));
    }
}

#[test]
fn an_access_waits_for_tdpdout() {
    for wake in WAKE_UPS {
        let prepare = || {
            let mut host = Host::new(PART);
            fall_asleep(&mut host);
            let woken = wake(&mut host);
            (host, woken + Time::us(300))
        };
        ready_at(prepare, Rule::NotReady, "tDPDOUT");
    }
}

#[test]
fn a_reset_within_tdpdin_aborts_the_entry() {
    let prepare = || {
        let mut host = Host::new(PART);
        host.unlocked(0xB9);
        let fell = host.last_end() + Time::us(10) - TICK;
        host.wait_until(fell);
        host.pulse_reset(Time::ns(200));
        (host, fell + Time::us(30))
    };
    ready_at(prepare, Rule::NotReady, "tRPH");
}

#[test]
fn nothing_wakes_the_part_within_tdpdin() {
    let mut host = Host::new(PART);
    host.unlocked(0xB9);
    host.wait_until(host.last_end() + Time::us(10) - TICK);
    host.send(&[]);
    assert!(host.raised(&[Rule::PowerDown]).contains("tDPDIN"));
    host.wait(Time::ms(1));
    assert_eq!(host.read(0, 1), []);
    host.raised(&[Rule::PowerDown]);
}

fn status_polled_in_deep_power_down_gets_no_answer(host: &mut Host) {
    assert_eq!(host.status(), 0x80);
    fall_asleep(host);
    host.write(0x555, 0x70);
    assert_eq!(host.receive(command(true, true, 0), 1), []);
    host.raised(&[Rule::PowerDown; 2]);
    host.wait(Time::us(300));
    assert_eq!(host.word(0), 0xFFFF, "the first transfer woke it");
}

fn the_por_timer_is_programmed_once(host: &mut Host) {
    host.store(0x34, 0x0003);
    assert_eq!((host.busy_for(Time::us(270)), host.fetch(0x3C)), (0x80, 0x0003));
    host.store(0x34, 0x0001);
    host.raised(&[Rule::Protected]);
    assert_eq!((host.finish(), host.fetch(0x3C)), (0x92, 0x0003));
}

#[test]
fn rsto_is_low_for_tvcs_and_the_por_timer() {
    for (corner, timer, length) in
        [(Corner::Typ, 0xFFFF, 300), (Corner::Min, 3, 400), (Corner::Max, 0, 342)]
    {
        let prepare = || {
            let mut host = Host::at_corner(PART, corner);
            host.store(0x34, timer);
            host.finish();
            host.cut_power(Time::us(10));
            let ready = host.now + Time::us(length);
            (host, ready)
        };
        ready_at(prepare, Rule::NotReady, "tVCS");
        let (mut host, ready) = prepare();
        let on = host.now;
        host.wait(Time::ms(1));
        let levels = [on - TICK, on, ready - TICK, ready].map(|time| host.outputs_at(time).rsto_n);
        assert_eq!(levels, [Level::Floating, Level::Low, Level::Low, Level::Floating]);
    }
}
