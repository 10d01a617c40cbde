//! `results.json`: what it holds, how it is summed up, and how it gets to disk and back.

mod coverage;
mod group;
mod record;
mod replay;
mod store;
mod summary;

pub(crate) use coverage::{Coverage, PointCoverage};
pub(crate) use group::{Group, Shrunk, cause_of};
pub use record::json_line;
pub(crate) use record::{Count, Hit, Record, RunKey, Standing, TransferRow};
pub(crate) use replay::Replay;
pub(crate) use store::{RESULTS, Store, read_results, write_atomically};
pub(crate) use summary::{
    Cell, Header, Options, Settings, Shard, Summary, TestEntry, Totals, quote,
};
