//! Pin-level tests of the flash models.

#[allow(dead_code, unused_imports)]
mod spi_host;
