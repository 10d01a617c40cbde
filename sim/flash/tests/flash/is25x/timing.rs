//! AC limits (Tables 9.3 and 9.4) and the dummy tables (6.7 and 6.8), at the limit and past it.

use xspi_flash::{Corner, Level, Rule, Time};

use super::{DATA, LX, PS, WX, loaded, loaded_at, octal};
use crate::spi_host::{Host, Launch, hex};

const ID: &str = "9F read 1";
const OCTAL_READ: &str = "0B0B addr 00AA5500 dummy 16 read 2";

/// Sends `frame` twice with a time at `limit`, which is legal, and again just below it.
#[track_caller]
fn at_limit(part: &str, frame: &str, limit: u64, rule: Rule, set: impl Fn(&mut Host, Time)) {
    for (time, legal) in [(Time::ps(limit), true), (Time::ps(limit - 1), false)] {
        let mut host = if frame == OCTAL_READ { octal(loaded(part)) } else { loaded(part) };
        set(&mut host, time);
        host.spi(frame);
        host.spi(frame);
        let mut rules: Vec<_> = host.violations().iter().map(|violation| violation.rule).collect();
        rules.dedup();
        assert_eq!(rules, if legal { vec![] } else { vec![rule] }, "{part}, `{frame}`, {time}");
    }
}

#[test]
fn chip_select_keeps_its_distances() {
    for (part, setup, after_read) in [(WX, 2250, 12_000), (LX, 3375, 10_000)] {
        at_limit(part, "06", setup, Rule::CsSetup, |host, time| {
            host.timing.cs_setup = Some(time);
            host.timing.high = Some(Time::ns(40) - Time::ps(3375));
        });
        at_limit(part, "06", 2000, Rule::CsHold, |host, time| {
            (host.timing.cs_hold, host.timing.mode_3) = (Some(time), true);
        });
        at_limit(part, ID, after_read, Rule::CsHigh, |host, time| host.timing.cs_high = time);
        at_limit(part, "06", 30_000, Rule::CsHigh, |host, time| host.timing.cs_high = time);
    }
}

#[test]
fn a_clock_that_runs_while_deselected_keeps_clear_of_chip_select() {
    for part in [WX, LX] {
        for (gap, rules) in [(Time::ns(2), &[][..]), (Time::ns(2) - PS, &[Rule::CsSetup])] {
            let mut host = Host::new(part);
            host.set(|drive| drive.pins.sck = Level::High);
            host.wait(gap);
            host.timing.mode_3 = true;
            host.spi("06");
            host.raised(rules);
        }
    }
    for (part, ddr, limit) in
        [(WX, false, 2000), (WX, true, 2000), (LX, false, 3375), (LX, true, 6750)]
    {
        for (gap, rules) in [(limit, &[][..]), (limit - 1, &[Rule::CsHold])] {
            let mut host = if ddr { octal(Host::new(part)) } else { Host::new(part) };
            host.timing.cs_high = Time::ps(gap);
            host.spi(if ddr { "0606" } else { "06" });
            host.set(|drive| drive.pins.sck = Level::High);
            host.raised(rules);
        }
    }
}

#[test]
fn inputs_need_their_setup_and_hold() {
    let limits = [(WX, ID, 1800, 1800), (LX, ID, 1800, 1800)];
    let double = [(WX, OCTAL_READ, 400, 400), (LX, OCTAL_READ, 700, 800)];
    for (part, frame, setup, hold) in limits.into_iter().chain(double) {
        let launch =
            |kind: fn(Time) -> Launch| move |host: &mut Host, time| host.timing.launch = kind(time);
        at_limit(part, frame, setup, Rule::DataSetup, launch(Launch::Setup));
        at_limit(part, frame, hold, Rule::DataHold, launch(Launch::Hold));
    }
}

#[test]
fn the_xip_bit_has_the_setup_time_of_the_address() {
    let reads = [
        ("FF", "0B addr 000100 clocks 1 01 dummy 7", 1800),
        ("FF", "1S-1D-8D 9D addr 000100 clocks 1 01 dummy 7", 400),
        ("FF", "1S-8D-8D FD addr 00000100 clocks 1 01 dummy 15", 400),
        ("E7", "8D-8D-8D FDFD addr 00000100 clocks 1 01 dummy 15", 400),
    ];
    for ((mode, read, setup), clocks) in reads.into_iter().zip([33, 21, 11, 4]) {
        for (setup, rules) in [(setup, &[][..]), (setup - 1, &[Rule::DataSetup])] {
            let mut host = loaded(WX);
            host.run(&format!("06; 81 addr 000006 write FE; 06; 81 addr 000000 write {mode}"));
            // DQ0 dips, and is back this long before the first dummy clock.
            let edge = Time::ns(40) * clocks;
            host.after(edge - Time::ns(5), |drive| drive.value = 0);
            host.after(edge - Time::ps(setup), |drive| drive.value = 1);
            assert_eq!(host.spi(&format!("{read} read 2")), [0x01, 0x23]);
            host.raised(rules);
        }
    }
}

#[test]
fn each_clock_phase_has_a_shortest_length() {
    for (part, frame, limit) in
        [(WX, ID, 2700), (WX, OCTAL_READ, 2250), (LX, ID, 3375), (LX, OCTAL_READ, 3375)]
    {
        at_limit(part, frame, limit, Rule::ClockPulse, |host, time| host.timing.high = Some(time));
        at_limit(part, frame, limit, Rule::ClockPulse, |host, time| {
            host.timing.high = Some(host.timing.period - time);
        });
    }
}

#[test]
fn each_command_has_a_top_frequency() {
    let plain = "03 addr 000100 read 1";
    let limits = [
        (WX, plain, 18_500),
        (LX, "13 addr 00000100 read 1", 18_500),
        (WX, ID, 6000),
        (LX, "06", 7500),
    ];
    for (part, frame, period) in limits {
        at_limit(part, frame, period, Rule::ClockTooFast, |host, time| host.timing.period = time);
    }
    for (part, period) in [(WX, 5000), (LX, 7500)] {
        let mut host = octal(Host::new(part));
        host.timing.period = Time::ps(period);
        host.expect("9F9F dummy 8 read 2", if part == WX { "9D 5B" } else { "9D 5A" });
        host.timing.period = Time::ps(period - 1);
        host.breaks("9F9F dummy 8 read 2", Rule::ClockTooFast);
    }
}

/// A column of a table: at each count of dummy clocks from 1, the megahertz that it reaches.
fn column(part: &str, read: &str, figures: &str) {
    let mut host = loaded(part);
    let figures: Vec<u64> = figures.split(' ').map(|mhz| mhz.parse().unwrap_or(0)).collect();
    let first = if read.ends_with("102") { "45 67" } else { "01 23" };
    for (dummy, &mhz) in (1..).zip(&figures) {
        host.mhz(25);
        host.run(&format!("66; 99; 06; 81 addr 000001 write {dummy:02X}"));
        if read.starts_with("8D") {
            host = octal(host);
        }
        let frame = format!("{read} dummy {dummy} read 2");
        if mhz > 0 {
            host.mhz(mhz);
            host.expect(&frame, first);
        }
        if Some(&mhz) != figures.last() {
            host.mhz(mhz + 1);
            host.breaks(&frame, Rule::DummyTooFew);
        }
        host.pulse_reset(Time::us(1));
        host.wait(Time::us(1));
        host.protocol = "1S-1S-1S";
    }
}

#[test]
fn the_is25wx_reaches_the_frequencies_of_tables_6_7_and_6_8() {
    let ddr = "NA NA 16 33 50 66 83 95 105 114 124 133 143 152 162 171 181 191 200";
    for at in ["000100", "000102"] {
        column(WX, &format!("0B addr {at}"), "70 88 104 120 133 150 166");
        let figures = "16 33 50 66 83 100 116 120 130 140 150 166";
        column(WX, &format!("1S-1S-8S 8B addr {at}"), figures);
        let figures = "NA 16 33 50 66 83 95 114 124 133 143 152 162 171 181 191 200";
        column(WX, &format!("1S-1D-8D 9D addr {at}"), figures);
        let figures = "NA NA 16 33 50 66 75 85 95 105 116 125 133 143 152 166";
        column(WX, &format!("1S-8S-8S CB addr {at}"), figures);
        column(WX, &format!("1S-8D-8D FD addr 00{at}"), ddr);
        column(WX, &format!("8D-8D-8D 0B0B addr 00{at}"), ddr);
    }
}

#[test]
fn the_is25lx_reaches_the_frequencies_of_table_6_7_from_any_address() {
    let io = "NA NA 16 33 50 66 76 86 95 105 114 124 133";
    column(LX, "0C addr 00000102", "100 116 133");
    column(LX, "1S-1S-8S 7C addr 00000102", "16 33 50 66 83 100 116 133");
    column(LX, "1S-1D-8D 9D addr 000102", "NA 16 33 50 66 83 95 105 114 124 133");
    column(LX, "1S-8S-8S CC addr 00000102", io);
    column(LX, "1S-8D-8D FD addr 00000102", io);
    column(LX, "8D-8D-8D 8B8B addr 00000102", io);
}

#[test]
fn the_is25lx_reaches_the_frequencies_of_table_6_8_from_a_multiple_of_four() {
    let ddr = "NA NA 16 33 50 66 83 95 105 114 124 133";
    column(LX, "0B addr 000100", "100 116 133");
    column(LX, "1S-1S-8S 8B addr 000100", "16 33 50 66 83 100 116 133");
    column(LX, "1S-1D-8D 9D addr 000100", "NA 16 33 50 66 83 100 114 124 133");
    column(LX, "1S-8S-8S CB addr 000100", "NA NA 16 33 50 66 83 100 116 133");
    column(LX, "1S-8D-8D FD addr 00000100", ddr);
    column(LX, "8D-8D-8D CCCC addr 00000100", ddr);
}

#[test]
fn the_default_dummy_count_gives_garbage_at_200_mhz_and_says_why() {
    let mut host = octal(loaded(WX));
    host.mhz(200);
    let message = host.breaks("FDFD addr 00000100 dummy 16 read 8", Rule::DummyTooFew);
    let cause = "16 dummy clocks reach 171 MHz; the clock runs at 200 MHz, which needs 19 \
                 (IS25WX256, Table 6.7)";
    assert!(message.contains(cause), "{message}");
    assert_ne!(host.last().read, hex(DATA));
}

/// The times, from the edge that launches the second beat of a DDR read, at which the first beat
/// goes, DQS moves and the second beat comes; and from chip select rising until all floats.
fn output_times(part: &str, corner: Corner, mode: &str) -> [u64; 4] {
    let mut host = loaded_at(part, corner);
    host.run(&format!("06; 81 addr 000000 write {mode}"));
    host.timing.mode_3 = true;
    host.expect("8D-8D-8D 0B0B addr 00000100 dummy 16 read 2", "01 23");
    let edge = host.last().start + Time::ns(40) * 20;
    let after = |from: Time, test: &dyn Fn(&xspi_flash::Outputs) -> bool| {
        let change = host.outputs.iter().find(|(at, outputs)| *at >= from && test(outputs));
        change.map_or(0, |(at, _)| (*at - from).as_ps())
    };
    [
        after(edge, &|out| out.dq.unknown != 0 || out.dq.value != 0x01),
        after(edge, &|out| out.dqs == Level::Low),
        after(edge, &|out| out.dq.unknown == 0 && out.dq.value == 0x23),
        after(host.last().end, &|out| out.dq.floating == 0xFF && out.dqs == Level::Floating),
    ]
}

#[test]
fn outputs_move_with_the_delays_and_skews_of_the_corner() {
    assert_eq!(output_times(WX, Corner::Max, "E7"), [5500, 6000, 6400, 6000]);
    assert_eq!(output_times(WX, Corner::Min, "E7")[..3], [800, 1300, 1700]);
    assert_eq!(output_times(LX, Corner::Max, "E7"), [5200, 6000, 6600, 6000]);
    assert_eq!(output_times(WX, Corner::Max, "C7"), [5000, 0, 6000, 6000]);
    assert_eq!(output_times(LX, Corner::Min, "C7")[..3], [2000, 0, 2000]);
}

#[test]
fn dqs_is_low_within_10_ns_of_the_first_falling_clock_edge() {
    for (corner, delay) in [(Corner::Min, 1300), (Corner::Max, 10_000)] {
        let mut host = Host::at_corner(WX, corner);
        host.run("06");
        let (low, _) = host.outputs.iter().find(|change| change.1.dqs == Level::Low).unwrap();
        assert_eq!(*low, host.last().start + Time::ns(60) + Time::ps(delay));
    }
}
