//! `[design]`: the sources, and how they are elaborated.

use std::path::{Path, PathBuf};

use toml::de::DeValue;
use xspi_files::keys::{Entry, Refusal, integer};
use xspi_verilate::{Build, Fpga};

use super::table::{Table, choice, items, pairs, texts};

pub(crate) const FAMILIES: &[(&str, Fpga)] =
    &[("xilinx7", Fpga::Xilinx7), ("ecp5", Fpga::Ecp5), ("ice40", Fpga::Ice40)];

const KEYS: &[&str] = &[
    "top",
    "sources",
    "include",
    "parameters",
    "defines",
    "primitives",
    "warnings",
    "verilator_args",
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Rtl {
    /// Where relative paths start.
    pub root: PathBuf,
    pub top: String,
    pub sources: Vec<String>,
    pub include: Vec<String>,
    /// Each with its SystemVerilog literal.
    pub parameters: Vec<(String, String)>,
    pub defines: Vec<(String, String)>,
    pub primitives: Vec<Fpga>,
    pub warnings: bool,
    pub verilator_args: Vec<String>,
}

impl Rtl {
    pub(super) fn read(entry: &Entry, folder: &Path) -> Result<Self, Refusal> {
        let table = Table::of(Some(entry), KEYS)?;
        let paths = |entry| -> Result<_, Refusal> {
            items(entry).iter().map(|item| path(item, folder)).collect()
        };
        let values = |key, text: fn(&str) -> String| -> Result<_, Refusal> {
            let pair = |entry: &Entry| Ok((entry.key.clone(), value(entry, text)?));
            pairs(table.get(key))?.iter().map(pair).collect()
        };
        let families = items(table.get("primitives"));
        Ok(Self {
            root: folder.to_owned(),
            top: table.need("top")?.text("my_qspi")?.to_owned(),
            sources: paths(Some(table.need("sources")?))?,
            include: paths(table.get("include"))?,
            parameters: values("parameters", literal)?,
            defines: values("defines", str::to_owned)?,
            primitives: families.iter().map(|it| choice(it, FAMILIES)).collect::<Result<_, _>>()?,
            warnings: table.read("warnings", Entry::flag)?.unwrap_or(false),
            verilator_args: texts(table.get("verilator_args"), "-Wall")?,
        })
    }

    /// The build of the user's top module.
    pub fn build(&self) -> Build {
        let set = |build: Build, (name, value): &(String, String)| build.parameter(name, value);
        self.parameters.iter().fold(self.build_of(&self.top), set)
    }

    /// A build of these sources with any top module, whose parameters keep their defaults.
    pub fn build_of(&self, top: &str) -> Build {
        let mut build = Build::new(top).name("top").root(&self.root).warnings(self.warnings);
        for (name, value) in &self.defines {
            build = build.define(name, value);
        }
        for source in &self.sources {
            // Verilator would take such a name for an option.
            let source =
                Path::new(if source.starts_with(['-', '+']) { "." } else { "" }).join(source);
            let is_list = |ending: &str| ["f", "vf", "flist", "vc", "lst"].contains(&ending);
            let ending = source.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            build = if is_list(&ending) { build.file_list(source) } else { build.source(source) };
        }
        let build = self.include.iter().fold(build, Build::include);
        let build = self.verilator_args.iter().fold(build, Build::verilator_arg);
        self.primitives.iter().copied().fold(build, Build::primitives)
    }
}

fn path(entry: &Entry, folder: &Path) -> Result<String, Refusal> {
    let path = entry.text("../rtl/top.sv")?;
    // Verilator expands environment variables.
    if path.is_empty() || !path.contains('$') && !folder.join(path).exists() {
        let path = path.escape_debug();
        return Err(
            entry.refuse(format!("there is no '{path}'; paths start at the bench's folder"))
        );
    }
    Ok(path.to_owned())
}

/// The literal for a parameter's text: a number as it is, and anything else as a string.
pub(crate) fn literal(text: &str) -> String {
    let is_literal = text.starts_with(|c: char| c.is_ascii_digit() || "'\"-".contains(c));
    if is_literal { text.to_owned() } else { format!("{text:?}") }
}

fn value(entry: &Entry, text: fn(&str) -> String) -> Result<String, Refusal> {
    Ok(match (entry.value, integer(entry.value)) {
        // An unsized number has 32 bits and a sign.
        (_, Some(number @ ..0x8000_0000)) => number.to_string(),
        (_, Some(number @ ..0x1_0000_0000)) => format!("32'h{number:x}"),
        (_, Some(number)) => format!("64'h{number:x}"),
        (DeValue::Integer(negative), _) => negative.to_string(),
        (DeValue::Float(real), _) => real.as_str().to_owned(),
        (DeValue::Boolean(flag), _) => u8::from(*flag).to_string(),
        _ => text(entry.text("4'hA")?),
    })
}
