//! The parent's side: hands out jobs, and turns a worker's death into a failed run.

use std::os::unix::process::ExitStatusExt;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};
use xspi_flash::{Rule, Time, Violation};

use super::process::{Message, Process};
use super::signals::{Signals, name_of};
use super::{Executor, Job, Reply};
use crate::outcome::{Detail, Ending, Outcome, Record, RunKey};

/// How often signals and time limits are looked at.
const TICK: Duration = Duration::from_millis(50);

struct Busy {
    process: Process,
    is_ready: bool,
    ticket: usize,
    key: RunKey,
    spent: Duration,
    timeout: Duration,
}

pub(crate) struct Pool {
    width: usize,
    /// The wall time that one job may take.
    pub timeout: Duration,
    signals: Signals,
    idle: Vec<Process>,
    busy: Vec<Busy>,
    started: u64,
    channel: (Sender<Message>, Receiver<Message>),
    last_tick: Instant,
}

impl Pool {
    /// Workers start when there is work for them. Without a `width` there is one for each core.
    pub fn new(width: Option<u16>, timeout: Duration, signals: Signals) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let width = width.map_or_else(cores, usize::from);
        let (idle, busy, channel) = (Vec::new(), Vec::new(), mpsc::channel());
        Self { width, timeout, signals, idle, busy, started: 0, channel, last_tick: Instant::now() }
    }

    pub fn has_room(&self) -> bool {
        self.busy.len() < self.width
    }

    /// Starts a job. `ticket` comes back with its outcome.
    pub fn submit(&mut self, ticket: usize, job: &Job) -> Result<()> {
        let is_ready = !self.idle.is_empty();
        let mut process = match self.idle.pop() {
            Some(process) => process,
            None => {
                self.started += 1;
                Process::start(self.started, self.channel.0.clone())?
            }
        };
        process.send(job)?;
        self.tick();
        let (key, spent) = (job.key.clone(), Duration::ZERO);
        let timeout = job.timeout.unwrap_or(self.timeout);
        self.busy.push(Busy { process, is_ready, ticket, key, spent, timeout });
        Ok(())
    }

    /// Abandons the jobs under way, and tells whether there were any.
    pub fn cancel(&mut self) -> bool {
        !std::mem::take(&mut self.busy).is_empty()
    }

    /// Waits for a job to end. `None` means that none is under way; a signal is an error.
    pub fn wait(&mut self) -> Result<Option<(usize, Outcome)>> {
        while !self.busy.is_empty() {
            self.signals.check()?;
            // Before any reply, of which the other workers may have an endless supply.
            if let Some(index) = self.busy.iter().position(|busy| busy.spent > busy.timeout) {
                let limit = humantime::format_duration(self.busy[index].timeout);
                let message = format!(
                    "the run was still going after {limit} of wall time\n\
                     an evaluation may never end; if the run is only slow, raise --run-timeout"
                );
                return Ok(Some(self.busy.swap_remove(index).fail(Ending::Hung, message)));
            }
            let message = self.channel.1.recv_timeout(TICK);
            self.tick();
            if let Ok(message) = message
                && let Some(ended) = self.receive(message)?
            {
                return Ok(Some(ended));
            }
        }
        Ok(None)
    }

    /// Charges the jobs for the time since the last call, unless the program was suspended.
    fn tick(&mut self) {
        let elapsed = std::mem::replace(&mut self.last_tick, Instant::now()).elapsed();
        self.busy.iter_mut().for_each(|busy| busy.spent += elapsed.min(Duration::from_secs(1)));
    }

    fn receive(&mut self, (number, reply): Message) -> Result<Option<(usize, Outcome)>> {
        let Some(index) = self.busy.iter().position(|busy| busy.process.number == number) else {
            self.idle.retain(|process| process.number != number);
            return Ok(None);
        };
        match reply {
            Some(Reply::Ready) => {
                self.busy[index].is_ready = true;
                Ok(None)
            }
            Some(Reply::Refused(reason)) => bail!("{reason}"),
            Some(Reply::Done(done)) => {
                let (record, mut detail) = *done;
                let Busy { process, ticket, .. } = self.busy.swap_remove(index);
                detail.output = process.take_output();
                self.idle.push(process);
                Ok(Some((ticket, Outcome { record, detail })))
            }
            None => {
                let busy = self.busy.swap_remove(index);
                self.bury(busy).map(Some)
            }
        }
    }

    fn bury(&self, mut busy: Busy) -> Result<(usize, Outcome)> {
        let status = busy.process.end()?;
        if let Some(signal @ (SIGINT | SIGTERM | SIGKILL | SIGHUP)) = status.signal() {
            // Ctrl-C and a scheduler signal every process, and ours may be the later one.
            std::thread::sleep(4 * TICK);
            self.signals.check()?;
            let message = format!("the worker was killed from outside, by {}", name_of(signal));
            return Ok(busy.fail(Ending::Killed, message));
        }
        let how = match status.signal() {
            Some(signal) => format!("crashed with {}", name_of(signal)),
            None => format!("exited with status {}", status.code().unwrap_or_default()),
        };
        ensure!(
            busy.is_ready,
            "a worker {how} before its first run: {}",
            busy.process.take_output()
        );
        Ok(busy.fail(Ending::Crashed, format!("the worker {how}")))
    }
}

impl Busy {
    fn fail(self, ending: Ending, mut message: String) -> (usize, Outcome) {
        let output = self.process.take_output();
        if let Some(last) = output.lines().last() {
            message +=
                &format!("\nits last output: {}", last.chars().take(200).collect::<String>());
        }
        let rule = if ending == Ending::Hung { Rule::Timeout } else { Rule::Expect };
        let mut record = Record::new(&self.key.test, &self.key.part, self.key.seed);
        record.wall_s = self.spent.as_millis() as f64 / 1e3;
        record.fail(Violation::new(Time::ZERO, rule, message));
        (self.ticket, Outcome { record, detail: Detail { output, ending, ..Detail::default() } })
    }
}

impl Executor for Pool {
    fn width(&self) -> usize {
        self.width
    }

    fn execute(&mut self, jobs: Vec<Job>) -> Result<Vec<Outcome>> {
        // An earlier call that failed may have left jobs running.
        self.cancel();
        let (mut jobs, mut outcomes) = (jobs.iter().enumerate(), Vec::new());
        loop {
            self.signals.check()?;
            while self.has_room()
                && let Some((ticket, job)) = jobs.next()
            {
                self.submit(ticket, job)?;
            }
            let Some(ended) = self.wait()? else { break };
            outcomes.push(ended);
        }
        outcomes.sort_by_key(|(ticket, _)| *ticket);
        Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
    }
}
