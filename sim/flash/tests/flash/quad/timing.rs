//! Each timed rule, exactly at its limit and one picosecond short of it.

use xspi_flash::{Config, Corner, Level, Margin, Rule, Time};

use super::array::{READS, bytes_of};
use super::{FL, LP, MX, W128, W256, WQ, XT, counting, counting_at};
use crate::spi_host::{Host, Launch};

pub const NS: u64 = 1_000;
pub const US: u64 = 1_000_000;

/// `act` must be clean at `limit` picoseconds, and below it break `rule` alone, naming `symbol`.
#[track_caller]
pub fn check(
    make: impl Fn() -> Host,
    rule: Rule,
    symbol: &str,
    limit: u64,
    act: impl Fn(&mut Host, Time),
) {
    let mut host = make();
    act(&mut host, Time::ps(limit));
    host.raised(&[]);
    let margins = crate::margins::worst(&mut host.device, &host.transfers);
    let is_met = |it: &Margin| it.rule == rule && it.slack_ps() == 0;
    // The other callers wait for an operation to end, which is no limit on the pins.
    if symbol.starts_with(['t', 'f']) {
        assert!(margins.iter().any(is_met), "{symbol} is just met, but not in {margins:#?}");
    }
    let mut host = make();
    act(&mut host, Time::ps(limit - 1));
    let message = host.raised(&[rule]);
    assert!(message.contains(symbol), "{message}\ndoes not name {symbol}");
}

/// Sends `first`, and `second` exactly `gap` after chip select has risen.
pub fn pair(host: &mut Host, first: &str, gap: Time, second: &str) {
    host.timing.cs_high = gap;
    host.spi(first);
    host.timing.cs_high = Time::us(1);
    host.spi(second);
}

#[test]
fn chip_select_setup_and_hold() {
    for (part, setup, hold, ns) in [
        (MX, "tSLCH", "tCHSH", 3),
        (LP, "tCS", "tCH", 5),
        (XT, "tSLCH", "tCHSH", 5),
        (WQ, "tSLCH", "tCHSH", 3),
        (W128, "tSLCH", "tCHSH", 3),
        (FL, "tCSS", "tCSH", 3),
    ] {
        check(
            || Host::new(part),
            Rule::CsSetup,
            setup,
            ns * NS,
            |host, time| {
                host.timing.cs_setup = Some(time);
                host.set(|drive| (drive.value, drive.enable) = (0, 1));
                host.wait(Time::ns(10));
                host.spi("06");
            },
        );
        check(
            || Host::new(part),
            Rule::CsHold,
            hold,
            if part == FL { 5 } else { ns } * NS,
            |host, time| {
                host.timing.cs_hold = Some(time);
                host.spi("06");
            },
        );
    }
}

#[test]
fn clock_edges_just_outside_the_frame() {
    for (part, ns) in [(MX, 3), (XT, 5), (WQ, 3)] {
        check(
            || Host::new(part),
            Rule::CsSetup,
            "tCHSL",
            ns * NS,
            |host, time| {
                host.timing.mode_3 = true;
                host.set(|drive| drive.pins.sck = Level::High);
                host.wait(time);
                host.spi("06");
            },
        );
        check(
            || Host::new(part),
            Rule::CsHold,
            "tSHCH",
            ns * NS,
            |host, time| {
                host.timing.cs_high = time;
                host.spi("06");
                host.set(|drive| drive.pins.sck = Level::High);
            },
        );
    }
}

#[test]
fn chip_select_high_time() {
    for (part, first, symbol, ns) in [
        (MX, "05 read 1", "tSHSL", 7),
        (MX, "06", "tSHSL", 30),
        (LP, "05 read 1", "tCEH", 7),
        (LP, "06", "tCEH", 7),
        (XT, "05 read 1", "tSHSL", 20),
        (XT, "06", "tSHSL", 20),
        (WQ, "05 read 1", "tSHSL1", 10),
        (WQ, "06", "tSHSL2", 50),
        (FL, "05 read 1", "tCS_READ", 20),
        (FL, "06", "tCS", 50),
    ] {
        check(
            || Host::new(part),
            Rule::CsHigh,
            symbol,
            ns * NS,
            |host, time| pair(host, first, time, "04"),
        );
    }
}

#[test]
fn data_setup_and_hold() {
    let dtr = "1S-4D-4D ED addr 5A5A5A mode 11 dummy 5 read 1";
    for (part, frame, setup, hold) in [
        (MX, "06", ("tDVCH", 2000), ("tCHDX", 2000)),
        (MX, dtr, ("tDVC", 2000), ("DX", 2000)),
        (LP, "06", ("tDS", 2000), ("tDH", 2000)),
        (XT, "06", ("tDVCH", 2000), ("tCHDX", 3000)),
        (WQ, dtr, ("tDVCH", 1000), ("tCHDX", 2000)),
        (W128, "06", ("tDVCH", 1000), ("tCHDX", 2000)),
        (W256, "06", ("tDVCH", 2000), ("tCHDX", 3000)),
        (FL, "06", ("tSU", 3000), ("tHD", 2000)),
        (FL, "1S-4D-4D ED addr 5A5A5A mode 11 dummy 8 read 1", ("tSU", 3000), ("tHD", 2000)),
    ] {
        check(
            || counting(part),
            Rule::DataSetup,
            setup.0,
            setup.1,
            |host, time| {
                host.timing.launch = Launch::Setup(time);
                host.spi(frame);
            },
        );
        check(
            || counting(part),
            Rule::DataHold,
            hold.0,
            hold.1,
            |host, time| {
                host.timing.launch = Launch::Hold(time);
                host.spi(frame);
            },
        );
    }
}

#[test]
fn the_is25lp_needs_less_setup_and_hold_at_double_rate() {
    // A continuous read, which has no opcode at single rate.
    let make = || {
        let mut host = counting(LP);
        host.play("1S-4D-4D ED addr 000000 mode A0 dummy 5 read 1");
        host
    };
    let (setup, hold): (fn(_) -> _, fn(_) -> _) = (Launch::Setup, Launch::Hold);
    let launches = [(Rule::DataSetup, "tDS_DTR", setup), (Rule::DataHold, "tDH_DTR", hold)];
    for (rule, symbol, launch) in launches {
        check(make, rule, symbol, 1500, |host, time| {
            host.timing.launch = launch(time);
            host.spi("1S-4D-4D - addr 5A5A5A mode A0 dummy 5 read 1");
        });
    }
}

#[test]
fn clock_phases() {
    for (part, frame, period, symbol, limit) in [
        (MX, "06", 40 * NS, "tCH", 7000),
        (MX, "06", 10 * NS, "tCH", 4500),
        (LP, "06", 40 * NS, "tCKH", 3375),
        (LP, "03 addr 000000 read 1", 40 * NS, "tCKH", 9000),
        (LP, "1S-1D-1D 0D addr 000000 dummy 8 read 1", 40 * NS, "tCKH", 6750),
        (XT, "06", 40 * NS, "tCLH", 3375),
        (FL, "06", 40 * NS, "tCH", 3375),
        (FL, "03 addr 000000 read 1", 40 * NS, "tCH", 9000),
        (FL, "1S-4D-4D ED addr 000000 mode 00 dummy 8 read 1", 40 * NS, "tCH", 6750),
        (WQ, "06", 40 * NS, "tCLH", 3375),
        (WQ, "03 addr 000000 read 1", 40 * NS, "tCRLH", 9000),
        (WQ, "1S-1D-1D 0D addr 000000 dummy 6 read 1", 40 * NS, "tCLH", 6750),
    ] {
        for low in [false, true] {
            check(
                || counting(part),
                Rule::ClockPulse,
                symbol,
                limit,
                |host, time| {
                    host.timing.period = Time::ps(period);
                    host.timing.high = Some(if low { Time::ps(period) - time } else { time });
                    host.spi(frame);
                },
            );
        }
    }
}

/// The shortest period that a limit admits: a figure such as 133 MHz is 7.5 ns, rounded down.
pub fn period(mhz: u64) -> u64 {
    match mhz {
        133 => 7_500,
        66 => 15_000,
        33 => 30_000,
        46 => 21_500,
        54 => 18_500,
        60 => 16_500,
        90 => 11_000,
        15 => 66_500,
        35 => 28_500,
        45 => 22_000,
        55 => 18_000,
        95 => 10_500,
        105 => 9_500,
        _ => 1_000_000 / mhz,
    }
}

/// Checks that `read` reaches `mhz` and no more. `top` is its limit at any dummy count.
#[track_caller]
pub fn reach(make: impl Fn() -> Host, read: &str, mhz: u64, top: u64) {
    let rule = if mhz == top { Rule::ClockTooFast } else { Rule::DummyTooFew };
    check(make, rule, &format!("{mhz} MHz"), period(mhz), |host, time| {
        host.timing.period = time;
        let data = host.spi(&format!("{read} read 3"));
        if time == Time::ps(period(mhz)) || rule == Rule::DummyTooFew {
            assert_eq!(data == bytes_of(read), time == Time::ps(period(mhz)), "{read}");
        }
    });
}

#[test]
fn each_read_reaches_its_clock_with_the_default_dummy_count() {
    for &(part, read, mhz) in READS {
        let top = match (part, read.starts_with("03"), read.contains("D ") && read.contains("D-")) {
            (_, true, _) => mhz,
            (MX, _, double) => [120, 84][usize::from(double)],
            (_, _, double) => [133, 66][usize::from(double)],
        };
        reach(|| counting(part), read, mhz, top);
    }
}

#[test]
fn commands_other_than_reads_have_the_top_clock_limit() {
    for (part, symbol, mhz) in
        [(MX, "fSCLK", 120), (LP, "fCT", 133), (XT, "fC", 133), (WQ, "fC", 133), (FL, "fSCK", 133)]
    {
        check(
            || Host::new(part),
            Rule::ClockTooFast,
            symbol,
            period(mhz),
            |host, time| {
                host.timing.period = time;
                host.spi("06");
            },
        );
    }
}

fn configured(part: &str, steps: &str) -> Host {
    let mut host = counting(part);
    host.play(steps);
    host
}

#[test]
fn the_dummy_settings_of_the_mx25l12845g_follow_table_10() {
    let rows = [
        (0x00, [(4, 80), (6, 80), (6, 54)]),
        (0x40, [(8, 120), (4, 54), (6, 54)]),
        (0x80, [(4, 80), (8, 84), (8, 70)]),
        (0xC0, [(8, 120), (10, 120), (10, 84)]),
    ];
    for (setting, [dual, quad, dtr]) in rows {
        let make = || configured(MX, &format!("06; 01 write 40 {setting:02X}"));
        reach(make, "0B addr 000141 dummy 8", 120, 120);
        reach(make, &format!("1S-2S-2S BB addr 000141 dummy {}", dual.0), dual.1, 120);
        reach(make, &format!("1S-4S-4S EB addr 000141 mode 00 dummy {}", quad.0 - 2), quad.1, 120);
        reach(make, &format!("1S-4D-4D ED addr 000141 mode 00 dummy {}", dtr.0 - 1), dtr.1, 84);
    }
}

#[test]
fn the_dummy_setting_of_the_xt25f16f_reaches_133_mhz() {
    let make = || configured(XT, "06; 11 write 41");
    reach(make, "1S-2S-2S BB addr 000141 mode 00 dummy 4", 133, 133);
    reach(make, "1S-4S-4S EB addr 000141 mode 00 dummy 8", 133, 133);
}

#[test]
fn the_dummy_settings_of_the_is25lp_follow_table_6_11() {
    // Each read, the clocks in which its mode bits count, and the megahertz of 1 to 8 clocks.
    let columns = [
        ("0B", 0, [84, 104, 133, 133, 133, 133, 133, 133]),
        ("4S-4S-4S 0B", 0, [33, 50, 60, 70, 84, 104, 115, 133]),
        ("1S-1S-2S 3B", 0, [84, 104, 115, 133, 133, 133, 133, 133]),
        ("1S-2S-2S BB", 2, [60, 84, 104, 115, 133, 133, 133, 133]),
        ("1S-1S-4S 6B", 0, [66, 80, 90, 104, 115, 133, 133, 133]),
        ("1S-4S-4S EB", 1, [33, 50, 60, 70, 84, 104, 115, 133]),
        ("1S-1D-1D 0D", 0, [50, 66, 66, 66, 66, 66, 66, 66]),
        ("4S-4D-4D 0D", 0, [20, 33, 46, 60, 66, 66, 66, 66]),
        ("1S-2D-2D BD", 1, [33, 50, 66, 66, 66, 66, 66, 66]),
        ("1S-4D-4D ED", 1, [20, 33, 46, 60, 66, 66, 66, 66]),
    ];
    for (read, mode, column) in columns {
        for dummy in [1, 2, 3, 4, 5, 6, 7, 8, 15] {
            let qpi = if read.starts_with("4S") { "35" } else { "" };
            let make = || {
                let mut host = configured(LP, &format!("C0 write {:02X}; {qpi}", dummy << 3));
                // With no clock to turn the bus around in, the host must let go early.
                host.timing.launch = Launch::Hold(Time::ns(2));
                host
            };
            let driven = mode.min(dummy);
            let frame = format!("{read} addr 000141 clocks {driven} 08 dummy {}", dummy - driven);
            reach(make, &frame, column[dummy.min(8) - 1], column[7]);
        }
    }
}

#[test]
fn the_wait_after_power_up() {
    for (part, symbol, us) in [
        (MX, "tVSL", 1200),
        (LP, "tVCE", 300),
        (XT, "tVSL", 100),
        (WQ, "tVSL", 20),
        (FL, "tPU", 300),
    ] {
        check(
            || Host::with(part, Config::default()),
            Rule::NotReady,
            symbol,
            us * US,
            |host, time| {
                host.wait(time - host.now);
                let id = host.spi("9F read 1");
                assert_eq!(id == [0xFF], time < Time::us(us));
            },
        );
    }
}

#[test]
fn the_waits_after_a_command() {
    let (erase, page) = ("06; 20 addr 000000 &", "06; 02 addr 000000 write 00 00 &");
    let reset = |before: &str| format!("{before}; 66");
    let suspended = |before: &str, suspend| format!("{before}; {suspend}");
    for (part, before, first, second, symbol, limit) in [
        (MX, String::new(), "B9", "AB", "tDP", 10 * US),
        (LP, String::new(), "B9", "AB", "tDP", 3 * US),
        (XT, String::new(), "B9", "AB", "tDP", 3 * US),
        (MX, "B9; wait 10".into(), "AB", "06", "tRES1", 30 * US),
        (MX, "B9; wait 10".into(), "AB dummy 24 read 1", "06", "tRES2", 30 * US),
        (LP, "B9; wait 10".into(), "AB", "06", "tRES1", 3 * US),
        ("IS25WP080D", "B9; wait 10".into(), "AB", "06", "tRES1", 5 * US),
        (XT, "B9; wait 10".into(), "AB", "06", "tRES1", 20 * US),
        (XT, "B9; wait 10".into(), "AB dummy 24 read 1", "06", "tRES2", 20 * US),
        (MX, reset(""), "99", "06", "tREADY2", 35 * US),
        (MX, reset(page), "99", "06", "tREADY2", 310 * US),
        (MX, reset(erase), "99", "06", "tREADY2", 12_000 * US),
        (MX, reset("06; 52 addr 000000 &"), "99", "06", "tREADY2", 25_000 * US),
        (MX, reset("06; D8 addr 000000 &"), "99", "06", "tREADY2", 25_000 * US),
        (MX, reset("06; C7 &"), "99", "06", "tREADY2", 100_000 * US),
        (MX, reset("06; 01 write 00 &"), "99", "06", "tREADY2", 40_000 * US),
        (LP, reset(erase), "99", "06", "tSRST", 35 * US),
        (XT, reset(""), "99", "06", "tRST_R", 30 * US),
        (XT, reset(page), "99", "06", "tRST_", 30 * US),
        (XT, reset(erase), "99", "06", "tRST_E", 12_000 * US),
        (LP, suspended(erase, "75"), "7A", "75", "tRS", 400 * US),
        (XT, suspended(erase, "75"), "7A", "75", "tRS", 150 * US),
        (FL, String::new(), "B9", "AB", "tDP", 3 * US),
        (FL, "B9; wait 10".into(), "AB", "06", "tRES", 5 * US),
        (FL, "B9; wait 10".into(), "AB dummy 24 read 1", "06", "tRES", 5 * US),
        (FL, reset(""), "99", "06", "tRPH", 100 * US),
        (FL, reset(erase), "99", "05 read 1", "tRPH", 100 * US),
        (WQ, String::new(), "B9", "AB", "tDP", 3 * US),
        (WQ, "B9; wait 10".into(), "AB", "06", "tRES1", 3 * US),
        (WQ, "B9; wait 10".into(), "AB dummy 24 read 1", "06", "tRES2", 1800 * NS),
        (WQ, reset(""), "99", "06", "tRST", 30 * US),
        (WQ, reset(erase), "99", "05 read 1", "tRST", 30 * US),
        (WQ, suspended(erase, "75"), "7A", "75", "tSUS", 20 * US),
        (WQ, suspended(page, "75"), "7A", "75", "tSUS", 20 * US),
    ] {
        let make = || super::play(part, &before);
        check(make, Rule::NotReady, symbol, limit, |host, time| pair(host, first, time, second));
    }
}

#[test]
fn the_mx25l12845g_has_a_least_and_a_typical_time_from_resume_to_suspend() {
    for (write, symbol, us) in
        [("02 addr 000000 write 00 00", "tPRS", 100), ("20 addr 000000", "tERS", 400)]
    {
        let make = || super::play(MX, &format!("06; {write} &; B0"));
        check(make, Rule::EarlySuspend, symbol, us * US, |host, time| pair(host, "30", time, "B0"));
        for (ps, rule) in [(300 * NS, Rule::EarlySuspend), (300 * NS - 1, Rule::NotReady)] {
            let mut host = make();
            pair(&mut host, "30", Time::ps(ps), "B0");
            assert!(host.raised(&[rule]).contains(symbol));
        }
    }
}

#[test]
fn the_suspend_latency_ends_the_busy_state() {
    let (erase, page) = ("20 addr 000000", "02 addr 000000 write 00 00");
    for (part, write, suspend, us) in [
        (MX, page, "B0", 25),
        (MX, erase, "B0", 25),
        (LP, page, "75", 100),
        (LP, erase, "75", 100),
        (XT, page, "75", 20),
        (XT, erase, "75", 30),
        (WQ, page, "75", 20),
        (WQ, erase, "75", 20),
        (FL, page, "75", 40),
        (FL, erase, "75", 40),
    ] {
        let make = || super::play(part, &format!("06; {write} &"));
        // The chip decides on the opcode's eighth clock, 320 ns into the frame.
        check(make, Rule::Busy, "being suspended", us * US - 320 * NS, |host, time| {
            pair(host, suspend, time, "03 addr 010000 read 1");
        });
    }
}

#[test]
fn the_host_must_wait_for_the_flash_to_let_go() {
    // tSHQZ is 8 ns, one more than chip select must stay high.
    check(
        || counting_at(MX, Corner::Max),
        Rule::Contention,
        "DQ0",
        8 * NS,
        |host, time| {
            pair(host, "1S-1S-4S 6B addr 000000 dummy 8 read 1", time, "06");
        },
    );
}
