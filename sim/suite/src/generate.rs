//! Draws the operations of each test.

use rand::Rng as _;
use rand::seq::IndexedRandom;
use xspi_flash::Time;
use xspi_regress::Rng;

use crate::layout::Layout;
use crate::operation::{Access, Level, Moment, Operation};
use crate::plan::LONG_PAUSE;

/// The burst lengths that AHB has a code for, and that may wrap.
pub(crate) const FIXED_LENGTHS: [u32; 3] = [4, 8, 16];

/// The bytes that an operation may read from its offset on.
const ROOM: u64 = 1024;

pub(crate) struct Generator<'a> {
    pub rng: &'a mut Rng,
    pub layout: &'a Layout,
    /// In rising order.
    pub flights: &'a [Time],
    pub may_reset: bool,
    pub list: Vec<Operation>,
}

/// Reads or posts.
type Issue = fn(Access) -> Operation;

/// The tests.
impl Generator<'_> {
    pub fn boot(&mut self) {
        self.run(Operation::Read, 0, self.layout.word, 24);
    }

    pub fn scattered(&mut self) {
        for size in self.layout.sizes() {
            for lane in (0..self.layout.word).step_by(size as usize).cycle().take(12) {
                let offset = self.anywhere() + u64::from(lane);
                self.run(Operation::Read, offset, size, 1);
            }
        }
    }

    pub fn sequential(&mut self) {
        for size in self.layout.sizes() {
            let offset = self.anywhere();
            self.run(Operation::Read, offset, size, 160 / size);
            // Again and backwards, from whatever a cache has kept.
            for beat in (0..8).rev() {
                self.run(
                    Operation::Read,
                    offset + u64::from((160 / size - 8 + beat) * size),
                    size,
                    1,
                );
            }
        }
    }

    pub fn back_to_back(&mut self) {
        for size in self.layout.sizes() {
            for beats in [1, 1, 1, 12, 2, 1, 3] {
                let offset = self.anywhere();
                self.run(Operation::Post, offset, size, beats);
            }
            self.list.push(Operation::Idle { clocks: 2 });
        }
    }

    pub fn bursts(&mut self) {
        for size in self.layout.sizes() {
            for beats in FIXED_LENGTHS.into_iter().chain([2, 21]) {
                self.burst(Operation::Read, size, beats, false);
            }
        }
        (0..4).for_each(|_| self.burst(Operation::Post, self.layout.word, 4, false));
    }

    pub fn wrapping_bursts(&mut self) {
        for size in self.layout.sizes() {
            FIXED_LENGTHS.into_iter().for_each(|n| self.burst(Operation::Read, size, n, true));
        }
        FIXED_LENGTHS
            .into_iter()
            .for_each(|n| self.burst(Operation::Post, self.layout.word, n, true));
    }

    pub fn stalls(&mut self) {
        let (mut offset, word) = (self.anywhere(), self.layout.word);
        // Each pause meets a prefetch at another point, and the last outlasts it.
        for clocks in (0..20).chain([24, 32, 48, 64, 100, 200, LONG_PAUSE as u32]) {
            self.run(Operation::Read, offset, word, 1);
            self.list.push(Operation::Idle { clocks });
            offset += u64::from(word);
        }
        self.run(Operation::Read, offset, word, 20);
        if self.layout.has_backpressure {
            // A controller may recover from an overrun only if its transfer has ended.
            for words in [8, 24, 64] {
                let offset = self.anywhere();
                self.list.push(Operation::Backpressure { offset, words });
            }
        }
        for level in [Level::Light, Level::Heavy] {
            self.list.push(Operation::Stalls { level });
            (0..6).for_each(|_| self.any_read(Operation::Post));
            let offset = self.anywhere();
            self.run(Operation::Post, offset, word, 32);
        }
    }

    pub fn boundaries(&mut self) {
        let layout = self.layout;
        let named = layout.boundaries().into_iter().map(|boundary| boundary.every);
        // Cache lines, buses and counters have boundaries at any power of two.
        for every in named.chain(layout.address_bits().skip(2).map(|bit| 1 << bit)) {
            let near = self.anywhere();
            let edge = layout.next_multiple(near, every).or(layout.next_multiple(0, every));
            edge.into_iter().for_each(|edge| self.cross(edge));
        }
        let last = layout.size - 4 * u64::from(layout.word);
        for size in layout.sizes() {
            self.run(Operation::Read, last, size, 4 * layout.word / size);
            // A prefetch runs off the end.
            self.list.push(Operation::Idle { clocks: 200 });
            self.run(Operation::Read, 0, size, 2);
        }
    }

    pub fn address_bits(&mut self) {
        let word = self.layout.word;
        for bit in self.layout.address_bits() {
            let high = self.anywhere() | 1 << bit;
            let high = if high < self.layout.size { high } else { 1 << bit };
            let low = high ^ 1 << bit;
            for offset in [low, high, low] {
                self.run(Operation::Read, offset, word, 1);
            }
            // What a prefetch has made ready differs in that bit too.
            if high + u64::from(word) < self.layout.size {
                self.run(Operation::Read, high + u64::from(word), word, 1);
            }
        }
    }

    pub fn resets(&mut self) {
        for during in Moment::ALL.into_iter().chain([Moment::Data]) {
            self.any_read(Operation::Read);
            self.reset(during, 3);
        }
        // Some phases last only a clock or two.
        self.reset(Moment::Command, 0);
        self.reset(Moment::Data, 0);
    }

    pub fn continuous_resets(&mut self) {
        for during in [Moment::Idle, Moment::Address, Moment::Mode, Moment::Data] {
            let offset = self.anywhere();
            self.list.push(Operation::Continuous { offset });
            self.reset(during, 3);
        }
    }

    pub fn flights(&mut self) {
        for flight in self.flights {
            self.list.push(Operation::Flight { ps: flight.as_ps() as u32 });
            self.short();
        }
    }

    /// About 150 bytes, some of them back to back.
    pub fn short(&mut self) {
        let word = self.layout.word;
        for (issue, bytes) in [(Operation::Read as Issue, 16), (Operation::Post, 32)].repeat(3) {
            let offset = self.anywhere();
            self.run(issue, offset, word, bytes / word);
        }
    }

    pub fn random(&mut self, count: usize) {
        while self.list.len() < count {
            match self.rng.random_range(0..100) {
                0..45 => self.any_read(Operation::Read),
                45..80 => self.any_read(Operation::Post),
                80..90 => {
                    // In half of the pauses, a prefetch is for the read that follows.
                    let (offset, word) = (self.anywhere(), self.layout.word);
                    let reads = if self.rng.random() { 2 } else { 0 };
                    self.run(Operation::Read, offset, word, reads);
                    let longest = 1 << self.rng.random_range(1..10);
                    self.list.push(Operation::Idle { clocks: self.rng.random_range(0..longest) });
                    self.run(Operation::Read, offset + u64::from(reads * word), word, reads);
                }
                90..95 => {
                    let level = self.pick(&[Level::None, Level::None, Level::Light, Level::Heavy]);
                    self.list.push(Operation::Stalls { level });
                }
                95..98 => {
                    let (near, every) = (self.anywhere(), 1 << self.rng.random_range(6..=24));
                    self.layout
                        .next_multiple(near, every)
                        .into_iter()
                        .for_each(|it| self.cross(it));
                }
                _ if self.may_reset => {
                    let during = self.pick(&Moment::ALL);
                    self.reset(during, 12);
                }
                _ => {}
            }
        }
    }
}

/// Their parts.
impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(self.rng).expect("every list of choices has an entry")
    }

    /// The offset of a word with room after it.
    fn anywhere(&mut self) -> u64 {
        let word = u64::from(self.layout.word);
        word * self.rng.random_range(0..(self.layout.size - ROOM) / word)
    }

    /// Single reads at rising offsets.
    fn run(&mut self, issue: Issue, offset: u64, size: u32, count: u32) {
        let read = |beat| issue(Access::single(offset + u64::from(beat * size), size));
        self.list.extend((0..count).map(read));
    }

    /// A wrapping one starts after the first beat of its block, so that it does wrap.
    fn burst(&mut self, issue: Issue, size: u32, beats: u32, wraps: bool) {
        let mut offset = self.anywhere();
        if wraps {
            offset -= offset % u64::from(size * beats);
            offset += u64::from(size * self.rng.random_range(1..beats));
        }
        self.list.push(issue(Access { offset, size, beats, wraps }));
    }

    /// Reads over an offset in single reads, and then in one burst.
    fn cross(&mut self, edge: u64) {
        let word = u64::from(self.layout.word);
        let offset = edge.saturating_sub(2 * word);
        let beats = ((self.layout.size - offset) / word).min(4) as u32;
        self.run(Operation::Read, offset, self.layout.word, beats);
        if self.layout.has_bursts {
            let burst = Access { beats, ..Access::single(offset, self.layout.word) };
            self.list.push(Operation::Read(burst));
        }
    }

    /// A read of any shape, most often where a cache or a prefetch may have been.
    fn any_read(&mut self, issue: Issue) {
        let size = self.pick(&self.layout.sizes());
        let access = |operation: &Operation| match *operation {
            Operation::Read(access) | Operation::Post(access) => Some(access),
            _ => None,
        };
        let recent: Vec<_> = self.list.iter().rev().filter_map(access).take(8).collect();
        let offset = match (self.rng.random_range(0..10), recent.first()) {
            (0..3, Some(last)) => last.offset + u64::from(last.size * last.beats),
            (3, Some(_)) => self.pick(&recent).offset,
            (4..6, Some(last)) => (last.offset + self.rng.random_range(0..96)).saturating_sub(32),
            (6, Some(last)) => last.offset ^ 1 << self.rng.random_range(self.layout.address_bits()),
            _ => self.anywhere() + self.rng.random_range(0..u64::from(self.layout.word)),
        };
        let offset = if offset < self.layout.size - ROOM { offset } else { self.anywhere() };
        let mut access = Access::single(offset - offset % u64::from(size), size);
        if self.layout.has_bursts && self.rng.random_ratio(1, 3) {
            access.wraps = self.layout.has_wrapping_bursts && self.rng.random();
            access.beats = if access.wraps {
                self.pick(&FIXED_LENGTHS)
            } else {
                self.rng.random_range(2..=20)
            };
        }
        self.list.push(issue(access));
    }

    fn reset(&mut self, during: Moment, most_clocks: u32) {
        let (offset, clocks) = (self.anywhere(), self.rng.random_range(0..=most_clocks));
        self.list.push(Operation::Reset { offset, during, clocks });
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use xspi_bus::{BusWidth, Port, Protocol};
    use xspi_flash::Part;

    use super::*;
    use crate::Window;

    fn drawn(protocol: Protocol, window: &Window, test: fn(&mut Generator)) -> Vec<Operation> {
        let port = Port::new("bus", protocol, BusWidth::Bits32, 32);
        let layout = &Layout::new(window, 0, &port, &Part::named("W25Q128JV").unwrap());
        let (rng, list) = (&mut Rng::seed_from_u64(1), Vec::new());
        let mut generator = Generator { rng, layout, flights: &[], may_reset: true, list };
        test(&mut generator);
        generator.list
    }

    #[test]
    fn read_data_is_refused_on_the_buses_that_can() {
        let refuses = |protocol| {
            let list = drawn(protocol, &Window::default(), |it| it.stalls());
            list.iter().any(|operation| matches!(operation, Operation::Backpressure { .. }))
        };
        let protocols = [Protocol::Axi4, Protocol::Axi4Lite, Protocol::AhbLite];
        assert_eq!(protocols.map(refuses), [true, true, false]);
    }

    #[test]
    fn bursts_wrap_only_if_the_window_takes_that() {
        for wrapping_bursts in [false, true] {
            let window = Window { wrapping_bursts, ..Window::default() };
            let list = drawn(Protocol::Axi4, &window, |it| it.random(300));
            let has_burst = |wraps| {
                list.iter().any(|operation| {
                    matches!(operation, Operation::Read(it) | Operation::Post(it)
                        if it.beats > 1 && it.wraps == wraps)
                })
            };
            assert_eq!([false, true].map(has_burst), [true, wrapping_bursts]);
        }
    }
}
