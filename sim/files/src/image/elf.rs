//! ELF executables: what a programmer would store, at its load address.

use object::Endianness;
use object::elf::{FileHeader32, FileHeader64, PT_LOAD, SHF_ALLOC};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};

use super::canvas::Canvas;

pub(super) const MAGIC: &[u8] = b"\x7FELF";

/// Keeps the matching of sections to segments quick.
const MOST_SEGMENTS: usize = 1024;

pub(super) fn read(file: &[u8], canvas: &mut Canvas) -> Result<(), String> {
    match file.strip_prefix(MAGIC) {
        Some([2, ..]) => read_class::<FileHeader64<Endianness>>(file, canvas),
        Some(_) => read_class::<FileHeader32<Endianness>>(file, canvas),
        None => Err("this is not an ELF file; name a raw image *.bin".to_owned()),
    }
}

fn read_class<Header: FileHeader>(file: &[u8], canvas: &mut Canvas) -> Result<(), String> {
    let damaged = |error: object::Error| format!("the ELF file is damaged or cut short: {error}");
    let header = Header::parse(file).map_err(damaged)?;
    let endian = header.endian().map_err(damaged)?;
    let segments = header.program_headers(endian, file).map_err(damaged)?;
    let sections = header.section_headers(endian, file).map_err(damaged)?;
    match segments.len() {
        0 => return Err("the ELF file has no segments to load; link it first".to_owned()),
        1..=MOST_SEGMENTS => {}
        _ => return Err(format!("the ELF file has more than {MOST_SEGMENTS} segments")),
    }
    for segment in segments.iter().filter(|segment| segment.p_type(endian) == PT_LOAD) {
        let address: u64 = segment.p_paddr(endian).into();
        let bytes = segment.data(endian, file).map_err(|()| {
            format!("the ELF file is cut short in the segment for address {address:#X}")
        })?;
        if sections.is_empty() {
            canvas.put(address, bytes)?;
        }
        // A segment may also span the file's own headers and padding, which are no part of the
        // firmware, so only its sections are taken.
        let stored = sections.iter().filter(|section| section.sh_flags(endian).contains(SHF_ALLOC));
        for (offset, size) in stored.filter_map(|section| section.file_range(endian)) {
            if let Some(start) = offset.checked_sub(segment.p_offset(endian).into())
                && let Some(bytes) = bytes.get(start as usize..start.saturating_add(size) as usize)
            {
                canvas.put(address.saturating_add(start), bytes)?;
            }
        }
    }
    Ok(())
}
