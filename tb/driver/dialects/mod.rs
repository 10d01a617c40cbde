//! What the datasheets say of each family, one to a file.
//!
//! These tables are the driver's own. They share nothing with the flash models', so that a slip in
//! either shows as a disagreement.

mod is25p;
mod is25x;
mod is26k;
mod mt25q;
mod mx25l;
mod s25fl;
mod w25q;
mod xt25f;

use super::Known;

/// Each takes a base name, and the ordering code that follows it without its dash.
pub(super) const FAMILIES: &[fn(&str, &str) -> Option<Known>] = &[
    is25x::known,
    // Quad SPI.
    is25p::known,
    mt25q::known,
    mx25l::known,
    w25q::known,
    s25fl::known,
    xt25f::known,
    // HyperBus.
    is26k::known,
];

/// The words in which a family is described.
mod prelude {
    pub(super) use crate::driver::dialect::*;
    pub(super) use crate::driver::step::{Byte, Step};
    pub(super) use crate::driver::wrap::WrapSetting;
    pub(super) use crate::driver::{Known, Mode, OCTAL};
}
