//! Damaged recordings give an error or a result, and never a panic.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use xspi_capture::Options;
use xspi_flash::Time;
use xspi_needs::needs;

use crate::analyser::Wave;
use crate::files::{METADATA, Scratch, busy_vcd, gzip, session, vcd2fst};
use crate::fst::three_blocks;
use crate::{Report, open, options, trace, with_pins};

/// Where, what to do there, and with which byte.
type Edit = (Index, u8, u8);

static FST_FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let options = ["--fourpack", "--fastpack", "--zlibpack", "--compress"].into_iter();
    options.map(|option| vcd2fst(&busy_vcd(150), option)).chain([three_blocks()]).collect()
});

static TABLES: LazyLock<Vec<String>> = LazyLock::new(|| {
    crate::csv::exports(&Wave::new(100).frame(&[0x06], &[])).into_iter().map(|it| it.1).collect()
});

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let byte = prop_oneof![any::<u8>(), select(&b"0189#$b[]:-=,;.e\" \n\0\x01\x7F\x80\xFF"[..])];
    prop::collection::vec((any::<Index>(), 0..12_u8, byte), 1..4)
}

fn damage(bytes: impl Into<Vec<u8>>, edits: &[Edit]) -> Vec<u8> {
    let mut bytes = bytes.into();
    for &(index, kind, byte) in edits {
        let at = index.index(bytes.len());
        match kind {
            0 => bytes.truncate(at + 1),
            1 => drop(bytes.splice(at..at, [byte; 10])),
            2 => bytes.iter_mut().skip(at).take(9).for_each(|old| *old = byte),
            _ => bytes[at] = byte,
        }
    }
    bytes
}

/// Checks a file. An error must name it, and transfers must come in order of time.
fn survives(bytes: Vec<u8>, options: Options) -> Result<(), TestCaseError> {
    match open(&Scratch::new(bytes).path, "XT25F16F", options).and_then(Report::of) {
        Ok(report) => prop_assert!(report.transfers.is_sorted_by_key(|transfer| transfer.start)),
        Err(refusal) => prop_assert!(refusal.starts_with("rec:"), "{}", refusal),
    }
    Ok(())
}

fn samples() -> Vec<u8> {
    (0..300_u32).map(|sample| (sample.wrapping_mul(0x9E37_79B9) >> 28) as u8).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_vcd_is_survived(edits in edits()) {
        survives(damage(busy_vcd(30), &edits), Options::default())?;
    }

    #[test]
    fn a_damaged_extended_vcd_is_survived(edits in edits()) {
        survives(damage(crate::vcd::EXTENDED, &edits), Options::default())?;
    }

    #[test]
    fn a_damaged_table_is_survived(edits in edits(), which in 0..TABLES.len(), glitch in 0..3_u64) {
        let glitch = (glitch > 0).then(|| Time::ns(30 * glitch));
        survives(damage(TABLES[which].clone(), &edits), options(|it| it.glitch = glitch))?;
    }

    #[test]
    fn a_damaged_gzip_stream_never_passes_for_a_sound_one_with_other_contents(edits in edits()) {
        if let Ok(read) = trace(damage(gzip(busy_vcd(30)), &edits)) && read.warnings.is_empty() {
            prop_assert_eq!(read, trace(busy_vcd(30)).unwrap());
        }
    }

    #[needs("vcd2fst")]
    #[test]
    fn a_damaged_fst_is_survived(edits in edits()) {
        for file in FST_FILES.iter() {
            survives(damage(file.clone(), &edits), Options::default())?;
        }
    }

    #[test]
    fn a_damaged_session_is_refused_or_read_as_it_was(edits in edits()) {
        let good = session(METADATA, &samples());
        if let Ok(read) = trace(damage(good.clone(), &edits)) {
            prop_assert_eq!(read, trace(good).unwrap());
        }
    }

    #[test]
    fn a_session_with_a_damaged_description_is_survived(edits in edits()) {
        let metadata = String::from_utf8_lossy(&damage(METADATA, &edits)).into_owned();
        survives(session(&metadata, &samples()), Options::default())?;
    }

    #[test]
    fn any_choice_of_bits_is_survived(left: i32, right in -2..6, role in select(&["dq", "sck", "host_oe"][..])) {
        for range in [format!("{left}:{right}"), format!("{right}:{}", left % 6)] {
            survives(busy_vcd(30).into(), with_pins(&[&format!("{role}=dq[{range}]")]))?;
        }
    }
}
