//! Builds and runs the benches of `tests/benches`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The folder where Cargo has put this test, and the libraries.
pub fn libraries() -> PathBuf {
    env::current_exe().unwrap().parent().unwrap().to_owned()
}

/// A file of this crate.
pub fn file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Builds the bench `top` with every warning an error, and gives the program.
pub fn build(top: &str, arguments: &[OsString]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(top);
    let _ = fs::remove_dir_all(&folder);
    let verilator = env::var_os("VERILATOR").filter(|name| !name.is_empty());
    let mut command = Command::new(verilator.unwrap_or("verilator".into()));
    command.args([
        "--cc",
        "--exe",
        "--build",
        "-Wall",
        "--x-initial",
        "unique",
        "--top-module",
        top,
    ]);
    // The PyPI wheel's makefile lacks flags for coroutines and split builds, and calls `python`.
    command.args(["-CFLAGS", "-std=c++20", "--output-split", "0", "-MAKEFLAGS", "PYTHON3=python3"]);
    command.args(["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0", "--Mdir"]).arg(&folder);
    command.arg("-F").arg(file("sv/xspi_dpi.f")).arg(file(&format!("tests/benches/{top}.sv")));
    let output = command.args(arguments).output().expect("Verilator must be installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    folder.join(format!("V{top}"))
}

/// How a simulation ended, and what it printed.
pub struct Ended {
    passed: bool,
    pub text: String,
}

impl Ended {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        Self { passed: output.status.success(), text }
    }

    #[track_caller]
    pub fn assert_passed(&self, parts: &[&str]) {
        assert!(self.passed, "{}", self.text);
        self.assert_printed(parts);
    }

    #[track_caller]
    pub fn assert_failed(&self, parts: &[&str]) {
        assert!(!self.passed && !self.text.contains("reached the end"), "{}", self.text);
        self.assert_printed(parts);
    }

    #[track_caller]
    fn assert_printed(&self, parts: &[&str]) {
        for part in parts {
            assert!(self.text.contains(part), "no `{part}` in:\n{}", self.text);
        }
    }
}
