//! C firmware on a design's ports.

#![allow(unsafe_code, reason = "the edge to C")]

use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::Result;
use xspi_bus::Bench;
use xspi_firmware::{Entry, Limits, Mapped, Target, call};
use xspi_flash::{Rule, Violation};
use xspi_kernel::{Board, Frequency, Model, Sim, Time};
use xspi_selftest::SevenBuses;

unsafe extern "C" {
    fn each_size(words: *mut c_void) -> c_int;
    fn read_and_go_on(words: *mut c_void) -> c_int;
    fn poll_for_ever(words: *mut c_void) -> c_int;
    fn wait_by_the_clock(words: *mut c_void) -> c_int;
    fn fail_an_assertion(words: *mut c_void) -> c_int;
}

fn bench() -> Bench<SevenBuses> {
    Bench::new(Sim::new(SevenBuses::with_seed(1), Board::new(1), Frequency::mhz(100)).unwrap(), 1)
}

fn mapped(bench: &mut Bench<SevenBuses>) -> Mapped<'_, SevenBuses> {
    Mapped::new(bench).port(0, 0x1000..0x2000).port(5, 0x2000..0x3000)
}

fn run(
    target: &mut dyn Target,
    limits: Limits,
    entry: Entry,
    words: &mut [u32; 3],
) -> Result<c_int> {
    // SAFETY: each program is C, and uses at most three words.
    unsafe { call(target, limits, entry, words.as_mut_ptr().cast()) }
}

fn failure(result: Result<c_int>) -> (Rule, String) {
    let violation = result.unwrap_err().downcast::<Violation>().unwrap();
    (violation.rule, violation.message)
}

#[test]
fn accesses_of_each_size_reach_their_ports() {
    let mut words = [0; 3];
    let result = run(&mut mapped(&mut bench()), Limits::default(), each_size, &mut words);
    assert_eq!((result.unwrap(), words), (-7, [0xBBAA_2211, 0xCC24, 0xBB]));
}

#[test]
fn a_failed_access_ends_the_firmware_there() {
    let mut bench = bench();
    for (address, text) in [
        (0x3000, "nothing is mapped at 0x00003000"),
        (0x1002, "0x00001002 is no multiple of 4"),
        (0x2100, "at 0x0000_0100 gets an error response"),
    ] {
        let mut words = [address, 0, 0];
        let (rule, message) =
            failure(run(&mut mapped(&mut bench), Limits::default(), read_and_go_on, &mut words));
        assert!(rule == Rule::BusError && message.contains(text), "{message}");
        assert_eq!(words[1], 0);
    }
    let mut words = [0x1000, 0, 0];
    run(&mut mapped(&mut bench), Limits::default(), read_and_go_on, &mut words).unwrap();
    assert_eq!(words[1], 1);
}

#[test]
fn an_endless_poll_is_a_timeout_that_names_the_register() {
    let (mut bench, mut limits) = (bench(), Limits::default());
    limits.requests = 100;
    let (rule, message) = failure(run(&mut mapped(&mut bench), limits, poll_for_ever, &mut [0; 3]));
    assert_eq!(rule, Rule::Timeout);
    assert!(message.contains("limit of 100 requests"), "{message}");
    assert!(
        message.ends_with("its last 50 reads were of 0x00001042, which last gave 0x42"),
        "{message}"
    );

    // A second between reads, which only stopped clocks can afford.
    let mut target = mapped(&mut bench).idle_when(|_| true);
    let result = run(&mut target, Limits::default(), poll_for_ever, &mut [1_000_000, 0, 0]);
    assert_eq!(failure(result).0, Rule::Timeout);
    assert!((Time::s(999)..=Time::s(1_000)).contains(&target.now()), "{}", target.now());
}

#[test]
fn a_loop_on_the_time_ends() {
    let mut bench = bench();
    let start = bench.sim().now();
    run(&mut mapped(&mut bench), Limits::default(), wait_by_the_clock, &mut [0; 3]).unwrap();
    assert!((Time::us(5)..Time::us(6)).contains(&(bench.sim().now() - start)));
}

#[test]
fn a_failed_assertion_names_its_line() {
    let result = run(&mut mapped(&mut bench()), Limits::default(), fail_an_assertion, &mut [0; 3]);
    let (rule, message) = failure(result);
    assert_eq!(rule, Rule::Expect);
    assert!(message.starts_with("firmware/programs.c:"), "{message}");
    assert!(message.ends_with(": failed: xspi_fw_read8(AHB + 2) == 3"), "{message}");
}

#[test]
fn a_panic_goes_round_the_firmware() {
    let mut bench = bench();
    let mut target = mapped(&mut bench).idle_when(|_| panic!("planted"));
    let poll = AssertUnwindSafe(|| run(&mut target, Limits::default(), poll_for_ever, &mut [1; 3]));
    assert_eq!(catch_unwind(poll).unwrap_err().downcast_ref(), Some(&"planted"));
    assert_eq!(run(&mut target, Limits::default(), each_size, &mut [0; 3]).unwrap(), -7);
}
