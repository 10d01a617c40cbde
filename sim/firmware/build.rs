//! Compiles the C side of the bridge, and gives dependents the header's folder as
//! `DEP_XSPI_FIRMWARE_INCLUDE`.

fn main() {
    let include = std::env::current_dir().expect("Cargo runs this in the package").join("include");
    cc::Build::new().file("src/bridge.c").include(&include).compile("xspi_firmware");
    println!("cargo::metadata=include={}", include.display());
    println!("cargo::rerun-if-changed=src/bridge.c");
    println!("cargo::rerun-if-changed=include");
}
