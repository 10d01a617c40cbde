//! Margins in the results, from a toy host whose pins move at known times.

use serde_json::{Value, json};

use crate::support::Folder;

const MX: &str = "--part MX25L12845G";

fn margin(results: &Value, symbol: &str) -> Value {
    let margins = results["margins"].as_array().unwrap();
    margins.iter().find(|it| it["symbol"] == symbol).cloned().unwrap_or_default()
}

fn figures(margin: &Value) -> Value {
    json!([margin["limit_ps"], margin["worst_ps"], margin["slack_ps"]])
}

#[test]
fn each_limit_has_its_slack_and_the_run_that_came_closest() {
    let folder = Folder::new();
    let ran = folder.toy(&format!("run reads quiet_pins {MX} --measure-capture none")).exits(0);
    let results = folder.results("out");
    // MX25L12845G, Table 22, against a main clock of 20 ns.
    assert_eq!(figures(&margin(&results, "tSLCH")), json!([3_000, 20_000, 17_000]));
    assert_eq!(figures(&margin(&results, "tCH/tCL")), json!([7_000, 20_000, 13_000]));
    let clock = margin(&results, "fRSCLK");
    assert_eq!(figures(&clock), json!([20_000, 40_000, 20_000]));
    assert_eq!(clock["part"], "MX25L12845G");
    assert_eq!(clock["run"], json!({"test": "reads", "part": "MX25L12845G", "seed": 1}));
    assert_eq!(margin(&results, "fSCLK")["run"]["test"], "quiet_pins");
    assert_eq!(margin(&results, "capture setup"), Value::Null);
    ran.prints("tCH/tCL  13 ns  20 ns").prints("--measure-capture all");
    folder.repeat(&clock["repro"]).exits(0);
}

#[test]
fn capture_margins_are_the_distances_from_the_sample_to_both_edges_of_the_window() {
    let folder = Folder::new();
    folder.toy(&format!("run reads {MX} --flight 2ns")).exits(0).prints("capture setup");
    let results = folder.results("out");
    // The sample is 30 ns after the launch. Data is valid 6 ns after that at the latest, and until
    // 1 ns after the next at the soonest; both flights add 4 ns. A change counts 1 ps late.
    let [setup, hold] = ["capture setup", "capture hold"].map(|it| margin(&results, it));
    assert_eq!([&setup["slack_ps"], &hold["slack_ps"]], [19_990, 15_000]);
    let repro = "toy-bench run reads --part MX25L12845G --seed 1 --corner max --flight 2ns";
    assert_eq!(setup["repro"], format!("{repro} --setup-guard 19.99ns"));
    let beyond = format!("{repro} --setup-guard 20ns --waves never");
    folder.repeat(&beyond.into()).exits(1).prints("data-mismatch");

    // The sample now comes before the rising edge reaches the flash, where no guard can follow.
    folder.toy(&format!("run reads {MX} --flight 6ns --corner min")).exits(0).prints(">= 21 ns");
    assert_eq!(margin(&folder.results("out"), "capture hold")["at_least"], true);
}

#[test]
fn capture_is_measured_in_any_run_but_never_claimed_where_it_cannot_be() {
    let folder = Folder::new();
    let all = format!("{MX} --measure-capture all");
    folder.toy(&format!("run blind deaf --seeds 4 --corner typ {all}")).exits(0);
    let setup = margin(&folder.results("out"), "capture setup");
    assert_eq!((&setup["slack_ps"], &setup["run"]["test"]), (&json!(26_490), &json!("deaf")));

    folder.toy(&format!("run blind {all}")).exits(0).prints("blind passes whatever data it reads");
    assert_eq!(margin(&folder.results("out"), "capture hold"), Value::Null);
    folder.toy("run reads --part GD25Q64C").exits(0).prints("its output delay is only assumed");
    assert_eq!(folder.results("out")["margins"], json!([]));
    let late = format!("run reads {MX} --flight 20ns --max-waves 0");
    folder.toy(&late).exits(1).prints("read capture on MX25L12845G, since reads fails");
    // The typical corner passes, but the slowest does not.
    folder.toy(&format!("run reads {MX} --flight 12500ps")).exits(0).prints("not measured");
    assert_eq!(margin(&folder.results("out"), "capture setup"), Value::Null);
}

#[test]
fn a_broken_limit_counts_unless_the_test_provoked_it() {
    let folder = Folder::new();
    folder.toy("run provokes*").exits(0);
    assert_eq!(
        figures(&margin(&folder.results("out"), "tSHSL_W")),
        json!([30_000, 100_000, 70_000])
    );

    for (options, status, remark) in [("", 1, "(broken)"), ("--allow cs-high", 0, "(waived)")] {
        folder
            .toy(&format!("run provokes hurries --max-waves 0 {options}"))
            .exits(status)
            .prints(remark);
        let broken = margin(&folder.results("out"), "tSHSL_W");
        assert_eq!(figures(&broken), json!([30_000, 20_000, -10_000]));
        assert_eq!(broken["run"]["test"], "hurries");
    }
}

#[test]
fn shards_merge_to_the_margins_of_the_whole_even_if_one_was_cut_off() {
    let folder = Folder::new();
    let run = format!("run reads hurries quiet_pins {MX} --seeds 2 --corner max --allow cs-high");
    folder.toy(&format!("{run} -j 2 --out whole")).exits(0);
    for shard in 1..=2 {
        folder.toy(&format!("{run} --shard {shard}/2 --out s{shard}")).exits(0);
    }
    folder.toy("merge s2 s1 --out merged").exits(0);
    assert_eq!(folder.results("merged")["margins"], folder.results("whole")["margins"]);
    assert_ne!(folder.results("s1")["margins"], folder.results("whole")["margins"]);

    folder.toy(&format!("{run} --shard 2/2 --flight 1ns --measure-capture none --out s2")).exits(0);
    folder.toy("merge s1 s2 --out merged").refuses("differ in timing");

    let mut killed =
        folder.program(crate::support::TOY, "run quiet_pins hangs --seed 3 -j 1 --out cut");
    let mut child = killed.stderr(std::process::Stdio::null()).spawn().unwrap();
    crate::support::wait_for("the hang", || folder.path("hung.3").exists().then_some(()));
    child.kill().and_then(|()| child.wait()).unwrap();
    folder.toy("merge cut --out rescued").exits(1);
    assert_eq!(margin(&folder.results("rescued"), "tSLCH")["worst_ps"], 20_000);
}
