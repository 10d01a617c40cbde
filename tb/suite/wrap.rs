//! WRAP bursts, with the flash's own wrap and without.

use anyhow::{Context, Result};
use rand::Rng as _;
use rand::seq::IndexedRandom;
use xspi_axi::{Burst, Stalls};
use xspi_regress::Test;

use super::needs::{self, Needing};
use super::{equal, go_fast, test};
use crate::driver::Tuning;
use crate::host::Window;
use crate::regs;
use crate::{Bench, plan};

pub fn tests() -> Vec<Test> {
    vec![
        test("window_wrap", "A WRAP burst takes one read, from any word of its line.", buffered),
        test("flash_wrap", "A flash that wraps serves bursts of every kind.", in_flash)
            .needing(needs::WRAP),
        test("wrap_interrupted", "A wrapped read goes on after a change of settings.", interrupted)
            .needing(needs::HYPERBUS),
    ]
}

pub(super) fn set_wrap(bench: &mut Bench, bytes: Option<u32>) -> Result<()> {
    bench.drain()?;
    let (flash, host) = bench.driver();
    flash.set_wrap(host, bytes)
}

/// Reads the bursts, and gives the number of frames that they took.
fn frames(bench: &mut Bench, bursts: impl IntoIterator<Item = Burst>) -> Result<usize> {
    bench.host.invalidate()?;
    bench.host.take_transfers();
    bursts.into_iter().try_for_each(|burst| bench.post(burst))?;
    bench.drain()?;
    bench.host.invalidate()?;
    Ok(bench.host.take_transfers().iter().filter(|it| !it.read.is_empty()).count())
}

fn buffered(bench: &mut Bench) -> Result<()> {
    let base = u64::from(bench.filled_block(1024)?);
    for prefetch in [false, true] {
        go_fast(bench, Tuning { prefetch, ..Tuning::PLAIN })?;
        if bench.host.window().wrap.is_some() {
            set_wrap(bench, None)?;
        }
        // Line follows line, so with prefetch one frame serves them all.
        for (beats, size) in [(16, 4), (2, 4), (8, 2), (4, 1)] {
            let line = u64::from(beats * size);
            let from = |beat| Burst::wrap(base + beat * (line + u64::from(size)), beats, size);
            let wanted = if prefetch { 1 } else { beats as usize };
            equal("the frames", frames(bench, (0..beats.into()).map(from))?, wanted)?;
        }
    }
    Ok(())
}

fn in_flash(bench: &mut Bench) -> Result<()> {
    let base = u64::from(bench.filled_block(1024)?);
    let mut modes = bench.modes();
    modes.retain(|mode| bench.flash().dialect().can_wrap(mode));
    for (bytes, prefetch) in [(16, true), (32, false), (64, true)] {
        let mode = modes.choose(&mut bench.rng).context("no mode wraps")?;
        let continuous = !bench.flash().dialect().forgets_continuous() && bench.rng.random();
        bench.set_mode(mode, Tuning { prefetch, continuous, ..Tuning::PLAIN })?;
        set_wrap(bench, Some(bytes))?;
        let (line, beats) = (u64::from(bytes), bytes / 4);

        // The word that the burst needs first comes first, even if a prefetch has reached it.
        let fills = (1..beats.into()).map(|word| Burst::wrap(base + word * (line + 4), beats, 4));
        equal("the frames of the line fills", frames(bench, fills)?, beats as usize - 1)?;
        let [before, fill] = [Burst::incr(base, 1, 4), Burst::wrap(base + 4, beats, 4)];
        equal("the frames", frames(bench, [before, fill, Burst::incr(base + 4, 1, 4)])?, 3)?;

        let across = Burst::incr(base + line - 4, beats + 2, 4);
        let wanted = if mode.opcode.is_some() { 3 } else { 1 };
        equal("the frames of a burst in three lines", frames(bench, [across])?, wanted)?;

        bench.host.set_stalls(Stalls::NONE, Stalls::LIGHT);
        for (beats, size) in [(2, 4), (4, 4), (8, 4), (16, 4), (8, 2), (16, 2), (16, 1)] {
            let address = base + u64::from(size) * bench.rng.random_range(0..128);
            let mid_word = address | 4 | u64::from(size);
            bench.post(Burst::wrap(mid_word, beats, size))?;
            bench.post(Burst::incr(address, beats + 1, size))?;
            bench.post(Burst::fixed(address, beats, size))?;
        }
        set_wrap(bench, None)?;
        bench.host.set_stalls(Stalls::NONE, Stalls::NONE);
        bench.cover(plan::BURSTS, plan::wrap_bin(bytes));
    }
    Ok(())
}

fn interrupted(bench: &mut Bench) -> Result<()> {
    let base = u64::from(bench.filled_block(64)?);
    for wrap in [Some(32), None] {
        go_fast(bench, Tuning { prefetch: true, ..Tuning::PLAIN })?;
        bench.host.hold_reader(150);
        bench.post(Burst::wrap(base + 52, 8, 4))?;
        bench.host.cycles(100)?;
        bench.host.write(regs::PINS, regs::PINS.reset)?;
        bench.host.set_window(&Window { wrap, ..bench.host.window().clone() })?;
        bench.drain()?;
    }
    Ok(())
}
