//! Groups, shrinking and waves.

use serde_json::json;

use crate::support::{Folder, column, part_count};

/// The first and last time stamp of a VCD.
fn span(vcd: &str) -> (u64, u64) {
    let stamps: Vec<u64> =
        vcd.lines().filter_map(|line| line.strip_prefix('#')?.parse().ok()).collect();
    (stamps[0], stamps[stamps.len() - 1])
}

#[test]
fn failures_of_one_cause_are_one_group_with_the_shortest_as_its_example() {
    let folder = Folder::new();
    let count = 4 * part_count();
    let ran =
        folder.toy("run thirds --seeds 12").exits(1).prints(&format!("{count} failed (1 cause)"));
    assert_eq!(
        ran.prints("seed 6\n")
            .prints(&format!("and {} more", count - 4))
            .stdout
            .matches("FAIL")
            .count(),
        1
    );
    let group = &folder.results("out")["groups"][0];
    assert_eq!((&group["count"], &group["example"]["seed"]), (&json!(count), &json!(6)));
}

#[test]
fn a_random_test_shrinks_to_what_fails_in_the_same_way() {
    let folder = Folder::new();
    folder
        .toy("run random --seed 9 --corner min --out 'my out'")
        .exits(1)
        .prints("2 of 100 operations");
    let shrunk = &folder.results("my out")["groups"][0]["shrunk"];
    assert_eq!(shrunk["operations"], json!(["\"Open\"", "\"Close\""]));
    folder
        .repeat(&shrunk["repro"])
        .exits(1)
        .prints("the door jams")
        .prints("--seed 9 --corner min");

    folder.toy("run jams random").exits(1).prints("FAIL jams").prints("2 of 100 operations");

    folder.toy("run random --shrink-time 0").exits(1);
    assert!(folder.results("out")["groups"][0]["shrunk"].is_null());
}

#[test]
fn a_list_of_operations_that_does_not_suit_is_refused() {
    let folder = Folder::new();
    let sample = include_str!("samples/replay-1.json");
    folder.write("list.json", sample.replace("Close", "Slam"));
    folder.toy("run --replay list.json").refuses("list.json: operation 2: unknown variant `Slam`");
    folder.toy("run passes --replay list.json").refuses("takes no list of operations");
    folder.write("list.json", sample.replace("\"format\": 1", "\"format\": 4"));
    folder.toy("run --replay list.json").refuses("its format is 4");
    std::fs::File::create(folder.path("list.json")).unwrap().set_len((64 << 20) + 1).unwrap();
    folder.toy("run --replay list.json").refuses("larger than the limit of 64 MiB");
}

#[test]
fn only_failures_leave_waves_and_only_up_to_the_cap() {
    let folder = Folder::new();
    let ran = folder.toy("run pins quiet_pins --seeds 3 --max-waves 2").exits(1);
    assert!(!ran.prints("\n  waves  waves/pins-MX25L12845G-1.vcd\n").stdout.contains("note"));
    assert_eq!(folder.count("waves", "vcd"), 2);
    let waves = column(&folder.results("out"), "waves");
    assert!(folder.path("out").join(&waves[1]).is_file());
    assert_eq!(waves[2..], ["null"; 4]);

    folder.toy("run pins quiet_pins --waves never --out none").exits(1);
    assert!(!folder.path("none/waves").exists());
    folder.toy("run pins quiet_pins --waves always --out all").exits(1);
    assert_eq!(folder.count("all/waves", "vcd"), 2);
    let file = "waves/pins-MX25L12845G-1.vcd";
    assert_eq!(folder.read(file), folder.read(&format!("all/{file}")));
}

#[test]
fn a_replay_that_goes_another_way_is_pointed_out_and_the_failure_stands() {
    let ran = Folder::new().toy("run flaky").exits(1);
    ran.prints("the replay of flaky  MX25L12845G  seed 1 went another way, and passed");
}

#[test]
fn a_window_keeps_the_time_around_the_failure() {
    let folder = Folder::new();
    folder.toy("run pins --wave-window 0.5us").exits(1);
    let time = folder.results("out")["runs"][0]["failure"]["time_ps"].as_u64().unwrap();
    let kept = span(&folder.read("waves/pins-MX25L12845G-1.vcd"));
    assert_eq!(kept, (time - 500_000, time + 500_000));
}

#[test]
fn layouts_group_the_signals_and_mark_the_failure_in_both_formats() {
    let folder = Folder::new();
    for (format, state) in [
        ("vcd", "@28\n+{toy/state_q} toy.state_q_name\n"),
        ("fst", "@820\n+{toy/state_q} toy.state_q_name[255:0]\n"),
    ] {
        folder.toy(&format!("run pins --wave-format {format} --out {format}")).exits(1);
        let time = &folder.results(format)["runs"][0]["failure"]["time_ps"];
        let stem = format!("{format}/waves/pins-MX25L12845G-1");
        let layout = folder.read(&format!("{stem}.gtkw"));
        let marks = format!(" {time} {time} -1");
        for text in
            [&marks, "-Flash pins\n", "flash.dq[7:0]", state, "-Toy bus\n@22\ntoy.bus_data[7:0]"]
        {
            assert!(layout.contains(text), "no '{text}' in:\n{layout}");
        }
        let commands = folder.read(&format!("{stem}.sucl"));
        assert!(commands.contains("divider_add Toy_bus\nvariable_add toy.bus_data\n"));
        assert!(commands.contains(&format!("marker_set failure {time}\n")));
        let waves = wellen::simple::read(folder.path(format!("{stem}.{format}"))).unwrap();
        assert_eq!(format!("{:?}", waves.hierarchy().file_format()).to_lowercase(), format);
    }
}

#[test]
fn a_command_of_the_benchs_own_gets_waves_and_with_out_a_report() {
    let folder = Folder::new();
    let ran = folder.toy("once --wave-window '1 us'").exits(1);
    ran.prints(
        "  rerun  toy-bench once --wave-window '1 us'\n  waves  waves/once-MX25L12845G-1.vcd",
    );
    assert!(folder.path("waves/once-MX25L12845G-1.vcd").is_file() && !folder.path("out").exists());

    folder.toy("once --out there").exits(1);
    assert_eq!(column(&folder.results("there"), "waves"), ["waves/once-MX25L12845G-1.vcd"]);
    assert!(folder.read("there/report.html").contains("<svg"));
}
