//! `xspi-cosim new`: writes a bench for the user's controller.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use xspi_files::{Preset, parse_frequency};
use xspi_flash::Frequency;
use xspi_project::{BusChoice, Certainty, Crates, FILE, NewBench};
use xspi_regress::{say, shell_word};

/// The arguments of `new`.
#[derive(Debug, Args)]
pub struct NewArgs {
    /// The folder of the bench; no file in it is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The controller's top module
    #[arg(long, value_name = "MODULE")]
    top: String,
    /// Verilog or SystemVerilog files, .f lists, or folders with a file for each module
    #[arg(value_name = "SOURCE", required = true, value_hint = clap::ValueHint::AnyPath)]
    sources: Vec<PathBuf>,
    /// A bus that the ports do not show: ahb-lite, apb, axi4, axi4-lite, obi, valid-ready, wishbone
    /// or wishbone-pipelined. The first is the one that shows the flash (repeatable)
    #[arg(long = "bus", value_name = "PROTOCOL[:PREFIX]")]
    buses: Vec<BusChoice>,
    /// Search this folder for included files and modules (repeatable)
    #[arg(long, short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Define a macro (repeatable)
    #[arg(long, short = 'D', value_name = "NAME[=VALUE]", value_parser = parse_macro)]
    define: Vec<(String, String)>,
    /// Set a parameter of the top module (repeatable)
    #[arg(long, short = 'G', value_name = "NAME=VALUE", value_parser = parse_parameter)]
    parameter: Vec<(String, String)>,
    /// Pass this to Verilator, as in -Wno-BLKANDNBLK (repeatable)
    #[arg(long, value_name = "ARGUMENT", allow_hyphen_values = true)]
    verilator_arg: Vec<String>,
    /// The board's flash: a name, an ordering code or a .toml file (repeatable)
    #[arg(long = "part", value_name = "PART")]
    parts: Vec<String>,
    /// Start the part with a register field set, as in QE=1 (repeatable)
    #[arg(long, value_name = "FIELD=VALUE")]
    set: Vec<Preset>,
    /// The frequency of the controller's main clock [default: 50MHz]
    #[arg(long, value_name = "FREQUENCY", value_parser = parse_frequency)]
    clock: Option<Frequency>,
    /// Where the bench finds xspi-cosim's crates: a checkout, or a git URL [default: where this
    /// program came from]
    #[arg(long, value_name = "DIR|URL")]
    crates: Option<Crates>,
}

impl NewArgs {
    pub fn execute(self) -> Result<()> {
        let crates = match self.crates {
            Some(crates) => crates,
            None => Crates::find(env!("CARGO_MANIFEST_DIR").as_ref())?,
        };
        let mut bench = NewBench::default();
        (bench.top, bench.sources, bench.include) = (self.top, self.sources, self.include);
        (bench.parameters, bench.defines) =
            (last_of_each(self.parameter), last_of_each(self.define));
        (bench.parts, bench.presets) = (self.parts, self.set);
        (bench.buses, bench.clock) = (self.buses, self.clock);
        bench.verilator_args = self.verilator_arg;
        let remarks = bench.write(&self.folder, &crates)?;

        say(format_args!("wrote {}, and a crate around it", self.folder.join(FILE).display()));
        for (certainty, title) in [
            (Certainty::Assumed, "Check what was assumed:"),
            (Certainty::Open, "Replace each \"?\", or the bench does not build:"),
        ] {
            let remarks: Vec<_> = remarks.iter().filter(|it| it.certainty == certainty).collect();
            if !remarks.is_empty() {
                say(format_args!("\n{title}"));
            }
            for remark in remarks {
                say(format_args!(
                    "  line {:<3} {:<27} {}",
                    remark.line, remark.setting, remark.comment
                ));
            }
        }
        let folder = self.folder.to_string_lossy();
        say(format_args!("\nThen: cd {} && cargo run -- run", shell_word(&folder)));
        Ok(())
    }
}

/// As on Verilator's command line, a later value replaces an earlier one.
fn last_of_each(pairs: Vec<(String, String)>) -> Vec<(String, String)> {
    pairs.into_iter().collect::<std::collections::BTreeMap<_, _>>().into_iter().collect()
}

fn parse_macro(text: &str) -> Result<(String, String)> {
    let (name, value) = text.split_once('=').unwrap_or((text, "1"));
    ensure!(!name.trim().is_empty(), "the name is missing");
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn parse_parameter(text: &str) -> Result<(String, String)> {
    ensure!(text.contains('='), "write NAME=VALUE");
    parse_macro(text)
}
