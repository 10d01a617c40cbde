//! Compiles the controller.

fn main() {
    xspi_verilate::Build::new("xspi_host")
        .root("rtl")
        .root_from_env("XSPI_RTL")
        .file_list("xspi_host.f")
        // A mutated copy is full of them.
        .warnings(std::env::var_os("XSPI_MUTATED").is_none())
        .coverage(cfg!(feature = "rtl-coverage"))
        .compile();
}
