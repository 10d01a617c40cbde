//! Takes a port's name apart.

use std::ops::Range;

/// Words that say that a pin goes to the flash. Longer ones come before those that they start with.
pub(super) const CONTEXT: &[&str] = &[
    "spiflash",
    "flash",
    "qspi",
    "ospi",
    "xspi",
    "dspi",
    "sqi",
    "spim",
    "spi",
    "hyperbus",
    "hyperflash",
    "hyper",
    "hbus",
    "hb",
    "nor",
    "xip",
];
pub(super) const SELECT: &[&str] =
    &["cs", "ss", "ssel", "scs", "chipselect", "ce", "select", "sel"];
pub(super) const SCK: &[&str] = &["sck", "sclk"];
pub(super) const CLOCK: &[&str] = &["clk", "clock", "ck", "ckp", "dclk"];
/// Data lines, by names that little else has.
pub(super) const DATA: &[&str] =
    &["dq", "dqo", "dqi", "sio", "sdio", "qio", "adq", "sd", "sdo", "sdi", "sdat", "so", "si"];
/// Data lines, by names that other signals have too.
pub(super) const ANY_DATA: &[&str] =
    &["io", "dio", "data", "dat", "d", "q", "do", "di", "dout", "din"];
/// The names of the first four data lines.
pub(super) const LANES: [&[&str]; 4] =
    [&["mosi", "copi", "pico"], &["miso", "cipo", "poci"], &["wp"], &["hold"]];
pub(super) const STROBE: &[&str] = &["dqs", "rwds", "rds", "ds"];
pub(super) const ENABLE: &[&str] = &["oe", "en", "ena", "enable", "drive", "writeenable"];
/// Enables that are active low by their very name.
pub(super) const RELEASE: &[&str] = &["t", "tri", "tristate", "hiz", "hz", "z"];
/// Enables of either polarity. `oen` is "output enable" to some, and `oe_n` to others.
pub(super) const DIRECTION: &[&str] = &["oen", "dir"];
pub(super) const LOW: &[&str] = &["n", "b", "l", "ni", "no", "nio"];
/// Words that say nothing about which pin it is.
const FILLERS: &[&str] =
    &["i", "o", "in", "out", "io", "pad", "pads", "pin", "pins", "x", "p", "read", "write"];

pub(super) struct Name {
    /// In lower case, each with its place in the name. A number is a word.
    words: Vec<(String, Range<usize>)>,
}

impl Name {
    pub fn new(name: &str) -> Self {
        let mut runs: Vec<Range<usize>> = Vec::new();
        let mut last = ' ';
        for (at, letter) in name.char_indices().filter(|(_, c)| c.is_ascii_alphanumeric()) {
            let is_hump = letter.is_ascii_uppercase() && last.is_ascii_lowercase();
            let goes_on = letter.is_ascii_digit() == last.is_ascii_digit() && !is_hump;
            match runs.last_mut() {
                Some(run) if run.end == at && goes_on => run.end += 1,
                _ => runs.push(at..at + 1),
            }
            last = letter;
        }
        let words = runs.into_iter().flat_map(|run| {
            let word = name[run.clone()].to_lowercase();
            let parts = split(&word).unwrap_or_else(|| vec![&word]);
            parts.into_iter().map(|part| (part.to_owned(), run.clone())).collect::<Vec<_>>()
        });
        Self { words: words.collect() }
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.words.iter().map(|(word, _)| word.as_str())
    }

    pub fn has(&self, words: &[&str]) -> bool {
        self.words().any(|word| words.contains(&word))
    }

    pub fn has_any(&self, lists: &[&[&str]]) -> bool {
        lists.iter().any(|words| self.has(words))
    }

    /// The words that are neither these, nor numbers, nor marks of direction, polarity or the flash.
    pub fn rest(&self, lists: &[&[&str]]) -> Vec<&str> {
        let known = lists.iter().chain(&[CONTEXT, LOW, FILLERS]);
        let is_known = |word: &str| known.clone().any(|words| words.contains(&word));
        self.words().filter(|word| !is_known(word) && !is_number(word)).collect()
    }

    /// The last number that follows one of these words, and its place in the name.
    pub fn number_after(&self, lists: &[&[&str]]) -> Option<(usize, Range<usize>)> {
        let is_listed = |word: &String| lists.iter().any(|words| words.contains(&word.as_str()));
        let after = self.words.iter().skip_while(|(word, _)| !is_listed(word));
        after.filter_map(|(word, place)| Some((word.parse().ok()?, place.clone()))).last()
    }

    pub fn is_clock(&self) -> bool {
        let is_clock = |word: &str| {
            ["clk", "clock"].iter().any(|it| word.starts_with(it) || word.ends_with(it))
        };
        let settings = ["en", "ena", "enable", "div", "sel", "gate", "pol", "clken", "clkdiv"];
        (self.words().any(is_clock) || self.has(&["ck", "sck"])) && !self.has(&settings)
    }

    /// Whether it names a reset, and then whether it has a mark of being active low.
    pub fn reset(&self) -> Option<bool> {
        let marked = |word: &str| {
            let (before, after) = word.split_once("reset").or_else(|| word.split_once("rst"))?;
            let is_other = ["burst", "first", "worst"].iter().any(|other| word.contains(other));
            let is_reset = !is_other && (after.is_empty() || after == "x" || LOW.contains(&after));
            is_reset.then_some(!after.is_empty() || before == "n")
        };
        let por = self.has(&["por", "porb", "porn"]).then(|| !self.has(&["por"]));
        self.words().find_map(marked).or(por).map(|is_low| is_low || self.has(LOW))
    }
}

fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

/// Splits a word such as `spicsn` or `douten`, if it is the flash's name, a pin, an enable and a
/// mark of polarity, in this order and with any left out.
fn split(word: &str) -> Option<Vec<&str>> {
    let pins = [SELECT, SCK, CLOCK, DATA, ANY_DATA, STROBE].into_iter().chain(LANES);
    let pins: Vec<_> = pins.flatten().copied().collect();
    let enables = [ENABLE, DIRECTION].concat();
    split_into(word, &[CONTEXT, &["n"], &pins, &enables, &["n", "b"]])
}

/// Of the ways to take at most one word from each list, the one with the fewest words.
fn split_into<'a>(text: &'a str, lists: &[&[&str]]) -> Option<Vec<&'a str>> {
    let Some((words, later)) = lists.split_first() else { return text.is_empty().then(Vec::new) };
    let with = words.iter().filter_map(|word| {
        let rest = split_into(text.strip_prefix(word)?, later)?;
        Some([vec![&text[..word.len()]], rest].concat())
    });
    with.chain(split_into(text, later)).min_by_key(Vec::len)
}
