use xspi_files::{
    decode_text, find_rules, parse_corner, parse_frequency, parse_time, quote, read_text,
};
use xspi_flash::{Corner, Frequency, Rule, Time};

use crate::{as_saved, message, scratch};

#[test]
fn every_encoding_and_line_ending_gives_the_same_text() {
    let text = "wait 2\u{B5}s # f\u{FC}r\n\nreset\n";
    for bytes in as_saved(text) {
        assert_eq!(decode_text(&bytes).as_deref(), Some(text), "{bytes:02X?}");
    }
    assert_eq!(decode_text(b"\x93a\x94").as_deref(), Some("\u{201C}a\u{201D}"));
}

#[test]
fn binary_oversized_and_missing_files_are_refused() {
    let (_folder, path) = scratch("a.txt", [0x41, 0x42, 0, 0x43]);
    let refusal = |limit| message(read_text(&path, limit).unwrap_err(), &path);
    assert_eq!(refusal(4), "a.txt: this is binary data, where text is expected");
    assert_eq!(refusal(3), "a.txt: the file is larger than the limit of 3 bytes");
    let missing = read_text(&path.with_extension("gone"), 4).unwrap_err();
    assert!(message(missing, &path).starts_with("a.gone: cannot read it: "));
}

#[test]
fn quantities_are_exact() {
    assert_eq!(parse_time("1.5 MS"), Ok(Time::us(1500)));
    assert_eq!(parse_time("0.001ns"), Ok(Time::ps(1)));
    assert_eq!(parse_time("1_000\u{A0}\u{B5}s"), Ok(Time::ms(1)));
    assert_eq!(parse_frequency("133.33mhz"), Ok(Frequency::hz(133_330_000)));
    for (text, cause) in [
        ("5", "needs a unit"),
        ("-5ns", "is not a number"),
        ("1.2.3ns", "is not a number"),
        ("1,5ms", "has a comma"),
        ("0.5ps", "not a whole number of picoseconds"),
        ("99999999s", "too large"),
    ] {
        assert!(parse_time(text).unwrap_err().to_string().contains(cause), "{text}");
    }
    assert_eq!(parse_frequency("0 MHz").unwrap_err().to_string(), "a frequency must be above zero");
}

#[test]
fn corners_and_rules_are_found_in_any_case() {
    assert_eq!(parse_corner(" MAX"), Ok(Corner::Max));
    assert!(parse_corner("slow").unwrap_err().to_string().starts_with("unknown corner 'slow'"));
    assert_eq!(find_rules("CS-h*"), Ok(vec![Rule::CsHold, Rule::CsHigh]));
    assert!(find_rules("cs").unwrap_err().to_string().starts_with("'cs' matches no rule"));
}

#[test]
fn quoted_text_is_short_and_cannot_steer_a_terminal() {
    assert_eq!(quote("a\x1B[2J"), "'a\\u{1b}[2J'");
    assert_eq!(quote(&"x".repeat(41)), format!("'{}...'", "x".repeat(40)));
}
