//! Corners and rules, by the names that people type.

use wildmatch::WildMatch;
use xspi_flash::{Corner, Rule};

use crate::{ParseError, quote};

/// Reads `min`, `typ` or `max`, in any letter case.
pub fn parse_corner(text: &str) -> Result<Corner, ParseError> {
    match &*text.trim().to_ascii_lowercase() {
        "min" => Ok(Corner::Min),
        "typ" => Ok(Corner::Typ),
        "max" => Ok(Corner::Max),
        _ => Err(ParseError::new(format!(
            "unknown corner {}; the corners are min, typ and max",
            quote(text)
        ))),
    }
}

/// The rules whose whole name matches a glob, in any letter case. It fails if none does.
pub fn find_rules(glob: &str) -> Result<Vec<Rule>, ParseError> {
    let pattern = WildMatch::new_case_insensitive(glob);
    let rules: Vec<_> =
        Rule::ALL.iter().copied().filter(|rule| pattern.matches(rule.name())).collect();
    if rules.is_empty() {
        let reason = format!("{} matches no rule; `xspi-cosim rules` lists them", quote(glob));
        return Err(ParseError::new(reason));
    }
    Ok(rules)
}
