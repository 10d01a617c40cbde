//! What a test may need of a part. On a part that lacks it, the test is skipped with this reason.

use xspi_flash::{Feature, Interface, Part};
use xspi_regress::Test;

use crate::driver::{self, Dialect, Mode};
use crate::host::FPGA;

/// The words that follow "needs", and whether a part has that.
#[derive(Clone, Copy)]
pub struct Need(&'static str, fn(&Part) -> bool);

pub const HYPERBUS: Need = Need("HyperBus", |part| part.interface() == Interface::HyperBus);
pub const SPI: Need = Need("an SPI part", |part| part.interface() == Interface::Spi);
pub const ONE_LANE: Need =
    Need("commands on one lane", |part| has_mode(part, |mode| mode.widths[0].lanes == 1));
pub const BOOT_READ: Need = Need("03h with three address bytes after power-up", |part| {
    speaks(part, Dialect::boots_with_03h)
});
pub const CONTINUOUS_READ: Need =
    Need("a known way into continuous read", |part| has_mode(part, |mode| mode.stay.is_some()));
pub const STROBE: Need = Need("a read with DQS or RWDS", |part| has_mode(part, |mode| mode.strobe));
pub const SUSPEND: Need =
    Need("a known way to suspend an erase", |part| speaks(part, |it| it.suspend.is_some()));
pub const ERROR_FLAGS: Need =
    Need("known flags for a failed operation", |part| speaks(part, Dialect::sees_failures));
pub const WRITE_PROTECT: Need = Need("a WP# that is known to guard the status register", |part| {
    speaks(part, |dialect| dialect.has_write_protect)
});
pub const RESET_PIN: Need = Need("a RESET# pin", |part| part.has(Feature::ResetPin));
pub const IN_BAND_RESET: Need =
    Need("JEDEC's in-band reset", |part| part.has(Feature::InBandReset));
pub const OCTAL_DDR: Need = Need("8D-8D-8D", |part| {
    has_mode(part, |mode| mode.opcode.is_some() && mode.widths == crate::host::OCTAL_DDR)
});
pub const DATASHEET: Need = Need("to be a built-in part with a datasheet", driver::is_built_in);
pub const WRAP: Need = Need("a datasheet that gives a wrap", driver::wraps);
pub const TWO_BLOCKS: Need = Need("128 KiB", |part| part.size() >= 128 << 10);
pub const GENERIC_PHY: Need =
    Need("the generic PHY: an FPGA's I/O registers add clocks", |_| FPGA.is_none());
pub const FPGA_PHY: Need = Need("an FPGA's PHY", |_| FPGA.is_some());

impl Need {
    pub fn is_met(self, part: &Part) -> bool {
        self.1(part)
    }
}

fn speaks(part: &Part, wanted: impl Fn(&Dialect) -> bool) -> bool {
    driver::dialect(part).is_ok_and(|dialect| wanted(&dialect))
}

fn has_mode(part: &Part, wanted: impl Fn(&Mode) -> bool) -> bool {
    driver::modes(part).iter().any(wanted)
}

pub trait Needing {
    fn needing(self, need: Need) -> Self;
}

impl Needing for Test {
    fn needing(self, Need(what, has): Need) -> Self {
        self.needs(what, has)
    }
}
