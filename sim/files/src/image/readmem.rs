//! Text for Verilog's `$readmemh`: hexadecimal words, and `@` addresses that count words.

use super::Refusal;
use super::canvas::Canvas;
use crate::hex::without_radix;
use crate::quote;

const WIDEST_WORD: usize = 16;

/// The words and addresses of a text, each with its line.
struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let (rest, line) = (self.rest, self.line);
            let comment = match rest.as_bytes() {
                [] => return None,
                [b'#' | b';', ..] | [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(length) => length + 4,
                    None => return Some((line, &self.advance(rest.len())[..2])),
                },
                _ => {
                    let ends = |&(_, c): &(_, char)| c.is_whitespace() || "/#;".contains(c);
                    let end = rest.char_indices().skip(1).find(ends);
                    return Some((line, self.advance(end.map_or(rest.len(), |(end, _)| end))));
                }
            };
            self.advance(comment);
        }
    }
}

enum Token {
    Address(u64),
    /// The value unless it is all `x` or `z`, and the count of digits.
    Word(Option<u128>, usize),
}

fn parse(token: &str) -> Result<Token, String> {
    if token == "/*" {
        return Err("the comment that starts here never ends".to_owned());
    }
    let address = token.strip_prefix('@');
    let digits = without_radix(address.unwrap_or(token)).chars().filter(|&digit| digit != '_');
    let (mut value, mut count, mut unknown) = (0_u128, 0, 0);
    for digit in digits {
        match digit.to_digit(16) {
            Some(digit) => value = value << 4 | u128::from(digit),
            None if address.is_none() && "xXzZ".contains(digit) => unknown += 1,
            None => return Err(format!("{} is not a hexadecimal number", quote(token))),
        }
        count += 1;
    }
    let refuse = |reason: &str| Err(format!("{} {reason}", quote(token)));
    match (address, count) {
        (_, 0) => refuse("has no digits"),
        (Some(_), 1..=16) => Ok(Token::Address(value as u64)),
        (Some(_), _) => refuse("is wider than 64 bits"),
        _ if count > 2 * WIDEST_WORD => refuse("is wider than 128 bits; put spaces between words"),
        _ if unknown == count => Ok(Token::Word(None, count)),
        _ if unknown > 0 => refuse("is partly unknown, which no flash can hold"),
        _ => Ok(Token::Word(Some(value), count)),
    }
}

/// Whether the text begins as this format does.
pub(super) fn starts_with_words(text: &str) -> bool {
    let mut tokens = Tokens::new(text).take(16).peekable();
    tokens.peek().is_some() && tokens.all(|(_, token)| parse(token).is_ok())
}

pub(super) fn read(text: &str, canvas: &mut Canvas) -> Result<(), Refusal> {
    let tokens = || Tokens::new(text).map(|(line, token)| (Some(line), token, parse(token)));

    // The file does not state its word width, so the longest word sets it.
    let (mut longest, mut short, mut words) = ((0, None, ""), 0, 0);
    for (line, token, parsed) in tokens() {
        if let Token::Word(_, digits) = parsed.map_err(|reason| (line, reason))? {
            if digits > longest.0 {
                (longest, short) = ((digits, line, token), words);
            }
            short += usize::from(digits < longest.0);
            words += 1;
        }
    }
    let (digits, line, token) = longest;
    let width = digits.div_ceil(2).next_power_of_two();
    // One slip of the keyboard must not spread a whole file of bytes out into words.
    if digits > 2 && (digits != 2 * width || short > 1 && 2 * short > words) {
        let reason = format!(
            "{} has {digits} digits, which leaves the word width in doubt; write every word \
             with 2, 4, 8, 16 or 32 digits",
            quote(token)
        );
        return Err((line, reason));
    }

    let mut index = 0_u64;
    for (line, _, parsed) in tokens() {
        match parsed.map_err(|reason| (line, reason))? {
            Token::Address(address) => index = address,
            Token::Word(value, _) => {
                if let Some(value) = value {
                    let (address, bytes) =
                        (index.saturating_mul(width as u64), value.to_le_bytes());
                    canvas.put(address, &bytes[..width]).map_err(|reason| (line, reason))?;
                }
                index = index.saturating_add(1);
            }
        }
    }
    Ok(())
}
