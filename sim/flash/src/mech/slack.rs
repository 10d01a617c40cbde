//! Keeps the worst value of each timing limit, and hands it on with the next transfer.

use std::sync::Arc;

use super::Limit;
use crate::basis::Knowledge;
use crate::margin::signed;
use crate::{Bound, Config, Margin, Margins, Part, Rule, Time};

/// The margins of one device.
#[derive(Clone)]
pub(crate) struct SlackLog {
    part: Arc<str>,
    knowledge: Arc<Knowledge>,
    resolution: Time,
    /// Whoever follows a recording may disbelieve a transfer, so each must be complete in itself.
    repeats: bool,
    /// For each symbol, the least slack that has been handed on with no limit broken. More than
    /// that is no news, so most measurements end at this list.
    records: Vec<(&'static str, i64)>,
    /// Since the last transfer ended: the news, and one bit for each rule raised.
    news: Margins,
    raised: u128,
}

impl SlackLog {
    pub fn new(part: &Part, knowledge: Arc<Knowledge>, config: &Config) -> Self {
        Self {
            part: part.name().into(),
            knowledge,
            resolution: config.resolution,
            repeats: config.listen,
            records: Vec::new(),
            news: Margins::NONE,
            raised: 0,
        }
    }

    /// Takes a time that has a minimum. [`Time::MAX`] stands for one that was not measured, and a
    /// minimum of zero for one that the part does not have.
    #[inline]
    pub fn at_least(&mut self, now: Time, rule: Rule, measured: Time, limit: &Limit) {
        if measured != Time::MAX && limit.time != Time::ZERO {
            self.note(now, rule, Bound::Min, signed(measured), limit);
        }
    }

    #[inline]
    pub fn note(&mut self, now: Time, rule: Rule, bound: Bound, measured_ps: i64, limit: &Limit) {
        let above = measured_ps.saturating_sub(signed(limit.time));
        let slack = if bound == Bound::Min { above } else { above.saturating_neg() };
        // Two copies of one symbol's text only make two records.
        let record = self.records.iter().find(|record| std::ptr::eq(record.0, limit.symbol));
        if record.is_none_or(|record| slack < record.1) {
            self.add(now, rule, bound, measured_ps, limit);
        }
    }

    #[cold]
    fn add(&mut self, time: Time, rule: Rule, bound: Bound, worst_ps: i64, limit: &Limit) {
        let Limit { time: limit, symbol, source } = *limit;
        if !self.knowledge.assumes(symbol) {
            let (part, uncertainty) = (self.part.clone(), self.resolution);
            let margin =
                Margin { part, symbol, source, rule, bound, limit, worst_ps, time, uncertainty };
            self.news.add(&margin);
        }
    }

    pub fn rule_raised(&mut self, rule: Rule) {
        self.raised |= 1 << rule as u32;
    }

    /// Hands on the news.
    #[inline]
    pub fn take(&mut self) -> Margins {
        let raised = std::mem::take(&mut self.raised);
        if self.news.is_empty() { Margins::NONE } else { self.take_news(raised) }
    }

    #[cold]
    fn take_news(&mut self, raised: u128) -> Margins {
        let mut news = std::mem::take(&mut self.news);
        // A limit that was broken with nothing raised did not apply, as to a rescue sequence. Only
        // contention is judged at the device's corner, and may spare what the datasheet would not.
        news.retain(|it| {
            !it.is_broken() || raised >> it.rule as u32 & 1 != 0 || it.rule == Rule::Contention
        });
        // A bench may discard a transfer that broke a limit on purpose, so that sets no record.
        if !self.repeats && !news.iter().any(Margin::is_broken) {
            for margin in news.iter() {
                self.records.retain(|record| !std::ptr::eq(record.0, margin.symbol));
                self.records.push((margin.symbol, margin.slack_ps()));
            }
        }
        news
    }
}
