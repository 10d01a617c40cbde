//! The mechanisms that all families share.

mod array;
mod bits;
mod busy;
mod cause;
mod contention;
mod ecc;
mod faults;
mod garbage;
mod handover;
mod maybe;
mod output;
mod region;
mod report;
mod slack;
#[cfg(test)]
mod tests;
mod track;

pub(crate) use array::{Array, Change};
pub(crate) use bits::Bits;
pub(crate) use busy::{BusyTime, Progress};
pub(crate) use cause::{Cause, Evidence, Words};
pub(crate) use contention::{Contention, Span, Turnaround};
pub(crate) use ecc::{Check, ECC_UNIT, Unit};
pub(crate) use faults::Faults;
pub(crate) use garbage::Garbage;
pub(crate) use handover::Handover;
pub(crate) use maybe::is_low;
pub use maybe::{both, either};
pub(crate) use output::{Launch, OutputQueue, Pin};
pub(crate) use region::{block_at, page_program};
pub use region::{end_of, overlap, protects};
pub use report::Limit;
pub(crate) use report::Reporter;
pub(crate) use slack::SlackLog;
