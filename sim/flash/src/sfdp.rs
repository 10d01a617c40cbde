//! Builds the tables of JESD216, which SPI parts give to command 5Ah.

/// Packs fields, each a width in bits and a value, from bit 0 up.
pub(crate) fn pack(fields: &[(u32, u32)]) -> u32 {
    fields.iter().rfold(0, |word: u32, &(width, value)| word << width | value)
}

/// Lays out tables, each an address and its double words, with FFh between them.
pub(crate) fn image(tables: &[(usize, &[u32])]) -> Vec<u8> {
    let mut image = Vec::new();
    for &(address, words) in tables {
        image.resize(address, 0xFF);
        image.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }
    image
}
