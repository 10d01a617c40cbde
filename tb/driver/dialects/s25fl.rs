//! Infineon S25FL128L and S25FL256L.

use xspi_flash::Time;

use super::prelude::*;

pub fn known(name: &str, code: &str) -> Option<Known> {
    let (id, megabits) = match name {
        "S25FL128L" => (&[0x01, 0x60, 0x18], 128),
        "S25FL256L" => (&[0x01, 0x60, 0x19], 256),
        _ => return None,
    };
    let mut modes = modes();
    // Section 13.1: only the speed option DP promises DDR.
    modes.retain(|mode| !mode.is_ddr() || !code.starts_with("AG"));
    Some(Known::new(id, megabits, dialect(modes)))
}

fn dialect(modes: Vec<Mode>) -> Dialect {
    // Section 8.3.4: SR1V, CR1V with QUAD, CR2V, and CR3V with the latency code.
    let registers = [
        Byte::read(0x05),
        Byte::read(0x35).quad_enable(0x02),
        Byte::read(0x15),
        Byte::read(0x33).setting(0x0F),
    ];
    // Table 62: tQEN is the longer of the two times for a switch.
    let switch = |step: Step| step.then_wait(Time::ns(1500));
    let [enter, leave] = [0x38, 0xF5].map(|opcode| [switch(Step::command(opcode))]);
    Dialect {
        setup: vec![switch(Step::write(0x01, registers).after(0x50))],
        protocols: vec![Protocol::new(QPI, enter, leave)],
        four_byte: FourByte::Mode(vec![Step::command(0xB7)]),
        programs: vec![
            program("1S-1S-1S", 0x02),
            program("1S-1S-1S", 0x12).wide(),
            program("1S-1S-4S", 0x32),
            program("1S-1S-4S", 0x34).wide(),
            program("4S-4S-4S", 0x02),
            program("4S-4S-4S", 0x12).wide(),
        ],
        wrap: Some(WrapSetting::BurstWithWrap { as_address: false }),
        suspend: Some(Suspend { suspend: 0x75, resume: 0x7A }),
        // Tables 11 and 42. By Table 21, every latency code reaches 15 MHz in QPI.
        error_flags: Some(ErrorFlags {
            holds_busy: true,
            outside_spi: Some(AddressedRead {
                opcode: 0x65,
                address: 0x80_0001,
                default_dummy: 8,
                mhz: 15,
            }),
            ..ErrorFlags::new(0x07, [0x20, 0x40]).cleared_by(0x30)
        }),
        // The two DDR reads, and then MBR, which ends any other (section 8.11.3).
        rescue_clocks: vec![4, 5, 8],
        // Table 41: the status is read at up to 108 MHz.
        ..Dialect::spi(modes, 108)
    }
}

/// Tables 20 and 41: each read, with latency codes from the lowest to the highest. Code 0 stands for
/// 8 clocks.
fn modes() -> Vec<Mode> {
    let coded = |text, opcode, mode_clocks: u8, code: u8, mhz| {
        let latency = if code == 0 { 8 } else { code };
        let mode = read(text, opcode, mode_clocks + latency, mhz).setting(code);
        // A5h is both Axh and a pair of complementary halves.
        if mode_clocks == 0 { mode } else { mode.stays_with(0xA5) }
    };
    vec![
        read("1S-1S-1S", 0x03, 0, 50),
        read("1S-1S-1S", 0x13, 0, 50).wide(),
        coded("1S-1S-1S", 0x0B, 0, 0, 108),
        coded("1S-1S-1S", 0x0C, 0, 9, 133).wide(),
        coded("1S-1S-2S", 0x3B, 0, 6, 105),
        coded("1S-1S-2S", 0x3C, 0, 9, 133).wide(),
        coded("1S-2S-2S", 0xBB, 4, 1, 75),
        coded("1S-2S-2S", 0xBC, 4, 7, 133).wide(),
        coded("1S-1S-4S", 0x6B, 0, 0, 108),
        coded("1S-1S-4S", 0x6C, 0, 13, 133).wide(),
        coded("1S-4S-4S", 0xEB, 2, 0, 108),
        coded("1S-4S-4S", 0xEB, 2, 1, 35),
        coded("1S-4S-4S", 0xEC, 2, 13, 133).wide(),
        coded("1S-4D-4D", 0xED, 1, 0, 66),
        coded("1S-4D-4D", 0xEE, 1, 5, 55).wide(),
        coded("4S-4S-4S", 0xEB, 2, 15, 133),
        coded("4S-4S-4S", 0xEC, 2, 0, 108).wide(),
        coded("4S-4D-4D", 0xED, 1, 7, 66),
        coded("4S-4D-4D", 0xEE, 1, 0, 66).wide(),
    ]
}
