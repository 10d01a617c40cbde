//! File lists in an encoding that Verilator would misread.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, at};

/// The text of the list at `path` as Verilator can read it, or nothing if the file will do as it
/// is. The paths in it start at `base`, and those in the result at the working directory.
pub(crate) fn repair(path: &Path, base: &Path) -> Result<Option<String>> {
    let bytes = fs::read(path).map_err(at(path))?;
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let units: Vec<_> = pairs.iter().copied().map(unit).collect();
        String::from_utf16(&units).ok().filter(|_| odd.is_empty())
    };
    let text = match &bytes[..] {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8(rest.to_vec()).ok(),
        [0xFF, 0xFE, rest @ ..] | rest @ [1..=0x7F, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, ..] => utf16(rest, u16::from_be_bytes),
        _ if bytes.contains(&b'\r') && !bytes.contains(&b'\n') => {
            Some(String::from_utf8_lossy(&bytes).into_owned())
        }
        _ => return Ok(None),
    };
    let text = text.filter(|text| !text.contains('\0')).ok_or_else(|| {
        Error::Rtl(format!("{} is not a file list in UTF-8 or UTF-16", path.display()))
    })?;
    let line = |line| words(line).map(|word| rebase(word, base) + " ").collect::<String>() + "\n";
    Ok(Some(text.replace("\r\n", "\n").split(['\n', '\r']).map(line).collect()))
}

/// Splits at the white space outside double quotes.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let is_gap = move |letter: char| {
        quoted ^= letter == '"';
        letter.is_whitespace() && !quoted
    };
    line.split(is_gap).filter(|word| !word.is_empty())
}

/// Makes a word that names a file or folder in `base` name it from anywhere.
fn rebase(word: &str, base: &Path) -> String {
    let find = |name: &str| {
        let name = name.trim_matches('"');
        let is_relative = !name.is_empty() && Path::new(name).is_relative();
        Some(base.join(name)).filter(|path: &PathBuf| is_relative && path.exists())
    };
    let quoted = |option: &str, name: &str| match find(name) {
        Some(path) => format!("\"{option}{}\"", path.display()),
        None => format!("{option}{name}"),
    };
    if let Some(folders) = word.strip_prefix("+incdir+") {
        let each: Vec<_> = folders.split('+').map(|folder| quoted("+incdir+", folder)).collect();
        return each.join(" ");
    }
    word.strip_prefix("-I").map_or_else(|| quoted("", word), |folder| quoted("-I", folder))
}
