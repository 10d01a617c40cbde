//! Tests of the generated bridge, the kernel and the wave sink.

mod bench;
mod bridge;
mod clocks;
mod tutorial;
mod user_crate;
mod waves;
mod wires;
mod wiring;
