//! `xspi-cosim run` on the bundled controller.

use std::process::Command;

use serde_json::Value;
use xspi_needs::needs;

use crate::program::{Ended, Folder};

#[test]
fn the_smoke_suite_passes() {
    let folder = Folder::new();
    folder.run("run --out out").exits(0);
    let results: Value = serde_json::from_slice(&folder.read("out/results.json")).unwrap();
    let runs = results["runs"].as_array().unwrap();
    for part in ["MX25L12845G", "IS25WX256", "IS26KS512S"] {
        let run = runs.iter().find(|it| it["part"] == part && it["test"] == "round_trip_slowest");
        assert!(run.unwrap()["transfers"].as_u64().unwrap() > 100);
    }
}

#[test]
fn a_sweep_of_the_controller_ends_at_the_datasheets_clock() {
    // IS26KL/KS, Table 51: 166 MHz.
    let sweep = "sweep --part IS26KS512S --clock 165,168MHz --flight 1ns --corner max";
    Folder::new().run(sweep).exits(0).says("is 166 MHz, ended by");
}

#[test]
fn the_ordering_options_pass_too() {
    let parts = "--part IS25WX256-OHLE --part is25lx128-bhle --part IS25WX128-LHLE";
    Folder::new().run(&format!("run identify cross_mode erase_sizes recover {parts}")).exits(0);
}

#[test]
fn an_image_reads_back_in_every_mode() {
    let folder = Folder::new();
    folder.write("boot.bin", (0..=255).chain(0..44).collect::<Vec<u8>>());
    folder.run("run image boot_read --image boot.bin@FF1").exits(0).says("image  IS26KS512S");
}

/// Users keep such lists, so the sample, which has every kind of operation, must never change.
#[test]
fn saved_operations_of_format_1_replay() {
    let folder = Folder::new();
    folder.write("list.json", include_str!("samples/operations-1.json"));
    folder.run("run --replay list.json").exits(0);
    let results: Value = serde_json::from_slice(&folder.read("out/results.json")).unwrap();
    assert_eq!(results["runs"][0]["operations"], 15);
    assert!(results["runs"][0]["transfers"].as_u64().unwrap() > 20);
}

#[needs("vcd2fst")]
#[test]
fn a_seed_decides_the_waves_and_other_tools_read_them() {
    let folder = Folder::new();
    for part in ["MX25L12845G", "IS25WX256", "IS26KS512S"] {
        let waves = |seed: u32, out: &str| {
            let options = format!("--part {part} --seed {seed} --waves always --out {out}");
            folder.run(&format!("run window_sees_program {options}")).exits(0);
            format!("{out}/waves/window_sees_program-{part}-{seed}.vcd")
        };
        let file = waves(7, "a");
        assert!(folder.read(&file) == folder.read(&waves(7, "b")));
        assert!(folder.read(&file) != folder.read(&waves(8, "c")));

        let read = wellen::simple::read(folder.path(&file)).unwrap();
        let hierarchy = read.hierarchy();
        let names: Vec<_> =
            hierarchy.all_vars().map(|it| hierarchy[it].full_name(hierarchy)).collect();
        let state = "xspi_host.u_core.u_engine.u_sequencer.state_q";
        for name in ["flash.dq", "flash.cs_n", state] {
            assert!(names.iter().any(|it| it == name), "no {name}");
        }
        let fst = folder.path("waves.fst");
        Ended::of(Command::new("vcd2fst").arg(folder.path(&file)).arg(&fst)).exits(0);
        let converted = wellen::simple::read(fst).unwrap();
        assert_eq!(converted.time_table().last(), read.time_table().last());
    }
}
