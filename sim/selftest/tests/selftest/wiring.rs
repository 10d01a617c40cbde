//! The `Dut` that a `Wiring` of separate signals gives.

use xspi_kernel::{Board, Dut, Frequency, Model, Pads, Sim, Time};
use xspi_selftest::SplitPads;

#[test]
fn outputs_constants_and_active_low_enables_reach_their_pads() {
    let pads = |levels| {
        let mut dut = SplitPads::with_seed(1);
        dut.set_levels_i(levels);
        dut.eval(Time::ZERO).unwrap();
        dut.pads()
    };
    let (idle, dq) = (Pads::IDLE, 0b1100);
    assert_eq!(pads(0b100_1111), Pads { dq, dq_oe: 0b0100, ..idle });
    assert_eq!(
        pads(0b011_0101),
        Pads { cs_n: !1, sck: true, dq: dq | 1, dq_oe: 0b0101, reset_n: false, ..idle }
    );
    assert_eq!(pads(0b100_1010), Pads { dq, dq_oe: 0b1100, wp_n: false, ..idle });
}

#[test]
fn lines_and_resets_reach_their_inputs() {
    let seen = |dq, reset| {
        let mut dut = SplitPads::with_seed(1);
        dut.drive_dq(dq);
        dut.drive_reset(reset);
        dut.eval(Time::ZERO).unwrap();
        dut.seen_o()
    };
    assert_eq!([seen(0b0010, false), seen(0b1101, true)], [0b1010, 0b0101]);
}

#[test]
fn the_second_clock_is_a_quarter_period_late_at_any_frequency() {
    let mut sim = Sim::new(SplitPads::with_seed(1), Board::new(1), Frequency::mhz(100)).unwrap();
    for (megahertz, quarter_ps) in [(100, 2_500), (200, 1_250)] {
        sim.set_frequency(Frequency::mhz(megahertz));
        let rose = sim.dut().clk_ps_o();
        sim.run(1).unwrap();
        assert_eq!(sim.dut().clk90_ps_o() - rose, quarter_ps);
    }
}
