//! The programmer's answers, byte for byte, against the Serial Flasher Protocol Specification.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use xspi_flash::{Event, Part, Rule, Time};
use xspi_regress::{Run, Setup};

use super::{Outcome, Programmer};
use crate::{Host, Options};

const ACK: u8 = 0x06;
const NAK: u8 = 0x15;
const ID: [u8; 4] = [ACK, 0xC2, 0x20, 0x18];

struct Session(Programmer);

impl Session {
    fn on(part: &str) -> Self {
        let run = Run::new(Setup::new(Part::named(part).unwrap()));
        let mut host = Host::new(&run, &Options::default()).unwrap();
        host.take_log();
        Self(Programmer::new(host).unwrap())
    }

    fn new() -> Self {
        Self::on("MX25L12845G")
    }

    /// The answers to a stream of requests.
    fn ask(&mut self, mut stream: &[u8]) -> Vec<u8> {
        let mut answers = Vec::new();
        while let Some(&code) = stream.split_off_first() {
            let before = answers.len();
            match self.0.answer(code, &mut stream, &mut answers).unwrap() {
                Outcome::Refused(_) => assert_eq!(answers[before..], [NAK]),
                Outcome::Lost(_) => assert!(stream.is_empty() && answers.len() == before),
                Outcome::Done => assert_eq!(answers[before], if code == 0x10 { NAK } else { ACK }),
            }
        }
        answers
    }

    fn spi(&mut self, send: &[u8], receive: u32) -> Vec<u8> {
        self.ask(&spi(send, receive))
    }

    fn now(&mut self) -> Time {
        self.0.host().now()
    }

    fn rules(&mut self) -> Vec<Rule> {
        let rule = |event| if let Event::Violation(it) = event { Some(it.rule) } else { None };
        self.0.host().take_log().into_iter().filter_map(|it| rule(it.event)).collect()
    }
}

/// The request for an SPI operation.
fn spi(send: &[u8], receive: u32) -> Vec<u8> {
    let lengths = [send.len() as u32, receive].map(u32::to_le_bytes);
    [&[0x13], &lengths[0][..3], &lengths[1][..3], send].concat()
}

fn with_number(code: u8, number: u32) -> Vec<u8> {
    [&[code][..], &number.to_le_bytes()].concat()
}

#[test]
fn queries_and_settings() {
    let mut session = Session::new();
    let table: [(&[u8], &[u8]); 18] = [
        (&[0x00], &[ACK]),
        (&[0x01], &[ACK, 1, 0]),
        (&[0x03], b"\x06xspi-cosim\0\0\0\0\0\0"),
        (&[0x04], &[ACK, 0xFF, 0xFF]),
        (&[0x05], &[ACK, 0x08]),
        (&[0x07], &[ACK, 0xFF, 0xFF]),
        (&[0x08], &[ACK, 0, 0, 1]),
        (&[0x10], &[NAK, ACK]),
        (&[0x11], &[ACK, 0, 0, 1]),
        (&[0x12, 0x08], &[ACK]),
        (&[0x12, 0x0F], &[ACK]),
        (&[0x12, 0x07], &[NAK]),
        (&[0x13, 0, 0, 0, 0, 0, 0], &[ACK]),
        (&[0x14, 0, 0, 0, 0], &[NAK]),
        (&[0x16, 0], &[ACK]),
        (&[0x16, 1], &[NAK]),
        (&[0x17, 2], &[NAK]),
        (&[0x18, 3], &[NAK]),
    ];
    for (request, answer) in table {
        assert_eq!(session.ask(request), answer, "{request:02X?}");
    }
}

#[test]
fn the_map_lists_just_the_requests_that_are_understood() {
    let mut session = Session::new();
    let map = session.ask(&[0x02]);
    assert_eq!(map, [&[ACK, 0xBF, 0xC9, 0xFF, 0x01][..], &[0; 28]].concat());
    for code in 0..=255_u8 {
        let is_listed = map[1 + usize::from(code / 8)] >> (code % 8) & 1 == 1;
        assert_eq!(session.ask(&[code]) != [NAK], is_listed, "{code:02X}h");
    }
}

#[test]
fn the_clock_is_the_one_asked_for_and_the_flash_judges_it() {
    let mut session = Session::new();
    for (asked, set) in [(1, 1_000), (8_000_000, 8_000_000), (30_000_000, 29_999_400)] {
        assert_eq!(session.ask(&with_number(0x14, asked)), with_number(ACK, set));
        let start = session.now();
        assert_eq!(session.spi(&[0x9F], 3), ID);
        let clocks = (session.now() - start).as_ps() / (Time::s(1) / set.into()).as_ps();
        assert!((32..128).contains(&clocks), "{clocks} clocks at {set} Hz");
    }
    assert_eq!(session.rules(), []);
    // READ is good for 50 MHz.
    session.ask(&with_number(0x14, 60_000_000));
    session.spi(&[0x03, 0, 0, 0], 1);
    assert_eq!(session.rules(), [Rule::ClockTooFast]);
    assert_eq!(session.ask(&with_number(0x14, u32::MAX)), with_number(ACK, 200_000_000));
}

#[test]
fn an_operation_past_the_limit_is_refused_and_its_data_skipped() {
    let mut session = Session::new();
    assert_eq!(session.ask(&[spi(&[0x10; 65_537], 0), vec![0x01]].concat()), [NAK, ACK, 1, 0]);
    assert_eq!(session.spi(&[0x03, 0, 0, 0], 65_537), [NAK]);
    // The refusal does not wait for the data.
    assert_eq!(session.ask(&[0x13, 0xFF, 0xFF, 0xFF, 0, 0, 0]), [NAK]);
    assert_eq!(session.0.host().take_transfers(), []);
}

#[test]
fn the_longest_read_is_one_frame() {
    let mut session = Session::new();
    session.0.host().sim_mut().device_mut(0).load(0xFFFE, &[0x12, 0x34]).unwrap();
    assert_eq!(session.spi(&[0x03, 0, 0, 0], 65_536)[0xFFFE..], [0xFF, 0x12, 0x34]);
    assert_eq!(session.0.host().take_transfers().len(), 1);
}

#[test]
fn the_second_poll_outlasts_a_chip_erase() {
    let mut session = Session::new();
    session.spi(&[0x06], 0);
    session.spi(&[0xC7], 0);
    assert_eq!(session.spi(&[0x05], 1), [ACK, 0x03]);
    assert!(session.now() < Time::s(1));
    assert_eq!(session.spi(&[0x05], 1), [ACK, 0x00]);
    assert!((Time::s(55)..Time::s(56)).contains(&session.now()), "{}", session.now());
    assert_eq!(session.rules(), []);
}

#[test]
fn a_status_read_that_is_held_open_polls_too() {
    let mut session = Session::new();
    session.spi(&[0x06], 0);
    session.spi(&[0xC7], 0);
    session.ask(&[0x18, 1]);
    assert_eq!(session.spi(&[0x05], 1), [ACK, 0x03]);
    session.spi(&[], 1);
    assert_eq!(session.spi(&[], 1), [ACK, 0x00]);
}

#[test]
fn only_a_probe_is_excused_its_length() {
    let mut session = Session::on("IS25LP080D");
    session.spi(&[0x15], 2);
    assert_eq!(session.rules(), [Rule::FrameLength]);
    session.0.host().run().check().unwrap();
    session.spi(&[0x15, 0, 0], 0);
    assert_eq!(session.0.host().run().check().unwrap_err().rule, Rule::FrameLength);
}

#[test]
fn a_client_that_does_not_poll_finds_the_flash_busy() {
    let mut session = Session::new();
    session.spi(&[0x06], 0);
    session.spi(&[0x20, 0, 0, 0], 0);
    (0..3).for_each(|_| drop(session.spi(&[0x03, 0, 0, 0], 1)));
    assert_eq!(session.rules(), [Rule::Busy; 3]);
}

#[test]
fn delays_pass_when_the_buffer_is_run() {
    let mut session = Session::new();
    let (start, delay) = (session.now(), with_number(0x0E, 700));
    session.ask(&[&delay[..], &[0x0B], &delay, &delay].concat());
    assert_eq!(session.now(), start);
    assert_eq!(session.ask(&[0x0F, 0x0F]), [ACK, ACK]);
    assert_eq!(session.now(), start + Time::us(1400));

    // The buffer holds 13,107 delays, and these would overflow the time.
    let answers = session.ask(&with_number(0x0E, u32::MAX).repeat(13_108));
    assert_eq!(answers[13_105..], [ACK, ACK, NAK]);
    session.ask(&[0x0F]);
    assert_eq!(session.now(), start + Time::us(1400) + Time::s(1));
}

#[test]
fn the_end_of_time_is_an_error() {
    let mut session = Session::new();
    session.0.host().wait(Time::s(200 * 86_400)).unwrap();
    let error = session.0.answer(0x00, &[][..], Vec::new()).unwrap_err();
    assert!(error.to_string().contains("limit of 200 days"));
}

#[test]
fn chip_select_by_hand_and_full_duplex() {
    let mut session = Session::new();
    session.ask(&[0x18, 1]);
    assert_eq!(session.0.host().sim().dut().cs_no(), 0b10);
    assert_eq!(session.spi(&[0x9F], 1), ID[..2]);
    assert_eq!(session.ask(&with_number(0x14, 1_000_000)), [NAK]);
    assert_eq!(session.spi(&[], 2), [ACK, 0x20, 0x18]);
    session.ask(&[0x18, 2]);
    assert_eq!(session.spi(&[0x9F], 3), [ACK, 0xFF, 0xFF, 0xFF]);
    assert_eq!(session.0.host().take_transfers().len(), 1);

    session.ask(&[0x18, 0, 0x17, 1]);
    assert_eq!(session.spi(&[0x9F, 0, 0, 0], 3), [ACK, 0xFF, 0xC2, 0x20]);
    assert_eq!(session.spi(&[0x9F], 4), [ACK, 0xFF, 0xC2, 0x20, 0x18]);
    session.ask(&[0x15, 0]);
    assert_eq!(session.spi(&[0x9F], 3), [NAK]);
    session.0.host().run().check().unwrap();
}

#[test]
fn each_client_starts_with_the_defaults() {
    let mut session = Session::new();
    session.ask(&[&with_number(0x14, u32::MAX)[..], &[0x17, 1, 0x18, 1]].concat());
    session.0.release().unwrap();
    assert_eq!(session.spi(&[0x9F], 3), ID);
    assert_eq!(session.rules(), []);
}

/// A request that is well formed, though the flash may not like it.
fn request() -> impl Strategy<Value = Vec<u8>> {
    let opcodes = [0x02, 0x03, 0x05, 0x06, 0x06, 0x20, 0x35, 0x66, 0x99, 0x9F, 0xB9, 0xC7, 0xEB];
    let opcode = prop_oneof![select(opcodes.to_vec()), any::<u8>()];
    prop_oneof![
        4 => (opcode, vec(any::<u8>(), 0..6), 0..6_u32).prop_map(|(opcode, rest, receive)| {
            spi(&[&[opcode], &rest[..]].concat(), receive)
        }),
        1 => (select(&[0x0E, 0x14][..]), any::<u32>(), 0..32).prop_map(|(code, number, shift)| {
            with_number(code, number >> shift)
        }),
        2 => (0x15..=0x18_u8, 0..3_u8).prop_map(|(code, value)| vec![code, value]),
        1 => (0..=0x11_u8).prop_map(|code| vec![code]),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_stream_harms_neither_the_bench_nor_the_next_client(
        part in select(&["MX25L12845G", "IS25LP080D", "XT25F16F", "IS25WX128"][..]),
        requests in vec(request(), 1..24),
        edits in vec((any::<Index>(), 0..4, any::<u8>()), 0..4),
    ) {
        let mut stream = requests.concat();
        for (place, kind, byte) in edits {
            let place = place.index(stream.len());
            match kind {
                0 => stream[place] ^= 1 << (byte % 8),
                1 => stream.insert(place, byte),
                2 if stream.len() > 1 => _ = stream.remove(place),
                _ => stream.truncate(place + 1),
            }
        }
        let mut session = Session::on(part);
        // A damaged length can ask for a legal read that takes seconds; the stream ends before that.
        let is_slow = |it: &[u8]| it[0] == 0x13 && it[6] == 0 && it[5] > 1;
        session.ask(&stream[..stream.windows(7).position(is_slow).unwrap_or(stream.len())]);
        session.0.release().unwrap();
        let rules = session.rules();
        prop_assert!(!rules.contains(&Rule::TransferMismatch) && !rules.contains(&Rule::AxiProtocol));

        session.0.host().power_cycle().unwrap();
        let id = Part::named(part).unwrap().id()[..3].to_vec();
        prop_assert_eq!(&session.spi(&[0x9F], 3)[1..], id);
    }
}
