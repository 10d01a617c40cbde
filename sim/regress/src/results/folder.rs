//! Keeps the results' folder to one command at a time, and the user's own files there safe.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;

use super::{Replay, read_results};
use crate::text::{escape_xml, note};

const LOCK: &str = ".xspi-lock";

/// Whatever a message holds, an HTML page can load nothing. This also marks the file as ours.
pub(crate) const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// The sole right to write to a folder. It ends with the process, however that ends.
pub(super) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// Takes the lock in order to write `file`, and makes the folder if need be.
    pub fn claim(folder: &Path, file: &str) -> Result<Self> {
        let unwritable = || format!("cannot write {}", folder.join(file).display());
        Self::take(folder).with_context(unwritable)?.with_context(|| {
            let folder = folder.display();
            format!("another run is writing to {folder}; wait for it, or give another --out")
        })
    }

    /// Gives `None` if another process has the lock.
    fn take(folder: &Path) -> io::Result<Option<Self>> {
        fs::create_dir_all(folder)?;
        let path = folder.join(LOCK);
        loop {
            // NFS locks only what is open for writing.
            let file = File::options().write(true).create(true).truncate(false).open(&path)?;
            match flock(&file, FlockOperation::NonBlockingLockExclusive) {
                Ok(()) => {}
                Err(Errno::WOULDBLOCK) => return Ok(None),
                Err(error) => note(format_args!(
                    "warning: cannot lock {}, so start no second run into it: {error}",
                    folder.display()
                )),
            }
            // The last holder may have removed the file since it was opened here.
            let inode = file.metadata()?.ino();
            if path.metadata().is_ok_and(|now| now.ino() == inode) {
                return Ok(Some(Self { path, _file: file }));
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// The kinds of file that a run leaves.
#[derive(Clone, Copy)]
pub(crate) enum Artefact<'a> {
    Results,
    Report,
    /// With the names of the programs whose file it may be.
    JUnit(&'a [String]),
    Waves,
    Layout,
    Replay,
}

impl Artefact<'_> {
    /// Whether nothing of the user's is lost if `path` is replaced: it is missing or empty, or
    /// starts as this release or an earlier one writes this kind.
    pub fn may_replace(self, path: &Path) -> bool {
        let start = match fs::metadata(path) {
            Ok(found) if found.is_file() => start_of(path),
            Ok(_) => return false,
            Err(error) => Err(error),
        };
        match start {
            Ok(start) => start.is_empty() || self.recognises(&start, path),
            Err(error) => matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory),
        }
    }

    /// Fails unless `path` [may be replaced](Self::may_replace).
    pub fn guard(self, path: &Path) -> Result<()> {
        ensure!(
            self.may_replace(path),
            "{} was not written by this program, and would be overwritten; move it, or give \
             another --out",
            path.display()
        );
        Ok(())
    }

    fn recognises(self, start: &[u8], path: &Path) -> bool {
        let text = String::from_utf8_lossy(start);
        match self {
            // The second way is for a file that another tool has laid out anew.
            Self::Results => {
                text.starts_with("{\"format\":") && text.contains("\"rtl_hash\":")
                    || read_results(path, |_| Ok(())).is_ok()
            }
            Self::Report => text.contains(POLICY),
            Self::JUnit(programs) => programs.iter().any(|it| is_junit_of(it, &text)),
            // An FST file gets the name of its writer, at byte 74, only when it is closed.
            Self::Waves => {
                text.contains("xspi-kernel ") || start[0] == 0 && start.get(74) == Some(&0)
            }
            Self::Layout => is_generated_layout(&text),
            Self::Replay => Replay::load(path).is_ok(),
        }
    }
}

/// Whether a file that starts so is one that this program has written.
fn is_junit_of(program: &str, start: &str) -> bool {
    start.contains(&format!("?>\n<testsuites name=\"{}\" tests=\"", escape_xml(program)))
}

/// Whether a viewer's layout that starts so was made here. GTKWave saves a layout with its true path.
fn is_generated_layout(start: &str) -> bool {
    start.starts_with("[dumpfile] \"/waves/") || start.starts_with("divider_add Flash_pins\n")
}

fn start_of(path: &Path) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(1024).read_to_end(&mut start)?;
    Ok(start)
}

/// The program that has written the results in a file.
pub(super) fn program_of(results: &Path) -> Option<String> {
    let start = start_of(results).ok()?;
    let text = String::from_utf8_lossy(&start);
    let (_, value) = text.split_once("\"program\":")?;
    serde_json::Deserializer::from_str(value).into_iter().next()?.ok()
}
