//! Reads a part's geometry from its SFDP (JESD216) or CFI (JESD68) table.

use anyhow::{Context, Result, ensure};

/// One of a part's erase commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Erase {
    pub size: u32,
    pub opcode: u8,
}

/// What a part says of its array.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Geometry {
    /// Its size in bytes.
    pub size: u32,
    /// The most bytes that one command programs.
    pub page: u32,
    /// Smallest first.
    pub(super) erases: Vec<Erase>,
}

impl Geometry {
    /// The sizes that one command erases, smallest first, the whole chip aside.
    pub fn erase_sizes(&self) -> Vec<u32> {
        self.erases.iter().map(|erase| erase.size).collect()
    }

    /// The size of the smallest erase, in bytes.
    pub fn sector(&self) -> u32 {
        self.erases.first().map_or(self.size, |erase| erase.size)
    }
}

fn power_of_two(exponent: impl Into<u32>, what: &str) -> Result<u32> {
    let exponent = exponent.into();
    1_u32.checked_shl(exponent).with_context(|| format!("{what} is given as 2^{exponent} bytes"))
}

/// Follows the SFDP header to the basic flash parameter table. `read` takes address and length.
pub(super) fn sfdp(mut read: impl FnMut(u32, usize) -> Result<Vec<u8>>) -> Result<Geometry> {
    let header = read(0, 16)?;
    ensure!(header[..4] == *b"SFDP", "the SFDP table begins with {:02X?}", &header[..4]);
    let (id, dwords) = ([header[8], header[15]], usize::from(header[11]));
    ensure!(id == [0x00, 0xFF] && dwords >= 9, "SFDP has no basic flash parameter table");
    let table = read(u32::from_le_bytes([header[12], header[13], header[14], 0]), dwords * 4)?;

    let density = u32::from_le_bytes([table[4], table[5], table[6], table[7]]);
    let size = match density >> 31 {
        0 => (density + 1) / 8,
        _ => power_of_two((density & 0x7FFF_FFFF).saturating_sub(3), "SFDP's density")?,
    };
    let erase =
        |pair: &[u8]| Ok(Erase { size: power_of_two(pair[0], "an erase")?, opcode: pair[1] });
    let types = table[28..36].chunks(2).filter(|pair| pair[0] != 0);
    let mut erases = types.map(erase).collect::<Result<Vec<_>>>()?;
    erases.sort();
    // The first edition has no page size.
    let page = table.get(40).map_or(256, |byte| 1 << (byte >> 4));
    Ok(Geometry { size, page, erases })
}

/// Reads the low bytes of CFI words 00h to 3Fh.
pub(super) fn cfi(table: &[u8]) -> Result<Geometry> {
    ensure!(table[0x10..0x13] == *b"QRY", "the CFI table begins with {:02X?}", &table[0x10..0x13]);
    ensure!(table[0x2C] == 1, "CFI lists {} erase regions; the driver takes one", table[0x2C]);
    let sector = u32::from(u16::from_le_bytes([table[0x2F], table[0x30]])) * 256;
    Ok(Geometry {
        size: power_of_two(table[0x27], "CFI's size")?,
        page: power_of_two(table[0x2A], "CFI's write buffer")?,
        erases: vec![Erase { size: sector, opcode: 0x30 }],
    })
}
