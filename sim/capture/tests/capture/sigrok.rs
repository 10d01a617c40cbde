use xspi_capture::Options;
use xspi_flash::Time;

use crate::files::{METADATA, Scratch, session, zip};
use crate::{QUAD, open, trace, trace_of};

#[test]
fn samples_become_changes_and_unnamed_channels_are_ignored() {
    let samples = [vec![0x01; 1000], vec![0x81, 0x00, 0x06], vec![0x0A; 70_000], vec![0x01]];
    let expected = [
        "0:10 zz00",
        "40040000:00 zz00",
        "40080000:01 zz01",
        "40120000:01 zz10",
        "2840120000:10 zz00",
    ];
    assert_eq!(trace(session(METADATA, &samples.concat())).unwrap().changes, expected);
}

#[test]
fn wide_samples_may_straddle_files_which_count_past_nine() {
    let metadata = METADATA.replace("unitsize=1", "unitsize = 3").replace("probe2", "probe24");
    let samples: Vec<u8> = (0..8).flat_map(|sample| [1, 0xFF, sample << 7]).collect();
    let names: Vec<_> = (1..=12).map(|number| format!("logic-1-{number}")).collect();
    let mut members: Vec<_> = names.iter().map(String::as_str).zip(samples.chunks(2)).collect();
    members.extend([("version", &b"2"[..]), ("metadata", metadata.as_bytes())]);
    members.sort_unstable();
    let expected: Vec<_> = (0..8).map(|n| format!("{}:1{} zz00", n * 40_000, n & 1)).collect();
    assert_eq!(trace(zip(&members)).unwrap().changes, expected);
}

#[test]
fn a_rate_that_divides_no_second_does_not_drift() {
    let samples = [vec![1; 24_000], vec![0]].concat();
    let file = Scratch::new(session(&METADATA.replace("25 MHz", "24000000"), &samples));
    let check = open(&file.path, QUAD, Options::default()).unwrap();
    assert_eq!(check.resolution(), Time::ps(41_667));
    assert_eq!(trace_of(check).unwrap().changes[1], "1000000000:00 zz00");
}

#[test]
fn a_session_without_a_rate_needs_a_sample_period() {
    let file = Scratch::new(session(&METADATA.replace("25 MHz", "0 Hz"), &[1, 0]));
    let mut options = Options::default();
    let refusal = open(&file.path, QUAD, options.clone()).unwrap_err();
    assert_eq!(refusal, "rec: the session states no sample rate; give --sample-period");
    options.sample_period = Some(Time::ns(3));
    let changes = trace_of(open(&file.path, QUAD, options).unwrap()).unwrap().changes;
    assert_eq!(changes[1], "3000:00 zz00");
}

#[test]
fn each_fault_is_refused_with_its_cause() {
    let (good, metadata) = (session(METADATA, &[1, 0]), ("metadata", METADATA.as_bytes()));
    let gap = [("version", &b"2"[..]), metadata, ("logic-1-1", &[1]), ("logic-1-3", &[0])];
    for (bytes, expected) in [
        (good[..good.len() - 30].to_vec(), "the sigrok session is damaged or cut off"),
        (zip(&[("readme", b"")]), "this zip archive is no sigrok session: it lacks 'version'"),
        (zip(&[("version", b"3"), metadata]), "the session has version '3'"),
        (zip(&gap), "some of its samples are missing"),
        (session("[device 1]\ntotal analog=2", &[]), "the session has no logic channels"),
        (session(&METADATA.replace("size=1", "size=65"), &[]), "is not a number from 1 to 64"),
        (session(&" ".repeat(2 << 20), &[]), "its 'metadata' is not text of at most 1 MiB"),
    ] {
        let refusal = trace(bytes).unwrap_err();
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn a_session_that_states_too_many_samples_is_refused_before_they_are_unpacked() {
    let names: Vec<_> = (1..=17).map(|number| format!("logic-1-{number}")).collect();
    let mut members = vec![("version", &b"2"[..]), ("metadata", METADATA.as_bytes())];
    members.extend(names.iter().map(|name| (name.as_str(), &[1][..])));
    let mut file = zip(&members);
    // An entry of the central directory has the unpacked size at 24, and the name at 46.
    for at in 0..file.len() {
        if file[at..].starts_with(b"PK\x01\x02") && file[at + 46..].starts_with(b"logic") {
            file[at + 24..at + 28].copy_from_slice(&0xFFFF_0000_u32.to_le_bytes());
        }
    }
    assert_eq!(trace(file).unwrap_err(), "rec: the session holds more than 64 GiB of samples");
}
