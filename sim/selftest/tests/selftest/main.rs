//! Tests of the generated bridge, the kernel and the wave sink.

mod bridge;
