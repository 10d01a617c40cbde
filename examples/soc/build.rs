//! Builds the SoC for each way of wiring a flash, with the CPU that examples/soc/run installs.

use xspi_verilate::Build;

fn main() {
    if !cfg!(feature = "outside-rtl") {
        return;
    }
    for (name, bus) in [("quad_soc", 2), ("octal_soc", 3), ("hyper_soc", 5)] {
        Build::new("soc")
            .name(name)
            .file_list("../../rtl/xspi_top.f")
            .file_list("rtl/soc.f")
            .parameter("Bus", bus)
            .compile();
    }
}
