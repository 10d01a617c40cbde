//! Compiles Verilator's output, the bridge and the run-time library into one static library.
//!
//! Each object is named after a hash of all that goes into it, so nothing is compiled twice. Those
//! of the run-time library are shared by all the designs in a target folder.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, process, thread};

use sha1_smol::Sha1;

use crate::error::{Error, Result, at, read, write};
use crate::tool::{Verilated, Verilator};

const SUPPORT: [(&str, &str); 5] = [
    ("xspi_context.h", include_str!("../cxx/xspi_context.h")),
    ("xspi_hooks.cpp", include_str!("../cxx/xspi_hooks.cpp")),
    ("xspi_hooks.h", include_str!("../cxx/xspi_hooks.h")),
    ("xspi_model.h", include_str!("../cxx/xspi_model.h")),
    ("xspi_prelude.cpp", include_str!("../cxx/xspi_prelude.cpp")),
];

/// The parts of the run-time library that every design needs. They make one translation unit,
/// because most of each one's compile time goes to the same headers.
const CORE: [&str; 3] = ["verilated", "verilated_threads", "verilated_vcd_c"];

/// One translation unit.
struct Unit {
    /// The stems of the `.cpp` files that it includes.
    stems: Vec<String>,
    flags: Vec<String>,
    object: PathBuf,
}

/// The C++ side of one design.
pub(crate) struct Library<'a> {
    pub name: &'a str,
    pub verilator: &'a Verilator,
    pub verilated: &'a Verilated,
    /// Holds the bridge's header and `cxx` module, and takes the objects.
    pub folder: &'a Path,
    pub coverage: bool,
}

impl Library<'_> {
    /// Builds the library around the `cxx` module in the file `ffi`, and tells Cargo to link it.
    pub fn build(&self, ffi: &Path) -> Result<()> {
        for (name, text) in SUPPORT {
            write(&self.folder.join(name), text)?;
        }
        let mut build = cxx_build::bridge(ffi);
        let shim = build.get_files().next().map(read).transpose()?.unwrap_or_default();
        write(&self.folder.join("xspi_shim.cpp"), &shim)?;

        let include = self.verilator.root.join("include");
        build.std("c++17").debug(false).warnings(false).opt_level(2);
        // Position-independent code for a library makes every thread-local access a call.
        build.pic(false).flag("-fPIE").flag("-w").flag("-include").flag("xspi_hooks.h");
        build.includes([self.folder, &self.verilated.folder, &include, &include.join("vltstd")]);
        build.define("VM_SC", "0").define("VM_TRACE", "1").define("VM_TRACE_VCD", "1");
        let compiler = build.try_get_compiler().map_err(compiler_error)?;

        let units = self.units(&compiler)?;
        compile_all(&compiler, &units)?;
        self.remove_stale_objects(&units)?;
        let mut archive = cc::Build::new();
        archive.cpp(true).objects(units.iter().map(|unit| &unit.object));
        archive.try_compile(&format!("xspi_model_{}", self.name)).map_err(compiler_error)
    }

    /// The units, the longest to compile first.
    fn units(&self, compiler: &cc::Tool) -> Result<Vec<Unit>> {
        let mut toolchain = Sha1::new();
        let identity = compiler.to_command().arg("--version").output().map_err(|error| {
            Error::Compiler(format!(
                "{}: {error}; install g++ or clang++",
                compiler.path().display()
            ))
        })?;
        toolchain.update(&identity.stdout);
        let arguments = compiler.args().iter().map(|argument| argument.to_string_lossy());
        // Include folders differ between designs, and their contents are hashed instead.
        for flag in arguments.filter(|argument| argument.starts_with('-')) {
            toolchain.update(flag.as_bytes());
        }
        toolchain.update(self.verilator.version.as_bytes());
        toolchain.update(self.verilator.root.as_os_str().as_encoded_bytes());
        SUPPORT.iter().for_each(|(_, text)| toolchain.update(text.as_bytes()));

        let mut design = toolchain.clone();
        for folder in [self.folder, &self.verilated.folder] {
            for path in files_in(folder, &["cpp", "h"])? {
                design.update(read(&path)?.as_bytes());
            }
        }

        let unit = |folder: &Path, mut hash: Sha1, stems: Vec<String>, flags: &[&str]| {
            hash.update(format!("{stems:?}{flags:?}").as_bytes());
            let flags = flags.iter().map(|&flag| flag.to_owned()).collect();
            Unit { stems, flags, object: folder.join(format!("{}.o", hash.digest())) }
        };
        let coverage = if self.coverage { "-DVM_COVERAGE=1" } else { "-DVM_COVERAGE=0" };
        let mut fast = vec!["xspi_prelude".to_owned()];
        fast.extend(self.verilated.classes(&["VM_CLASSES_FAST"])?);
        fast.push("xspi_shim".to_owned());
        // Construction is most of the text, and little of the time.
        let slow = self.verilated.classes(&["VM_CLASSES_SLOW", "VM_SUPPORT_SLOW"])?;
        let trace = self.verilated.classes(&["VM_SUPPORT_FAST"])?;
        let shared = scratch::path("xspi-verilate");
        let core = CORE.iter().chain(&["xspi_hooks"]).map(|&stem| stem.to_owned()).collect();
        let mut units = vec![
            // Verilator keeps its triggers in short arrays of bytes: unroll those loops, as scalars.
            unit(self.folder, design.clone(), fast, &[coverage, "-O3", "-fno-tree-vectorize"]),
            unit(&shared, toolchain.clone(), core, &["-O1"]),
            unit(self.folder, design.clone(), trace, &[coverage, "-O1"]),
            unit(self.folder, design, slow, &[coverage, "-O0"]),
        ];
        for stem in self.verilated.classes(&["VM_GLOBAL_FAST", "VM_GLOBAL_SLOW"])? {
            if !CORE.contains(&stem.as_str()) {
                units.push(unit(&shared, toolchain.clone(), vec![stem], &["-O1"]));
            }
        }
        Ok(units)
    }

    fn remove_stale_objects(&self, units: &[Unit]) -> Result<()> {
        for path in files_in(self.folder, &["o"])? {
            if units.iter().all(|unit| unit.object != path) {
                fs::remove_file(&path).map_err(at(&path))?;
            }
        }
        Ok(())
    }
}

fn compiler_error(error: cc::Error) -> Error {
    Error::Compiler(error.to_string())
}

fn files_in(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(at(folder))?.flatten().map(|entry| entry.path());
    let wanted = |path: &PathBuf| extensions.iter().any(|e| path.extension() == Some(e.as_ref()));
    let mut paths: Vec<_> = entries.filter(wanted).collect();
    paths.sort();
    Ok(paths)
}

/// Compiles the units that have no object yet, as many at a time as Cargo allows.
fn compile_all(compiler: &cc::Tool, units: &[Unit]) -> Result<()> {
    let jobs = env::var("NUM_JOBS").ok().and_then(|jobs| jobs.parse().ok()).unwrap_or(1);
    let queue = Mutex::new(units.iter());
    let next = || queue.lock().ok().and_then(|mut queue| queue.next());
    let work = || std::iter::from_fn(next).try_for_each(|unit| compile(compiler, unit));
    thread::scope(|scope| {
        let workers: Vec<_> =
            (0..units.len().min(jobs).max(1)).map(|_| scope.spawn(work)).collect();
        let join = |worker: thread::ScopedJoinHandle<_>| worker.join();
        workers.into_iter().map(join).try_for_each(|outcome| {
            outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

fn compile(compiler: &cc::Tool, unit: &Unit) -> Result<()> {
    if unit.object.exists() {
        return Ok(());
    }
    // Another build script may be making the same shared object, so it appears in one step.
    let source = unit.object.with_extension(format!("{}.cc", process::id()));
    let partial = source.with_extension("partial");
    let text: String = unit.stems.iter().map(|stem| format!("#include \"{stem}.cpp\"\n")).collect();
    write(&source, &text)?;
    let mut command = compiler.to_command();
    command.args(&unit.flags).arg("-c").arg(&source).arg("-o").arg(&partial);
    let output = command.output().map_err(at(compiler.path()))?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let program = compiler.path().display();
        return Err(Error::Compiler(format!("{program} ended with {}\n{said}", output.status)));
    }
    fs::remove_file(&source).map_err(at(&source))?;
    fs::rename(&partial, &unit.object).map_err(at(&unit.object))
}
