//! A delay cell.

use std::collections::VecDeque;

use xspi_flash::Time;

/// Carries the edges of one signal, any number at a time. It starts low.
pub(crate) struct DelayLine {
    /// When the first edge comes out; [`Time::MAX`] if none is under way.
    pub next: Time,
    later: VecDeque<Time>,
    input: bool,
    output: bool,
}

impl DelayLine {
    pub fn new() -> Self {
        Self { next: Time::MAX, later: VecDeque::new(), input: false, output: false }
    }

    /// Says whether `level` is a change. That comes out at `due`, though never before an earlier one.
    #[inline]
    pub fn feed(&mut self, level: bool, due: impl FnOnce() -> Time) -> bool {
        if level == self.input {
            return false;
        }
        self.input = level;
        if self.next == Time::MAX {
            self.next = due();
        } else {
            self.later.push_back(due().max(*self.later.back().unwrap_or(&self.next)));
        }
        true
    }

    /// Takes the edge that is due at [`next`](Self::next), and gives the new level.
    #[inline]
    pub fn pop(&mut self) -> bool {
        self.next = self.later.pop_front().unwrap_or(Time::MAX);
        self.output = !self.output;
        self.output
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_keep_their_order_when_the_delay_shrinks() {
        let mut line = DelayLine::new();
        for (level, due) in [(true, 500), (true, 550), (false, 600), (true, 300)] {
            line.feed(level, || Time::ps(due));
        }
        let edges = [(); 3].map(|()| (line.next.as_ps(), line.pop()));
        assert_eq!(edges, [(500, true), (600, false), (600, true)]);
        assert_eq!(line.next, Time::MAX);
    }
}
