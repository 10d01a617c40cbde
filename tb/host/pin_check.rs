//! Compares requests with the pin monitor's records. It knows no flash, and uses nothing that a
//! flash has decoded: a frame says what each line must carry at each clock edge.

use std::borrow::Cow;

use xspi_flash::{Address, Rate, Width};
use xspi_kernel::PinRecord;

use super::window::Wanted;
use super::{Data, Frame, Framing, OCTAL_DDR, Window};

pub(super) type Verdict<T = ()> = Result<T, String>;

/// Below four lanes the controller may drive DQ2 and DQ3, as WP# and HOLD#.
const WP_AND_HOLD: u8 = 0b1100;

// HyperBus's command/address word (IS26KL/KS, Table 3).
const CA_READ: u64 = 1 << 47;
const CA_LINEAR: u64 = 1 << 45;

/// Turns the order of a frame's bytes on AXI into that on the wires, or back.
pub(crate) fn wire_order<'a>(frame: &Frame, bytes: &'a [u8]) -> Cow<'a, [u8]> {
    if !frame.is_hyper() {
        return bytes.into();
    }
    bytes.chunks(2).flat_map(|word| word.iter().rev()).copied().collect()
}

fn lanes(width: Width) -> u8 {
    u8::MAX >> (8 - width.lanes.clamp(1, 8))
}

fn side_lines(width: Width) -> u8 {
    if width.lanes < 4 { WP_AND_HOLD } else { 0 }
}

fn data_width(frame: &Frame) -> Width {
    if frame.is_hyper() { OCTAL_DDR[2] } else { frame.widths[2] }
}

/// Walks a record phase by phase. A phase begins with a rising edge.
struct Cursor<'a> {
    record: &'a PinRecord,
    clock: u64,
}

impl<'a> Cursor<'a> {
    fn new(record: &'a PinRecord, chip: usize) -> Verdict<Self> {
        // The controller has two chip selects.
        if record.selected != 1 << chip.min(1) {
            let low = record.selected;
            return Err(format!(
                "chip select: the request has {chip}, but the pins have {low:#04b}"
            ));
        }
        Ok(Self { record, clock: 0 })
    }

    /// Reads the bytes that the controller drives next.
    fn take(&mut self, phase: &str, width: Width, count: usize) -> Verdict<Vec<u8>> {
        let (lanes, bits) = (lanes(width), usize::from(width.lanes.clamp(1, 8)));
        let stride = if width.rate == Rate::Double { 1 } else { 2 };
        let mut edge = 2 * self.clock;
        let mut runs = self.record.driven(edge).peekable();
        let mut bytes = vec![0_u8; count];
        for byte in &mut bytes {
            for _ in 0..8 / bits {
                while runs.next_if(|(edges, ..)| edges.end <= edge).is_some() {}
                let Some(&(_, dq, enables)) = runs.peek() else {
                    let clocks = self.record.clocks();
                    return Err(format!("{phase}: the pins have only {clocks} clock(s)"));
                };
                if enables & !side_lines(width) != lanes {
                    return Err(wrong_enables(phase, lanes, enables, edge));
                }
                *byte = byte.unbounded_shl(bits as u32) | dq & lanes;
                edge += stride;
            }
        }
        self.clock = edge.div_ceil(2);
        Ok(bytes)
    }

    fn driven(&mut self, phase: &str, width: Width, asked: &[u8]) -> Verdict {
        let sent = self.take(phase, width, asked.len())?;
        let Some(index) = asked.iter().zip(&sent).position(|(asked, sent)| asked != sent) else {
            return Ok(());
        };
        let (asked, sent) = (asked[index], sent[index]);
        Err(format!(
            "{phase} byte {index}: the request has {asked:02X}h, but the pins have {sent:02X}h"
        ))
    }

    /// An opcode or a mode byte. In octal DDR a single byte fills both edges of its clock.
    fn code(&mut self, phase: &str, width: Width, asked: &[u8]) -> Verdict {
        match *asked {
            [byte] if width == OCTAL_DDR[0] => self.driven(phase, width, &[byte; 2]),
            _ => self.driven(phase, width, asked),
        }
    }

    /// Passes over clocks in which nothing changes, and gives each run that a rising edge sees.
    fn steady(&mut self, clocks: u64) -> impl Iterator<Item = (u64, u8, u8)> + use<'a> {
        let (record, first) = (self.record, 2 * self.clock);
        self.clock += clocks;
        let end = 2 * self.clock;
        let runs = record.driven(first).take_while(move |(edges, ..)| edges.start < end);
        runs.filter_map(move |(edges, dq, enables)| {
            let rise = edges.start.next_multiple_of(2);
            (rise < edges.end.min(end)).then_some((rise, dq, enables))
        })
    }

    /// Clocks in which the controller must leave the lines to the flash.
    fn released(&mut self, phase: &str, width: Width, clocks: u64) -> Verdict {
        let driven = self.steady(clocks).find(|(.., enables)| enables & !side_lines(width) != 0);
        driven.map_or(Ok(()), |(edge, _, enables)| Err(wrong_enables(phase, 0, enables, edge)))
    }

    fn clocks_left(&self) -> u64 {
        self.record.clocks().saturating_sub(self.clock)
    }

    /// All that comes before the data.
    fn header(&mut self, frame: &Frame) -> Verdict {
        let dummy = u64::from(frame.dummy);
        match frame.framing {
            Framing::Bare(levels) => {
                match self
                    .steady(frame.clocks())
                    .find(|&(_, dq, enables)| (dq, enables) != (levels, 0xFF))
                {
                    Some((edge, dq, 0xFF)) => Err(format!(
                        "bare clock {}: the request has {levels:02X}h, but the pins have {dq:02X}h",
                        edge / 2
                    )),
                    Some((edge, _, enables)) => {
                        Err(wrong_enables("bare clocks", 0xFF, enables, edge))
                    }
                    None => Ok(()),
                }
            }
            Framing::Hyper { wrapped } => {
                let (reads, word) =
                    (!matches!(frame.data, Data::Write(_)), u64::from(frame.address));
                let flags = if reads { CA_READ } else { 0 } | if wrapped { 0 } else { CA_LINEAR };
                let command = flags | word >> 3 << 16 | word & 7;
                self.driven("command/address", OCTAL_DDR[0], &command.to_be_bytes()[2..])?;
                // The latency count starts on the last of those clocks. Writes have none.
                let latency = if reads { dummy.saturating_sub(1) } else { 0 };
                self.released("latency clocks", OCTAL_DDR[2], latency)
            }
            Framing::Spi => {
                let [opcode, address, data] = frame.widths;
                self.code("opcode", opcode, &frame.opcode)?;
                let unsent = 4 - usize::from(frame.address_bytes.min(4));
                self.driven("address", address, &frame.address.to_be_bytes()[unsent..])?;
                self.code("mode", address, frame.mode.as_slice())?;
                self.released("dummy clocks", data, dummy)
            }
        }
    }

    fn data(&mut self, frame: &Frame) -> Verdict {
        let width = data_width(frame);
        let Data::Read(length) = frame.data else {
            return self.driven("data", width, &wire_order(frame, frame.written()));
        };
        let clocks = (8 * length as u64).div_ceil(width.bits_per_clock().into());
        // A HyperBus device may stall a read, which then takes longer.
        let clocks = if frame.is_hyper() { clocks.max(self.clocks_left()) } else { clocks };
        self.released("read data", width, clocks)
    }

    fn end(&self) -> Verdict {
        let (asked, sent) = (self.clock, self.record.clocks());
        if asked == sent {
            return Ok(());
        }
        Err(format!("clocks: the request has {asked}, but the pins have {sent}"))
    }
}

fn wrong_enables(phase: &str, asked: u8, enables: u8, edge: u64) -> String {
    format!(
        "output enables for the {phase}: the request has {asked:02X}h, but the pins have \
         {enables:02X}h in clock {}",
        edge / 2
    )
}

/// Checks that a record is `frame`, after the `kept` frames that left chip select low for it.
pub(super) fn command(record: &PinRecord, kept: &[Frame], frame: &Frame) -> Verdict {
    let mut cursor = Cursor::new(record, frame.chip)?;
    for frame in kept.iter().chain([frame]) {
        cursor.header(frame)?;
        cursor.data(frame)?;
    }
    cursor.end()?;
    let ends_on_a_rise = data_width(frame) == OCTAL_DDR[2] && frame.written().len() % 2 == 1;
    if ends_on_a_rise && record.edges.is_multiple_of(2) {
        return Err("data: the clock falls after the last byte, which writes one more".to_owned());
    }
    Ok(())
}

/// The first byte of `read` that the pins did not carry: its index, and what they did. The record is
/// that of a single-rate `frame` whose data has settled at each rising edge.
pub(super) fn wrong_read(record: &PinRecord, frame: &Frame, read: &[u8]) -> Option<(usize, u8)> {
    let width = data_width(frame);
    // One lane reads on DQ1.
    let (bits, shift) = (u32::from(width.lanes.clamp(1, 8)), u8::from(width.lanes == 1));
    let per_byte = u64::from(8 / bits);
    let first = record.clocks().checked_sub(per_byte * read.len() as u64)?;
    for (index, &got) in read.iter().enumerate() {
        let (mut byte, mut valid) = (0_u8, 0_u8);
        for beat in 0..per_byte {
            let (high, levels) = record.wires(2 * (first + per_byte * index as u64 + beat))?;
            byte = byte.unbounded_shl(bits) | high >> shift & lanes(width);
            valid = valid.unbounded_shl(bits) | levels >> shift & lanes(width);
        }
        if (byte ^ got) & valid != 0 {
            return Some((index, byte | got & !valid));
        }
    }
    None
}

/// Checks that a record is the frame that leaves continuous-read mode: all ones, and no opcode.
pub(super) fn continuous_exit(record: &PinRecord, window: &Window) -> Verdict {
    let (opcode, mode) = (Vec::new(), window.read.mode.map(|_| 0xFF));
    let exit =
        Frame { opcode, address: !0, mode, dummy: 0, data: Data::None, ..window.read.clone() };
    command(record, &[], &exit)
}

/// Checks that a record is a read of the window's, for one of the `bursts`. A read that is `continued`
/// has no opcode.
pub(super) fn window_read<'a>(
    record: &PinRecord,
    window: &Window,
    continued: bool,
    mut bursts: impl Iterator<Item = &'a Wanted>,
) -> Verdict {
    let mut frame = Frame { data: Data::None, ..window.read.clone() };
    if continued {
        frame.opcode.clear();
    }
    // The address is the controller's choice, so it is read first and then looked for in the bursts.
    let mut cursor = Cursor::new(record, frame.chip)?;
    let number = |bytes: Vec<u8>| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let (start, span) = if frame.is_hyper() {
        let command = number(cursor.take("command/address", OCTAL_DDR[0], 6)?);
        frame.framing = Framing::Hyper { wrapped: command & CA_LINEAR == 0 };
        frame.address = (command >> 16 << 3 | command & 7) as u32;
        (2 * u64::from(frame.address), 1 << 33)
    } else {
        let count = usize::from(frame.address_bytes.min(4));
        cursor.code("opcode", frame.widths[0], &frame.opcode)?;
        frame.address = number(cursor.take("address", frame.widths[1], count)?) as u32;
        (frame.address.into(), 1_u64 << (8 * count))
    };
    cursor.clock = 0;
    cursor.header(&frame)?;

    // The controller may end a read at any clock, once its data has begun.
    let (width, clocks) = (data_width(&frame), cursor.clocks_left());
    if clocks == 0 {
        return Err(format!("read data: the pins have only {} clock(s)", record.clocks()));
    }
    cursor.released("read data", width, clocks)?;
    let length = (clocks * u64::from(width.bits_per_clock())).div_ceil(8);
    let covers = |wanted: &Wanted| {
        // The pins have only the low bytes of an address.
        let first = wanted.bytes.start + start.wrapping_sub(wanted.bytes.start) % span;
        let mut starts = (first..wanted.bytes.end).step_by(span.max(4) as usize);
        let is_open_ended = window.reads_ahead(wanted) || frame.is_hyper();
        let framing = Framing::Hyper { wrapped: window.wraps(wanted) };
        (!frame.is_hyper() || frame.framing == framing)
            && starts.any(|it| window.serves(wanted, it, if is_open_ended { 4 } else { length }))
    };
    if start % 4 == 0 && bursts.any(covers) {
        return Ok(());
    }
    let start = Address(start as u32);
    let kind = if frame.framing == (Framing::Hyper { wrapped: true }) { "wrapped " } else { "" };
    Err(format!(
        "the pins have a {kind}read of {length} byte(s) at {start}, which no burst asked for"
    ))
}
