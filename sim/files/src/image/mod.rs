//! Firmware images.

mod canvas;
mod elf;
mod readmem;
mod records;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use xspi_flash::{Address, Device, OutOfRange, Part};

use self::canvas::Canvas;
use crate::hex::without_radix;
use crate::text::read_bytes;
use crate::{FileError, decode_text, quote};

/// Room for the largest part as text, or for an ELF file with its debug information.
const LARGEST_FILE: u64 = 1 << 30;

const RAW_EXTENSIONS: [&str; 4] = ["bin", "img", "raw", "rom"];
const ELF_EXTENSIONS: [&str; 2] = ["axf", "elf"];
const TEXT_EXTENSIONS: [&str; 13] =
    ["hex", "ihex", "ihx", "mcs", "mem", "memh", "mot", "s19", "s28", "s37", "srec", "vh", "vmem"];

/// The formats that an image may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ImageFormat {
    /// The bytes themselves.
    Raw,
    /// Intel HEX, which MCS files are too.
    IntelHex,
    /// Motorola S-records.
    SRecords,
    /// An ELF executable.
    Elf,
    /// Text for Verilog's `$readmemh`.
    ReadMemH,
}

/// A stretch of an image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// The byte address of its start in the array.
    pub address: u32,
    /// Its contents.
    pub bytes: Vec<u8>,
}

/// The contents of one or more image files, placed in a part's array.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    segments: Vec<Segment>,
}

impl Image {
    /// Reads several files for one part, as repeated `--image` options do. They may not overlap.
    pub fn read(sources: &[ImageSource], part: &Part) -> Result<Self, FileError> {
        let mut placed = Vec::new();
        for source in sources {
            placed.extend(source.read(part)?.segments.into_iter().map(|segment| (segment, source)));
        }
        placed.sort_by_key(|(segment, _)| segment.address);
        for ((low, first), (high, second)) in placed.iter().zip(placed.iter().skip(1)) {
            if low.bytes.len() > (high.address - low.address) as usize {
                let at = Address(high.address);
                let reason = format!("the images {first} and {second} overlap at {at}");
                return Err(FileError::new(&second.path, reason));
            }
        }
        Ok(Self { segments: placed.into_iter().map(|(segment, _)| segment).collect() })
    }

    /// The stretches that it fills, in order of address. None is empty, and no two overlap.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Those stretches, without a copy.
    pub fn into_segments(self) -> Vec<Segment> {
        self.segments
    }

    /// Stores it in a device's array. That fails only on a smaller part than it was read for.
    pub fn load_into(&self, device: &mut Device) -> Result<(), OutOfRange> {
        self.segments.iter().try_for_each(|segment| device.load(segment.address, &segment.bytes))
    }
}

/// An `--image` argument: `FILE`, or `FILE@ADDR` with a hexadecimal address.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImageSource {
    /// The file, whose content and extension tell its format.
    pub path: PathBuf,
    /// Where the file's address 0 goes in the array. For an ELF file, or if it lies past the end
    /// of the array, it is instead the base: the file's address for byte 0 of the array.
    pub address: Option<u64>,
}

impl FromStr for ImageSource {
    type Err = FileError;

    /// An `@` may also be part of the name of a file that exists.
    fn from_str(argument: &str) -> Result<Self, FileError> {
        let whole = Self { path: argument.into(), address: None };
        let Some((path, address)) = argument.rsplit_once('@') else { return Ok(whole) };
        if whole.path.is_file() && !Path::new(path).is_file() {
            return Ok(whole);
        }
        let digits = without_radix(address).trim_end_matches(['h', 'H']).replace('_', "");
        match u64::from_str_radix(&digits, 16) {
            Ok(address) => Ok(Self { path: path.into(), address: Some(address) }),
            Err(_) if whole.path.exists() || !Path::new(path).is_file() => Ok(whole),
            Err(_) => {
                let reason = format!("{} after the @ is not a hexadecimal address", quote(address));
                Err(FileError::new(path, reason))
            }
        }
    }
}

impl fmt::Display for ImageSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.address.map_or(Ok(()), |address| write!(f, "@{address:X}"))
    }
}

/// What is wrong, and on which line.
type Refusal = (Option<usize>, String);

impl ImageSource {
    /// A file, with the [`address`](Self::address) that would follow its `@`.
    pub fn new(path: impl Into<PathBuf>, address: Option<u64>) -> Self {
        Self { path: path.into(), address }
    }

    /// Reads the file, in whichever format it is, and places it in this part's array.
    pub fn read(&self, part: &Part) -> Result<Image, FileError> {
        let extension = self.path.extension().unwrap_or_default().to_ascii_lowercase();
        let is = |extensions: &[&str]| extensions.iter().any(|&known| extension == known);
        let is_raw = is(&RAW_EXTENSIONS);
        if is_raw && let Ok(file) = self.path.metadata() {
            let canvas = Canvas::new(part, self.address, ImageFormat::Raw);
            canvas.locate(0, file.len()).map_err(|reason| FileError::new(&self.path, reason))?;
        }
        let bytes = read_bytes(&self.path, LARGEST_FILE)?;
        let image = if is_raw {
            self.raw(part, bytes)
        } else if bytes.starts_with(elf::MAGIC) || is(&ELF_EXTENSIONS) {
            let mut canvas = Canvas::new(part, self.address, ImageFormat::Elf);
            elf::read(&bytes, &mut canvas).map(|()| canvas.finish()).map_err(|why| (None, why))
        } else {
            match (decode_text(&bytes), is(&TEXT_EXTENSIONS)) {
                (Some(text), named) if named || looks_like_image(&text) => self.text(part, &text),
                (None, true) => {
                    Err((None, "this is binary data; name a raw image *.bin".to_owned()))
                }
                _ => self.raw(part, bytes),
            }
        };
        match image {
            Ok(image) if image.segments.is_empty() => {
                Err(FileError::new(&self.path, "the image holds no data"))
            }
            Ok(image) => Ok(image),
            Err((line, reason)) => Err(FileError { line, ..FileError::new(&self.path, reason) }),
        }
    }

    fn raw(&self, part: &Part, bytes: Vec<u8>) -> Result<Image, Refusal> {
        let place = Canvas::new(part, self.address, ImageFormat::Raw).locate(0, bytes.len() as u64);
        let address = place.map_err(|reason| (None, reason))?;
        let segment = (!bytes.is_empty()).then_some(Segment { address, bytes });
        Ok(Image { segments: segment.into_iter().collect() })
    }

    fn text(&self, part: &Part, text: &str) -> Result<Image, Refusal> {
        let format = records::format(text).unwrap_or(ImageFormat::ReadMemH);
        let mut canvas = Canvas::new(part, self.address, format);
        match format {
            ImageFormat::IntelHex => records::read_intel(text, &mut canvas)?,
            ImageFormat::SRecords => records::read_motorola(text, &mut canvas)?,
            _ => readmem::read(text, &mut canvas)?,
        }
        Ok(canvas.finish())
    }
}

/// Whether text in a file whose name tells nothing is an image, rather than data to store as is.
fn looks_like_image(text: &str) -> bool {
    records::starts_with_record(text) || readmem::starts_with_words(text)
}
