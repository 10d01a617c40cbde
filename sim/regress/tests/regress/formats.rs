//! The files that other programs read, and samples of each stored version.

use serde_json::{Value, json};
use xspi_flash::{Event, Rule, Time, Violation};

use crate::support::{Folder, column};

#[test]
fn results_hold_the_documented_fields() {
    let folder = Folder::new();
    folder.toy("run --seed 7").exits(0);
    let mut results = folder.results("out");
    assert!(results["runs"][0]["wall_s"].take().is_f64());
    let run = json!({
        "test": "passes", "part": "XT25F16F", "seed": 7, "status": "passed",
        "sim_time_ps": 7_000_000, "clocks": 7, "transfers": 0, "wall_s": null, "violations": [],
        "repro": "toy-bench run passes --part XT25F16F --seed 7", "waves": null,
    });
    assert_eq!(results["runs"], json!([run]));
    let fields =
        ["/format", "/complete", "/coverage/hit", "/coverage/total", "/verilator", "/options/seed"];
    let values = fields.map(|field| results.pointer(field).unwrap().clone());
    assert_eq!(json!(values), json!([1, true, 2, 11, "none", 7]));
}

#[test]
fn a_violation_is_one_line_of_json() {
    let violation = Violation::new(Time::ns(3), Rule::CsHigh, "two\nlines");
    let line = xspi_regress::json_line(&Event::Violation(violation), true);
    let start = r#"{"type":"violation","time_ps":3000,"rule":"cs-high","severity":"error","waived":true,"message":"two\nlines""#;
    assert!(line.starts_with(start) && serde_json::from_str::<Value>(&line).is_ok(), "{line}");
}

#[test]
fn junit_has_a_case_for_each_run_and_keeps_markup_as_text() {
    let folder = Folder::new();
    let ran = folder.toy("run markup thirds --part MX25L12845G --seeds 3").exits(1);
    assert!(!ran.stdout.contains('\u{1b}'));
    let text = folder.read("out/junit.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let all = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    let counts = |node: roxmltree::Node| {
        ["tests", "failures"].map(|a| node.attribute(a).unwrap().to_owned())
    };
    assert_eq!(counts(document.root_element()), ["6", "4"]);
    assert_eq!(all("testsuite").map(counts).collect::<Vec<_>>(), [["3", "1"], ["3", "3"]]);
    assert_eq!((all("testcase").count(), all("script").count()), (6, 0));

    let failures: Vec<_> = all("failure").collect();
    assert_eq!(failures[0].attribute("type"), Some("cs-high"));
    assert!(
        failures[0].text().unwrap().contains("toy-bench run thirds --part MX25L12845G --seed 3")
    );
    assert!(failures[1].attribute("message").unwrap().contains("<img src=x> & \"q\" ]]>"));
}

#[test]
fn results_of_format_1_can_be_merged_and_rerun() {
    let folder = Folder::new();
    folder.write("old/results.json", include_str!("samples/results-1.json"));
    folder.toy("merge old --out new").exits(1).prints("1 passed, 2 failed (2 causes)");
    assert!(folder.read("new/report.html").contains("<svg"));
    folder.toy("run --rerun old").exits(1);
    assert_eq!(column(&folder.results("out"), "test"), ["pins", "random"]);
}

#[test]
fn results_of_format_1_that_were_cut_off_give_their_totals() {
    let folder = Folder::new();
    let sample = include_str!("samples/results-1-cut-off.json");
    folder.write("old/results.json", sample);
    folder.toy("merge old --out new").exits(1).prints("7 passed, 1 failed").prints("4 of 11 bins");
    let results = folder.results("new");
    assert_eq!(results["coverage"]["points"][1]["bins"], json!({"MX25L12845G: ran": 3}));
    assert_eq!(results["throughput"]["MX25L12845G"]["1S-1S-1S"]["time_ps"], 306_000_000);

    folder.write("old/results.json", sample.replace("[3,10]", "[3,11]"));
    folder.toy("merge old --out new").refuses("a bin that its test plan lacks");
}

#[test]
fn results_may_gain_members_within_a_format() {
    let folder = Folder::new();
    let mut results: Value = serde_json::from_str(include_str!("samples/results-1.json")).unwrap();
    for object in ["", "/options", "/coverage", "/groups/0", "/runs/1", "/runs/1/failure"] {
        results.pointer_mut(object).unwrap()["added_later"] = json!([1]);
    }
    folder.write("later/results.json", results.to_string());
    folder.toy("merge later --out new").exits(1).prints("1 passed, 2 failed (2 causes)");

    folder.write("later/results.json", results.to_string().replace("no-write-enable", "new-rule"));
    folder.toy("merge later --out new").refuses("this release has no rule 'new-rule'");
}

#[test]
fn operations_of_format_1_replay_however_an_editor_saved_them() {
    let folder = Folder::new();
    let sample = include_str!("samples/replay-1.json");
    let windows = format!("\u{FEFF}{}", sample.replace('\n', "\r\n"));
    for bytes in [sample.into(), Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes))]
    {
        folder.write("list.json", bytes);
        folder.toy("run --replay list.json").exits(1).prints("the door jams");
    }
}

#[test]
fn operations_of_format_2_replay_with_their_presets() {
    let folder = Folder::new();
    folder.write("list.json", include_str!("samples/replay-2.json"));
    folder.toy("run --replay list.json").exits(1).prints("the door jams").prints("--set 'QE=1'");
}

#[test]
fn operations_of_format_3_keep_their_clock_and_flight_time() {
    let folder = Folder::new();
    folder.toy("run random --clock 83333333Hz --flight 1.5ns").exits(1);
    let sample = include_str!("samples/replay-3.json");
    let saved = folder.read("out/replays/random-MX25L12845G-1-shrunk.json");
    assert_eq!(saved, sample);
    folder.write("list.json", sample);
    folder.toy("run --replay list.json").exits(1).prints("--clock 83333333Hz --flight 1.5ns");
}
