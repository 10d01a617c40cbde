//! The `xspi-cosim` command.

mod cli;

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
    /// Send a file's transfers through the controller RTL to a part
    Script(cli::ScriptArgs),
    /// Check a recorded waveform (VCD, FST, sigrok .sr) against a part
    Check(cli::CheckArgs),
    /// Offer controller and flash to flashrom as a serprog programmer
    Serve(cli::ServeArgs),
}

fn main() -> ExitCode {
    let registry = xspi_cosim::registry();
    match Cli::parse().command {
        Command::Regress(command) => command.execute(&registry),
        Command::Script(args) => xspi_regress::exit(args.execute(&registry)),
        Command::Check(args) => xspi_regress::exit(args.execute()),
        Command::Serve(args) => xspi_regress::exit(args.execute()),
    }
}
