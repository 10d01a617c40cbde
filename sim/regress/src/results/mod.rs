//! `results.json`: what it holds, how it is summed up, and how it gets to disk and back.

mod baseline;
mod coverage;
mod credit;
mod folder;
mod group;
mod hashes;
mod header;
mod read;
mod replay;
mod settings;
mod shard;
mod shmoo;
mod store;
mod summary;
mod trace;

pub(crate) use baseline::{Baseline, Changes, GroupChange, MarginChange, Night, RateChange};
pub(crate) use coverage::{Coverage, PointCoverage};
pub(crate) use folder::{Artefact, POLICY};
pub(crate) use group::{Group, Shrunk, cause_of};
pub(crate) use hashes::Hashes;
pub(crate) use header::{Assumed, Header, Options, Skip, TestEntry};
pub(crate) use read::read_results;
pub(crate) use replay::Replay;
pub(crate) use settings::Settings;
pub(crate) use shard::Shard;
pub(crate) use shmoo::{Fastest, SWEEP_PAGE, Sample, Shmoo, Sweep, SweepFolder};
pub(crate) use store::{RESULTS, Store};
pub(crate) use summary::{Cell, Summary, Totals};
pub(crate) use trace::{Instant, Trace};
