//! The bench can fail: each planted mistake must end the run, with a message that names it.

use anyhow::Result;
use xspi_axi::Burst;
use xspi_cosim::driver::Tuning;
use xspi_cosim::host::Frame;
use xspi_cosim::{Bench, Options, regs};
use xspi_flash::{Corner, Frequency, Part, Rule};
use xspi_regress::{Setup, Test};

const PARTS: [&str; 3] = ["MX25L12845G", "IS25WX256", "IS26KS512S"];

/// Runs `mistake` in the part's fastest mode, on a block of random data at address 0.
#[track_caller]
fn fails(part: &str, rule: Rule, words: &str, mistake: fn(&mut Bench) -> Result<()>) {
    let test = Test::new("planted", "", move |run| {
        let mut bench = Bench::new(run, &Options::default())?;
        bench.set_mode(&bench.fastest_mode(), Tuning::PLAIN)?;
        bench.fill(0, 256)?;
        bench.verify(0, 256)?;
        mistake(&mut bench)?;
        bench.finish()
    });
    let outcome = test.execute(Setup::new(Part::named(part).unwrap()).corner(Corner::Max));
    let failure = outcome.failure().unwrap_or_else(|| panic!("{part} passed"));
    assert!(failure.rule == rule && failure.message.contains(words), "{outcome}");
}

#[test]
fn a_dummy_count_other_than_the_flashs() {
    for (part, words) in PARTS.into_iter().zip([
        "dummy clocks, mode clocks included: the request has 12, but the flash took 10",
        "dummy clocks, mode clocks included: the request has 22, but the flash took 20",
        "latency count: the request has 18, but the flash took 16",
    ]) {
        fails(part, Rule::TransferMismatch, words, |bench| {
            let mut frame = bench.flash().read_frame(&bench.host, 0).read(32);
            frame.dummy += 2;
            bench.host.send(&frame).map(drop)
        });
        fails(part, Rule::TransferMismatch, words, |bench| {
            let mut window = bench.host.window().clone();
            (window.read.dummy, window.prefetch) = (window.read.dummy + 2, true);
            bench.host.set_window(&window)?;
            bench.window_read(0, 32).map(drop)
        });
    }
}

#[test]
fn a_dummy_count_too_low_for_the_clock() {
    for part in PARTS {
        fails(part, Rule::DummyTooFew, "MHz", |bench| {
            let fastest = bench.fastest_mode();
            let is_slower = |it: &xspi_cosim::driver::Mode| {
                it.widths[2] == fastest.widths[2] && it.limit < fastest.limit
            };
            let mut mode = bench.modes().into_iter().find(is_slower).unwrap();
            mode.limit = fastest.limit;
            bench.set_mode(&mode, Tuning::PLAIN)?;
            bench.read(0, 32).map(drop)
        });
    }
}

#[test]
fn a_capture_with_no_allowance_for_the_output_delay() {
    for part in PARTS {
        fails(part, Rule::DataMismatch, "check the read capture", |bench| {
            bench.host.write(regs::CHIP0_CAPTURE, 0)?;
            bench.read(0, 32).map(drop)
        });
        fails(part, Rule::DataMismatch, "the flash holds the right byte", |bench| {
            bench.host.write(regs::CHIP0_CAPTURE, 0)?;
            bench.window_read(0, 32).map(drop)
        });
    }
}

#[test]
fn a_missing_write_enable() {
    for part in &PARTS[..2] {
        fails(part, Rule::NoWriteEnable, "06h", |bench| {
            let (flash, host) = bench.driver();
            flash
                .send(host, flash.command(0x02).at(0x1000, flash.address_bytes()).write(&[0, 0]))
                .map(drop)
        });
    }
    // HyperFlash has unlock cycles in its place.
    fails(PARTS[2], Rule::Sequence, "00A0h", |bench| {
        bench.host.send(&Frame::hyper(0x555).write(&[0xA0, 0x00])).map(drop)
    });
}

#[test]
fn a_corrupted_array_byte() {
    for part in PARTS {
        fails(part, Rule::DataMismatch, "the array is corrupt", |bench| {
            let wrong = [!bench.expected(0x21, 1)[0]];
            bench.host.sim_mut().device_mut(0).load(0x21, &wrong)?;
            bench.window_read(0, 64).map(drop)
        });
    }
}

#[test]
fn a_clock_above_the_parts_limit() {
    fails(PARTS[0], Rule::ClockTooFast, "at most 84 MHz", |bench| {
        let frame = bench.flash().read_frame(&bench.host, 0).read(4);
        bench.host.set_clock(Frequency::mhz(85))?;
        bench.host.send(&frame).map(drop)
    });
}

#[test]
fn a_hang_says_what_was_awaited() {
    fails(PARTS[0], Rule::Timeout, "INCR 4 x 4 bytes at 0x0000_0040", |bench| {
        // The command locks the window out, and nothing unlocks it.
        let (flash, host) = bench.driver();
        flash.register(host, 0x05)?;
        bench.burst(Burst::incr(0x40, 4, 4)).map(drop)
    });
}

#[test]
fn a_request_that_is_not_what_the_registers_hold() {
    fails(
        PARTS[0],
        Rule::TransferMismatch,
        "no command or burst asked for this transfer",
        |bench| {
            bench.host.write(regs::CMD_START, 4)?;
            bench.host.cycles(200)
        },
    );
}
