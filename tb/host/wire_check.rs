//! Compares what was asked of the controller with what the flashes decoded from the wires.

use std::fmt::Display;
use std::ops::Range;

use xspi_axi::{Burst, Ticket};
use xspi_flash::{Address, Rule, Time, Transfer, Violation};

use super::{Data, Frame, Framing, Poll, Window};

/// How closely a command is compared with the transfer that it caused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scrutiny {
    /// In every phase, as the flash decoded it. The frame must have the datasheet's shape.
    #[default]
    Decoded,
    /// In its count of clocks alone, for frames that the flash may divide into other phases.
    Clocks,
    /// Not at all, while power, a reset or HOLD# may cut into transfers.
    None,
}

/// The command under way.
struct Command {
    frame: Frame,
    poll: Option<Poll>,
    /// The clocks of the kept commands that began its frame.
    earlier_clocks: Option<u64>,
    cut_short: bool,
    /// Its transfer, or that of a poll's last read.
    seen: Option<Transfer>,
    prefix_seen: bool,
}

#[derive(Default)]
pub(super) struct WireCheck {
    pub scrutiny: Scrutiny,
    pub window: Window,
    command: Option<Command>,
    /// The bursts that may have caused the next window transfer.
    bursts: Vec<Asked>,
}

struct Asked {
    ticket: Ticket,
    bytes: Range<u64>,
    collected: Option<Time>,
}

type Verdict = Result<(), String>;

fn same<T: PartialEq + Display>(what: &str, asked: T, decoded: T) -> Verdict {
    if asked == decoded {
        return Ok(());
    }
    Err(format!("{what}: the request has {asked}, but the flash took {decoded}"))
}

fn byte(value: Option<u8>) -> String {
    value.map_or("none".to_owned(), |value| format!("{value:02X}h"))
}

/// Turns the order of a frame's bytes on AXI into that on the wires, or back.
fn wire_order(frame: &Frame, bytes: &[u8]) -> Vec<u8> {
    let unit = if frame.is_hyper() { 2 } else { 1 };
    bytes.chunks(unit).flat_map(|word| word.iter().rev()).copied().collect()
}

fn first_difference(a: &[u8], b: &[u8]) -> Option<usize> {
    a.iter().zip(b).position(|(a, b)| a != b)
}

/// Compares everything but the opcode, the address's value and the data.
fn same_shape(frame: &Frame, chip: usize, transfer: &Transfer, reads: bool) -> Verdict {
    same("chip select", frame.chip, chip)?;
    if frame.is_hyper() {
        return if reads {
            same("latency count", frame.dummy.into(), transfer.dummy)
        } else {
            Ok(())
        };
    }
    let present = [transfer.opcode.is_some(), frame.address_bytes > 0, reads || frame.length() > 0];
    for (phase, name) in ["opcode width", "address width", "data width"].into_iter().enumerate() {
        if present[phase] {
            same(name, frame.widths[phase], transfer.widths[phase])?;
        }
    }
    if reads {
        let dummy = frame.mode_clocks() + u64::from(frame.dummy);
        same("dummy clocks, mode clocks included", dummy, transfer.dummy.into())?;
    }
    match (frame.mode, transfer.mode) {
        (Some(asked), Some(taken)) if asked != taken => {
            same("mode byte", byte(frame.mode), byte(transfer.mode))
        }
        _ => Ok(()),
    }
}

fn same_command(frame: &Frame, chip: usize, transfer: &Transfer) -> Verdict {
    if frame.framing == Framing::Spi && frame.opcode.first() != transfer.opcode.as_ref() {
        return same("opcode", byte(frame.opcode.first().copied()), byte(transfer.opcode));
    }
    if !transfer.accepted {
        return Ok(());
    }
    let reads = matches!(frame.data, Data::Read(_));
    same_shape(frame, chip, transfer, reads)?;
    let address = (frame.is_hyper() || frame.address_bytes > 0).then_some(frame.address);
    if address != transfer.address {
        let text =
            |address: Option<u32>| address.map_or("none".into(), |it| Address(it).to_string());
        same("address", text(address), text(transfer.address))?;
    }
    let written = wire_order(frame, frame.written());
    if let Some(index) = first_difference(&written, &transfer.write) {
        let (asked, taken) = (Some(written[index]), Some(transfer.write[index]));
        same(&format!("data byte {index}"), byte(asked), byte(taken))?;
    }
    same("bytes written", written.len(), transfer.write.len())?;
    if reads && frame.is_hyper() {
        // Stalls lengthen a read, so its words stand in for its clocks.
        return same("bytes read", frame.length(), transfer.read.len());
    }
    same("clocks", frame.clocks(), transfer.clocks)
}

impl Command {
    /// Takes the transfer as this command's, or says how it differs.
    fn take(&mut self, scrutiny: Scrutiny, chip: usize, transfer: &Transfer) -> Verdict {
        let Self { frame, poll, .. } = self;
        if self.seen.is_some() && poll.is_none() {
            return Err("it has already been sent once".to_owned());
        }
        if let Some((word, data)) = poll.and_then(|poll| poll.prefix).filter(|_| !self.prefix_seen)
        {
            let prefix = Frame { address: word.into(), ..frame.clone() }.write(&data.to_le_bytes());
            same_command(&prefix, chip, transfer).map_err(|why| format!("the prefix's {why}"))?;
            self.prefix_seen = true;
            return Ok(());
        }
        let is_whole = self.earlier_clocks.is_none() && !matches!(frame.framing, Framing::Bare(_));
        if scrutiny == Scrutiny::Decoded && is_whole {
            same_command(frame, chip, transfer)?;
        } else if !(frame.is_hyper() && frame.read_length() > 0) {
            same("chip select", frame.chip, chip)?;
            same("clocks", self.earlier_clocks.unwrap_or(0) + frame.clocks(), transfer.clocks)?;
        }
        (self.seen, self.prefix_seen) = (Some(transfer.clone()), false);
        Ok(())
    }
}

impl WireCheck {
    /// A command is about to start.
    pub fn expect(&mut self, frame: &Frame, poll: Option<Poll>) {
        let kept = self.command.take().filter(|command| command.frame.keep);
        self.command = Some(Command {
            frame: frame.clone(),
            poll,
            earlier_clocks: kept.map(|it| it.earlier_clocks.unwrap_or(0) + it.frame.clocks()),
            cut_short: false,
            seen: None,
            prefix_seen: false,
        });
    }

    /// The command is about to be aborted, so its transfer may end anywhere.
    pub fn cut_short(&mut self) {
        self.command.iter_mut().for_each(|command| command.cut_short = true);
    }

    pub fn has_command(&self) -> bool {
        self.command.as_ref().is_some_and(|command| !command.frame.keep)
    }

    pub fn forget_command(&mut self) {
        self.command = None;
    }

    /// The command has ended, and returned `read`. Gives a violation with its chip select.
    pub fn close(&mut self, now: Time, read: &[u8]) -> Option<(usize, Violation)> {
        let Command { frame, seen, earlier_clocks, cut_short, .. } =
            self.command.take_if(|command| !command.frame.keep)?;
        if self.scrutiny != Scrutiny::Decoded || cut_short {
            return None;
        }
        let Some(transfer) = seen else {
            let message = format!("the request {frame} never reached the flash");
            return Some((frame.chip, Violation::new(now, Rule::TransferMismatch, message)));
        };
        let sent = wire_order(&frame, &transfer.read);
        let is_plain = matches!(frame.data, Data::Read(_)) && earlier_clocks.is_none();
        let index = first_difference(&sent, read).filter(|_| is_plain)?;
        let (sent, got) = (sent[index], read[index]);
        let message = format!(
            "the flash sent {sent:02X}h as byte {index}, but the controller gave {got:02X}h"
        );
        Some((
            frame.chip,
            Violation::new(transfer.end, Rule::DataMismatch, message).during(&transfer),
        ))
    }

    pub fn burst_posted(&mut self, ticket: Ticket, burst: &Burst) {
        let addresses = (0..burst.beats).map(|beat| burst.beat_address(beat) & !3);
        let (first, end) =
            addresses.fold((u64::MAX, 0), |(first, end), at| (first.min(at), end.max(at + 4)));
        self.bursts.push(Asked { ticket, bytes: first..end, collected: None });
    }

    pub fn burst_collected(&mut self, ticket: Ticket, now: Time) {
        let Some(index) = self.bursts.iter().position(|burst| burst.ticket == ticket) else {
            return;
        };
        self.bursts[index].collected = Some(now);
        // A long sequential read is one transfer, and must not make the list grow.
        if let [.., earlier, this] = &mut self.bursts[..=index]
            && earlier.collected.is_some()
            && (earlier.bytes.start..=earlier.bytes.end).contains(&this.bytes.start)
        {
            earlier.bytes.end = earlier.bytes.end.max(this.bytes.end);
            earlier.collected = this.collected;
            self.bursts.remove(index);
        }
    }

    pub fn forget_bursts(&mut self) {
        self.bursts.clear();
    }

    /// Every transfer must be the command's or the window's.
    pub fn check(&mut self, chip: usize, transfer: &Transfer) -> Option<Violation> {
        if self.scrutiny == Scrutiny::None || self.command.as_ref().is_some_and(|it| it.cut_short) {
            return None;
        }
        self.bursts.retain(|burst| burst.collected.is_none_or(|time| time > transfer.start));
        let scrutiny = self.scrutiny;
        let as_command = match self.command.as_mut() {
            Some(command) => Some(command.take(scrutiny, chip, transfer).err()?),
            None => None,
        };
        let as_window = self.take_window(chip, transfer).err()?;
        let message = match (&mut self.command, as_command) {
            (Some(command), Some(why)) if self.bursts.is_empty() || command.seen.is_none() => {
                command.cut_short = true;
                let doubt = match self.bursts.is_empty() {
                    true => String::new(),
                    false => format!("\nnor is it a read of the window's: {as_window}"),
                };
                format!("{why}\nthe request was {}{doubt}", command.frame)
            }
            _ => format!("{as_window}\nthe window reads with {}", self.window.read),
        };
        Some(Violation::new(transfer.end, Rule::TransferMismatch, message).during(transfer))
    }

    fn take_window(&mut self, chip: usize, transfer: &Transfer) -> Verdict {
        let Window { read: frame, prefetch, continuous, .. } = &self.window;
        let header = || Frame { opcode: Vec::new(), dummy: 0, data: Data::None, ..frame.clone() };
        if *continuous && chip == frame.chip && transfer.clocks == header().clocks() {
            // The frame that leaves continuous-read mode.
            let ones =
                u32::MAX.checked_shr(32 - 8 * u32::from(frame.address_bytes.min(4))).unwrap_or(0);
            let address = transfer.address.unwrap_or(ones);
            same("address", Address(ones).to_string(), Address(address).to_string())?;
            return same("mode byte", byte(Some(0xFF)), byte(transfer.mode.or(Some(0xFF))));
        }
        if self.bursts.is_empty() {
            return Err("no command or burst asked for this transfer".to_owned());
        }
        let opcode = frame.opcode.first().copied();
        if transfer.opcode != opcode && !(*continuous && transfer.opcode.is_none()) {
            same("opcode", byte(opcode), byte(transfer.opcode))?;
        }
        if transfer.accepted {
            same_shape(frame, chip, transfer, true)?;
            same("bytes written", 0, transfer.write.len())?;
            let unit = if frame.is_hyper() { 2 } else { 1 };
            let start = u64::from(transfer.address.unwrap_or(0)) * unit;
            let end = start + if *prefetch { 4 } else { transfer.read.len() as u64 };
            let covers = |it: &Asked| it.bytes.contains(&start) && end <= it.bytes.end;
            if !self.bursts.iter().any(covers) {
                let (length, start) = (end - start, Address(start as u32));
                return Err(format!("no burst asked for {length} byte(s) at {start}"));
            }
        }
        Ok(())
    }
}
