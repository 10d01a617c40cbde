//! Compiles the controller, with the PHY that `XSPI_PHY` names, and its C driver for the suite.

use std::path::Path;
use std::{env, process};

use xspi_verilate::{Build, Fpga};

/// Each name's family, and whether it uses the configuration clock.
const FPGA_PHYS: [(&str, Fpga, bool); 4] = [
    ("ecp5", Fpga::Ecp5, false),
    ("ecp5-usrmclk", Fpga::Ecp5, true),
    ("xilinx7", Fpga::Xilinx7, false),
    ("xilinx7-startupe2", Fpga::Xilinx7, true),
];

fn main() {
    compile_controller();
    compile_driver();
}

fn compile_controller() {
    println!("cargo::rerun-if-env-changed=XSPI_PHY");
    let asked = env::var_os("XSPI_PHY").unwrap_or_default();
    let asked = asked.to_string_lossy().to_lowercase();
    let name = if asked.is_empty() { "generic" } else { &asked };
    println!("cargo::rustc-env=XSPI_BUILT_PHY={name}");

    let sources = |top| {
        Build::new(top)
            .name("xspi_host")
            .root("rtl")
            .root_from_env("XSPI_RTL")
            .file_list("xspi_host.f")
    };
    let build = match FPGA_PHYS.iter().find(|phy| phy.0 == name) {
        Some(&(_, family, config_clock)) => {
            let folder = name.split('-').next().unwrap_or(name);
            sources("xspi_fpga_host")
                .file_list(format!("phy/{folder}/xspi_phy_{folder}.f"))
                .source(
                    Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default())
                        .join("tb/host/xspi_fpga_host.sv"),
                )
                .primitives(family)
                .define(&format!("XSPI_{}", folder.to_uppercase()), 1)
                .parameter("ConfigClock", format!("1'b{}", u8::from(config_clock)))
                // The only one is of the delay cells, for which the bench stands in.
                .warnings(false)
        }
        // A mutated copy is full of them.
        None if name == "generic" => {
            sources("xspi_host").warnings(env::var_os("XSPI_MUTATED").is_none())
        }
        None => {
            let names = FPGA_PHYS.map(|phy| phy.0).join(", ");
            eprintln!("error: XSPI_PHY is `{name}`; the PHYs are generic, {names}");
            process::exit(1);
        }
    };
    // The recovery stays off until a test asks for it.
    build.parameter("HasRecovery", "1'b1").coverage(cfg!(feature = "rtl-coverage")).compile();
}

fn compile_driver() {
    let bridge = env::var_os("DEP_XSPI_FIRMWARE_INCLUDE").expect("xspi-firmware sets it");
    println!("cargo::rustc-env=XSPI_FIRMWARE_INCLUDE={}", bridge.display());
    cc::Build::new()
        .file("tb/firmware/driver.c")
        .include("sw")
        .include(bridge)
        .compile("xspi_bench_driver");
    println!("cargo::rerun-if-changed=tb/firmware/driver.c");
    println!("cargo::rerun-if-changed=sw");
}
