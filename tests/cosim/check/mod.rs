//! `xspi-cosim check`.

mod command;
mod own_waves;

use std::path::Path;
use std::process::Command;

/// The exit status, standard output and standard error of `check`, run in the file's folder.
fn check(file: &Path, arguments: &[&str]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xspi-cosim"));
    command.current_dir(file.parent().unwrap()).arg("check").arg(file.file_name().unwrap());
    let output = command.args(arguments).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}
