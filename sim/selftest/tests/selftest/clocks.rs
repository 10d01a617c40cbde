//! Clocks, resets, jumps in time and the watchdog.

use std::cell::RefCell;
use std::rc::Rc;

use xspi_flash::{Event, Rule};
use xspi_kernel::{Board, Dut, Frequency, Model, Observer, Sim, Time};
use xspi_selftest::BitBang;

use crate::bench::{pads, start};

#[test]
fn every_random_start_comes_out_of_reset_idle_and_without_a_failure() {
    for seed in 0..50 {
        let board = Board::new(seed);
        let mut bench = Sim::new(BitBang::with_seed(seed), board, Frequency::mhz(100)).unwrap();
        let pads = bench.dut().pads();
        assert_eq!((pads.cs_n, pads.sck, pads.dq_oe), (!0, false, 0), "seed {seed}");
        assert_eq!(bench.dut().slow_count_o(), 0, "the slow clock's reset, seed {seed}");
        assert_eq!(bench.run(2), Ok(()), "seed {seed}");
    }
}

#[test]
fn the_main_clock_can_be_retuned_while_a_side_clock_keeps_its_pace() {
    let mut bench = start(Board::new(1));
    let (began, clocks) = (bench.now(), bench.clocks());
    bench.run(100).unwrap();
    assert_eq!((bench.now() - began, bench.dut().slow_count_o()), (Time::us(1), 10));
    bench.set_frequency(Frequency::mhz(25));
    bench.run_for(Time::us(2)).unwrap();
    assert_eq!((bench.now() - began, bench.dut().slow_count_o()), (Time::us(3), 30));
    assert_eq!(bench.clocks() - clocks, 150);
}

#[test]
fn a_cycle_samples_before_its_edge() {
    let mut bench = start(Board::new(1));
    bench.dut_mut().set_select_i(1);
    assert_eq!(bench.cycle(|dut| dut.cs_no()), Ok(0b11));
    assert_eq!(bench.dut().cs_no(), 0b10);
}

#[test]
fn a_skip_takes_its_full_length_and_no_clocks() {
    let mut bench = start(Board::new(1));
    let (began, clocks) = (bench.now(), bench.clocks());
    bench.skip(Time::s(200)).unwrap();
    bench.skip(Time::s(20)).unwrap();
    assert_eq!((bench.now() - began, bench.clocks()), (Time::s(220), clocks));
    assert_eq!(bench.dut().slow_count_o(), 0);

    bench.run(100).unwrap();
    assert_eq!(bench.now() - began, Time::s(220) + Time::ns(995));
    assert_eq!(bench.dut().slow_count_o(), 10);
}

#[test]
fn the_watchdog_says_what_was_awaited() {
    let mut bench = start(Board::new(1));
    let began = bench.now();
    let late = bench.wait_until(Time::us(1), "chip select", |dut| dut.cs_no() != 0b11).unwrap_err();
    assert_eq!((late.rule, &*late.message), (Rule::Timeout, "waited 1 us for chip select"));
    assert_eq!(late.time - began, Time::ns(1010));

    bench.dut_mut().set_select_i(2);
    assert_eq!(bench.wait_until(Time::ns(20), "chip select", |dut| dut.cs_no() == 0b01), Ok(()));
}

#[test]
fn an_rtl_assertion_fails_its_cycle_once() {
    let mut bench = start(Board::new(1));
    pads(&mut bench, 0, true, 0, 0);
    bench.dut_mut().set_sck_i(false);
    let failure = bench.run(5).unwrap_err();
    assert_eq!((failure.rule, failure.time), (Rule::RtlAssertion, bench.now()));
    assert!(failure.message.contains("bit_bang.sv:"), "{failure}");
    assert!(failure.message.contains("ClockOnlyWhileSelected"), "{failure}");
    assert_eq!(bench.run(5), Ok(()));
}

#[test]
fn a_later_reset_reaches_the_pads_at_once() {
    let mut bench = start(Board::new(1));
    pads(&mut bench, 1, false, 0, 0xFF);
    bench.set_reset(true).unwrap();
    assert_eq!((bench.dut().pads().cs_n, bench.dut().pads().dq_oe), (!0, 0));
    bench.reset(3).unwrap();
    bench.run(1).unwrap();
    assert_eq!(bench.dut().cs_no(), 0b10);
}

#[test]
fn an_observer_learns_the_length_of_the_run_even_if_it_is_only_dropped() {
    struct Length(Rc<RefCell<Vec<(Time, u64)>>>);
    impl Observer for Length {
        fn event(&mut self, _: usize, event: Event) {
            panic!("an empty board reported {event:?}");
        }
        fn progress(&mut self, now: Time, clocks: u64) {
            self.0.borrow_mut().push((now, clocks));
        }
    }
    let seen = Rc::default();
    let mut bench = start(Board::new(1).observer(Length(Rc::clone(&seen))));
    bench.run(7).unwrap();
    let end = (bench.now(), bench.clocks());
    drop(bench);
    assert_eq!(*seen.borrow(), [end]);
}
