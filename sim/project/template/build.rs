//! Compiles the design that bench.toml describes.

fn main() {
    xspi_project::compile();
}
