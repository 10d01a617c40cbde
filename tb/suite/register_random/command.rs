//! Draws the registers of a command, and says what the manual makes of them.

use rand::Rng as _;
use rand::seq::IndexedRandom;
use xspi_flash::Width;
use xspi_regress::Rng;

use crate::host::{CommandWords, Data, Frame, Framing, OCTAL_DDR};
use crate::plan::START_FLAGS;
use crate::regs::{Field, code, format, start};

/// About the most core clocks that a frame gets. The divider is drawn to suit.
const LONGEST_FRAME: u64 = 1_200;

pub fn with(word: u32, field: Field, value: impl Into<u32>) -> u32 {
    word & !field.mask() | field.of(value)
}

/// Any value of a field, and mostly one up to `usual`.
pub fn mostly(rng: &mut Rng, usual: u32, field: Field) -> u32 {
    let most = if rng.random_ratio(1, 8) { field.max() } else { usual };
    rng.random_range(0..=most)
}

/// Any values of a `*_FORMAT` and a `*_CODE`, with `DIV` left at 0. Unused bits are random too.
pub fn draw_shape(rng: &mut Rng) -> (u32, u32) {
    let mut shape = with(rng.random(), format::DIV, 0_u8);
    shape = with(shape, format::CMD_BYTES, mostly(rng, 2, format::CMD_BYTES));
    shape = with(shape, format::ADDR_BYTES, mostly(rng, 4, format::ADDR_BYTES));
    shape = with(shape, format::HYPER, rng.random_ratio(1, 5));
    shape = with(shape, format::STROBE, rng.random_ratio(1, 12));
    // The widths that have rules of their own.
    match rng.random_range(0..5) {
        0 => shape |= format::DATA_LANES.mask() | format::DATA_DDR.mask(),
        1 => shape &= !format::DATA_LANES.mask(),
        _ => {}
    }
    (shape, with(rng.random(), code::DUMMY, mostly(rng, 4, code::DUMMY)))
}

/// Any divider with which a frame of this many clocks stays short.
pub fn draw_divider(rng: &mut Rng, clocks: u64) -> u32 {
    let most = (LONGEST_FRAME / 2 / clocks.max(1)).min(format::DIV.max().into()) as u32;
    mostly(rng, 2, format::DIV).min(most)
}

/// Any command. Every pair of flags is about as likely as every other.
pub fn draw(rng: &mut Rng) -> CommandWords {
    let (shape, code) = draw_shape(rng);
    let length = match rng.random_range(0..40) {
        0 => rng.random_range(0..=start::LENGTH.max()),
        1..6 => rng.random_range(0..160),
        6..12 => rng.random_range(0..10),
        _ => rng.random_range(0..3),
    };
    let unused = rng.random::<u32>() & !crate::regs::CMD_START.mask();
    let mut flags = unused | start::LENGTH.of(length);
    for _ in 0..*[0, 1, 1, 2, 2, 2, 3, 6].choose(rng).unwrap_or(&0) {
        flags |= START_FLAGS[rng.random_range(0..START_FLAGS.len())].1.mask();
    }
    // Without help, these two would seldom be legal.
    if start::PREFIX.is_set(flags) && rng.random() {
        flags |= start::POLL.mask();
    }
    if start::DUPLEX.is_set(flags) && rng.random() {
        flags |= start::WRITE.mask();
    }
    let is_prefixed = start::PREFIX.is_set(flags) && rng.random();
    let shape = shape | format::HYPER.of(is_prefixed);
    let words = CommandWords { format: shape, code, address: Some(rng.random()), start: flags };
    let div = draw_divider(rng, frame(words, || 0).clocks());
    CommandWords { format: with(shape, format::DIV, div), ..words }
}

fn widths(shape: u32) -> [Width; 3] {
    let width = |lanes: Field, ddr: Field| match 1 << lanes.get(shape) {
        lanes if ddr.is_set(shape) => Width::ddr(lanes),
        lanes => Width::sdr(lanes),
    };
    [
        width(format::CMD_LANES, format::CMD_DDR),
        width(format::ADDR_LANES, format::ADDR_DDR),
        width(format::DATA_LANES, format::DATA_DDR),
    ]
}

/// Why neither port takes this value of a `*_FORMAT`.
pub fn format_fault(shape: u32) -> Option<&'static str> {
    let address_bytes = format::ADDR_BYTES.get(shape);
    let faults = [
        (format::CMD_BYTES.get(shape) == 3, "three opcode bytes"),
        (address_bytes > 4, "more than four address bytes"),
        (widths(shape)[1] == OCTAL_DDR[1] && address_bytes % 2 == 1, "an odd address length in 8D"),
    ];
    first(&faults).filter(|_| !format::HYPER.is_set(shape))
}

/// Why the manual refuses this command.
pub fn fault(words: CommandWords) -> Option<&'static str> {
    let [write, poll, prefix, _, _, bare, keep, duplex] =
        START_FLAGS.map(|(_, flag)| flag.is_set(words.start));
    let (length, data) = (start::LENGTH.get(words.start), widths(words.format)[2]);
    let (hyper, is_odd) = (format::HYPER.is_set(words.format), length % 2 == 1);
    let faults = [
        (hyper && (is_odd || keep), "an odd length or KEEP on HyperBus"),
        (poll && (write || keep), "POLL with WRITE or KEEP"),
        (poll && !matches!(length, 1 | 2), "POLL with a length other than 1 or 2"),
        (prefix && !(poll && hyper), "PREFIX outside a HyperBus poll"),
        (duplex && (!write || hyper || data.lanes > 1), "DUPLEX outside a single-lane write"),
        (bare && length > 0, "BARE with data"),
        (keep && is_odd && data == OCTAL_DDR[2], "KEEP with an odd length in 8D"),
    ];
    format_fault(words.format).or(first(&faults))
}

fn first(faults: &[(bool, &'static str)]) -> Option<&'static str> {
    faults.iter().find(|fault| fault.0).map(|fault| fault.1)
}

/// The frame that a command asks for. It writes the bytes that `data` gives.
pub fn frame(words: CommandWords, mut data: impl FnMut() -> u8) -> Frame {
    let CommandWords { format: shape, code, address, start: flags } = words;
    let length = start::LENGTH.get(flags) as usize;
    let mut written = || (0..length).map(|_| data()).collect();
    let opcode =
        &(code::OPCODE.get(code)).to_be_bytes()[4 - format::CMD_BYTES.get(shape) as usize..];
    let levels = code::MODE.get(code) as u8;
    let mut frame = Frame {
        address: address.unwrap_or(0),
        address_bytes: format::ADDR_BYTES.get(shape) as u8,
        mode: format::MODE_EN.is_set(shape).then_some(levels),
        dummy: code::DUMMY.get(code) as u8,
        data: match (start::WRITE.is_set(flags), start::DUPLEX.is_set(flags)) {
            (true, true) => Data::Exchange(written()),
            (true, false) => Data::Write(written()),
            _ if length == 0 => Data::None,
            _ => Data::Read(length),
        },
        chip: format::CHIP.get(shape) as usize,
        div: format::DIV.get(shape) as u8,
        strobe: format::STROBE.is_set(shape),
        lock: start::LOCK.is_set(flags),
        keep: start::KEEP.is_set(flags),
        ..Frame::spi(widths(shape), opcode)
    };
    if format::HYPER.is_set(shape) {
        frame.framing = Framing::Hyper { wrapped: start::WRAPPED.is_set(flags) };
        frame.widths = OCTAL_DDR;
    }
    if start::BARE.is_set(flags) {
        // It has the clocks that the frame would have had.
        if frame.is_hyper() {
            let latency = frame.dummy.saturating_sub(1);
            frame.dummy = if start::WRITE.is_set(flags) { 0 } else { latency };
            (frame.opcode, frame.address_bytes, frame.mode) = (vec![0; 2], 4, None);
        }
        frame.framing = Framing::Bare(levels);
    }
    frame
}
