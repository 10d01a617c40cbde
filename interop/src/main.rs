//! An outside controller that has no memory window, against our flash models: a check on our reading
//! of the datasheets by people who did not share it. `scripts/interop` builds and runs this.

mod ospi;

use std::process::ExitCode;

use xspi_flash::{Corner, Device};
use xspi_regress::{Registry, Result, Run};

/// The run's flash. Unless the user chose a corner, consecutive seeds take each in turn.
fn flash(run: &Run) -> Result<Device> {
    let in_turn = [Corner::Min, Corner::Typ, Corner::Max][(run.seed() % 3) as usize];
    run.device(run.config().with_corner(run.corner().unwrap_or(in_turn)))
}

fn main() -> ExitCode {
    let mut registry = Registry::new("scripts/interop rust");
    ospi::register(&mut registry);
    xspi_regress::main(registry)
}
