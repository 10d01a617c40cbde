//! Cuts a line into words, and reads them as numbers, times and names.

use std::ops::RangeInclusive;

use xspi_files::{ParseError, quote};

/// A mistake, and where it is.
#[derive(Debug)]
pub struct Slip {
    pub line: usize,
    pub column: usize,
    pub cause: String,
}

pub type Parsed<T> = Result<T, Slip>;

pub struct Words<'a> {
    line: usize,
    /// Each with its column, from 1.
    words: Vec<(usize, &'a str)>,
    next: usize,
}

impl<'a> Words<'a> {
    pub fn new(line: usize, text: &'a str) -> Self {
        let code = text.split('#').next().unwrap_or_default();
        let (mut words, mut column) = (Vec::new(), 1);
        for piece in code.split(char::is_whitespace) {
            if !piece.is_empty() {
                words.push((column, piece));
            }
            column += piece.chars().count() + 1;
        }
        Self { line, words, next: 0 }
    }

    /// The index of the word that was taken last.
    pub fn mark(&self) -> usize {
        self.next.saturating_sub(1)
    }

    /// A mistake in the word at `mark`, or past the last word.
    pub fn slip_at(&self, mark: usize, cause: impl Into<String>) -> Slip {
        let end = self.words.last().map_or(1, |(column, word)| column + word.chars().count());
        let column = self.words.get(mark).map_or(end, |word| word.0);
        Slip { line: self.line, column, cause: cause.into() }
    }

    /// A mistake in the word that was taken last.
    pub fn slip(&self, cause: impl Into<String>) -> Slip {
        self.slip_at(self.mark(), cause)
    }

    pub fn peek(&self) -> Option<&'a str> {
        self.words.get(self.next).map(|word| word.1)
    }

    pub fn word(&mut self, what: &str) -> Parsed<&'a str> {
        let missing = || self.slip_at(self.next, format!("expected {what}, but the line ends"));
        let word = self.peek().ok_or_else(missing)?;
        self.next += 1;
        Ok(word)
    }

    /// Takes the next word if it is this one.
    pub fn take(&mut self, keyword: &str) -> bool {
        let is_there = self.peek().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        self.next += usize::from(is_there);
        is_there
    }

    /// Takes one of these keywords, and gives what it stands for.
    pub fn one_of<T: Copy>(&mut self, choices: &[(&str, T)]) -> Parsed<T> {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        let what = match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
            _ => names.concat(),
        };
        let word = self.word(&what)?;
        let choice = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(word));
        choice.map(|choice| choice.1).ok_or_else(|| self.unexpected(&what, word))
    }

    pub fn unexpected(&self, what: &str, word: &str) -> Slip {
        self.slip(format!("expected {what}, but found {}", quote(word)))
    }

    /// A hexadecimal number of at most `most` digits, and how many were typed.
    pub fn hex(&mut self, what: &str, most: usize) -> Parsed<(u32, usize)> {
        let word = self.word(what)?;
        let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
        if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err(self.unexpected(&format!("{what} in hexadecimal"), word));
        }
        let value = u32::from_str_radix(digits, 16).ok().filter(|_| digits.len() <= most);
        let long =
            || self.slip(format!("{what} has at most {most} digits, and {} has more", quote(word)));
        Ok((value.ok_or_else(long)?, digits.len()))
    }

    /// One or more hexadecimal numbers, up to one of `keywords` or the end of the line.
    pub fn hex_list(&mut self, what: &str, most: usize, keywords: &[&str]) -> Parsed<Vec<u16>> {
        let mut list = vec![self.hex(what, most)?.0 as u16];
        while self
            .peek()
            .is_some_and(|word| !keywords.iter().any(|it| it.eq_ignore_ascii_case(word)))
        {
            list.push(self.hex(what, most)?.0 as u16);
        }
        Ok(list)
    }

    /// A decimal number.
    pub fn count(&mut self, what: &str, range: RangeInclusive<u32>) -> Parsed<u32> {
        let word = self.word(what)?;
        if !word.bytes().all(|digit| digit.is_ascii_digit()) {
            return Err(self.unexpected(&format!("{what} in decimal"), word));
        }
        let (least, most) = (range.start(), range.end());
        let outside =
            || self.slip(format!("{what} must be {least} to {most}, not {}", quote(word)));
        word.parse().ok().filter(|count| range.contains(count)).ok_or_else(outside)
    }

    /// A number and its unit, as one word or two.
    pub fn quantity<T>(
        &mut self,
        what: &str,
        parse: fn(&str) -> Result<T, ParseError>,
    ) -> Parsed<T> {
        let word = self.word(what)?;
        let mark = self.mark();
        let joined = self.peek().and_then(|unit| parse(&format!("{word} {unit}")).ok());
        match joined.filter(|_| !word.ends_with(char::is_alphabetic)) {
            Some(value) => {
                self.next += 1;
                Ok(value)
            }
            None => parse(word).map_err(|cause| self.slip_at(mark, cause.to_string())),
        }
    }

    pub fn end(&mut self) -> Parsed<()> {
        match self.word("") {
            Ok(word) => Err(self.unexpected("the end of the line", word)),
            Err(_) => Ok(()),
        }
    }
}
