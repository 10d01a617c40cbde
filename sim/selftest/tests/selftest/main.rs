//! Tests of the generated bridge, the kernel, the wave sink and the scripts' set-up.

mod bench;
mod bridge;
mod buses;
mod clocks;
mod config_clock;
mod firmware;
mod hyper;
mod monitor;
mod own_device;
mod planted_bugs;
mod primitives;
mod ram;
mod setup;
mod strobe;
mod suite;
mod tutorial;
mod user_crate;
mod waves;
mod wires;
mod wiring;
