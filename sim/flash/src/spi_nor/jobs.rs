//! Writes that take time: what they change when they end, and their suspend and resume.

use std::ops::Range;

use super::{Action, Cells, Nor, Request, Setting, Space, Suspension, Target, WelInSuspend};
use crate::mech::{BusyTime, Change, Progress};
use crate::model::Core;
use crate::operation::{Ending, Job, Stop};
use crate::{Address, Operation, Rule, Time};

/// A program, erase or register write.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Work {
    /// The row of its command.
    pub row: usize,
    pub request: Request,
    /// What it does to the cells.
    pub changes: Vec<Change>,
    /// It is unknown which of those changes it makes.
    pub partial: bool,
    /// The addresses that hold no valid data while it is suspended. Empty if it cannot be.
    pub unreadable: Range<u32>,
    pub clears_wel: bool,
    /// The chip has refused it, and only makes these settings.
    pub refused: Option<Vec<Setting>>,
}

impl Work {
    pub(super) fn new(row: usize, request: Request) -> Self {
        Self {
            row,
            request,
            changes: Vec::new(),
            partial: false,
            unreadable: 0..0,
            clears_wel: false,
            refused: None,
        }
    }

    pub fn space(&self) -> Space {
        if matches!(self.request.target, Target::Otp(..)) { Space::Otp } else { Space::Array }
    }

    pub fn writes_registers(&self) -> bool {
        self.request.target.operation().is_none()
    }
}

impl Nor {
    /// Names a job for a message, as in `SE at 0x0000_1000`.
    pub(super) fn describe(&self, work: &Work) -> String {
        let name = self.sheet.commands[work.row].name;
        match &work.request.target {
            _ if work.refused.is_some() => format!("the refusal of {name}"),
            Target::Array(_, range) => format!("{name} at {}", Address(range.start)),
            _ => name.to_owned(),
        }
    }

    /// How a job is suspended, if it can be.
    pub fn suspension(&self, work: &Work) -> Option<&Suspension> {
        let kind = self.sheet.commands[work.row].suspension.filter(|_| !work.unreadable.is_empty());
        self.sheet.suspend.kinds.get(kind?)
    }

    pub fn bank(&self, address: u32) -> u32 {
        address / (self.state.size / self.sheet.banks)
    }

    /// Call it whenever the running job has changed.
    pub fn note_busy_bank(&mut self) {
        let running = self.operations.running().filter(|_| self.sheet.banks > 1);
        self.state.busy_bank = running.and_then(|job| match &job.work.request.target {
            Target::Array(_, range) => Some(self.bank(range.start)),
            _ => None,
        });
    }

    /// Starts a job. One that takes no `time` ends at once.
    pub(super) fn start(
        &mut self,
        core: &mut Core,
        now: Time,
        job: Job<Work>,
        time: Option<BusyTime>,
    ) {
        let Some(time) = time else { return self.finish(core, now, &job) };
        self.operations.start(now, job, time);
        self.note_busy_bank();
    }

    /// The running job has ended, or has come to be suspended.
    pub fn stop(&mut self, core: &mut Core, now: Time, stop: Stop<Work>) {
        self.note_busy_bank();
        match stop {
            Stop::Ended(job) => self.finish(core, now, &job),
            Stop::Suspended => self.state.registers.set(self.sheet.wel, 0),
        }
    }

    fn finish(&mut self, core: &mut Core, now: Time, job: &Job<Work>) {
        if job.work.clears_wel {
            self.state.registers.set(self.sheet.wel, job.certain.then_some(0));
        }
        self.conclude(core, &job.work, job.ending());
        if matches!(job.work.request.action, Action::Own(_)) {
            self.drive_error_pin(core, now);
        }
    }

    /// Makes the changes of a job that has ended in this way.
    pub fn conclude(&mut self, core: &mut Core, work: &Work, ending: Ending) {
        if let Some(settings) = &work.refused {
            for &Setting { field, value } in settings {
                self.state.registers.set(field, (ending == Ending::Done).then_some(value));
            }
            return;
        }
        let cells =
            if work.space() == Space::Array { &mut core.array } else { &mut self.state.otp };
        let in_cells = if work.partial { Ending::Unknown } else { ending };
        work.changes.iter().for_each(|change| in_cells.leave(cells, change));
        match (ending, &work.request.target) {
            (Ending::Done | Ending::Failed, _) => {
                self.change_registers(core, &work.request, ending == Ending::Failed)
            }
            (Ending::Unknown, target) => {
                let mut before = self.state.registers.clone();
                for flag in self.failure_flag(target).into_iter().chain(self.holding_flags()) {
                    before.set(flag, None);
                }
                self.change_registers(core, &work.request, false);
                self.state.registers.intersect(&before);
            }
            (Ending::Torn(progress), Target::Registers(indices, _))
                if self.state.registers.layout[indices.start].atomic =>
            {
                if progress.0 >= Progress::HALF.0 {
                    self.change_registers(core, &work.request, false);
                }
            }
            (Ending::Torn(_), _) => self.write_registers(&work.request, || core.garbage.byte()),
        }
    }

    /// The flag that shows the failure of a write to `target`.
    pub fn failure_flag(&self, target: &Target) -> Option<super::Field> {
        Some(self.sheet.failure_flags?[usize::from(target.operation()? == Operation::Erase)])
    }

    fn change_registers(&mut self, core: &Core, request: &Request, failed: bool) {
        let flag = self.failure_flag(&request.target).filter(|_| failed);
        self.write_registers(request, || 0xFF);
        let registers = &mut self.state.registers;
        if let Action::Set(setting) = request.action {
            registers.apply(setting);
        }
        if let Some(flag) = flag {
            registers.set(flag, 1);
        }
        self.sheet.vendor.perform(registers, request, failed);
        if matches!(request.action, Action::Own(_)) {
            self.sheet.vendor.examine(registers, request, Cells(&core.array));
        }
    }

    /// Writes the registers of a request. `done` gives the bits of each that the write gets to.
    fn write_registers(&mut self, request: &Request, mut done: impl FnMut() -> u8) {
        let Target::Registers(indices, copies) = &request.target else { return };
        let registers = &mut self.state.registers;
        for (index, &value) in indices.clone().zip(request.data.iter().cycle()) {
            let kept = self.sheet.vendor.read_only(registers, index, value, *copies);
            registers.write(index, value, *copies, done() & !kept);
        }
    }

    /// Whether a job was resumed less than `delay` ago.
    pub fn has_just_resumed(&self, now: Time, delay: Time) -> bool {
        self.operations.since_resume(now).is_some_and(|run| run < delay)
    }

    /// A suspend with nothing to suspend is no mistake: the operation may just have ended.
    pub(super) fn suspend(&mut self, core: &mut Core, now: Time) {
        let (sheet, operations) = (self.sheet.clone(), &self.operations);
        let running = operations.running().filter(|job| job.work.refused.is_none());
        let Some(job) = running.filter(|_| !operations.is_told_to_suspend()) else { return };
        let busy = operations.is_busy(now) == Some(true);
        let nested = operations.suspended().len() > 0 && !sheet.suspend.nests;
        let Some(kind) = self.suspension(&job.work).filter(|_| !nested) else {
            if busy {
                let (rule, when) = if nested {
                    (Rule::Suspended, " while another operation is")
                } else if self.is_incomplete() {
                    (Rule::NotModelled, ", as far as is known")
                } else {
                    (Rule::Busy, "")
                };
                let (job, source) = (self.describe(&job.work), sheet.sources.suspend);
                core.report.transfer.accepted = false;
                core.report
                    .raise(now, rule, || format!("{job} cannot be suspended{when} ({source})"));
            }
            return;
        };
        let at = if sheet.suspend.timed_to_end { now } else { self.frame.start };
        let (run, what) = match operations.since_resume(at) {
            Some(run) => (Some(run), "the time from the resume to this suspend is"),
            None => (None, "the time from the operation's start to this suspend is"),
        };
        if let (Some(run), Some(limit), true) = (run, &kind.interval, busy)
            && !core.report.at_least(now, Rule::NotReady, what, run, limit)
        {
            core.report.transfer.accepted = false;
            return;
        }
        let run = run.or(operations.running_for(at).filter(|_| kind.progress_from_start));
        let early = run.zip(kind.progress).filter(|(run, limit)| *run < limit.time);
        if let Some((run, limit)) = run.zip(kind.progress).filter(|_| busy) {
            core.report.at_least(now, Rule::EarlySuspend, what, run, &limit);
        }
        let (latency, erases) =
            (kind.latency.time, job.work.request.target.operation() == Some(Operation::Erase));
        self.nested_program &= !erases;
        self.operations.suspend(now, latency, early.is_some());
        if sheet.suspend.wel == WelInSuspend::ClearedAtOnce {
            self.state.registers.set(sheet.wel, 0);
        }
    }

    pub(super) fn resume(&mut self, now: Time) {
        if self.operations.resume(now) {
            self.note_busy_bank();
            self.sheet.vendor.resumed(&mut self.state.registers);
        }
    }
}
