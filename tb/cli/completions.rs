//! `xspi-cosim completions`: prints a shell's completion script.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use clap::{Arg, Args, Command, ValueHint};
use clap_complete::Shell;
use xspi_flash::{Part, Rule};
use xspi_regress::Registry;

/// The arguments of `completions`.
#[derive(Debug, Args)]
pub struct CompletionsArgs {
    /// The shell that will load the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl CompletionsArgs {
    pub fn print(&self, command: Command, registry: &Registry) -> Result<()> {
        let mut command = command
            .mut_subcommands(|subcommand| subcommand.mut_args(|arg| with_hints(arg, registry)));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "xspi-cosim", &mut script);
        // For bash, clap_complete 4.6 spells a hyphenated program's name in two ways, and then
        // completes nothing after a subcommand.
        let script = String::from_utf8(script)?.replace("xspi__subcmd__cosim", "xspi__cosim");
        match io::stdout().write_all(script.as_bytes()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            written => written.context("cannot write the script"),
        }
    }
}

fn with_hints(arg: Arg, registry: &Registry) -> Arg {
    if let Some(words) = suggestions(&arg, registry) {
        return arg.value_parser(PossibleValuesParser::new(words));
    }
    match arg.get_value_names() {
        Some([name]) if name.starts_with("FILE") => arg.value_hint(ValueHint::FilePath),
        Some([name]) if name == "DIR" => arg.value_hint(ValueHint::DirPath),
        _ => arg,
    }
}

/// The words to offer for an argument. The real parser cannot list them, since it also takes globs,
/// ordering codes or files.
fn suggestions(arg: &Arg, registry: &Registry) -> Option<Vec<String>> {
    Some(match arg.get_long().unwrap_or(arg.get_id().as_str()) {
        "part" => Part::all().iter().map(|part| part.name().to_owned()).collect(),
        "allow" | "rule" => Rule::ALL.iter().map(Rule::to_string).collect(),
        "filters" => registry.tests().iter().map(|test| test.name().to_owned()).collect(),
        "corner" => ["min", "typ", "max"].map(String::from).into(),
        "suite" => ["smoke", "nightly", "sweep"].map(String::from).into(),
        _ => return None,
    })
}
