//! The ready-made suite passes `ahb_xip`, and names each bug that is planted in it.

use std::path::Path;
use std::process::Command;

/// Runs the bench in `folder`, and gives whether it passed, and its summary.
fn run_in(folder: &Path, bug: u8, arguments: &str) -> (bool, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_planted-bugs"))
        .current_dir(folder)
        .env("BUG", bug.to_string())
        .args(["run", "-j1", "--waves", "never", "--max-waves", "0", "--out", "out"])
        .args(arguments.split_whitespace())
        .output()
        .unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

fn run(bug: u8, arguments: &str) -> (bool, String) {
    run_in(tempfile::tempdir().unwrap().path(), bug, &format!("--shrink-time 0s {arguments}"))
}

#[test]
fn the_clean_controller_passes_with_every_bin() {
    let (passed, summary) = run(0, "");
    // In each mode: boot 2, reads 9, bursts 21, stalls 3, boundaries 4 and 23 address bits,
    // power-up 1, resets 3 and corners 6. One mode also has the reset in continuous read.
    for line in [
        "coverage  145 of 145 bins",
        "35 passed, 0 failed",
        // It samples 16 ns after the launch; tCLQV is 6 ns, and the longest flight time 1.5 ns.
        "capture setup  6.99 ns",
        // That is also when the next bit is launched, and tCLQX is 1.5 ns.
        "capture hold   1.5 ns",
        "skipped   reset_continuous.quad on W25Q256JV: it needs a mode that is marked as continuous",
    ] {
        assert!(passed && summary.contains(line), "{line}\n{summary}");
    }
}

/// Each bug with a test that finds it, the rule, and the words that name its cause.
#[rustfmt::skip]
const BUGS: [(u8, &str, &str, &[&str]); 20] = [
    (1, "boot.quad", "data-mismatch", &["1 clock(s) early: too few dummy", "FAST_READ has 8 dummy", "in the boot read"]),
    (2, "scattered.quad", "data-mismatch", &["2 clock(s) late: too many dummy", "has 6 dummy", "as if it had 8"]),
    (3, "boot.quad", "data-mismatch", &["the byte order is wrong", "big-endian"]),
    (4, "scattered.quad", "data-mismatch", &["a narrow read has its bytes on the wrong lanes"]),
    (5, "back_to_back.quad", "data-mismatch", &["a read gets the data of the request behind it"]),
    (6, "wrapping_bursts.quad", "data-mismatch", &["a wrapping burst does not wrap"]),
    (7, "stalls.quad", "data-mismatch", &["data of a sequence is lost", "4 bytes further on"]),
    (8, "boundaries.quad", "data-mismatch", &["wraps at a boundary", "nothing carries into bit 8"]),
    (9, "boundaries.quad", "data-mismatch", &["the address is cut to three bytes"]),
    (10, "address_bits.quad", "data-mismatch", &["address bits are dropped", "lacks bit 21\n"]),
    (11, "address_bits.quad", "data-mismatch", &["a cache or prefetch buffer", "differs in bit 20,"]),
    (12, "power_up.quad", "not-ready", &["tVSL is at least 20 us"]),
    (13, "reset_continuous.xip", "undriven", &["the flash is in a continuous read", "alone was reset", "left in continuous read"]),
    (14, "reset.quad", "contention", &["both drive DQ0, DQ1, DQ2, DQ3", "alone was reset"]),
    (15, "corner_max.quad", "data-mismatch", &["sampled before it has arrived", "max and the flight time 1.5 ns"]),
    (16, "boot.quad", "undriven", &["floating when sampled in the mode phase"]),
    (17, "scattered.quad", "cs-high", &["high for 8 ns; tSHSL1 is at least 10 ns"]),
    (18, "boot.quad", "data-mismatch", &["DQ2 has the bits of DQ3, DQ3 has the bits of DQ2"]),
    (19, "stalls.quad", "timeout", &["waited 20 us for HREADYOUT", "in the read phase"]),
    (20, "greeting.quad", "data-mismatch", &["no data came from the flash"]),
];

#[test]
fn each_bug_fails_with_its_rule_and_its_cause() {
    for (bug, test, rule, words) in BUGS {
        let (passed, summary) = run(bug, test);
        assert!(!passed && summary.contains(&format!("error[{rule}]")), "bug {bug}\n{summary}");
        for words in words {
            assert!(summary.contains(words), "bug {bug}: {words}\n{summary}");
        }
    }
}

#[test]
fn an_early_capture_is_named_at_a_fixed_flight_time_too() {
    let (passed, summary) = run(15, "short.quad --corner max --flight 1.5ns");
    assert!(!passed && summary.contains("sampled before it has arrived"), "{summary}");
}

#[test]
fn a_bug_spares_the_tests_that_do_not_touch_it() {
    for (bug, tests) in [(12, "boot.quad"), (13, "reset.quad"), (15, "corner_typ.quad")] {
        let (passed, summary) = run(bug, tests);
        assert!(passed, "bug {bug}\n{summary}");
    }
}

#[test]
fn a_failure_is_shrunk_to_a_list_that_replays() {
    let folder = tempfile::tempdir().unwrap();
    let (_, summary) = run_in(folder.path(), 6, "wrapping_bursts.quad --shrink-time 1h");
    assert!(summary.contains("# 1 of 12 operations"), "{summary}");

    let replay = summary.split("short  planted-bugs run ").nth(1).unwrap();
    let replay = format!("{} --shrink-time 0s", replay.split('#').next().unwrap());
    let (_, again) = run_in(folder.path(), 6, &replay);
    assert!(again.contains("a wrapping burst does not wrap"), "{again}");
    assert!(run_in(folder.path(), 0, &replay).0);
}

#[test]
fn an_image_that_a_dead_controller_matches_is_no_pass() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("zeros.bin"), [0; 256]).unwrap();
    let arguments = "image.quad --image zeros.bin --shrink-time 0s";
    assert!(run_in(folder.path(), 0, arguments).0);
    let (passed, summary) = run_in(folder.path(), 20, arguments);
    assert!(!passed && summary.contains("no data came from the flash, so nothing"), "{summary}");
}

#[test]
fn the_descriptions_presets_reach_any_part_unless_they_are_overridden() {
    // This ordering code comes with QE at 0.
    assert!(run(0, "boot.quad --part W25Q256JVEIM").0);
    let (passed, summary) = run(0, "boot.quad --part W25Q256JVEIM --set QE=0");
    assert!(!passed && summary.contains("error[quad-disabled]"), "{summary}");
}
