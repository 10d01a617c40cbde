//! Each part's identity, and the ways to read and program it, from the datasheets.
//!
//! These tables are the driver's own. They share nothing with the flash models', so that a slip in
//! either shows as a disagreement.

use xspi_flash::{Frequency, Part, Width};

use super::Mode;
use crate::host::{OCTAL_DDR, parse_widths};

/// The parts that share their commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Mx25l,
    Is25p,
    Xt25f,
    Is25lx,
    Is25wx,
    Is26kl,
    Is26ks,
}

/// What the datasheet says of a built-in part.
pub(crate) struct Known {
    name: &'static str,
    /// A HyperFlash ID is words 00h, 01h, 0Eh and 0Fh.
    pub id: &'static [u8],
    pub megabits: u32,
    pub(super) dialect: Dialect,
}

const fn known(name: &'static str, id: &'static [u8], megabits: u32, dialect: Dialect) -> Known {
    Known { name, id, megabits, dialect }
}

static KNOWN: [Known; 16] = [
    known("IS25LX128", &[0x9D, 0x5A, 0x18], 128, Dialect::Is25lx),
    known("IS25LX256", &[0x9D, 0x5A, 0x19], 256, Dialect::Is25lx),
    known("IS25WX128", &[0x9D, 0x5B, 0x18], 128, Dialect::Is25wx),
    known("IS25WX256", &[0x9D, 0x5B, 0x19], 256, Dialect::Is25wx),
    known("MX25L12845G", &[0xC2, 0x20, 0x18], 128, Dialect::Mx25l),
    known("IS25LP080D", &[0x9D, 0x60, 0x14], 8, Dialect::Is25p),
    known("IS25WP080D", &[0x9D, 0x70, 0x14], 8, Dialect::Is25p),
    known("IS25WP040D", &[0x9D, 0x70, 0x13], 4, Dialect::Is25p),
    known("IS25WP020D", &[0x9D, 0x70, 0x12], 2, Dialect::Is25p),
    known("XT25F16F", &[0x0B, 0x40, 0x15], 16, Dialect::Xt25f),
    known("IS26KL128S", &[0, 0x01, 0, 0x7E, 0, 0x73, 0, 0], 128, Dialect::Is26kl),
    known("IS26KL256S", &[0, 0x01, 0, 0x7E, 0, 0x71, 0, 0], 256, Dialect::Is26kl),
    known("IS26KL512S", &[0, 0x01, 0, 0x7E, 0, 0x6F, 0, 0], 512, Dialect::Is26kl),
    known("IS26KS128S", &[0, 0x01, 0, 0x7E, 0, 0x74, 0, 0], 128, Dialect::Is26ks),
    known("IS26KS256S", &[0, 0x01, 0, 0x7E, 0, 0x72, 0, 0], 256, Dialect::Is26ks),
    known("IS26KS512S", &[0, 0x01, 0, 0x7E, 0, 0x70, 0, 0], 512, Dialect::Is26ks),
];

impl Known {
    /// The part itself, or the one that it is derived from.
    pub fn base_of(part: &Part) -> Option<&'static Self> {
        KNOWN.iter().find(|known| known.name == part.base_name())
    }

    pub(super) fn with_id(id: &[u8]) -> Option<&'static Self> {
        KNOWN.iter().find(|known| known.id == id)
    }
}

/// The modes of a part. On SPI, the first works on the part as delivered.
pub fn modes(part: &Part) -> Vec<Mode> {
    let mut modes = Known::base_of(part).map_or(Vec::new(), |known| known.dialect.modes());
    if boots_in_octal(part) {
        modes.retain(|mode| mode.widths == OCTAL_DDR && mode.strobe);
    }
    modes
}

/// Whether the part's ordering code has IS25LX/WX's option O, which has only octal DDR with DQS.
pub(super) fn boots_in_octal(part: &Part) -> bool {
    let code = part.name().strip_prefix(part.base_name()).unwrap_or_default();
    Known::base_of(part).is_some_and(|known| known.dialect.is_octal())
        && code.trim_start_matches('-').starts_with('O')
}

/// Whether the part is built in, and not derived.
pub(crate) fn is_built_in(part: &Part) -> bool {
    Part::named(part.name()).is_ok_and(|it| it.id() == part.id() && it.size() == part.size())
}

impl Mode {
    fn setting(self, setting: u8) -> Self {
        Self { setting, ..self }
    }

    fn stays_with(self, byte: u8) -> Self {
        Self { stay: Some(byte), ..self }
    }

    fn strobed(self) -> Self {
        Self { strobe: true, ..self }
    }

    fn wide(self) -> Self {
        Self { wide: true, ..self }
    }
}

fn widths(text: &str) -> [Width; 3] {
    parse_widths(text).expect("the driver's tables hold only legal widths")
}

fn read(text: &str, opcode: u8, dummy: u8, mhz: u64) -> Mode {
    let (opcode, limit) = (Some(opcode), Frequency::mhz(mhz));
    let widths = widths(text);
    Mode { widths, opcode, dummy, limit, strobe: false, stay: None, setting: 0, wide: false }
}

/// MX25L12845G, Tables 5 and 10. The setting is DC1:DC0.
fn mx25l() -> Vec<Mode> {
    let enhanced = |text, opcode, dummy, mhz| read(text, opcode, dummy, mhz).stays_with(0xA5);
    vec![
        read("1S-1S-1S", 0x03, 0, 50),
        read("1S-1S-1S", 0x0B, 8, 120),
        read("1S-1S-2S", 0x3B, 8, 120),
        read("1S-2S-2S", 0xBB, 4, 80),
        read("1S-2S-2S", 0xBB, 8, 120).setting(1),
        read("1S-1S-4S", 0x6B, 8, 120),
        enhanced("1S-4S-4S", 0xEB, 6, 80),
        enhanced("1S-4S-4S", 0xEB, 4, 54).setting(1),
        enhanced("1S-4S-4S", 0xEB, 8, 84).setting(2),
        enhanced("1S-4S-4S", 0xEB, 10, 120).setting(3),
        enhanced("1S-4D-4D", 0xED, 6, 54),
        enhanced("1S-4D-4D", 0xED, 8, 70).setting(2),
        enhanced("1S-4D-4D", 0xED, 10, 84).setting(3),
        enhanced("4S-4S-4S", 0xEB, 6, 80),
        enhanced("4S-4S-4S", 0xEB, 10, 120).setting(3),
        enhanced("4S-4D-4D", 0xED, 10, 84).setting(3),
    ]
}

/// IS25LP080D, Table 6.11. The setting is the dummy count, or 0 for each command's default.
fn is25p() -> Vec<Mode> {
    let ax = |text, opcode, dummy, mhz| read(text, opcode, dummy, mhz).stays_with(0xA0);
    vec![
        read("1S-1S-1S", 0x03, 0, 50),
        read("1S-1S-1S", 0x0B, 8, 133),
        read("1S-1S-1S", 0x0B, 1, 84).setting(1),
        read("1S-1S-2S", 0x3B, 8, 133),
        ax("1S-2S-2S", 0xBB, 5, 133).setting(5),
        read("1S-1S-4S", 0x6B, 8, 133),
        ax("1S-4S-4S", 0xEB, 6, 104),
        ax("1S-4S-4S", 0xEB, 8, 133).setting(8),
        read("1S-1D-1D", 0x0D, 8, 66),
        ax("1S-2D-2D", 0xBD, 4, 66),
        ax("1S-4D-4D", 0xED, 6, 66),
        read("4S-4S-4S", 0x0B, 6, 104),
        ax("4S-4S-4S", 0xEB, 15, 133).setting(15),
        read("4S-4D-4D", 0x0D, 6, 66),
        ax("4S-4D-4D", 0xED, 4, 60).setting(4),
    ]
}

/// XT25F16F, the DC bit's table in section 3. The setting is that bit.
fn xt25f() -> Vec<Mode> {
    vec![
        read("1S-1S-1S", 0x03, 0, 80),
        read("1S-1S-1S", 0x0B, 8, 133),
        read("1S-1S-2S", 0x3B, 8, 133),
        read("1S-2S-2S", 0xBB, 8, 133).setting(1).stays_with(0x20),
        read("1S-1S-4S", 0x6B, 8, 133),
        read("1S-4S-4S", 0xEB, 6, 104).stays_with(0x20),
        read("1S-4S-4S", 0xEB, 10, 133).setting(1).stays_with(0x20),
    ]
}

/// IS25LX/WX, Tables 6.7 and 8.1. `top` holds the least dummy clocks at the top frequency for the
/// columns of Table 6.7, with 1S-8D-8D and 8D-8D-8D as one.
fn is25x(top: [u8; 5], sdr: u64, ddr: u64) -> Vec<Mode> {
    let fast = |text, opcode, dummy, mhz| read(text, opcode, dummy, mhz).setting(dummy);
    // The XIP confirmation bit is DQ0 in the first dummy clock, and a mode byte can carry it.
    let xip = |text, opcode, dummy, mhz| fast(text, opcode, dummy, mhz).stays_with(0x00);
    vec![
        read("1S-1S-1S", 0x03, 0, 54),
        read("1S-1S-1S", 0x13, 0, 54).wide(),
        fast("1S-1S-1S", 0x0B, top[0], sdr),
        xip("1S-1S-1S", 0x0C, 10, sdr).wide(),
        fast("1S-1S-8S", 0x8B, top[1], sdr),
        fast("1S-1S-8S", 0x7C, 6, 100).wide(),
        xip("1S-1D-8D", 0x9D, top[2], ddr).strobed(),
        xip("1S-8S-8S", 0xCB, top[3], sdr),
        xip("1S-8S-8S", 0xCC, 6, 66).wide(),
        xip("1S-8D-8D", 0xFD, top[4], ddr).wide().strobed(),
        xip("8D-8D-8D", 0x0B, 6, 66),
        xip("8D-8D-8D", 0x8B, top[4], ddr),
        xip("8D-8D-8D", 0x0C, 5, 50).strobed(),
        xip("8D-8D-8D", 0xFD, top[4], ddr).strobed(),
    ]
}

/// IS26KL/KS, Table 4: each latency count and its fastest clock. The setting is the latency code.
fn is26k(top: u64) -> Vec<Mode> {
    let mode = |(dummy, mhz): (u8, u64)| Mode {
        widths: OCTAL_DDR,
        opcode: None,
        dummy,
        limit: Frequency::mhz(mhz.min(top)),
        strobe: true,
        stay: None,
        setting: dummy - 5,
        wide: false,
    };
    (5..).zip([52, 62, 72, 83, 93, 104, 114, 125, 135, 145, 156, 166]).map(mode).collect()
}

impl Dialect {
    /// Its modes. The first works on the part as delivered, on SPI.
    fn modes(self) -> Vec<Mode> {
        match self {
            Self::Mx25l => mx25l(),
            Self::Is25p => is25p(),
            Self::Xt25f => xt25f(),
            Self::Is25lx => is25x([3, 8, 11, 13, 13], 133, 133),
            Self::Is25wx => is25x([7, 12, 17, 16, 20], 166, 200),
            Self::Is26kl => is26k(100),
            Self::Is26ks => is26k(166),
        }
    }

    /// Its page programs, each with its widths, when opcodes have this width.
    pub fn programs(self, opcode_width: Width) -> Vec<(u8, [Width; 3])> {
        let all: &[(u8, &str)] = match self {
            Self::Mx25l => &[(0x02, "1S-1S-1S"), (0x38, "1S-4S-4S"), (0x02, "4S-4S-4S")],
            Self::Is25p => {
                &[(0x02, "1S-1S-1S"), (0x32, "1S-1S-4S"), (0x38, "1S-1S-4S"), (0x02, "4S-4S-4S")]
            }
            Self::Xt25f => &[(0x02, "1S-1S-1S"), (0x32, "1S-1S-4S")],
            Self::Is25lx | Self::Is25wx => &[
                (0x02, "1S-1S-1S"),
                (0x82, "1S-1S-8S"),
                (0xC2, "1S-8S-8S"),
                (0x02, "8D-8D-8D"),
                (0x12, "8D-8D-8D"),
            ],
            Self::Is26kl | Self::Is26ks => &[],
        };
        let rows = all.iter().map(|&(opcode, text)| (opcode, widths(text)));
        rows.filter(|(_, widths)| widths[0] == opcode_width).collect()
    }

    /// The fastest clock of a single-rate command other than an array read.
    pub fn command_limit(self) -> Frequency {
        Frequency::mhz(match self {
            Self::Mx25l => 120,
            Self::Is25p | Self::Xt25f | Self::Is25lx => 133,
            Self::Is25wx | Self::Is26ks => 166,
            Self::Is26kl => 100,
        })
    }

    pub fn is_hyper(self) -> bool {
        matches!(self, Self::Is26kl | Self::Is26ks)
    }

    pub fn is_octal(self) -> bool {
        matches!(self, Self::Is25lx | Self::Is25wx)
    }
}
