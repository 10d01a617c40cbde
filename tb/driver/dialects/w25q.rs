//! Winbond W25Q32JV, W25Q128JV and W25Q256JV.

use super::prelude::*;

pub fn known(name: &str, code: &str) -> Option<Known> {
    // Option M has memory type 70h, and a QE that can be written. No package's code has an M.
    let is_m = code.contains('M');
    let (ids, megabits): (&[[u8; 3]; 2], _) = match name {
        "W25Q32JV" => (&[[0xEF, 0x40, 0x16], [0xEF, 0x70, 0x16]], 32),
        "W25Q128JV" => (&[[0xEF, 0x40, 0x18], [0xEF, 0x70, 0x18]], 128),
        "W25Q256JV" => (&[[0xEF, 0x40, 0x19], [0xEF, 0x70, 0x19]], 256),
        _ => return None,
    };
    let mut dialect = Dialect {
        programs: vec![program("1S-1S-1S", 0x02), program("1S-1S-4S", 0x32)],
        wrap: Some(WrapSetting::BurstWithWrap { as_address: true }),
        suspend: Some(Suspend { suspend: 0x75, resume: 0x7A }),
        has_write_protect: is_m,
        ..Dialect::spi(modes(), 133)
    };
    if is_m {
        dialect.setup = vec![Step::write(0x31, [Byte::read(0x35).quad_enable(0x02)]).after(0x50)];
    }
    if megabits == 256 {
        add_four_byte_addresses(&mut dialect);
    } else if is_m {
        add_qpi_and_dtr(&mut dialect);
    }
    Some(Known::new(&ids[usize::from(is_m)], megabits, dialect))
}

/// Instruction Set Tables 1 and 2, at 3.0 to 3.6 V.
fn modes() -> Vec<Mode> {
    vec![
        read("1S-1S-1S", 0x03, 0, 50),
        read("1S-1S-1S", 0x0B, 8, 133),
        read("1S-1S-2S", 0x3B, 8, 133),
        read("1S-2S-2S", 0xBB, 4, 133).stays_with(0x20),
        read("1S-1S-4S", 0x6B, 8, 133),
        read("1S-4S-4S", 0xEB, 6, 133).stays_with(0xA0),
    ]
}

/// W25Q256JV, Instruction Set Tables 3 and 4.
fn add_four_byte_addresses(dialect: &mut Dialect) {
    dialect.four_byte = FourByte::Mode(vec![Step::command(0xB7)]);
    dialect.modes.extend([
        read("1S-1S-1S", 0x0C, 8, 133).wide(),
        read("1S-4S-4S", 0xEC, 6, 133).stays_with(0xA0).wide(),
    ]);
    dialect.programs.extend([program("1S-1S-1S", 0x12).wide(), program("1S-1S-4S", 0x34).wide()]);
    dialect.rescue_clocks = vec![8, 10, 16, 20];
}

/// W25Q32JV, Instruction Set Tables 3 to 5, and the table of C0h. The setting is P5-4.
fn add_qpi_and_dtr(dialect: &mut Dialect) {
    dialect.protocols = vec![Protocol {
        setup: vec![Step::write(0xC0, [Byte::fixed(0x00).setting(0x30)])],
        ..Protocol::new(QPI, [Step::command(0x38)], [Step::command(0xFF)])
    }];
    dialect.modes.extend([
        read("1S-1D-1D", 0x0D, 6, 66),
        read("1S-2D-2D", 0xBD, 6, 66).stays_with(0x20),
        read("1S-4D-4D", 0xED, 8, 66).stays_with(0x20),
        read("4S-4S-4S", 0x0B, 2, 50),
        read("4S-4S-4S", 0xEB, 4, 80).setting(1).stays_with(0x20),
        read("4S-4S-4S", 0x0B, 6, 104).setting(2),
        read("4S-4S-4S", 0xEB, 8, 133).setting(3).stays_with(0x20),
        read("4S-4D-4D", 0xED, 8, 66).stays_with(0x20),
    ]);
    dialect.programs.push(program("4S-4S-4S", 0x02));
}
