//! Causes that damage or reorder the bytes of the right address.

use super::{CONVINCING_BYTES, Mismatch, Sample};

/// The most clocks by which data is taken to be early or late.
const MOST_CLOCKS: i64 = 32;

/// The fewest bits that show a shift.
const CONVINCING_BITS: usize = 24;

impl Mismatch<'_> {
    pub(super) fn byte_order(&self, subject: &Sample) -> Option<String> {
        let last = u64::from(self.layout.word - 1);
        let swaps = (1..=last.max(1)).filter(|_| subject.bytes.len() >= CONVINCING_BYTES);
        let swap =
            { swaps }.find(|swap| self.fits(subject, |at| self.reference.byte(at ^ swap)))?;
        let (found, setting) = match swap ^ self.layout.swap {
            0 => ("the bytes of each word are in little-endian order", Some("little")),
            swap if swap == last => ("the bytes of each word are in big-endian order", Some("big")),
            1 => ("the bytes of each pair are swapped", Some("swapped-pairs")),
            _ => ("the bytes of each word are shuffled", None),
        };
        let hint = setting.map_or(String::new(), |setting| {
            format!("; if that is intended, set the window's byte_order to {setting}")
        });
        Some(format!("the byte order is wrong\n{found}{hint}"))
    }

    pub(super) fn bit_order(&self, subject: &Sample) -> Option<String> {
        let fits = |change: fn(u8) -> u8| {
            subject.bytes.len() >= CONVINCING_BYTES
                && self.fits(subject, |at| change(self.reference.byte(at)))
        };
        let found = match () {
            () if fits(|byte| byte.rotate_left(4)) => "the halves of each byte are swapped",
            () if fits(u8::reverse_bits) => "the bits of each byte are reversed",
            () => return None,
        };
        Some(format!("the bit order is wrong\n{found}; the flash sends the highest bits first"))
    }

    /// A narrow read has brought other bytes of its own word.
    pub(super) fn narrow_lanes(&self, subject: &Sample) -> Option<String> {
        let (word, size) = (u64::from(self.layout.word), self.request.size as usize);
        let first = subject.offset - subject.offset % word;
        let holds = |&offset: &u64| {
            let bytes = (offset..).map(|at| self.reference.byte(self.layout.address(at)));
            bytes.take(size).eq(subject.bytes.iter().copied().take(size))
        };
        let lane = (first..first + word).step_by(size).find(holds)? - first;
        self.probe_is_right().then(|| {
            format!(
                "a narrow read has its bytes on the wrong lanes\nlane {} has the byte of lane \
                 {lane}, and the whole word reads right; if the window takes only words, set \
                 words_only",
                subject.offset - first
            )
        })
    }

    /// The data is the flash's, but from some clocks earlier or later.
    pub(super) fn shifted(&self, subject: &Sample) -> Option<String> {
        // A wrong count spoils a transfer from its first byte on.
        let transfer =
            self.carrier().filter(|it| self.last_right.is_none_or(|at| at <= it.start))?;
        let width = transfer.widths[2];
        let (lanes, per_clock) = (i64::from(width.lanes), i64::from(width.bits_per_clock()));
        let shifts = (1..=MOST_CLOCKS * per_clock / lanes).flat_map(|n| [n * lanes, -n * lanes]);
        let bits = { shifts }.find(|&bits| {
            // A transfer may begin at each word, or at each cache line.
            let mut lines = (0..=5).map(|log| 1 << log).filter(|&it| it >= self.layout.word.into());
            lines
                .any(|line| [&self.probe, subject].iter().any(|it| self.is_shifted(it, bits, line)))
        })?;
        let (when, amount, capture) = match bits > 0 {
            true => ("late", "many", "after the data has gone"),
            false => ("early", "few", "before the data has arrived"),
        };
        let clocks = bits as f64 / per_clock as f64;
        let (name, dummy) = (transfer.name, transfer.dummy);
        // The pins do not show on which edge the controller samples.
        let or_capture = match clocks.abs() <= 1.0 {
            true => format!(", or capture {capture}"),
            false => String::new(),
        };
        Some(format!(
            "the data is taken {} clock(s) {when}: too {amount} dummy clocks{or_capture}\n\
             in {transfer}, {name} has {dummy} dummy clock(s), mode clocks included; the \
             controller acts as if it had {}",
            clocks.abs(),
            f64::from(dummy) + clocks,
        ))
    }

    /// Data that is taken early begins with bits that the flash has not sent, in each `line`.
    fn is_shifted(&self, sample: &Sample, bits: i64, line: u64) -> bool {
        let first = self.word_address(sample.offset);
        let mut compared = 0;
        let agrees = self.cells(sample).all(|(address, byte)| {
            let start = 8 * first.max(address - address % line) as i64;
            (0..8).all(|index| {
                let source = 8 * address as i64 + index + bits;
                compared += usize::from(source >= start);
                source < start
                    || self.reference.byte(source as u64 / 8) << (source % 8) & 0x80
                        == byte << index & 0x80
            })
        });
        let is_varied = sample.bytes.iter().any(|&byte| byte != sample.bytes[0]);
        agrees && is_varied && compared >= CONVINCING_BITS
    }

    /// Some data lines are right throughout, or are each other's.
    pub(super) fn data_lines(&self) -> Option<String> {
        let lanes = self.carrier()?.widths[2].lanes;
        let cells = self.cells(&self.probe).map(|(at, byte)| (self.reference.byte(at), byte));
        let carries = |line: u8, source: u8| {
            let bits = |byte: u8, line| byte >> line & (0xFF / (0xFF >> (8 - lanes)));
            cells.clone().all(|(sent, got)| bits(got, line) == bits(sent, source))
        };
        let sources: Vec<_> =
            (0..lanes).map(|line| (0..lanes).find(|&it| carries(line, it))).collect();
        let faults = (0..lanes).zip(&sources).filter(|&(line, &source)| source != Some(line));
        let fault = |(line, source): (u8, &Option<u8>)| match source {
            Some(source) => format!("DQ{line} has the bits of DQ{source}"),
            None => format!("DQ{line} has wrong bits"),
        };
        let faults: Vec<_> = faults.map(fault).collect();
        let is_shown = 8 * self.probe.bytes.len() / usize::from(lanes) >= CONVINCING_BITS;
        (is_shown && !faults.is_empty() && sources.iter().any(Option::is_some)).then(|| {
            format!("a data line is read wrongly\n{}; check the inputs' wiring", faults.join(", "))
        })
    }
}
