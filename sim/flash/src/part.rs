//! The parts, as data.

use std::ops::RangeInclusive;

use crate::basis::Knowledge;
use crate::model::Spec;
use crate::preset::Preset;
use crate::{Protocol, Time};

/// The parts that share a datasheet.
///
/// More will come. To learn what a part can do, ask [`Part::has`] and the methods beside it.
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
    /// A part that is made of a [sheet](Part::from_sheet), of [SFDP](Part::from_sfdp) or of
    /// [`Facts`](crate::Facts).
    Custom,
    /// Micron MT25Q: dual, quad and DTR protocols.
    Mt25q,
    /// Winbond W25Q32JV, W25Q128JV and W25Q256JV: quad, and on some codes QPI and DTR.
    W25q,
    /// Infineon S25FL-L: quad, QPI and DDR.
    S25fl,
}

/// The kind of bus that a part is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interface {
    /// SPI, from one lane to octal DDR: a transfer starts with an opcode.
    Spi,
    /// HyperBus: a transfer starts with six command/address bytes.
    HyperBus,
}

/// Something that only some parts have. See [`Part::has`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// It obeys [`Pins::reset_n`](crate::Pins::reset_n), though a small package may lack the pin.
    ResetPin,
    /// It obeys the in-band reset of JESD252.
    InBandReset,
    /// A register shows that a program or erase has failed.
    ErrorFlags,
    /// It can drive a read strobe, DQS or RWDS.
    Strobe,
}

/// What an engine says of one of its parts.
pub(crate) struct Capabilities {
    pub interface: Interface,
    pub lanes: u8,
    pub features: Vec<Feature>,
}

/// The figures that a host needs in order to set up its chip select and read capture.
///
/// Each is the worst over the part's commands and protocols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HostTiming {
    /// From chip select falling to the first clock edge.
    pub cs_setup: Time,
    /// From the last clock edge to chip select rising.
    pub cs_hold: Time,
    /// Chip select high after a read.
    pub cs_high_after_read: Time,
    /// Chip select high after any command.
    pub cs_high: Time,
    /// How long the host's data must stay after the clock edge that samples it.
    pub data_hold: Time,
    /// From chip select rising until the part has released its outputs.
    pub output_disable: Time,
    /// From a clock edge until the old data may change: the output delay of
    /// [`Corner::Min`](crate::Corner::Min).
    pub output_hold: Time,
    /// From a clock edge until the new data is valid: the output delay of
    /// [`Corner::Max`](crate::Corner::Max).
    pub output_valid: Time,
    /// From power on until every command is allowed.
    pub power_up: Time,
    /// The shortest RESET# pulse.
    pub reset_pulse: Time,
    /// From RESET# rising until every command is allowed, whatever it interrupted.
    pub reset_recovery: Time,
}

/// One row of a part's command table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommandInfo {
    /// The opcode, as in [`Transfer::opcode`](crate::Transfer::opcode). HyperFlash has none.
    pub opcode: Option<u8>,
    /// The name, as in [`Transfer::name`](crate::Transfer::name).
    pub name: &'static str,
    /// The protocols in which an SPI part takes it. On HyperFlash the list is empty.
    pub protocols: Vec<Protocol>,
}

/// A flash part: geometry, identity, timings and command set.
#[derive(Clone, Debug)]
pub struct Part {
    pub(crate) name: String,
    /// The catalogue's name for it, or for the part that it is derived from.
    pub(crate) base: &'static str,
    pub(crate) family: Family,
    pub(crate) size: u32,
    pub(crate) id: Vec<u8>,
    pub(crate) page_size: u32,
    pub(crate) erase_sizes: Vec<u32>,
    pub(crate) supply_millivolts: RangeInclusive<u32>,
    /// A derived part's own SFDP table, which takes the place of the family's.
    pub(crate) sfdp: Option<Vec<u8>>,
    pub(crate) presets: Vec<Preset>,
    pub(crate) knowledge: Knowledge,
    pub(crate) spec: Box<dyn Spec>,
}

impl Part {
    /// The name, with its ordering code if it was given one. Unless the part is derived,
    /// [`Part::named`] turns it back into this part.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of the built-in part behind this one, without an ordering code; or `SFDP` for one
    /// that is [made of its tables](Self::from_sfdp).
    pub fn base_name(&self) -> &'static str {
        self.base
    }

    /// The family whose commands, registers and rules the part has.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The kind of bus.
    pub fn interface(&self) -> Interface {
        self.spec.capabilities().interface
    }

    /// The protocols in which an SPI part, with its ordering code, takes commands. On HyperBus the
    /// list is empty.
    pub fn protocols(&self) -> Vec<Protocol> {
        let mut protocols = Vec::new();
        for protocol in self.commands().into_iter().flat_map(|command| command.protocols) {
            if !protocols.contains(&protocol) {
                protocols.push(protocol);
            }
        }
        protocols
    }

    /// The most data lanes that any transfer uses.
    pub fn lanes(&self) -> u8 {
        self.spec.capabilities().lanes
    }

    /// Whether the part has a feature.
    ///
    /// ```
    /// use xspi_flash::{Feature, Part};
    ///
    /// assert!(Part::named("IS25WX256")?.has(Feature::Strobe));
    /// # Ok::<(), xspi_flash::UnknownPart>(())
    /// ```
    pub fn has(&self, feature: Feature) -> bool {
        self.spec.capabilities().features.contains(&feature)
    }

    /// The size of the array in bytes.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// The JEDEC ID: manufacturer, memory type and capacity. On HyperFlash, the manufacturer word
    /// and the three device ID words, each high byte first.
    pub fn id(&self) -> &[u8] {
        &self.id
    }

    /// The most bytes that one command programs.
    pub fn page_size(&self) -> u32 {
        self.page_size
    }

    /// The sizes in bytes that one command erases, smallest first, the whole chip aside.
    pub fn erase_sizes(&self) -> &[u32] {
        &self.erase_sizes
    }

    /// The range of the supply in millivolts.
    pub fn supply_millivolts(&self) -> RangeInclusive<u32> {
        self.supply_millivolts.clone()
    }

    /// The figures that a host needs in order to talk to the part.
    pub fn host_timing(&self) -> HostTiming {
        self.spec.host_timing()
    }

    /// From power on until every command is allowed, whatever the loss of power cut short. Some
    /// parts take longer than [`HostTiming::power_up`] to recover from an unfinished erase.
    pub fn power_up_after_cut(&self) -> Time {
        self.spec.power_up_after_cut()
    }

    /// What 5Ah reads from address 0, if the part is known to have that command.
    ///
    /// ```
    /// use xspi_flash::Part;
    ///
    /// assert!(Part::named("MX25L12845G")?.sfdp().is_some_and(|it| it.starts_with(b"SFDP")));
    /// assert_eq!(Part::named("IS26KS512S")?.sfdp(), None);
    /// # Ok::<(), xspi_flash::UnknownPart>(())
    /// ```
    pub fn sfdp(&self) -> Option<Vec<u8>> {
        self.spec.sfdp(self)
    }

    /// The commands. One that has two opcodes is listed twice.
    pub fn commands(&self) -> Vec<CommandInfo> {
        self.spec.commands()
    }
}

impl Family {
    /// The vendor and the title of the family's datasheet.
    pub fn datasheet(self) -> &'static str {
        match self {
            Self::Is25x => "ISSI IS25LX/WX256/128",
            Self::Mx25l => "Macronix MX25L12845G",
            Self::Is25p => "ISSI IS25LP080D, IS25WP080D/040D/020D",
            Self::Xt25f => "XTX XT25F16F",
            Self::W25q => "Winbond W25Q32JV, W25Q128JV, W25Q256JV",
            Self::Is26k => "ISSI IS26KL/KS512S/256S/128S",
            Self::Mt25q => "Micron MT25QU256ABA, MT25QL512ABB",
            Self::S25fl => "Infineon S25FL256L/S25FL128L",
            Self::Custom => "the user's own",
        }
    }
}
