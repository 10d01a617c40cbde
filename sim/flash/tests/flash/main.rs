//! Pin-level tests of the flash models.

mod common;
mod hyper_host;
mod is25x;
mod is26k;
mod quad;
mod spi_host;
