//! Builds `spimemio`, from the folder that scripts/bench names.

use xspi_verilate::{Build, Wiring};

fn main() {
    if cfg!(feature = "outside-rtl") {
        let pins = Wiring::new("clk").reset_low("resetn").chip_select("flash_csb").sck("flash_clk");
        let pins = pins.dq_out("flash_io{}_do").dq_enable("flash_io{}_oe").dq_in("flash_io{}_di");
        let build = Build::new("spimemio").root_from_env("PICOSOC_RTL").source("spimemio.v");
        build.warnings(false).wiring(pins).compile();
    }
}
