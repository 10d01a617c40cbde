//! ISSI IS25LX and IS25WX.

use super::prelude::*;

pub fn known(name: &str, code: &str) -> Option<Known> {
    let (lx, wx) = (([3, 8, 11, 13, 13], 133, 133), ([7, 12, 17, 16, 20], 166, 200));
    let (id, megabits, (top, sdr, ddr)): (&[u8], _, _) = match name {
        "IS25LX128" => (&[0x9D, 0x5A, 0x18], 128, lx),
        "IS25LX256" => (&[0x9D, 0x5A, 0x19], 256, lx),
        "IS25WX128" => (&[0x9D, 0x5B, 0x18], 128, wx),
        "IS25WX256" => (&[0x9D, 0x5B, 0x19], 256, wx),
        _ => return None,
    };
    let mut modes = modes(top, sdr, ddr);
    // Option O has only octal DDR with DQS.
    if code.starts_with('O') {
        modes.retain(|mode| mode.widths[0] == OCTAL && mode.strobe);
    }
    Some(Known::new(id, megabits, dialect(modes, sdr)))
}

fn dialect(modes: Vec<Mode>, mhz: u64) -> Dialect {
    Dialect {
        kind: Kind::Is25x,
        protocols: vec![Protocol { register_dummy: 8, ..Protocol::new(OCTAL, [], []) }],
        four_byte: FourByte::Mode(vec![Step::command(0xB7)]),
        // Volatile configuration register 06h, Table 6.6.
        enable_continuous: vec![Step::write(0x81, [Byte::fixed(0xFE)]).at(0x06).after(0x06)],
        programs: vec![
            program("1S-1S-1S", 0x02),
            program("1S-1S-8S", 0x82),
            program("1S-8S-8S", 0xC2),
            program("8D-8D-8D", 0x02),
            program("8D-8D-8D", 0x12).wide(),
        ],
        wrap: Some(WrapSetting::Register07),
        suspend: Some(Suspend { suspend: 0x75, resume: 0x7A }),
        error_flags: Some(ErrorFlags::new(0x70, [0x32; 2]).cleared_by(0x50)),
        rescue_clocks: vec![3, 4, 5, 13, 17, 25, 33],
        has_ecc: true,
        ..Dialect::spi(modes, mhz)
    }
}

/// IS25LX/WX, Tables 6.7 and 8.1. `top` holds the least dummy clocks at the top frequency for the
/// columns of Table 6.7, with 1S-8D-8D and 8D-8D-8D as one.
fn modes(top: [u8; 5], sdr: u64, ddr: u64) -> Vec<Mode> {
    let fast = |text, opcode, dummy, mhz| read(text, opcode, dummy, mhz).setting(dummy);
    // The XIP confirmation bit is DQ0 in the first dummy clock, and a mode byte can carry it.
    let xip = |text, opcode, dummy, mhz| fast(text, opcode, dummy, mhz).stays_with(0x00);
    vec![
        read("1S-1S-1S", 0x03, 0, 54),
        read("1S-1S-1S", 0x13, 0, 54).wide(),
        fast("1S-1S-1S", 0x0B, top[0], sdr),
        xip("1S-1S-1S", 0x0C, 10, sdr).wide(),
        fast("1S-1S-8S", 0x8B, top[1], sdr),
        fast("1S-1S-8S", 0x7C, 6, 100).wide(),
        xip("1S-1D-8D", 0x9D, top[2], ddr).strobed(),
        xip("1S-8S-8S", 0xCB, top[3], sdr),
        xip("1S-8S-8S", 0xCC, 6, 66).wide(),
        xip("1S-8D-8D", 0xFD, top[4], ddr).wide().strobed(),
        xip("8D-8D-8D", 0x0B, 6, 66),
        xip("8D-8D-8D", 0x8B, top[4], ddr),
        xip("8D-8D-8D", 0x0C, 5, 50).strobed(),
        xip("8D-8D-8D", 0xFD, top[4], ddr).strobed(),
    ]
}
