//! The text of a new bench file, and how sure each line of it is.

use std::fmt::{Display, Write};

use crate::file::MARK;

/// Why a line of a new bench file needs a look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certainty {
    /// It has the usual value, which the RTL does not confirm.
    Assumed,
    /// It has a mark in place of its value, and the bench does not build until that is replaced.
    Open,
}

/// A line of a new bench file that needs a look.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remark {
    /// Its number, from 1.
    pub line: usize,
    /// Why it needs a look.
    pub certainty: Certainty,
    /// Its key and value.
    pub setting: String,
    /// The reason for the value, or the candidates for it.
    pub comment: String,
}

/// One key with its value.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    key: String,
    value: String,
    comment: String,
    certainty: Option<Certainty>,
}

impl Line {
    /// A line whose value is already in TOML.
    pub fn new(key: impl Into<String>, value: impl Display) -> Self {
        Self { key: key.into(), value: value.to_string(), comment: String::new(), certainty: None }
    }

    pub fn text(key: impl Into<String>, text: &str) -> Self {
        Self::new(key, quoted(text))
    }

    pub fn list(key: &str, texts: &[impl AsRef<str>]) -> Self {
        let texts: Vec<_> = texts.iter().map(|text| quoted(text.as_ref())).collect();
        match texts.join(", ") {
            short if short.len() < 80 => Self::new(key, format!("[{short}]")),
            _ => Self::new(key, format!("[\n  {},\n]", texts.join(",\n  "))),
        }
    }

    pub fn open(key: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { certainty: Some(Certainty::Open), ..Self::text(key, MARK).noting(hint) }
    }

    /// A line that lacks the name of the port whose value it gives.
    pub fn open_key(text: &str, hint: impl Into<String>) -> Self {
        Self { certainty: Some(Certainty::Open), ..Self::text(quoted(MARK), text).noting(hint) }
    }

    pub fn assumed(self, why: impl Into<String>) -> Self {
        Self { certainty: Some(Certainty::Assumed), ..self.noting(why) }
    }

    pub fn noting(self, comment: impl Into<String>) -> Self {
        Self { comment: comment.into(), ..self }
    }
}

#[derive(Default)]
pub(crate) struct Draft {
    pub text: String,
    pub remarks: Vec<Remark>,
}

impl Draft {
    pub fn comment(&mut self, comment: &str) {
        for line in comment.lines() {
            let _ = writeln!(self.text, "{}", format!("# {line}").trim_end());
        }
    }

    pub fn gap(&mut self) {
        self.text.push('\n');
    }

    pub fn table(&mut self, name: &str, lines: impl IntoIterator<Item = Line>) {
        let _ = writeln!(self.text, "\n[{name}]");
        lines.into_iter().for_each(|line| self.line(line));
    }

    pub fn line(&mut self, Line { key, value, comment, certainty }: Line) {
        let setting = format!("{key} = {value}");
        let lead = if certainty == Some(Certainty::Assumed) { "assumed: " } else { "" };
        let line = self.text.lines().count() + 1;
        let _ = match &*comment {
            "" => writeln!(self.text, "{setting}"),
            _ => writeln!(self.text, "{setting:<27} # {lead}{comment}"),
        };
        self.remarks.extend(certainty.map(|certainty| Remark {
            line,
            certainty,
            setting,
            comment,
        }));
    }
}

/// A TOML string.
pub(crate) fn quoted(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        // The reader takes a no-break space for a space.
        _ if letter.is_control() || letter == '\u{A0}' => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// A TOML key.
pub(crate) fn key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare && !name.is_empty() { name.to_owned() } else { quoted(name) }
}

/// The hint for a mark that one of these names may replace.
pub(crate) fn one_of(what: &str, names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 12;
    let shown: Vec<_> = names.iter().take(MOST).map(AsRef::as_ref).collect();
    let more = if names.len() > MOST { ", ..." } else { "" };
    match &shown[..] {
        [] => format!("{what}; no port fits, but [glue] can make one"),
        _ => format!("{what}; candidates: {}{more}", shown.join(", ")),
    }
}
