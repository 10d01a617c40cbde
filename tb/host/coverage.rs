//! Saves Verilator's line and toggle counts, in a build with the feature `rtl-coverage`.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use xspi_kernel::Model;

use super::XspiHost;

/// The points that this process has saved, and whether each had been hit by then.
static SAVED: Mutex<BTreeMap<String, bool>> = Mutex::new(BTreeMap::new());

/// Drops the toggles of the first reset: the way there from a random state toggles almost every bit.
/// The lines so far are kept, since Verilator counts some blocks only as it first settles.
pub fn start(dut: &mut XspiHost) -> io::Result<()> {
    save_points(dut, |point| !point.contains("v_toggle"))?;
    dut.clear_coverage();
    Ok(())
}

/// Adds a run to this process's file in the folder that `XSPI_COVERAGE` names, if it is set.
///
/// Only a point that is new or newly hit is added, so the file stays small over any number of runs.
pub fn save(dut: &mut XspiHost) -> io::Result<()> {
    save_points(dut, |_| true)
}

fn save_points(dut: &mut XspiHost, wanted: fn(&str) -> bool) -> io::Result<()> {
    let folder = std::env::var_os("XSPI_COVERAGE").filter(|_| XspiHost::COVERAGE);
    let Some(folder) = folder else { return Ok(()) };
    let mut saved = SAVED.lock().unwrap_or_else(PoisonError::into_inner);
    let path = Path::new(&folder).join(format!("{}.dat", std::process::id()));
    let scratch = path.with_extension("new");
    dut.write_coverage(&scratch)?;

    let mut news = String::new();
    for line in fs::read_to_string(&scratch)?.lines().filter(|line| wanted(line)) {
        let (point, count) = line.rsplit_once(' ').unwrap_or((line, "0"));
        if saved.get(point).is_none_or(|&was_hit| !was_hit && count != "0") {
            saved.insert(point.to_owned(), count != "0");
            news += &format!("{line}\n");
        }
    }
    fs::remove_file(scratch)?;
    fs::OpenOptions::new().create(true).append(true).open(path)?.write_all(news.as_bytes())
}
