//! The parts, as data.

use crate::Time;

/// The parts that share a datasheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Family {
    /// ISSI IS25LX and IS25WX: octal xSPI.
    Is25x,
    /// Macronix MX25L12845G: quad, QPI and DTR.
    Mx25l,
    /// ISSI IS25LP and IS25WP: quad, QPI and DTR.
    Is25p,
    /// XTX XT25F16F: quad.
    Xt25f,
    /// ISSI IS26KL and IS26KS: HyperFlash.
    Is26k,
}

/// Which of the datasheet's output delays and busy times a device uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Corner {
    /// The fastest.
    Min,
    /// Output delays midway, and typical busy times.
    #[default]
    Typ,
    /// The slowest.
    Max,
}

/// The figures that a host needs in order to set up its chip select and read capture.
///
/// Each is the worst over the part's commands and protocols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HostTiming {
    /// From chip select falling to the first clock edge.
    pub cs_setup: Time,
    /// From the last clock edge to chip select rising.
    pub cs_hold: Time,
    /// Chip select high after a read.
    pub cs_high_after_read: Time,
    /// Chip select high after any command.
    pub cs_high: Time,
    /// From chip select rising until the part has released its outputs.
    pub output_disable: Time,
    /// From a clock edge until the old data may change: the output delay of [`Corner::Min`].
    pub output_hold: Time,
    /// From a clock edge until the new data is valid: the output delay of [`Corner::Max`].
    pub output_valid: Time,
    /// From power on until every command is allowed.
    pub power_up: Time,
    /// The shortest RESET# pulse.
    pub reset_pulse: Time,
    /// From RESET# rising until every command is allowed, whatever it interrupted.
    pub reset_recovery: Time,
}

/// A flash part.
#[derive(Clone, Debug)]
pub struct Part {
    name: String,
    family: Family,
    size: u32,
}

/// A name that is no part's name or ordering code.
#[derive(Clone, Debug, thiserror::Error)]
#[error("unknown part '{name}'; the parts are {}", CATALOG.map(|row| row.0).join(", "))]
pub struct UnknownPart {
    name: String,
}

/// Name, family and megabits.
const CATALOG: [(&str, Family, u32); 16] = [
    ("IS25LX128", Family::Is25x, 128),
    ("IS25LX256", Family::Is25x, 256),
    ("IS25WX128", Family::Is25x, 128),
    ("IS25WX256", Family::Is25x, 256),
    ("MX25L12845G", Family::Mx25l, 128),
    ("IS25LP080D", Family::Is25p, 8),
    ("IS25WP080D", Family::Is25p, 8),
    ("IS25WP040D", Family::Is25p, 4),
    ("IS25WP020D", Family::Is25p, 2),
    ("XT25F16F", Family::Xt25f, 16),
    ("IS26KL128S", Family::Is26k, 128),
    ("IS26KL256S", Family::Is26k, 256),
    ("IS26KL512S", Family::Is26k, 512),
    ("IS26KS128S", Family::Is26k, 128),
    ("IS26KS256S", Family::Is26k, 256),
    ("IS26KS512S", Family::Is26k, 512),
];

impl Part {
    /// Every built-in part.
    pub fn all() -> Vec<Self> {
        let part = |(name, family, megabits): (&str, Family, u32)| Self {
            name: name.to_owned(),
            family,
            size: megabits << 17,
        };
        CATALOG.map(part).into()
    }

    /// The part with this name or ordering code, in any letter case.
    pub fn named(name: &str) -> Result<Self, UnknownPart> {
        let upper = name.to_ascii_uppercase();
        let found = Self::all().into_iter().find(|part| upper.starts_with(&part.name));
        found.ok_or_else(|| UnknownPart { name: name.to_owned() })
    }

    /// The name, which [`Part::named`] turns back into this part.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The size of the array in bytes.
    pub fn size(&self) -> u32 {
        self.size
    }
}
