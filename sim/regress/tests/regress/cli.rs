//! Choosing runs, and what is printed of them.

use serde_json::{Value, json};

use crate::support::{Folder, column, part_count};

#[test]
fn a_failure_prints_its_rule_and_the_command_that_repeats_it() {
    let folder = Folder::new();
    let ran = folder.toy("run thirds --part is25wx256 --seed 3 --corner MAX --allow 'page-*'");
    let expected = "FAIL thirds  IS25WX256  seed 3
  error[cs-high] at 4 us
    CS# was high for 4 ns; tSHSL is 30 ns (IS25WX256)
  rerun  toy-bench run thirds --part IS25WX256 --seed 3 --corner max --allow 'page-*'
";
    ran.exits(1).prints(expected);
    folder.repeat(&folder.results("out")["runs"][0]["repro"]).exits(1).prints(expected);
}

#[test]
fn the_smoke_suite_is_the_default_and_what_tests_print_stays_out_of_the_results() {
    let folder = Folder::new();
    let ran = folder.toy("run").exits(0).prints("1 passed, 0 failed");
    assert!(!ran.stdout.contains("chatter") && !ran.stderr.contains("chatter"));
    assert_eq!(column(&folder.results("out"), "part"), ["XT25F16F"]);
}

#[test]
fn a_list_names_each_run_and_writes_nothing() {
    let folder = Folder::new();
    let ran = folder.toy("run 'TH*' --part XT25F16F --part xt25f16f --seed 8 --seeds 2 --list");
    assert_eq!(ran.exits(0).stdout, "thirds  XT25F16F  seed 8\nthirds  XT25F16F  seed 9\n");
    assert_eq!(folder.toy("run --suite nightly --list").stdout.lines().count(), 2 * part_count());
    assert!(!folder.path("out").exists());
}

#[test]
fn a_long_test_starts_first_in_each_seed_and_keeps_its_place_in_the_results() {
    let folder = Folder::new();
    let run = "run passes random --part MX25L12845G --seeds 2 --shrink-time 0";
    let order = |more: &str| {
        let list = folder.toy(&format!("{run} --list {more}")).stdout;
        Vec::from_iter(list.lines().map(|line| line.replace("  MX25L12845G  seed", "")))
    };
    assert_eq!(order(""), ["random 1", "passes 1", "random 2", "passes 2"]);
    assert_eq!(order("--fail-fast"), ["passes 1", "random 1", "passes 2", "random 2"]);
    folder.toy(run).exits(1);
    assert_eq!(column(&folder.results("out"), "test"), ["passes", "passes", "random", "random"]);
}

#[test]
fn unusable_arguments_are_refused_before_anything_is_written() {
    let folder = Folder::new();
    let cases = [
        ("run pass", "'pass' matches no test"),
        ("run passes nothing", "'nothing' matches no test"),
        ("run pins --part XT25F16F", "no test that applies to XT25F16F"),
        ("run image", "needs --image"),
        ("run --image gone.bin", "gone.bin"),
        ("run --suite weekly", "the suites are nightly, smoke, sweep"),
        ("run --part W25Z128", "unknown part 'W25Z128'"),
        ("run --allow cs_high", "matches no rule"),
        ("run --allow expect", "cannot be waived"),
        ("run --seeds 0", "--seeds"),
        ("run --seed 18446744073709551615 --seeds 2", "run past"),
        ("run --jobs 0", "--jobs"),
        ("run --shard 0/2", "I runs from 1 to N"),
        ("run --shard 1/100001", "at most 100000 shards"),
        ("run --time-limit soon", "90s"),
        ("run --wave-window 1us --waves always", "needs --waves failing"),
        ("run --rerun", "out/results.json"),
        ("parts W25Z128", "unknown part"),
        ("rules nonsense", "matches no rule"),
    ];
    for (arguments, reason) in cases {
        folder.toy(arguments).refuses(reason);
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn a_bin_outside_the_test_plan_is_an_error() {
    Folder::new().toy("run stray_bin").refuses("covers 'typo', which is not in the test plan");
}

#[test]
fn a_waived_error_passes_and_is_still_counted() {
    let folder = Folder::new();
    folder.toy("run thirds --part XT25F16F --seed 3 --allow 'CS-*'").exits(0).prints("cs-high 1");
    assert_eq!(folder.results("out")["runs"][0]["violations"][0]["waived"], true);
}

#[test]
fn coverage_counts_the_bins_of_the_parts_that_ran() {
    let folder = Folder::new();
    folder.toy("run passes --part XT25F16F --part IS25WX256 --seeds 4").prints("6 of 12 bins");
    let bins = &folder.results("out")["coverage"]["points"][0]["bins"];
    assert_eq!((&bins["4"], &bins["5"]), (&json!(2), &json!(0)));
}

#[test]
fn fail_fast_stops_at_the_first_failure() {
    let folder = Folder::new();
    folder.toy("run thirds --part XT25F16F --seeds 50 --jobs 1 --fail-fast").exits(1);
    let results = folder.results("out");
    assert_eq!(column(&results, "status"), ["passed", "passed", "failed"]);
    assert_eq!(results["complete"], false);
}

#[test]
fn a_time_limit_draws_consecutive_seeds_and_always_completes_the_first() {
    let folder = Folder::new();
    folder.toy("run passes --time-limit 0").exits(0).prints(&format!("{} passed", part_count()));
    folder.toy("run passes --part XT25F16F --seed 5 --seeds 3 --time-limit 1h").exits(0);
    assert_eq!(column(&folder.results("out"), "seed"), ["5", "6", "7"]);

    folder.toy("run passes --part XT25F16F --time-limit 2s").exits(0);
    let seeds = column(&folder.results("out"), "seed");
    assert!(seeds.len() > 2 && seeds.last() == Some(&seeds.len().to_string()));
}

#[test]
fn a_rerun_takes_only_the_failures_with_their_options() {
    let folder = Folder::new();
    folder.toy("run --suite nightly --part XT25F16F --seeds 7 --corner min --out night").exits(1);
    folder.toy("run --rerun night").exits(1);
    let repro = |seed| format!("toy-bench run thirds --part XT25F16F --seed {seed} --corner min");
    assert_eq!(column(&folder.results("out"), "repro"), [repro(3), repro(6)]);

    folder.toy("run --rerun --allow cs-high").exits(0).prints("2 passed");
    folder.toy("run --rerun").exits(0).prints("holds no failure");
    assert!(folder.read("out/results.previous.json").contains("\"failed\":2"));
}

#[test]
fn images_and_part_files_reach_the_workers_and_the_command_that_repeats() {
    let folder = Folder::new();
    folder.write("my flash.toml", "name = \"MINE\"\nbase = \"MX25L12845G\"\n");
    folder.write("it's.bin", [0x11, 0x22]);
    folder.write("b.bin", [0x44]);
    let run = "run image --part 'my flash.toml' --image \"it's.bin@100\"";
    let held = "MINE holds [11, 22, ff, 44]";
    folder.toy(&format!("{run} --image b.bin@103")).exits(1).prints(held);
    folder.repeat(&folder.results("out")["runs"][0]["repro"]).exits(1).prints(held);
    folder.toy("run --rerun").exits(1).prints(held);
    folder.toy(&format!("{run} --image b.bin@101")).refuses("overlap at 0x0000_0101");
}

#[test]
fn parts_and_rules_are_listed_as_text_and_as_json() {
    let folder = Folder::new();
    let lines = |arguments| -> Vec<Value> {
        let ran = folder.toy(arguments).exits(0);
        ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let all = lines("parts --json");
    let basis_of = |name: &str| all.iter().find(|part| part["name"] == name).map(|it| &it["basis"]);
    assert_eq!(basis_of("IS26KS512S").unwrap(), "datasheet");
    assert_eq!(basis_of("S26KS512S").unwrap(), "relative");
    assert_eq!(lines("parts mx25l12845g --json")[0]["size"], 16 << 20);
    assert_eq!(lines("rules 'cs-*' --json").len(), 3);
    assert_eq!(lines("rules page-wrap --json")[0]["severity"], "warning");
    folder.toy("parts").exits(0).prints("IS26KS512S     64 MiB");
    folder.toy("parts XT25F16F").exits(0).prints("size          2 MiB");
    folder.toy("rules").exits(0).prints("\ndummy-too-few         error");
    folder.toy("rules BUSY").exits(0).prints("error[busy]: ");
}
