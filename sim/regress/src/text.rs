//! Lines and words for people to read.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

/// Prints a line of results. Unlike `println!`, it does not panic once the reader has gone.
pub fn say(line: impl Display) {
    let _ = try_say(line);
}

pub(crate) fn try_say(line: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{line}")
}

/// Prints a line of progress on standard error, in one piece, and never panics.
pub fn note(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A count with its noun, as in `1 run` and `2 runs`.
pub fn plural(count: u64, noun: impl Display) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A word as a POSIX shell must be given it.
pub(crate) fn shell_word(word: &str) -> Cow<'_, str> {
    shlex::try_quote(word).unwrap_or(Cow::Borrowed("''"))
}

/// Text without control characters. A message may quote the RTL or a file, and must not be able to
/// drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{FFFD}")
}
