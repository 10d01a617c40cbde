//! Tests of the generated bridge, the kernel, the wave sink and the scripts' set-up.

mod bench;
mod bridge;
mod clocks;
mod setup;
mod tutorial;
mod user_crate;
mod waves;
mod wires;
mod wiring;
