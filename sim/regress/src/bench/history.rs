//! The last transfers of a run, for the report of a failure.

use std::collections::VecDeque;

use xspi_flash::Transfer;

use crate::outcome::TransferRow;

/// How many transfers, up to the failure, a report shows.
const TRANSFERS: usize = 12;

/// How much of a transfer's data is kept, so that long reads do not pile up.
const DATA_BYTES: usize = 1024;

struct Entry {
    /// With only the start of long data.
    transfer: Transfer,
    /// How many bytes it wrote and read.
    lengths: [usize; 2],
}

impl Entry {
    fn new(mut transfer: Transfer) -> Self {
        let lengths = [transfer.write.len(), transfer.read_length()];
        for data in [&mut transfer.write, &mut transfer.read] {
            if data.len() > DATA_BYTES {
                *data = data[..DATA_BYTES].to_vec();
            }
        }
        Self { transfer, lengths }
    }

    fn repeats(&self, other: &Self) -> bool {
        let (a, b) = (&self.transfer, &other.transfer);
        (a.address, self.lengths, a.name) == (b.address, other.lengths, b.name)
            && self.lengths.iter().all(|&length| length <= DATA_BYTES)
            && (&a.write, &a.read) == (&b.write, &b.read)
    }
}

#[derive(Default)]
pub(super) struct History(VecDeque<Entry>);

impl History {
    pub fn push(&mut self, transfer: Transfer) {
        let entry = Entry::new(transfer);
        // Polling would crowd out the rest, so only the first and last of a series are kept.
        if self.0.iter().rev().take(2).take_while(|earlier| earlier.repeats(&entry)).count() == 2 {
            self.0.pop_back();
        } else if self.0.len() == TRANSFERS {
            self.0.pop_front();
        }
        self.0.push_back(entry);
    }

    pub fn last(&self) -> Option<&Transfer> {
        self.0.back().map(|entry| &entry.transfer)
    }

    pub fn rows(&self) -> Vec<TransferRow> {
        let row = |&Entry { ref transfer, lengths: [write_bytes, read_bytes] }| TransferRow {
            write_bytes,
            read_bytes,
            ..TransferRow::of(transfer)
        };
        self.0.iter().map(row).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_reads_keep_their_length_and_little_of_their_data() {
        let mut history = History::default();
        for number in 1..=100 {
            let mut transfer = Transfer::new(number, xspi_flash::Time::ZERO);
            transfer.read = vec![0xA5; 100_000];
            history.push(transfer);
        }
        let rows = history.rows();
        assert_eq!((rows.len(), rows[0].number, rows[0].read_bytes), (12, 89, 100_000));
        assert!(rows[0].read.starts_with("a5a5"));
        assert!(history.0.iter().all(|entry| entry.transfer.read.capacity() <= DATA_BYTES));
    }
}
