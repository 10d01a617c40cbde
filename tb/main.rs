//! The `xspi-cosim` command.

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
}

fn main() -> ExitCode {
    let registry = xspi_cosim::registry();
    match Cli::parse().command {
        Command::Regress(command) => command.execute(&registry),
    }
}
