//! The ways in which the reading of a recording can end early.

use std::io;
use std::path::Path;

use xspi_files::FileError;

/// Why reading ended early.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The file cannot be used: the line if it has lines, and the cause.
    Refused(Option<usize>, String),
    /// Whoever takes the changes wants no more.
    Halted,
}

impl Stop {
    pub fn in_file(self, path: &Path) -> FileError {
        match self {
            Self::Refused(Some(line), reason) => FileError::new(path, reason).on_line(line),
            Self::Refused(None, reason) => FileError::new(path, reason),
            Self::Halted => FileError::new(path, "reading was stopped"),
        }
    }
}

impl From<String> for Stop {
    fn from(reason: String) -> Self {
        Self::Refused(None, reason)
    }
}

impl From<&str> for Stop {
    fn from(reason: &str) -> Self {
        reason.to_owned().into()
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        format!("cannot read it: {error}").into()
    }
}
