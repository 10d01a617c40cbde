//! Violations as they are counted and stored.

use serde::{Deserialize, Serialize};
use xspi_flash::{Rule, Severity, Time, Violation};

/// Whether a violation counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Raised,
    Waived,
    Expected,
}

/// How often one rule was broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Count {
    pub raised: u64,
    pub waived: u64,
    pub expected: u64,
}

impl Count {
    pub fn add(&mut self, standing: Standing, hits: u64) {
        let count = match standing {
            Standing::Raised => &mut self.raised,
            Standing::Waived => &mut self.waived,
            Standing::Expected => &mut self.expected,
        };
        *count = count.saturating_add(hits);
    }

    pub fn absorb(&mut self, other: &Self) {
        self.add(Standing::Raised, other.raised);
        self.add(Standing::Waived, other.waived);
        self.add(Standing::Expected, other.expected);
    }

    pub fn is_warning(rule: &str) -> bool {
        Rule::named(rule).is_some_and(|rule| rule.severity() != Severity::Error)
    }

    pub fn total(&self) -> u64 {
        self.raised + self.waived + self.expected
    }
}

/// A violation and its standing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "StoredHit", try_from = "StoredHit")]
pub(crate) struct Hit {
    pub violation: Violation,
    pub standing: Standing,
}

impl Hit {
    pub fn fails(&self) -> bool {
        self.standing == Standing::Raised && self.violation.is_error()
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredHit {
    time_ps: u64,
    rule: String,
    /// The narrower kind of that rule.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    severity: String,
    /// True of an expected violation too, so that one field tells whether an error counts.
    waived: bool,
    message: String,
    expected: bool,
    transfer: Option<u64>,
    place: String,
}

impl From<Hit> for StoredHit {
    fn from(Hit { violation, standing }: Hit) -> Self {
        Self {
            time_ps: violation.time.as_ps(),
            rule: violation.rule.to_string(),
            kind: violation.kind.map(|kind| kind.to_string()),
            severity: violation.rule.severity().to_string(),
            waived: standing != Standing::Raised,
            message: violation.message,
            expected: standing == Standing::Expected,
            transfer: violation.transfer,
            place: violation.place,
        }
    }
}

impl TryFrom<StoredHit> for Hit {
    type Error = String;

    fn try_from(stored: StoredHit) -> Result<Self, String> {
        let StoredHit { time_ps, rule, kind, waived, message, expected, transfer, place, .. } =
            stored;
        let rule =
            Rule::named(&rule).ok_or_else(|| format!("this release has no rule '{rule}'"))?;
        let standing = match (expected, waived) {
            (true, _) => Standing::Expected,
            (false, true) => Standing::Waived,
            (false, false) => Standing::Raised,
        };
        let mut violation = Violation::new(Time::ps(time_ps), rule, message).with_place(place);
        violation.transfer = transfer;
        violation.kind = kind.and_then(|kind| Rule::named(&kind));
        Ok(Self { violation, standing })
    }
}
