//! Causes that bring the right bytes of another address.

use xspi_flash::Address;

use super::{CONVINCING_BYTES, LINE, Mismatch, Sample};
use crate::layout::THREE_BYTES;

/// The furthest that a prefetch is taken to run ahead or fall behind, in bytes.
const DRIFT: u64 = 4096;

fn show(address: u64) -> Address {
    Address(address as u32)
}

/// As `bit 20` or `bits 20, 22`.
fn bits(mask: u64) -> String {
    let list: Vec<_> =
        (0..64).filter(|bit| mask >> bit & 1 != 0).map(|it| it.to_string()).collect();
    format!("{} {}", if list.len() == 1 { "bit" } else { "bits" }, list.join(", "))
}

impl Mismatch<'_> {
    /// The address of the word that the bytes are from.
    pub(super) fn source(&self, subject: &Sample) -> Option<u64> {
        let address = self.word_address(subject.offset);
        let is_source = |&source: &u64| {
            let moved =
                |at: u64| self.reference.byte(at.wrapping_sub(address).wrapping_add(source));
            source != address && source <= u32::MAX.into() && self.fits(subject, moved)
        };
        let last = self.earlier.last().map(|&(offset, _)| offset);
        let skipped = Some(subject.offset + u64::from(self.layout.word));
        let likely = [self.unwrapped(), self.next, last, skipped].into_iter().flatten();
        let found = likely.map(|offset| self.word_address(offset)).find(is_source);
        if found.is_some() || subject.bytes.len() < CONVINCING_BYTES {
            return found;
        }
        let by_bit = (0..32).flat_map(|bit| {
            [address ^ 1 << bit, address % (1 << bit), address.wrapping_sub(1 << bit)]
        });
        let earlier = self.earlier.iter().map(|&(offset, _)| self.word_address(offset));
        let sent = self.transfers.iter().rev().filter_map(|transfer| {
            let first = self.first_address(transfer)?;
            let end = first + transfer.read.len() as u64;
            Some(first.max(end.saturating_sub(DRIFT))..end)
        });
        by_bit.chain(earlier).chain(sent.flatten()).find(is_source)
    }

    /// The offset that the wrong beat of a wrapping burst would have had without the wrap.
    fn unwrapped(&self) -> Option<u64> {
        let length = u64::from(self.request.size * self.request.beats);
        let has_wrapped = self.layout.base + self.wrong.offset < self.request.address;
        has_wrapped.then_some(self.wrong.offset + length)
    }

    /// Whether the request made the controller start a transfer for this address, and not for its own.
    pub(super) fn was_asked_for(&self, source: u64) -> bool {
        let address = self.word_address(self.wrong.offset);
        self.transfers.iter().filter(|it| it.start >= self.started).any(|it| {
            let is_own = self.first_address(it) == Some(address);
            !is_own && self.distance(it, source).is_some_and(|past| past < LINE)
        })
    }

    pub(super) fn misplaced(&self, subject: &Sample, source: u64) -> String {
        let address = self.word_address(subject.offset);
        let is = if subject.bytes.len() < CONVINCING_BYTES { "seems to be" } else { "is" };
        let (cause, detail) = self.relate(address, source);
        format!("{cause}\nthe data {is} that of {}{detail}", show(source))
    }

    fn relate(&self, address: u64, source: u64) -> (&'static str, String) {
        let is_at = |offset: Option<u64>| offset.is_some_and(|it| self.word_address(it) == source);
        let follows = self.last_right.is_some()
            && self
                .earlier
                .last()
                .is_some_and(|&(at, size)| at + u64::from(size) == self.wrong.offset);
        let (is_asked, back) = (self.was_asked_for(source), address.wrapping_sub(source));
        let is_ahead = source > address && source - address <= DRIFT;
        let differing = bits(address ^ source);

        if is_at(self.unwrapped()) {
            let detail = ", past the end of the burst's block\nif no master of yours sends such \
                          bursts, set the window's wrapping_bursts to false";
            ("a wrapping burst does not wrap", detail.into())
        } else if is_at(self.next) && (is_asked || !is_ahead) {
            let detail = ", which the next request asks for: take an address only when the \
                          request before it has ended";
            ("a read gets the data of the request behind it", detail.into())
        } else if source == address % THREE_BYTES && (is_asked || follows) {
            let detail = ": three address bytes reach only 16 MiB\nif the controller is meant to \
                          reach no more, give the window that size";
            ("the address is cut to three bytes", detail.into())
        } else if follows && back.is_power_of_two() && back > 8 && address.is_multiple_of(back) {
            let detail = format!(": nothing carries into {} after {back} bytes", bits(back));
            ("the address wraps at a boundary", detail)
        } else if is_asked && source & !address == 0 {
            let detail = format!(
                ", which the flash was asked for: it lacks {differing}\nif the window ends before \
                 this address, give its size"
            );
            ("address bits are dropped", detail)
        } else if is_asked {
            let hint = match source {
                _ if [1, 2, 3].iter().any(|by| source == (address << by) % THREE_BYTES) => {
                    "the port's address seems to count words, and not bytes"
                }
                _ if [1, 2, 3].iter().any(|by| source == address >> by) => {
                    "the port's address seems to count bytes, and not words"
                }
                _ => "check the window's base and offset",
            };
            let detail = format!(", which differs in {differing}; {hint}");
            ("the flash is asked for another address", detail)
        } else if follows && is_ahead {
            let detail = format!(
                ", {} bytes further on: a prefetch has overrun its buffer, or the flash's clock \
                 has run on in a pause",
                source - address
            );
            ("data of a sequence is lost", detail)
        } else if is_at(self.earlier.last().map(|it| it.0)) && !(address ^ source).is_power_of_two()
        {
            let detail = ", which was read last: the controller answers before it has new data";
            ("a read gets the data of the one before it", detail.into())
        } else {
            let detail = format!(
                ", which differs in {differing}, and the flash was not asked again: a tag is too \
                 short, or a hit is signalled too soon"
            );
            ("a cache or prefetch buffer answers with the data of another address", detail)
        }
    }
}
