//! Tables with known keys, and the kinds of value that only a bench file has.

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use xspi_files::keys::{Entry, Refusal, integer};
use xspi_files::quote;

/// A table in which every key is known, and given once.
pub(super) struct Table<'a> {
    /// Its key and where that stands, unless it is the whole file.
    owner: Option<(String, usize)>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Table<'a> {
    pub fn root(table: &'a DeTable<'a>, keys: &[&str]) -> Result<Self, Refusal> {
        Self { owner: None, entries: Entry::all(table, "") }.checked(keys)
    }

    /// A table that is left out is empty.
    pub fn of(entry: Option<&Entry<'a>>, keys: &[&str]) -> Result<Self, Refusal> {
        let owner = entry.map(|entry| (entry.key.clone(), entry.offset));
        Self { owner, entries: pairs(entry)? }.checked(keys)
    }

    fn checked(self, keys: &[&str]) -> Result<Self, Refusal> {
        for (index, entry) in self.entries.iter().enumerate() {
            if !keys.contains(&&*entry.name()) {
                let keys = keys.join(", ");
                return Err(entry.refuse(format!("unknown key; the keys here are {keys}")));
            }
            if self.entries[..index].iter().any(|earlier| earlier.name() == entry.name()) {
                return Err(entry.refuse("this key is given twice"));
            }
        }
        Ok(self)
    }

    pub fn get(&self, key: &str) -> Option<&Entry<'a>> {
        self.entries.iter().find(|entry| entry.name() == key)
    }

    pub fn need(&self, key: &str) -> Result<&Entry<'a>, Refusal> {
        self.get(key).ok_or_else(|| match &self.owner {
            Some((owner, offset)) => {
                (Some(*offset), format!("{owner}: the key '{key}' is missing"))
            }
            None => (None, format!("the key '{key}' is missing")),
        })
    }

    /// The value of a key that may be left out.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Entry<'a>) -> Result<T, Refusal>,
    ) -> Result<Option<T>, Refusal> {
        self.get(key).map(read).transpose()
    }

    pub fn entries(&self) -> &[Entry<'a>] {
        &self.entries
    }
}

/// The entries of a table whose keys the user chooses.
pub(super) fn pairs<'a>(entry: Option<&Entry<'a>>) -> Result<Vec<Entry<'a>>, Refusal> {
    let Some(entry) = entry else { return Ok(Vec::new()) };
    let table = entry.value.as_table().ok_or_else(|| entry.refuse("expected a table"))?;
    Ok(Entry::all(table, ""))
}

/// The items of a list. One value stands for a list of one.
pub(super) fn items<'a>(entry: Option<&Entry<'a>>) -> Vec<Entry<'a>> {
    let Some(entry) = entry else { return Vec::new() };
    let item = |offset, value| Entry { key: entry.key.clone(), offset, value };
    let listed = |value: &'a Spanned<DeValue<'a>>| item(value.span().start, value.get_ref());
    match entry.value.as_array() {
        Some(list) => list.iter().map(listed).collect(),
        None => vec![item(entry.offset, entry.value)],
    }
}

pub(super) fn texts(entry: Option<&Entry>, example: &str) -> Result<Vec<String>, Refusal> {
    items(entry).iter().map(|item| item.text(example).map(str::to_owned)).collect()
}

pub(super) fn number(entry: &Entry) -> Result<u64, Refusal> {
    let number = integer(entry.value).or(entry.value.as_bool().map(u64::from));
    number.ok_or_else(|| entry.refuse("expected a number such as 1, 0x3C or 0b10, without quotes"))
}

/// What one of some words stands for, in any letter case and with `_`, `-` or a space inside.
pub(crate) fn look_up<T: Copy>(word: &str, words: &[(&str, T)]) -> Result<T, String> {
    let squash = |word: &str| word.to_lowercase().replace(['_', '-', ' '], "");
    let found = words.iter().find(|(known, _)| squash(known) == squash(word));
    found.map(|&(_, meaning)| meaning).ok_or_else(|| {
        let words: Vec<_> = words.iter().map(|&(word, _)| word).collect();
        format!("{} is none of {}", quote(word), words.join(", "))
    })
}

pub(super) fn choice<T: Copy>(entry: &Entry, words: &[(&str, T)]) -> Result<T, Refusal> {
    look_up(entry.text(words[0].0)?, words).map_err(|reason| entry.refuse(reason))
}
