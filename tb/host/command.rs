//! Sends frames through the control port.

use anyhow::{Result, ensure};
use xspi_flash::{Rule, Time, Violation};

use super::{CommandWords, Data, Frame, Host, SINGLE};
use crate::regs::{self, control, irq, poll_match, poll_prefix, poll_time, start, status};

const FIFO_WORDS: usize = 16;

/// The most data of one command, in whole words.
const LONGEST: usize = 0xFFFC;

/// What ends a hardware poll.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Poll {
    /// The status awaited.
    pub value: u16,
    /// The bits that are compared.
    pub mask: u16,
    /// The core clocks between reads.
    pub interval: u16,
    /// The most reads, or 0 for no limit.
    pub limit: u16,
    /// The HyperBus write before each read: a word address and a word.
    pub prefix: Option<(u16, u16)>,
}

/// How a hardware poll ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Polled {
    /// Whether the status matched within the limit.
    pub matched: bool,
    /// The last status read.
    pub status: u16,
}

/// The context of the `timeout` of a read whose strobe did not come. The controller is ready for
/// the next command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the flash did not answer, its strobe is switched off, or chip select rose too early")]
#[non_exhaustive]
pub struct NoStrobe;

/// The context of the `data-mismatch` of a read that the controller gave up with
/// `CAPTURE_OVERFLOW`. The controller is ready for the next command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the way from the flash clock to the captured sample is too long")]
#[non_exhaustive]
pub struct CaptureOverflow;

/// Commands.
impl Host {
    /// Sends a frame, and gives the bytes that it read.
    ///
    /// An SPI frame may have any length. A HyperBus frame has at most 32,767 words.
    pub fn send(&mut self, frame: &Frame) -> Result<Vec<u8>> {
        if frame.length() <= start::LENGTH.max() as usize {
            return self.send_words(frame.words(), frame);
        }
        ensure!(!frame.is_hyper(), "a HyperBus burst has at most 32,767 words");
        self.wires.expect(frame, None);
        let mut read = Vec::with_capacity(frame.read_length());
        for offset in (0..frame.length()).step_by(LONGEST) {
            let piece = piece(frame, offset);
            self.execute(piece.words(), &piece, &mut read)?;
        }
        self.close_frame(&read);
        Ok(read)
    }

    /// Runs the command of these `words`, which must put `frame` on the wires.
    pub(crate) fn send_words(&mut self, words: CommandWords, frame: &Frame) -> Result<Vec<u8>> {
        self.wires.expect(frame, None);
        let mut read = Vec::with_capacity(frame.read_length());
        self.execute(words, frame, &mut read)?;
        self.close_frame(&read);
        Ok(read)
    }

    /// Repeats a read of one or two bytes in hardware, for at most `longest`.
    pub fn poll(&mut self, frame: &Frame, poll: Poll, longest: Time) -> Result<Polled> {
        self.start_poll(frame, poll)?;
        self.finish_poll(frame, longest)
    }

    /// Waits for the end of a poll that has been started.
    pub(crate) fn finish_poll(&mut self, frame: &Frame, longest: Time) -> Result<Polled> {
        let end = self.now() + longest;
        while !self.sim.dut().irq_o() && self.now() < end {
            self.tick()?;
        }
        let events = self.await_done(frame)?;
        self.close_frame(&[]);
        let status = self.read(regs::POLL_STATUS)? as u16;
        Ok(Polled { matched: !irq::POLL_TIMEOUT.is_set(events), status })
    }

    /// Starts a hardware poll, and leaves it running.
    pub(crate) fn start_poll(&mut self, frame: &Frame, poll: Poll) -> Result<()> {
        let mut words = frame.words();
        words.start |= start::POLL.mask() | start::PREFIX.of(poll.prefix.is_some());
        self.start_poll_words(words, frame, poll)
    }

    /// The same with `words`, which must put `frame` on the wires for each read.
    pub(crate) fn start_poll_words(
        &mut self,
        words: CommandWords,
        frame: &Frame,
        poll: Poll,
    ) -> Result<()> {
        let Poll { value, mask, interval, limit, prefix } = poll;
        self.update(regs::POLL_MATCH, poll_match::VALUE.of(value) | poll_match::MASK.of(mask))?;
        self.update(
            regs::POLL_TIME,
            poll_time::INTERVAL.of(interval) | poll_time::LIMIT.of(limit),
        )?;
        if let Some((word, data)) = prefix {
            self.update(
                regs::POLL_PREFIX,
                poll_prefix::ADDR.of(word) | poll_prefix::DATA.of(data),
            )?;
        }
        self.update(regs::IRQ_ENABLE, irq::DONE.mask())?;
        self.wires.expect(frame, Some(poll));
        self.describe(words, frame)?;
        self.write(regs::CMD_START, words.start)
    }

    /// Starts a frame, and leaves its FIFOs and interrupts to the caller, who ends with
    /// [`close_frame`](Self::close_frame) or [`abort`](Self::abort).
    pub(crate) fn start_frame(&mut self, frame: &Frame) -> Result<()> {
        self.start_words(frame.words(), frame)
    }

    /// The same with `words`, which must put `frame` on the wires.
    pub(crate) fn start_words(&mut self, words: CommandWords, frame: &Frame) -> Result<()> {
        self.wires.expect(frame, None);
        self.describe(words, frame)?;
        self.write(regs::CMD_START, words.start)
    }

    /// Waits for the end of a started frame that fits the FIFOs, and gives the bytes that it read.
    pub(crate) fn finish_frame(&mut self, frame: &Frame) -> Result<Vec<u8>> {
        self.update(regs::IRQ_ENABLE, irq::DONE.mask())?;
        self.await_done(frame)?;
        let (levels, mut read) = (self.read(regs::STATUS)?, Vec::new());
        self.pull(&mut read, levels)?;
        read.truncate(frame.read_length());
        self.close_frame(&read);
        Ok(read)
    }

    /// Checks that the frame just ended was on the wires, and that it carried the bytes `read`.
    pub(crate) fn close_frame(&mut self, read: &[u8]) {
        let (sim, now) = (&self.sim, self.now());
        // Whether read data settles well within half a clock, so that the pins show it at the edge.
        let is_slow = |frame: &Frame| {
            let Some(flash) = sim.devices().get(frame.chip) else { return false };
            let delay = flash.part().host_timing().output_valid + (sim.flash_time() - now) * 2;
            self.flash_period(frame.div) / 2 >= delay * 2
        };
        let is_slow = !read.is_empty() && self.wires.frame().is_some_and(is_slow);
        if let Some((chip, mut violation)) = self.wires.close(now, read, is_slow) {
            if violation.rule == Rule::DataMismatch {
                violation.message += &format!("\n{}", self.describe_capture(chip));
            }
            self.report(violation);
        }
    }

    /// Ends the command at once, empties the FIFOs and clears the events.
    pub fn abort(&mut self) -> Result<()> {
        self.wires.cut_short();
        self.write(regs::CONTROL, control::ABORT_CMD.mask())?;
        self.write(regs::IRQ_STATUS, regs::IRQ_STATUS.mask())?;
        self.wires.forget_command();
        Ok(())
    }

    /// Lets the window back onto the flash.
    pub fn unlock(&mut self) -> Result<()> {
        self.write(regs::CONTROL, control::UNLOCK.mask())
    }

    fn describe(&mut self, words: CommandWords, frame: &Frame) -> Result<()> {
        self.prepare_clocks(frame);
        self.update(regs::CMD_FORMAT, words.format)?;
        self.update(regs::CMD_CODE, words.code)?;
        words.address.map_or(Ok(()), |address| self.update(regs::CMD_ADDR, address))
    }

    /// Runs one command, feeding and emptying the FIFOs as their levels allow.
    fn execute(&mut self, command: CommandWords, frame: &Frame, read: &mut Vec<u8>) -> Result<()> {
        let mut words = frame.written().chunks(4);
        let end = read.len() + frame.read_length();
        self.update(regs::IRQ_ENABLE, irq::DONE.mask())?;
        self.describe(command, frame)?;
        self.push(&mut words, FIFO_WORDS)?;
        self.write(regs::CMD_START, command.start)?;
        self.schedule_power_cut()?;

        let mut watchdog = self.sim.watchdog(self.patience());
        while words.len() > 0 || end.saturating_sub(read.len()) > 4 * FIFO_WORDS {
            let levels = self.read(regs::STATUS)?;
            let room = FIFO_WORDS.saturating_sub(status::TX_LEVEL.get(levels) as usize);
            let moved = self.push(&mut words, room)? + self.pull(read, levels)?;
            if !status::BUSY.is_set(levels) {
                break;
            } else if moved > 0 {
                watchdog = self.sim.watchdog(self.patience());
            } else {
                let awaited = || format!("the data of {frame}");
                watchdog.check(self.now(), awaited).map_err(|late| self.fatal(late))?;
                // One lane takes 256 clocks for half a FIFO, and a quiet port is cheaper to simulate.
                self.cycles(if frame.widths[2] == SINGLE[2] { 256 } else { 8 })?;
            }
        }
        self.await_done(frame)?;

        let levels = self.read(regs::STATUS)?;
        self.pull(read, levels)?;
        let unsent = words.len() + status::TX_LEVEL.get(levels) as usize;
        let padding_is_clean = read.iter().skip(end).all(|&byte| byte == 0);
        if unsent > 0 || read.len() != end.next_multiple_of(4) || !padding_is_clean {
            let message = format!(
                "{frame} ended with {unsent} word(s) unsent, and {} byte(s) received{}",
                read.len(),
                if padding_is_clean { "" } else { ", with more than zeros after the last" },
            );
            return Err(self
                .fatal(Violation::new(self.now(), Rule::TransferMismatch, message))
                .into());
        }
        read.truncate(end);
        Ok(())
    }

    fn push<'a>(&mut self, words: impl Iterator<Item = &'a [u8]>, room: usize) -> Result<usize> {
        let mut queue = |bytes: &[u8]| {
            let word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
            self.ports.control.write(regs::TX_DATA.offset, word)
        };
        let tickets: Vec<_> = words.take(room).map(&mut queue).collect();
        tickets.iter().try_for_each(|&ticket| self.accepted(regs::TX_DATA, ticket).map(drop))?;
        Ok(tickets.len())
    }

    fn pull(&mut self, read: &mut Vec<u8>, levels: u32) -> Result<usize> {
        let count = status::RX_LEVEL.get(levels);
        let tickets: Vec<_> =
            (0..count).map(|_| self.ports.control.read(regs::RX_DATA.offset)).collect();
        for &ticket in &tickets {
            read.extend(self.accepted(regs::RX_DATA, ticket)?.to_le_bytes());
        }
        Ok(tickets.len())
    }

    /// Waits for the interrupt of the command's end, and clears and gives the events.
    fn await_done(&mut self, frame: &Frame) -> Result<u32> {
        let awaited = |_: &Self| format!("the end of {frame}");
        self.until(awaited, |host| host.sim.dut().irq_o().then_some(()))?;
        let events = self.read(regs::IRQ_STATUS)?;
        self.write(regs::IRQ_STATUS, events & !irq::WINDOW_ERROR.mask())?;
        if irq::STROBE_TIMEOUT.is_set(events) {
            self.wires.forget_command();
            self.abort()?;
            let strobe = if frame.is_hyper() { "RWDS" } else { "DQS" };
            let strobe = if frame.strobe { strobe } else { "the loopback strobe" };
            let message = format!("waited in vain for {strobe} during {frame}");
            let violation = self.fatal(Violation::new(self.now(), Rule::Timeout, message));
            return Err(anyhow::Error::new(violation).context(NoStrobe));
        }
        if irq::CAPTURE_OVERFLOW.is_set(events) {
            self.wires.forget_command();
            self.abort()?;
            let message = format!("the capture FIFO overflowed during {frame}");
            let violation = self.fatal(Violation::new(self.now(), Rule::DataMismatch, message));
            return Err(anyhow::Error::new(violation).context(CaptureOverflow));
        }
        Ok(events)
    }
}

/// The command that carries a long frame's data from `offset` on.
fn piece(frame: &Frame, offset: usize) -> Frame {
    let end = frame.length().min(offset + LONGEST);
    let data = match &frame.data {
        Data::Write(bytes) => Data::Write(bytes[offset..end].to_vec()),
        Data::Exchange(bytes) => Data::Exchange(bytes[offset..end].to_vec()),
        Data::None | Data::Read(_) => Data::Read(end - offset),
    };
    let Frame { widths, chip, div, strobe, lock, .. } = *frame;
    let keep = frame.keep || end < frame.length();
    let rest = Frame { chip, div, strobe, lock, keep, data, ..Frame::spi(widths, &[]) };
    if offset > 0 {
        return rest;
    }
    let Frame { address, address_bytes, mode, dummy, .. } = *frame;
    Frame { opcode: frame.opcode.clone(), address, address_bytes, mode, dummy, ..rest }
}
