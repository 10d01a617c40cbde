//! The errors of the readers and parsers.

use std::fmt;
use std::path::{Path, PathBuf};

/// A file that cannot be used. It prints as `path:line:column: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileError {
    /// The file, as the user named it.
    pub path: PathBuf,
    /// The line, from 1, if the cause lies in one.
    pub line: Option<usize>,
    /// The column in characters, from 1.
    pub column: Option<usize>,
    /// What is wrong.
    pub reason: String,
}

impl FileError {
    /// An error about the file as a whole.
    pub fn new(path: impl AsRef<Path>, reason: impl fmt::Display) -> Self {
        let (path, reason) = (path.as_ref().to_owned(), reason.to_string());
        Self { path, line: None, column: None, reason }
    }

    /// Places the error on a line.
    #[must_use]
    pub fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Places the error at a line and column.
    #[must_use]
    pub fn at(self, line: usize, column: usize) -> Self {
        Self { line: Some(line), column: Some(column), ..self }
    }

    /// Places the error at a byte offset into the file's decoded text.
    pub(crate) fn at_offset(self, text: &str, offset: usize) -> Self {
        let before = text.get(..offset).unwrap_or(text);
        let line = before.rsplit('\n').next().unwrap_or_default();
        self.at(before.matches('\n').count() + 1, line.chars().count() + 1)
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        [self.line, self.column].iter().flatten().try_for_each(|number| write!(f, ":{number}"))?;
        write!(f, ": {}", self.reason)
    }
}

impl std::error::Error for FileError {}

/// An argument or a word that does not mean what it should. It prints as the reason.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(String);

impl ParseError {
    /// An error that prints as `reason`.
    pub fn new(reason: impl fmt::Display) -> Self {
        Self(reason.to_string())
    }
}

/// A piece of a file, fit for a message: in quotes, cut short, with control characters escaped.
pub fn quote(text: &str) -> String {
    const LONGEST: usize = 40;
    let mut quoted = String::from('\'');
    for character in text.chars().take(LONGEST) {
        if character.is_control() {
            quoted.extend(character.escape_default());
        } else {
            quoted.push(character);
        }
    }
    quoted + if text.chars().nth(LONGEST).is_some() { "...'" } else { "'" }
}
