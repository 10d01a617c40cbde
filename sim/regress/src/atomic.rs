//! Files that are written under another name and then renamed, so that no reader sees half of one.

use std::fs::{self, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

/// An empty file in `folder`, which is made if need be, with the permissions of any new file.
pub(crate) fn draft(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)
}

/// Writes a file that can be made again, without waiting for the disk.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    replace(path, false, fill)
}

/// Writes a file whose earlier contents a power cut must not take with it.
pub(crate) fn write_durably(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    replace(path, true, fill)
}

fn replace(path: &Path, sync: bool, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let attempt = || -> Result<()> {
        let file = draft(path.parent().unwrap_or(Path::new(".")))?;
        let mut writer = BufWriter::new(file.as_file());
        fill(&mut writer)?;
        let written = writer.into_inner().map_err(io::IntoInnerError::into_error)?;
        if sync {
            written.sync_data()?;
        }
        file.persist(path).map_err(|error| error.error)?;
        Ok(())
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}
