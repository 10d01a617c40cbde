//! Writes a bench's files, and never over another.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Fails if the folder has one of these files.
pub(super) fn require_absent(folder: &Path, names: &[&str]) -> Result<()> {
    let shown = folder.display();
    ensure!(!folder.exists() || folder.is_dir(), "{shown} is a file, and a folder is needed");
    let exists = |name: &&str| folder.join(name).symlink_metadata().is_ok();
    let present: Vec<_> = names.iter().copied().filter(exists).collect();
    ensure!(
        present.is_empty(),
        "{shown} has {} already, and nothing is overwritten; choose another folder",
        present.join(", ")
    );
    Ok(())
}

/// Writes all of the files or none.
pub(super) fn write_new(folder: &Path, files: &[(&str, String)]) -> Result<()> {
    let mut made = Vec::new();
    for (name, text) in files {
        let path = folder.join(name);
        let mut write = || -> io::Result<()> {
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            let mut file = File::create_new(&path)?;
            made.push(path.clone());
            file.write_all(text.as_bytes())
        };
        if let Err(error) = write() {
            made.iter().for_each(|path| drop(fs::remove_file(path)));
            return Err(error).with_context(|| format!("cannot write {}", path.display()));
        }
    }
    Ok(())
}

/// The path from the root, with the links among its folders followed. It need not exist.
pub(super) fn resolve(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path).with_context(|| format!("cannot use {path:?}"))?;
    let mut resolved = PathBuf::new();
    for part in absolute.components() {
        match part {
            Component::ParentDir => drop(resolved.pop()),
            _ => resolved.push(part),
        }
        if resolved.is_dir() {
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    Ok(resolved)
}

/// The way from `folder` to `path`, both resolved. Where they share only the root, it is `path`.
pub(super) fn relative(folder: &Path, path: &Path) -> PathBuf {
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared <= 1 {
        return path.to_owned();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(path.components().skip(shared)).collect();
    if way.as_os_str().is_empty() { ".".into() } else { way }
}
