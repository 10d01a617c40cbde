//! Runs the modules in Verilator, with and without `--timing`.

mod parameters;
mod simulator;
mod timed;
mod untimed;
