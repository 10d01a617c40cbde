//! The memory window.

use anyhow::{Result, ensure};
use rand::Rng as _;
use xspi_axi::{Burst, Completion, Response, Stalls};
use xspi_flash::Time;
use xspi_regress::Test;

use super::needs::{self, Needing};
use super::{PREFETCH, equal, go_anywhere, go_fast, test};
use crate::driver::Tuning;
use crate::regs::{self, format, irq, status, window};
use crate::{Bench, plan};

pub fn tests() -> Vec<Test> {
    vec![
        test(
            "window_bursts",
            "Queued bursts of every kind, size and alignment read right.",
            bursts,
        ),
        test("window_errors", "Writes, and reads that cannot be served, get an error.", errors),
        test(
            "window_prefetch",
            "Sequential bursts share one frame, with prefetch alone.",
            prefetch,
        ),
        test(
            "window_continuous",
            "Only the first read sends an opcode, until a command.",
            continuous,
        )
        .needing(needs::CONTINUOUS_READ),
        test("window_sees_program", "Prefetched data never outlives a change.", sees_program),
        test("arbitration", "Neither port starves the other, even when stalled.", arbitration),
        test("window_lock", "LOCK holds bursts back until it ends.", lock),
    ]
}

fn bursts(bench: &mut Bench) -> Result<()> {
    let base = u64::from(bench.filled_block(4096)?);
    for (prefetch, stalls) in [(false, Stalls::NONE), (true, Stalls::NONE), (true, Stalls::HEAVY)] {
        go_fast(bench, Tuning { prefetch, ..Tuning::PLAIN })?;
        bench.host.set_stalls(Stalls::NONE, stalls);
        for size in [1, 2, 4] {
            let mut bursts = Vec::new();
            for (beats, skew) in [(1, 0), (1, 1), (2, 0), (4, 3), (8, 0), (16, 1), (16, 0)] {
                let address =
                    base + bench.rng.random_range(0..2048) / u64::from(size) * u64::from(size);
                let skewed = address + skew % u64::from(size);
                bursts
                    .extend([Burst::incr(skewed, beats, size), Burst::fixed(skewed, beats, size)]);
                bursts.extend((beats > 1).then(|| Burst::wrap(address, beats, size)));
            }
            bursts.push(Burst::incr(base + 4096 - 256 * u64::from(size), 256, size));
            bursts.push(Burst::incr(base + u64::from(size) - 1, 100, size));
            for burst in bursts {
                let id = bench.rng.random_range(0..16);
                bench.post(burst.with_id(id))?;
            }
            bench.drain()?;
        }
    }
    Ok(())
}

/// Requires this response on every beat, no data with it, and the interrupt.
fn refused(bench: &mut Bench, bin: &str, done: &Completion, response: Response) -> Result<()> {
    equal(&format!("the response to {bin}"), done.response, response)?;
    let is_blank = |beat: &xspi_axi::Beat| beat.bytes().iter().all(|&byte| byte == 0);
    let is_refused = |beat| is_blank(beat) && beat.response == response;
    ensure!(done.beats.iter().all(is_refused), "a beat of {bin} carried data");
    equal("WINDOW_ERROR", irq::WINDOW_ERROR.get(bench.host.read(regs::IRQ_STATUS)?), 1)?;
    bench.host.write(regs::IRQ_STATUS, irq::WINDOW_ERROR.mask())?;
    bench.cover(plan::ERRORS, bin);
    Ok(())
}

fn errors(bench: &mut Bench) -> Result<()> {
    go_fast(bench, PREFETCH)?;
    let size = bench.size();
    bench.fill(size - 64, 64)?;
    let last = Burst::incr((size - 64).into(), 16, 4).with_id(5);

    for stalls in [Stalls::NONE, Stalls::HEAVY] {
        bench.host.set_stalls(Stalls::NONE, stalls);
        let writes = [bench.rng.random_range(0..16), 0xF, 0x0].map(|id| last.with_id(id));
        let tickets = writes.map(|burst| bench.host.post_write(burst, &[0; 64]));
        let done = tickets.map(|ticket| bench.host.collect(ticket?));
        let done = done.into_iter().collect::<Result<Vec<_>>>()?;
        for write in &done {
            equal("the response to a write", write.response, Response::SlvErr)?;
        }
        refused(bench, "window write", &done[2], Response::SlvErr)?;
        for bit in size.ilog2()..32 {
            let done = bench.host.burst(Burst::incr(1 << bit, 3, 4))?;
            refused(bench, "read beyond the window", &done, Response::DecErr)?;
        }
        let done = bench.host.burst(Burst::incr(0xFFFF_FFFC, 1, 4))?;
        refused(bench, "read beyond the window", &done, Response::DecErr)?;
        bench.burst(last)?;
        equal("WINDOW_ERROR", irq::WINDOW_ERROR.get(bench.host.read(regs::IRQ_STATUS)?), 0)?;
    }
    bench.host.set_stalls(Stalls::NONE, Stalls::NONE);

    // The master sends only legal requests, so these are altered on their way to the port.
    for (bin, beats, size, kind) in [
        ("beat wider than the bus", 16, 3, 1),
        ("beat wider than the bus", 16, 4, 1),
        ("reserved burst type", 16, 2, 3),
        ("WRAP burst of an illegal length", 6, 2, 2),
        ("WRAP burst of an illegal length", 1, 2, 2),
    ] {
        let ticket = bench.host.post_read(Burst { beats, ..last })?;
        bench.host.tick()?;
        let dut = bench.host.sim_mut().dut_mut();
        dut.set_mem_arsize_i(size);
        dut.set_mem_arburst_i(kind);
        let done = bench.host.collect(ticket)?;
        refused(bench, bin, &done, Response::SlvErr)?;
    }
    let five_bytes = format::ADDR_BYTES.of(5_u8);
    for (bin, register, value) in [
        ("window disabled", regs::WINDOW_CONTROL, window::SIZE.mask()),
        ("window format illegal", regs::WINDOW_FORMAT, five_bytes),
    ] {
        bench.host.write(register, value)?;
        let done = bench.host.burst(last)?;
        refused(bench, bin, &done, Response::SlvErr)?;
        bench.select(0)?;
    }
    bench.burst(last).map(drop)
}

fn prefetch(bench: &mut Bench) -> Result<()> {
    let base = u64::from(bench.filled_block(1024)?);
    for (prefetch, frames) in [(true, 2), (false, 9)] {
        go_anywhere(bench, Tuning { prefetch, ..Tuning::PLAIN })?;
        bench.host.take_transfers();
        for offset in (0..8).map(|index| index * 32).chain([640]) {
            bench.burst(Burst::incr(base + offset, 8, 4))?;
            // Long enough for the FIFO to fill and the clocks to stop.
            bench.wait(Time::ms(1))?;
            equal("idle_o", bench.host.sim().dut().idle_o(), true)?;
            equal("chip select", bench.host.sim().dut().cs_no(), if prefetch { 2 } else { 3 })?;
        }
        bench.host.invalidate()?;
        equal("the number of frames", bench.host.take_transfers().len(), frames)?;
    }
    Ok(())
}

fn continuous(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(1024)?;
    let is_continuous =
        |bench: &mut Bench| bench.host.read(regs::STATUS).map(|it| status::CONTINUOUS.is_set(it));
    for mode in bench.modes().iter().filter(|mode| mode.stay.is_some()) {
        let prefetch = bench.rng.random();
        bench.set_mode(mode, Tuning { prefetch, continuous: true, ..Tuning::PLAIN })?;
        for _ in 0..2 {
            bench.host.take_transfers();
            [512, 0, 256]
                .iter()
                .try_for_each(|offset| bench.window_read(base + offset, 16).map(drop))?;
            equal("CONTINUOUS", is_continuous(bench)?, true)?;
            bench.read(base, 16)?;
            equal("CONTINUOUS after a command", is_continuous(bench)?, false)?;
            let opcodes: Vec<_> = bench.host.take_transfers().iter().map(|it| it.opcode).collect();
            // Three reads, the frame that leaves the mode, and the command.
            let wanted = [mode.opcode, None, None, None, mode.opcode];
            equal("the opcodes", opcodes.get(..5), Some(&wanted[..]))?;
        }
    }
    Ok(())
}

fn sees_program(bench: &mut Bench) -> Result<()> {
    go_fast(bench, Tuning { continuous: true, ..PREFETCH })?;
    let page = bench.random_page()?;
    bench.window_read(page, 16)?;
    bench.wait(Time::us(5))?;
    bench.program(page + 16, &[0x12, 0x34, 0x56, 0x78])?;
    bench.expect_window(page + 16, &[0x12, 0x34, 0x56, 0x78])?;

    bench.window_read(page, 16)?;
    bench.wait(Time::us(5))?;
    bench.erase(page, bench.flash().geometry().sector())?;
    bench.expect_window(page + 16, &[0xFF; 4])
}

fn arbitration(bench: &mut Bench) -> Result<()> {
    const BURSTS: u64 = 24;
    let base = bench.filled_block(4096)?;
    for prefetch in [false, true] {
        go_fast(bench, Tuning { prefetch, ..Tuning::PLAIN })?;
        (0..BURSTS)
            .try_for_each(|it| bench.post(Burst::incr(u64::from(base) + it * 128, 32, 4)))?;
        for _ in 0..4 {
            let before = bench.host.bursts_outstanding();
            bench.read(base + 3072, 8)?;
            let served = before - bench.host.bursts_outstanding();
            ensure!((1..=3).contains(&served), "{served} bursts were served around one command");
        }
        bench.drain()?;

        // A processor that runs from the window may not take data until its command has ended.
        let stuck = Stalls { valid_percent: 0, ready_percent: 100, longest: 20_000 };
        bench.host.set_stalls(Stalls::NONE, stuck);
        bench.post(Burst::incr(base.into(), 256, 4))?;
        bench.host.cycles(400)?;
        bench.read(base + 2048, 8)?;
        equal("the bursts outstanding", bench.host.bursts_outstanding(), 1)?;
        bench.host.set_stalls(Stalls::NONE, Stalls::NONE);
        bench.drain()?;
    }
    Ok(())
}

fn lock(bench: &mut Bench) -> Result<()> {
    go_fast(bench, Tuning::PLAIN)?;
    let base = bench.filled_block(64)?;
    let mut frame = bench.flash().read_frame(&bench.host, base).read(4);
    for by_command in [false, true] {
        frame.lock = true;
        bench.host.send(&frame)?;
        bench.post(Burst::incr(base.into(), 4, 4))?;
        bench.host.cycles(500)?;
        equal("STATUS", bench.host.read(regs::STATUS)?, status::LOCKED.mask())?;
        equal("the bursts outstanding", bench.host.bursts_outstanding(), 1)?;
        frame.lock = false;
        if by_command { bench.host.send(&frame).map(drop) } else { bench.host.unlock() }?;
        bench.drain()?;
        equal("STATUS", bench.host.read(regs::STATUS)?, 0)?;
    }
    Ok(())
}
