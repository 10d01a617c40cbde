//! The description of a design, and the steps from it to a Rust type.

use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::{env, fs, process};

use sha1_smol::Sha1;

use crate::bridge::Bridge;
use crate::compile::Library;
use crate::error::{Error, Result, at, write};
use crate::ports::{Direction, Ports, identifier};
use crate::tool::{Verilated, Verilator};
use crate::{Wiring, wrapper};

/// What every design is compiled with. Time is in picoseconds, and delays live in Rust.
const ARGUMENTS: [&str; 13] = [
    "--assert",
    "--trace",
    "--no-timing",
    "--timescale",
    "1ns/1ps",
    "--timescale-override",
    "/1ps",
    "--x-assign",
    "unique",
    "--x-initial",
    "unique",
    "-O3",
    "-Wno-fatal",
];

/// A design to compile. Relative paths start at the [root](Self::root).
#[derive(Clone, Debug)]
#[must_use]
pub struct Build {
    top: String,
    name: Option<String>,
    root: PathBuf,
    root_variable: Option<String>,
    arguments: Vec<OsString>,
    parameters: Vec<(String, String)>,
    coverage: bool,
    warnings: bool,
    wiring: Option<Wiring>,
}

/// A design after Verilator.
struct Elaborated {
    verilated: Verilated,
    /// The ports of the user's top module.
    design: Ports,
    /// The ports of the compiled module, which is the wrapper if there is one.
    bound: Ports,
}

impl Build {
    /// A design with this top module.
    pub fn new(top: &str) -> Self {
        Self {
            top: top.to_owned(),
            name: None,
            root: PathBuf::from("."),
            root_variable: None,
            arguments: Vec::new(),
            parameters: Vec::new(),
            coverage: false,
            warnings: true,
            wiring: None,
        }
    }

    /// Names the generated file and struct, which are otherwise named after the top module. Two
    /// builds of one module in the same program need different names.
    pub fn name(self, name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..self }
    }

    /// The folder where relative paths start. The default is the crate's.
    pub fn root(self, folder: impl Into<PathBuf>) -> Self {
        Self { root: folder.into(), ..self }
    }

    /// Lets an environment variable, when set, replace the root: to build a mutated copy, say.
    pub fn root_from_env(self, variable: &str) -> Self {
        Self { root_variable: Some(variable.to_owned()), ..self }
    }

    /// Adds a source file.
    pub fn source(self, path: impl AsRef<Path>) -> Self {
        self.verilator_arg(path.as_ref())
    }

    /// Adds source files, in order.
    pub fn sources(self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        paths.into_iter().fold(self, Self::source)
    }

    /// Adds a `.f` file list. The paths in it start at its own folder.
    pub fn file_list(self, path: impl AsRef<Path>) -> Self {
        self.verilator_arg("-F").verilator_arg(path.as_ref())
    }

    /// Adds a folder to search for included files and modules.
    pub fn include(self, folder: impl AsRef<Path>) -> Self {
        let mut argument = OsString::from("-I");
        argument.push(folder.as_ref());
        self.verilator_arg(argument)
    }

    /// Defines a macro.
    pub fn define(self, name: &str, value: impl Display) -> Self {
        self.verilator_arg(format!("-D{name}={value}"))
    }

    /// Sets a parameter of the top module to a SystemVerilog literal: `8`, `"4'hA"`, `"\"text\""`.
    pub fn parameter(mut self, name: &str, value: impl Display) -> Self {
        self.parameters.push((name.to_owned(), value.to_string()));
        self
    }

    /// Passes one more argument to Verilator.
    pub fn verilator_arg(mut self, argument: impl Into<OsString>) -> Self {
        self.arguments.push(argument.into());
        self
    }

    /// Counts line and toggle coverage, for `Model::write_coverage`. Off by default.
    pub fn coverage(self, coverage: bool) -> Self {
        Self { coverage, ..self }
    }

    /// Whether Verilator's warnings are shown as Cargo's. On by default; they never fail a build.
    pub fn warnings(self, warnings: bool) -> Self {
        Self { warnings, ..self }
    }

    /// Says which ports are clock, reset and flash pins, so that the struct implements `Dut`.
    pub fn wiring(self, wiring: Wiring) -> Self {
        Self { wiring: Some(wiring), ..self }
    }

    /// Builds the design into `$OUT_DIR/<name>.rs`. On failure it prints the reason and ends the
    /// build script.
    pub fn compile(&self) {
        if let Err(error) = self.try_compile() {
            eprintln!("error: {error}");
            process::exit(1);
        }
    }

    /// Like [`compile`](Self::compile), but returns the failure.
    pub fn try_compile(&self) -> std::result::Result<(), Error> {
        let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(Error::NotInBuildScript("OUT_DIR"))?);
        let name = self.identifier()?;
        let folder = out.join(format!("{name}.verilated"));
        fs::create_dir_all(&folder).map_err(at(&folder))?;
        println!("cargo::rerun-if-env-changed=VERILATOR");
        let verilator = Verilator::find()?;
        let root = self.find_root()?;

        let Elaborated { verilated, design, bound } = self.elaborate(&verilator, &root, &folder)?;
        let sources = sources(&verilated, &verilator, &root, &folder)?;
        for path in sources.iter().chain([&verilator.root.join("include/verilated.h")]) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        self.warn(&verilated, &bound);

        let inputs_only = self.inputs_only();
        let inouts = design.list.iter().filter(|port| port.direction == Direction::Inout);
        let probed: Vec<_> = inouts.filter(|port| !inputs_only.contains(&port.name)).collect();
        let bridge = Bridge {
            name: &name,
            class: &verilated.prefix,
            ports: &bound,
            probed: &probed,
            direct: evaluates_directly(&verilated)?,
            verilator_version: &verilator.version,
            rtl_hash: &hash(&sources)?,
            coverage: self.coverage,
        };
        let wiring = self.wiring.as_ref();
        let dut = wiring.map(|wiring| wiring.generate(&bridge.type_name(), &design, &bound));
        let rust = bridge.rust(&dut.transpose()?.unwrap_or_default());
        write(&out.join(format!("{name}.rs")), &rust)?;
        write(&folder.join(format!("{name}_bridge.h")), &bridge.header())?;
        let ffi = folder.join("ffi.rs");
        write(&ffi, &bridge.ffi())?;

        let (verilator, verilated, coverage) = (&verilator, &verilated, self.coverage);
        Library { name: &name, verilator, verilated, folder: &folder, coverage }.build(&ffi)
    }

    fn identifier(&self) -> Result<String> {
        let name = identifier(self.name.as_ref().unwrap_or(&self.top));
        if name.trim_start_matches('_').starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Ok(name);
        }
        Err(Error::Ports(format!("`{name}` cannot name a Rust type; choose one with Build::name")))
    }

    fn find_root(&self) -> Result<PathBuf> {
        let replaced = self.root_variable.as_ref().and_then(|variable| {
            println!("cargo::rerun-if-env-changed={variable}");
            env::var_os(variable).filter(|folder| !folder.is_empty())
        });
        let root = replaced.map_or_else(|| self.root.clone(), PathBuf::from);
        fs::canonicalize(&root).map_err(at(&root))
    }

    fn inputs_only(&self) -> Vec<String> {
        self.wiring.as_ref().map(Wiring::inputs_only).unwrap_or_default()
    }

    /// Runs Verilator, and again with a wrapper if the top turns out to have an `inout`.
    fn elaborate(&self, verilator: &Verilator, root: &Path, folder: &Path) -> Result<Elaborated> {
        let lists = self.arguments.windows(2).filter(|pair| pair[0] == "-F" || pair[0] == "-f");
        lists.map(|pair| root.join(&pair[1])).try_for_each(|path| check_list(&path))?;
        let prefix = format!("V{}", self.identifier()?);
        let run = |top: &str, more: Vec<OsString>| {
            let mut arguments: Vec<OsString> = ARGUMENTS.map(Into::into).into();
            if self.coverage {
                arguments.extend(["--coverage-line", "--coverage-toggle"].map(Into::into));
            }
            arguments.extend(["--top-module", top].map(Into::into));
            arguments.extend(self.arguments.iter().cloned().chain(more));
            let verilated = verilator.run(root, &folder.join("obj"), &prefix, &arguments)?;
            Ok((Ports::parse(&verilated.file(".h")?), verilated))
        };
        let overrides = self.parameters.iter().map(|(name, value)| format!("-G{name}={value}"));
        let (design, verilated) = run(&self.top, overrides.map(Into::into).collect())?;
        if design.list.iter().all(|port| port.direction != Direction::Inout) {
            return Ok(Elaborated { verilated, bound: design.clone(), design });
        }
        let module = format!("{}_pads", self.top);
        let text =
            wrapper::generate(&module, &self.top, &self.parameters, &design, &self.inputs_only())?;
        let path = folder.join(format!("{module}.sv"));
        write(&path, &text)?;
        let (bound, verilated) = run(&module, vec![path.into()])?;
        Ok(Elaborated { verilated, design, bound })
    }

    fn warn(&self, verilated: &Verilated, ports: &Ports) {
        for line in verilated.messages.lines().filter(|_| self.warnings) {
            println!("cargo::warning={line}");
        }
        for declaration in &ports.unsupported {
            println!("cargo::warning={}: port `{declaration}` gets no accessor", self.top);
        }
    }
}

/// Refuses a file list that Verilator would misread, since its own message would not say why.
fn check_list(path: &Path) -> Result<()> {
    let fault = match &fs::read(path).map_err(at(path))?[..] {
        [0xEF, 0xBB, 0xBF, ..] => "starts with a byte-order mark",
        bytes if bytes.contains(&0) => "is in UTF-16 or UTF-32",
        bytes if bytes.contains(&b'\r') && !bytes.contains(&b'\n') => {
            "ends its lines with CR alone"
        }
        _ => return Ok(()),
    };
    Err(Error::Rtl(format!(
        "{} {fault}, which Verilator cannot read; save it as plain UTF-8 with LF or CRLF",
        path.display()
    )))
}

/// The user's files that Verilator read.
fn sources(
    verilated: &Verilated,
    verilator: &Verilator,
    root: &Path,
    generated: &Path,
) -> Result<Vec<PathBuf>> {
    let is_users = |path: &PathBuf| {
        let program = path.file_name().is_some_and(|name| name == "verilator_bin");
        let library = path.starts_with(verilator.root.join("include"));
        path.is_file() && !program && !library && !path.starts_with(generated)
    };
    Ok(verilated.inputs()?.iter().map(|path| root.join(path)).filter(is_users).collect())
}

/// A hash of the files' contents, whatever their folder and order.
fn hash(sources: &[PathBuf]) -> Result<String> {
    let digest =
        |path: &PathBuf| Ok(Sha1::from(fs::read(path).map_err(at(path))?).digest().bytes());
    let mut digests = sources.iter().map(digest).collect::<Result<Vec<_>>>()?;
    digests.sort_unstable();
    digests.dedup();
    Ok(Sha1::from(digests.concat()).digest().to_string()[..16].to_owned())
}

/// Whether `eval` does nothing after start-up but call the inner function, apart from bookkeeping
/// for threads and traces. Designs with classes or events have more to do.
fn evaluates_directly(verilated: &Verilated) -> Result<bool> {
    let (text, class) = (verilated.file(".cpp")?, &verilated.prefix);
    let inner = format!("void {class}___024root___eval({class}___024root* vlSelf);");
    let extras = ["__Vm_deleter", "clearTriggeredEvents", "__Vm_executionProfiler"];
    Ok(text.contains(&inner) && !extras.iter().any(|extra| text.contains(extra)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs Verilator on these files, in a folder of their own.
    fn elaborate(build: &Build, files: &[(&str, &str)]) -> Result<(Ports, Vec<String>, String)> {
        let folder = tempfile::Builder::new().prefix("a design ").tempdir().unwrap();
        let (root, out) = (folder.path().join("rtl"), folder.path().join("out"));
        for (name, text) in files {
            fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
            fs::write(root.join(name), text).unwrap();
        }
        let verilator = Verilator::find()?;
        let Elaborated { verilated, bound, .. } = build.elaborate(&verilator, &root, &out)?;
        let sources = sources(&verilated, &verilator, &root, &out)?;
        let name = |path: &PathBuf| path.file_name().unwrap().to_string_lossy().into_owned();
        let mut names: Vec<_> = sources.iter().map(name).collect();
        names.sort();
        Ok((bound, names, hash(&sources)?))
    }

    #[test]
    fn an_rtl_error_shows_file_and_line() {
        let files = [("bad.sv", "module bad;\n  assign = 1;\nendmodule\n")];
        let message =
            elaborate(&Build::new("bad").source("bad.sv"), &files).unwrap_err().to_string();
        assert!(message.contains("%Error: bad.sv:2:"), "{message}");
    }

    #[test]
    fn an_unknown_parameter_is_refused_by_name() {
        let build = Build::new("t").source("t.sv").parameter("DEPHT", 2);
        let error = elaborate(&build, &[("t.sv", "module t; endmodule\n")]).unwrap_err();
        assert!(error.to_string().contains("DEPHT"), "{error}");
    }

    #[test]
    fn a_list_that_verilator_would_misread_is_refused_with_the_cause() {
        for (list, cause) in [
            ("\u{FEFF}t.sv\n", "t.f starts with a byte-order mark"),
            ("t\0.\0s\0v\0", "t.f is in UTF-16"),
            ("// sources\rt.sv\r", "t.f ends its lines with CR alone"),
        ] {
            let files = [("t.f", list), ("t.sv", "module t; endmodule\n")];
            let error = elaborate(&Build::new("t").file_list("t.f"), &files).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }

    #[test]
    fn lists_includes_defines_and_parameters_shape_the_design_and_are_watched() {
        let top =
            "`include \"w.svh\"\nmodule t #(P = 1) (input [P + `W + `D - 1:0] a); endmodule\n";
        let build = Build::new("t").file_list("ip/t.f").define("D", 20).parameter("P", 100);
        let with_header = |header| {
            let list = ("ip/t.f", "// sources\r\n+incdir+inc\r\nt.sv\r\n");
            elaborate(&build, &[list, ("ip/t.sv", top), ("ip/inc/w.svh", header)]).unwrap()
        };
        let (ports, watched, hash) = with_header("`define W 3\n");
        assert_eq!(ports.list[0].width, 123);
        assert_eq!(watched, ["t.f", "t.sv", "w.svh"]);
        assert_eq!(hash, with_header("`define W 3\n").2);
        assert_ne!(hash, with_header("`define W 4\n").2);
    }
}
