//! The causes that no planted bug has, from made-up evidence.

use xspi_bus::{BusWidth, Port, Protocol};
use xspi_flash::{Part, Width};

use super::*;
use crate::Window;

const ADDRESS: u64 = 0x12_3450;
const LAST_READ: u64 = 0x65_4320;

/// The cause when the flash has sent 32 bytes from `sent`, and the window gives `gives(flash, at)`.
fn cause(sent: u64, gives: impl Fn(&Reference, u64) -> u8) -> String {
    let port = Port::new("bus", Protocol::AhbLite, BusWidth::Bits32, 32);
    let layout = Layout::new(&Window::default(), 0, &port, &Part::named("W25Q128JV").unwrap());
    let reference = Reference::new(1);
    let sample = |length| Sample {
        offset: ADDRESS,
        bytes: (ADDRESS..ADDRESS + length).map(|at| gives(&reference, at)).collect(),
    };
    let mut transfer = Transfer::new(2, Time::us(2));
    (transfer.opcode, transfer.address) = (Some(0xEB), Some(sent as u32));
    (transfer.widths[2], transfer.clocks) = (Width::sdr(4), 84);
    transfer.read = (sent..sent + 32).map(|at| reference.byte(at)).collect();
    let mismatch = Mismatch {
        layout: &layout,
        reference: &reference,
        counts_words: false,
        request: &Request::read(ADDRESS, 4),
        started: Time::us(1),
        wrong: &sample(4),
        earlier: vec![(LAST_READ, 4)],
        last_right: Some(Time::us(1)),
        next: None,
        transfers: vec![transfer],
        has_data: true,
        reset: None,
        probe: sample(32),
        follows_flight: false,
    };
    mismatch.cause()
}

#[track_caller]
fn assert_says(cause: String, words: &str) {
    assert!(cause.contains(words), "{cause}");
}

#[test]
fn damaged_bytes_are_told_apart() {
    let damaged = |change: fn(u8) -> u8| cause(ADDRESS, |flash, at| change(flash.byte(at)));
    assert_says(damaged(|byte| byte.rotate_left(4)), "the halves of each byte are swapped");
    assert_says(damaged(u8::reverse_bits), "the bits of each byte are reversed");
    assert_says(damaged(|byte| byte | 0x22), "wrongly\nDQ1 has wrong bits;");
    assert_says(damaged(|_| 0xFF), "the window gives a constant");
    assert_says(
        damaged(|byte| byte.wrapping_mul(37) ^ 0x5B),
        "but the controller delivered others",
    );
    assert_says(cause(ADDRESS, |flash, at| flash.byte(at ^ 2)), "each word are shuffled");
}

#[test]
fn a_dummy_count_that_is_off_by_whole_words_is_no_wrong_address() {
    assert_says(cause(ADDRESS, |flash, at| flash.byte(at + 4)), "8 clock(s) late: too many dummy");
    let early = |flash: &Reference, at| if at < ADDRESS + 4 { 0xFF } else { flash.byte(at - 4) };
    assert_says(cause(ADDRESS, early), "8 clock(s) early: too few dummy");
}

#[test]
fn a_wrong_address_is_told_from_how_it_differs() {
    let from = |sent: u64| cause(sent, |flash, at| flash.byte(at - ADDRESS + sent));
    assert_says(from(ADDRESS - 0x10), "it lacks bit 4\n");
    assert_says(from(ADDRESS + 8), "asked for another address");
    assert_says(from(ADDRESS / 4), "seems to count bytes, and not words");
    assert_says(from(ADDRESS * 4), "seems to count words, and not bytes");
    assert_says(from(ADDRESS >> 8), "seems to send 4 address bytes");
}

#[test]
fn an_answer_without_data_is_told_from_an_old_one() {
    let old = |flash: &Reference, at| flash.byte(at - ADDRESS + LAST_READ);
    assert_says(cause(ADDRESS, old), "a read gets the data of the one before it");
    assert_says(cause(0x100, |_, at| at as u8), "the flash has not sent its data");
}
