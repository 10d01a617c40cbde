use xspi_verilate::{Build, Wiring};

fn main() {
    let pins = Wiring::new("clk").reset_low("resetn").chip_select("flash_csb").sck("flash_clk");
    let pins = pins.dq_out("flash_io{}_do").dq_enable("flash_io{}_oe").dq_in("flash_io{}_di");
    Build::new("spimemio").source("spimemio.v").warnings(false).wiring(pins).compile();
}
