//! One period of chip select low, as software describes it.

use std::fmt;

use xspi_flash::{Address, FrameShape, Rate, Width};

use crate::regs::{code, format, start};

/// The widths of opcode, address and data in plain SPI.
pub const SINGLE: [Width; 3] = [Width::sdr(1); 3];
/// The same in octal DDR and on HyperBus.
pub const OCTAL_DDR: [Width; 3] = [Width::ddr(8); 3];

/// Reads widths as JEDEC writes them, `1S-4D-4D`, in either letter case.
pub fn parse_widths(text: &str) -> Option<[Width; 3]> {
    let width = |text: &str| match *text.to_ascii_uppercase().as_bytes() {
        [lanes @ (b'1' | b'2' | b'4' | b'8'), b'S'] => Some(Width::sdr(lanes - b'0')),
        [lanes @ (b'1' | b'2' | b'4' | b'8'), b'D'] => Some(Width::ddr(lanes - b'0')),
        _ => None,
    };
    text.split('-').map(width).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// How a frame begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// With the opcode, address, mode and dummy phases that it has.
    Spi,
    /// With HyperBus's command/address word.
    Hyper {
        /// Asks for a wrapped burst.
        wrapped: bool,
    },
    /// It has only dummy clocks, and holds these levels on DQ.
    Bare(u8),
}

/// The data phase. HyperBus words are little-endian here, as on AXI.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Data {
    /// The frame ends with its dummy clocks.
    None,
    /// This many bytes are read.
    Read(usize),
    /// These bytes are written.
    Write(Vec<u8>),
    /// These bytes are written on DQ0 while as many are read on DQ1.
    Exchange(Vec<u8>),
}

/// What the controller is to put on the wires.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
#[non_exhaustive]
pub struct Frame {
    /// How it begins.
    pub framing: Framing,
    /// The widths of opcode, address and data. The mode byte has the address's.
    pub widths: [Width; 3],
    /// Up to two opcode bytes.
    pub opcode: Vec<u8>,
    /// The address. On HyperBus it counts words.
    pub address: u32,
    /// How many of its bytes are sent, up to four.
    pub address_bytes: u8,
    /// The mode byte.
    pub mode: Option<u8>,
    /// The clocks after the mode byte. On HyperBus, the latency count of a read.
    pub dummy: u8,
    /// What follows the dummy clocks.
    pub data: Data,
    /// The chip select.
    pub chip: usize,
    /// The clock divider, as in `CMD_FORMAT.DIV`.
    pub div: u8,
    /// Captures with DQS or RWDS.
    pub strobe: bool,
    /// Keeps the window off the flash afterwards.
    pub lock: bool,
    /// Leaves chip select low for the next frame to continue.
    pub keep: bool,
}

/// What software writes to start a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CommandWords {
    pub format: u32,
    pub code: u32,
    /// `CMD_ADDR` is left as it is for a frame with no address.
    pub address: Option<u32>,
    pub start: u32,
}

impl Frame {
    /// An SPI frame with this opcode and nothing more, on chip 0 at the core clock.
    pub fn spi(widths: [Width; 3], opcode: &[u8]) -> Self {
        Self {
            framing: Framing::Spi,
            widths,
            opcode: opcode.to_vec(),
            address: 0,
            address_bytes: 0,
            mode: None,
            dummy: 0,
            data: Data::None,
            chip: 0,
            div: 0,
            strobe: false,
            lock: false,
            keep: false,
        }
    }

    /// A linear HyperBus frame at this word address, captured with RWDS.
    pub fn hyper(word: u32) -> Self {
        let framing = Framing::Hyper { wrapped: false };
        Self { framing, address: word, strobe: true, ..Self::spi(OCTAL_DDR, &[]) }
    }

    /// This many clocks with these levels on DQ.
    pub fn bare(clocks: u8, levels: u8) -> Self {
        Self { framing: Framing::Bare(levels), dummy: clocks, ..Self::spi(SINGLE, &[]) }
    }

    /// Adds an address of this many bytes.
    pub fn at(self, address: u32, address_bytes: u8) -> Self {
        Self { address, address_bytes, ..self }
    }

    /// Sets the clocks after the mode byte, or the latency count.
    pub fn dummy(self, dummy: u8) -> Self {
        Self { dummy, ..self }
    }

    /// Reads this many bytes.
    pub fn read(self, length: usize) -> Self {
        Self { data: Data::Read(length), ..self }
    }

    /// Writes these bytes.
    pub fn write(self, bytes: &[u8]) -> Self {
        Self { data: Data::Write(bytes.to_vec()), ..self }
    }

    /// Whether it has HyperBus framing.
    pub fn is_hyper(&self) -> bool {
        matches!(self.framing, Framing::Hyper { .. })
    }

    /// Its phases, for [`Device::state_frame`](xspi_flash::Device::state_frame). Bare clocks and
    /// HyperBus writes have none that a flash could take otherwise.
    pub fn shape(&self) -> Option<FrameShape> {
        match (self.framing, &self.data) {
            (Framing::Hyper { .. }, Data::Read(_)) => {
                Some(FrameShape::hyperbus_read(self.dummy.into()))
            }
            (Framing::Hyper { .. } | Framing::Bare(_), _) => None,
            (Framing::Spi, data) => {
                let shape = FrameShape::spi(self.widths).opcode(self.opcode.len() as u8);
                let shape = if self.mode.is_some() { shape.mode_byte() } else { shape };
                let read = if let Data::Read(length) = data { *length } else { 0 };
                let shape = shape.address(self.address_bytes).dummy(self.dummy.into());
                Some(shape.write(self.written().len()).read(read))
            }
        }
    }

    /// The bytes that it writes.
    pub(crate) fn written(&self) -> &[u8] {
        match &self.data {
            Data::Write(bytes) | Data::Exchange(bytes) => bytes,
            Data::None | Data::Read(_) => &[],
        }
    }

    /// How many bytes it reads.
    pub(crate) fn read_length(&self) -> usize {
        match &self.data {
            Data::Read(length) => *length,
            Data::Exchange(bytes) => bytes.len(),
            Data::None | Data::Write(_) => 0,
        }
    }

    /// The bytes of its data phase.
    pub(crate) fn length(&self) -> usize {
        self.written().len().max(self.read_length())
    }

    /// The clocks of the mode byte.
    pub(crate) fn mode_clocks(&self) -> u64 {
        clocks(self.mode.iter().len(), self.widths[1])
    }

    /// The flash clocks that it takes, if HyperFlash does not stall it.
    pub(crate) fn clocks(&self) -> u64 {
        let data = clocks(self.length(), self.widths[2]);
        match (self.framing, &self.data) {
            (Framing::Hyper { .. }, Data::Write(_)) => 3 + data,
            (Framing::Hyper { .. }, _) => 2 + u64::from(self.dummy.max(1)) + data,
            _ => {
                clocks(self.opcode.len(), self.widths[0])
                    + clocks(self.address_bytes.into(), self.widths[1])
                    + self.mode_clocks()
                    + u64::from(self.dummy)
                    + data
            }
        }
    }

    /// The value of `CMD_FORMAT` or `WINDOW_FORMAT`.
    pub(crate) fn format(&self) -> u32 {
        let phases = [
            (format::CMD_LANES, format::CMD_DDR),
            (format::ADDR_LANES, format::ADDR_DDR),
            (format::DATA_LANES, format::DATA_DDR),
        ];
        let widths = phases.iter().zip(self.widths).fold(0, |word, ((lanes, ddr), width)| {
            word | lanes.of(width.lanes.trailing_zeros()) | ddr.of(width.rate == Rate::Double)
        });
        let shape = widths
            | format::CMD_BYTES.of(self.opcode.len().min(3) as u8)
            | format::ADDR_BYTES.of(self.address_bytes.min(7))
            | format::MODE_EN.of(self.mode.is_some());
        format::DIV.of(self.div)
            | format::STROBE.of(self.strobe)
            | format::CHIP.of(self.chip != 0)
            | format::HYPER.of(self.is_hyper())
            | shape
    }

    /// The value of `CMD_CODE` or `WINDOW_CODE`.
    pub(crate) fn code(&self) -> u32 {
        let opcode = self.opcode.iter().fold(0, |word, &byte| word << 8 | u32::from(byte));
        let mode = if let Framing::Bare(levels) = self.framing { Some(levels) } else { self.mode };
        code::OPCODE.of(opcode) | code::MODE.of(mode.unwrap_or(0)) | code::DUMMY.of(self.dummy)
    }

    /// The command that sends it, for a frame of at most 65,535 data bytes.
    pub(crate) fn words(&self) -> CommandWords {
        let address = (self.address_bytes > 0 || self.is_hyper()).then_some(self.address);
        CommandWords { format: self.format(), code: self.code(), address, start: self.start() }
    }

    fn start(&self) -> u32 {
        start::LENGTH.of(self.length() as u32)
            | start::WRITE.of(matches!(self.data, Data::Write(_) | Data::Exchange(_)))
            | start::DUPLEX.of(matches!(self.data, Data::Exchange(_)))
            | start::WRAPPED.of(self.framing == Framing::Hyper { wrapped: true })
            | start::BARE.of(matches!(self.framing, Framing::Bare(_)))
            | start::LOCK.of(self.lock)
            | start::KEEP.of(self.keep)
    }
}

fn clocks(bytes: usize, width: Width) -> u64 {
    (bytes as u64 * 8).div_ceil(width.bits_per_clock().into())
}

impl fmt::Display for Frame {
    /// Prints as `1S-4S-4S EBh at 0x0001_2340, reading 32 bytes`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [command, address, data] = self.widths;
        match self.framing {
            Framing::Bare(levels) => write!(f, "{} bare clocks of {levels:02X}h", self.dummy)?,
            Framing::Hyper { .. } => write!(f, "HyperBus word {}", Address(self.address))?,
            Framing::Spi => {
                write!(f, "{command}-{address}-{data}")?;
                self.opcode.iter().try_for_each(|byte| write!(f, " {byte:02X}h"))?;
                if self.address_bytes > 0 {
                    write!(f, " at {}", Address(self.address))?;
                }
            }
        }
        match self.data {
            Data::None => Ok(()),
            Data::Read(length) => write!(f, ", reading {length} byte(s)"),
            _ => write!(f, ", writing {} byte(s)", self.length()),
        }
    }
}
