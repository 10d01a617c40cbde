//! What people and CI systems read: the console, `junit.xml` and `report.html`.

mod changes;
mod console;
mod diagram;
mod failures;
mod html;
mod junit;
mod margins;
mod nights;
mod page;
mod shmoo;

use std::path::{Path, PathBuf};

use anyhow::Result;

pub(crate) use console::console;
pub use margins::margin_table;
pub(crate) use shmoo::{shmoo_console, shmoo_page};

use crate::atomic;
use crate::results::{Store, Summary};

/// Completes `results.json`, and writes the reports beside it.
pub(crate) fn save(folder: &Path, summary: &Summary, store: &mut Store) -> Result<()> {
    store.finish(summary)?;
    atomic::write(&folder.join("junit.xml"), |out| junit::write(out, summary, store))?;
    let page = html::page(folder, summary);
    atomic::write(&folder.join("report.html"), |out| Ok(out.write_all(page.as_bytes())?))
}

/// The path of a file that is given relative to the results' folder.
pub(crate) fn path_from(folder: &Path, file: &str) -> PathBuf {
    match file.strip_prefix("../").zip(folder.parent()) {
        Some((file, parent)) => parent.join(file),
        None => folder.join(file),
    }
}

pub(crate) fn path_from_here(folder: &Path, file: &str) -> String {
    path_from(folder, file).display().to_string()
}
