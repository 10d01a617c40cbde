//! Without `--timing`, from a C++ harness, with the shared library.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use crate::simulator::{Ended, build, libraries};

static BENCH: LazyLock<PathBuf> = LazyLock::new(|| {
    let main = "crate/tests/benches/untimed_main.cpp";
    build("untimed_bench", &[main, "-CFLAGS", "-Icrate/include", "-LDFLAGS", "-Llib -lxspi_dpi"])
});

fn run(half_period_ps: &str) -> Ended {
    Ended::of(Command::new(&*BENCH).arg(half_period_ps).env("LD_LIBRARY_PATH", libraries()))
}

#[test]
fn the_module_answers_with_no_delay_and_says_so() {
    run("10000").assert_passed(&[
        "not judged: the host's read capture and bus turnaround (outputs have no delay)",
        "module: c22018\n",
        "flash: transfers 1, errors 0",
    ]);
}

#[test]
fn the_c_functions_work_as_the_header_says() {
    run("10000").assert_passed(&[
        "C: 9d6014\n",
        "info: transfer 1 (9Fh) at 10 ns",
        "info: transfers 1, errors 0, warnings 0, waived 0\n",
    ]);
}

#[test]
fn the_hosts_timing_is_still_judged() {
    run("1000").assert_failed(&["%Error", "flash.report: error["]);
}

#[test]
fn a_harness_that_never_advances_time_is_told_so() {
    run("0").assert_failed(&["simulation time stands still", "timeInc"]);
}
