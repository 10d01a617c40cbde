//! Collects a device's transfers and violations.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Cause, Contention, Evidence, Handover, SlackLog, Span};
use crate::basis::Knowledge;
use crate::{Config, Event, FrameShape, Part, Rule, Time, Transfer, Violation};

/// A shortest time, and where the datasheet gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limit {
    /// The least that is allowed.
    pub time: Time,
    /// The datasheet's symbol, such as `tSLCH`.
    pub symbol: &'static str,
    /// Its place, such as `MX25L12845G, Table 19`.
    pub source: &'static str,
}

impl Limit {
    /// The limit of this symbol, which `source` gives.
    pub const fn new(symbol: &'static str, time: Time, source: &'static str) -> Self {
        Self { time, symbol, source }
    }
}

/// The queue of events, and the transfer under way.
#[derive(Clone)]
pub(crate) struct Reporter {
    /// The open transfer, for wire and family to fill in.
    pub transfer: Transfer,
    pub contention: Contention,
    pub slack: SlackLog,
    handover: Handover,
    /// How the host means the open transfer, and the next one, if it has said so.
    pub stated: Option<FrameShape>,
    pub stated_next: Option<FrameShape>,
    cause: Option<Cause>,
    open: bool,
    /// Violations wait here until the transfer's opcode and address can be named in them.
    held: Vec<Violation>,
    holding: bool,
    /// While the transfer may be a rescue sequence: the rules that it breaks if it is none.
    deferred: Option<Vec<(Time, Rule, String)>>,
    /// One bit for each rule raised since chip select last moved.
    raised: u128,
    /// The length of a clock period or other interval can be off by this much.
    resolution: Time,
    events: VecDeque<Event>,
    knowledge: Arc<Knowledge>,
    /// The latest transfer that the real chip may have obeyed in a way that is not modelled.
    suspect: Option<String>,
}

const _: () = assert!(Rule::ALL.len() <= u128::BITS as usize);

/// Whether host and model break this rule when they disagree on the chip's state.
fn follows_from_state(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        Contention
            | Undriven
            | FrameLength
            | NoWriteEnable
            | QuadDisabled
            | Busy
            | Suspended
            | PowerDown
            | DataMismatch
    )
}

impl Reporter {
    pub fn new(part: &Part, config: &Config) -> Self {
        let (resolution, knowledge) = (config.resolution, Arc::new(part.knowledge.clone()));
        Self {
            transfer: Transfer::new(0, Time::ZERO),
            contention: Contention::new(resolution),
            slack: SlackLog::new(part, knowledge.clone(), config),
            handover: Handover::default(),
            stated: None,
            stated_next: None,
            cause: None,
            open: false,
            held: Vec::new(),
            holding: false,
            deferred: None,
            raised: 0,
            resolution,
            events: VecDeque::new(),
            knowledge,
            suspect: None,
        }
    }

    /// Opens the next transfer.
    pub fn begin(&mut self, now: Time) {
        self.end(now);
        self.transfer = Transfer::new(self.transfer.number + 1, now);
        self.open = true;
        self.holding = true;
        self.raised = 0;
        self.contention.select();
        self.handover.select();
        self.stated = self.stated_next.take();
    }

    /// The opcode and address are in: violations now come out at once.
    pub fn identified(&mut self) {
        self.holding = false;
        if !self.held.is_empty() {
            std::mem::take(&mut self.held).into_iter().for_each(|violation| self.push(violation));
        }
    }

    /// Host and flash disagree about the open transfer. The best-founded cause is kept.
    pub fn blame(&mut self, cause: Cause) {
        if self.cause.as_ref().is_none_or(|known| known.evidence < cause.evidence) {
            self.cause = Some(cause);
        }
    }

    /// Raises `frame-shape` for a disagreement that no violation has told of.
    #[inline]
    pub fn tell_cause(&mut self) {
        if self.cause.is_some() {
            self.identified();
            self.cause.as_mut().and_then(Cause::warning).into_iter().for_each(|it| self.push(it));
        }
    }

    /// Whether the open transfer is known to have been decoded otherwise than its host meant it.
    #[inline]
    pub fn is_misread(&self) -> bool {
        self.cause.as_ref().is_some_and(|it| it.is_told || it.evidence > Evidence::Likely)
    }

    /// Closes and reports the open transfer, if there is one.
    pub fn end(&mut self, now: Time) {
        if let Some(violation) = self.contention.deselect(self.open.then_some(now)) {
            self.push(violation);
        }
        if !self.open {
            return;
        }
        if self.transfer.name.is_empty() {
            self.transfer.name =
                if self.transfer.opcode.is_some() { "unknown" } else { "no command" };
        }
        self.identified();
        (self.open, self.deferred, self.cause) = (false, None, None);
        self.raised = 0;
        self.transfer.end = now;
        let write = std::mem::take(&mut self.transfer.write);
        let read = std::mem::take(&mut self.transfer.read);
        let margins = self.slack.take();
        let transfer = Transfer { write, read, margins, ..self.transfer.clone() };
        self.events.push_back(Event::Transfer(transfer));
    }

    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Whether the rule has been raised in this transfer.
    pub fn has_raised(&self, rule: Rule) -> bool {
        self.raised >> rule as u32 & 1 != 0
    }

    /// Reports a broken rule, unless this transfer has broken it already.
    #[cold]
    pub fn raise(&mut self, time: Time, rule: Rule, message: impl FnOnce() -> String) {
        if self.has_raised(rule) {
            return;
        }
        self.raised |= 1 << rule as u32;
        self.push(Violation::new(time, rule, message()));
    }

    /// Takes a step of the contention check. The rule counts as raised from an overlap's start,
    /// although it is reported only when its duration is known.
    #[inline]
    pub fn judge_contention(&mut self, step: impl FnOnce(&mut Contention) -> Option<Violation>) {
        if let Some(violation) = step(&mut self.contention) {
            self.push(violation);
        }
        self.raised |= u128::from(self.contention.is_certain()) << Rule::Contention as u32;
    }

    /// Takes a time during which neither side turns a data line on or off.
    pub fn follow_drivers(&mut self, span: Span) {
        self.handover.follow(&mut self.slack, span, self.contention.limits.on.source);
        self.judge_contention(|contention| contention.follow(span));
    }

    /// The data lines that the host drives change from the first of these to the second.
    #[cold]
    pub fn host_turns(&mut self, now: Time, lines: [u8; 2]) {
        self.handover.host_turns(&mut self.slack, now, lines, self.contention.limits.on.source);
    }

    /// The flash is told to let go of the data lines: within `disable`, or else at once.
    pub fn let_go(&mut self, now: Time, disable: Option<Limit>) {
        match disable {
            Some(disable) => self.handover.deselect(&mut self.slack, now, disable),
            None => self.handover.abandon(),
        }
    }

    #[cold]
    fn push(&mut self, mut violation: Violation) {
        self.slack.rule_raised(violation.rule);
        if self.holding {
            return self.held.push(violation);
        }
        if let Some(suspect) = self.suspect.as_ref().filter(|_| follows_from_state(violation.rule))
        {
            violation.message += &format!("; the cause may be {suspect}, which is not modelled");
        }
        if let Some(warning) = self.cause.as_mut().and_then(|cause| cause.explain(&mut violation)) {
            self.push(warning);
        }
        if self.open {
            violation = violation.during(&self.transfer);
        } else if self.transfer.number > 0 {
            violation.place = self.transfer.label("after ");
        }
        self.events.push_back(Event::Violation(violation));
    }

    /// Whether the figure with this symbol is a guess.
    pub fn assumes(&self, symbol: &str) -> bool {
        self.knowledge.assumes(symbol)
    }

    /// Reports that the limit with this symbol is not kept. Returns whether that counts: an assumed
    /// limit only raises `assumed-limit`, and the chip must then act as if it had been kept.
    #[cold]
    pub fn breaks(
        &mut self,
        time: Time,
        rule: Rule,
        symbol: &str,
        message: impl FnOnce() -> String,
    ) -> bool {
        let counts = !self.assumes(symbol);
        if counts {
            self.raise(time, rule, message);
        } else {
            self.raise(time, Rule::AssumedLimit, || {
                format!("{}; {symbol} is only assumed, or this would be {rule}", message())
            });
        }
        counts
    }

    /// The open transfer is not modelled in full, so later errors name it as a possible cause.
    pub fn suspect_transfer(&mut self) {
        self.suspect = Some(self.transfer.to_string());
    }

    /// From here on the open transfer may be a rescue sequence, and has broken nothing as such.
    #[inline]
    pub fn expect_rescue(&mut self) {
        self.deferred = Some(Vec::new());
    }

    /// Reports a rule that a rescue sequence may break, once the transfer proves to be none.
    #[cold]
    pub fn raise_unless_rescue(
        &mut self,
        time: Time,
        rule: Rule,
        message: impl FnOnce() -> String,
    ) {
        match &mut self.deferred {
            None => self.raise(time, rule, message),
            Some(deferred) if deferred.iter().any(|it| it.1 == rule) => {}
            Some(deferred) => deferred.push((time, rule, message())),
        }
    }

    /// The open transfer is no rescue sequence.
    pub fn rule_out_rescue(&mut self) {
        for (time, rule, message) in self.deferred.take().into_iter().flatten() {
            self.raise(time, rule, || message);
        }
    }

    /// Whether `measured` is below `limit` by more than a recording's resolution explains.
    #[inline]
    pub fn too_short(&self, measured: Time, limit: Time) -> bool {
        measured + self.resolution < limit
    }

    /// Raises `rule` if `measured` is too short, as "`what` 2 ns; tSLCH is at least 3 ns (source)".
    /// Notes the margin, and returns whether the limit was met.
    #[inline]
    pub fn at_least(
        &mut self,
        now: Time,
        rule: Rule,
        what: &str,
        measured: Time,
        limit: &Limit,
    ) -> bool {
        self.slack.at_least(now, rule, measured, limit);
        let short = self.too_short(measured, limit.time);
        let Limit { time, symbol, source } = limit;
        !short
            || !self.breaks(now, rule, symbol, || {
                format!("{what} {measured}; {symbol} is at least {time} ({source})")
            })
    }

    /// Hands on an event that another reporter has collected.
    pub fn forward(&mut self, event: Event) {
        self.events.push_back(event);
    }

    #[inline]
    pub fn has_events(&self) -> bool {
        !self.events.is_empty()
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Event> {
        self.events.pop_front()
    }
}
