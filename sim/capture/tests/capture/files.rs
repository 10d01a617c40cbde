//! Makes recordings for the tests.

use std::fs;
use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::process::Command;

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// A file called `rec`, in a folder of its own.
pub struct Scratch {
    pub path: PathBuf,
    _folder: TempDir,
}

impl Scratch {
    pub fn new(contents: impl AsRef<[u8]>) -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("rec");
        fs::write(&path, contents).unwrap();
        Self { path, _folder: folder }
    }
}

/// Runs an outside program and returns what it prints.
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

pub const HEADER: &str = "\
$timescale 1ns $end
$scope module tb $end
$var wire 1 ! cs_n $end
$var wire 1 \" sck $end
$var wire 4 # dq [3:0] $end
$var real 64 r volts $end
$var wire 12 %% count [11:0] $end
$upscope $end
$enddefinitions $end
";

/// A VCD of this many clock edges, with every kind of value and no simple pattern.
pub fn busy_vcd(edges: u32) -> String {
    let mut text = format!("{HEADER}#0\n1!\n0\"\nbz #\nr3.3 r\nb0 %%\n");
    for edge in 1..=edges {
        let noise = (edge % 5000).wrapping_mul(0x9E37_79B9) >> 20;
        text += &format!("#{}\n{}\"\nb{noise:b} %%\n", edge * 10 + noise % 3, edge & 1);
        text += &match noise % 16 {
            0 => format!("{}!\n", ["0", "1", "x", "z"][noise as usize >> 4 & 3]),
            1 => "b1xz0 #\nr1.8 r\n".to_owned(),
            _ => format!("b{:04b} #\n", noise >> 4 & 15),
        };
    }
    text
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// Converts a VCD with GTKWave's converter.
pub fn vcd2fst(vcd: &str, option: &str) -> Vec<u8> {
    let input = Scratch::new(vcd);
    let output = input.path.with_extension("fst");
    output_of(Command::new("vcd2fst").arg(option).arg(&input.path).arg(&output));
    fs::read(output).unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Chip select, clock, MOSI and MISO are bits 0 to 3 of a sample.
pub const METADATA: &str = "\
[global]
sigrok version=0.5.2

[device 1]
capturefile=logic-1
total probes=4
samplerate=25 MHz
probe1=CS#
probe2=CLK
probe3=MOSI
probe4=MISO
unitsize=1
";

pub fn session(metadata: &str, samples: &[u8]) -> Vec<u8> {
    zip(&[("version", b"2"), ("metadata", metadata.as_bytes()), ("logic-1-1", samples)])
}
