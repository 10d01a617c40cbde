//! The description of a design, and the steps from it to a Rust type.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::{env, fs, process};

use sha1_smol::Sha1;

use crate::bridge::Bridge;
use crate::compile::Library;
use crate::error::{Error, Result, at, write};
use crate::ports::{Direction, Ports, identifier};
use crate::primitives::{ClockCell, Fpga, Primitives};
use crate::tool::{Verilated, Verilator};
use crate::{BusWiring, Design, Wiring, bus, list, variables, wrapper};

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

/// The most C++, in bytes, that is compiled as one function.
const LARGEST_FLAT: usize = 1 << 20;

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
    primitives: Vec<Fpga>,
    coverage: bool,
    warnings: bool,
    wiring: Option<Wiring>,
    buses: Vec<BusWiring>,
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
            primitives: Vec::new(),
            coverage: false,
            warnings: true,
            wiring: None,
            buses: Vec::new(),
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

    /// Adds the models of an FPGA family's I/O primitives. A module that the design's own sources
    /// define keeps that definition.
    pub fn primitives(mut self, family: Fpga) -> Self {
        self.primitives.push(family);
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

    /// Adds a bus port, so that the struct implements `xspi_bus::BusPorts`. The first is port 0.
    pub fn bus(mut self, bus: BusWiring) -> Self {
        self.buses.push(bus);
        self
    }

    /// Elaborates the design in a scratch folder, and compiles nothing. It takes no notice of the
    /// wiring, and works outside a build script too.
    pub fn inspect(&self, scratch: &Path) -> std::result::Result<Design, Error> {
        fs::create_dir_all(scratch).map_err(at(scratch))?;
        let folder = fs::canonicalize(scratch).map_err(at(scratch))?;
        let (verilator, root) = (Verilator::find()?, self.find_root()?);
        let build = self.clone().name("inspected");
        let given = build.all_arguments(&root, &folder)?;
        let (ports, verilated) = build.verilate_top(&verilator, &root, &folder, &given)?;
        let files = sources(&verilated, &verilator, &root, &folder)?;
        Design::of(ports, &verilated, &Primitives::in_build(&folder), files)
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
        println!("cargo::rerun-if-env-changed=VERILATOR_ROOT");
        let verilator = Verilator::find()?;
        let root = self.find_root()?;

        let Elaborated { verilated, design, bound } = self.elaborate(&verilator, &root, &folder)?;
        let sources = sources(&verilated, &verilator, &root, &folder)?;
        for path in sources.iter().chain([&verilator.root.join("include/verilated.h")]) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        for variable in self.variables(&verilated, &verilator, &root)? {
            println!("cargo::rerun-if-env-changed={variable}");
        }
        self.warn(&verilated, &bound);
        let caveat = Primitives::in_build(&folder).caveat(&verilated.inputs()?);
        if let Some(caveat) = caveat.filter(|_| self.warnings) {
            println!("cargo::warning={}: {caveat}", self.top);
        }

        let strobes = self.strobes();
        let inouts = design.list.iter().filter(|port| port.direction == Direction::Inout);
        let probed: Vec<_> = inouts.filter(|port| !strobes.contains(&port.name)).collect();
        let direct = evaluates_directly(&verilated)?;
        let bridge = Bridge {
            name: &name,
            class: &verilated.prefix,
            ports: &bound,
            probed: &probed,
            direct,
            flat: direct && is_small(&verilated)?,
            verilator_version: &verilator.version,
            rtl_hash: &hash(&sources)?,
            coverage: self.coverage,
        };
        let wiring = self.wiring.as_ref();
        let dut = wiring.map(|wiring| wiring.generate(&bridge.type_name(), &design, &bound));
        let dut = dut.transpose().map_err(|misfit| Error::Ports(format!("wiring: {misfit}")))?;
        let (buses, warnings) = bus::generate(&self.buses, &bridge.type_name(), &design, &bound)?;
        for warning in warnings {
            println!("cargo::warning={}: {warning}", self.top);
        }
        let rust = bridge.rust(&(dut.unwrap_or_default() + &buses));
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

    fn strobes(&self) -> Vec<String> {
        self.wiring.as_ref().map(Wiring::strobes).unwrap_or_default()
    }

    fn clock_cell(&self) -> Option<ClockCell> {
        self.wiring.as_ref().and_then(|wiring| wiring.clock_cell)
    }

    /// Runs Verilator, and again with a wrapper if the top turns out to have an `inout`, or if the
    /// flash clock comes from a cell.
    fn elaborate(&self, verilator: &Verilator, root: &Path, folder: &Path) -> Result<Elaborated> {
        let (given, cell) = (self.all_arguments(root, folder)?, self.clock_cell());
        let (mut design, verilated) = self.verilate_top(verilator, root, folder, &given)?;
        if let Some(cell) = cell {
            Primitives::in_build(folder).require(cell, &verilated.inputs()?)?;
        } else if design.list.iter().all(|port| port.direction != Direction::Inout) {
            return Ok(Elaborated { verilated, bound: design.clone(), design });
        }
        let module = format!("{}_pads", self.top);
        let text = wrapper::generate(
            &module,
            &self.top,
            &self.parameters,
            &design,
            &self.strobes(),
            cell,
        )?;
        let path = folder.join(format!("{module}.sv"));
        write(&path, &text)?;
        let arguments = [given, vec![path.into()]].concat();
        let (bound, verilated) = self.verilate(verilator, root, folder, &module, arguments)?;
        design.list.extend(cell.and_then(|cell| bound.named(&cell.port())).cloned());
        Ok(Elaborated { verilated, design, bound })
    }

    /// Runs Verilator on the user's own top module.
    fn verilate_top(
        &self,
        verilator: &Verilator,
        root: &Path,
        folder: &Path,
        given: &[OsString],
    ) -> Result<(Ports, Verilated)> {
        let overrides = self.parameters.iter().map(|(name, value)| format!("-G{name}={value}"));
        let arguments = given.iter().cloned().chain(overrides.map(Into::into)).collect();
        self.verilate(verilator, root, folder, &self.top, arguments)
    }

    fn verilate(
        &self,
        verilator: &Verilator,
        root: &Path,
        folder: &Path,
        top: &str,
        given: Vec<OsString>,
    ) -> Result<(Ports, Verilated)> {
        let mut arguments: Vec<OsString> = ARGUMENTS.map(Into::into).into();
        if self.coverage {
            arguments.extend(["--coverage-line", "--coverage-toggle"].map(Into::into));
        }
        arguments.extend(["--top-module", top].map(Into::into));
        arguments.extend(given);
        let prefix = format!("V{}", self.identifier()?);
        let verilated = verilator.run(root, &folder.join("obj"), &prefix, &arguments)?;
        Ok((Ports::parse(&verilated.file(".h")?), verilated))
    }

    /// The user's arguments, and those for the models of primitives, which it writes.
    fn all_arguments(&self, root: &Path, folder: &Path) -> Result<Vec<OsString>> {
        let mut arguments = self.readable_arguments(root, folder)?;
        let families =
            self.primitives.iter().copied().chain(self.clock_cell().map(ClockCell::fpga));
        Primitives::in_build(folder).add(&families.collect::<Vec<_>>(), &mut arguments)?;
        Ok(arguments)
    }

    /// The arguments, with a copy in place of each file list that Verilator would misread.
    fn readable_arguments(&self, root: &Path, folder: &Path) -> Result<Vec<OsString>> {
        let mut arguments = self.arguments.clone();
        for (index, pair) in self.arguments.windows(2).enumerate() {
            let path = root.join(&pair[1]);
            let base = match pair[0].to_str() {
                Some("-F") => path.parent().unwrap_or(root),
                Some("-f") => root,
                _ => continue,
            };
            if let Some(text) = list::repair(&path, base)? {
                if is_build_script() {
                    println!("cargo::rerun-if-changed={}", path.display());
                }
                let copy = folder.join(format!("list{index}.f"));
                write(&copy, &text)?;
                (arguments[index], arguments[index + 1]) = ("-f".into(), copy.into());
            }
        }
        Ok(arguments)
    }

    /// The environment variables that may have chosen the design's files.
    fn variables(
        &self,
        verilated: &Verilated,
        verilator: &Verilator,
        root: &Path,
    ) -> Result<BTreeSet<String>> {
        variables::used(&self.arguments, &inputs(verilated, verilator, root)?)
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

/// Cargo sets `TARGET` for build scripts alone.
fn is_build_script() -> bool {
    ["OUT_DIR", "TARGET"].iter().all(|variable| env::var_os(variable).is_some())
}

/// The user's files that Verilator read.
fn sources(
    verilated: &Verilated,
    verilator: &Verilator,
    root: &Path,
    generated: &Path,
) -> Result<Vec<PathBuf>> {
    let mut sources = inputs(verilated, verilator, root)?;
    sources.retain(|path| !path.starts_with(generated));
    Ok(sources)
}

/// The files that Verilator read, other than its own.
fn inputs(verilated: &Verilated, verilator: &Verilator, root: &Path) -> Result<Vec<PathBuf>> {
    let is_users = |path: &PathBuf| {
        let program = path.file_name().is_some_and(|name| name == "verilator_bin");
        let library = path.starts_with(verilator.root.join("include"));
        path.is_file() && !program && !library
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

/// Whether the evaluation code can become one function without a long wait for the compiler. A
/// module that Verilator has not inlined would be copied for each of its instances.
fn is_small(verilated: &Verilated) -> Result<bool> {
    let mut bytes = 0;
    for stem in verilated.classes(&["VM_CLASSES_FAST"])? {
        let own = stem.strip_prefix(&verilated.prefix).unwrap_or(&stem);
        if !own.is_empty() && !own.starts_with("___024root") {
            return Ok(false);
        }
        bytes += verilated.file(&format!("{own}.cpp"))?.len();
    }
    Ok(bytes <= LARGEST_FLAT)
}

#[cfg(test)]
mod tests;
