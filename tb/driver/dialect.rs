//! How a flash is read, programmed and set up, as data.

use xspi_flash::{Frequency, Width};

use super::Mode;
use super::step::Step;
use super::wrap::WrapSetting;
use crate::host::parse_widths;

pub(super) const SPI: Width = Width::sdr(1);
pub(super) const QPI: Width = Width::sdr(4);

/// The commands of a part.
#[derive(Clone, Debug)]
pub(crate) struct Dialect {
    pub(super) kind: Kind,
    /// On SPI, the first works on the part as delivered.
    pub modes: Vec<Mode>,
    /// The fastest clock of a command other than an array read, outside octal DDR.
    pub(super) command_limit: Frequency,
    /// Writes QE and the dummy setting. It is sent in SPI, at each change of mode.
    pub(super) setup: Vec<Step>,
    /// The protocols beside SPI, in the order in which a lost part is reset: shortest opcode first.
    pub(super) protocols: Vec<Protocol>,
    pub(super) octal: OctalFormat,
    pub(super) four_byte: FourByte,
    /// Allows continuous read, on a part that forbids it again whenever it ends.
    pub(super) enable_continuous: Vec<Step>,
    pub(super) wrap: Option<WrapSetting>,
    pub(super) programs: Vec<Program>,
    pub suspend: Option<Suspend>,
    pub power_down: Option<PowerDown>,
    /// An SPI part's flags for a failed operation.
    pub(super) error_flags: Option<ErrorFlags>,
    /// The clocks with all lanes high that end each of its kinds of continuous read, fewest first.
    pub(super) rescue_clocks: Vec<u8>,
    /// The opcodes of its software reset.
    pub(super) reset: Vec<u8>,
    /// In the first mode, WP# guards the status register while bit 7 of that is set.
    pub has_write_protect: bool,
    /// Each 16 bytes should be programmed only once.
    pub(super) has_ecc: bool,
}

/// The code that puts a part into a [`Mode`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// It follows the dialect's steps.
    Spi,
    Is25x,
    HyperFlash,
}

/// A protocol whose opcodes are not those of plain SPI, such as QPI or 2D-2D-2D.
#[derive(Clone, Debug)]
pub(super) struct Protocol {
    /// The width of an opcode.
    pub width: Width,
    /// Sent in SPI.
    pub enter: Vec<Step>,
    /// Sent in the protocol, once it has been entered.
    pub setup: Vec<Step>,
    /// Sent in the protocol, to return to SPI.
    pub leave: Vec<Step>,
    /// The dummy clocks of a register read.
    pub register_dummy: u8,
}

/// What octal DDR adds to a command.
#[derive(Clone, Copy, Debug)]
pub(super) struct OctalFormat {
    /// The second byte of an opcode is the first inverted, and not repeated.
    pub inverts_opcode: bool,
    /// The address bytes of a status read.
    pub register_address_bytes: u8,
}

/// The way to the addresses above 16 MiB.
#[derive(Clone, Debug)]
pub(super) enum FourByte {
    None,
    /// These steps, sent in SPI, give every array address four bytes. A smaller part is spared them.
    Mode(Vec<Step>),
    /// Every read, program and erase has an opcode that takes four bytes.
    Opcodes,
    /// The part takes no shorter address.
    Always,
}

/// A page program.
#[derive(Clone, Copy, Debug)]
pub(super) struct Program {
    pub opcode: u8,
    pub widths: [Width; 3],
    /// It takes four address bytes in any case.
    pub wide: bool,
}

/// The commands that suspend an erase and resume it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Suspend {
    pub suspend: u8,
    pub resume: u8,
}

/// The commands that start deep power-down and end it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PowerDown {
    pub enter: u8,
    pub exit: u8,
}

/// The register that shows a failed operation.
#[derive(Clone, Copy, Debug)]
pub(super) struct ErrorFlags {
    pub read: u8,
    /// The bits to look at after a program, and after an erase.
    pub masks: [u8; 2],
    /// Without such a command, a flag lasts until the next operation of its kind.
    pub clear: Option<u8>,
    /// The part shows busy until the flag is cleared.
    pub holds_busy: bool,
    /// How the register is read in the other protocols, if they lack its own opcode.
    pub outside_spi: Option<AddressedRead>,
}

/// The read of a register by its address. Its dummy clocks are the mode's dummy setting.
#[derive(Clone, Copy, Debug)]
pub(super) struct AddressedRead {
    pub opcode: u8,
    pub address: u32,
    /// The dummy clocks at setting 0.
    pub default_dummy: u8,
    /// A clock that every setting reaches.
    pub mhz: u64,
}

impl Dialect {
    /// The commands that nearly all SPI parts have, with this limit on their clock.
    pub(super) fn spi(modes: Vec<Mode>, command_mhz: u64) -> Self {
        Self {
            kind: Kind::Spi,
            modes,
            command_limit: Frequency::mhz(command_mhz),
            setup: Vec::new(),
            protocols: Vec::new(),
            octal: OctalFormat { inverts_opcode: false, register_address_bytes: 0 },
            four_byte: FourByte::None,
            enable_continuous: Vec::new(),
            wrap: None,
            programs: vec![program("1S-1S-1S", 0x02)],
            suspend: None,
            power_down: Some(PowerDown { enter: 0xB9, exit: 0xAB }),
            error_flags: None,
            rescue_clocks: vec![4, 8, 16],
            reset: vec![0x66, 0x99],
            has_write_protect: true,
            has_ecc: false,
        }
    }

    pub(super) fn protocol(&self, width: Width) -> Option<&Protocol> {
        self.protocols.iter().find(|protocol| protocol.width == width)
    }

    /// Whether a read of 03h with three address bytes works after power-up.
    pub fn boots_with_03h(&self) -> bool {
        self.modes[0].widths[0] == SPI && !matches!(self.four_byte, FourByte::Always)
    }

    pub fn sees_failures(&self) -> bool {
        self.is_hyper() || self.error_flags.is_some()
    }

    /// Whether continuous read must be enabled again each time that the part has left it.
    pub fn forgets_continuous(&self) -> bool {
        !self.enable_continuous.is_empty()
    }

    pub fn is_hyper(&self) -> bool {
        self.kind == Kind::HyperFlash
    }
}

impl Protocol {
    pub fn new(width: Width, enter: impl Into<Vec<Step>>, leave: impl Into<Vec<Step>>) -> Self {
        Self {
            width,
            enter: enter.into(),
            setup: Vec::new(),
            leave: leave.into(),
            register_dummy: 0,
        }
    }
}

impl Program {
    pub fn wide(self) -> Self {
        Self { wide: true, ..self }
    }
}

impl ErrorFlags {
    pub fn new(read: u8, masks: [u8; 2]) -> Self {
        Self { read, masks, clear: None, holds_busy: false, outside_spi: None }
    }

    pub fn cleared_by(self, opcode: u8) -> Self {
        Self { clear: Some(opcode), ..self }
    }
}

fn widths(text: &str) -> [Width; 3] {
    parse_widths(text).expect("the driver's tables hold only legal widths")
}

/// An array read. Its dummy clocks include the mode byte's.
pub(super) fn read(text: &str, opcode: u8, dummy: u8, mhz: u64) -> Mode {
    Mode::new(widths(text), Some(opcode), dummy, mhz)
}

pub(super) fn program(text: &str, opcode: u8) -> Program {
    Program { opcode, widths: widths(text), wide: false }
}
