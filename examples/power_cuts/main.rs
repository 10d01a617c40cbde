//! `sequential-storage` runs through the controller's RTL under seeded power cuts.
//!
//! ```sh
//! cargo run --release --example power_cuts
//! ```

mod campaign;

use anyhow::{Context, Result};
use clap::Parser;
use xspi_files::find_part;
use xspi_regress::{Run, Setup};

use campaign::{Campaign, Tally, Workload};

/// Cuts the power under a sequential-storage map, and checks that no acknowledged write is lost
#[derive(Parser)]
struct Args {
    /// A part with 4 KiB sectors
    #[arg(long, default_value = "IS25LP080D")]
    part: String,
    /// How many times to cut the power
    #[arg(long, default_value_t = 1000)]
    cuts: u32,
    /// Decides the values, the instants, and what a cut leaves behind
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    workload: Workload,
}

fn main() -> Result<()> {
    let Args { part, cuts, seed, workload } = Args::parse();
    let run = Run::new(Setup::new(find_part(&part)?).seed(seed));
    let mut campaign = Campaign::new(&run, workload)?;
    for cut in 1..=cuts {
        campaign.round().with_context(|| format!("in round {cut}"))?;
    }
    let Tally { acknowledged, cut_reads, cut_writes, cut_erases } = campaign.tally;
    println!("{cuts} cuts: {cut_reads} in reads, {cut_writes} in writes, {cut_erases} in erases");
    println!("{acknowledged} acknowledged writes, none lost");
    Ok(())
}
