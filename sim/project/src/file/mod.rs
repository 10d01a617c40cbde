//! Reads `bench.toml`.

mod connections;
mod controller;
mod rtl;
mod steps;
mod table;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use toml::de::DeValue;
use xspi_files::FileError;
use xspi_files::keys::{self, Entry, Refusal};
use xspi_suite::Controller;
use xspi_verilate::{BusWiring, Wiring};

pub(crate) use connections::{BusMaker, PROTOCOLS};
pub(crate) use rtl::{FAMILIES, Rtl, literal};
use table::Table;
pub(crate) use table::look_up;

use crate::FILE;
use crate::glue::Glue;

pub(crate) const FORMAT: u64 = 1;

/// The value that `new` gives to what it cannot tell.
pub(crate) const MARK: &str = "?";

const KEYS: &[&str] = &[
    "format", "design", "board", "clocks", "resets", "pins", "bus", "window", "inputs", "glue",
    "start", "mode", "waiver",
];

/// What is wrong with a file.
#[derive(Debug)]
pub(crate) struct Errors(pub Vec<FileError>);

impl From<FileError> for Errors {
    fn from(error: FileError) -> Self {
        Self(vec![error])
    }
}

/// Where each setting stands, by the name that later checks have for it: `pins.sck`, `bus.mem.ack`,
/// or a field of the suite's [`Controller`].
#[derive(Default)]
struct Places(BTreeMap<String, usize>);

impl Places {
    fn note(&mut self, name: impl Into<String>, entry: Option<&Entry>) {
        self.0.extend(entry.map(|entry| (name.into(), entry.offset)));
    }

    /// The place of the setting, or else of the nearest that holds it.
    fn find(&self, mut name: &str) -> Option<usize> {
        loop {
            if let Some(&offset) = self.0.get(name) {
                return Some(offset);
            }
            name = &name[..name.rfind(['.', '['])?];
        }
    }
}

pub(crate) struct BenchFile {
    text: String,
    places: Places,
    pub rtl: Rtl,
    pub glue: Vec<Glue>,
    pub wiring: Wiring,
    /// Each with its name.
    pub buses: Vec<(String, BusWiring)>,
    pub controller: Controller,
}

impl BenchFile {
    /// Reads the text of the file in `folder`.
    pub fn parse(text: &str, folder: &Path) -> Result<Self, Errors> {
        let locate = |refusal| keys::locate(refusal, FILE.as_ref(), text);
        let root = keys::parse(text).map_err(locate)?;
        let entries = Entry::all(&root, "");
        // Another version's keys mean nothing here, so the version is judged first.
        let format = entries.iter().find(|entry| entry.name() == "format");
        format.map_or(Ok(()), |entry| entry.check_format(FORMAT)).map_err(locate)?;
        let mut marks = Vec::new();
        entries.iter().for_each(|entry| find_marks(entry, text, &mut marks));
        if !marks.is_empty() {
            return Err(Errors(marks.into_iter().map(locate).collect()));
        }
        let file = Table::root(&root, KEYS).and_then(|root| Self::read(&root, text, folder));
        Ok(file.map_err(locate)?)
    }

    fn read(root: &Table, text: &str, folder: &Path) -> Result<Self, Refusal> {
        let mut places = Places::default();
        let rtl = Rtl::read(root.need("design")?, folder)?;
        let glue = Glue::read_all(&table::pairs(root.get("glue"))?, text)?;
        places.note("glue", root.get("glue"));
        let wiring = connections::wiring(root, &mut places)?;
        let buses = connections::buses(root.need("bus")?, &mut places)?;
        let names: Vec<_> = buses.iter().map(|(name, _)| name.as_str()).collect();
        let controller = controller::read(root, &names, folder, &mut places)?;
        Ok(Self { text: text.to_owned(), places, rtl, glue, wiring, buses, controller })
    }

    /// An error at the line of a setting.
    pub fn error_at(&self, setting: &str, reason: impl Display) -> FileError {
        keys::locate((self.places.find(setting), reason.to_string()), FILE.as_ref(), &self.text)
    }
}

/// Collects the marks in an entry, each with the comment on its line.
fn find_marks(entry: &Entry, text: &str, marks: &mut Vec<Refusal>) {
    let is_mark = |word: &str| word.trim() == MARK;
    match entry.value {
        DeValue::Table(table) => {
            Entry::all(table, "").iter().for_each(|inner| find_marks(inner, text, marks));
        }
        DeValue::Array(_) => {
            table::items(Some(entry)).iter().for_each(|item| find_marks(item, text, marks));
        }
        value if is_mark(&entry.key) || value.as_str().is_some_and(is_mark) => {
            let line = text[entry.offset..].lines().next().unwrap_or_default();
            let hint = line.split_once('#').map(|(_, hint)| format!(": {}", hint.trim()));
            marks.push(entry.refuse(format!("replace the \"{MARK}\"{}", hint.unwrap_or_default())));
        }
        _ => {}
    }
}
