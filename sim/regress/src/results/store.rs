//! `results.json` on disk.
//!
//! The file is valid JSON from the first run on: each record is written over the closing lines,
//! together with new ones. Only the place of each record stays in memory. At the end the file is
//! replaced by a sorted one with the totals.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::fs::{self, File, Permissions};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::summary::FORMAT;
use super::{Header, Record, RunKey, Summary, Totals};

pub(crate) const RESULTS: &str = "results.json";

/// Writes a file under another name and then renames it, so that no reader sees half of it.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let attempt = || -> Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let ordinary = Permissions::from_mode(0o666);
        let file = tempfile::Builder::new().permissions(ordinary).tempfile_in(folder)?;
        let mut writer = BufWriter::new(file.as_file());
        write(&mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)?.sync_data()?;
        file.persist(path).map_err(|error| error.error)?;
        Ok(())
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

/// The members of an object in JSON, without its braces.
fn members(object: &impl Serialize) -> Result<String> {
    let text = serde_json::to_string(object)?;
    Ok(text[1..text.len() - 1].to_owned())
}

/// Where a record is in the file. It sorts by test, part and seed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    pair: u32,
    seed: u64,
    offset: u64,
    length: u32,
}

pub(crate) struct Store {
    path: PathBuf,
    file: File,
    /// Where the closing lines start, and what they are.
    end: u64,
    closing: String,
    pairs: HashMap<(String, String), u32>,
    entries: Vec<Entry>,
    /// The waves that were recorded after their run was stored.
    pub late_waves: BTreeMap<RunKey, String>,
}

impl Store {
    /// Starts the results in a folder. Those of the time before stay, as `*.previous.*`.
    pub fn create(folder: &Path, summary: &Summary) -> Result<Self> {
        let path = folder.join(RESULTS);
        let closing = Self::closing(summary);
        let opening = format!("{{{},\n\"runs\":[", members(&summary.header)?);
        let open = || -> io::Result<File> {
            fs::create_dir_all(folder)?;
            let ordinary = Permissions::from_mode(0o666);
            let file = tempfile::Builder::new().permissions(ordinary).tempfile_in(folder)?;
            file.as_file().write_all([&*opening, &closing].concat().as_bytes())?;
            let kept =
                [(RESULTS, "results.previous.json"), ("report.html", "report.previous.html")];
            let moves = kept.map(|(from, to)| fs::rename(folder.join(from), folder.join(to)));
            for result in moves.into_iter().chain([fs::remove_file(folder.join("junit.xml"))]) {
                result.or_else(|e| {
                    if e.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(e) }
                })?;
            }
            file.persist(&path).map_err(|error| error.error)
        };
        let file = open().with_context(|| format!("cannot write {}", path.display()))?;
        let pairs = summary.header.pairs().map(|(test, part)| (test.clone(), part.clone()));
        Ok(Self {
            path,
            file,
            end: opening.len() as u64,
            closing,
            pairs: pairs.zip(0..).collect(),
            entries: Vec::new(),
            late_waves: BTreeMap::new(),
        })
    }

    fn closing(summary: &Summary) -> String {
        let (hit, total) = (summary.totals.coverage.hit, summary.totals.coverage.total);
        format!("\n],\n\"complete\":false,\"coverage\":{{\"hit\":{hit},\"total\":{total}}}}}\n")
    }

    /// Saves a run, and the coverage so far. If that fails, the file stays as it was.
    pub fn append(&mut self, record: &Record, summary: &Summary) -> Result<()> {
        let RunKey { test, part, seed } = record.key.clone();
        let pair = self.pairs.get(&(test, part));
        let pair = *pair.with_context(|| format!("{} was never selected", record.key))?;
        let lead = if self.entries.is_empty() { "\n" } else { ",\n" };
        let (json, closing) = (serde_json::to_string(record)?, Self::closing(summary));
        let text = [lead, &json, &closing].concat();
        if let Err(error) = self.file.write_all_at(text.as_bytes(), self.end) {
            // The old closing lines had their space, so they fit even on a full disk.
            let _ = self.file.set_len(self.end + self.closing.len() as u64);
            let _ = self.file.write_all_at(self.closing.as_bytes(), self.end);
            return Err(anyhow!(error).context(format!("cannot write {}", self.path.display())));
        }
        let offset = self.end + lead.len() as u64;
        self.entries.push(Entry { pair, seed, offset, length: json.len().try_into()? });
        (self.end, self.closing) = (offset + json.len() as u64, closing);
        Ok(())
    }

    /// The stored runs: in the order they finished, or after `finish` by test, part and seed.
    pub fn records(&self) -> impl Iterator<Item = Result<Record>> {
        self.entries.iter().map(|entry| self.read(entry))
    }

    pub fn find(&self, key: &RunKey) -> Result<Option<Record>> {
        let pair = self.pairs.get(&(key.test.clone(), key.part.clone()));
        let mut entries = self.entries.iter();
        let entry = entries.find(|entry| Some(&entry.pair) == pair && entry.seed == key.seed);
        entry.map(|entry| self.read(entry)).transpose()
    }

    fn read(&self, entry: &Entry) -> Result<Record> {
        let mut json = vec![0; entry.length as usize];
        self.file.read_exact_at(&mut json, entry.offset)?;
        let mut record: Record = serde_json::from_slice(&json)?;
        record.waves = self.late_waves.get(&record.key).cloned().or(record.waves);
        Ok(record)
    }

    /// Replaces the file with its final form.
    pub fn finish(&mut self, summary: &Summary) -> Result<()> {
        self.entries.sort_unstable();
        write_atomically(&self.path, |out| {
            let (header, totals) = (members(&summary.header)?, members(&summary.totals)?);
            write!(out, "{{{header},\n{totals},\n\"runs\":[")?;
            for (index, record) in self.records().enumerate() {
                out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
                serde_json::to_writer(&mut *out, &record?)?;
            }
            Ok(out.write_all(b"\n]}\n")?)
        })
    }
}

/// Reads a `results.json`, handing its runs over one at a time.
pub(crate) fn read_results(
    path: &Path,
    mut each: impl FnMut(Record) -> Result<()>,
) -> Result<(Header, Totals)> {
    let mut refusal = None;
    let mut take = |record: Record| {
        let result = if record.is_consistent() {
            each(record)
        } else {
            Err(anyhow!("{}: the status of {} contradicts it", path.display(), record.key))
        };
        result.map_err(|error| refusal = Some(error)).is_ok()
    };
    let mut read = || -> Result<_> {
        let mut reader = BufReader::new(File::open(path)?);
        if reader.fill_buf()?.starts_with("\u{FEFF}".as_bytes()) {
            reader.consume(3);
        }
        let mut json = serde_json::Deserializer::from_reader(reader);
        let rest = de::Deserializer::deserialize_map(&mut json, Runs(&mut take))?;
        json.end()?;
        ensure!(rest.contains_key("format"), "it has no \"format\", so it holds no results");
        let rest = Value::Object(rest);
        Ok((Header::deserialize(&rest)?, Totals::deserialize(&rest)?))
    };
    let result = read().with_context(|| format!("cannot read {}", path.display()));
    refusal.map_or(result, Err)
}

/// Streams the member `runs` to a function, which returns false to stop, and collects the others.
struct Runs<'a>(&'a mut dyn FnMut(Record) -> bool);

/// The value of that member.
struct RunList<'a>(&'a mut dyn FnMut(Record) -> bool);

impl<'de> Visitor<'de> for Runs<'_> {
    type Value = Map<String, Value>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of results")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut rest = Map::new();
        while let Some(key) = map.next_key::<String>()? {
            if key == "runs" {
                map.next_value_seed(RunList(&mut *self.0))?;
                continue;
            }
            let value: Value = map.next_value()?;
            if key == "format" && value != FORMAT {
                let text = format!("its format is {value}, and this version reads {FORMAT}");
                return Err(de::Error::custom(text));
            }
            rest.insert(key, value);
        }
        Ok(rest)
    }
}

impl<'de> DeserializeSeed<'de> for RunList<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for RunList<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of runs")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while let Some(record) = list.next_element()? {
            if !(self.0)(record) {
                return Err(de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}
