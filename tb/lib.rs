//! The bench of the bundled `xspi_host` controller.
