//! ISSI IS25LP080D and IS25WP080D/040D/020D.

use super::prelude::*;

pub fn known(name: &str, _code: &str) -> Option<Known> {
    let (id, megabits): (&[u8], _) = match name {
        "IS25LP080D" => (&[0x9D, 0x60, 0x14], 8),
        "IS25WP080D" => (&[0x9D, 0x70, 0x14], 8),
        "IS25WP040D" => (&[0x9D, 0x70, 0x13], 4),
        "IS25WP020D" => (&[0x9D, 0x70, 0x12], 2),
        _ => return None,
    };
    Some(Known::new(id, megabits, dialect()))
}

fn dialect() -> Dialect {
    Dialect {
        setup: vec![
            Step::write(0x01, [Byte::read(0x05).quad_enable(0x40)]).nonvolatile(),
            Step::write(0xC0, [Byte::fixed(0x00).setting(0x78)]),
        ],
        protocols: vec![Protocol::new(QPI, [Step::command(0x35)], [Step::command(0xF5)])],
        programs: vec![
            program("1S-1S-1S", 0x02),
            program("1S-1S-4S", 0x32),
            program("1S-1S-4S", 0x38),
            program("4S-4S-4S", 0x02),
        ],
        wrap: Some(WrapSetting::ReadParameters),
        suspend: Some(Suspend { suspend: 0x75, resume: 0x7A }),
        error_flags: Some(ErrorFlags::new(0x81, [0x0E; 2]).cleared_by(0x82)),
        ..Dialect::spi(modes(), 133)
    }
}

/// IS25LP080D, Table 6.11. The setting is the dummy count, or 0 for each command's default.
fn modes() -> Vec<Mode> {
    let ax = |text, opcode, dummy, mhz| read(text, opcode, dummy, mhz).stays_with(0xA0);
    vec![
        read("1S-1S-1S", 0x03, 0, 50),
        read("1S-1S-1S", 0x0B, 8, 133),
        read("1S-1S-1S", 0x0B, 1, 84).setting(1),
        read("1S-1S-2S", 0x3B, 8, 133),
        ax("1S-2S-2S", 0xBB, 5, 133).setting(5),
        read("1S-1S-4S", 0x6B, 8, 133),
        ax("1S-4S-4S", 0xEB, 6, 104),
        ax("1S-4S-4S", 0xEB, 8, 133).setting(8),
        read("1S-1D-1D", 0x0D, 8, 66),
        ax("1S-2D-2D", 0xBD, 4, 66),
        ax("1S-4D-4D", 0xED, 6, 66),
        read("4S-4S-4S", 0x0B, 6, 104),
        ax("4S-4S-4S", 0xEB, 15, 133).setting(15),
        read("4S-4D-4D", 0x0D, 6, 66),
        ax("4S-4D-4D", 0xED, 4, 60).setting(4),
    ]
}
