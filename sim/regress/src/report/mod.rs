//! What people and CI systems read: the console, `junit.xml` and `report.html`.

mod console;
mod diagram;
mod failures;
mod html;
mod junit;
mod trace;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;

pub(crate) use console::console;
pub(crate) use trace::Trace;

use crate::results::{Store, Summary, write_atomically};

/// Completes `results.json`, and writes the reports beside it.
pub(crate) fn save(folder: &Path, summary: &Summary, store: &mut Store) -> Result<()> {
    store.finish(summary)?;
    write_atomically(&folder.join("junit.xml"), |out| junit::write(out, summary, store))?;
    let page = html::page(folder, summary);
    write_atomically(&folder.join("report.html"), |out| Ok(out.write_all(page.as_bytes())?))
}

/// Prints a line of results. Unlike `println!`, it does not panic once the reader has gone.
pub fn say(line: impl Display) {
    let _ = try_say(line);
}

pub(crate) fn try_say(line: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{line}")
}

/// Prints a line of progress on standard error, in one piece, and never panics.
pub fn note(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A count with its noun, as in `1 run` and `2 runs`.
pub fn plural(count: u64, noun: impl Display) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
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
