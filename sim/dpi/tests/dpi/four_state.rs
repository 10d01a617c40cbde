//! The Verilog modules on Icarus and the VHDL entities on GHDL. Their benches share most scenarios,
//! and check the values on the wires themselves.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use tempfile::TempDir;
use xspi_needs::needs;

use crate::simulator::{Ended, file, libraries};

#[derive(Clone, Copy, PartialEq)]
pub enum Simulator {
    Icarus,
    Ghdl,
}
use Simulator::{Ghdl, Icarus};

/// A simulator, and a folder to run its bench in.
pub struct Bench(Simulator, TempDir);

impl Bench {
    pub fn on(simulator: Simulator) -> Self {
        let bench = Self(simulator, TempDir::new().unwrap());
        fs::write(bench.1.path().join("boot.bin"), "boot").unwrap();
        if simulator == Icarus {
            symlink(libraries().join("libxspi_vpi.so"), bench.1.path().join("xspi.vpi")).unwrap();
        } else {
            let mut ghdl = bench.command("ghdl", "-a --std=08");
            let sources = file("../vhpi/vhdl");
            let order = fs::read_to_string(sources.join("order.txt")).unwrap();
            ghdl.args(order.lines().map(|name| sources.join(name)));
            Ended::of(ghdl.arg(file("tests/benches/ghdl_bench.vhd"))).assert_passed(&[]);
        }
        bench
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(&self.1).env("LD_LIBRARY_PATH", libraries());
        command
    }

    /// `line` is a scenario, and then parameters as `NAME=VALUE`, where a value may be `true` or
    /// `false`. A word without a value goes to the compiler.
    pub fn run(&self, line: &str) -> Ended {
        let (scenario, parameters) = line.split_once(' ').unwrap_or((line, ""));
        let parameters = parameters.split_whitespace();
        if self.0 == Ghdl {
            let mut ghdl = self.command("ghdl", "--elab-run --std=08 ghdl_bench");
            ghdl.arg(format!("-gScenario={scenario}"));
            return Ended::of(ghdl.args(parameters.map(|it| format!("-g{it}"))));
        }
        let mut iverilog = self.command("iverilog", "-g2005 -L . -m xspi -o bench.vvp");
        iverilog.args(parameters.map(|word| match word.split_once('=') {
            Some((name, "true")) => format!("-Picarus_bench.{name}=1"),
            Some((name, "false")) => format!("-Picarus_bench.{name}=0"),
            Some(("Lanes", _)) => format!("-Picarus_bench.{word}"),
            Some((name, text)) => format!("-Picarus_bench.{name}=\"{text}\""),
            None => word.to_owned(),
        }));
        let sources = file("../vpi/verilog");
        iverilog.arg("-y").arg(&sources).arg("-I").arg(&sources);
        Ended::of(iverilog.arg(file("tests/benches/icarus_bench.v"))).assert_passed(&[]);
        Ended::of(&mut self.command("vvp", &format!("bench.vvp +scenario={scenario}")))
    }
}

pub fn both() -> impl Iterator<Item = Bench> {
    [Icarus, Ghdl].into_iter().map(Bench::on)
}

#[needs("vvp", "ghdl")]
#[test]
fn the_manuals_examples_read_the_id() {
    for bench in both() {
        let run = |program, arguments| Ended::of(&mut bench.command(program, arguments));
        let link = |path, name| symlink(file(path), bench.1.path().join(name)).unwrap();
        link("../../examples", "examples");
        link("../vpi/verilog", "flash");
        if bench.0 == Icarus {
            run("iverilog", "-L . -m xspi -y flash -I flash examples/verilog/read_id.v")
                .assert_passed(&[]);
            run("vvp", "a.out").assert_passed(&["ID ef4018"]);
        } else {
            run("ghdl", "-a --std=08 examples/vhdl/read_id.vhd").assert_passed(&[]);
            run("ghdl", "--elab-run --std=08 read_id").assert_passed(&["ID EF4018"]);
        }
    }
}

#[needs("ghdl")]
#[test]
fn a_vhdl_host_erases_programs_and_reads() {
    let bench = Bench::on(Ghdl);
    bench.run("round_trip").assert_passed(&["reached the end", "ghdl_bench:flash: transfers "]);
    bench.run("hyperbus").assert_passed(&["ghdl_bench:board:hyper: transfers 1, errors 0"]);
}

#[needs("vvp")]
#[test]
fn octal_and_hyperbus_reads_at_full_speed_come_with_their_strobes_on_icarus() {
    let bench = Bench::on(Icarus);
    for options in ["Corner=min", "Corner=max", "Corner=typ -DFEMTOSECONDS"] {
        bench.run(&format!("strobes {options}")).assert_passed(&[
            "seed 4294967298",
            "8D-8D-8D, read a0 a1 a2 a3",
            "icarus_bench.octal: transfers 1, errors 0, warnings 0",
            "icarus_bench.hyper: transfers 1, errors 0, warnings 0",
        ]);
    }
}

#[needs("vvp", "ghdl")]
#[test]
fn outputs_have_the_corners_delay() {
    both().for_each(|bench| bench.run("delays").assert_passed(&["reached the end"]));
}

#[needs("vvp", "ghdl")]
#[test]
fn an_error_fails_the_run_at_once_or_at_its_end_unless_both_are_switched_off() {
    const TOTALS: &str = "errors 2, warnings 0, waived 1 (no-write-enable 3)";
    for bench in both() {
        bench.run("counting").assert_failed(&["StopOnError is set", "transfers 1, errors 1"]);
        let ended = bench.run("counting StopOnError=false");
        ended.assert_failed_at_the_end(&[TOTALS, "2 error(s) were not waived"]);
        bench.run("counting StopOnError=false FailAtEnd=false").assert_passed(&[TOTALS]);
    }
}

#[needs("vvp")]
#[test]
fn a_mistake_in_the_instant_of_finish_still_fails_the_run() {
    let bench = Bench::on(Icarus);
    bench.run("last_instant").assert_failed(&["error[no-write-enable]"]);
}

#[needs("vvp", "ghdl")]
#[test]
fn x_and_z_show_contention_and_undriven_lines() {
    for bench in both() {
        bench.run("contention").assert_failed(&["error[contention]", "both drive DQ1", "read x"]);
        bench.run("floating").assert_failed(&["error[undriven]"]);
        bench.run("unknown_clock").assert_failed(&["error[undriven]"]);
    }
}

#[needs("vvp", "ghdl")]
#[test]
fn a_fight_at_the_same_level_needs_the_hosts_enables_and_the_flash_says_so() {
    for bench in both() {
        bench.run("same_level").assert_passed(&["not judged: contention while both sides drive"]);
        bench.run("same_level UseHostOe=true").assert_failed(&["error[contention]"]);
    }
}

#[needs("vvp", "ghdl")]
#[test]
fn the_state_outlasts_the_run_and_a_fixture_is_never_written() {
    for bench in both() {
        let fixture = "State=flash.state ReadOnlyState=true";
        bench.run(&format!("saved {fixture}")).assert_failed(&["state file must exist"]);
        let program = if bench.0 == Icarus { "backdoor" } else { "program" };
        bench.run(&format!("{program} State=flash.state")).assert_passed(&["reached the end"]);
        bench.run(&format!("overwrite {fixture}")).assert_passed(&[]);
        bench.run("saved State=flash.state").assert_passed(&["reached the end"]);
        bench.run("overwrite State=flash.state").assert_passed(&[]);
        bench.run("saved State=flash.state").assert_failed(&["saved"]);
    }
}

#[needs("vvp", "ghdl")]
#[test]
fn unusable_input_fails_the_run_whatever_errors_do() {
    for bench in both() {
        let run = |line| bench.run(&format!("{line} StopOnError=false FailAtEnd=false"));
        run("delays Part=W25Z128").assert_failed(&["fatal: ", "'W25Z128'"]);
        run("delays Part=IS26KS512S").assert_failed(&["use the module hyperflash"]);
        run("bad_poke").assert_failed(&["fatal: 1 byte(s) at 0x0100_0000 do not fit"]);
        run("bad_fault").assert_failed(&["'read' cannot be made to fail"]);
        if bench.0 == Icarus {
            run("x_poke").assert_failed(&["icarus_bench.quad: fatal: poke: an argument has an x"]);
            let long = format!("delays State={}", "a".repeat(1100));
            bench.run(&long).assert_failed(&["quad: a string must be shorter than 1024 bytes"]);
            run("delays Lanes=1").assert_failed(&["icarus_bench.quad: Lanes is 1, and must be"]);
        } else {
            run("bad_label").assert_failed(&["'lash' names no flash", "ghdl_bench:board:hyper"]);
        }
    }
}
