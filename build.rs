//! Compiles the controller.

fn main() {
    xspi_verilate::Build::new("xspi_host")
        .root("rtl")
        .root_from_env("XSPI_RTL")
        .file_list("xspi_host.f")
        .coverage(cfg!(feature = "rtl-coverage"))
        .compile();
}
