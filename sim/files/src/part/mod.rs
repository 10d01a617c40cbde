//! Part descriptions in TOML.

mod commands;
mod dump;
mod inputs;

use std::collections::BTreeMap;
use std::path::Path;

use xspi_flash::sfdp::QuadEnable;
use xspi_flash::{DeriveError, Overrides, Part, UnknownPart};

use crate::FileError;
use crate::keys::{self, Entry, Refusal, text_of};
pub use inputs::{copy_part, files_of_part};

/// A file that states no format has format 1, in every release.
const FORMAT: u64 = 1;
const KEYS: &str = "format, base, name, id, size, sfdp, sfdp_file, page_size, quad_enable, \
    times, clock_limits, set and commands";
const MISSING_BASE: &str = "the key 'base' is missing; it names the built-in part to start from. \
    Without one, 'id' and 'sfdp_file' define the part";
const MISSING_ID: &str = "the key 'id' is missing; SFDP does not hold the JEDEC ID. Linux shows it \
    in the file jedec_id, beside sfdp";

/// A `--part` argument that gives no part.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PartError {
    /// It is no built-in part's name.
    #[error(transparent)]
    Unknown(#[from] UnknownPart),
    /// It names a part file that cannot be used.
    #[error(transparent)]
    File(#[from] FileError),
}

/// The part that a `--part` argument names: a built-in part, or a part file.
pub fn find_part(argument: &str) -> Result<Part, PartError> {
    Ok(if is_file(argument) { read_part(argument.as_ref())? } else { Part::named(argument)? })
}

/// Whether a `--part` argument names a file.
fn is_file(argument: &str) -> bool {
    let path = Path::new(argument);
    let is_toml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    is_toml || path.is_file() && Part::named(argument).is_err()
}

/// Reads a part file, which derives a part from a built-in one or makes one of an SFDP dump.
fn read_part(path: &Path) -> Result<Part, FileError> {
    let text = text_of(path)?;
    describe(&text, path).map_err(|refusal| keys::locate(refusal, path, &text))
}

fn describe(text: &str, path: &Path) -> Result<Part, Refusal> {
    let table = keys::parse(text)?;
    let mut entries = Entry::all(&table, "");
    // Another version's keys mean nothing here, so the version is judged first.
    entries.sort_by_key(|entry| !entry.key.eq_ignore_ascii_case("format"));
    let mut description = Description::default();
    for entry in &entries {
        description.take(entry, path.parent().unwrap_or(Path::new("")))?;
    }
    description.into_part(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// What a part file has said so far.
#[derive(Default)]
struct Description<'a> {
    base: Option<Part>,
    name: Option<&'a str>,
    overrides: Overrides,
    /// The file that the SFDP dump came from.
    dump_file: Option<&'a str>,
    presets: Vec<(Entry<'a>, u32)>,
    /// Where each key stands, by the name that a [`DeriveError`] has for it.
    offsets: BTreeMap<String, usize>,
}

impl<'a> Description<'a> {
    fn note(&mut self, entry: &Entry) -> Result<(), Refusal> {
        match self.offsets.insert(entry.name(), entry.offset) {
            Some(_) => Err(entry.refuse("this key is given twice")),
            None => Ok(()),
        }
    }

    fn take(&mut self, entry: &Entry<'a>, folder: &Path) -> Result<(), Refusal> {
        self.note(entry)?;
        match &*entry.name() {
            "format" => entry.check_format(FORMAT)?,
            "base" => {
                let part = Part::named(entry.text("MX25L12845G")?);
                self.base = Some(part.map_err(|unknown| entry.refuse(unknown))?);
            }
            "name" => self.name = Some(entry.text("my-flash")?),
            "id" => self.overrides.id = Some(entry.bytes()?),
            "size" => self.overrides.size = Some(entry.size()?),
            "page_size" => self.overrides.page_size = Some(entry.size()?),
            "quad_enable" => {
                let method = QuadEnable::from_code(entry.count()?.into());
                let refusal =
                    || entry.refuse("expected JESD216's code for the method, from 0 to 6");
                self.overrides.quad_enable = Some(method.ok_or_else(refusal)?);
            }
            "sfdp" | "sfdp_file" if self.overrides.sfdp.is_some() => {
                return Err(entry.refuse("give either sfdp or sfdp_file"));
            }
            "sfdp" => self.overrides.sfdp = Some(entry.bytes()?),
            "sfdp_file" => {
                let file = entry.text("sfdp.bin")?;
                let dump = dump::read(&folder.join(file)).map_err(|error| entry.refuse(error))?;
                (self.overrides.sfdp, self.dump_file) = (Some(dump), Some(file));
            }
            "times" => {
                for figure in entry.figures()? {
                    self.note(&figure)?;
                    self.overrides.times.insert(figure.key.clone(), figure.time()?);
                }
            }
            "clock_limits" => {
                for figure in entry.figures()? {
                    self.note(&figure)?;
                    self.overrides.clock_limits.insert(figure.key.clone(), figure.frequency()?);
                }
            }
            "set" => {
                for field in entry.figures()? {
                    if self.presets.iter().any(|(other, _)| other.name() == field.name()) {
                        return Err(field.refuse("this key is given twice"));
                    }
                    let value = field.field_value()?;
                    self.presets.push((field, value));
                }
            }
            "commands" => {
                for (offset, change) in commands::read(entry)? {
                    let number = self.overrides.commands.len() + 1;
                    self.offsets
                        .insert(format!("command {number} ({:02x}h)", change.opcode), offset);
                    self.overrides.commands.push(change);
                }
            }
            _ => return Err(entry.refuse(format!("unknown key; the keys are {KEYS}"))),
        }
        Ok(())
    }

    fn into_part(mut self, stem: &str) -> Result<Part, Refusal> {
        let name = self.name.map_or_else(|| name_from_file(stem), str::to_owned);
        let part = match &self.base {
            Some(base) => base.derive(&name, &self.overrides),
            None => {
                let dump = self.overrides.sfdp.take().ok_or((None, MISSING_BASE.to_owned()))?;
                self.overrides.id.as_ref().ok_or((None, MISSING_ID.to_owned()))?;
                Part::from_sfdp_with(&name, &dump, &self.overrides)
            }
        };
        let part = part.map_err(|error| self.place(&error))?;
        self.presets.iter().try_fold(part, |part, (field, value)| {
            part.preset(&field.key, *value).map_err(|error| (Some(field.offset), error.to_string()))
        })
    }

    /// Finds the key that an error is about. One about `tPP` may stem from `tPP.typ`.
    fn place(&self, error: &DeriveError) -> Refusal {
        let key = error.key.to_lowercase().replace('-', "_");
        let file = self.dump_file.filter(|_| key == "sfdp");
        let key = if file.is_some() { "sfdp_file".into() } else { key };
        let place = self.offsets.iter().find(|(given, _)| {
            given.strip_prefix(&key).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        });
        let reason = match file {
            Some(file) => format!("sfdp_file: {}: {}", file.escape_debug(), error.reason),
            None => error.to_string(),
        };
        (place.map(|(_, &offset)| offset), reason)
    }
}

/// A name that a part may have, as close to that of its file as can be.
fn name_from_file(stem: &str) -> String {
    let words = stem.split(|c: char| !c.is_ascii_alphanumeric() && !"_.+".contains(c));
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    let name: String = name.trim_start_matches(['_', '.', '+', '-']).chars().take(56).collect();
    match &*name {
        "" => "custom".to_owned(),
        _ if Part::is_reserved_name(&name) => format!("custom-{name}"),
        _ => name,
    }
}
