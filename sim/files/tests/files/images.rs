use std::fs;
use std::path::Path;

use xspi_files::{FileError, Image, ImageSource, Segment};
use xspi_flash::{Config, Device, Part, Time};

use crate::{as_saved, message, sample, scratch};

const TEXT_SAMPLES: [(&str, &str); 6] = [
    ("mapped.hex", "@60000000"),
    ("linear.mcs", ""),
    ("segmented.hex", ""),
    ("firmware.srec", ""),
    ("bytes.vmem", ""),
    ("words.hex", ""),
];

fn part() -> Part {
    Part::named("IS25LP080D").unwrap()
}

fn segment(address: u32, bytes: &[u8]) -> Segment {
    Segment { address, bytes: bytes.to_vec() }
}

fn firmware() -> [Segment; 2] {
    let text = b"flash image: forty bytes across a 64K.\r\n";
    [segment(0xFFF0, text), segment(0x2_0000, &[0x11, 0x22, 0x33, 0x44])]
}

fn read(path: &Path, suffix: &str) -> Result<Image, FileError> {
    format!("{}{suffix}", path.display()).parse::<ImageSource>()?.read(&part())
}

/// Reads `contents` under a name that may end in `@ADDR`.
fn load(argument: &str, contents: impl AsRef<[u8]>) -> Result<Vec<Segment>, String> {
    let (name, suffix) = argument.split_at(argument.find('@').unwrap_or(argument.len()));
    let (_folder, path) = scratch(name, contents);
    read(&path, suffix).map(Image::into_segments).map_err(|error| message(error, &path))
}

#[test]
fn every_format_gives_the_same_firmware_whatever_the_file_is_called() {
    let elves = ["firmware32.elf", "firmware64.elf"].map(|n| (n, "@0x6000_0000"));
    for (name, suffix) in TEXT_SAMPLES.into_iter().chain(elves) {
        let image = read(&sample(name), suffix).unwrap();
        assert_eq!(image.segments(), firmware(), "{name}");
        let nameless = load(&format!("firmware{suffix}"), fs::read(sample(name)).unwrap());
        assert_eq!(nameless.unwrap(), firmware(), "{name}");
    }
}

#[test]
fn text_loads_in_any_encoding_and_case_and_with_comments() {
    for (name, suffix) in TEXT_SAMPLES {
        let text = fs::read_to_string(sample(name)).unwrap();
        let commented = text.replace('\n', " // \u{E9}\n\t");
        let commented = format!("# one\n; two\n/* three\n four */\n\n{commented}");
        for bytes in as_saved(&commented).into_iter().chain([text.to_lowercase().into()]) {
            assert_eq!(load(&format!("A.HEX{suffix}"), bytes).unwrap(), firmware(), "{name}");
        }
    }
}

#[test]
fn an_image_lands_in_the_array_and_leaves_the_gaps_erased() {
    let mut device = Device::new(part(), Config::default());
    read(&sample("linear.mcs"), "@100").unwrap().load_into(&mut device).unwrap();
    let mut bytes = [0; 6];
    device.peek(Time::ZERO, 0x2_00FF, &mut bytes).unwrap();
    assert_eq!(bytes, [0xFF, 0x11, 0x22, 0x33, 0x44, 0xFF]);
}

#[test]
fn a_raw_image_is_taken_as_it_is_up_to_the_last_byte_of_the_array() {
    assert_eq!(load("a.bin@FFFFE", "12").unwrap(), [segment(0xF_FFFE, b"12")]);
    assert_eq!(load("dump", [0xFF, 0xFE, 0, 1]).unwrap(), [segment(0, &[0xFF, 0xFE, 0, 1])]);
    assert_eq!(load("note", "hello\r\n").unwrap(), [segment(0, b"hello\r\n")]);
    assert_eq!(
        load("a.bin@FFFFF", "12").unwrap_err(),
        "a.bin: 2 byte(s) at 0x000F_FFFF do not fit in IS25LP080D, whose 1 MiB end at 0x000F_FFFF"
    );
}

#[test]
fn readmemh_words_are_little_endian_and_addresses_count_them() {
    let words = load("a.hex", "@2 1122_3344/**/xxxxxxxx 0xAABBCCDD\n@4 00000013").unwrap();
    assert_eq!(words, [segment(8, &[0x44, 0x33, 0x22, 0x11]), segment(16, &[0x13, 0, 0, 0])]);
    assert_eq!(load("a.hex", "@1 a 1B @0 5").unwrap(), [segment(0, &[5, 0x0A, 0x1B])]);
}

#[test]
fn records_may_come_in_any_order_repeat_and_span_joined_files() {
    let joined =
        ":020002000304F5\n:00000001FF\n:0500000001020304 05EC\n:00000001FF".replace(' ', "");
    assert_eq!(load("a.hex", joined).unwrap(), [segment(0, &[1, 2, 3, 4, 5])]);
    let wrapping = load("a.hex", ":020000021000EC\n:02FFFF00AABB9B\n:00000001FF").unwrap();
    assert_eq!(wrapping, [segment(0x1_0000, &[0xBB]), segment(0x1_FFFF, &[0xAA])]);
}

#[test]
fn each_mistake_is_refused_with_its_line_and_cause() {
    for (argument, contents, expected) in [
        (
            "a.hex",
            "\n:0100000011EF",
            "a.hex:2: the checksum is EFh, but the record's bytes call for EEh",
        ),
        ("a.hex", ":0100000011EE", "a.hex:1: the file is cut short"),
        ("a.hex", ":0200000011ED", "a.hex:1: the record has 6 bytes, but its count calls for 7"),
        ("a.hex", ":01000000G1EE", "a.hex:1: the record is damaged: 'G' is not"),
        ("a.hex", ":00000006FA", "a.hex:1: Intel HEX has no record type 06"),
        ("a.hex", ":0100000011EE\n11", "a.hex:2: '11' is not an Intel HEX record"),
        ("a.hex", ":0100000011EE\n:0100000022DD", "a.hex:2: address 0x0000_0000 is given twice"),
        ("a.hex", ":00000001FF", "a.hex: the image holds no data"),
        (
            "a.s19",
            "S104000011EB",
            "a.s19:1: the checksum is EBh, but the record's bytes call for EAh",
        ),
        ("a.s19", "S104000011EA\nS5030002FA", "a.s19:2: 2 data records are counted, but 1 came"),
        ("a.mem", "11\n@100000 22", "a.mem:2: 1 byte(s) at 0x0010_0000 do not fit in IS25LP080D"),
        ("a.mem@FFFFF", "11 22", "a.mem:1: 1 byte(s) at 0x0000_0001, moved to 0x0010_0000, do not"),
        ("a.mem", "11\n22 3g", "a.mem:2: '3g' is not a hexadecimal number"),
        ("a.mem", "11 22\n3344 55", "a.mem:2: '3344' has 4 digits, which leaves the word width"),
        ("a.mem", "1x", "a.mem:1: '1x' is partly unknown"),
        ("a.mem", "11\n/* 22", "a.mem:2: the comment that starts here never ends"),
        ("a.hex", "ab\0\0\0", "a.hex: this is binary data; name a raw image *.bin"),
        ("a.elf", "text", "a.elf: this is not an ELF file"),
        ("a.bin", "", "a.bin: the image holds no data"),
        ("a.bin@10k", "1", "a.bin: '10k' after the @ is not a hexadecimal address"),
    ] {
        let refusal = load(argument, contents).unwrap_err();
        assert!(refusal.starts_with(expected), "{refusal}");
    }
}

#[test]
fn a_missing_or_wrong_base_address_is_explained() {
    for name in ["firmware32.elf", "mapped.hex"] {
        let refusal = |suffix| read(&sample(name), suffix).unwrap_err().reason;
        assert!(refusal("").ends_with("as in @60000000"), "{}", refusal(""));
        let below = "address 0x6000_FFF0 lies below the base address 0x9000_0000";
        assert_eq!(refusal("@90000000"), below);
    }
}

#[test]
fn several_images_may_touch_and_may_not_overlap() {
    let (_folder, path) = scratch("a.bin", [1, 2]);
    let read = |addresses: [u64; 2]| {
        let image = Image::read(&addresses.map(|at| ImageSource::new(&path, Some(at))), &part());
        image.map(Image::into_segments).map_err(|error| message(error, &path))
    };
    assert_eq!(read([0x12, 0x10]).unwrap(), [segment(0x10, &[1, 2]), segment(0x12, &[1, 2])]);
    let refusal = "a.bin: the images a.bin@10 and a.bin@11 overlap at 0x0000_0011";
    assert_eq!(read([0x11, 0x10]).unwrap_err(), refusal);
}

#[test]
fn a_file_name_may_hold_an_at_sign() {
    let (_folder, path) = scratch("build@2", [7]);
    assert_eq!(read(&path, "").unwrap().segments(), [segment(0, &[7])]);
    assert_eq!(read(&path, "@10").unwrap().segments(), [segment(0x10, &[7])]);
    assert_eq!("a.bin@0x1f".parse::<ImageSource>().unwrap().to_string(), "a.bin@1F");
}
