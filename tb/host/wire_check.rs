//! Keeps what was asked of the controller, and finds the request for each period of chip select low.
//!
//! That is done twice, with nothing in common but the requests: for the pin monitor's record, and for
//! the transfer as the flash decoded it. The first catches a controller that does not do as asked,
//! and the second a request that the flash takes in another way.

use xspi_axi::{Burst, BurstKind, Ticket};
use xspi_flash::{Rate, Rule, Time, Transfer, Violation};
use xspi_kernel::PinRecord;

use super::decode_check::{self, first_difference, same, same_command};
use super::pin_check::{self, Verdict, wire_order};
use super::window::Wanted;
use super::{Data, Frame, Framing, Poll, Window};

/// How closely a command is compared with the transfer that it caused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scrutiny {
    /// On the pins, and in every phase as the flash decoded it. The frame must have the datasheet's shape.
    #[default]
    Decoded,
    /// On the pins, and in the flash's count of clocks, for frames that the flash may divide into
    /// other phases.
    Clocks,
    /// Not at all, while power, a reset or HOLD# may cut into transfers.
    None,
}

/// The command under way.
struct Command {
    frame: Frame,
    poll: Option<Poll>,
    /// The kept commands that began its frame.
    kept: Vec<Frame>,
    cut_short: bool,
    /// Its transfer, or that of a poll's last read.
    seen: Option<Transfer>,
    prefix_seen: bool,
    /// That transfer would also do as a read of the window's, so the command's own may yet follow.
    seen_is_ambiguous: bool,
    /// The same three for the pin monitor.
    recorded: Option<PinRecord>,
    prefix_recorded: bool,
    is_ambiguous: bool,
}

#[derive(Default)]
pub(super) struct WireCheck {
    pub scrutiny: Scrutiny,
    pub window: Window,
    command: Option<Command>,
    /// The bursts that may have caused the next window transfer.
    bursts: Vec<Asked>,
    window_state: WindowState,
    /// While the recovery runs, its frames so far. Nothing has asked for them one by one.
    pub blind: Option<Vec<PinRecord>>,
}

/// Whether the window has put the flash into continuous-read mode, as far as the pins have shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum WindowState {
    #[default]
    Plain,
    Continuous,
    /// A record was not checked, or was wrong.
    Unknown,
}

struct Asked {
    ticket: Ticket,
    wanted: Wanted,
    collected: Option<Time>,
}

impl Command {
    /// The write that a poll sends before each read.
    fn prefix(&self) -> Option<Frame> {
        let (word, data) = self.poll?.prefix?;
        Some(Frame { address: word.into(), ..self.frame.clone() }.write(&data.to_le_bytes()))
    }

    /// Takes the record as this command's, or says how it differs.
    fn take_record(&mut self, record: PinRecord, suits_window: bool) -> Verdict {
        if self.recorded.is_some() && self.poll.is_none() && !self.is_ambiguous {
            return Err("it has already been sent once".to_owned());
        }
        if let Some(prefix) = self.prefix().filter(|_| !self.prefix_recorded) {
            pin_check::command(&record, &self.kept, &prefix)
                .map_err(|why| format!("the prefix's {why}"))?;
            self.kept.clear();
            self.prefix_recorded = true;
            return Ok(());
        }
        pin_check::command(&record, &self.kept, &self.frame)?;
        if self.poll.is_some() {
            // Its other reads are frames of their own.
            self.kept.clear();
        }
        (self.recorded, self.prefix_recorded) = (Some(record), false);
        self.is_ambiguous = suits_window;
        Ok(())
    }

    /// Takes the transfer as this command's, or says how it differs.
    fn take(
        &mut self,
        scrutiny: Scrutiny,
        chip: usize,
        transfer: &Transfer,
        suits_window: bool,
    ) -> Verdict {
        let frame = &self.frame;
        if self.seen.is_some() && self.poll.is_none() && !self.seen_is_ambiguous {
            return Err("it has already been sent once".to_owned());
        }
        if let Some(prefix) = self.prefix().filter(|_| !self.prefix_seen) {
            same_command(&prefix, chip, transfer).map_err(|why| format!("the prefix's {why}"))?;
            self.prefix_seen = true;
            return Ok(());
        }
        let is_whole = self.kept.is_empty() && !matches!(frame.framing, Framing::Bare(_));
        if scrutiny == Scrutiny::Decoded && is_whole {
            same_command(frame, chip, transfer)?;
        } else if !(frame.is_hyper() && frame.read_length() > 0) {
            same("chip select", frame.chip, chip)?;
            let clocks = self.kept.iter().chain([frame]).map(Frame::clocks).sum();
            same("clocks", clocks, transfer.clocks)?;
        }
        (self.seen, self.prefix_seen) = (Some(transfer.clone()), false);
        self.seen_is_ambiguous = suits_window;
        Ok(())
    }
}

impl WireCheck {
    /// A command is about to start.
    pub fn expect(&mut self, frame: &Frame, poll: Option<Poll>) {
        let mut kept = Vec::new();
        if let Some(earlier) = self.command.take().filter(|command| command.frame.keep) {
            kept = earlier.kept;
            kept.push(earlier.frame);
        }
        self.command = Some(Command {
            frame: frame.clone(),
            poll,
            kept,
            cut_short: false,
            seen: None,
            prefix_seen: false,
            seen_is_ambiguous: false,
            recorded: None,
            prefix_recorded: false,
            is_ambiguous: false,
        });
    }

    /// The command is about to be aborted, so its transfer may end anywhere.
    pub fn cut_short(&mut self) {
        self.command.iter_mut().for_each(|command| command.cut_short = true);
    }

    pub fn has_command(&self) -> bool {
        self.command.as_ref().is_some_and(|command| !command.frame.keep)
    }

    /// The frame of the command under way.
    pub fn frame(&self) -> Option<&Frame> {
        self.command.as_ref().map(|command| &command.frame)
    }

    /// The controller has been reset.
    pub fn reset_window(&mut self) {
        (self.window, self.window_state) = (Window::default(), WindowState::Plain);
    }

    pub fn forget_command(&mut self) {
        self.command = None;
    }

    /// The command has ended, and returned `read`. Gives a violation with its chip select. If the
    /// frame `is_slow`, the pins had settled on each bit of read data when the clock rose.
    pub fn close(&mut self, now: Time, read: &[u8], is_slow: bool) -> Option<(usize, Violation)> {
        let Command { frame, seen, recorded, kept, cut_short, .. } =
            self.command.take_if(|command| !command.frame.keep)?;
        if self.scrutiny == Scrutiny::None || cut_short {
            return None;
        }
        let missing = |place| {
            let message = format!("the request {frame} never reached the {place}");
            Some((frame.chip, Violation::new(now, Rule::TransferMismatch, message)))
        };
        let (transfer, record) = match (seen, recorded, self.scrutiny) {
            (None, _, Scrutiny::Decoded) => return missing("flash"),
            (_, None, _) => return missing("pins"),
            (Some(transfer), Some(record), Scrutiny::Decoded) => (transfer, record),
            _ => return None,
        };
        let is_plain = matches!(frame.data, Data::Read(_)) && kept.is_empty();
        let sent = wire_order(&frame, &transfer.read);
        let by_flash = first_difference(&sent, read).filter(|_| is_plain);
        let by_flash = by_flash.map(|index| ("the flash sent", (index, sent[index])));
        let is_readable = is_slow && !frame.is_hyper() && frame.widths[2].rate == Rate::Single;
        let by_pins = || is_readable.then(|| pin_check::wrong_read(&record, &frame, read))?;
        let (source, (index, sent)) = by_flash.or_else(|| Some(("the pins had", by_pins()?)))?;
        let message = format!(
            "{source} {sent:02X}h as byte {index}, but the controller gave {:02X}h",
            read[index]
        );
        let violation = Violation::new(transfer.end, Rule::DataMismatch, message);
        Some((frame.chip, violation.during(&transfer)))
    }

    pub fn burst_posted(&mut self, ticket: Ticket, burst: &Burst) {
        let addresses = (0..burst.beats).map(|beat| burst.beat_address(beat) & !3);
        let (first, end) =
            addresses.fold((u64::MAX, 0), |(first, end), at| (first.min(at), end.max(at + 4)));
        let wraps =
            burst.kind == BurstKind::Wrap && burst.beat_bytes == 4 && burst.address != first;
        let wanted = Wanted { bytes: first..end, wraps };
        self.bursts.push(Asked { ticket, wanted, collected: None });
    }

    pub fn burst_collected(&mut self, ticket: Ticket, now: Time) {
        let Some(index) = self.bursts.iter().position(|burst| burst.ticket == ticket) else {
            return;
        };
        self.bursts[index].collected = Some(now);
        // A long sequential read is one transfer, and must not make the list grow.
        if let [.., earlier, this] = &mut self.bursts[..=index]
            && earlier.collected.is_some()
            && !(earlier.wanted.wraps || this.wanted.wraps)
            && let bytes = &mut earlier.wanted.bytes
            && (bytes.start..=bytes.end).contains(&this.wanted.bytes.start)
        {
            bytes.end = bytes.end.max(this.wanted.bytes.end);
            earlier.collected = this.collected;
            self.bursts.remove(index);
        }
    }

    pub fn forget_bursts(&mut self) {
        self.bursts.clear();
    }

    /// Every transfer must be the command's or the window's.
    pub fn check(&mut self, chip: usize, transfer: &Transfer) -> Option<Violation> {
        self.retire_bursts(transfer.start);
        if self.is_suspended() || self.blind.is_some() {
            return None;
        }
        let scrutiny = self.scrutiny;
        let as_window = decode_check::same_window(&self.window, self.wanted(), chip, transfer);
        let as_command = match self.command.as_mut() {
            Some(command) => Some(command.take(scrutiny, chip, transfer, as_window.is_ok()).err()?),
            None => None,
        };
        let as_window = as_window.err()?;
        let is_awaited = self.command.as_ref().is_some_and(|it| it.seen.is_none());
        Some(self.mismatch(transfer.end, as_command, as_window, is_awaited).during(transfer))
    }

    /// Every record of the pin monitor must be the command's or the window's.
    pub fn check_pins(&mut self, record: PinRecord) -> Option<Violation> {
        let state = std::mem::replace(&mut self.window_state, WindowState::Unknown);
        if let Some(records) = &mut self.blind {
            records.push(record);
            self.window_state = WindowState::Plain;
            return None;
        }
        if self.is_suspended() {
            return None;
        }
        self.retire_bursts(record.start);
        let (end, as_window) = (record.end, self.take_window_record(state, &record));
        let as_command = match &mut self.command {
            Some(_) if state == WindowState::Continuous => {
                Some("the pins have not shown the end of continuous-read mode".to_owned())
            }
            Some(command) => match command.take_record(record, as_window.is_ok()) {
                Ok(()) => {
                    // A read of the window's that looks the same may have come first.
                    if !matches!(as_window, Ok(WindowState::Continuous)) {
                        self.window_state = WindowState::Plain;
                    }
                    return None;
                }
                Err(why) => Some(why),
            },
            None => None,
        };
        let as_window = as_window.map(|state| self.window_state = state).err()?;
        let is_awaited = self.command.as_ref().is_some_and(|it| it.recorded.is_none());
        Some(self.mismatch(end, as_command, as_window, is_awaited))
    }

    /// Gives the state in which the record leaves the flash, if it is the window's.
    fn take_window_record(&self, state: WindowState, record: &PinRecord) -> Verdict<WindowState> {
        let window = &self.window;
        let read = |continued| {
            if self.bursts.is_empty() {
                return Err("no command or burst asked for this transfer".to_owned());
            }
            pin_check::window_read(record, window, continued, self.wanted())?;
            Ok(if window.continuous { WindowState::Continuous } else { WindowState::Plain })
        };
        if state == WindowState::Plain || !window.continuous {
            return read(false);
        }
        let is_unknown = state == WindowState::Unknown;
        match (read(true), pin_check::continuous_exit(record, window)) {
            (_, Ok(())) => Ok(WindowState::Plain),
            (Err(_), Err(why)) if self.bursts.is_empty() && !is_unknown => {
                Err(format!("at the end of continuous-read mode, {why}"))
            }
            (Err(_), _) if is_unknown => read(false),
            (continued, _) => continued.map_err(|why| format!("in continuous-read mode, {why}")),
        }
    }

    fn is_suspended(&self) -> bool {
        self.scrutiny == Scrutiny::None || self.command.as_ref().is_some_and(|it| it.cut_short)
    }

    /// Forgets the bursts that were over before a transfer that starts now.
    fn retire_bursts(&mut self, now: Time) {
        self.bursts.retain(|burst| burst.collected.is_none_or(|time| time > now));
    }

    fn wanted(&self) -> impl Iterator<Item = &Wanted> {
        self.bursts.iter().map(|burst| &burst.wanted)
    }

    /// Says why a transfer is neither the command's, which may still be awaited, nor the window's.
    fn mismatch(
        &mut self,
        time: Time,
        as_command: Option<String>,
        as_window: String,
        is_awaited: bool,
    ) -> Violation {
        let message = match (&mut self.command, as_command) {
            (Some(command), Some(why)) if self.bursts.is_empty() || is_awaited => {
                command.cut_short = true;
                let doubt = match self.bursts.is_empty() {
                    true => String::new(),
                    false => format!("\nnor is it a read of the window's: {as_window}"),
                };
                format!("{why}\nthe request was {}{doubt}", command.frame)
            }
            _ => format!("{as_window}\nthe window reads with {}", self.window.read),
        };
        Violation::new(time, Rule::TransferMismatch, message)
    }
}
