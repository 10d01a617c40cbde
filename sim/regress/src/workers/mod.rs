//! Worker processes, so that a crash or a hang costs one run.
//!
//! A worker is this program started again with the same arguments. It reads one [`Job`] a line from
//! standard input. Its standard output and error share a pipe, on which a line that starts with
//! [`MARK`] is a reply, and any other is something that the run printed.

mod child;
mod job;
mod pool;
mod process;
mod signals;

pub(crate) use child::{is_worker, serve};
pub(crate) use job::{Executor, Job, WaveJob};
pub(crate) use pool::Pool;
pub(crate) use signals::Signals;

use crate::outcome::{Detail, Record};

/// Holds the parent's process ID, so that a program which a test starts is not taken for a worker.
const PARENT_VARIABLE: &str = "XSPI_REGRESS_PARENT";

const MARK: &str = "\u{1e}xspi-regress\u{1e}";

#[derive(serde::Serialize, serde::Deserialize)]
enum Reply {
    /// The worker has got as far as reading jobs.
    Ready,
    Done(Box<(Record, Detail)>),
    /// The job cannot be started, through no fault of the design.
    Refused(String),
}
