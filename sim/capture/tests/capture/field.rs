//! Real chips' recordings from the sigrok project's `sigrok-dumps`, judged by `sigrok-cli`.
//!
//! They are not part of this repository. `XSPI_CAPTURES` names the folder that holds them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use xspi_capture::Check;
use xspi_flash::{Overrides, Part, Time};
use xspi_needs::needs;

use crate::files::output_of;
use crate::{QUAD, Report, open, with_pins};

fn capture(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("XSPI_CAPTURES").unwrap()).join(name)
}

fn check(path: &Path, part: &str, pins: &[&str]) -> Report {
    Report::of(open(path, part, with_pins(pins)).unwrap()).unwrap()
}

/// The bytes on one line in each frame that sigrok's SPI decoder sees whole, by its start.
fn frames(path: &Path, channels: &str, line: &str, period: Time) -> BTreeMap<Time, Vec<u8>> {
    let mut command = Command::new("sigrok-cli");
    command.arg("-i").arg(path).args(["-P", &format!("spi:{channels}")]);
    command.args(["-A", &format!("spi={line}-transfer"), "--protocol-decoder-samplenum"]);
    let frame = |row: &str| {
        let (start, _) = row.split_once('-').unwrap();
        let bytes =
            row.split_whitespace().skip(2).map(|byte| u8::from_str_radix(byte, 16).unwrap());
        (period * start.parse().unwrap(), bytes.collect())
    };
    // A frame at sample 0 began before the recording.
    output_of(&mut command).lines().map(frame).filter(|frame| frame.0 > Time::ZERO).collect()
}

/// Compares every frame's start, opcode, address and data with sigrok's.
fn assert_agrees(report: &Report, path: &Path, channels: &str, period: Time) {
    let mosi = frames(path, channels, "mosi", period);
    let miso = frames(path, channels, "miso", period);
    let is_cut = report.warnings.iter().any(|warning| warning.contains("ends inside a transfer"));
    let whole = &report.transfers[..report.transfers.len() - usize::from(is_cut)];
    assert!(whole.iter().map(|transfer| &transfer.start).eq(mosi.keys()));
    for transfer in whole {
        let (mosi, miso) = (&mosi[&transfer.start], &miso[&transfer.start]);
        assert_eq!((transfer.opcode, transfer.clocks / 8), (Some(mosi[0]), mosi.len() as u64));
        if !transfer.accepted {
            continue;
        }
        if let Some(address) = transfer.address {
            assert_eq!(address.to_be_bytes()[1..], mosi[1..4], "{transfer}");
        }
        let header = 1 + transfer.address.map_or(0, |_| 3) + transfer.dummy as usize / 8;
        let (ours, theirs) = match transfer.write.is_empty() {
            true => (&transfer.read, miso),
            false => (&transfer.write, mosi),
        };
        assert_eq!(ours, &theirs[header..], "{transfer}");
    }
}

const MACRONIX: &str = "cs=CS#:clk=SCLK:mosi=MOSI:miso=MISO";

#[needs("$XSPI_CAPTURES", "sigrok-cli")]
#[test]
fn probes_raise_only_the_other_id_and_nothing_once_the_part_has_that_id() {
    let path = capture("mx25l1605d_probe.sr");
    let report = check(&path, QUAD, &[]);
    assert_agrees(&report, &path, MACRONIX, Time::ns(40));
    assert_eq!(report.transfers.len(), 151);
    assert_eq!(report.transfers[0].read, [0xC2, 0x20, 0x15, 0xC2]);
    assert_eq!((report.rules(), report.warnings.len()), (vec![(1, "data-mismatch")], 1));
    assert!(report.violations[0].message.starts_with("the ID reads C2 20 15, but"));
    assert_eq!(check(&path.with_extension("vcd"), QUAD, &[]), report);

    let mut overrides = Overrides::default();
    overrides.id = Some(vec![0xC2, 0x20, 0x15]);
    let part = Part::named(QUAD).unwrap().derive("MX25L1605D", &overrides).unwrap();
    let report = Report::of(Check::open(&path, part, with_pins(&[])).unwrap()).unwrap();
    assert_eq!(report.rules(), []);
}

#[needs("$XSPI_CAPTURES", "sigrok-cli")]
#[test]
fn page_programs_with_polling_raise_nothing() {
    let path = capture("mx25l1605d_write.sr");
    let report = check(&path, QUAD, &[]);
    assert_agrees(&report, &path, MACRONIX, Time::ns(40));
    let programs = report.transfers.iter().filter(|transfer| transfer.opcode == Some(0x02));
    assert_eq!((programs.count(), report.rules()), (84, vec![]));
}

#[needs("$XSPI_CAPTURES", "sigrok-cli")]
#[test]
fn an_erase_whose_write_enable_came_before_the_recording_raises_nothing() {
    let path = capture("w25q80dv_chip_erase.sr");
    for part in ["W25Q80DV", QUAD, "IS25LP080D", "XT25F16F"] {
        let report = check(&path, part, &[]);
        assert_agrees(&report, &path, "cs=CS:clk=CLK:mosi=MOSI:miso=MISO", Time::ns(100));
        assert_eq!((report.transfers[1].opcode, report.rules()), (Some(0x60), vec![]), "{part}");
    }
}

#[needs("$XSPI_CAPTURES", "sigrok-cli")]
#[test]
fn a_dual_read_is_sigrok_s_two_lines_interleaved() {
    let path = capture("fm25q32_dual_read.sr");
    let line = |line| frames(&path, "cs=CS#:clk=CLK:mosi=MOSI:miso=MISO", line, Time::ns(25));
    let (mosi, miso) = (line("mosi"), line("miso"));
    let pairs = mosi.values().flatten().zip(miso.values().flatten()).skip(1);
    let interleave = |(&low, &high): (&u8, &u8)| {
        let pair = |bit: u8| u16::from(high >> bit & 1) << 1 | u16::from(low >> bit & 1);
        (0..8).rev().fold(0_u16, |word, bit| word << 2 | pair(bit)).to_be_bytes()
    };
    let bytes: Vec<_> = pairs.flat_map(interleave).collect();
    for part in [QUAD, "IS25LP080D", "XT25F16F"] {
        let report = check(&path, part, &[]);
        let [read] = &report.transfers[..] else { panic!("{report:?}") };
        assert_eq!(read.opcode, Some(0xBB));
        assert_eq!(read.address.unwrap().to_be_bytes()[1..], bytes[..3]);
        assert_eq!((&read.read[..], report.rules()), (&bytes[4..], vec![]), "{part}");
    }
}

#[needs("$XSPI_CAPTURES", "sigrok-cli")]
#[test]
fn a_vendor_tool_s_unnamed_channels_are_listed_and_can_be_given() {
    let path = capture("chronovu_la8.vcd");
    assert!(open(&path, QUAD, with_pins(&[])).unwrap_err().contains("\n  la8.Channel_7"));
    let pins = ["cs_n=Channel_7", "sck=Channel_3", "dq0=Channel_1", "dq1=Channel_4"];
    let report = check(&path, QUAD, &pins);
    let channels = "cs=Channel_7:clk=Channel_3:mosi=Channel_1:miso=Channel_4:cpol=1:cpha=1";
    assert_agrees(&report, &path, channels, Time::ns(10));
    assert_eq!((report.transfers.len(), report.rules()), (4, vec![]));
}
