//! What happens to a burst when a command, a change of settings or a timeout meets it.

use anyhow::{Result, ensure};
use xspi_axi::{Burst, Completion, Response, Ticket};
use xspi_flash::Time;
use xspi_kernel::Control;
use xspi_regress::Test;

use super::wrap::set_wrap;
use super::{PREFETCH, equal, go_fast, test};
use crate::driver::{self, Tuning};
use crate::host::{Frame, Scrutiny};
use crate::regs::{self, Register, control, format, irq, timeout, window};
use crate::{Bench, plan};

pub fn tests() -> Vec<Test> {
    vec![
        test("whole_bursts", "A command comes before or after a burst, at any instant.", whole),
        test("fresh_settings", "A read after a write's response sees that write.", fresh),
        test("disabled_midway", "A burst ends with errors once its window is disabled.", disabled),
        test("wait_timeout", "A read that is kept from the flash gets an error in time.", wait),
        test("hold_timeout", "Prefetch gives chip select up in time.", hold),
    ]
}

/// Keeps the window busy for about this many clocks, and away from the flash.
fn delay(bench: &mut Bench, clocks: u32) -> Result<Ticket> {
    bench.host.post_read(Burst::incr(0xFFFF_F000, clocks, 4))
}

/// Sends a command with `LOCK` about `lead` clocks after the burst starts, and requires that all of
/// its beats come on one side of the lock. Says whether they came first.
fn race(bench: &mut Bench, burst: Burst, lead: i32, meanwhile: Option<Register>) -> Result<bool> {
    let (flash, host) = bench.driver();
    let command = Frame { lock: true, ..flash.read_frame(host, 0).read(2) };
    let filler = delay(bench, 1 + lead.min(0).unsigned_abs())?;
    bench.post(burst)?;
    bench.host.cycles(lead.max(0) as u64)?;
    bench.host.start_frame(&command)?;
    if let Some(register) = meanwhile {
        // Such a write may end a frame of the window's anywhere in its data.
        bench.host.write(register, register.reset)?;
    }
    bench.host.finish_frame(&command)?;
    bench.host.cycles(20)?;
    let locked = bench.host.window_clock();
    bench.host.unlock()?;
    bench.host.collect(filler)?;
    let done = bench.collect()?;
    let early = done.beats.iter().filter(|beat| beat.clock <= locked).count();
    ensure!(
        early == 0 || early == done.beats.len(),
        "a command with a lead of {lead} clocks split {burst} after {early} beat(s)"
    );
    Ok(early > 0)
}

fn whole(bench: &mut Bench) -> Result<()> {
    let base = u64::from(bench.filled_block(1024)?);
    // Narrow and FIXED bursts fill the FIFO although their reader never stalls.
    let bursts = [
        Burst::wrap(base + 80, 8, 4),
        Burst::wrap(base + 69, 16, 1),
        Burst::incr(base + 64, 200, 1),
        Burst::fixed(base + 64, 16, 4),
    ];
    for prefetch in [false, true] {
        go_fast(bench, Tuning { prefetch, ..Tuning::PLAIN })?;
        for burst in bursts {
            let mut sides = [false; 2];
            for lead in (-7..2).chain([12, 30]) {
                // With prefetch, the burst finds the FIFO full of its words.
                bench.burst(Burst::incr(base + 60, 1, 4))?;
                bench.host.cycles(if prefetch { 150 } else { 0 })?;
                let meanwhile = (lead == 12).then_some(regs::PINS);
                sides[usize::from(race(bench, burst, lead, meanwhile)?)] = true;
            }
            equal("whether the command came first, and last", sides, [true; 2])?;
        }
    }

    // A reader that stalls after the wrap has all its words, and does not hold a command up.
    go_fast(bench, Tuning::PLAIN)?;
    bench.post(Burst::wrap(base + 62, 2, 2))?;
    bench.host.hold_reader(2_000);
    bench.host.cycles(200)?;
    bench.read(base as u32, 2)?;
    equal("the bursts outstanding", bench.host.bursts_outstanding(), 1)?;
    bench.drain()?;

    // One that stalls with room in the FIFO does.
    bench.host.hold_reader(400);
    ensure!(race(bench, Burst::incr(base, 8, 4), 200, None)?, "a command overtook a burst");

    // Where the flash wraps every read, a burst keeps it between its frames.
    let mut modes = bench.modes();
    modes
        .retain(|mode| driver::wraps(bench.host.part(0)) && bench.flash().dialect().can_wrap(mode));
    if let Some(mode) = modes.last() {
        bench.set_mode(mode, Tuning::PLAIN)?;
        set_wrap(bench, Some(16))?;
        ensure!(race(bench, Burst::incr(base + 8, 12, 4), 4, None)?, "a command overtook a burst");
    }
    Ok(())
}

/// Writes a register while a read of `address` starts, at each clock around the write's response.
/// `prepare` undoes the write. A read that starts after the response must get `response`.
fn around_write(
    bench: &mut Bench,
    prepare: impl Fn(&mut Bench) -> Result<()>,
    (register, value): (Register, u32),
    address: u32,
    response: Response,
) -> Result<()> {
    let mut soonest = u64::MAX;
    for clocks in 1..7 {
        prepare(bench)?;
        let filler = delay(bench, clocks)?;
        let ticket = bench.host.post_read(Burst::incr(address.into(), 1, 4))?;
        bench.host.write(register, value)?;
        let answered = bench.host.window_clock();
        bench.host.collect(filler)?;
        let done: Completion = bench.host.collect(ticket)?;
        if done.accepted > answered {
            let after = done.accepted - answered;
            soonest = soonest.min(after);
            let what = format!("a read {after} clock(s) after a write to {}", register.name);
            equal(&what, done.response, response)?;
        }
    }
    equal("the clocks from the response to the soonest read", soonest, 1)
}

fn fresh(bench: &mut Bench) -> Result<()> {
    // Only the responses count here. Not every flash takes the read that a soft reset brings back.
    bench.host.soft_reset()?;
    bench.host.set_scrutiny(Scrutiny::None);
    bench.host.sim_mut().control(Control::Vcc(false));
    let (good_format, enabled) = (regs::WINDOW_FORMAT.reset, regs::WINDOW_CONTROL.reset);
    let bad_format = good_format | format::CMD_BYTES.mask();
    let small = window::ENABLE.mask() | window::SIZE.of(12_u8);
    let reset = (regs::CONTROL, control::SOFT_RESET.mask());
    for (register, good, bad, refusal) in [
        (regs::WINDOW_CONTROL, enabled, enabled & !window::ENABLE.mask(), Response::SlvErr),
        (regs::WINDOW_FORMAT, good_format, bad_format, Response::SlvErr),
        (regs::WINDOW_CONTROL, enabled, small, Response::DecErr),
    ] {
        let set = |value| move |bench: &mut Bench| bench.host.write(register, value);
        around_write(bench, set(good), (register, bad), 4096, refusal)?;
        around_write(bench, set(bad), (register, good), 4096, Response::Okay)?;
        around_write(bench, set(bad), reset, 4096, Response::Okay)?;
    }
    Ok(())
}

/// Requires good beats and then SLVERR on all the rest, and gives the number of good ones.
fn good_beats(bench: &Bench, done: &Completion) -> Result<usize> {
    let good = done.beats.iter().take_while(|beat| beat.response == Response::Okay).count();
    for (index, beat) in done.beats.iter().enumerate() {
        let (response, bytes) = match index < good {
            true => (Response::Okay, bench.expected(beat.address as u32, beat.bytes().len())),
            false => (Response::SlvErr, vec![0; beat.bytes().len()]),
        };
        equal(&format!("beat {index}"), (beat.response, beat.bytes()), (response, &bytes))?;
    }
    Ok(good)
}

fn disabled(bench: &mut Bench) -> Result<()> {
    let base = u64::from(bench.filled_block(1024)?);
    let five_bytes = format::ADDR_BYTES.of(5_u8);
    for (register, value) in
        [(regs::WINDOW_CONTROL, window::SIZE.mask()), (regs::WINDOW_FORMAT, five_bytes)]
    {
        go_fast(bench, PREFETCH)?;
        let ticket = bench.host.post_read(Burst::incr(base, 256, 4))?;
        bench.host.cycles(200)?;
        bench.host.write(register, value)?;
        bench.host.take_transfers();
        let done = bench.host.collect(ticket)?;
        let good = good_beats(bench, &done)?;
        ensure!((1..200).contains(&good), "{good} beats came before the first error");
        bench.host.invalidate()?;
        equal("the frames after the write", bench.host.take_transfers().len(), 0)?;
    }
    bench.select(0)
}

/// Takes the window's events.
fn events(bench: &mut Bench) -> Result<u32> {
    let mask = irq::WINDOW_TIMEOUT.mask() | irq::WINDOW_ERROR.mask();
    let events = bench.host.read(regs::IRQ_STATUS)? & mask;
    bench.host.write(regs::IRQ_STATUS, events)?;
    Ok(events)
}

fn wait(bench: &mut Bench) -> Result<()> {
    let both = irq::WINDOW_TIMEOUT.mask() | irq::WINDOW_ERROR.mask();
    let base = bench.filled_block(1024)?;
    go_fast(bench, PREFETCH)?;
    let read = bench.flash().read_frame(&bench.host, base);
    let lock = Frame { lock: true, ..read.clone().read(2) };
    let bursts = [Burst::incr(base.into(), 4, 4), Burst::wrap(u64::from(base) + 8, 4, 4)];
    // The other limit must not leak into this one.
    bench
        .host
        .write(regs::WINDOW_TIMEOUT, timeout::WAIT_TIME.of(2_u8) | timeout::HOLD_TIME.mask())?;

    // Each read has the whole time, and needs the clock for it, behind a lock or an undrained read.
    for frame in [lock.clone(), read.clone().read(256)] {
        bench.window_read(base, 4)?;
        bench.host.cycles(300)?;
        bench.host.start_frame(&frame)?;
        bench.host.cycles(100)?;
        let tickets = bursts.map(|burst| bench.host.post_read(burst));
        match frame.lock {
            true => bench.wait(bench.host.sim().period() * 1_100)?,
            false => bench.host.cycles(1_100)?,
        }
        equal("the bursts outstanding", bench.host.bursts_outstanding(), 0)?;
        for ticket in tickets {
            let done = bench.host.collect(ticket?)?;
            equal("the good beats", good_beats(bench, &done)?, 0)?;
            equal("the clocks to the first error", done.beats[0].clock - done.accepted, 512 + 4)?;
        }
        equal("the events", events(bench)?, both)?;
        bench.host.abort()?;
    }
    bench.cover(plan::ERRORS, "window timeout");

    // A shorter wait is no error, and nor is a long burst for which a command waits.
    for _ in 0..2 {
        bench.host.send(&lock)?;
        bench.post(bursts[0])?;
        bench.host.cycles(480)?;
        bench.host.unlock()?;
        bench.drain()?;
    }
    bench.post(Burst::incr(base.into(), 256, 4))?;
    bench.host.cycles(20)?;
    bench.read(base, 2)?;
    bench.drain()?;
    equal("the events", events(bench)?, 0)?;

    // With no limit the clocks may stop. A limit that is lowered acts at once.
    bench.host.write(regs::WINDOW_TIMEOUT, 0)?;
    bench.host.send(&lock)?;
    let ticket = bench.host.post_read(bursts[0])?;
    bench.host.cycles(600)?;
    equal("idle_o", bench.host.sim().dut().idle_o(), true)?;
    bench.host.write(regs::WINDOW_TIMEOUT, timeout::WAIT_TIME.of(0x8_0001_u32))?;
    bench.host.cycles(600)?;
    equal("the bursts outstanding", bench.host.bursts_outstanding(), 1)?;
    bench.host.write(regs::WINDOW_TIMEOUT, timeout::WAIT_TIME.of(1_u8))?;
    bench.host.cycles(10)?;
    equal("the bursts outstanding", bench.host.bursts_outstanding(), 0)?;
    equal("the response", bench.host.collect(ticket)?.response, Response::SlvErr)?;
    equal("the events", events(bench)?, both)?;
    bench.host.unlock()
}

fn hold(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(1024)?;
    go_fast(bench, Tuning { continuous: true, ..PREFETCH })?;
    bench
        .host
        .write(regs::WINDOW_TIMEOUT, timeout::HOLD_TIME.of(20_u8) | timeout::WAIT_TIME.mask())?;
    let is_selected = |bench: &Bench| bench.host.sim().dut().cs_no() != 0b11;

    // Each burst starts the time afresh, and one whose reader stalls is not timed.
    bench.host.take_transfers();
    for offset in [0, 16, 32] {
        bench.host.cycles(300)?;
        bench.host.hold_reader(if offset == 16 { 700 } else { 0 });
        bench.window_read(base + offset, 16)?;
    }
    equal("the frames that have ended", bench.host.take_transfers().len(), 0)?;
    bench.host.cycles(320)?;
    ensure!(is_selected(bench), "chip select rose too soon");
    bench.host.cycles(8)?;
    ensure!(!is_selected(bench), "chip select is still low");

    // The clocks may not stop before that.
    bench.window_read(base + 48, 16)?;
    bench.wait(Time::ms(1))?;
    ensure!(
        !is_selected(bench) && bench.host.sim().dut().idle_o(),
        "the controller is not at rest"
    );
    equal("the events", events(bench)?, 0)
}
