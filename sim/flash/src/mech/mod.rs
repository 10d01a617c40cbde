//! The mechanisms that all families share.

mod array;
mod bits;
mod busy;
mod ecc;
mod garbage;
mod output;
mod report;
#[cfg(test)]
mod tests;

pub(crate) use array::{Array, Change};
pub(crate) use bits::Bits;
pub(crate) use busy::{Busy, BusyTime, Faults, Progress};
pub(crate) use ecc::{Check, ECC_UNIT, Unit};
pub(crate) use garbage::Garbage;
pub(crate) use output::{Launch, OutputQueue, Pin};
pub(crate) use report::{Limit, Reporter};
