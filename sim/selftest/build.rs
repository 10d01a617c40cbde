//! Builds the test designs.

use xspi_verilate::{Build, Wiring};

fn main() {
    let sampler = Build::new("sampler").root("rtl").source("sampler.sv");
    sampler.parameter("Wide", 70).define("STEP", 3).coverage(true).compile();

    let wiring = Wiring::new("clk_i")
        .side_clock("slow_clk_i", 10_000_000)
        .reset_high("rst_i")
        .chip_select("cs_no")
        .sck("sck_o")
        .dq_inout("dq_io")
        .dqs("dqs_io", 1_000);
    Build::new("bit_bang")
        .root("rtl")
        .source("bit_bang.sv")
        .parameter("Lanes", 8)
        .wiring(wiring)
        .compile();
}
