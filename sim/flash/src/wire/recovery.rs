//! The wait after power-up, a reset or a wake-up.

use crate::mech::Limit;
use crate::model::Core;
use crate::{Rule, Time};

/// The wait that a chip needs after power-up, a reset or a wake-up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Recovery(Option<(Time, Limit, &'static str)>);

impl Recovery {
    /// Starts a wait after `cause`, such as "power-up", unless a longer one is running.
    pub fn start(&mut self, now: Time, limit: Limit, cause: &'static str) {
        if self.0.is_none_or(|(since, other, _)| since + other.time < now + limit.time) {
            self.0 = Some((now, limit, cause));
        }
    }

    /// When the wait ends, if there is one.
    pub fn end(&self) -> Option<Time> {
        self.0.map(|(since, limit, _)| since + limit.time)
    }

    /// Whether a wait after `cause` still runs at `now`.
    pub fn follows(&self, core: &Core, cause: &str, now: Time) -> bool {
        self.0.is_some_and(|wait| wait.2 == cause) && !self.is_over(core, now)
    }

    /// Whether there is a wait whose length is only assumed.
    pub fn is_assumed(&self, core: &Core) -> bool {
        self.0.is_some_and(|(_, limit, _)| core.report.assumes(limit.symbol))
    }

    /// Whether the wait has ended by `now`.
    #[inline]
    pub fn is_over(&self, core: &Core, now: Time) -> bool {
        self.0.is_none_or(|(since, limit, _)| !core.report.too_short(now - since, limit.time))
    }

    /// Whether a frame that began at `start` waited long enough. Raises `not-ready` if not.
    #[inline]
    pub fn allows(&mut self, core: &mut Core, start: Time) -> bool {
        self.measure(core, start);
        if self.is_over(core, start) || !self.refuse(core, start) {
            self.0 = None;
        }
        self.0.is_none()
    }

    /// Notes the margin of a frame that began at `start`, and had to wait.
    #[inline]
    pub fn measure(&self, core: &mut Core, start: Time) {
        if let Some((since, limit, _)) = &self.0 {
            core.report.slack.at_least(start, Rule::NotReady, start - *since, limit);
        }
    }

    /// Raises `not-ready` for a frame that began at `start`. Returns whether the wait is binding.
    #[cold]
    pub fn refuse(&self, core: &mut Core, start: Time) -> bool {
        let Some((since, Limit { time, symbol, source }, cause)) = self.0 else { return false };
        self.measure(core, start);
        core.report.breaks(start, Rule::NotReady, symbol, || {
            let waited = start - since;
            format!(
                "chip select falls {waited} after {cause}; {symbol} is at least {time} ({source})"
            )
        })
    }
}
