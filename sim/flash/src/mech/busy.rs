//! Operations that take time, with nested suspend and resume.

use crate::{Config, Corner, Time};

/// How long an operation takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BusyTime {
    pub typ: Time,
    pub max: Time,
}

impl BusyTime {
    pub const fn new(typ: Time, max: Time) -> Self {
        Self { typ, max }
    }

    /// For a datasheet that gives one figure.
    pub const fn fixed(time: Time) -> Self {
        Self::new(time, time)
    }

    pub fn at(self, corner: Corner) -> Time {
        if corner == Corner::Max { self.max } else { self.typ }
    }
}

/// How far an interrupted operation had come, in 256ths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Progress(pub u8);

impl Progress {
    /// Where an operation that fails gives up.
    pub const HALF: Self = Self(128);
}

struct Task<J> {
    job: J,
    total: Time,
    /// The work left when it last started, resumed or was suspended.
    left: Time,
    /// How much longer the slowest chip takes.
    slack: Time,
}

struct Running<J> {
    task: Task<J>,
    since: Time,
    resumed: bool,
    /// When a suspend takes hold.
    pause: Option<Time>,
}

impl<J> Running<J> {
    fn end(&self) -> Time {
        self.since + self.task.left
    }

    fn until(&self) -> Time {
        self.pause.unwrap_or(self.end())
    }

    fn stop(self, at: Time) -> Task<J> {
        Task { left: self.end() - at, ..self.task }
    }
}

/// The running job and the stack of suspended ones. `J` says what a job does when it ends.
///
/// A device that drives ends jobs by timestamp, in [`poll`](Self::poll). One that listens cannot
/// know when the real chip is done, so its jobs end only through [`observe`](Self::observe).
pub(crate) struct Busy<J> {
    running: Option<Running<J>>,
    suspended: Vec<Task<J>>,
    /// A job from before the recording may be running.
    unknown: bool,
    config: Config,
}

impl<J> Busy<J> {
    pub fn new(config: &Config) -> Self {
        let unknown = config.joins_recording();
        Self { running: None, suspended: Vec::new(), unknown, config: *config }
    }

    /// Starts a program, erase or register write, in place of any running job.
    pub fn start(&mut self, now: Time, job: J, time: BusyTime) {
        let divisor = u64::from(self.config.busy_divisor.max(1));
        self.start_unscaled(now, job, BusyTime::new(time.typ / divisor, time.max / divisor));
    }

    /// Starts a job that the busy divisor does not shorten.
    pub fn start_unscaled(&mut self, now: Time, job: J, time: BusyTime) {
        let total = time.at(self.config.corner);
        let task = Task { job, total, left: total, slack: time.max - total };
        self.running = Some(Running { task, since: now, resumed: false, pause: None });
        self.unknown = false;
    }

    /// Lets time pass, and returns the job that has ended by `now` for the caller to carry out.
    /// Call it before asking anything else.
    #[inline]
    pub fn poll(&mut self, now: Time) -> Option<J> {
        let due = self.running.as_ref()?.until() <= now;
        if due && !self.config.listen { self.stop() } else { None }
    }

    fn stop(&mut self) -> Option<J> {
        let running = self.running.take()?;
        let Some(pause) = running.pause else { return Some(running.task.job) };
        self.suspended.push(running.stop(pause));
        None
    }

    /// Whether a command arriving now finds the chip busy, if that is known.
    ///
    /// A listening device says yes for the corner's time unless it has seen the chip ready, and
    /// after that does not know. Given a command that needs an idle chip, it should then assume
    /// that the host is right, and `observe(now, false)`.
    #[inline]
    pub fn is_busy(&self, now: Time) -> Option<bool> {
        match &self.running {
            Some(running) if now + self.config.resolution < running.until() => Some(true),
            Some(_) => (!self.config.listen).then_some(true),
            None => (!self.unknown).then_some(false),
        }
    }

    /// What the status register's busy bit reads. A real chip may finish at any time, so a
    /// listening device with a job running does not know this bit, nor any that the job changes.
    #[inline]
    pub fn status(&self) -> Option<bool> {
        match self.running {
            Some(_) => (!self.config.listen).then_some(true),
            None => (!self.unknown).then_some(false),
        }
    }

    /// Follows the real chip's busy bit. Returns the job that has thereby ended.
    pub fn observe(&mut self, now: Time, busy: bool) -> Option<J> {
        if !busy {
            self.unknown = false;
            return self.stop();
        }
        match &mut self.running {
            // Slower than typical: only the maximum can be relied on now.
            Some(running) if running.end() <= now => {
                let slack = std::mem::take(&mut running.task.slack);
                running.task.left += slack;
                running.task.total += slack;
            }
            Some(_) => {}
            None => self.unknown = true,
        }
        None
    }

    /// A listening device has lost track: some job may be running.
    pub fn forget(&mut self) {
        self.unknown = self.config.listen;
    }

    /// When the running job ends or comes to be suspended.
    pub fn until(&self) -> Option<Time> {
        self.running.as_ref().map(Running::until)
    }

    pub fn running(&self) -> Option<&J> {
        self.running.as_ref().map(|running| &running.task.job)
    }

    /// The suspended jobs, outermost first.
    pub fn suspended(&self) -> impl DoubleEndedIterator<Item = &J> + ExactSizeIterator {
        self.suspended.iter().map(|task| &task.job)
    }

    /// Whether the running job has been told to suspend and has not yet stopped.
    pub fn is_suspending(&self) -> bool {
        self.running.as_ref().is_some_and(|running| running.pause.is_some())
    }

    /// How long the running job has run since it started or was resumed.
    pub fn running_for(&self, now: Time) -> Option<Time> {
        self.running.as_ref().map(|running| now - running.since)
    }

    /// How long the running job has run since it was resumed, if it was.
    pub fn since_resume(&self, now: Time) -> Option<Time> {
        self.running.as_ref().filter(|running| running.resumed).map(|running| now - running.since)
    }

    /// Suspends the running job after `latency`, unless it ends first.
    pub fn suspend(&mut self, now: Time, latency: BusyTime) {
        let pause = now + latency.at(self.config.corner);
        if let Some(running) = &mut self.running
            && running.pause.is_none()
            && (pause < running.end() || self.config.listen)
        {
            running.pause = Some(pause);
        }
    }

    /// Takes back the progress since the last resume, for a suspend that came too soon after it.
    pub fn stall(&mut self, now: Time) {
        if let Some(running) = &mut self.running {
            running.since = now;
        }
    }

    /// Resumes the innermost suspended job. Returns whether there was one and nothing ran.
    pub fn resume(&mut self, now: Time) -> bool {
        if self.running.is_some() {
            return false;
        }
        let resume = |task| Running { task, since: now, resumed: true, pause: None };
        self.running = self.suspended.pop().map(resume);
        self.running.is_some()
    }

    /// The real chip shows that the innermost suspended job had in fact ended. Returns it.
    pub fn finish_suspended(&mut self) -> Option<J> {
        self.suspended.pop().map(|task| task.job)
    }

    /// Drops every job, as a reset or power cut does, and says how far each had come.
    pub fn abort(&mut self, now: Time) -> Vec<(J, Progress)> {
        self.unknown = false;
        let running = self.running.take().map(|running| running.stop(now));
        let progress = |task: Task<J>| {
            let done = u128::from((task.total - task.left).as_ps()) * 255;
            (task.job, Progress((done / u128::from(task.total.as_ps().max(1))) as u8))
        };
        self.suspended.drain(..).chain(running).map(progress).collect()
    }
}
