//! Commands of the control port: polls, aborts, and frames made of several commands.

use anyhow::{Result, ensure};
use rand::Rng as _;
use xspi_axi::Response;
use xspi_flash::{Rule, Time};
use xspi_regress::Test;

use super::needs::{self, Needing};
use super::{equal, go_anywhere, go_fast, test};
use crate::driver::Tuning;
use crate::host::{Data, Frame, Framing, OCTAL_DDR, Poll, Polled, SINGLE, Scrutiny};
use crate::regs::{self, format};
use crate::{Bench, plan};

pub fn tests() -> Vec<Test> {
    vec![
        test("poll_match", "A poll compares each bit under the mask, and no other.", poll_match),
        test("poll_busy", "A poll keeps its pace and limit, and sees an erase end.", poll_busy),
        test("abort", "An abort in any phase leaves the controller ready.", abort),
        test("kept_frames", "Commands with KEEP form one frame, full duplex too.", kept_frames)
            .needing(needs::ONE_LANE),
        test(
            "kept_reads",
            "A read in pieces of any length loses no byte, in any mode.",
            kept_reads,
        )
        .needing(needs::SPI),
        test("long_read", "A read of more than 64 KB is one frame.", long_read)
            .suites(&["nightly"])
            .needing(needs::SPI)
            .needing(needs::TWO_BLOCKS),
        test("wrapped_burst", "A wrapped HyperBus burst stays in its 32 bytes.", wrapped_burst)
            .needing(needs::HYPERBUS),
    ]
}

fn poll_match(bench: &mut Bench) -> Result<()> {
    go_fast(bench, Tuning::PLAIN)?;
    // Array data stands in for a status, so that all 16 bits take part.
    let base = bench.filled_block(16)?;
    let status =
        bench.expected(base, 2).iter().rev().fold(0, |word, &it| word << 8 | u16::from(it));
    let frame = bench.flash().read_frame(&bench.host, base).read(2);
    for bit in (0..16).map(|bit| 1 << bit) {
        for (mask, matched) in [(!bit, true), (bit, false)] {
            let poll = Poll { value: status ^ bit, mask, limit: 2, ..Poll::default() };
            bench.host.take_transfers();
            equal(
                "the poll",
                bench.host.poll(&frame, poll, Time::us(10))?,
                Polled { matched, status },
            )?;
            equal("its reads", bench.host.take_transfers().len(), if matched { 1 } else { 2 })?;
        }
    }
    equal("STATUS", bench.host.read(regs::STATUS)?, 0)?;
    // Only a poll sets POLL_STATUS.
    bench.verify(base + 4, 4)?;
    equal("POLL_STATUS", bench.host.read(regs::POLL_STATUS)?, status.into())
}

fn poll_busy(bench: &mut Bench) -> Result<()> {
    go_fast(bench, Tuning::PLAIN)?;
    let (base, size) = (bench.filled_block(64)?, bench.size());
    let (interval, limit) = (bench.rng.random_range(100..200), bench.rng.random_range(2..5));
    let (flash, host) = bench.driver();
    flash.start_erase(host, 0, size)?;
    let (frame, ready) = flash.ready_poll(host);

    host.take_transfers();
    let polled = host.poll(&frame, Poll { interval, limit, ..ready }, Time::ms(1))?;
    equal("the match during an erase", polled.matched, false)?;
    let transfers = host.take_transfers();
    let each = 1 + ready.prefix.iter().len();
    equal("the number of frames", transfers.len(), each * usize::from(limit))?;
    let gap =
        (transfers[each].start - transfers[each - 1].end).as_ps() / host.sim().period().as_ps();
    // The count starts as the read ends, a few clocks before chip select rises.
    ensure!(
        gap.abs_diff(interval.into()) <= 4,
        "{gap} clocks passed between polls, not {interval}"
    );
    host.run().cover(plan::ERRORS, "poll timeout");

    // The chip erase of a large part would keep the clocks running for too long.
    let end = host.sim().device(0).busy_until().unwrap_or_default();
    host.wait(end.max(host.now() + Time::us(50)) - host.now() - Time::us(50))?;
    let polled = host.poll(&frame, Poll { interval, ..ready }, Time::ms(1))?;
    equal("the match", polled.matched, true)?;
    ensure!(host.now() >= end, "the poll ended at {}, before the erase did at {end}", host.now());
    flash.finish(host)?;
    bench.note_erase(0, size)?;
    bench.verify(base, 64)
}

fn abort(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(256)?;
    for round in 0..24 {
        if round % 6 == 0 {
            let div = bench.rng.random_range(0..3);
            go_anywhere(bench, Tuning { div, mhz: Some(40), ..Tuning::PLAIN })?;
        }
        let delay = bench.rng.random_range(0..1 << (round % 8 + 1));
        let frame = bench.flash().read_frame(&bench.host, base).read(200);
        let waiver = bench.host.run().waive(&[Rule::FrameLength]);
        bench.host.write(regs::TX_DATA, 0)?;
        if round % 3 == 2 {
            // This command still waits for the window when the abort comes.
            bench.post(xspi_axi::Burst::incr(base.into(), 64, 4))?;
        }
        bench.host.start_frame(&frame)?;
        bench.host.cycles(delay)?;
        bench.host.abort()?;
        drop(waiver);
        equal("STATUS", bench.host.read(regs::STATUS)?, 0)?;
        bench.verify(base + 2, 12)?;
    }
    bench.cover(plan::ERRORS, "abort");
    Ok(())
}

fn kept_frames(bench: &mut Bench) -> Result<()> {
    let id = bench.flash().id().to_vec();
    let host = &mut bench.host;
    let more = |data, keep| Frame { data, keep, ..Frame::spi(SINGLE, &[]) };
    host.take_transfers();
    host.send(&Frame { keep: true, ..Frame::spi(SINGLE, &[0x9F]) })?;
    host.wait(Time::ms(1))?;
    equal("STATUS", host.read(regs::STATUS)?, regs::status::LOCKED.mask())?;
    let retimed = host.try_write(regs::CHIP0_TIMING.offset, 0, 15)?;
    equal("retiming a kept frame", retimed, Response::SlvErr)?;
    let read = [host.send(&more(Data::Read(1), true))?, host.send(&more(Data::Read(2), true))?];
    host.send(&more(Data::None, false))?;
    equal("the ID, read in pieces", &read.concat(), &id)?;
    equal("the number of frames", host.take_transfers().len(), 1)?;

    host.set_scrutiny(Scrutiny::Clocks);
    // A bare command's levels end with it.
    host.send(&Frame { keep: true, ..Frame::bare(0, 0xFF) })?;
    equal(
        "the ID, read after a bare command",
        &host.send(&Frame::spi(SINGLE, &[0x9F]).read(3))?,
        &id,
    )?;
    let answer = host.send(&more(Data::Exchange(vec![0x9F, 0, 0, 0]), false))?;
    equal("the ID, read in full duplex", &answer[1..], &id[..])?;

    // Both ways to end a kept frame from outside.
    host.set_scrutiny(Scrutiny::None);
    for by_abort in [false, true] {
        host.send(&Frame { keep: true, ..Frame::spi(SINGLE, &[0x9F]).read(1) })?;
        equal("chip select", host.sim().dut().cs_no(), 2)?;
        if by_abort { host.abort() } else { host.unlock() }?;
        host.wait(Time::us(1))?;
        equal("chip select", host.sim().dut().cs_no(), 3)?;
    }
    host.abort()?;
    host.set_scrutiny(Scrutiny::Decoded);
    bench.verify(0, 8)
}

fn kept_reads(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(64)?;
    for mode in bench.modes() {
        bench.set_mode(&mode, Tuning::PLAIN)?;
        let first = bench.flash().read_frame(&bench.host, base);
        // The frame keeps its chip and divider, and so that chip's read delay.
        let more = Frame { strobe: first.strobe, ..Frame::spi(first.widths, &[]) };
        let (host, mut read) = (&mut bench.host, Vec::new());
        for (length, keep) in [(2, true), (3, true), (0, true), (1, true), (4, true), (5, false)] {
            let piece = if read.is_empty() { first.clone() } else { more.clone() };
            let piece = Frame { keep, ..piece.read(length) };
            let mut words = piece.words();
            if !read.is_empty() {
                words.format |= format::CHIP.mask() | format::DIV.of(3_u8);
            }
            if keep && length % 2 == 1 && first.widths[2] == OCTAL_DDR[2] {
                // The clock's other byte would have nowhere to go.
                host.write(regs::CMD_FORMAT, words.format)?;
                let response = host.try_write(regs::CMD_START.offset, words.start, 15)?;
                equal("the response to an odd piece in 8D", response, Response::SlvErr)?;
            } else {
                read.extend(host.send_words(words, &piece)?);
            }
        }
        equal("the data, read in pieces", &read, &bench.expected(base, read.len()))?;
    }
    Ok(())
}

fn long_read(bench: &mut Bench) -> Result<()> {
    go_fast(bench, Tuning::PLAIN)?;
    let base = bench.filled_block(1 << 17)?;
    bench.host.take_transfers();
    bench.read(base, 66_000)?;
    equal("the number of frames", bench.host.take_transfers().len(), 1)
}

fn wrapped_burst(bench: &mut Bench) -> Result<()> {
    go_anywhere(bench, Tuning::PLAIN)?;
    let base = bench.filled_block(32)?;
    let offset = bench.rng.random_range(1..16) * 2;
    let mut expected = bench.expected(base, 32);
    expected.rotate_left(offset as usize);
    let mut frame = bench.flash().read_frame(&bench.host, base + offset).read(32);
    frame.framing = Framing::Hyper { wrapped: true };
    // HYPER overrides all of these.
    (frame.widths, frame.opcode, frame.address_bytes, frame.mode) =
        (SINGLE, vec![0; 3], 7, Some(0));
    equal("the data", bench.host.send(&frame)?, expected)
}
