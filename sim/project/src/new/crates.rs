//! Where a new bench finds the crates that it depends on.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{env, fs};

use anyhow::{Result, bail};
use xspi_files::keys;

use crate::draft::quoted;

/// The source of the `xspi-*` crates.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Crates {
    /// A checkout, or the copy that `scripts/install` makes.
    Folder(PathBuf),
    /// A git repository, and perhaps a commit.
    Git(String, Option<String>),
    /// Cargo's registry, at the version of this crate.
    Registry,
}

impl FromStr for Crates {
    type Err = String;

    /// Reads a folder, or a git URL with perhaps `#COMMIT` after it.
    fn from_str(text: &str) -> Result<Self, String> {
        if !text.contains("://") {
            return Self::in_folder(text.as_ref()).ok_or_else(|| {
                "it is no checkout of xspi-cosim, and no URL such as ssh://host/path".to_owned()
            });
        }
        let (url, commit) = text.split_once('#').map_or((text, None), |(a, b)| (a, Some(b)));
        // Cargo records a branch or a tag as a query, which the commit makes needless.
        let url = url.split_once('?').filter(|_| commit.is_some()).map_or(url, |(url, _)| url);
        Ok(Self::Git(url.to_owned(), commit.map(str::to_owned)))
    }
}

impl Crates {
    /// Those that go with the running program, which was built in the folder `built_in`.
    pub fn find(built_in: &Path) -> Result<Self> {
        let program = env::current_exe().unwrap_or_default();
        let prefix = program.ancestors().nth(2).unwrap_or(Path::new("/"));
        match Self::installed(prefix).or_else(|| Self::in_folder(built_in)) {
            Some(crates) => Ok(crates),
            None => bail!(
                "a bench needs the crates of xspi-cosim, and the sources of this program are gone; \
                 give a checkout or its git URL with --crates"
            ),
        }
    }

    /// Those of a program in the `bin` folder of `prefix`.
    pub(crate) fn installed(prefix: &Path) -> Option<Self> {
        // Cargo's record has keys such as "xspi-cosim 0.1.0 (git+URL#COMMIT)".
        let record = fs::read_to_string(prefix.join(".crates.toml")).unwrap_or_default();
        let record = keys::parse(&record).unwrap_or_default();
        let packages =
            record.values().filter_map(|it| it.get_ref().as_table()).flat_map(|it| it.keys());
        let source =
            packages.filter_map(|key| key.get_ref().strip_prefix("xspi-cosim ")).next_back();
        match source.and_then(|it| it.split_once('(')?.1.strip_suffix(')')?.split_once('+')) {
            Some(("git", url)) => url.parse().ok(),
            Some(("registry" | "sparse", _)) => Some(Self::Registry),
            _ => Self::in_folder(&prefix.join("lib/xspi-cosim/crates")),
        }
    }

    fn in_folder(folder: &Path) -> Option<Self> {
        let folder = folder.canonicalize().ok()?;
        folder.join("sim/project/Cargo.toml").is_file().then_some(Self::Folder(folder))
    }

    /// The line of `Cargo.toml` for the crate `xspi-NAME`.
    pub(super) fn dependency(&self, name: &str) -> String {
        let source = match self {
            Self::Folder(folder) => {
                format!("path = {}", quoted(&folder.join("sim").join(name).to_string_lossy()))
            }
            Self::Git(url, None) => format!("git = {}", quoted(url)),
            Self::Git(url, Some(commit)) => {
                format!("git = {}, rev = {}", quoted(url), quoted(commit))
            }
            Self::Registry => format!("version = \"={}\"", env!("CARGO_PKG_VERSION")),
        };
        format!("xspi-{name} = {{ {source} }}\n")
    }

    /// The versions of other crates with which ours were tested.
    pub(super) fn lock_file(&self) -> Option<String> {
        let Self::Folder(folder) = self else { return None };
        fs::read_to_string(folder.join("Cargo.lock")).ok()
    }
}
