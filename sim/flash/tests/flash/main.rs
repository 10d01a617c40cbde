//! Pin-level tests of the flash models.

mod is25x;
#[allow(dead_code, unused_imports)]
mod spi_host;
