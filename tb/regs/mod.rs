//! The controller's register map.
//!
//! `map.rs` is its only statement. The RTL's register package and storage, the C header, the
//! SystemRDL and the manual's page are rendered from it, and a test holds the files in the
//! repository to that.

/// Declares a module of [`Field`]s for each layout.
macro_rules! layouts {
    ($(#[doc = $doc:literal] $name:ident {
        $($(#[doc = $text:literal])+ $field:ident[$msb:literal : $lsb:literal],)+
    })+) => {$(
        #[doc = $doc]
        pub mod $name {
            use crate::regs::{Field, Layout};
            $(
                $(#[doc = $text])+
                pub const $field: Field = Field {
                    name: stringify!($field),
                    lsb: $lsb,
                    width: $msb + 1 - $lsb,
                    text: concat!($($text),+),
                };
            )+
            pub(super) const LAYOUT: Layout =
                Layout { name: stringify!($name), fields: &[$($field),+] };
        }
    )+};
}

/// Declares each [`Register`], and the list of them all.
macro_rules! registers {
    ($($(#[doc = $text:literal])+
       $name:ident @ $offset:literal: $access:ident $layout:ident = $reset:literal;)+) => {
        $(
            $(#[doc = $text])+
            pub const $name: Register = Register {
                name: stringify!($name),
                offset: $offset,
                access: Access::$access,
                reset: $reset,
                layout: &$layout::LAYOUT,
                text: concat!($($text),+),
            };
        )+
        /// Every register, by offset.
        pub const ALL: &[Register] = &[$($name),+];
    };
}

mod header;
mod map;
mod rdl;
mod render;

pub use map::*;
#[doc(hidden)]
pub use render::generated;

/// What reading and writing a register do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// It holds what was written.
    ReadWrite,
    /// A write is refused.
    ReadOnly,
    /// A write is an action, and a read is refused.
    WriteOnly,
    /// Writing 1 to a bit clears it.
    WriteOneToClear,
}

/// One 32-bit register of the control port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    /// Its name in the manual, such as `CMD_START`.
    pub name: &'static str,
    /// Its byte address.
    pub offset: u32,
    /// Whether it may be read and written.
    pub access: Access,
    /// Its value after reset.
    pub reset: u32,
    layout: &'static Layout,
    text: &'static str,
}

impl Register {
    /// The bits that belong to a field. The others read as 0.
    pub fn mask(self) -> u32 {
        self.layout.fields.iter().fold(0, |mask, field| mask | field.mask())
    }
}

/// The fields that one or more registers share, from bit 0 up with no gap.
#[derive(Debug, PartialEq, Eq)]
struct Layout {
    name: &'static str,
    fields: &'static [Field],
}

/// A run of bits in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    name: &'static str,
    lsb: u32,
    width: u32,
    text: &'static str,
}

impl Field {
    /// The largest value that it holds.
    pub const fn max(self) -> u32 {
        u32::MAX >> (32 - self.width)
    }

    /// Its bits, in place.
    pub const fn mask(self) -> u32 {
        self.max() << self.lsb
    }

    /// `value` in place, cut to the field's width.
    pub fn of(self, value: impl Into<u32>) -> u32 {
        (value.into() & self.max()) << self.lsb
    }

    /// The field's value in `word`.
    pub const fn get(self, word: u32) -> u32 {
        word >> self.lsb & self.max()
    }

    /// Whether any of its bits is set in `word`.
    pub const fn is_set(self, word: u32) -> bool {
        word & self.mask() != 0
    }
}
