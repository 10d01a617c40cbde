//! The PHY that the controller was built with, as its firmware must know it.

use xspi_flash::{Frequency, Time};

use crate::regs::capture;

/// The value of `XSPI_PHY` during the build.
pub(crate) const PHY_NAME: &str = env!("XSPI_BUILT_PHY");

/// `None` with the generic PHY.
pub(crate) const FPGA: Option<FpgaPhy> = match PHY_NAME.as_bytes() {
    b"ecp5" => Some(ECP5),
    b"ecp5-usrmclk" => Some(FpgaPhy { config_clock: true, ..ECP5 }),
    b"xilinx7" => Some(XILINX7),
    b"xilinx7-startupe2" => Some(FpgaPhy { config_clock: true, ..XILINX7 }),
    _ => None,
};

const ECP5: FpgaPhy = FpgaPhy {
    tap: Time::ps(25),
    last_tap: 127,
    clocks_a_tap: 4,
    pad_latency: 3,
    config_clock: false,
};
const XILINX7: FpgaPhy = FpgaPhy {
    tap: Time::ps(78),
    last_tap: 31,
    clocks_a_tap: 0,
    pad_latency: 1,
    config_clock: false,
};

/// The core clock that `scripts/synth` holds the design to.
const TOP_CLOCK: Frequency = Frequency::mhz(100);

/// A PHY that samples the pins with both edges of the core clock. The figures are the manual's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FpgaPhy {
    /// One step of its delay cells.
    pub tap: Time,
    /// Their highest setting.
    pub last_tap: u32,
    /// The core clocks that they take for each step to a new setting.
    pub clocks_a_tap: u64,
    /// The core clocks by which its pins are later than the generic PHY's.
    pub pad_latency: u64,
    /// Whether the flash clock is made by logic, and leaves on the configuration clock's pin.
    pub config_clock: bool,
}

/// A read, as far as its capture goes.
#[derive(Clone, Copy, Debug)]
pub(super) struct ReadTiming {
    /// The core clock's period.
    pub period: Time,
    /// It is at double rate, and the flash clock is the core clock.
    pub is_undivided_ddr: bool,
    /// The delay that would centre the generic PHY's loopback strobe in the data.
    pub centre: Time,
    /// With DQS, the time from a clock edge at the pins to the strobe's edge there.
    pub strobe: Option<Time>,
}

impl FpgaPhy {
    /// The core clocks by which a read's round trip is longer than with the generic PHY.
    pub fn latency(self) -> u64 {
        self.pad_latency + 2 + u64::from(self.config_clock)
    }

    /// The fastest core clock. Data may change a quarter of its period after a clock edge.
    pub fn top_clock(data_hold: Time) -> Frequency {
        Frequency::mhz(Time::us(1).as_ps() / (data_hold * 4).max(TOP_CLOCK.period()).as_ps())
    }

    /// The value of `CHIP*_CAPTURE` that training would find.
    pub(super) fn capture(self, read: ReadTiming) -> u32 {
        let ps = |time: Time| time.as_ps() as i64;
        let (half, quarter) = (ps(read.period) / 2, ps(read.period) / 4);
        let input_delay = |taps: u32| ps(self.tap) * i64::from(self.last_tap - taps);
        // Where the flash clock is a quarter period late, the loopback strobe is two.
        let late = if self.config_clock { 0 } else { quarter };
        let bias = if read.is_undivided_ddr && read.strobe.is_none() { 0 } else { late };
        let off_centre = |(halves, taps): (u32, u32)| {
            (half * i64::from(halves) + bias - input_delay(taps) - ps(read.centre)).abs()
        };
        // The first sample after DQS has changed should be a quarter period after it.
        let off_strobe = |taps: u32| {
            read.strobe.map_or(0, |strobe| {
                let edge = ps(strobe) + if read.is_undivided_ddr { quarter } else { late };
                ((-edge - input_delay(taps)).rem_euclid(half) - quarter).abs()
            })
        };
        let with_best_halves = |taps| {
            let settings = (0..=capture::HALVES.max()).map(|halves| (halves, taps));
            settings.min_by_key(|&it| off_centre(it)).unwrap_or((0, taps))
        };
        let settings = (0..=self.last_tap).map(with_best_halves);
        let best = settings.min_by_key(|&it| (off_strobe(it.1), off_centre(it)));
        let (halves, taps) = best.unwrap_or_default();
        capture::HALVES.of(halves) | capture::TAPS.of(taps)
    }
}
