//! Turns a hang into a failure.

use std::fmt::Display;

use xspi_flash::{Rule, Time, Violation};

/// A limit on simulated time, from [`Sim::watchdog`](crate::Sim::watchdog).
#[derive(Clone, Copy, Debug)]
pub struct Watchdog {
    pub(crate) start: Time,
    pub(crate) limit: Time,
}

impl Watchdog {
    /// Fails with a `timeout` once the limit has passed. `awaited` completes "waited 1 ms for ...".
    #[inline]
    pub fn check<T: Display>(
        &self,
        now: Time,
        awaited: impl FnOnce() -> T,
    ) -> Result<(), Violation> {
        if now - self.start <= self.limit { Ok(()) } else { Err(self.expired(now, &awaited())) }
    }

    #[cold]
    fn expired(&self, now: Time, awaited: &dyn Display) -> Violation {
        Violation::new(now, Rule::Timeout, format!("waited {} for {awaited}", self.limit))
    }
}
