//! The workloads that `scripts/bench` times. Each prints its result as one line of JSON.

mod controller;
mod replay;
mod spimemio;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
enum Workload {
    /// Random 32-byte quad reads by PicoSoC's spimemio
    Spimemio(spimemio::Args),
    /// Reads by our controller, with every check on
    Reads(controller::Reads),
    /// The same reads in turn with a bare loop that makes the same evaluations
    Overhead(controller::Overhead),
    /// A chip erase of IS26KS512S
    Erase,
}

fn main() -> Result<()> {
    let result = match Workload::parse() {
        Workload::Spimemio(args) => spimemio::measure(&args),
        Workload::Reads(args) => args.measure(),
        Workload::Overhead(args) => args.measure(),
        Workload::Erase => controller::erase(),
    };
    println!("{}", result?);
    Ok(())
}

/// Adds a word to the checksum that every bench makes of the data that it has read.
#[inline]
fn checksum(sum: u32, word: u32) -> u32 {
    sum.wrapping_mul(31).wrapping_add(word)
}
