//! The signals that a recording declares.

use std::collections::HashMap;

use xspi_files::quote;

/// These two bound the memory that a header can take.
const MOST_ENTRIES: usize = 1_000_000;
const MOST_NAME_BYTES: usize = 64 << 20;

const DEEPEST: u32 = 256;

/// What a reader knows a signal's changes by. Aliases of one net share it.
pub(crate) type Code = u64;

pub(crate) struct Signal {
    pub scope: usize,
    /// Without its range.
    pub name: Box<str>,
    pub code: Code,
    pub width: u32,
    /// The indices of its first and last bit as written, such as `(7, 0)`, if it declares them.
    pub range: Option<(i32, i32)>,
}

impl Signal {
    fn ends(&self) -> (i64, i64) {
        self.range
            .map_or((i64::from(self.width) - 1, 0), |(left, right)| (left.into(), right.into()))
    }

    pub fn lowest_index(&self) -> i64 {
        let (left, right) = self.ends();
        left.min(right)
    }

    /// How far from the end of a value the bit with this index stands.
    pub fn position(&self, index: i64) -> Option<u32> {
        let (left, right) = self.ends();
        (left.min(right)..=left.max(right)).contains(&index).then(|| index.abs_diff(right) as u32)
    }
}

struct Scope {
    parent: usize,
    depth: u32,
    name: Box<str>,
}

/// Signals and their scopes. Scope 0 is the nameless root.
pub(crate) struct Signals {
    pub list: Vec<Signal>,
    scopes: Vec<Scope>,
    /// Some writers open a scope anew for each of its signals.
    known_scopes: HashMap<(usize, Box<str>), usize>,
    current: usize,
    name_bytes: usize,
}

impl Signals {
    pub fn new() -> Self {
        let scopes = vec![Scope { parent: 0, depth: 0, name: "".into() }];
        Self { list: Vec::new(), scopes, known_scopes: HashMap::new(), current: 0, name_bytes: 0 }
    }

    fn admit(&mut self, name: &str) -> Result<(), String> {
        self.name_bytes += name.len();
        if self.list.len() + self.scopes.len() > MOST_ENTRIES || self.name_bytes > MOST_NAME_BYTES {
            return Err(format!(
                "the recording declares more than {MOST_ENTRIES} signals and scopes, or {} MiB \
                 of names; dump only the scope that holds the flash's pins",
                MOST_NAME_BYTES >> 20
            ));
        }
        Ok(())
    }

    pub fn enter(&mut self, name: &str) -> Result<(), String> {
        let (parent, depth) = (self.current, self.depth(self.current) + 1);
        if depth > DEEPEST {
            return Err(format!("scope {} is nested more than {DEEPEST} deep", quote(name)));
        }
        let key = (parent, printable(name));
        if let Some(&known) = self.known_scopes.get(&key) {
            self.current = known;
            return Ok(());
        }
        self.admit(name)?;
        self.current = self.scopes.len();
        self.scopes.push(Scope { parent, depth, name: key.1.clone() });
        self.known_scopes.insert(key, self.current);
        Ok(())
    }

    pub fn leave(&mut self) {
        self.current = self.scopes[self.current].parent;
    }

    /// Declares a signal in the present scope. Its `reference` may end in a range.
    pub fn add(&mut self, reference: &str, width: u32, code: Code) -> Result<(), String> {
        self.admit(reference)?;
        let (name, range) = match split_range(reference) {
            (name, Some((left, right))) if left.abs_diff(right).checked_add(1) == Some(width) => {
                (name, Some((left, right)))
            }
            // The brackets pick an element of an array.
            _ => (reference.trim(), None),
        };
        // A backslash only marks a Verilog name as escaped.
        let name = printable(name.trim_start_matches('\\'));
        self.list.push(Signal { scope: self.current, name, code, width, range });
        Ok(())
    }

    pub fn depth(&self, scope: usize) -> u32 {
        self.scopes[scope].depth
    }

    pub fn scope_name(&self, scope: usize) -> &str {
        &self.scopes[scope].name
    }

    /// The name with its scopes, without a range.
    pub fn path(&self, signal: &Signal) -> String {
        let (mut names, mut scope) = (vec![&*signal.name], signal.scope);
        while scope != 0 {
            names.push(self.scope_name(scope));
            scope = self.scopes[scope].parent;
        }
        names.retain(|name| !name.is_empty());
        names.reverse();
        names.join(".")
    }

    /// The path of one bit, or of the whole signal, as `--pin` takes it.
    pub fn label(&self, signal: &Signal, index: Option<i64>) -> String {
        match index.or((signal.width == 1).then(|| signal.lowest_index())) {
            Some(index) if signal.width > 1 || signal.range.is_some() => {
                format!("{}[{index}]", self.path(signal))
            }
            _ => self.path(signal),
        }
    }
}

/// Names are printed, so they must not be able to steer a terminal.
fn printable(name: &str) -> Box<str> {
    name.replace(char::is_control, "?").into()
}

/// Splits `dq[7:0]` or `dq [3]` into the name and the two indices.
pub(crate) fn split_range(reference: &str) -> (&str, Option<(i32, i32)>) {
    let reference = reference.trim();
    let split = || {
        let (name, range) = reference.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':').unwrap_or((range, range));
        Some((name.trim_end(), Some((left.trim().parse().ok()?, right.trim().parse().ok()?))))
    };
    split().unwrap_or((reference, None))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_signals_and_scopes_are_taken_and_no_more() {
        let mut signals = Signals::new();
        signals.enter("top").unwrap();
        (1..1_000_000).try_for_each(|code| signals.add("n", 1, code)).unwrap();
        assert!(signals.add("n", 1, 0).unwrap_err().contains("more than 1000000 signals"));
    }
}
