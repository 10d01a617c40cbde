//! Compiles the controller, and its C driver for the suite.

fn main() {
    xspi_verilate::Build::new("xspi_host")
        .root("rtl")
        .root_from_env("XSPI_RTL")
        .file_list("xspi_host.f")
        // It stays off until a test asks for it.
        .parameter("HasRecovery", "1'b1")
        // A mutated copy is full of them.
        .warnings(std::env::var_os("XSPI_MUTATED").is_none())
        .coverage(cfg!(feature = "rtl-coverage"))
        .compile();

    let bridge = std::env::var_os("DEP_XSPI_FIRMWARE_INCLUDE").expect("xspi-firmware sets it");
    cc::Build::new()
        .file("tb/firmware/driver.c")
        .include("sw")
        .include(bridge)
        .compile("xspi_bench_driver");
    println!("cargo::rerun-if-changed=tb/firmware/driver.c");
    println!("cargo::rerun-if-changed=sw");
}
