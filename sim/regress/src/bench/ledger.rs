//! The violations of one run, and which of them count.

use std::collections::{BTreeMap, BTreeSet};

use xspi_flash::{Rule, Violation};

use crate::outcome::{Count, Hit, Standing};

/// How many hits of one rule and standing keep their message. The others are only counted.
const KEPT_PER_RULE: u64 = 5;

/// A hit, with its place in the order of arrival.
type Numbered = (u64, Hit);

#[derive(Default)]
pub(super) struct Ledger {
    /// How many waivers of each rule are in force, so that scopes can nest and overlap.
    waived: BTreeMap<Rule, u64>,
    /// The rules that are waived for good, as known faults of the design, and not for a test's trick.
    allowed: BTreeSet<Rule>,
    /// The rules with a hit that such a waiver has excused.
    tolerated: BTreeSet<Rule>,
    /// The open `expecting` scopes, and whether each has seen its rule.
    expected: Vec<(Rule, bool)>,
    /// The hits of the last transfer and the present one, which can still be excused.
    open: Vec<Numbered>,
    settled: Vec<Numbered>,
    counts: BTreeMap<(Rule, Standing), u64>,
    /// The first settled hit that fails the run.
    cause: Option<Numbered>,
    arrivals: u64,
    last_transfer: Option<u64>,
    /// How many hits had arrived when the last transfer ended.
    arrivals_by_last: u64,
}

impl Ledger {
    pub fn waive(&mut self, rules: &[Rule]) {
        rules.iter().for_each(|&rule| *self.waived.entry(rule).or_default() += 1);
    }

    /// Waives rules for the rest of the run.
    pub fn allow(&mut self, rules: &[Rule]) {
        self.allowed.extend(rules);
    }

    pub fn unwaive(&mut self, rules: &[Rule]) {
        for rule in rules {
            self.waived.entry(*rule).and_modify(|count| *count = count.saturating_sub(1));
        }
    }

    pub fn begin_expecting(&mut self, rule: Rule) {
        self.expected.push((rule, false));
    }

    /// Closes the innermost scope, and tells whether its rule was raised.
    pub fn end_expecting(&mut self) -> bool {
        self.expected.pop().is_some_and(|(_, seen)| seen)
    }

    /// Takes a violation, and tells whether it is excused. `is_known` waives it as [`allow`](Self::allow) would.
    pub fn add(&mut self, violation: Violation, is_known: bool) -> bool {
        let waives = |(&rule, &count): (&Rule, &u64)| count > 0 && violation.breaks(rule);
        let is_scoped = self.waived.iter().any(waives);
        let is_known = is_known || self.allowed.iter().any(|&rule| violation.breaks(rule));
        let waived = violation.rule != Rule::Expect && (is_scoped || is_known);
        let mut standing = if waived { Standing::Waived } else { Standing::Raised };
        for (_, seen) in self.expected.iter_mut().filter(|scope| violation.breaks(scope.0)) {
            (*seen, standing) = (true, Standing::Expected);
        }
        if standing == Standing::Waived && !is_scoped {
            self.tolerated.insert(violation.rule);
        }
        self.arrivals += 1;
        let entry = (self.arrivals, Hit { violation, standing });
        match entry.1.violation.transfer {
            Some(_) => self.open.push(entry),
            None => self.settle(entry),
        }
        standing != Standing::Raised
    }

    pub fn end_transfer(&mut self, number: u64) {
        self.last_transfer = Some(number);
        // Each flash on a board counts its own transfers, so the number alone does not tell.
        let earlier = std::mem::replace(&mut self.arrivals_by_last, self.arrivals);
        self.settle_open(|(arrival, hit)| {
            *arrival <= earlier || hit.violation.transfer != Some(number)
        });
    }

    /// If the last transfer raised `rule`, excuses all that it raised. If not, tells what it did.
    pub fn excuse_last_transfer(&mut self, rule: Rule) -> Result<(), Vec<Rule>> {
        let last = self.last_transfer;
        let hits = self.open.iter_mut().map(|(_, hit)| hit);
        let hits: Vec<_> = hits.filter(|hit| hit.violation.transfer == last).collect();
        if !hits.iter().any(|hit| hit.violation.breaks(rule)) {
            return Err(hits.iter().map(|hit| hit.violation.rule).collect());
        }
        for hit in hits.into_iter().filter(|hit| hit.violation.rule != Rule::Expect) {
            hit.standing = Standing::Expected;
        }
        Ok(())
    }

    /// The first error that is neither waived nor expected.
    pub fn first_error(&self) -> Option<&Violation> {
        let open = self.open.iter().find(|(_, hit)| hit.fails());
        let first = open.into_iter().chain(&self.cause).min_by_key(|(arrival, _)| *arrival);
        first.map(|(_, hit)| &hit.violation)
    }

    fn has(&self, rule: Rule, standing: Standing) -> bool {
        let is_such = |(_, hit): &Numbered| (hit.violation.rule, hit.standing) == (rule, standing);
        self.counts.contains_key(&(rule, standing)) || self.open.iter().any(is_such)
    }

    pub fn has_hit(&self, rule: Rule) -> bool {
        [Standing::Raised, Standing::Waived, Standing::Expected]
            .iter()
            .any(|&it| self.has(rule, it))
    }

    /// Whether the rule has been broken where the test neither expected it nor waived it for a while.
    pub fn is_in_earnest(&self, rule: Rule) -> bool {
        self.has(rule, Standing::Raised) || self.tolerated.contains(&rule)
    }

    /// Whether the rule has been broken in earnest, but only under a waiver.
    pub fn is_only_tolerated(&self, rule: Rule) -> bool {
        self.tolerated.contains(&rule) && !self.has(rule, Standing::Raised)
    }

    /// The hits that were kept, in order, and the count of each rule.
    pub fn close(mut self) -> (Vec<Hit>, BTreeMap<String, Count>) {
        self.settle_open(|_| true);
        self.settled.sort_by_key(|(arrival, _)| *arrival);
        let mut counts = BTreeMap::<String, Count>::new();
        for ((rule, standing), hits) in self.counts {
            counts.entry(rule.name().to_owned()).or_default().add(standing, hits);
        }
        (self.settled.into_iter().map(|(_, hit)| hit).collect(), counts)
    }

    fn settle_open(&mut self, is_final: impl Fn(&Numbered) -> bool) {
        for entry in std::mem::take(&mut self.open) {
            if is_final(&entry) { self.settle(entry) } else { self.open.push(entry) }
        }
    }

    fn settle(&mut self, entry: Numbered) {
        let (arrival, hit) = &entry;
        let is_cause = hit.fails() && self.cause.as_ref().is_none_or(|cause| *arrival < cause.0);
        if is_cause {
            self.cause = Some(entry.clone());
        }
        let count = self.counts.entry((hit.violation.rule, hit.standing)).or_default();
        *count += 1;
        if is_cause || *count <= KEPT_PER_RULE {
            self.settled.push(entry);
        }
    }
}
