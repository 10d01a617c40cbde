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

    let wiring = Wiring::new("clk_i")
        .clock90("clk90_i")
        .reset_low("rst_ni")
        .reset_high("bus_rst_i")
        .chip_select("cs_no")
        .sck("sck_o")
        .dq_out("mosi_o, 0, 1, 1")
        .dq_enable_low("mosi_oe_no, 1, 0, hold_oe_no")
        .dq_in("-, miso_i, -, hold_i")
        .reset_pin("flash_rst_no")
        .wp_pin("wp_no");
    Build::new("split_pads").root("rtl").source("split_pads.sv").wiring(wiring).compile();
}
