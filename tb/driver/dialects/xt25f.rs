//! XTX XT25F16F.

use super::prelude::*;

pub fn known(name: &str, _code: &str) -> Option<Known> {
    (name == "XT25F16F").then(|| Known::new(&[0x0B, 0x40, 0x15], 16, dialect()))
}

fn dialect() -> Dialect {
    Dialect {
        // QE is bit 1 of status register 2, and DC is bit 0 of register 3.
        setup: vec![
            Step::write(0x31, [Byte::read(0x35).quad_enable(0x02)]).after(0x50),
            Step::write(0x11, [Byte::read(0x15).setting(0x01)]).after(0x50),
        ],
        programs: vec![program("1S-1S-1S", 0x02), program("1S-1S-4S", 0x32)],
        wrap: Some(WrapSetting::BurstWithWrap { as_address: false }),
        suspend: Some(Suspend { suspend: 0x75, resume: 0x7A }),
        ..Dialect::spi(modes(), 133)
    }
}

/// XT25F16F, the DC bit's table in section 3. The setting is that bit.
fn modes() -> Vec<Mode> {
    vec![
        read("1S-1S-1S", 0x03, 0, 80),
        read("1S-1S-1S", 0x0B, 8, 133),
        read("1S-1S-2S", 0x3B, 8, 133),
        read("1S-2S-2S", 0xBB, 8, 133).setting(1).stays_with(0x20),
        read("1S-1S-4S", 0x6B, 8, 133),
        read("1S-4S-4S", 0xEB, 6, 104).stays_with(0x20),
        read("1S-4S-4S", 0xEB, 10, 133).setting(1).stays_with(0x20),
    ]
}
