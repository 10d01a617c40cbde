//! Micron MT25Q.

use xspi_flash::Width;

use super::prelude::*;

/// fC in MHz, at single and at double rate: on one or two lanes, and on four.
type Limits = [[u64; 2]; 2];

pub fn known(name: &str, code: &str) -> Option<Known> {
    // MT25QU256, Table 48, and MT25QL512, Table 50.
    let (id, megabits, limits): (&[u8], _, Limits) = match name {
        "MT25QU256" => (&[0x20, 0xBB, 0x19], 256, [[166, 90]; 2]),
        "MT25QL512" if code.contains("UT") => (&[0x20, 0xBA, 0x20], 512, [[133, 90], [108, 80]]),
        "MT25QL512" => (&[0x20, 0xBA, 0x20], 512, [[133, 90]; 2]),
        _ => return None,
    };
    // Figure 1: the pin option follows three letters.
    Some(Known::new(id, megabits, dialect(limits, code.get(3..4) == Some("3"))))
}

fn dialect(limits: Limits, dq3_resets: bool) -> Dialect {
    // MT25QU256, Table 8: the dummy clocks, XIP in bit 3, and no wrap.
    let volatile = |low| Step::write(0x81, [Byte::fixed(low).setting(0xF0)]).after(0x06);
    // Table 12: a 0 in bit 7 is quad, in bit 6 dual, and in bit 5 DTR. One in bit 4 turns off
    // a RESET# on DQ3, which data that lingers there, or another chip's, would pulse.
    let pins = if dq3_resets { 0xEF } else { 0xFF };
    let enhanced = |value: u8| [Step::write(0x61, [Byte::fixed(value & pins)]).after(0x06)];
    let protocol = |width, value| Protocol::new(width, enhanced(value), enhanced(0xFF));
    // The opcode ends on a falling edge, and the answer begins on the next one.
    let dtr = |lanes, value| Protocol { register_dummy: 1, ..protocol(Width::ddr(lanes), value) };
    Dialect {
        setup: [enhanced(0xFF), [volatile(0x0B)]].concat(),
        enable_continuous: vec![volatile(0x03)],
        protocols: vec![
            dtr(4, 0x5F),
            Protocol::new(QPI, [Step::command(0x35)], [Step::command(0xF5)]),
            dtr(2, 0x9F),
            protocol(Width::sdr(2), 0xBF),
            dtr(1, 0xDF),
        ],
        four_byte: FourByte::Mode(vec![Step::command(0xB7)]),
        programs: vec![
            program("1S-1S-1S", 0x02),
            program("1S-1S-2S", 0xA2),
            program("1S-2S-2S", 0xD2),
            program("1S-1S-4S", 0x32),
            program("1S-4S-4S", 0x3E).wide(),
            program("2S-2S-2S", 0x02),
            program("4S-4S-4S", 0x02),
            program("1D-1D-1D", 0x02),
            program("2D-2D-2D", 0x02),
            program("4D-4D-4D", 0x12).wide(),
        ],
        wrap: Some(WrapSetting::VolatileConfiguration),
        suspend: Some(Suspend { suspend: 0x75, resume: 0x7A }),
        error_flags: Some(ErrorFlags::new(0x70, [0x12, 0x22]).cleared_by(0x50)),
        // The power loss recovery, whose result does not depend on the protocol at boot.
        rescue_clocks: vec![7, 9, 13, 17, 25, 33, 8],
        ..Dialect::spi(modes(limits), limits[1][0])
    }
}

/// MT25QU256, Tables 10, 11 and 19. The setting is the dummy count, or 0 for the default.
fn modes(limits: Limits) -> Vec<Mode> {
    let fast = |text: &str, opcode, dummy, mhz: u64| {
        let limit = limits[usize::from(text.contains('4'))][usize::from(text.ends_with('D'))];
        read(text, opcode, dummy, mhz.min(limit))
    };
    let set = |text, opcode, dummy, mhz| fast(text, opcode, dummy, mhz).setting(dummy);
    // The first bit on DQ0 keeps XIP while it is 0.
    let xip = |mode: Mode| mode.stays_with(0x00);
    let (top_dummy, top) = if limits[1][0] > 133 { (14, 166) } else { (11, 133) };
    vec![
        read("1S-1S-1S", 0x03, 0, 54),
        xip(fast("1S-1S-1S", 0x0B, 8, 166)),
        fast("1S-1S-2S", 0x3B, 8, 152),
        xip(fast("1S-2S-2S", 0xBB, 8, 134)),
        fast("1S-1S-4S", 0x6B, 8, 134),
        xip(fast("1S-4S-4S", 0xEB, 10, 125)),
        xip(set("1S-4S-4S", 0xEC, top_dummy, top)).wide(),
        fast("1S-1D-1D", 0x0D, 6, 90),
        fast("1S-2D-2D", 0xBD, 6, 83),
        xip(fast("1S-4D-4D", 0xED, 8, 85)),
        xip(set("2S-2S-2S", 0xBB, 6, 115)),
        xip(set("4S-4S-4S", 0xEB, top_dummy, top)),
        xip(set("4S-4D-4D", 0xED, 9, 90)),
        fast("1D-1D-1D", 0x0D, 6, 90),
        xip(set("2D-2D-2D", 0xBD, 7, 90)),
        xip(set("4D-4D-4D", 0xEE, 9, 90)).wide(),
    ]
}
