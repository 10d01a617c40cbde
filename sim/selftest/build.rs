//! Builds the test designs.

use xspi_verilate::{Build, BusWiring, ClockCell, Fpga, Wiring};

fn main() {
    let bridge = std::env::var_os("DEP_XSPI_FIRMWARE_INCLUDE").expect("xspi-firmware sets it");
    cc::Build::new().file("firmware/programs.c").include(bridge).compile("programs");
    println!("cargo::rerun-if-changed=firmware");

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

    let wiring = Wiring::new("clk_i")
        .reset_high("rst_i")
        .chip_select("cs_no")
        .sck_from(ClockCell::Startupe2)
        .dq_inout("dq_io");
    let cells = Build::new("io_cells").root("rtl").source("io_cells.sv").warnings(false);
    cells.primitives(Fpga::Ecp5).primitives(Fpga::Ice40).wiring(wiring).compile();

    let wiring =
        Wiring::new("clk_i").reset_low("rst_ni").chip_select("cs_no").sck("ck_o").dq_inout("dq_io");
    let build = |top| Build::new(top).root("rtl").sources(["hyper_word.sv", "hyper_inout.sv"]);
    let split = wiring.clone().dqs("rwds_i", 5_000).dqs_out("rwds_o").dqs_enable_low("rwds_oe_no");
    build("hyper_word").wiring(split).compile();
    build("hyper_inout").wiring(wiring.dqs("rwds_io", 5_000)).compile();

    let wiring = Wiring::new("clk_i").reset_low("rst_ni").chip_select("1").sck("0");
    Build::new("seven_buses")
        .root("rtl")
        .source("seven_buses.sv")
        .wiring(wiring.dq_out("0").dq_enable("0").dq_in("-"))
        .bus(BusWiring::ahb_lite("").name("ahb"))
        .bus(BusWiring::apb("apb_"))
        .bus(BusWiring::wishbone("wb_").word_addresses())
        .bus(BusWiring::wishbone_pipelined("pipe_").byte_addresses())
        .bus(BusWiring::valid_ready("mem_").port("ready", "done_o"))
        .bus(BusWiring::axi4_lite("lite_"))
        .bus(BusWiring::axi4("axi_"))
        .compile();

    let wiring = Wiring::new("hclk").reset_low("hresetn").chip_select("qspi_cs_n").sck("qspi_sck");
    Build::new("ahb_xip")
        .root("rtl")
        .source("ahb_xip.sv")
        .wiring(wiring.dq_out("qspi_io_o").dq_enable("qspi_io_oe").dq_in("qspi_io_i"))
        .bus(BusWiring::ahb_lite("").name("ahb"))
        .bus(BusWiring::apb("").name("apb"))
        .compile();

    let wiring = Wiring::new("clk_i").reset_high("rst_i").chip_select("cs_no").sck("sck_o");
    let wiring = wiring.dq_out("dq_o").dq_enable("dq_oe_o").dq_in("dq_i");
    let cache = Build::new("wb_cache").root("rtl").source("wb_cache.sv");
    cache.wiring(wiring.reset_pin("flash_reset_no")).bus(BusWiring::wishbone("wb_")).compile();
}
