//! Builds the outside controller, from the folder that scripts/interop names.

use xspi_verilate::{Build, Wiring};

fn main() {
    if !cfg!(feature = "outside-rtl") {
        return;
    }
    let pins = Wiring::new("clk").reset_low("rst_n").chip_select("csb").sck("sclk");
    let pins = pins.dq_out("io_out").dq_enable("io_oe").dq_in("io_in");
    let build = Build::new("xspi_controller").root_from_env("OSPI_RTL");
    let build = build.source("controller/xspi_controller.v").parameter("CLK_DIV", 1);
    build.warnings(false).wiring(pins).compile();
}
