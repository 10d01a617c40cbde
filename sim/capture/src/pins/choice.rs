//! The signals that the user names.

use std::fmt;
use std::str::FromStr;

use xspi_files::{ParseError, quote};

use super::{Bit, ROLES, inventory, listed, option};
use crate::lines::{HOST_OE0, Line};
use crate::signals::{Signal, Signals, split_range};

/// A `--pin` argument: `ROLE=SIGNAL`.
///
/// The signal is a name with as many of its scopes as it takes, and may pick bits: `tb.io[3:0]`.
/// A `~` before it inverts it, and `none` leaves the pin unrecorded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PinChoice {
    role: &'static str,
    first: Line,
    pub(super) count: u8,
    signal: String,
}

impl FromStr for PinChoice {
    type Err = ParseError;

    fn from_str(argument: &str) -> Result<Self, ParseError> {
        let (role, signal) = argument
            .split_once('=')
            .filter(|(_, signal)| !signal.trim().is_empty())
            .ok_or_else(|| ParseError::new("expected ROLE=SIGNAL, such as cs_n=tb.flash_csb"))?;
        let named = ROLES.iter().find(|(name, ..)| name.eq_ignore_ascii_case(role.trim()));
        let &(role, first, count) = named.ok_or_else(|| {
            let roles = ROLES.map(|(name, ..)| name).join(", ");
            ParseError::new(format!("unknown role {}; the roles are {roles}", quote(role)))
        })?;
        Ok(Self { role, first, count, signal: signal.trim().to_owned() })
    }
}

impl fmt::Display for PinChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.role, self.signal)
    }
}

impl PinChoice {
    /// Each line of the role, with its bit if it has one.
    pub(super) fn resolve(&self, signals: &Signals) -> Result<Vec<(Line, Option<Bit>)>, String> {
        let lines = self.first..self.first + self.count;
        if self.signal.eq_ignore_ascii_case("none") {
            return Ok(lines.map(|line| (line, None)).collect());
        }
        let bits = self
            .bits(signals)
            .map_err(|why| format!("{}: {why}", option(self.role, &self.signal)))?;
        // One enable may serve all the data lines.
        let is_shared = self.first == HOST_OE0 && bits.len() == 1;
        let bit = |line| bits.get(if is_shared { 0 } else { usize::from(line - self.first) });
        Ok(lines.map(|line| (line, bit(line).copied())).collect())
    }

    /// The bits that the text names, lowest first.
    fn bits(&self, signals: &Signals) -> Result<Vec<Bit>, String> {
        // An analyser's channel may really be called `~CS`.
        let is_literal = !matching(signals, &self.signal).is_empty();
        let text = self.signal.strip_prefix(['~', '!']).filter(|_| !is_literal);
        let (inverted, text) = (text.is_some(), text.unwrap_or(&self.signal));
        let (found, range) = match (matching(signals, text), split_range(text)) {
            (found, (name, range @ Some(_))) if found.is_empty() => {
                (matching(signals, name), range)
            }
            (found, _) => (found, None),
        };
        let Some(&(_, first)) = found.first() else {
            return Err(format!("the recording has no such signal. {}", inventory(signals)));
        };
        let mut homes = found.iter().map(|(_, signal)| (signal.scope, &signal.name));
        // A vector may be dumped as one signal a bit.
        let is_one_vector = homes.all(|home| home == (first.scope, &first.name));
        if !is_one_vector && found.iter().any(|(_, signal)| signal.code != first.code) {
            let options = found.iter().map(|(_, one)| option(self.role, &signals.label(one, None)));
            return Err(format!("several signals have that name; give one of{}", listed(options)));
        }
        let found = if is_one_vector { &found[..] } else { &found[..1] };

        let (left, right) =
            range.map(|(left, right)| (left.into(), right.into())).unwrap_or_else(|| {
                let lowest = found.iter().map(|(_, signal)| signal.lowest_index());
                let ends =
                    found.iter().map(|(_, one)| one.lowest_index() + i64::from(one.width) - 1);
                (ends.max().unwrap_or(0), lowest.min().unwrap_or(0))
            });
        let (width, most) = (i64::abs_diff(left, right) + 1, self.count);
        if width > most.into() {
            let example =
                if most == 1 { format!("{right}") } else { format!("{}:{right}", right + 7) };
            return Err(format!(
                "that is {width} bits, and the role takes {most}; pick from them, as in {}[{example}]",
                first.name
            ));
        }
        let bit = |step: i64| {
            let index = right + step * (left - right).signum();
            let home = found.iter().find(|(_, signal)| signal.position(index).is_some());
            let &(signal, _) = home.ok_or_else(|| format!("the signal has no bit {index}"))?;
            Ok(Bit { signal, index, inverted })
        };
        (0..width as i64).map(bit).collect()
    }
}

/// The signals that `name` fits best: the whole path before its end, and exact case before any.
fn matching<'a>(signals: &'a Signals, name: &str) -> Vec<(usize, &'a Signal)> {
    let lower = name.to_lowercase();
    let dotted = [format!(".{name}"), format!(".{lower}")];
    let mut fits: Vec<_> = Vec::new();
    for (number, signal) in signals.list.iter().enumerate() {
        if lower.ends_with(&signal.name.to_lowercase()) {
            let path = signals.path(signal);
            let folded = path.to_lowercase();
            let tests = [
                path == name,
                folded == lower,
                path.ends_with(&dotted[0]),
                folded.ends_with(&dotted[1]),
            ];
            fits.extend(tests.iter().position(|&passed| passed).map(|rank| (rank, number, signal)));
        }
    }
    let best = fits.iter().map(|fit| fit.0).min();
    fits.into_iter().filter(|fit| Some(fit.0) == best).map(|fit| (fit.1, fit.2)).collect()
}
