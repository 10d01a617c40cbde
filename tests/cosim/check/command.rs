//! What the command prints, and its exit status.

use std::fmt::Write;
use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

const HEADER: &str = "$timescale 1ns $end $scope module tb $end $var wire 1 c csb $end \
    $var wire 1 k sck $end $var wire 1 i mosi $end $var wire 1 o miso $end $upscope $end \
    $enddefinitions $end #0 1c 0k 0i zo\n";

/// The bytes of a frame on MOSI, and then those on MISO.
type Frame = (&'static [u8], &'static [u8]);

/// A status of 00h, and then an erase without a write enable.
pub const MISTAKE: [Frame; 2] = [(&[0x05], &[0x00]), (&[0x20, 0x01, 0x20, 0x00], &[])];

/// These frames, one every 10 us.
pub fn vcd(frames: &[Frame]) -> String {
    let mut text = HEADER.to_owned();
    for (number, (sent, answer)) in (1..).zip(frames) {
        let mut now = number * 10_000;
        writeln!(text, "#{now} 0c").unwrap();
        let bytes =
            sent.iter().map(|byte| (byte, 'i')).chain(answer.iter().map(|byte| (byte, 'o')));
        for (bit, line) in
            bytes.flat_map(|(byte, line)| (0..8).rev().map(move |n| (byte >> n & 1, line)))
        {
            writeln!(text, "#{} {bit}{line} #{} 1k #{} 0k", now + 5, now + 50, now + 100).unwrap();
            now += 100;
        }
        writeln!(text, "#{} 1c zo", now + 50).unwrap();
    }
    text
}

/// Checks the frames against an MX25L12845G.
fn check(frames: &[Frame], arguments: &[&str]) -> (i32, String, String) {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("boot.vcd");
    fs::write(&file, vcd(frames)).unwrap();
    fs::write(folder.path().join("boot.bin"), [0x12]).unwrap();
    super::check(&file, &[&["--part", "mx25l12845g"], arguments].concat())
}

#[test]
fn an_error_fails_with_the_listing_that_the_manual_shows() {
    let (status, listing, progress) = check(&MISTAKE, &[]);
    assert_eq!((status, &*progress), (1, ""));
    assert!(listing.contains("\nerror[no-write-enable] at "), "{listing}");
    assert!(
        include_str!("../../../docs/check.md").contains(&format!("```\n{listing}```")),
        "{listing}"
    );
}

#[test]
fn a_waived_error_passes_and_is_still_counted() {
    let (status, listing, _) = check(&MISTAKE, &["--allow", "no-*", "--quiet"]);
    let expected = "VCD with pins cs_n=tb.csb sck=tb.sck dq0=tb.mosi dq1=tb.miso\n\
        PASS boot.vcd  MX25L12845G\n  \
        2 transfers in 23.25 us: 0 errors, 0 warnings, 1 waived (1 no-write-enable)\n  \
        timing finer than 1 ns is not judged\n";
    assert_eq!((status, &*listing), (0, expected));
}

#[test]
fn json_leaves_standard_output_to_the_events() {
    let (status, lines, progress) = check(&MISTAKE, &["--json", "--allow", "no-write-enable"]);
    let lines: Vec<_> = lines.lines().collect();
    assert_eq!((status, lines.len()), (0, 3));
    let status_read = r#"{"type":"transfer","start_ps":10000000,"end_ps":11650000,"opcode":5,"name":"RDSR","address":null,"write":"","read":"00"}"#;
    assert_eq!(lines[0], status_read);
    assert!(lines[1].contains(r#""rule":"no-write-enable","severity":"error","waived":true"#));
    assert!(progress.starts_with("VCD with pins") && progress.contains("PASS boot.vcd"));
}

#[test]
fn what_the_user_states_about_the_start_is_held_against_the_chip() {
    let read: [Frame; 2] = [(&[0x05], &[0x00]), (&[0x03, 0x00, 0x00, 0x00], &[0x34])];
    assert_eq!(check(&read, &["--start-mode", "SPI"]).0, 0);
    for arguments in [&["--from-power-up"][..], &["--image", "boot.bin"]] {
        let (status, listing, _) = check(&read, arguments);
        assert!(status == 1 && listing.contains("1 error (1 data-mismatch)"), "{listing}");
    }
}

#[test]
fn unusable_input_gives_status_2_and_its_cause() {
    for (frames, arguments, cause) in [
        (&[][..], &["--json"][..], "boot.vcd: the recording holds no transfer"),
        (&MISTAKE, &["--pin", "sck=clk"], "the recording has no such signal"),
        (&MISTAKE, &["--pin", "clock=sck"], "unknown role 'clock'"),
        (&MISTAKE, &["--allow", "nothing"], "'nothing' matches no rule"),
        (&MISTAKE, &["--sample-period", "0ns"], "a sample period must be above zero"),
        (&MISTAKE, &["--tick", "0ns"], "a tick must be above zero"),
        (&MISTAKE, &["--waves", "always"], "--out"),
        (&MISTAKE, &["--start-mode", "octal"], "which MX25L12845G lacks"),
        (&MISTAKE, &["--image", "gone.bin"], "gone.bin: cannot read it"),
    ] {
        let (status, listing, refusal) = check(frames, arguments);
        assert!(status == 2 && listing.is_empty() && refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn nothing_judged_is_status_2_even_if_the_errors_are_waived() {
    let unknown: [Frame; 1] = [(&[0x77], &[])];
    assert_eq!(check(&unknown, &[]).0, 1);
    for (frames, arguments) in [(unknown, &["--allow", "*"][..]), ([(&[0xFF], &[])], &[])] {
        let (status, listing, refusal) = check(&frames, arguments);
        assert!(status == 2 && !listing.contains("PASS"), "{listing}");
        assert!(refusal.contains("boot.vcd: nothing was judged"), "{refusal}");
    }
}

#[test]
fn the_summary_counts_what_was_skipped_and_the_repeats_that_are_not_listed() {
    let frames = [&MISTAKE[..], &[MISTAKE[1]; 9], &[(&[0xFF], &[])]].concat();
    let (status, listing, _) = check(&frames, &["--quiet"]);
    assert_eq!((status, listing.matches("error[no-write-enable]").count()), (1, 3));
    let expected = ": 10 errors (10 no-write-enable), 0 warnings, 0 waived\n  \
        transfers skipped, wholly or in part: 1 not understood as a command\n  \
        not listed: 7 repeats of the violations above; --json has them all\n";
    assert!(listing.contains(expected), "{listing}");
    assert_eq!(check(&frames, &["--quiet", "--json"]).1.lines().count(), 10);
}

#[test]
fn floating_read_data_is_listed_as_no_bytes() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("boot.vcd");
    fs::write(&file, vcd(&[(&[0x9F], &[0xFF; 3])]).replace("1o", "zo")).unwrap();
    let (status, listing, _) = super::check(&file, &["--part", "MX25L12845G"]);
    assert!(
        status == 1 && listing.contains("RDID  read (3 bytes from a z or x on)\n"),
        "{listing}"
    );
    let (_, lines, _) = super::check(&file, &["--part", "MX25L12845G", "--json"]);
    assert!(lines.ends_with("\"read\":\"\",\"unlisted_bytes\":3}\n"), "{lines}");
}

#[test]
fn tick_glitch_and_trigger_reach_the_check() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("boot.vcd");
    let text = vcd(&[(&[0x06], &[])])
        .replace("#0 1c", "#0 0c")
        .replace("#10150", "#10120 1c #10121 0c #10150");
    fs::write(&file, text).unwrap();
    let options =
        ["--part", "MX25L12845G", "--tick", "2ns", "--glitch", "2ns", "--triggered-on-cs"];
    let (status, listing, _) = super::check(&file, &options);
    assert_eq!(status, 0, "{listing}");
    for expected in ["06h WREN", "ignored 1 glitch of at most 2 ns: 1 on cs_n", "in 21.7 us"] {
        assert!(listing.contains(expected), "{listing}");
    }
}

#[test]
fn margins_say_where_the_sample_period_leaves_them_open() {
    let margin = |arguments: &[&str], symbol: &str| {
        let (_, lines, _) = check(&MISTAKE, &[&["--json", "--margins"], arguments].concat());
        let mut lines = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let found = lines.find(|it| it["type"] == "margin" && it["symbol"] == symbol).unwrap();
        json!([found["limit_ps"], found["worst_ps"], found["resolution_ps"]])
    };
    // MOSI moves 45 ns before each rising edge; the limits are those of MX25L12845G, Table 22.
    assert_eq!(margin(&[], "tDVCH"), json!([2_000, 45_000, 1_000]));
    assert_eq!(margin(&["--sample-period", "5ns"], "tSLCH"), json!([3_000, 50_000, 5_000]));

    let folder = TempDir::new().unwrap();
    let file = folder.path().join("boot.vcd");
    for (fall, status, row) in
        [("#10047", 0, "0 ps (too close to tell)"), ("#10049", 1, "-2 ns (broken)")]
    {
        let text = vcd(&MISTAKE[..1]).replace("#10000 0c\n#10005 0i", &format!("{fall} 0c"));
        fs::write(&file, text).unwrap();
        let (ended, listing, _) =
            super::check(&file, &["--part", "MX25L12845G", "-q", "--margins"]);
        let is_row = |line: &str| line.starts_with("tSLCH ") && line.contains(row);
        assert!(ended == status && listing.lines().any(is_row), "{listing}");
    }
}
