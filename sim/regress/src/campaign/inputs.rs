//! The files that runs are made from: part files, images, and a list of operations.

use std::collections::BTreeMap;
use std::fs;
use std::iter::successors;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xspi_files::{ImageSource, copy_part, files_of_part};

use crate::args::RunArgs;
use crate::atomic;
use crate::results::Options;

/// In a folder of copies, the file that gives for each option the argument that takes its place.
const INDEX: &str = "index.json";

/// The part files, their SFDP dumps and the images. Fails for one that a worker could not read.
pub(super) fn files(options: &Options) -> Result<Vec<PathBuf>> {
    let mut files: Vec<_> = options.parts.iter().flat_map(|part| files_of_part(part)).collect();
    for image in &options.settings.image {
        files.push(image.parse::<ImageSource>()?.path);
    }
    for file in &files {
        ensure!(
            !is_stream(file),
            "{} is a pipe, a device or standard input, but each worker must read it for itself; \
             save it to a file first",
            file.display()
        );
    }
    Ok(files)
}

/// The list of operations, unless it came from a pipe and cannot be read again.
pub(super) fn replay_file(options: &Options) -> Option<PathBuf> {
    options.settings.replay.as_ref().map(PathBuf::from).filter(|file| !is_stream(file))
}

/// Whether a second reader would find something else there.
fn is_stream(path: &Path) -> bool {
    // `/dev/stdin` and `/dev/fd/N` lead into `/proc`, where each process sees its own files.
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let is_descriptor = |link: PathBuf| {
        let folder = link.parent().and_then(|folder| folder.canonicalize().ok());
        folder.is_some_and(|folder| folder.starts_with("/proc") && folder.ends_with("fd"))
    };
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
        || successors(Some(path.to_owned()), follow).take(40).any(is_descriptor)
}

/// Copies of the inputs, for runs that start long after they were asked for.
#[derive(Default)]
pub(super) struct Copies(BTreeMap<String, String>);

impl Copies {
    /// Those that `--inputs-from` names, or else none.
    pub fn open(args: &RunArgs) -> Result<Self> {
        let Some(folder) = &args.inputs_from else { return Ok(Self::default()) };
        let path = folder.join(INDEX);
        let read = || -> Result<_> { Ok(serde_json::from_slice(&fs::read(&path)?)?) };
        read().map(Self).with_context(|| format!("cannot read {}", path.display()))
    }

    /// Puts its copy in place of each input that has one.
    pub fn redirect(&self, options: &mut Options) {
        for (option, argument) in arguments(options) {
            if let Some(copy) = self.0.get(&format!("{option} {argument}")) {
                argument.clone_from(copy);
            }
        }
    }

    /// Copies the inputs into a new folder.
    pub fn make(mut options: Options, folder: &Path) -> Result<()> {
        ensure!(folder.to_str().is_some(), "the name {} is not UTF-8", folder.display());
        let make_folder = |folder: &Path| {
            fs::create_dir(folder).with_context(|| format!("cannot make {}", folder.display()))
        };
        make_folder(folder)?;
        let mut index = BTreeMap::new();
        let is_file =
            |it: &(&str, &mut String)| it.0 != "--part" || !files_of_part(it.1).is_empty();
        // Each gets a folder of its own, since its name may tell its format and need not be unique.
        for (number, (option, argument)) in (1..).zip(arguments(&mut options).filter(is_file)) {
            let folder = folder.join(format!("{number}"));
            make_folder(&folder)?;
            let copy = match option {
                "--part" => copy_part(argument.as_ref(), &folder)?.display().to_string(),
                "--image" => {
                    let ImageSource { path, address, .. } = argument.parse()?;
                    ImageSource::new(copy_into(&path, &folder)?, address).to_string()
                }
                _ => copy_into(argument.as_ref(), &folder)?.display().to_string(),
            };
            index.insert(format!("{option} {argument}"), copy);
        }
        atomic::write(&folder.join(INDEX), |out| Ok(serde_json::to_writer_pretty(out, &index)?))
    }
}

/// Each argument that may name a file, with its option.
fn arguments(options: &mut Options) -> impl Iterator<Item = (&'static str, &mut String)> {
    let parts = options.parts.iter_mut().map(|part| ("--part", part));
    let images = options.settings.image.iter_mut().map(|image| ("--image", image));
    parts.chain(images).chain(options.settings.replay.iter_mut().map(|file| ("--replay", file)))
}

fn copy_into(file: &Path, folder: &Path) -> Result<PathBuf> {
    let (name, copy) = (file.display(), folder.join(file.file_name().unwrap_or_default()));
    ensure!(!is_stream(file), "{name} is a pipe, a device or standard input; save it to a file");
    fs::copy(file, &copy).with_context(|| format!("cannot copy {name} to {}", folder.display()))?;
    Ok(copy)
}
