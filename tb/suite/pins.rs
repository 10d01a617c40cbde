//! The flash clock, chip selects and control pins.

use anyhow::{Result, ensure};
use rand::Rng as _;
use xspi_flash::{Rule, Time, Transfer};
use xspi_regress::Test;

use super::needs::{self, Needing};
use super::{PREFETCH, equal, go_fast, is_hyper, on_board, random_board, test};
use crate::driver::Tuning;
use crate::host::{FPGA, Frame, Framing, Poll, Scrutiny};
use crate::regs::{self, pins, timing};
use crate::{Bench, Options};

pub fn tests() -> Vec<Test> {
    vec![
        test("frame_timing", "Divider, setup, hold and high times are exact.", frame_timing),
        test("dividers", "Every mode works with a divided clock.", dividers),
        test(
            "ddr_centring",
            "A divided DDR clock has each edge in the middle of a beat.",
            ddr_centring,
        )
        .needing(needs::STROBE)
        .needing(needs::GENERIC_PHY),
        test("mode3", "Every mode works with the clock idling high.", mode3).needing(needs::SPI),
        test(
            "idle_level",
            "The clock changes its idle level well away from any frame.",
            idle_level,
        )
        .needing(needs::ONE_LANE),
        test("without_rwds", "HyperFlash reads with the loopback strobe.", without_rwds)
            .needing(needs::HYPERBUS),
        Test::new(
            "long_board",
            "A round trip of ten core clocks is not taken for a stall.",
            |run| {
                on_board(run, &Options { flight: Time::ns(16), ..random_board(run) }, |bench| {
                    go_fast(bench, Tuning::PLAIN)?;
                    exercise(bench)
                })
            },
        )
        .needing(needs::HYPERBUS),
        Test::new("two_chips", "Two flashes keep their own data, modes and timing.", |run| {
            let second = Some(run.part().clone());
            on_board(run, &Options { second, ..random_board(run) }, two_chips)
        }),
        test(
            "strobe_switch",
            "Reads with DQS and with the loopback strobe may follow each other closely.",
            strobe_switch,
        )
        .needing(needs::STROBE),
        test("reset_pin", "RESET# returns the part to its power-up mode.", reset_pin)
            .needing(needs::RESET_PIN),
        test("in_band_reset", "JEDEC's in-band reset clears the write enable.", in_band_reset)
            .needing(needs::IN_BAND_RESET),
        test("write_protect", "WP# guards the status register.", write_protect)
            .needing(needs::ONE_LANE)
            .needing(needs::WRITE_PROTECT),
        test("io23", "DQ2 and DQ3 carry WP# and HOLD#, or float.", io23).needing(needs::ONE_LANE),
    ]
}

fn frame_timing(bench: &mut Bench) -> Result<()> {
    let period = bench.host.sim().period();
    let clocks = |time: Time| time.as_ps() / period.as_ps();
    let gap = |pair: &[Transfer]| clocks(pair[1].start - pair[0].end);
    // Chip select waits a clock more for the configuration clock, which is late on real chips.
    let clock_lag = u64::from(FPGA.is_some_and(|phy| phy.config_clock));
    for round in 0..6 {
        let mut pick = |least: u8, most: u8| match round {
            0 => least,
            1 => most,
            _ => bench.rng.random_range(least..=most),
        };
        let (setup, hold, high, high_read) =
            (pick(0, 255), pick(0, 15), pick(8, 255), pick(8, 255));
        let div = pick(0, 255);
        let value = timing::SETUP.of(setup)
            | timing::HOLD.of(hold)
            | timing::HIGH.of(high)
            | timing::HIGH_READ.of(high_read);
        bench.host.write(regs::CHIP0_TIMING, value)?;

        // Write disable, or on HyperFlash a return to array reads: harmless at any time.
        let is_hyper = is_hyper(bench.host.part(0));
        let idle =
            if is_hyper { Frame::hyper(0).write(&[0xF0, 0]) } else { bench.flash().command(0x04) };
        let idle = Frame { div, ..idle };
        bench.host.take_transfers();
        bench.host.send(&idle)?;
        bench.host.send(&idle)?;
        let sent = bench.host.take_transfers();
        let frame = idle.clocks() * (2 * u64::from(div)).max(1);
        let low = u64::from(setup) + 1 + frame + u64::from(hold) + 1 + clock_lag;
        equal("the clocks of chip select low", clocks(sent[0].end - sent[0].start), low)?;
        // Software takes some clocks more to start the next command, once the pins show the end.
        let (got, least) = (gap(&sent), u64::from(high) + 1);
        ensure!(
            (least..least + 30 + FPGA.map_or(0, |phy| phy.pad_latency)).contains(&got),
            "chip select was high {got} clocks, not {least}"
        );

        let (frame, ready) = bench.flash().ready_poll(&bench.host);
        bench.host.poll(&frame, Poll { value: !ready.value, limit: 2, ..ready }, Time::ms(1))?;
        let sent = bench.host.take_transfers();
        let gaps: Vec<_> = sent.windows(2).map(gap).collect();
        let wanted: &[u8] = if is_hyper { &[high, high_read, high] } else { &[high_read] };
        equal("the gaps in a poll", gaps, wanted.iter().map(|&it| u64::from(it) + 1).collect())?;
    }
    Ok(())
}

/// Programs and reads a few bytes in the present mode.
fn exercise(bench: &mut Bench) -> Result<()> {
    let (page, bytes) = (bench.random_page()?, bench.random_bytes(9));
    bench.program(page + 1, &bytes)?;
    bench.verify(page, 12)
}

fn dividers(bench: &mut Bench) -> Result<()> {
    for (mode, div) in bench.modes().iter().zip([1, 2, 3, 5].into_iter().cycle()) {
        bench.set_mode(mode, Tuning { div, mhz: Some(200 / u16::from(div)), ..Tuning::PLAIN })?;
        exercise(bench)?;
    }
    Ok(())
}

fn ddr_centring(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(16)?;
    bench.host.take_transfers();
    // A transfer has only the margins that are the worst so far, so each round is faster than the last.
    for (div, mhz) in [(4, 60), (3, 70), (2, 85), (1, 100)] {
        go_fast(bench, Tuning { div, mhz: Some(mhz), ..Tuning::PLAIN })?;
        bench.read(base + 10, 2)?;
        let transfers = bench.host.take_transfers();
        let margins: Vec<_> = transfers.iter().flat_map(|it| it.margins.iter()).collect();
        let quarter = bench.host.sim().period().as_ps() * u64::from(div) / 2;
        for rule in [Rule::DataSetup, Rule::DataHold] {
            let worst = margins.iter().filter(|it| it.rule == rule).map(|it| it.worst_ps).min();
            ensure!(
                worst.is_some_and(|worst| worst.unsigned_abs().abs_diff(quarter) <= 2),
                "with DIV at {div} the worst {rule} is {worst:?} ps, not {quarter} ps"
            );
        }
    }
    Ok(())
}

fn mode3(bench: &mut Bench) -> Result<()> {
    for mode in bench.modes() {
        let prefetch = bench.rng.random();
        bench
            .set_mode(&mode, Tuning { mode3: true, continuous: true, prefetch, ..Tuning::PLAIN })?;
        exercise(bench)?;
        bench.host.invalidate()?;
        equal("the idle clock", bench.host.sim().dut().sck_o(), true)?;
    }
    Ok(())
}

fn idle_level(bench: &mut Bench) -> Result<()> {
    let (write_disable, host) = (bench.flash().command(0x04), &mut bench.host);
    host.set_scrutiny(Scrutiny::Clocks);
    host.send(&Frame::bare(0, 0xFF))?;
    host.set_scrutiny(Scrutiny::Decoded);
    host.wait(Time::us(1))?;
    host.take_transfers();

    let value = host.read(regs::CHIP0_TIMING)? & !timing::HIGH.mask() | timing::HIGH.of(100_u8);
    host.write(regs::CHIP0_TIMING, value | timing::MODE3.mask())?;
    let changed = host.now();
    // The gap that this starts does not bring the bare frame's levels back.
    for _ in 0..20 {
        host.tick()?;
        equal("the lines driven", host.sim().dut().dq_oe_o(), 0b1100)?;
    }
    host.send(&write_disable)?;
    let gap =
        (host.take_transfers().remove(0).start - changed).as_ps() / host.sim().period().as_ps();
    ensure!(gap >= 100, "chip select fell {gap} clocks after the clock rose, with HIGH at 100");
    Ok(())
}

fn without_rwds(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(256)?;
    for mut mode in bench.modes() {
        // A burst from the start of a 16-byte half-page never stalls.
        mode.strobe = false;
        bench.set_mode(&mode, Tuning::PLAIN)?;
        bench.verify(base + 16, 64)?;
    }
    Ok(())
}

fn two_chips(bench: &mut Bench) -> Result<()> {
    // Both leave single-lane mode first: there DQ3 may be RESET#, and the other's data would pulse it.
    let mode3 = bench.rng.random_range(0..2);
    for chip in [0, 1] {
        bench.select(chip)?;
        let mhz = (chip == 0).then_some(40);
        go_fast(bench, Tuning { mhz, mode3: chip == mode3, continuous: true, ..PREFETCH })?;
    }
    let page = bench.random_block(512);
    for chip in [0, 1] {
        bench.select(chip)?;
        bench.make_room(page, 40)?;
        let bytes = bench.random_bytes(40);
        bench.program(page, &bytes)?;
    }
    for chip in [0, 1, 0] {
        bench.select(chip)?;
        bench.verify(page, 48)?;
    }
    // Each chip has its own settings: spoiling the other's changes nothing.
    bench.host.write(regs::CHIP1_TIMING, 0)?;
    bench.host.write(regs::CHIP1_CAPTURE, regs::CHIP1_CAPTURE.mask())?;
    bench.verify(page, 48)
}

fn strobe_switch(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(256)?;
    let expected = bench.expected(base, 12);
    // At 25 MHz one setting suits both strobes.
    go_fast(bench, Tuning { div: 2, mhz: Some(25), ..PREFETCH })?;
    let read = bench.flash().read_frame(&bench.host, base);

    // The command stops the window's prefetch, whose strobes are then on their way.
    for (strobe, wait) in
        [false, true].into_iter().flat_map(|it| (0..4).map(move |wait| (it, wait)))
    {
        let mut window = bench.host.window().clone();
        window.read.strobe = strobe;
        bench.host.set_window(&window)?;
        bench.window_read(base + 64, 4)?;
        bench.host.cycles(wait)?;
        let other = Frame { strobe: !strobe, ..read.clone() }.read(12);
        equal("the read after a prefetch", &bench.host.send(&other)?, &expected)?;
    }
    if read.framing != Framing::Spi {
        return Ok(());
    }

    // A kept read stops with DQS high, so that changing the strobe makes a falling edge.
    let more = |strobe, keep| {
        let (opcode, mode) = (Vec::new(), None);
        Frame { opcode, address_bytes: 0, mode, dummy: 0, strobe, keep, ..read.clone() }.read(4)
    };
    let pieces =
        [Frame { keep: true, ..read.clone() }.read(4), more(false, true), more(true, false)];
    let pieces = pieces.iter().map(|frame| bench.host.send(frame)).collect::<Result<Vec<_>>>()?;
    equal("a frame that changes its strobe twice", pieces.concat(), expected)
}

fn reset_pin(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(64)?;
    // Neither is the mode in which the driver expects to find the part.
    let mut modes = bench.modes();
    let mode = modes.swap_remove(if is_hyper(bench.host.part(0)) { 0 } else { modes.len() - 1 });
    bench.set_mode(&mode, Tuning::PLAIN)?;
    bench.host.reset_flash()?;
    bench.reattach(false)?;
    bench.verify(base, 64)
}

fn in_band_reset(bench: &mut Bench) -> Result<()> {
    let (flash, host) = bench.driver();
    flash.send(host, flash.command(0x06))?;
    equal("the status", flash.register(host, 0x05)?, 0x02)?;
    // A flash need not report a pulse with no clock as a transfer.
    host.set_scrutiny(Scrutiny::Clocks);
    host.reset_in_band(0)?;
    host.set_scrutiny(Scrutiny::Decoded);
    bench.reattach(false)?;
    let (flash, host) = bench.driver();
    flash.map(host)?;
    equal("the status after the reset", flash.register(host, 0x05)?, 0x00)
}

fn write_protect(bench: &mut Bench) -> Result<()> {
    let (flash, host) = bench.driver();
    let _waiver = host.run().waive(&[Rule::Protected]);
    // Bit 7 is SRWD, or SRP0.
    for (wp_n, written, held) in [(true, 0x80, 0x80), (false, 0x00, 0x80), (true, 0x00, 0x00)] {
        host.set_pin(pins::WP_N, wp_n)?;
        host.cycles(FPGA.map_or(0, |phy| phy.pad_latency))?;
        equal("wp_no", host.sim().dut().wp_no(), wp_n)?;
        host.wait(Time::us(1))?;
        flash.send_enabled(host, flash.command(0x01).write(&[written]))?;
        flash.wait_ready(host)?;
        equal("status bit 7", flash.register(host, 0x05)? & 0x80, held)?;
    }
    Ok(())
}

fn io23(bench: &mut Bench) -> Result<()> {
    let host = &mut bench.host;
    for (pin, high, driven, levels) in [
        (pins::HOLD_N, false, 0b1100, 0b0100),
        (pins::HOLD_N, true, 0b1100, 0b1100),
        (pins::WP_N, false, 0b1100, 0b1000),
        (pins::DRIVE_IO23, false, 0, 0),
    ] {
        host.set_pin(pin, high)?;
        // On some parts DQ3 is RESET#, which must not be pulsed briefly.
        host.wait(Time::ms(1))?;
        let dut = host.sim().dut();
        equal(
            "the lines driven, and their levels",
            (dut.dq_oe_o(), dut.dq_o() & driven),
            (driven, levels),
        )?;
    }
    Ok(())
}
