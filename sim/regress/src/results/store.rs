//! Writes `results.json`.
//!
//! The file is valid JSON from the first run on: each record is written over the closing lines,
//! together with new ones. Only the place of each record stays in memory. At the end the file is
//! replaced by a sorted one with the totals.
//!
//! Until then it holds the test plan, and each passing run its [`Credit`], so that the totals can
//! be worked out even if the program is killed.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use serde::Serialize;

use super::credit::{BinNumbers, Credit, Credited};
use super::folder::{Artefact, Lock, program_of};
use super::{Header, Options, Summary, read_results};
use crate::atomic;
use crate::outcome::{Detail, MarginTable, Record, RunKey};

pub(crate) const RESULTS: &str = "results.json";
const PREVIOUS_RESULTS: &str = "results.previous.json";
const REPORT: &str = "report.html";
const PREVIOUS_REPORT: &str = "report.previous.html";
const JUNIT: &str = "junit.xml";

/// Fails if starting these results in a folder would cost the user a file or a failure.
fn check_folder(folder: &Path, header: &Header) -> Result<()> {
    let results = folder.join(RESULTS);
    let programs = Vec::from_iter(program_of(&results).into_iter().chain([header.program.clone()]));
    for (name, kind) in [
        (RESULTS, Artefact::Results),
        (PREVIOUS_RESULTS, Artefact::Results),
        (REPORT, Artefact::Report),
        (PREVIOUS_REPORT, Artefact::Report),
        (JUNIT, Artefact::JUnit(&programs)),
    ] {
        kind.guard(&folder.join(name))?;
    }
    let Some(ours) = header.options.shard else { return Ok(()) };
    let mut has_failed = false;
    let earlier = read_results(&results, |record| {
        has_failed |= !record.passed();
        Ok(())
    });
    if let Ok((Header { options, .. }, _)) = earlier
        && let Some(theirs) = options.shard.filter(|it| it.count == ours.count && *it != ours)
    {
        let is_sibling = Options { shard: Some(ours), ..options } == header.options;
        ensure!(
            !(is_sibling && has_failed),
            "{} holds the failures of shard {theirs}; give each shard an --out of its own",
            folder.display()
        );
    }
    Ok(())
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
    _lock: Lock,
    /// Where the closing lines start, and what they are.
    end: u64,
    closing: String,
    bins: BinNumbers,
    margins: MarginTable,
    pairs: HashMap<(String, String), u32>,
    entries: Vec<Entry>,
    /// The waves that were recorded after their run was stored.
    pub late_waves: BTreeMap<RunKey, String>,
}

impl Store {
    /// Starts the results in a folder. Those of the time before stay, as `*.previous.*`.
    ///
    /// The folder is closed to other commands for as long as the store lives.
    pub fn create(folder: &Path, summary: &Summary) -> Result<Self> {
        let path = folder.join(RESULTS);
        let unwritable = || format!("cannot write {}", path.display());
        let lock = Lock::claim(folder, RESULTS)?;
        check_folder(folder, &summary.header)?;
        let (coverage, header) = (&summary.totals.coverage, members(&summary.header)?);
        let bins = BinNumbers::of(coverage);
        let closing = Self::closing(&bins);
        let plan = serde_json::to_string(&coverage.points)?;
        let opening = format!("{{{header},\n\"plan\":{plan},\n\"runs\":[");
        let open = || -> io::Result<File> {
            let file = atomic::draft(folder)?;
            file.as_file().write_all([&*opening, &closing].concat().as_bytes())?;
            let kept = [(RESULTS, PREVIOUS_RESULTS), (REPORT, PREVIOUS_REPORT)];
            let moves = kept.map(|(from, to)| fs::rename(folder.join(from), folder.join(to)));
            for result in moves.into_iter().chain([fs::remove_file(folder.join(JUNIT))]) {
                result.or_else(|e| {
                    if e.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(e) }
                })?;
            }
            file.persist(&path).map_err(|error| error.error)
        };
        let file = open().with_context(unwritable)?;
        let pairs = summary.header.pairs().map(|(test, part)| (test.clone(), part.clone()));
        Ok(Self {
            path,
            file,
            _lock: lock,
            end: opening.len() as u64,
            closing,
            bins,
            margins: MarginTable::default(),
            pairs: pairs.zip(0..).collect(),
            entries: Vec::new(),
            late_waves: BTreeMap::new(),
        })
    }

    fn closing(bins: &BinNumbers) -> String {
        let (hit, total) = (bins.hit(), bins.total());
        format!("\n],\n\"complete\":false,\"coverage\":{{\"hit\":{hit},\"total\":{total}}}}}\n")
    }

    /// Saves a run, with what it adds to the totals. If that fails, the file stays as it was.
    pub fn append(&mut self, record: &Record, detail: &Detail) -> Result<()> {
        let RunKey { test, part, seed } = record.key.clone();
        let pair = self.pairs.get(&(test, part));
        let pair = *pair.with_context(|| format!("{} was never selected", record.key))?;
        let lead = if self.entries.is_empty() { "\n" } else { ",\n" };
        let credit = record.passed().then(|| Credit {
            bins: self.bins.take(&record.key.part, &detail.bins),
            throughput: detail.flows.clone(),
        });
        let closest = detail.margins.iter().filter(|row| self.margins.add(row)).cloned().collect();
        let json = serde_json::to_string(&Credited { record, credit, closest })?;
        let closing = Self::closing(&self.bins);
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
        atomic::write_durably(&self.path, |out| {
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
