//! The command `sweep`.

use serde_json::{Value, json};

use crate::support::Folder;

#[test]
fn the_plot_states_the_fastest_clock_and_the_rule_that_ends_it() {
    let folder = Folder::new();
    let ran = folder.toy("sweep --clock 60..120:30MHz --flight 0,6ns").exits(0);
    // 03h reaches 50 MHz (MX25L12845G, Table 22), which is half the main clock. With 12 ns on the
    // board and 6 ns in the flash, a sample after 1.5 periods needs a period above 12 ns.
    ran.prints(
        "flight \\ MHz  60   90   120  fastest  ended by\n\
         0 ps          ...  ...  AAA  100 MHz  clock-too-fast at 101 MHz\n\
         6 ns          ...  ..B  AAA  83 MHz   data-mismatch at 84 MHz (max)\n",
    )
    .prints("the fastest clock that passes at every corner is 100 MHz")
    .prints("fRSCLK is at most 50 MHz");

    let sweep: Value = serde_json::from_str(&folder.read("out/sweep.json")).unwrap();
    let slowest = &sweep["parts"][0]["fastest"][1];
    assert_eq!(json!([slowest["flight_ps"], slowest["clock_hz"]]), json!([6_000, 83_000_000]));
    let repro = &slowest["ended_by"]["failed"]["repro"];
    let options = "--seed 1 --corner max --clock 84MHz --flight 6ns";
    assert_eq!(*repro, format!("toy-bench run reads --part MX25L12845G {options}"));
    folder.repeat(repro).exits(1).prints("data-mismatch");
    folder.toy("run --rerun --max-waves 0").exits(1).prints(options);
}

#[test]
fn a_range_that_holds_no_limit_says_so() {
    let folder = Folder::new();
    let sweep = |clocks| folder.toy(&format!("sweep --clock {clocks} --flight 0 --corner max"));
    sweep("20,40MHz").exits(0).prints("40 MHz still passes at corner max");
    sweep("150MHz").exits(1).prints("no clock passes");
}

#[test]
fn tests_that_cannot_show_a_failure_leave_no_plot() {
    let folder = Folder::new();
    let sweep =
        |test| folder.toy(&format!("sweep {test} --clock 50,90MHz --flight 0 --corner typ"));
    sweep("reads").exits(0);
    sweep("deaf").refuses("the clock was 50 MHz, not 90 MHz");
    assert!(!folder.path("out/sweep.html").exists());
    sweep("blind").refuses("even if all its read data is garbage");
    sweep("quiet_pins").refuses("reads nothing from the flash");
    sweep("passes --part XT25F16F").refuses("does not say under which conditions");
    folder.toy("run deaf --clock 90MHz --max-waves 0").exits(1).prints("run.clock()");
}

#[test]
fn unusable_arguments_and_other_peoples_files_are_refused() {
    let folder = Folder::new();
    folder.toy("sweep --clock 50").refuses("MHz");
    folder.toy("sweep --clock 1kHz").refuses("outside 100 kHz to 10 GHz");
    folder.toy("sweep --flight 1s").refuses("above the longest");
    folder.toy("run reads --flight 1s").refuses("above the longest");
    folder.toy("sweep --seeds 1000").refuses("at most 200000");
    folder.write("out/sweep.html", "mine");
    folder.toy("sweep").refuses("was not written by this program");
    assert_eq!(folder.read("out/sweep.html"), "mine");
}
