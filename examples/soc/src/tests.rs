//! The tests, each for any of the SoCs.

use rand::Rng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};
use xspi_kernel::Time;
use xspi_regress::{Result, Run, ensure};

use crate::bench::{Bench, Step};
use crate::design::Soc;
use crate::storage;

/// The test plan's entry for where resets fell.
pub const RESETS: &str = "warm resets";

/// The bins of that entry.
pub fn reset_bins() -> Vec<String> {
    let steps = Step::BOOT.iter().map(|step| format!("{step:?}"));
    let others = ["Erase, flash busy", "Program, flash busy", "inside a frame"];
    steps.chain(others.map(String::from)).collect()
}

pub fn boot<S: Soc>(run: &Run) -> Result<()> {
    let mut bench = Bench::<S>::new(run, storage::image(run.image())?)?;
    bench.run_to(Step::Done)?;
    bench.finish()
}

pub fn bad_image<S: Soc>(run: &Run) -> Result<()> {
    let mut image = storage::image(run.image())?;
    // The word before the checksum is a version, which no code needs.
    let byte = image.len() - 8 + run.rng("byte").random_range(0..4);
    image[byte] ^= 1 << run.rng("bit").random_range(0..8);
    let mut bench = Bench::<S>::new(run, image)?;
    bench.run_to(Step::BadImage)?;
    ensure!(bench.count() == 0, "a damaged firmware wrote a record");
    bench.finish()
}

/// The instant of a reset.
#[derive(Serialize, Deserialize)]
struct Reset {
    step: Step,
    /// Whether `permille` counts of the flash's first write in that step, or of the step's clocks.
    in_write: bool,
    permille: u64,
}

pub fn warm_resets<S: Soc>(run: &Run) -> Result<()> {
    let resets = run.operations(|random| {
        let anywhere = Step::BOOT.into_iter().filter(|&it| it != Step::Done).map(|it| (it, false));
        let mut places: Vec<_> =
            anywhere.chain([(Step::Erase, true), (Step::Program, true)]).collect();
        places.shuffle(random);
        let reset =
            |(step, in_write)| Reset { step, in_write, permille: random.random_range(0..1000) };
        places.into_iter().map(reset).collect()
    })?;

    // An undisturbed boot shows how long each step is.
    let mut bench = Bench::<S>::new(run, storage::image(run.image())?)?;
    let mut clocks = [0; Step::BOOT.len()];
    for (length, &next) in clocks.iter_mut().zip(&Step::BOOT[1..]) {
        *length = bench.run_to(next)?;
    }

    reset(run, &mut bench)?;
    for Reset { step, in_write, permille } in resets {
        bench.run_to(step)?;
        if in_write {
            run_into_write(&mut bench, permille)?;
        } else {
            let end = bench.sim.clocks() + clocks[step as usize] * permille / 1000;
            while bench.sim.clocks() < end {
                bench.advance(Time::MAX)?;
            }
        }
        reset(run, &mut bench)?;
    }
    bench.run_to(Step::Done)?;
    bench.finish()
}

fn reset<S: Soc>(run: &Run, bench: &mut Bench<S>) -> Result<()> {
    run.cover(RESETS, format!("{:?}", bench.step()));
    if bench.busy_until().is_some() {
        run.cover(RESETS, format!("{:?}, flash busy", bench.step()));
    }
    if bench.sim.dut().pads().cs_n & 1 == 0 {
        run.cover(RESETS, "inside a frame");
    }
    bench.reset()
}

/// Runs until the flash has done this much of its next write.
fn run_into_write<S: Soc>(bench: &mut Bench<S>, permille: u64) -> Result<()> {
    let step = bench.step();
    let end = loop {
        if let Some(end) = bench.busy_until() {
            break end;
        }
        ensure!(bench.step() == step, "the step {step:?} did not make the flash busy");
        bench.advance(Time::MAX)?;
    };
    let instant = bench.sim.now() + (end - bench.sim.now()) / 1000 * permille;
    while bench.sim.now() < instant {
        bench.advance(instant)?;
    }
    Ok(())
}
