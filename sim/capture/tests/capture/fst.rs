//! The FST reader, on files from two writers that are not ours.

use std::fs;
use std::io::{Cursor, Read};

use flate2::read::GzDecoder;
use fst_writer::{
    FstFileType, FstHeaderWriter, FstInfo, FstSignalType, FstVarDirection, FstVarType,
};
use xspi_capture::{Format, Options};
use xspi_needs::needs;

use crate::files::{HEADER, Scratch, busy_vcd, gzip, vcd2fst};
use crate::{QUAD, open, trace, trace_of};

/// A clock with an edge every 10 ns and a count on DQ, in three blocks of ten edges.
pub fn three_blocks() -> Vec<u8> {
    let (version, date, file_type) = (String::new(), String::new(), FstFileType::Verilog);
    let info = FstInfo { start_time: 0, timescale_exponent: -9, version, date, file_type };
    let mut header = FstHeaderWriter::new(Cursor::new(Vec::new()), &info).unwrap();
    let [cs_n, sck, dq] = [("cs_n", 1), ("sck", 1), ("dq [3:0]", 4)].map(|(name, width)| {
        let signal = FstSignalType::bit_vec(width);
        header.var(name, signal, FstVarType::Wire, FstVarDirection::Implicit, None).unwrap()
    });
    let mut body = header.finish().unwrap();
    body.signal_change(cs_n, b"0").unwrap();
    for edge in 0..30 {
        body.time_change(edge * 10).unwrap();
        body.signal_change(sck, (edge & 1).to_string().as_bytes()).unwrap();
        body.signal_change(dq, format!("{:04b}", edge & 15).as_bytes()).unwrap();
        if edge % 10 == 9 && edge < 29 {
            body.flush().unwrap();
        }
    }
    body.finish().unwrap().into_inner()
}

/// Where each block starts.
fn block_starts(file: &[u8]) -> Vec<usize> {
    let next = |&at: &usize| {
        let length = u64::from_be_bytes(file[at + 1..at + 9].try_into().unwrap());
        Some(at + 1 + length as usize).filter(|&next| next < file.len())
    };
    std::iter::successors(Some(0), next).collect()
}

#[test]
fn values_carry_over_from_block_to_block() {
    let change = |edge: u32| format!("{}:0{} {:04b}", edge * 10_000, edge & 1, edge & 15);
    let expected: Vec<_> = (0..30).map(change).collect();
    assert_eq!(trace(three_blocks()).unwrap().changes, expected);
    assert_eq!(trace(gzip(three_blocks())).unwrap().changes, expected);
    let file = Scratch::new(three_blocks());
    assert_eq!(open(&file.path, QUAD, Options::default()).unwrap().format(), Format::Fst);
}

#[needs("vcd2fst")]
#[test]
fn each_compression_of_gtkwave_gives_what_its_vcd_does() {
    // FastLZ changes its format at 64 KiB.
    for vcd in [busy_vcd(500), busy_vcd(40_000)] {
        let expected = trace(&vcd).unwrap();
        for option in ["--fourpack", "--fastpack", "--zlibpack", "--compress"] {
            let fst = vcd2fst(&vcd, option);
            assert!(trace(fst).unwrap() == expected, "{option}");
        }
    }
}

#[needs("vcd2fst")]
#[test]
fn signals_with_the_same_changes_and_pauses_in_dumping_are_followed() {
    let body = "#0\n0!\n0\"\nb0 #\n#1\n1!\n1\"\n#2\n$dumpoff\nx!\nx\"\n$end\n\
                #5\n$dumpon\n0!\n0\"\n$end\n#6\n1!\n1\"\n#7\n";
    let vcd = format!("{HEADER}{body}");
    let expected = ["0:00 0000", "1000:11 0000", "5000:00 0000", "6000:11 0000"];
    assert_eq!(trace(&vcd).unwrap().changes, expected);
    let fst = vcd2fst(&vcd, "--fourpack");
    assert_eq!(trace(fst).unwrap().changes, expected);
}

#[test]
fn a_file_cut_off_in_its_last_block_is_read_up_to_that() {
    let file = three_blocks();
    let cut = trace(&file[..block_starts(&file).last().unwrap() + 20]).unwrap();
    assert_eq!(cut.changes.len(), 20);
    assert!(cut.warnings[0].starts_with("the file is cut off (its writer never closed it)"));
}

#[needs("vcd2fst")]
#[test]
fn an_unclosed_file_of_gtkwave_takes_its_names_from_the_file_beside_it() {
    let fst = vcd2fst(&busy_vcd(50), "--zlibpack");
    let [_header, _changes, geometry, hierarchy] = block_starts(&fst)[..] else { panic!() };
    let file = Scratch::new(&fst[..geometry]);
    let refusal = open(&file.path, QUAD, Options::default()).unwrap_err();
    assert!(
        refusal.starts_with("rec: the FST file is cut off before its signal names, and rec.hier")
    );

    let mut names = Vec::new();
    GzDecoder::new(&fst[hierarchy + 17..]).read_to_end(&mut names).unwrap();
    fs::write(file.path.with_extension("hier"), names).unwrap();
    let cut = trace_of(open(&file.path, QUAD, Options::default()).unwrap()).unwrap();
    assert_eq!((cut.changes, cut.warnings.len()), (trace(busy_vcd(50)).unwrap().changes, 1));
}

#[test]
fn a_piece_past_the_limit_is_refused_before_it_is_unpacked() {
    let mut file = three_blocks();
    let hierarchy = block_starts(&file).into_iter().find(|&at| file[at] == 6).unwrap();
    file[hierarchy + 9] = 0x7F;
    let expected = "rec: the FST file is damaged, or a piece of it exceeds 256 MiB";
    assert_eq!(trace(file).unwrap_err(), expected);
}

#[test]
fn a_file_of_too_many_blocks_is_refused() {
    let unfinished = [255, 0, 0, 0, 0, 0, 0, 0, 8];
    let file = [three_blocks(), unfinished.repeat(1 << 20)].concat();
    assert_eq!(trace(file).unwrap_err(), "rec: the FST file has more than 1048576 blocks");
}
