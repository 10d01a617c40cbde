//! Lines and words for people to read.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;
use std::sync::OnceLock;

use anyhow::{Result, bail};

/// Why standard output first refused a line.
static OUTPUT_FAULT: OnceLock<String> = OnceLock::new();

/// Prints a line of results. Unlike `println!`, it never panics.
///
/// A reader such as `head` may go away. After any other failure, [`exit`] gives 2.
pub fn say(line: impl Display) {
    let _ = try_say(line);
}

pub(crate) fn try_say(line: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{line}").inspect_err(|error| {
        if error.kind() != ErrorKind::BrokenPipe {
            OUTPUT_FAULT.get_or_init(|| error.to_string());
        }
    })
}

/// Fails if a line of results has been lost.
fn check_output() -> Result<()> {
    match OUTPUT_FAULT.get() {
        Some(fault) => bail!("cannot write to standard output: {fault}"),
        None => Ok(()),
    }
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
pub fn shell_word(word: &str) -> Cow<'_, str> {
    shlex::try_quote(word).unwrap_or(Cow::Borrowed("''"))
}

/// Text without control characters. A message may quote the RTL or a file, and must not be able to
/// drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{FFFD}")
}

/// Lines in which the cells of these rows stand below each other.
pub(crate) fn columns(rows: Vec<Vec<String>>) -> Vec<String> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<_> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}"));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// The exit status for a verdict: 0 if all passed and 1 if not. An error is printed, and gives 2.
/// So does a line that [`say`] could not write.
pub fn exit(passed: Result<bool>) -> ExitCode {
    match passed.and_then(|passed| check_output().map(|()| passed)) {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) => {
            note(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
    }
}

/// Text for an element or an attribute. What XML 1.0 cannot hold at all becomes U+FFFD.
pub(crate) fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\n' | '\t' => escaped.push(c),
            '\0'..='\x1F' | '\u{FFFE}' | '\u{FFFF}' => escaped.push('\u{FFFD}'),
            _ => escaped.push(c),
        }
    }
    escaped
}
