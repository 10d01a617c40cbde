//! The `xspi-cosim` command.

mod check;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Co-simulates an xSPI/HyperBus controller's RTL with pin-level NOR flash models.
#[derive(Parser)]
#[command(name = "xspi-cosim", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Regress(xspi_regress::Command),
    /// Check a recorded waveform (VCD, FST, sigrok .sr) against a part
    Check(check::CheckArgs),
}

fn main() -> ExitCode {
    let registry = xspi_cosim::registry();
    match Cli::parse().command {
        Command::Regress(command) => command.execute(&registry),
        Command::Check(args) => xspi_regress::exit(args.execute()),
    }
}
