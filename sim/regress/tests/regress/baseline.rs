//! `--baseline`: one night against another.

use serde_json::{Value, json};

use crate::support::Folder;

const QUIET: &str = "--part MX25L12845G --max-waves 0 --shrink-time 0 --measure-capture none";

fn causes(changes: &Value, kind: &str) -> Vec<String> {
    let line = |it: &Value| {
        let rule = it["cause"].as_str().unwrap().split(':').next().unwrap();
        format!("{rule}: {}", it["evidence"].as_str().unwrap_or_default())
    };
    changes[kind].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn failure_groups_are_new_persisting_or_fixed_as_far_as_the_runs_show() {
    let folder = Folder::new();
    let night = |tests: &str, before: &str| {
        let ran = folder.toy(&format!("run {tests} {QUIET} --baseline {before}"));
        (ran, folder.results("out")["baseline"].clone())
    };
    folder.toy(&format!("run thirds jams pins --seeds 3 {QUIET} --out old")).exits(1);
    let (ran, changes) = night("thirds jams panics --seed 4 --seeds 2", "old");
    assert!(ran.stdout.starts_with("Against old ("), "{}", ran.stdout);
    ran.exits(1)
        .prints("1 new failure group, 1 persisting group, 1 fixed group, 1 group not retested");
    assert_eq!(
        causes(&changes, "new"),
        ["expect: the baseline did not run these tests on these parts"]
    );
    assert_eq!([&changes["persisting"][0]["before"], &changes["persisting"][0]["after"]], [3, 2]);
    assert_eq!(
        causes(&changes, "fixed"),
        ["cs-high: other seeds pass (2 in all), but its own did not run again"]
    );
    assert_eq!(
        causes(&changes, "not_retested"),
        ["no-write-enable: its tests did not run on its parts"]
    );
    let differences = &changes["differences"].as_array().unwrap()[..2];
    assert_eq!(differences, ["only the baseline ran pins", "the baseline did not run panics"]);

    // The baseline may be the very folder that is written.
    let (ran, changes) = night("pins --allow no-write-enable", "old/results.json");
    ran.exits(0).prints("waivers: none in the baseline, no-write-enable now");
    assert_eq!(causes(&changes, "fixed"), ["no-write-enable: the same seed now passes"]);
    let (ran, changes) = night("pins", "out");
    ran.exits(1);
    assert_eq!(causes(&changes, "new"), ["no-write-enable: the same seed passed in the baseline"]);
    let failed: Vec<_> =
        changes["nights"].as_array().unwrap().iter().map(|it| &it["failed"]).collect();
    assert_eq!(failed, [7, 0]);
}

#[test]
fn lost_bins_shrunk_margins_and_fallen_throughput_are_listed_by_run_and_merge() {
    let folder = Folder::new();
    let tests = format!("passes --seeds 2 {QUIET}");
    folder.toy(&format!("run {tests} reads --seed 1 --out old")).exits(0);
    for shard in 1..=2 {
        let run = format!(
            "run {tests} hurries --seed 8 --allow cs-high --shard {shard}/2 --out s{shard}"
        );
        folder.toy(&run).exits(0);
    }
    let ran = folder.toy("merge s1 s2 --out out --baseline old").exits(0);
    ran.prints("1S-1S-1S on MX25L12845G: 9.3 MB/s, was 9.9");
    assert_eq!(folder.results("out")["baseline"]["bins_lost"], json!(["digits: 1", "digits: 2"]));

    let ran = folder.toy(&format!("run reads {QUIET} --clock 80MHz --baseline old")).exits(0);
    ran.prints("tCH/tCL on MX25L12845G: slack 5.5 ns, was 13 ns");
    assert_eq!(folder.results("out")["baseline"]["bins_lost"], json!([]), "their test did not run");
    let again = format!("run {tests} reads --out new --baseline old");
    folder.toy(&again).exits(0).prints("nothing is worse");
}

#[test]
fn a_released_baseline_opens_and_a_missing_one_costs_nothing() {
    let folder = Folder::new();
    folder.write("old/results.json", include_str!("samples/results-1.json"));
    folder
        .toy(&format!("run reads {QUIET} --baseline old"))
        .exits(0)
        .prints("the baseline has no margins");
    let kept = folder.read("out/results.json");
    folder.toy("run passes --baseline nowhere").refuses("nowhere/results.json");
    assert_eq!(folder.read("out/results.json"), kept);
}
