//! The command line.

mod args;
mod lists;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

pub(crate) use args::{Format, Waves};
pub use args::{MergeArgs, OutputArgs, RunArgs};
pub use lists::{PartsArgs, RulesArgs};

use crate::{Registry, campaign, workers};

/// The commands that every bench has. Flatten it into a larger command line, or call [`main`].
#[derive(Debug, Subcommand)]
#[non_exhaustive]
pub enum Command {
    /// Run a suite, or the tests named, on every part they apply to
    Run(Box<RunArgs>),
    /// Join the results of several shards
    Merge(MergeArgs),
    /// List the flash parts, or describe one
    Parts(PartsArgs),
    /// List the rules, or describe one
    Rules(RulesArgs),
}

impl Command {
    /// Does what the command says, and gives the exit status.
    ///
    /// `run` starts its workers as this program with the same arguments, so they must lead here
    /// again, with the same registry.
    pub fn execute(&self, registry: &Registry) -> ExitCode {
        match self {
            Self::Run(_) if workers::is_worker() => exit(workers::serve(registry).map(|()| true)),
            Self::Run(args) => campaign::run(registry, args).unwrap_or_else(|e| exit(Err(e))),
            Self::Merge(args) => exit(campaign::merge(args)),
            Self::Parts(args) => exit(args.print().map(|()| true)),
            Self::Rules(args) => exit(args.print().map(|()| true)),
        }
    }
}

/// The exit status for a verdict: 0 if all passed and 1 if not. An error is printed, and gives 2.
pub fn exit(passed: Result<bool>) -> ExitCode {
    match passed {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) => {
            crate::report::note(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
    }
}

/// Tests a flash controller against models of real flashes
#[derive(Parser)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// The whole `main` function of a bench that adds no command of its own.
pub fn main(registry: Registry) -> ExitCode {
    let matches = Cli::command().bin_name(&registry.program).get_matches();
    Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command.execute(&registry)
}
