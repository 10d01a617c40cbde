//! The command line: the commands of every bench, and those that the bundled one adds.

mod check;
mod completions;
mod flags;
mod listing;
mod new;
mod part;
mod script;
mod serve;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use xspi_regress::exit;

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
    /// Write a bench for your own controller, with a ready-made suite
    New(new::NewArgs),
    /// Send a file's transfers through the controller RTL to a part
    Script(script::ScriptArgs),
    /// Check a recorded waveform (VCD, FST, CSV, sigrok .sr) against a part
    Check(check::CheckArgs),
    /// Offer controller and flash to flashrom as a serprog programmer
    Serve(serve::ServeArgs),
    /// Print the arguments that put the installed flash into Verilator, Icarus or GHDL
    Flags(flags::FlagsArgs),
    /// Print a shell's completion script
    Completions(completions::CompletionsArgs),
}

/// The whole `xspi-cosim` command, on this process's arguments.
pub fn main() -> ExitCode {
    let registry = crate::suite::registry();
    match Cli::parse().command {
        Command::Regress(command) => command.execute(&registry),
        Command::New(args) => exit(args.execute().map(|()| true)),
        Command::Script(args) => exit(args.execute(&registry)),
        Command::Check(args) => exit(args.execute()),
        Command::Serve(args) => exit(args.execute()),
        Command::Flags(args) => exit(args.print().map(|()| true)),
        Command::Completions(args) => exit(args.print(Cli::command(), &registry).map(|()| true)),
    }
}
