//! Runs the modules in Verilator, with and without `--timing`.

mod simulator;
mod timed;
mod untimed;
