//! The script language's grammar.

use xspi_files::{parse_frequency, parse_time, quote};
use xspi_flash::{Address, Frequency, Interface, Operation, Part, Rule, Time};
use xspi_regress::rules_matching;

use super::words::{Parsed, Slip, Words};
use super::{Statement, Transfer};
use crate::host::{Frame, Framing, OCTAL_DDR, parse_widths};
use crate::regs::pins;

/// The most bytes of one SPI read.
const LONGEST_READ: u32 = 1 << 26;
/// The most words of one HyperBus burst.
const LONGEST_BURST: u32 = 32_767;
/// The most simulated time that a script may ask for: 30 days.
const LONGEST_TIME: Time = Time::s(30 * 24 * 3600);
const CLOCKS: [Frequency; 2] = [Frequency::hz(1_000), Frequency::mhz(500)];

type Rest = fn(&mut Words, &Part) -> Parsed<Statement>;

const STATEMENTS: [(&str, Rest); 14] = [
    ("spi", |words, part| spi(words, part).map(Statement::Transfer)),
    ("hyper", |words, part| hyper(words, part).map(Statement::Transfer)),
    ("clocks", clocks),
    ("poll", poll),
    ("wait", |words, _| time(words).map(Statement::Wait)),
    ("clock", clock),
    ("strobe", |words, _| {
        words
            .one_of(&[("on", Some(true)), ("off", Some(false)), ("auto", None)])
            .map(Statement::Strobe)
    }),
    ("pin", |words, _| {
        let names = [("wp_n", pins::WP_N), ("hold_n", pins::HOLD_N), ("reset_n", pins::RESET_N)];
        Ok(Statement::Pin(words.one_of(&names)?, words.one_of(&[("0", false), ("1", true)])?))
    }),
    ("reset", |words, _| {
        Ok(if words.take("in-band") { Statement::ResetInBand } else { Statement::Reset })
    }),
    ("power-cycle", |words, _| match words.take("after") {
        true => time(words).map(Statement::PowerCycleAfter),
        false => Ok(Statement::PowerCycle),
    }),
    ("fail-next", |words, _| {
        let kinds = [("erase", Operation::Erase), ("program", Operation::Program)];
        words.one_of(&kinds).map(Statement::FailNext)
    }),
    ("flip", flip),
    ("allow", |words, _| {
        let glob = words.word("a rule")?;
        rules_matching(glob).map_err(|error| words.slip(error.to_string()))?;
        Ok(Statement::Allow(glob.to_owned()))
    }),
    ("expect-violation", |words, _| {
        let name = words.word("a rule")?;
        let unknown =
            || words.slip(format!("{} is no rule; `xspi-cosim rules` lists them", quote(name)));
        Rule::named(name).map(Statement::ExpectViolation).ok_or_else(unknown)
    }),
];

pub fn statements(text: &str, part: &Part) -> Parsed<Vec<(usize, Statement)>> {
    let (mut statements, mut total, mut has_transfer) = (Vec::new(), Time::ZERO, false);
    let mut dangling: Option<Slip> = None;
    for (line, text) in (1..).zip(text.lines()) {
        let mut words = Words::new(line, text);
        if words.peek().is_none() {
            continue;
        }
        let statement = words.one_of(&STATEMENTS)?(&mut words, part)?;
        words.end()?;
        let is_after_cut = dangling.take().is_some();
        match statement {
            Statement::ExpectViolation(_) if !has_transfer => {
                return Err(words.slip_at(0, "no transfer comes before this expect-violation"));
            }
            Statement::PowerCycle | Statement::PowerCycleAfter(_) if is_after_cut => {
                return Err(words.slip_at(0, "the power-cycle before this one is still to happen"));
            }
            Statement::PowerCycleAfter(_) => {
                dangling =
                    Some(words.slip_at(0, "no statement follows for the power cut to fall in"));
            }
            Statement::Transfer(_) | Statement::Poll(..) => has_transfer = true,
            _ => {}
        }
        if let Statement::Wait(time) | Statement::Poll(time, _) | Statement::PowerCycleAfter(time) =
            statement
        {
            total += time.min(LONGEST_TIME + Time::s(1));
            if total > LONGEST_TIME {
                return Err(words.slip_at(1, "a script may wait for at most 30 days in all"));
            }
        }
        statements.push((line, statement));
    }
    dangling.map_or(Ok(statements), Err)
}

fn time(words: &mut Words) -> Parsed<Time> {
    words.quantity("a time such as 1ms", parse_time)
}

fn clock(words: &mut Words, _: &Part) -> Parsed<Statement> {
    let frequency = words.quantity("a frequency such as 50MHz", parse_frequency)?;
    if !(CLOCKS[0]..=CLOCKS[1]).contains(&frequency) {
        return Err(words.slip_at(1, "the clock must be 1 kHz to 500 MHz"));
    }
    Ok(Statement::Clock(frequency))
}

fn flip(words: &mut Words, part: &Part) -> Parsed<Statement> {
    let (address, _) = words.hex("an address", 8)?;
    if address >= part.size() {
        let (name, last) = (part.name(), Address(part.size() - 1));
        return Err(
            words.slip(format!("{} is beyond {name}, which ends at {last}", Address(address)))
        );
    }
    Ok(Statement::Flip { address, bit: words.count("a bit number", 0..=7)? as u8 })
}

fn clocks(words: &mut Words, _: &Part) -> Parsed<Statement> {
    let count = words.count("a count of clocks", 0..=65_535)?;
    let levels = words.hex("the levels of DQ", 2)?.0 as u8;
    let full = Frame { keep: true, ..Frame::bare(u8::MAX, levels) };
    let pieces = count.saturating_sub(1) / 255;
    let last = Frame::bare((count - 255 * pieces) as u8, levels);
    let frames = (pieces > 0).then_some(full).into_iter().chain([last]).collect();
    let repeats = pieces.saturating_sub(1) as usize;
    Ok(Statement::Transfer(Transfer { frames, repeats, expected: Vec::new(), mask: 0 }))
}

fn poll(words: &mut Words, part: &Part) -> Parsed<Statement> {
    let longest = time(words)?;
    let rest: fn(&mut Words, &Part) -> Parsed<Transfer> =
        if words.one_of(&[("spi", true), ("hyper", false)])? { spi } else { hyper };
    let transfer = rest(words, part)?;
    if transfer.expected.is_empty() {
        return Err(words.slip_at(usize::MAX, "a poll needs an expect, to know when to stop"));
    }
    Ok(Statement::Poll(longest, transfer))
}

/// The clauses that both kinds of transfer have, in any order and each at most once.
#[derive(Default)]
struct Clauses {
    seen: Vec<&'static str>,
    /// With the mark of its keyword.
    expected: Option<(usize, Vec<u16>)>,
    mask: Option<(usize, u16)>,
}

impl Clauses {
    /// Takes `expect` and `mask` itself, and gives the next other keyword.
    fn next(
        &mut self,
        words: &mut Words,
        keywords: &[&'static str],
        digits: usize,
    ) -> Parsed<Option<&'static str>> {
        while words.peek().is_some() {
            let keyword = words.one_of(&keywords.iter().map(|&it| (it, it)).collect::<Vec<_>>())?;
            if self.seen.contains(&keyword) {
                return Err(words.slip(format!("{keyword} is given twice")));
            }
            self.seen.push(keyword);
            let (mark, item) = (words.mark(), if digits == 2 { "a byte" } else { "a word" });
            match keyword {
                "expect" => self.expected = Some((mark, words.hex_list(item, digits, keywords)?)),
                "mask" => self.mask = Some((mark, words.hex("the mask", digits)?.0 as u16)),
                other => return Ok(Some(other)),
            }
        }
        Ok(None)
    }

    fn finish(self, words: &Words, frames: Vec<Frame>, items: usize) -> Parsed<Transfer> {
        let expected = match (self.expected, self.mask) {
            (None, Some((mark, _))) => return Err(words.slip_at(mark, "a mask needs an expect")),
            (None, None) => Vec::new(),
            (Some((mark, _)), _) if items == 0 => {
                return Err(words.slip_at(mark, "an expect needs a read"));
            }
            (Some((mark, list)), _) if list.len() != items => {
                let cause = format!("the transfer reads {items}, but expect lists {}", list.len());
                return Err(words.slip_at(mark, cause));
            }
            (Some((_, list)), _) => list,
        };
        Ok(Transfer {
            frames,
            repeats: 0,
            expected,
            mask: self.mask.map_or(u16::MAX, |mask| mask.1),
        })
    }
}

fn spi(words: &mut Words, part: &Part) -> Parsed<Transfer> {
    const KEYWORDS: [&str; 7] = ["addr", "mode", "dummy", "write", "read", "expect", "mask"];
    const WIDTHS: &str = "widths such as 1S-4S-4S, with 1, 2, 4 or 8 lanes";
    let text = words.word(WIDTHS)?;
    let widths = parse_widths(text).ok_or_else(|| words.unexpected(WIDTHS, text))?;
    if part.interface() == Interface::HyperBus && widths != OCTAL_DDR {
        let name = part.name();
        return Err(
            words.slip(format!("{name} is a HyperFlash: use hyper, or 8D-8D-8D for raw bytes"))
        );
    }
    let mut frame = Frame::spi(widths, &[]);
    if !words.take("-") {
        frame.opcode = match words.hex("an opcode", 4)? {
            (opcode, 1 | 2) => vec![opcode as u8],
            (opcode, 4) => (opcode as u16).to_be_bytes().to_vec(),
            _ => return Err(words.slip("an opcode has two digits, or four")),
        };
    }

    let (mut clauses, mut count) = (Clauses::default(), 0);
    while let Some(keyword) = clauses.next(words, &KEYWORDS, 2)? {
        match keyword {
            "addr" => frame = address(words, frame)?,
            "mode" => frame.mode = Some(words.hex("the mode byte", 2)?.0 as u8),
            "dummy" => frame.dummy = words.count("a count of dummy clocks", 0..=255)? as u8,
            "read" => count = words.count("a count of bytes", 1..=LONGEST_READ)? as usize,
            _ if count > 0 => return Err(words.slip("a transfer writes before it reads")),
            _ => {
                let bytes = words.hex_list("a byte", 2, &KEYWORDS)?;
                frame = frame.write(&bytes.iter().map(|&byte| byte as u8).collect::<Vec<_>>());
            }
        }
    }
    let frames = match (frame.length(), count) {
        (_, 0) => vec![frame],
        (0, _) => vec![frame.read(count)],
        _ => {
            // A read begins with a whole clock.
            let mut bytes = frame.written().to_vec();
            if widths[2] == OCTAL_DDR[2] && bytes.len() % 2 == 1 {
                bytes.extend(bytes.last().copied());
            }
            vec![Frame { keep: true, ..frame.write(&bytes) }, Frame::spi(widths, &[]).read(count)]
        }
    };
    clauses.finish(words, frames, count)
}

fn address(words: &mut Words, frame: Frame) -> Parsed<Frame> {
    let (address, digits) = words.hex("an address", 8)?;
    if digits % 2 == 1 {
        return Err(words.slip(format!(
            "the digits give the address length, and {digits} make no whole bytes"
        )));
    } else if frame.widths[1] == OCTAL_DDR[1] && digits % 4 != 0 {
        return Err(
            words.slip("8D sends two bytes a clock, so an address has four or eight digits")
        );
    }
    Ok(frame.at(address, digits as u8 / 2))
}

fn hyper(words: &mut Words, part: &Part) -> Parsed<Transfer> {
    const READ: [&str; 4] = ["wrap", "latency", "expect", "mask"];
    if part.interface() != Interface::HyperBus {
        return Err(words.slip(format!("{} is no HyperFlash: use spi", part.name())));
    }
    let bytes =
        |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let mut frames = Vec::new();
    let (mut frame, keywords) = match words.one_of(&[("read", 0), ("write", 1), ("status", 2)])? {
        0 => {
            let frame = Frame::hyper(words.hex("a word address", 8)?.0).dummy(16);
            (
                frame.read(2 * words.count("a count of words", 1..=LONGEST_BURST)? as usize),
                &READ[..],
            )
        }
        1 => {
            let frame = Frame::hyper(words.hex("a word address", 8)?.0);
            let data = words.hex_list("a word", 4, &READ)?;
            if data.len() > LONGEST_BURST as usize {
                return Err(words.slip(format!("a burst has at most {LONGEST_BURST} words")));
            }
            (frame.write(&bytes(&data)), &READ[..1])
        }
        _ => {
            frames.push(Frame::hyper(0x555).write(&bytes(&[0x70])));
            (Frame::hyper(0).dummy(16).read(2), &READ[1..])
        }
    };
    let mut clauses = Clauses::default();
    while let Some(keyword) = clauses.next(words, keywords, 4)? {
        match keyword {
            "wrap" => frame.framing = Framing::Hyper { wrapped: true },
            _ => frame.dummy = words.count("the latency", 1..=255)? as u8,
        }
    }
    let count = frame.read_length() / 2;
    frames.push(frame);
    clauses.finish(words, frames, count)
}
