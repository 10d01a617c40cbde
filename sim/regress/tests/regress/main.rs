//! Runs the toy bench as a user would, and reads what it leaves.

mod baseline;
mod browser;
mod cli;
mod formats;
mod losses;
mod margins;
mod merge;
mod nightly;
mod run;
mod support;
mod sweep;
mod triage;
mod workers;
