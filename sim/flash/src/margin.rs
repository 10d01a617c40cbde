//! How close a host has come to the timing limits.

use std::sync::Arc;

use crate::{Rule, Time};

/// Which side of a limit is legal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// The limit is the shortest legal time.
    Min,
    /// It is the longest.
    Max,
}

/// The worst value seen for one timing limit, at the flash's pins. A clock limit is a period.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Margin {
    /// The part's name.
    pub part: Arc<str>,
    /// The datasheet's symbol, such as `tSLCH`, or a few words where it has none.
    pub symbol: &'static str,
    /// Where the datasheet gives the limit.
    pub source: &'static str,
    /// The rule that is raised beyond the limit.
    pub rule: Rule,
    /// Whether the limit is a minimum or a maximum.
    pub bound: Bound,
    /// The limit in force. That of one symbol can depend on the command or the clock.
    pub limit: Time,
    /// The value in picoseconds. It is negative where the two events came in the wrong order.
    pub worst_ps: i64,
    /// When it was measured.
    pub time: Time,
    /// How far a recording's sampling may have moved the value, either way.
    pub uncertainty: Time,
}

impl Margin {
    /// How much worse the value could be and still keep the limit, in picoseconds.
    pub fn slack_ps(&self) -> i64 {
        let above = self.worst_ps.saturating_sub(signed(self.limit));
        if self.bound == Bound::Min { above } else { above.saturating_neg() }
    }

    /// Whether the value is beyond the limit by more than its uncertainty.
    pub fn is_broken(&self) -> bool {
        self.slack_ps() < -signed(self.uncertainty)
    }
}

/// A time in picoseconds, for sums that may be negative.
#[inline]
pub(crate) fn signed(time: Time) -> i64 {
    time.as_ps().try_into().unwrap_or(i64::MAX)
}

/// The margin with the least slack for each part and symbol. Extend it with those of each
/// [`Transfer`](crate::Transfer).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Margins(Vec<Margin>);

impl Margins {
    /// Keeps `margin` if its symbol has had none with as little slack.
    pub fn add(&mut self, margin: &Margin) {
        let is_same = |it: &&mut Margin| it.symbol == margin.symbol && it.part == margin.part;
        match self.0.iter_mut().find(is_same) {
            Some(known) if known.slack_ps() <= margin.slack_ps() => {}
            Some(known) => known.clone_from(margin),
            None => self.0.push(margin.clone()),
        }
    }

    /// Keeps only those that `keep` accepts.
    pub fn retain(&mut self, keep: impl FnMut(&Margin) -> bool) {
        self.0.retain(keep);
    }
}

impl std::ops::Deref for Margins {
    type Target = [Margin];

    fn deref(&self) -> &[Margin] {
        &self.0
    }
}

impl<'a> Extend<&'a Margin> for Margins {
    fn extend<I: IntoIterator<Item = &'a Margin>>(&mut self, margins: I) {
        margins.into_iter().for_each(|margin| self.add(margin));
    }
}

impl Margins {
    pub(crate) const NONE: Self = Self(Vec::new());
}
