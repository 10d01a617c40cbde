//! The stated limits on size.

use std::fs::{self, File};

use xspi_files::{ImageSource, StateFile, find_part};
use xspi_flash::{Config, Device, Part};

use crate::{message, sample, scratch};

fn part() -> Part {
    Part::named("XT25F16F").unwrap()
}

#[test]
fn a_file_one_byte_past_its_limit_is_refused_and_kept() {
    type Reader = fn(&str) -> String;
    let image: Reader = |path| ImageSource::new(path, None).read(&part()).unwrap_err().to_string();
    let description: Reader = |path| find_part(path).unwrap_err().to_string();
    let state: Reader = |path| {
        StateFile::open(path, &mut Device::new(part(), Config::default())).unwrap_err().to_string()
    };
    for (name, read, bytes, limit) in [
        ("a.hex", image, 1 << 30, "1 GiB"),
        ("a.toml", description, 1 << 20, "1 MiB"),
        ("a.state", state, 512 << 20, "512 MiB"),
    ] {
        let (_folder, path) = scratch(name, "");
        File::create(&path).unwrap().set_len(bytes + 1).unwrap();
        let refusal = message(read(path.to_str().unwrap()), &path);
        assert_eq!(refusal, format!("{name}: the file is larger than the limit of {limit}"));
        assert_eq!(path.metadata().unwrap().len(), bytes + 1);
    }
}

#[test]
fn an_elf_file_may_have_1024_segments() {
    // In ELF64, e_phoff is at 20h and e_phnum at 38h. A program header of 56 zeros is unused.
    let read = |segments: u16| {
        let mut elf = fs::read(sample("firmware64.elf")).unwrap();
        let (start, end) = (usize::from(elf[0x20]), elf.len());
        elf.extend_from_within(start..start + 56 * usize::from(elf[0x38]));
        elf.resize(end + 56 * usize::from(segments), 0);
        elf[0x20..0x28].copy_from_slice(&(end as u64).to_le_bytes());
        elf[0x38..0x3A].copy_from_slice(&segments.to_le_bytes());
        let (_folder, path) = scratch("a.elf", elf);
        ImageSource::new(path, Some(0x6000_0000)).read(&part())
    };
    assert_eq!(read(1024).unwrap().segments().len(), 2);
    assert_eq!(read(1025).unwrap_err().reason, "the ELF file has more than 1024 segments");
}
