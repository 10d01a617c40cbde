//! Macronix MX25L12845G.

use super::prelude::*;

pub fn known(name: &str, _code: &str) -> Option<Known> {
    (name == "MX25L12845G").then(|| Known::new(&[0xC2, 0x20, 0x18], 128, dialect()))
}

fn dialect() -> Dialect {
    let registers = [Byte::read(0x05).quad_enable(0x40), Byte::read(0x15).setting(0xC0)];
    Dialect {
        setup: vec![Step::write(0x01, registers).nonvolatile()],
        protocols: vec![Protocol::new(QPI, [Step::command(0x35)], [Step::command(0xF5)])],
        programs: vec![
            program("1S-1S-1S", 0x02),
            program("1S-4S-4S", 0x38),
            program("4S-4S-4S", 0x02),
        ],
        wrap: Some(WrapSetting::BurstLength),
        suspend: Some(Suspend { suspend: 0xB0, resume: 0x30 }),
        error_flags: Some(ErrorFlags::new(0x2B, [0x20, 0x40])),
        ..Dialect::spi(modes(), 120)
    }
}

/// MX25L12845G, Tables 5 and 10. The setting is DC1:DC0.
fn modes() -> Vec<Mode> {
    let enhanced = |text, opcode, dummy, mhz| read(text, opcode, dummy, mhz).stays_with(0xA5);
    vec![
        read("1S-1S-1S", 0x03, 0, 50),
        read("1S-1S-1S", 0x0B, 8, 120),
        read("1S-1S-2S", 0x3B, 8, 120),
        read("1S-2S-2S", 0xBB, 4, 80),
        read("1S-2S-2S", 0xBB, 8, 120).setting(1),
        read("1S-1S-4S", 0x6B, 8, 120),
        enhanced("1S-4S-4S", 0xEB, 6, 80),
        enhanced("1S-4S-4S", 0xEB, 4, 54).setting(1),
        enhanced("1S-4S-4S", 0xEB, 8, 84).setting(2),
        enhanced("1S-4S-4S", 0xEB, 10, 120).setting(3),
        enhanced("1S-4D-4D", 0xED, 6, 54),
        enhanced("1S-4D-4D", 0xED, 8, 70).setting(2),
        enhanced("1S-4D-4D", 0xED, 10, 84).setting(3),
        enhanced("4S-4S-4S", 0xEB, 6, 80),
        enhanced("4S-4S-4S", 0xEB, 10, 120).setting(3),
        enhanced("4S-4D-4D", 0xED, 10, 84).setting(3),
    ]
}
