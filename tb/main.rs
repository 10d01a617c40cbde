//! The `xspi-cosim` command.

fn main() -> std::process::ExitCode {
    xspi_cosim::main()
}
