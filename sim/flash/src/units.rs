//! Time, frequency and addresses, and how messages print them.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

const PS_PER_SECOND: u64 = 1_000_000_000_000;

/// An instant or a duration in picoseconds. Arithmetic saturates at zero and at [`Time::MAX`].
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// The start of a simulation.
    pub const ZERO: Self = Self(0);
    /// About 213 days; stands for "never".
    pub const MAX: Self = Self(u64::MAX);

    /// From picoseconds.
    #[inline]
    pub const fn ps(count: u64) -> Self {
        Self(count)
    }

    /// From nanoseconds.
    #[inline]
    pub const fn ns(count: u64) -> Self {
        Self(count.saturating_mul(1_000))
    }

    /// From microseconds.
    #[inline]
    pub const fn us(count: u64) -> Self {
        Self(count.saturating_mul(1_000_000))
    }

    /// From milliseconds.
    #[inline]
    pub const fn ms(count: u64) -> Self {
        Self(count.saturating_mul(1_000_000_000))
    }

    /// From seconds.
    #[inline]
    pub const fn s(count: u64) -> Self {
        Self(count.saturating_mul(PS_PER_SECOND))
    }

    /// The count of picoseconds.
    #[inline]
    pub const fn as_ps(self) -> u64 {
        self.0
    }
}

impl Add for Time {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Time {
    type Output = Self;
    #[inline]
    fn mul(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

impl Div<u64> for Time {
    type Output = Self;
    #[inline]
    fn div(self, divisor: u64) -> Self {
        Self(self.0 / divisor)
    }
}

/// Writes `count` in the largest unit that it fills, cut to three decimals.
fn write_scaled(f: &mut fmt::Formatter<'_>, count: u64, units: &[&str]) -> fmt::Result {
    let step = (count.max(1).ilog10() as usize / 3).min(units.len() - 1);
    let scale = 1000_u64.pow(step as u32);
    let digits = format!("{}.{:03}", count / scale, count % scale * 1000 / scale);
    let digits = digits.trim_end_matches('0').trim_end_matches('.');
    f.pad(&format!("{digits} {}", units[step]))
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(f, self.0, &["ps", "ns", "us", "ms", "s"])
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ps", self.0)
    }
}

/// A clock frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Frequency(u64);

impl Frequency {
    /// From hertz.
    pub const fn hz(count: u64) -> Self {
        Self(count)
    }

    /// From megahertz.
    pub const fn mhz(count: u64) -> Self {
        Self(count.saturating_mul(1_000_000))
    }

    /// The frequency of a clock with this period, rounded to the nearest kilohertz.
    pub const fn of_period(period: Time) -> Self {
        let ps = if period.0 == 0 { 1 } else { period.0 };
        Self((PS_PER_SECOND / ps + 500) / 1000 * 1000)
    }

    /// The count of hertz.
    pub const fn as_hz(self) -> u64 {
        self.0
    }

    /// The period, rounded up so that the clock is never faster than asked.
    pub const fn period(self) -> Time {
        if self.0 == 0 { Time::MAX } else { Time(PS_PER_SECOND.div_ceil(self.0)) }
    }

    /// The shortest period that a datasheet limit of this frequency admits.
    ///
    /// Datasheets cut the fraction off: "166 MHz" stands for 6.0 ns and "133 MHz" for 7.5 ns. A
    /// whole number of half nanoseconds is admitted where its frequency cuts to this figure.
    pub(crate) const fn shortest_period(self) -> Time {
        if self.0 == 0 {
            return Time::MAX;
        }
        let exact = PS_PER_SECOND / self.0;
        let round = exact / 500 * 500;
        if round > 0 && 1_000_000 / round * 1_000_000 == self.0 { Time(round) } else { Time(exact) }
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(f, self.0, &["Hz", "kHz", "MHz", "GHz"])
    }
}

/// Prints an address as `0x0001_2340`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(pub u32);

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:04X}_{:04X}", self.0 >> 16, self.0 & 0xFFFF)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_print_in_their_largest_unit() {
        assert_eq!(Time::ps(412_305_400).to_string(), "412.305 us");
        assert_eq!(Time::ps(1_250).to_string(), "1.25 ns");
        assert_eq!(Time::s(2200).to_string(), "2200 s");
        assert_eq!(Time::ZERO.to_string(), "0 ps");
        assert_eq!(Frequency::of_period(Time::ns(5)).to_string(), "200 MHz");
        assert_eq!(Address(0x12340).to_string(), "0x0001_2340");
    }

    #[test]
    fn rounded_limits_admit_their_round_period() {
        assert_eq!(Frequency::mhz(166).shortest_period(), Time::ns(6));
        assert_eq!(Frequency::mhz(133).shortest_period(), Time::ps(7_500));
        assert_eq!(Frequency::mhz(120).shortest_period(), Time::ps(8_333));
        assert_eq!(Frequency::mhz(50).shortest_period(), Time::ns(20));
    }
}
