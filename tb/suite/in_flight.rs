//! What is on its way while the controller waits: samples, HyperFlash's next page, and requests
//! that come while the clocks are stopped.

use anyhow::{Context, Result, ensure};
use rand::Rng as _;
use xspi_axi::{Burst, Response, Stalls};
use xspi_flash::Time;
use xspi_regress::Test;

use super::needs::{self, Needing};
use super::{PREFETCH, equal, go_fast, test};
use crate::driver::Tuning;
use crate::host::{CaptureOverflow, FPGA, Frame, Framing, Scrutiny};
use crate::regs::{self, irq, status};
use crate::{Bench, Host, plan};

pub fn tests() -> Vec<Test> {
    vec![
        test(
            "capture_overflow",
            "A stalled read on a very long board gives the right data, or an error.",
            capture_overflow,
        )
        .needing(needs::STROBE),
        test("page_stall", "HyperFlash's stall at a page costs only its clocks.", |bench| {
            page_stall(bench, 0)
        })
        .needing(needs::HYPERBUS)
        .needing(needs::GENERIC_PHY),
        test(
            "fpga_page_stall",
            "An FPGA's PHY adds no more to that than the manual says.",
            |bench| page_stall(bench, FPGA.map_or(0, |phy| phy.latency())),
        )
        .needing(needs::HYPERBUS)
        .needing(needs::FPGA_PHY),
        test("late_drain", "A read whose last words wait gets no clock too many.", late_drain)
            .needing(needs::HYPERBUS),
        test(
            "locked_out_reader",
            "The clocks run while a beat waits, even if a lock holds up the rest of its burst.",
            locked_out_reader,
        ),
        test(
            "prefetch_and_writes",
            "A write to a setting closes an open prefetch, and no other write does.",
            prefetch_and_writes,
        ),
        test("clock_gating", "No request is lost while idle_o stops the clocks.", clock_gating),
    ]
}

/// Makes the board's round trip this many half core clocks.
fn lengthen_board(bench: &mut Bench, halves: u64) -> Result<()> {
    bench.host.invalidate()?;
    bench.wait(Time::us(2))?;
    bench.host.set_flight(bench.host.sim().period() * halves / 4);
    go_fast(bench, Tuning::PLAIN)
}

fn capture_overflow(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(512)?;
    go_fast(bench, Tuning::PLAIN)?;
    // The FIFO's pointers go round once in 32 samples, which must not hide a loss.
    for (halves, overflows) in [(21, false), (30, false), (44, true), (60, true), (84, true)] {
        lengthen_board(bench, halves)?;
        // On HyperBus the controller takes the long silence for a stall, and clocks more words.
        let scrutiny = bench.host.set_scrutiny(Scrutiny::None);
        stalled_burst(bench, base, overflows)
            .and_then(|()| undrained_command(bench, base, overflows))
            .and_then(|()| untaken_prefetch(bench, base, overflows))
            .with_context(|| format!("with a round trip of {halves} half clocks"))?;
        bench.host.set_scrutiny(scrutiny);
    }
    lengthen_board(bench, 0)?;
    bench.cover(plan::ERRORS, "capture overflow");
    bench.verify(base, 64)
}

/// Requires these events, whatever the FIFO levels, and clears them.
fn expect_events(host: &mut Host, events: u32) -> Result<()> {
    let levels = irq::TX_LOW.mask() | irq::RX_HIGH.mask();
    equal("IRQ_STATUS", host.read(regs::IRQ_STATUS)? & !levels, events)?;
    host.write(regs::IRQ_STATUS, events)
}

fn stalled_burst(bench: &mut Bench, base: u32, overflows: bool) -> Result<()> {
    bench.host.hold_reader(300);
    let done = bench.host.burst(Burst::incr(base.into(), 128, 4))?;
    let good = done.beats.iter().take_while(|beat| beat.response == Response::Okay).count();
    equal("the beats with OKAY", &done.bytes()[..4 * good], &bench.expected(base, 4 * good))?;
    let is_refused = done.beats[good..].iter().all(|beat| beat.response == Response::SlvErr);
    ensure!(is_refused && (good < 128) == overflows, "{good} of 128 beats had OKAY");
    let events = irq::CAPTURE_OVERFLOW.of(overflows) | irq::WINDOW_ERROR.of(overflows);
    expect_events(&mut bench.host, events)
}

fn undrained_command(bench: &mut Bench, base: u32, overflows: bool) -> Result<()> {
    let frame = bench.flash().read_frame(&bench.host, base).read(256);
    let expected = bench.expected(base, 256);
    // A slow reader, and then one that stays away.
    bench
        .host
        .set_stalls(Stalls { valid_percent: 100, ready_percent: 100, longest: 40 }, Stalls::NONE);
    match bench.host.send(&frame) {
        Err(error) if overflows && error.is::<CaptureOverflow>() => {}
        read => equal("the data", &read?, &expected)?,
    }
    let (host, mut read) = (&mut bench.host, Vec::new());
    host.set_stalls(Stalls::NONE, Stalls::NONE);
    host.start_frame(&frame)?;
    host.cycles(300)?;
    for _ in 0..64 {
        host.cycles(8)?;
        if status::RX_LEVEL.is_set(host.read(regs::STATUS)?) {
            read.extend(host.read(regs::RX_DATA)?.to_le_bytes());
        }
    }
    equal("the data that came", &read[..], &expected[..if overflows { 64 } else { 256 }])?;
    expect_events(host, irq::DONE.mask() | irq::CAPTURE_OVERFLOW.of(overflows))?;
    host.abort()
}

/// Here `idle_o` stops the clocks, which it must not do before the last sample has come.
fn untaken_prefetch(bench: &mut Bench, base: u32, overflows: bool) -> Result<()> {
    go_fast(bench, PREFETCH)?;
    bench.window_read(base, 4)?;
    bench.wait(Time::us(5))?;
    expect_events(&mut bench.host, irq::CAPTURE_OVERFLOW.of(overflows))?;
    bench.window_read(base + 4, 256)?;
    bench.wait(Time::us(5))?;
    bench.host.abort()?;
    bench.wait(Time::us(1))
}

fn page_stall(bench: &mut Bench, phy_clocks: u64) -> Result<()> {
    let base = bench.filled_block(128)?;
    for mode in bench.modes().into_iter().filter(|mode| mode.strobe) {
        bench.set_mode(&mode, Tuning::PLAIN)?;
        for word in 0..8 {
            // IS26KL/KS, Tables 5 and 6: the wait before the first word of the next page.
            let wait = (word + u64::from(mode.dummy)).saturating_sub(16);
            for words in [16 - word, 17 - word, 12, 40] {
                let address = base + 16 * bench.rng.random_range(0..2) + 2 * word as u32;
                bench.host.take_transfers();
                bench.read(address, 2 * words as usize)?;
                let transfer = bench.host.take_transfers().remove(0);
                let needed =
                    2 + u64::from(mode.dummy) + words + if word + words > 16 { wait } else { 0 };
                let what = format!("a read of {words} words from word {word} in {}", mode.name());
                equal(&format!("the clock count of {what}"), transfer.clocks, needed)?;
                let took =
                    (transfer.end - transfer.start).as_ps() / bench.host.sim().period().as_ps();
                ensure!(
                    took <= needed + 10 + phy_clocks,
                    "{what} took {took} clocks, where the wires need {needed}"
                );
            }
        }
    }

    // The controller cannot foresee a stall in a wrapped burst of 64 bytes, and clocks the rest later.
    go_fast(bench, Tuning::PLAIN)?;
    let (flash, host) = bench.driver();
    flash.set_hyper_wrap(host, 64)?;
    let mut frame = bench.flash().read_frame(&bench.host, base + 14).read(64);
    frame.framing = Framing::Hyper { wrapped: true };
    let mut expected = bench.expected(base, 64);
    expected.rotate_left(14);
    equal("a wrapped burst that stalls", bench.host.send(&frame)?, expected)
}

fn late_drain(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(128)?;
    go_fast(bench, Tuning::PLAIN)?;
    // The FIFO and the word being packed hold 68 bytes, so the last four wait as samples.
    let frame = bench.flash().read_frame(&bench.host, base).read(72);
    let (expected, host, mut read) = (bench.expected(base, 72), &mut bench.host, Vec::new());
    host.take_transfers();
    host.start_frame(&frame)?;
    host.cycles(300)?;
    for _ in 0..18 {
        read.extend(host.read(regs::RX_DATA)?.to_le_bytes());
    }
    host.cycles(50)?;
    host.close_frame(&read);
    equal("the data", read, expected)?;
    let clocks: Vec<_> = host.take_transfers().iter().map(|it| it.clocks).collect();
    equal("the flash clocks", clocks, vec![2 + u64::from(frame.dummy) + 36])?;
    expect_events(host, irq::DONE.mask())
}

fn locked_out_reader(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(256)?;
    go_fast(bench, Tuning::PLAIN)?;
    bench.host.hold_reader(2_000);
    bench.post(Burst::incr(base.into(), 64, 4))?;
    bench.host.cycles(400)?;
    let frame = bench.flash().read_frame(&bench.host, base).read(4);
    bench.host.send(&Frame { lock: true, ..frame })?;
    for _ in 0..100 {
        bench.host.tick()?;
        let dut = bench.host.sim().dut();
        equal("RVALID and idle_o", (dut.mem_rvalid_o(), dut.idle_o()), (true, false))?;
    }
    bench.host.unlock()?;
    bench.drain()
}

fn prefetch_and_writes(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(256)?;
    go_fast(bench, PREFETCH)?;
    for (register, closes) in [
        (regs::IRQ_ENABLE, false),
        (regs::CMD_ADDR, false),
        (regs::POLL_TIME, false),
        (regs::PINS, true),
        (regs::CHIP0_TIMING, true),
        (regs::CHIP1_CAPTURE, true),
        (regs::WINDOW_CODE, true),
    ] {
        bench.window_read(base, 4)?;
        let value = bench.host.read(register)?;
        bench.host.write(register, value)?;
        let what = format!("whether a write to {} closed the prefetch", register.name);
        equal(&what, bench.host.sim().dut().cs_no() == 0b11, closes)?;
    }
    Ok(())
}

fn clock_gating(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(256)?;
    for round in 0..12 {
        go_fast(bench, Tuning { prefetch: round % 2 == 1, ..Tuning::PLAIN })?;
        // The channels of a write then come one at a time, in either order.
        let stalls = if round < 2 { Stalls::NONE } else { Stalls::HEAVY };
        bench.host.set_stalls(stalls, stalls);
        let (delay, value) = (bench.rng.random_range(0..6), bench.rng.random());
        bench.host.gate_clocks(delay)?;
        bench.host.write(regs::POLL_MATCH, value)?;
        bench.host.gate_clocks(delay)?;
        equal("POLL_MATCH", bench.host.read(regs::POLL_MATCH)?, value)?;
        for address in [base, base + 32] {
            bench.host.gate_clocks(delay)?;
            bench.window_read(address, 32)?;
        }
        bench.host.gate_clocks(delay)?;
        let ticket = bench.host.post_write(Burst::incr(0, 2, 4), &[0; 8])?;
        equal("the response to a write", bench.host.collect(ticket)?.response, Response::SlvErr)?;
        bench.host.write(regs::IRQ_STATUS, irq::WINDOW_ERROR.mask())?;
    }
    Ok(())
}
