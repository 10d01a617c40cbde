//! The lines of a table, and the cells of a line.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read};

use crate::stop::Stop;

pub(super) const LONGEST_LINE: usize = 1 << 20;

/// One line, without its end.
#[derive(Default)]
pub(super) struct Row {
    pub number: usize,
    pub text: String,
    /// The input ends within it.
    pub is_unterminated: bool,
}

impl Row {
    #[cold]
    pub fn refuse(&self, reason: impl Into<String>) -> Stop {
        Stop::Refused(Some(self.number), reason.into())
    }
}

/// Lines that end in LF, CR or both.
pub(super) struct Rows {
    input: BufReader<Box<dyn Read>>,
    bytes: Vec<u8>,
    count: usize,
    after_return: bool,
    /// The compressed stream beneath ended before it should.
    pub is_truncated: bool,
}

impl Rows {
    pub fn new(input: Box<dyn Read>) -> Self {
        let input = BufReader::with_capacity(1 << 16, input);
        Self { input, bytes: Vec::new(), count: 0, after_return: false, is_truncated: false }
    }

    /// Puts the next line into `row`, if there is one.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, Stop> {
        self.bytes.clear();
        (row.number, row.is_unterminated) = (self.count + 1, true);
        while row.is_unterminated && !self.is_truncated {
            let buffer = match self.input.fill_buf() {
                Ok([]) => break,
                Ok(buffer) => buffer,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    self.is_truncated = true;
                    break;
                }
                Err(error) => return Err(error.into()),
            };
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.input.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend(&buffer[..length]);
            (row.is_unterminated, self.after_return) =
                (end.is_none(), buffer.get(length) == Some(&b'\r'));
            self.input.consume(length + usize::from(end.is_some()));
            if self.bytes.len() > LONGEST_LINE {
                return Err(row.refuse("a line is longer than 1 MiB"));
            }
        }
        self.count += 1;
        row.text.clear();
        match str::from_utf8(&self.bytes) {
            Ok(text) => row.text.push_str(text),
            // Only names and units lie outside ASCII, and Latin-1 has the micro sign.
            Err(_) => row.text.extend(self.bytes.iter().copied().map(char::from)),
        }
        Ok(!(row.is_unterminated && self.bytes.is_empty()))
    }
}

/// White space, a stray byte-order mark, or DOS's end of file.
fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}' | '\x1A')
}

/// The cells of a line, trimmed and unquoted, without the empty ones at its end. A space as the
/// separator stands for any run of white space.
pub(super) fn cells(line: &str, separator: char) -> Vec<Cow<'_, str>> {
    let mut cells = Vec::new();
    let mut rest = Some(line);
    while let Some(text) = rest {
        let text = text.trim_start_matches(|it| is_padding(it) && (it != separator || it == ' '));
        // Spreadsheets keep a cell as text with `="..."`.
        let quoted = text.strip_prefix('"').or_else(|| text.strip_prefix("=\""));
        let (inside, after) = quoted.and_then(split_quoted).unwrap_or(("", text));
        let end = after.split_once(|it: char| it == separator || separator == ' ' && it == '\t');
        let (plain, next) = end.map_or((after, None), |(plain, next)| (plain, Some(next)));
        let plain = plain.trim_matches(is_padding);
        cells.push(match inside {
            "" => plain.into(),
            _ if plain.is_empty() && !inside.contains('"') => {
                inside.trim_matches(is_padding).into()
            }
            _ => (inside.replace("\"\"", "\"") + plain).into(),
        });
        rest = next;
    }
    while cells.pop_if(|cell: &mut Cow<str>| cell.is_empty()).is_some() {}
    cells
}

/// Splits at the closing quote. A doubled one does not close.
fn split_quoted(text: &str) -> Option<(&str, &str)> {
    let mut at = 0;
    loop {
        at += text[at..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some((&text[..at], &text[at + 1..]));
        }
        at += 2;
    }
}
