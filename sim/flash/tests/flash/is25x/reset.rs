//! Power-up, the three resets and deep power-down.

use xspi_flash::{Config, Level, Rule, Time};

use super::{PS, WX, loaded, octal, send, start, status, wait_until};
use crate::spi_host::Host;

/// `prepare` returns when a wait began. A command is legal `time` after that, and not before.
#[track_caller]
fn ready_after(time: Time, prepare: impl Fn() -> (Host, Time)) {
    for (early, rules) in [(Time::ZERO, &[][..]), (PS, &[Rule::NotReady])] {
        let (mut host, since) = prepare();
        wait_until(&mut host, since + time - early);
        let id = host.spi("9F read 1");
        host.raised(rules);
        assert_eq!(id == [0x9D], rules.is_empty());
    }
}

#[test]
fn power_up_takes_300_us_during_which_only_status_answers() {
    ready_after(Time::us(300), || {
        let mut host = Host::with(WX, Config::default());
        status(&mut host, "01", "00");
        assert!(host.outputs.iter().all(|change| change.1.dqs == Level::Floating));
        (host, Time::ZERO)
    });
}

#[test]
fn power_up_takes_longer_once_after_a_cut_subsector_erase() {
    for (erase, micros) in [("20", 4_500), ("52", 36_000), ("D8", 300)] {
        let cut = || {
            let mut host = Host::new(WX);
            start(&mut host, &format!("{erase} addr 000000"));
            host.power_cycle();
            let since = host.now - Time::us(300);
            (host, since)
        };
        let after_cut = || {
            let (mut host, _) = cut();
            host.wait(host.device.part().power_up_after_cut());
            host.expect("9F read 1", "9D");
            host.set(|drive| drive.pins.vcc = false);
            host.wait(Time::ms(1));
            host.set(|drive| drive.pins.vcc = true);
            let since = host.now;
            (host, since)
        };
        if micros > 300 {
            ready_after(Time::us(micros), cut);
        } else {
            cut().0.expect("9F read 1", "9D");
        }
        ready_after(Time::us(300), after_cut);
    }
}

#[test]
fn a_reset_that_cuts_a_subsector_erase_lengthens_the_next_power_up_too() {
    ready_after(Time::us(4_500), || {
        let mut host = Host::new(WX);
        start(&mut host, "20 addr 000000");
        host.pulse_reset(Time::us(1));
        host.power_cycle();
        let since = host.now - Time::us(300);
        (host, since)
    });
}

#[test]
fn reset_recovery_depends_on_what_it_interrupts() {
    let cases = [
        ("04", Time::ns(40)),
        ("02 addr 000000 write 00", Time::us(30)),
        ("20 addr 000000", Time::us(30)),
        ("20 addr 000000; 75", Time::ms(80)),
        ("52 addr 000000; 75", Time::ms(100)),
        ("D8 addr 000000; 75", Time::us(30)),
        ("E4", Time::us(30)),
        ("01 write 00", Time::us(1300)),
        ("B1 addr 000003 write FE", Time::ms(200)),
        ("2C write FD FF", Time::us(100)),
        ("28 write 0000000000000000", Time::us(200)),
        ("B9", Time::us(30)),
    ];
    for (frames, recovery) in cases {
        let interrupted = || {
            let mut host = Host::new(WX);
            host.run("06");
            for frame in frames.split(';') {
                host.wait(Time::us(150));
                host.expect(frame, "");
            }
            host.wait(Time::us(20));
            host.timing.cs_high = Time::ns(30);
            host
        };
        ready_after(recovery, || {
            let mut host = interrupted();
            host.pulse_reset(Time::ns(50));
            let since = host.now;
            (host, since)
        });
        if frames.starts_with("01") || frames.starts_with("B1") {
            interrupted().breaks("66", Rule::Busy);
            continue;
        }
        ready_after(recovery, || {
            let mut host = interrupted();
            send(&mut host, "66");
            let since = send(&mut host, "99");
            (host, since)
        });
    }
}

#[test]
fn the_flag_status_shows_when_a_software_reset_is_done() {
    let mut host = Host::new(WX);
    start(&mut host, "D8 addr 000000");
    send(&mut host, "66");
    send(&mut host, "99");
    status(&mut host, "01", "00");
    host.wait(Time::us(30));
    status(&mut host, "00", "80");
}

#[test]
fn reset_memory_must_directly_follow_reset_enable() {
    let mut host = Host::new(WX);
    host.run("06; 66; 05 read 1");
    host.breaks("99", Rule::NoEffect);
    status(&mut host, "02", "80");
}

#[test]
fn the_reset_pin_needs_50_ns_and_a_part_deselected_for_10() {
    let mut host = octal(loaded(WX));
    host.pulse_reset(Time::ns(50));
    host.wait(Time::ns(40));
    host.protocol = "1S-1S-1S";
    host.expect("9F read 1", "9D");
    host.pulse_reset(Time::ns(50) - PS);
    host.raised(&[Rule::ResetPulse]);

    for (early, rules) in [(Time::ZERO, &[][..]), (PS, &[Rule::ResetPulse])] {
        let mut host = Host::new(WX);
        host.after(Time::ns(700), |drive| drive.pins.reset_n = Level::Low);
        host.timing.cs_high = Time::ns(10) - early;
        assert_eq!(host.spi("9F read 3")[2], 0xFF, "the outputs float in reset");
        host.set(|drive| drive.pins.reset_n = Level::High);
        host.raised(rules);
    }
}

#[test]
fn the_in_band_reset_works_in_any_mode_at_its_limits() {
    let (phase, hold) = (Time::ns(500), Time::ns(5));
    let mut host = octal(loaded(WX));
    host.run(
        "0606; 8181 addr 00000006 write FE FF; 0B0B addr 00000100 clocks 1 00 dummy 15 read 2",
    );
    host.in_band_reset(phase, phase, hold);
    host.expect("1S-1S-1S 9F read 1", "9D");
    host.run("1S-1S-1S 06");
    host.in_band_reset(phase, phase, Time::ns(995));
    host.wait(phase);
    host.expect("1S-1S-1S 05 read 1", "00");

    let mistakes = [
        (phase - PS, phase, hold, Rule::ResetPulse),
        (phase, phase - PS, hold, Rule::CsHigh),
        (phase, phase, hold - PS, Rule::DataHold),
        (phase, phase, Time::ns(995) + PS, Rule::DataSetup),
    ];
    for (low, high, hold, rule) in mistakes {
        let mut host = Host::new(WX);
        host.run("06");
        host.in_band_reset(low, high, hold);
        host.wait(phase);
        host.raised(&[rule]);
        status(&mut host, "02", "80");
    }
}

#[test]
fn deep_power_down_ignores_all_but_release_and_reset() {
    ready_after(Time::us(30), || {
        let mut host = Host::new(WX);
        host.run("B9");
        host.wait(Time::us(3));
        host.breaks("06", Rule::PowerDown);
        host.breaks("70 read 1", Rule::PowerDown);
        let since = send(&mut host, "AB");
        (host, since)
    });
    for (early, rules) in [(Time::ZERO, &[][..]), (PS, &[Rule::NotReady])] {
        let mut host = Host::new(WX);
        let since = send(&mut host, "B9");
        wait_until(&mut host, since + Time::us(3) - early);
        host.spi("AB");
        host.raised(rules);
    }
}

#[test]
fn a_release_costs_an_awake_part_nothing() {
    let mut host = Host::new(WX);
    host.run("AB; AB addr 000000 dummy 8");
    host.expect("9F read 1", "9D");
}

#[test]
fn a_reset_during_power_up_leaves_the_status_readable() {
    for (early, rules) in [(Time::ZERO, &[][..]), (PS, &[Rule::NotReady])] {
        let mut host = Host::with(WX, Config::default());
        host.pulse_reset(Time::us(10));
        host.wait(Time::ns(40) - early);
        host.spi("70 read 1");
        host.raised(rules);
        status(&mut host, "01", "00");
        host.breaks("9F read 1", Rule::NotReady);
    }
}
