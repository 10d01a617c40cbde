//! The requests of flashrom's Serial Flasher Protocol, version 1.

use std::io::{self, Read};

/// The most bytes that one SPI operation sends, and the most that it receives.
pub const LONGEST: u32 = 1 << 16;

/// The codes that [`Request::read`] knows. Those left out below 19h are for parallel buses.
const CODES: [u8; 20] = [
    0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x07, 0x08, 0x0B, 0x0E, 0x0F, 0x10, 0x11, 0x12, 0x13, 0x14,
    0x15, 0x16, 0x17, 0x18,
];

pub enum Request {
    Nop,
    Version,
    CommandMap,
    Name,
    /// The size of the serial buffer, or of the operation buffer.
    BufferSize,
    Buses,
    /// The limit on bytes sent, or on bytes received.
    LongestData,
    ClearBuffer,
    QueueDelay {
        microseconds: u32,
    },
    RunBuffer,
    Synchronise,
    SetBuses(u8),
    Spi {
        send: Vec<u8>,
        receive: usize,
    },
    /// An SPI operation past the limit. Its bytes to send have not been read.
    TooLong {
        send: u32,
        receive: u32,
    },
    SetClock {
        hertz: u32,
    },
    SetDrivers {
        on: bool,
    },
    SetChip(u8),
    SetDuplex(u8),
    SetSelect(u8),
    Unknown,
}

impl Request {
    /// Reads the parameters that follow a code.
    pub fn read(code: u8, input: &mut impl Read) -> io::Result<Self> {
        let mut number = |length: usize| {
            let mut bytes = [0; 4];
            input.read_exact(&mut bytes[..length]).map(|()| u32::from_le_bytes(bytes))
        };
        Ok(match code {
            0x00 => Self::Nop,
            0x01 => Self::Version,
            0x02 => Self::CommandMap,
            0x03 => Self::Name,
            0x04 | 0x07 => Self::BufferSize,
            0x05 => Self::Buses,
            0x08 | 0x11 => Self::LongestData,
            0x0B => Self::ClearBuffer,
            0x0E => Self::QueueDelay { microseconds: number(4)? },
            0x0F => Self::RunBuffer,
            0x10 => Self::Synchronise,
            0x12 => Self::SetBuses(number(1)? as u8),
            0x13 => match (number(3)?, number(3)?) {
                (send, receive) if send.max(receive) > LONGEST => Self::TooLong { send, receive },
                (length, receive) => {
                    let mut send = vec![0; length as usize];
                    input.read_exact(&mut send)?;
                    Self::Spi { send, receive: receive as usize }
                }
            },
            0x14 => Self::SetClock { hertz: number(4)? },
            0x15 => Self::SetDrivers { on: number(1)? != 0 },
            0x16 => Self::SetChip(number(1)? as u8),
            0x17 => Self::SetDuplex(number(1)? as u8),
            0x18 => Self::SetSelect(number(1)? as u8),
            _ => Self::Unknown,
        })
    }
}

/// One bit for each code that is understood.
pub fn command_map() -> [u8; 32] {
    let mut map = [0; 32];
    for code in CODES {
        map[usize::from(code / 8)] |= 1 << (code % 8);
    }
    map
}
