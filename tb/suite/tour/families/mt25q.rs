//! The tour of Micron MT25Q.

use super::*;

/// The start of a frame in the protocol of this many lanes, at single or double rate. An opcode
/// may widen the address and the data (MT25QU256, Table 19).
fn frame(lanes: u8, rate: char, opcode: &str) -> String {
    let (address, data) = match opcode {
        "3B" | "3C" | "3D" | "A2" => (lanes, 2),
        "BB" | "BC" | "BD" | "BE" | "D2" => (2, 2),
        "6B" | "6C" | "6D" | "32" | "34" => (lanes, 4),
        "EB" | "EC" | "ED" | "EE" | "E7" | "38" | "3E" => (4, 4),
        _ => (lanes, lanes),
    };
    let is_dtr = matches!(opcode, "0D" | "0E" | "3D" | "BD" | "BE" | "6D" | "ED" | "EE");
    let rest = if is_dtr { 'D' } else { rate };
    format!("spi {lanes}{rate}-{address}{rest}-{data}{rest} {opcode}")
}

/// The low byte of the non-volatile configuration that boots in a protocol, and the enhanced
/// volatile configuration in it. Then the default dummy clocks of 0Bh, 0Dh and EBh, and those of a
/// register read. Last, the widths after F5h.
macro_rules! speech {
    ($protocol:ident, $lanes:literal, $rate:literal, $nvcr:literal, $evcr:literal,
     [$fast:literal, $dtr:literal, $quad_io:literal], $latency:literal, $no_quad:literal) => {
        Speech {
            protocol: Protocol::$protocol,
            enter: Some(source!("mt25q-enter")),
            command: |opcode| frame($lanes, $rate, opcode),
            texts: &[
                ("nvcr", $nvcr),
                ("evcr", $evcr),
                ("fast", $fast),
                ("dtr", $dtr),
                ("quad-io", $quad_io),
                ("latency", $latency),
                ("quad", concat!("spi 4", $rate, "-4", $rate, "-4", $rate)),
                ("no-quad", concat!("spi ", $no_quad)),
            ],
        }
    };
}

pub const TOUR: Tour = Tour {
    parts: &["MT25QU256", "MT25QL512"],
    speeches: &[
        speech!(Spi, 1, 'S', "FF", "FF", ["8", "6", "10"], "", "1S-1S-1S"),
        speech!(Dual, 2, 'S', "FB", "BF", ["8", "6", ""], "", "2S-2S-2S"),
        speech!(Qpi, 4, 'S', "F7", "7F", ["10", "8", "10"], "", "1S-1S-1S"),
        // The last bits of a write linger on DQ3, so it must not be RESET#.
        speech!(SpiDtr, 1, 'D', "CF", "CF", ["6", "6", "8"], "dummy 1", "1D-1D-1D"),
        speech!(DualDtr, 2, 'D', "CB", "8F", ["6", "6", ""], "dummy 1", "2D-2D-2D"),
        speech!(QpiDtr, 4, 'D', "C7", "4F", ["8", "8", "8"], "dummy 1", "1D-1D-1D"),
    ],
    texts: &[("hi", ""), ("pad", ""), ("reenter", ""), ("read", "{0B} dummy {fast}")],
    blank: source!("blank-spi"),
    scripts: &[
        script!("mt25q"),
        script!("mt25q-extended" in Spi),
        script!("mt25q-extended" in SpiDtr),
        script!("mt25q-dual" in Spi),
        script!("mt25q-dual" in SpiDtr),
        script!("mt25q-dual" in Dual),
        script!("mt25q-dual" in DualDtr),
        script!("mt25q-quad" in Spi),
        script!("mt25q-quad" in SpiDtr),
        script!("mt25q-quad" in Qpi),
        script!("mt25q-quad" in QpiDtr),
        script!("mt25q-word" in Spi),
        script!("mt25q-word" in Qpi),
        script!("mt25q-password"),
        script!("lock-bits"),
        script!("spi-basics"),
        ERASE_20H,
        ERASE_52H,
        ERASE_D8H,
        erase!("{21} addr 00001000", "001FFE", "002000"),
        Script { needs: Some(0x5C), ..erase!("{5C} addr 00008000", "00FFFE", "010000") },
        erase!("{DC} addr 00010000", "01FFFE", "020000"),
        suspend!("{75}", "{7A}", "{70}", "40"),
    ],
};
