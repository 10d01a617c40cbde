//! The masters against a memory, and the monitors against broken traffic.

mod lite;
mod master;
mod memory;
mod monitor;
