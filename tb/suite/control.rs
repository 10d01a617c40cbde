//! The control port's registers, FIFOs and interrupts.

use anyhow::{Result, ensure};
use rand::Rng as _;
use xspi_axi::{Response, Stalls};
use xspi_flash::Time;
use xspi_regress::{Run, Test};

use super::{PREFETCH, equal, go_fast, random_board, test};
use crate::driver::Tuning;
use crate::host::{FPGA, Poll};
use crate::regs::{self, Access, control, format, irq, start, status, watermark};
use crate::{Bench, Host, plan};

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("registers", "Every register resets and stores as documented.", registers),
        test("refusals", "A harmful or pointless access gets SLVERR, and does nothing.", refusals),
        test("interrupts", "Watermarks and events raise the interrupt when enabled.", interrupts),
        test("fifo_pause", "The flash clock waits for a full or empty FIFO.", fifo_pause),
        test("soft_reset", "A soft reset ends everything, and restores the registers.", soft_reset),
    ]
}

fn expect_reset_values(host: &mut Host) -> Result<()> {
    let readable = |it: &&regs::Register| it.access != Access::WriteOnly && **it != regs::RX_DATA;
    let mut registers = regs::ALL.iter().filter(readable);
    registers.try_for_each(|&register| equal(register.name, host.read(register)?, register.reset))
}

fn registers(run: &Run) -> Result<()> {
    let (mut host, mut rng) = (Host::new(run, &random_board(run))?, run.rng("test"));
    expect_reset_values(&mut host)?;
    equal("a read of the empty FIFO", host.try_read(regs::RX_DATA.offset)?, (0, Response::SlvErr))?;
    // Before the first frame, a change of the clock's idle level must not disturb the data lines.
    host.write(regs::CHIP0_TIMING, regs::CHIP0_TIMING.reset | regs::timing::MODE3.mask())?;
    for _ in 0..20 {
        host.tick()?;
        equal("the lines driven", host.sim().dut().dq_oe_o(), 0b1100)?;
    }

    host.write(regs::CHIP0_TIMING, regs::CHIP0_TIMING.reset)?;
    host.set_stalls(Stalls::HEAVY, Stalls::NONE);
    let is_plain = |it: &&regs::Register| it.access == Access::ReadWrite && **it != regs::CMD_START;
    let mut stored: Vec<_> = regs::ALL.iter().filter(is_plain).map(|&it| (it, it.reset)).collect();
    for (value, strobes) in [(!0, 15), (0, 1), (0, 2), (0, 4), (0, 8), (!0, 0), (1, 15), (1, 5)] {
        for (register, held) in &mut stored {
            let value: u32 = if value == 1 { rng.random() } else { value };
            equal(register.name, host.try_write(register.offset, value, strobes)?, Response::Okay)?;
            let lanes = u32::from_le_bytes([0, 1, 2, 3].map(|lane| 0xFF * (strobes >> lane & 1)));
            *held = (*held & !lanes | value & lanes) & register.mask();
            // A write to PINS may reset the flash.
            host.wait(Time::ms(1))?;
        }
        stored.iter().try_for_each(|&(it, held)| equal(it.name, host.read(it)?, held))?;
    }
    // The low address bits do not take part.
    equal(
        "ID, from its last byte",
        host.try_read(regs::ID.offset + 3)?.0,
        regs::ID.reset & 0xFF00_0000,
    )?;
    equal("a write of one byte", host.try_write(regs::CMD_ADDR.offset + 3, 0, 8)?, Response::Okay)?;

    // The pad registers get seven clocks to empty before the clocks may stop, and an FPGA's inputs 32 to fill.
    host.write(regs::IRQ_ENABLE, irq::TX_LOW.mask())?;
    let start = host.sim().clocks();
    host.until(|_| "idle_o", |host| host.sim().dut().idle_o().then_some(()))?;
    let wanted = if FPGA.is_some() { 32 } else { 7 };
    equal("the clocks from a response to idle_o", host.sim().clocks() - start, wanted)?;
    host.reset_controller()?;
    expect_reset_values(&mut host)?;
    host.finish()
}

fn refuses(bench: &mut Bench, bin: &str, offset: u32, value: u32, strobes: u8) -> Result<()> {
    let before = [bench.host.try_read(offset)?, bench.host.try_read(regs::STATUS.offset)?];
    let what = format!("{bin}, {value:X}h at {offset:02X}h,");
    equal(&what, bench.host.try_write(offset, value, strobes)?, Response::SlvErr)?;
    let after = [bench.host.try_read(offset)?, bench.host.try_read(regs::STATUS.offset)?];
    bench.cover(plan::ERRORS, bin);
    equal(&format!("the state after {what}"), after, before)
}

fn refusals(bench: &mut Bench) -> Result<()> {
    for offset in (0..256).step_by(4) {
        let access = regs::ALL.iter().find(|it| it.offset == offset).map(|it| it.access);
        if matches!(access, None | Some(Access::WriteOnly)) || offset == regs::RX_DATA.offset {
            equal("a read of nothing", bench.host.try_read(offset)?, (0, Response::SlvErr))?;
            bench.cover(plan::ERRORS, "read of nothing");
        }
        if matches!(access, None | Some(Access::ReadOnly)) {
            refuses(bench, "write to nothing", offset, !0, 15)?;
        }
    }

    let (hyper, quad) = (format::HYPER.mask(), format::DATA_LANES.of(2_u8));
    let octal_address = format::ADDR_LANES.mask() | format::ADDR_DDR.mask();
    let [poll, write, keep] = [start::POLL, start::WRITE, start::KEEP].map(|it| it.mask());
    let (prefix, duplex) = (start::PREFIX.mask(), start::DUPLEX.mask());
    for (shape, flags) in [
        (format::CMD_BYTES.of(3_u8), 0),
        (format::ADDR_BYTES.of(5_u8), 0),
        (octal_address | format::ADDR_BYTES.of(3_u8), 0),
        (hyper, 3),
        (hyper, keep | 2),
        (hyper, prefix | 2),
        (hyper, duplex | write | 2),
        (0, poll),
        (0, poll | 3),
        (0, poll | write | 1),
        (0, poll | keep | 1),
        (0, poll | prefix | 1),
        (0, duplex | 1),
        (quad, duplex | write | 1),
        (0, start::BARE.mask() | 1),
    ] {
        bench.host.write(regs::CMD_FORMAT, shape)?;
        refuses(bench, "illegal command", regs::CMD_START.offset, flags, 15)?;
    }
    refuses(bench, "partial word", regs::CMD_START.offset, 0, 7)?;
    refuses(bench, "partial word", regs::TX_DATA.offset, 0, 14)?;
    (0..16).try_for_each(|word| bench.host.write(regs::TX_DATA, word))?;
    refuses(bench, "full FIFO", regs::TX_DATA.offset, 0, 15)?;
    // An action needs its byte lane.
    bench.host.try_write(regs::CONTROL.offset, control::ABORT_CMD.mask(), 14)?;
    equal("TX_LEVEL", status::TX_LEVEL.get(bench.host.read(regs::STATUS)?), 16)?;
    bench.host.abort()?;

    // This read waits, since nothing empties the FIFO.
    go_fast(bench, Tuning::PLAIN)?;
    let frame = bench.flash().read_frame(&bench.host, 0).read(1024);
    bench.host.start_frame(&frame)?;
    bench.host.cycles(2_000)?;
    let is_guarded = |name: &str| ["CMD_", "POLL_", "CHIP"].iter().any(|it| name.starts_with(it));
    for register in regs::ALL.iter().filter(|it| is_guarded(it.name)) {
        refuses(bench, "write while busy", register.offset, 2, 15)?;
    }
    bench.host.abort()
}

fn expect_irq(host: &mut Host, events: u32, what: &str) -> Result<()> {
    for field in [irq::DONE, irq::TX_LOW, irq::RX_HIGH] {
        host.write(regs::IRQ_ENABLE, field.mask())?;
        equal(&format!("IRQ_STATUS {what}"), host.read(regs::IRQ_STATUS)?, events)?;
        equal(&format!("irq_o {what}"), host.sim().dut().irq_o(), field.is_set(events))?;
    }
    Ok(())
}

fn interrupts(bench: &mut Bench) -> Result<()> {
    go_fast(bench, Tuning::PLAIN)?;
    let base = bench.filled_block(64)?;
    let frame = bench.flash().read_frame(&bench.host, base).read(64);
    let (tx, rx): (u32, u32) = (bench.rng.random_range(0..16), bench.rng.random_range(1..=16));
    let (expected, host) = (bench.expected(base, 64), &mut bench.host);
    host.write(regs::WATERMARK, watermark::TX.of(tx) | watermark::RX.of(rx))?;
    for level in 1..=16 {
        host.write(regs::TX_DATA, level)?;
        equal("STATUS", host.read(regs::STATUS)?, status::TX_LEVEL.of(level))?;
        expect_irq(host, irq::TX_LOW.of(level <= tx), "as the transmit FIFO fills")?;
    }

    host.start_frame(&frame)?;
    host.cycles(1_000)?;
    let mut read = Vec::new();
    for level in (0..16).rev() {
        read.extend(host.read(regs::RX_DATA)?.to_le_bytes());
        let events = irq::DONE.mask() | irq::RX_HIGH.of(level >= rx);
        expect_irq(host, events, "as the receive FIFO empties")?;
    }
    host.close_frame(&read);
    equal("the data", read, expected)?;
    host.write(regs::IRQ_STATUS, !irq::DONE.mask())?;
    host.try_write(regs::IRQ_STATUS.offset, !0, 14)?;
    expect_irq(host, irq::DONE.mask(), "after clearing the other events")?;
    host.write(regs::IRQ_STATUS, irq::DONE.mask())?;
    expect_irq(host, 0, "after clearing DONE")?;
    host.abort()
}

fn fifo_pause(bench: &mut Bench) -> Result<()> {
    let slow = Stalls { valid_percent: 100, ready_percent: 0, longest: 100 };
    for mode in [bench.modes().swap_remove(0), bench.fastest_mode()] {
        let mode3 = bench.rng.random();
        bench.set_mode(&mode, Tuning { mode3, ..Tuning::PLAIN })?;
        // Two pages, so that the driver takes two of its program commands.
        let (start, bytes) = (bench.random_block(1024), bench.random_bytes(160));
        let start = start + bench.flash().geometry().page.clamp(128, 512) - 80;
        bench.make_room(start, bytes.len())?;
        bench.host.set_stalls(slow, Stalls::NONE);
        bench.program(start, &bytes)?;
        bench.read(start, bytes.len())?;
        bench.host.set_stalls(Stalls::NONE, Stalls::NONE);

        let frame = bench.flash().read_frame(&bench.host, start).read(1024);
        bench.host.take_transfers();
        bench.host.start_frame(&frame)?;
        bench.host.cycles(10_000)?;
        let waiting = status::BUSY.mask() | status::RX_LEVEL.of(16_u8);
        equal("STATUS", bench.host.read(regs::STATUS)?, waiting)?;
        bench.host.abort()?;
        // The FIFO and the word being packed hold 68 bytes, and the capture FIFO at most 32.
        let sent: Vec<_> = bench.host.take_transfers().iter().map(|it| it.read.len()).collect();
        ensure!(matches!(sent[..], [68..=100]), "the flash was clocked for {sent:?} bytes");
    }
    Ok(())
}

fn soft_reset(bench: &mut Bench) -> Result<()> {
    go_fast(bench, Tuning { continuous: true, ..PREFETCH })?;
    let base = bench.filled_block(64)?;
    for polling in [false, true] {
        bench.window_read(base, 32)?;
        bench.host.write(regs::TX_DATA, 0)?;
        if polling {
            // A poll for a status that never comes, caught between two of its reads.
            let (frame, ready) = bench.flash().ready_poll(&bench.host);
            let never = Poll { value: !ready.value, interval: 5_000, ..ready };
            bench.host.start_poll(&frame, never)?;
            bench.host.cycles(1_000)?;
        }
        bench.host.soft_reset()?;
        expect_reset_values(&mut bench.host)?;
        equal("chip select", bench.host.sim().dut().cs_no(), 3)?;
        bench.select(0)?;
        bench.verify(base, 64)?;
    }
    Ok(())
}
