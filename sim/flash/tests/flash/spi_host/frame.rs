//! Turns the text of a frame into what the host does on each clock.

use xspi_flash::{Rate, Width};

/// What the host does during one clock.
#[derive(Clone, Copy)]
pub enum Clock {
    /// Drives the lanes: one value for the rising edge and, at double rate, one for the falling.
    Drive { lanes: u8, rising: u8, falling: Option<u8> },
    /// Leaves the lines alone.
    Release,
    /// Takes data from the flash.
    Capture(Width),
    /// Toggles the clock with HOLD# low.
    Hold,
}

/// The bytes that a string of hexadecimal digits spells. Spaces are ignored.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).expect("hexadecimal digits");
    (0..digits.len()).step_by(2).map(byte).collect()
}

fn widths(text: &str) -> [Width; 3] {
    let width = |part: &str| {
        let lanes = part[..1].parse().expect("a lane count");
        if part.ends_with('D') { Width::ddr(lanes) } else { Width::sdr(lanes) }
    };
    let parts: Vec<_> = text.split('-').map(width).collect();
    parts.try_into().expect("three widths")
}

fn drive(clocks: &mut Vec<Clock>, bytes: &[u8], width: Width) {
    let lanes = ((1_u16 << width.lanes) - 1) as u8;
    let shifts = (0..8).step_by(width.lanes.into()).rev();
    let beats: Vec<_> =
        bytes.iter().flat_map(|byte| shifts.clone().map(move |by| byte >> by & lanes)).collect();
    let per_clock = if width.rate == Rate::Double { 2 } else { 1 };
    let clock =
        |pair: &[u8]| Clock::Drive { lanes, rising: pair[0], falling: pair.get(1).copied() };
    clocks.extend(beats.chunks(per_clock).map(clock));
}

/// The clocks of a frame. `protocol` applies unless the text starts with its own.
pub fn parse(text: &str, protocol: &str) -> Vec<Clock> {
    let mut words = text.split_whitespace().peekable();
    let own = words.next_if(|word| word.len() == 8 && word.contains('-'));
    let [command, address, data] = widths(own.unwrap_or(protocol));
    let mut clocks = Vec::new();
    let mut width = command;
    while let Some(word) = words.next() {
        let mut count = || words.next().and_then(|n| n.parse::<usize>().ok()).expect("a count");
        match word {
            "-" => {}
            "addr" | "mode" => width = address,
            "write" => width = data,
            "dummy" => clocks.extend(vec![Clock::Release; count()]),
            "hold" => clocks.extend(vec![Clock::Hold; count()]),
            "read" => {
                let length = (count() * 8).div_ceil(data.bits_per_clock() as usize);
                clocks.extend(vec![Clock::Capture(data); length]);
            }
            "clocks" => {
                let length = count();
                let level = hex(words.next().expect("the levels"))[0];
                let clock = Clock::Drive { lanes: 0xFF, rising: level, falling: Some(level) };
                clocks.extend(vec![clock; length]);
            }
            digits => {
                // In 8D two bytes share a clock, however they are spaced.
                let mut bytes = hex(digits);
                while let Some(more) =
                    words.next_if(|word| word.chars().all(|c| c.is_ascii_hexdigit()))
                {
                    bytes.extend(hex(more));
                }
                drive(&mut clocks, &bytes, width);
            }
        }
    }
    clocks
}
