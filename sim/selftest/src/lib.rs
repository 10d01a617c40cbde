//! Small designs that test `xspi-verilate` and `xspi-kernel` together. They have a crate of their
//! own because a build script cannot be for tests only.

include!(concat!(env!("OUT_DIR"), "/ahb_xip.rs"));
include!(concat!(env!("OUT_DIR"), "/bit_bang.rs"));
include!(concat!(env!("OUT_DIR"), "/seven_buses.rs"));
include!(concat!(env!("OUT_DIR"), "/hyper_inout.rs"));
include!(concat!(env!("OUT_DIR"), "/hyper_word.rs"));
include!(concat!(env!("OUT_DIR"), "/io_cells.rs"));
include!(concat!(env!("OUT_DIR"), "/sampler.rs"));
include!(concat!(env!("OUT_DIR"), "/split_pads.rs"));
include!(concat!(env!("OUT_DIR"), "/wb_cache.rs"));
