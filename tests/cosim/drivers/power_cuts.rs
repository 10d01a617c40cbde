//! `sequential-storage` under power cuts: the start of what `examples/power_cuts` runs.

#[path = "../../../examples/power_cuts/campaign.rs"]
mod campaign;

use xspi_flash::Part;
use xspi_regress::{Run, Setup};

use campaign::{Campaign, Tally, Workload};

fn survives(part: &str, workload: Workload, cuts: u32) {
    let mut campaign = Campaign::new(&super::run(part), workload).unwrap();
    (0..cuts).try_for_each(|_| campaign.round()).unwrap();
    let Tally { acknowledged, cut_reads, cut_writes, cut_erases } = campaign.tally;
    assert!(acknowledged > cuts && cut_reads * cut_writes * cut_erases > 0, "{:?}", campaign.tally);
}

#[test]
fn no_acknowledged_write_is_lost() {
    survives("IS25LP080D", Workload::default(), 25);
}

#[test]
fn the_hardest_workload_survives_in_octal_ddr_if_torn_erases_are_repeated() {
    survives("IS25WX128", Workload { cold_key: true, cut_repairs: true, redo_erases: true }, 25);
}

/// How the campaign fails.
fn failure(workload: Workload) -> String {
    // With this seed it does so within a dozen cuts.
    let run = Run::new(Setup::new(Part::named("IS25LP080D").unwrap()).seed(4));
    let mut campaign = Campaign::new(&run, workload).unwrap();
    format!("{:#}", (0..200).try_for_each(|_| campaign.round()).unwrap_err())
}

/// The map takes a torn sector for a full one whose items it has still to move, and so erases the
/// sector that it has just moved them to. This also shows that the campaign sees a loss.
#[test]
fn a_torn_erase_costs_the_map_a_cold_key() {
    let failure = failure(Workload { cold_key: true, ..Workload::default() });
    assert!(failure.contains("key 99 has lost") && failure.contains("in Erase"), "{failure}");
}

/// With a second torn sector every one looks full, and the map has no repair for that.
#[test]
fn two_torn_erases_in_a_row_corrupt_the_map() {
    let failure = failure(Workload { cut_repairs: true, ..Workload::default() });
    assert!(failure.contains("corrupted") && failure.matches("in Erase").count() == 2, "{failure}");
}
