//! Pin-level tests of the flash models.

mod capabilities;
mod causes;
mod changed_commands;
mod common;
mod generic;
mod hyper_host;
mod is25x;
mod is26k;
mod joining;
mod margins;
mod presets;
mod quad;
mod relatives;
mod sfdp;
mod sfdp_claims;
mod spi_host;
