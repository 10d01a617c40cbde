//! What `--out` writes.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use super::command::{MISTAKE, vcd};
use crate::program::PROGRAM;

const OPTIONS: [&str; 4] = ["--part", "MX25L12845G", "--out", "out"];

fn check(folder: &TempDir, text: &str, more: &[&str]) -> (i32, String, String) {
    let file = folder.path().join("boot.vcd");
    fs::write(&file, text).unwrap();
    super::check(&file, &[&OPTIONS, more].concat())
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join("out").join(name)).unwrap()
}

#[test]
fn a_failure_leaves_results_junit_a_diagram_and_waves_that_fail_alike() {
    let folder = TempDir::new().unwrap();
    let (status, listing, _) = check(&folder, &vcd(&MISTAKE), &[]);
    assert_eq!((status, listing.matches("error[no-write-enable]").count()), (1, 1), "{listing}");
    assert!(listing.ends_with("  report  out/report.html\n"), "{listing}");

    let results: Value = serde_json::from_str(&read(&folder, "results.json")).unwrap();
    let run = &results["runs"][0];
    assert_eq!((&run["status"], &run["transfers"]), (&"failed".into(), &2.into()));
    assert_eq!(run["failure"]["time_ps"], 23_250_000);
    assert_eq!(run["repro"], "xspi-cosim check boot.vcd --part MX25L12845G --out out");
    let setup = results["margins"].as_array().unwrap().iter().find(|it| it["symbol"] == "tSLCH");
    assert_eq!(setup.unwrap()["worst_ps"], 50_000);
    assert!(read(&folder, "junit.xml").contains(r#"<failure type="no-write-enable""#));
    let page = read(&folder, "report.html");
    for expected in
        ["<svg", "no-write-enable at 23.25 us", r#"data-row="DQ0""#, "line host", ">SE<"]
    {
        assert!(page.contains(expected), "{expected}");
    }
    assert!(!page.contains("went another way") && !page.contains("RTL hash"));

    let waves = folder.path().join("out").join(run["waves"].as_str().unwrap());
    assert!(waves.with_extension("gtkw").exists());
    let (status, again, _) = super::check(&waves, &OPTIONS[..2]);
    assert!(status == 1 && again.contains("error[no-write-enable] at 23.25 us"), "{again}");
}

#[test]
fn a_pass_is_stored_and_does_not_outlast_a_recording_that_cannot_be_judged() {
    let folder = TempDir::new().unwrap();
    assert_eq!(check(&folder, &vcd(&MISTAKE), &["--allow", "no-*", "--waves", "always"]).0, 0);
    assert!(read(&folder, "junit.xml").contains(r#"tests="1" failures="0" errors="0""#));
    assert!(read(&folder, "waves/check-MX25L12845G-1.vcd").contains("sno-write-enable"));
    for (text, cause) in
        [(vcd(&[(&[0xFF], &[])]), "nothing was judged"), (String::new(), "is empty")]
    {
        let (status, _, refusal) = check(&folder, &text, &[]);
        assert!(status == 2 && refusal.contains(cause), "{refusal}");
        let junit = read(&folder, "junit.xml");
        assert!(junit.contains(r#"failures="1""#) && junit.contains(cause), "{junit}");
    }
}

#[test]
fn a_recording_from_a_pipe_gets_its_diagram_too() {
    let folder = TempDir::new().unwrap();
    let mut command = Command::new(PROGRAM);
    command.current_dir(&folder).args(["check", "/dev/stdin"]).args(OPTIONS);
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    child.stdin.take().unwrap().write_all(vcd(&MISTAKE).as_bytes()).unwrap();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    assert!(read(&folder, "report.html").contains("<svg"));
}
