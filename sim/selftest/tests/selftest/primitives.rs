//! The FPGA I/O primitives against timing diagrams. docs/fpga-primitives.md gives their sources.
//!
//! In a column, the inputs change, then the clock `tick` does, and then the outputs are read. A
//! capital is a data bit, its small letter is its inverse, and `-` is not compared.

use xspi_kernel::{Model, Time};
use xspi_selftest::IoCells;

/// Four clocks, with other data at every edge.
const STREAM: [(&str, &str); 3] = [("tick", "10101010"), ("a", "ABCDEFGH"), ("b", "IJKLMNOP")];

/// Applies the columns of `inputs`, with `high` as the only data bit that is 1, and reads each.
fn play<T>(inputs: &[(&str, &str)], high: char, read: impl Fn(&IoCells) -> T) -> Vec<T> {
    let mut cells = IoCells::with_seed(u64::from(high));
    cells.set_ce_i(true);
    cells.set_tap_i(9);
    cells.eval(Time::ZERO).unwrap();
    let column = |column: usize| {
        for is_clock in [false, true] {
            for (name, row) in inputs.iter().filter(|(name, _)| (*name == "tick") == is_clock) {
                let set = match *name {
                    "tick" => IoCells::set_tick_i,
                    "a" => IoCells::set_a_i,
                    "b" => IoCells::set_b_i,
                    "ce" => IoCells::set_ce_i,
                    "r" => IoCells::set_r_i,
                    "s" => IoCells::set_s_i,
                    "t" => IoCells::set_t_i,
                    _ => panic!("there is no input {name}"),
                };
                set(&mut cells, level(row.as_bytes()[column].into(), high));
            }
            cells.eval(Time::ps(500_000 * (column as u64 + 1))).unwrap();
        }
        read(&cells)
    };
    (0..inputs[0].1.len()).map(column).collect()
}

fn level(symbol: char, high: char) -> bool {
    match symbol {
        'a'..='z' => symbol.to_ascii_uppercase() != high,
        _ => symbol == '1' || symbol == high,
    }
}

/// Compares one bit of a port with its row, once for each data bit.
#[track_caller]
fn check<T: Into<u32>>(inputs: &[(&str, &str)], port: fn(&IoCells) -> T, bit: usize, row: &str) {
    assert_eq!(row.len(), inputs[0].1.len());
    for high in 'A'..='P' {
        let seen = play(inputs, high, |cells| port(cells).into() >> bit & 1 != 0);
        let agrees = |(symbol, &seen)| symbol == '-' || level(symbol, high) == seen;
        assert!(row.chars().zip(&seen).all(agrees), "{row} at bit {bit}, {high} high: {seen:?}");
    }
}

fn stream_with(name: &'static str, row: &'static str) -> Vec<(&'static str, &'static str)> {
    STREAM.into_iter().chain([(name, row)]).collect()
}

#[test]
fn oddr_shows_d1_at_once_and_samples_d2_as_its_mode_says() {
    check(&STREAM, IoCells::oddr_o, 0, "AJCLENGP"); // OPPOSITE_EDGE
    check(&STREAM, IoCells::oddr_o, 1, "AICKEMGO"); // SAME_EDGE
    check(&STREAM, IoCells::oddr_o, 3, "IbKdMfOh"); // C and D1 inverted
    check(&stream_with("ce", "11001111"), IoCells::oddr_o, 1, "AIIIEMGO");
}

#[test]
fn iddr_pairs_its_bits_as_its_mode_says() {
    let modes = [
        ["AACCEEGG", "0BBDDFFH"], // OPPOSITE_EDGE
        ["AACCEEGG", "00BBDDFF"], // SAME_EDGE
        ["00AACCEE", "00BBDDFF"], // SAME_EDGE_PIPELINED
    ];
    for (mode, [q1, q2]) in modes.into_iter().enumerate() {
        check(&STREAM, IoCells::iddr_q1_o, mode, q1);
        check(&STREAM, IoCells::iddr_q2_o, mode, q2);
    }
    check(&stream_with("ce", "11001111"), IoCells::iddr_q1_o, 0, "AAAAEEGG");
    check(&stream_with("ce", "11001111"), IoCells::iddr_q2_o, 0, "0BBBBFFH");
}

#[test]
fn reset_beats_set_and_both_wait_for_an_edge_unless_asynchronous() {
    let inputs = [
        ("tick", "0011100101101"),
        ("r", "0110110000111"),
        ("s", "0001111100000"),
        ("ce", "1111111100000"),
    ];
    check(&inputs, IoCells::oddr_o, 0, "0000000111100"); // SYNC
    check(&inputs, IoCells::oddr_o, 2, "1001001111000"); // ASYNC, INIT 1
    check(&inputs, IoCells::iddr_q1_o, 0, "0000000111110"); // SYNC
    check(&inputs, IoCells::iddr_q1_o, 3, "0001001111000"); // ASYNC
    check(&inputs, IoCells::iddr_q2_o, 3, "1001001111000"); // ASYNC, INIT_Q2 1
}

#[test]
fn oddrx1f_is_two_clocks_later_than_oddr() {
    check(&STREAM, IoCells::oddrx_o, 0, "0000AICK");
    check(&stream_with("r", "00000100"), IoCells::oddrx_o, 0, "0000A000");
}

#[test]
fn ofs1p3bx_takes_one_clock_and_is_preset_at_once() {
    check(&STREAM, IoCells::ofs_o, 0, "AACCEEGG");
    check(&stream_with("s", "00010000"), IoCells::ofs_o, 0, "AAC1EEGG");
    check(&stream_with("ce", "00110011"), IoCells::ofs_o, 0, "11CCCCGG");
}

#[test]
fn iddrx1f_gives_a_pair_at_the_next_rising_edge() {
    check(&STREAM, IoCells::iddrx_o, 0, "00AACCEE");
    check(&STREAM, IoCells::iddrx_o, 1, "00BBDDFF");
    check(&stream_with("r", "00010000"), IoCells::iddrx_o, 0, "00A000EE");
}

#[test]
fn iobuf_bb_and_usrmclk_release_their_pad_while_t_is_high() {
    let inputs = stream_with("t", "00111100");
    check(&inputs, IoCells::buffer_o, 0, "ABKLMNGH");
    check(&inputs, IoCells::buffer_o, 1, "ABKLMNGH");
    check(&inputs, IoCells::mclk_o, 0, "10111110");
}

#[test]
fn sb_io_drives_as_each_of_its_sixteen_output_types_says() {
    // OUTPUT_ENABLE is the inverse of `t`.
    let inputs = stream_with("t", "00100111");
    let enables = ["00000000", "11111111", "11011000", "11001100"];
    let levels = ["AJCLENGP", "AACCEEGG", "ABCDEFGH", "aacceegg"];
    for pin_type in 0..16 {
        let (enable, level) = (enables[pin_type >> 2], levels[pin_type & 3]);
        let driven = |(level, enable)| if enable == '1' { level } else { '-' };
        let pad: String = level.chars().zip(enable.chars()).map(driven).collect();
        check(&inputs, IoCells::ice_driven_o, pin_type, enable);
        check(&inputs, IoCells::ice_pad_o, pin_type, &pad);
    }
}

#[test]
fn sb_io_receives_as_each_of_its_four_input_types_says() {
    let inputs = stream_with("t", "00011100");
    for (pin_type, row) in ["AACCEEGG", "ABCDEFGH", "AACCCCGG", "ABCCCCGH"].iter().enumerate() {
        check(&inputs, IoCells::ice_in0_o, pin_type, row);
    }
    check(&inputs, IoCells::ice_in1_o, 0, "0BBDDFFH");
}

#[test]
fn sb_io_samples_its_clock_enable_at_rising_edges_only() {
    let inputs = stream_with("ce", "10011011");
    check(&inputs, IoCells::ice_pad_o, 0b0100, "AJAJENGP");
    check(&inputs, IoCells::ice_in0_o, 0, "AAAAEEGG");
    check(&inputs, IoCells::ice_in1_o, 0, "0BBBBFFH");
}

#[test]
fn sb_io_swaps_its_edges_with_neg_trigger_and_runs_with_its_clock_enable_open() {
    check(&STREAM, IoCells::ice_negative_o, 2, "0BKDMFOH");
    check(&STREAM, IoCells::ice_negative_o, 1, "00BBDDFF");
    check(&STREAM, IoCells::ice_negative_o, 0, "000KKMMO");
}

#[test]
fn delay_cells_pass_their_data_on_at_once() {
    for cell in 0..7 {
        // One takes DATAIN.
        check(&STREAM, IoCells::delayed_o, cell, if cell == 3 { "IJKLMNOP" } else { "ABCDEFGH" });
    }
}

#[test]
fn xilinx_taps_step_wrap_and_load_as_their_type_says() {
    // CE, INC, LD, LDPIPEEN and REGRST. The cells are set to 30, and CNTVALUEIN is 9.
    let inputs = [
        ("tick", "10101010101010"),
        ("ce", "11111100000000"),
        ("a", "11110000000000"),
        ("s", "00000011110011"),
        ("b", "00000011000000"),
        ("r", "00000000001100"),
    ];
    let taps = |read: &dyn Fn(&IoCells) -> u32| -> Vec<u32> {
        play(&inputs, 'A', read).into_iter().step_by(2).collect()
    };
    let idelay = |cell: u32| taps(&|cells| cells.idelay_taps_o() >> (5 * cell) & 31);
    assert_eq!(idelay(0), [30; 7]); // FIXED
    assert_eq!(idelay(1), [31, 0, 31, 30, 30, 30, 30]); // VARIABLE
    assert_eq!(idelay(2), [1, 2, 1, 9, 9, 9, 9]); // VAR_LOAD
    assert_eq!(idelay(3), [1, 2, 1, 0, 9, 9, 0]); // VAR_LOAD_PIPE
    assert_eq!(taps(&|cells| cells.odelay_tap_o().into()), [31, 0, 31, 30, 30, 30, 30]);
}

#[test]
fn idelayctrl_is_ready_after_its_calibration_time() {
    // A clock takes 1 us, so the fifth rising edge is the first that is 3.67 us after the first.
    let inputs = [("tick", "101010101010101010101"), ("r", "000000000001000000000")];
    check(&inputs, IoCells::rdy_o, 0, "000000001110000000001");
}

#[test]
fn delayf_moves_on_falling_edges_and_stops_at_its_ends() {
    // MOVE, DIRECTION, and the inverse of LOADN. The cell is set to 125.
    let inputs = [("tick", "101010101001010"), ("b", "000000110000000"), ("r", "000000000010000")];
    check(&inputs, IoCells::cflag_o, 0, "000111000100001");
    let (pulses, down) = ("10".repeat(127), "1".repeat(254));
    let flags = play(&[("tick", &pulses), ("b", &down)], 'A', IoCells::cflag_o);
    assert_eq!(flags[248..], [false, true, true, true, true, true]);
}
