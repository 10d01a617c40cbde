//! Finds out why a read gave the wrong bytes.
//!
//! The flash holds random bytes, so those that came back tell where they are from. Each cause is a
//! guess at that, which is tried against the reference and against the transfers on the wires.

mod address;
mod data;

use xspi_bus::Request;
use xspi_flash::{Time, Transfer};
use xspi_kernel::other_address_length;

use crate::layout::{Layout, THREE_BYTES};
use crate::recorder::Reset;
use crate::reference::Reference;

/// Fewer bytes than this match one of many guesses by chance too often.
pub(crate) const CONVINCING_BYTES: usize = 4;

/// What to try when a frame has next to no clocks.
pub(crate) const CLOCK_ENABLE: &str = "if the pin given as sck is only the enable of a clock gate \
                                       or DDR cell, make the clock from it in [glue]";

/// The furthest that a transfer starts before the byte that it is for: a long cache line.
const LINE: u64 = 64;

/// Bytes that the window gave, from an offset on.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub offset: u64,
    pub bytes: Vec<u8>,
}

/// What is known of a wrong beat.
pub(crate) struct Mismatch<'a> {
    pub layout: &'a Layout,
    pub reference: &'a Reference,
    /// Whether a transfer's address counts 16-bit words.
    pub counts_words: bool,
    pub request: &'a Request,
    /// When the controller could first have begun to serve the beat.
    pub started: Time,
    pub wrong: &'a Sample,
    /// The offsets and sizes of the beats before it, oldest first.
    pub earlier: Vec<(u64, u32)>,
    /// When the last right beat since the reset or setup came.
    pub last_right: Option<Time>,
    /// The offset of the beat behind it.
    pub next: Option<u64>,
    /// The last transfers up to the beat, oldest first.
    pub transfers: Vec<Transfer>,
    /// Whether the flash has ever sent data.
    pub has_data: bool,
    pub reset: Option<Reset>,
    /// Whole words from the wrong one on, read again afterwards.
    pub probe: Sample,
    /// Whether reads went right once the flight time was taken away.
    pub follows_flight: bool,
}

impl Mismatch<'_> {
    /// A first line that names the kind of fault alike in every run, and lines with the details.
    pub fn cause(&self) -> String {
        let subject = &self.subject();
        let source = self.source(subject);
        let asked_for = source.filter(|&source| self.was_asked_for(source));
        (self.left_in_continuous_read())
            .or_else(|| self.no_data())
            .or_else(|| self.early_capture())
            .or_else(|| self.address_length())
            .or_else(|| self.byte_order(subject))
            .or_else(|| asked_for.map(|source| self.misplaced(subject, source)))
            .or_else(|| self.shifted(subject))
            .or_else(|| self.narrow_lanes(subject).filter(|_| source.is_none()))
            .or_else(|| source.map(|source| self.misplaced(subject, source)))
            .or_else(|| self.bit_order(subject))
            .or_else(|| self.data_lines())
            .unwrap_or_else(|| self.unexplained(subject))
    }

    /// The wrong beat, or if that is too short to judge by, the same mistake in the probe.
    fn subject(&self) -> Sample {
        let length = CONVINCING_BYTES.max(self.layout.word as usize);
        match self.probe.bytes.get(..length) {
            Some(bytes) if self.wrong.bytes.len() < CONVINCING_BYTES && !self.probe_is_right() => {
                Sample { offset: self.probe.offset, bytes: bytes.to_vec() }
            }
            _ => self.wrong.clone(),
        }
    }

    /// Whether the wrong word came back right the second time.
    fn probe_is_right(&self) -> bool {
        let word = self.probe.bytes.get(..self.layout.word as usize);
        let word = word.map(|bytes| Sample { offset: self.probe.offset, bytes: bytes.to_vec() });
        word.is_some_and(|word| self.fits(&word, |at| self.reference.byte(at)))
    }

    /// Each byte of a sample, with the flash address that it stands for.
    fn cells<'s>(&'s self, sample: &'s Sample) -> impl Iterator<Item = (u64, u8)> + Clone + 's {
        (sample.offset..).map(|at| self.layout.address(at)).zip(sample.bytes.iter().copied())
    }

    /// Whether `guess` gives each byte of a sample from its flash address.
    fn fits(&self, sample: &Sample, guess: impl Fn(u64) -> u8) -> bool {
        self.cells(sample).all(|(address, byte)| guess(address) == byte)
    }

    /// The flash address of the bus word that holds this offset.
    fn word_address(&self, offset: u64) -> u64 {
        self.layout.start + offset - offset % u64::from(self.layout.word)
    }

    /// The byte address at which a transfer began.
    fn first_address(&self, transfer: &Transfer) -> Option<u64> {
        transfer.address.map(|address| u64::from(address) << u8::from(self.counts_words))
    }

    /// How far past a transfer's first byte an address lies. A bank register may hold its top bits.
    fn distance(&self, transfer: &Transfer, address: u64) -> Option<u64> {
        Some(address.wrapping_sub(self.first_address(transfer)?) % THREE_BYTES)
    }

    /// The last transfer that came to the wrong beat's address, or near it.
    fn carrier(&self) -> Option<&Transfer> {
        let address = self.word_address(self.wrong.offset);
        let reaches = |it: &&Transfer| {
            self.distance(it, address).is_some_and(|past| past < it.read.len() as u64 + LINE)
        };
        self.transfers.iter().rev().find(reaches)
    }

    fn left_in_continuous_read(&self) -> Option<String> {
        let reset = self.reset.as_ref().filter(|reset| reset.in_continuous_read)?;
        let first = self.transfers.iter().find(|it| it.start > *reset.cut.end())?;
        (self.last_right.is_none() && first.opcode.is_none() && !first.read.is_empty()).then(|| {
            format!(
                "the flash was left in continuous read, and took an opcode for an address\n\
                 that was in {first}; after a reset, first send a frame with all lines high until \
                 the mode byte has passed"
            )
        })
    }

    fn no_data(&self) -> Option<String> {
        let detail = match self.transfers.last() {
            _ if self.has_data => return None,
            Some(last) if last.clocks <= 1 => {
                format!(
                    "the last that it saw is {last}, with {} clock(s); {CLOCK_ENABLE}",
                    last.clocks
                )
            }
            Some(last) => format!(
                "the last that it saw is {last}, which had {} clock(s) and did not reach any \
                 data: check the command, and its {} dummy clock(s)",
                last.clocks, last.dummy
            ),
            None => "it has never been selected: check the window's port and base, and the inputs \
                     or steps that enable the controller"
                .to_owned(),
        };
        Some(format!("no data came from the flash\n{detail}"))
    }

    fn early_capture(&self) -> Option<String> {
        let cause = "the data is sampled before it has arrived\n\
                     with no flight time, reads are right: the flash's output delay and the flight \
                     time both ways leave the capture no setup time; sample later, or lower the clock";
        self.follows_flight.then(|| cause.to_owned())
    }

    fn address_length(&self) -> Option<String> {
        let address = self.word_address(self.wrong.offset) as u32;
        let words = other_address_length(address, self.transfers.last()?)?;
        Some(format!("the address has the wrong length\n{words}"))
    }

    fn unexplained(&self, subject: &Sample) -> String {
        let again = match self.probe_is_right() {
            true => "read again, the word is right",
            false => "read again, the word is still wrong",
        };
        let address = self.word_address(self.wrong.offset);
        let is_past = |it: &&Transfer| self.distance(it, address) < Some(it.read.len() as u64);
        let Some(carrier) = self.carrier().filter(is_past) else {
            let last = self.transfers.last().map_or(String::new(), |last| {
                format!("the last was {last}, with {} byte(s) of data; ", last.read.len())
            });
            return format!(
                "the read ends although the flash has not sent its data\n\
                 no recent transfer came to this address: {last}{again}"
            );
        };
        let first = subject.bytes[0];
        let is_constant = self.probe.bytes.iter().chain(&subject.bytes).all(|&byte| byte == first);
        if is_constant {
            return format!(
                "the window gives a constant, although the flash sends the right bytes\n\
                 it does so in {carrier}; check the wiring of the data inputs and of the read data"
            );
        }
        let causes = match subject.bytes.len() < CONVINCING_BYTES {
            true => {
                "so few bytes do not show where they are from, and a test of whole words may tell \
                 more; if the window takes no narrow reads, set words_only"
            }
            false => {
                "they are from no address that the bench can find: the usual causes are capture \
                 outside the data's valid window, and an answer before the word is complete"
            }
        };
        format!(
            "the flash sent the right bytes, but the controller delivered others\n\
             it did so in {carrier}; {again}\n{causes}"
        )
    }
}

#[cfg(test)]
mod tests;
