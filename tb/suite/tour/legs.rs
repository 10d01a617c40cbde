//! Which scripts run on which family, and in which protocols.

use std::fmt;

use xspi_flash::Protocol::{Octal, Qpi, Spi};
use xspi_flash::{Family, Part, Protocol};

/// A script with placeholders.
#[derive(Clone, Copy)]
pub struct Source {
    pub path: &'static str,
    pub text: &'static str,
}

macro_rules! source {
    ($name:literal) => {
        Source {
            path: concat!("tb/suite/tour/", $name, ".xspi"),
            text: include_str!(concat!($name, ".xspi")),
        }
    };
}

pub const ENTER_QPI: Source = source!("enter-qpi");
pub const ENTER_OCTAL: Source = source!("enter-octal");
pub const BLANK_SPI: Source = source!("blank-spi");
pub const BLANK_HYPER: Source = source!("blank-hyper");

/// One run of one script.
pub struct Leg {
    pub source: Source,
    /// HyperBus has none.
    pub protocol: Option<Protocol>,
    /// The placeholders that only this script has. Their text may hold the common ones.
    pub own: Own,
}

type Own = Vec<(&'static str, &'static str)>;

impl fmt::Display for Leg {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.source.path)?;
        self.protocol.iter().try_for_each(|protocol| write!(out, ", in {protocol:?}"))?;
        self.own.iter().try_for_each(|(name, text)| write!(out, ", {name} = {text}"))
    }
}

/// Each erase, the last two bytes of its block, and the first byte after it.
const ERASES: [[&str; 3]; 3] = [
    ["{20} addr {hi}001000", "001FFE", "002000"],
    ["{52} addr {hi}008000", "00FFFE", "010000"],
    // A block of 64 KB and one of 128 KB both end there.
    ["{D8} addr {hi}010000", "01FFFE", "020000"],
];
const IS25P_ERASES: [[&str; 3]; 1] = [["{D7} addr 001000", "001FFE", "002000"]];
const IS25X_ERASES: [[&str; 3]; 3] = [
    ["{21} addr 00001000", "001FFE", "002000"],
    ["{5C} addr 00008000", "00FFFE", "010000"],
    ["{DC} addr 00010000", "01FFFE", "020000"],
];

/// Whether the part, with its ordering code, has this protocol.
pub fn speaks(part: &Part, protocol: Protocol) -> bool {
    part.commands().iter().any(|command| command.protocols.contains(&protocol))
}

/// The legs of a part's tour.
pub fn of(part: &Part) -> Vec<Leg> {
    const ANY: &[Protocol] = &[Spi, Qpi, Octal];
    let mut scripts = Vec::new();
    // The family's further erases; then suspend, resume, and the register and bit that show them.
    let (erases, suspends): (&[_], &[_]) = match part.family() {
        Family::Mx25l => {
            scripts.extend([(source!("mx25l"), ANY), (source!("mx25l-spi"), &[Spi])]);
            scripts.extend([(source!("quad-reads"), &[Spi][..]), (source!("qpi"), &[Qpi])]);
            // Some ordering codes have no factory mode.
            if part.commands().iter().any(|command| command.opcode == Some(0x41)) {
                scripts.push((source!("mx25l-factory"), ANY));
            }
            (&[], &[["{B0}", "{30}", "{2B}", "08"]])
        }
        Family::Is25p => {
            scripts.extend([(source!("is25p"), ANY), (source!("is25p-spi"), &[Spi])]);
            scripts.extend([(source!("quad-reads"), &[Spi][..]), (source!("qpi"), &[Qpi])]);
            (&IS25P_ERASES, &[["{75}", "{7A}", "{48}", "08"], ["{B0}", "{30}", "{48}", "08"]])
        }
        Family::Xt25f => {
            scripts.extend([(source!("xt25f"), ANY), (source!("quad-reads"), ANY)]);
            (&[], &[["{75}", "{7A}", "{35}", "80"]])
        }
        Family::Is25x => {
            scripts.extend([(source!("is25x"), ANY), (source!("is25x-extended"), &[Spi])]);
            scripts
                .extend([(source!("is25x-protection"), ANY), (source!("is25x-octal"), &[Octal])]);
            (&IS25X_ERASES, &[["{75}", "{7A}", "{70}", "40"]])
        }
        _ => return hyperflash(),
    };
    scripts.push((source!("spi-basics"), ANY));

    let mut legs = Vec::new();
    let mut add = |source, protocols: &[Protocol], own: Own| {
        for &protocol in protocols.iter().filter(|&&protocol| speaks(part, protocol)) {
            legs.push(Leg { source, protocol: Some(protocol), own: own.clone() });
        }
    };
    for (source, protocols) in scripts {
        add(source, protocols, Own::new());
    }
    for &[erase, last, next] in ERASES.iter().chain(erases) {
        add(source!("spi-erase"), ANY, vec![("erase", erase), ("last", last), ("next", next)]);
    }
    for &[suspend, resume, flags, bit] in suspends {
        let own = vec![("suspend", suspend), ("resume", resume), ("flags", flags), ("bit", bit)];
        add(source!("spi-suspend"), ANY, own);
    }
    legs
}

fn hyperflash() -> Vec<Leg> {
    let sources = [
        source!("is26k-array"),
        source!("is26k-registers"),
        source!("is26k-protection"),
        source!("is26k-integrity"),
    ];
    sources.map(|source| Leg { source, protocol: None, own: Own::new() }).into()
}
