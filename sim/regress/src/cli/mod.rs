//! The command line.

mod parts;
mod rules;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use parts::PartsArgs;
use rules::RulesArgs;

use crate::args::{MergeArgs, RunArgs, SweepArgs};
use crate::text::exit;
use crate::{Registry, campaign, workers};

/// The commands that every bench has: `run`, `sweep`, `merge`, `parts` and `rules`.
///
/// Flatten it into the subcommands of a larger clap 4 command line, or call [`main`].
#[derive(Debug)]
pub struct Command(Kind);

#[derive(Debug, Subcommand)]
enum Kind {
    /// Run a suite, or the tests named, on every part they apply to
    Run(Box<RunArgs>),
    /// Find the fastest clock that passes, over flight times and corners, and draw a shmoo plot
    Sweep(Box<SweepArgs>),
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
    /// `run` and `sweep` start their workers as this program with the same arguments, so they must lead here
    /// again, with the same registry.
    pub fn execute(&self, registry: &Registry) -> ExitCode {
        match &self.0 {
            Kind::Run(_) | Kind::Sweep(_) if workers::is_worker() => {
                exit(workers::serve(registry).map(|()| true))
            }
            Kind::Run(args) => campaign::run(registry, args).unwrap_or_else(|e| exit(Err(e))),
            Kind::Sweep(args) => campaign::sweep(registry, args).unwrap_or_else(|e| exit(Err(e))),
            Kind::Merge(args) => exit(campaign::merge(args)),
            Kind::Parts(args) => exit(args.print().map(|()| true)),
            Kind::Rules(args) => exit(args.print().map(|()| true)),
        }
    }
}

impl FromArgMatches for Command {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Kind::from_arg_matches(matches).map(Self)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.update_from_arg_matches(matches)
    }
}

impl Subcommand for Command {
    fn augment_subcommands(command: clap::Command) -> clap::Command {
        Kind::augment_subcommands(command)
    }

    fn augment_subcommands_for_update(command: clap::Command) -> clap::Command {
        Kind::augment_subcommands_for_update(command)
    }

    fn has_subcommand(name: &str) -> bool {
        Kind::has_subcommand(name)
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
