//! Works out clock divider, chip-select timing and read delay, as a board's firmware would.

use anyhow::Result;
use xspi_flash::{Frequency, Interface, Rate, Time};

use super::phy::{FpgaPhy, ReadTiming};
use super::rtl::TAP;
use super::{FPGA, Frame, Host};
use crate::regs::{self, Field, Register, capture, timing};

pub(super) const TIMING: [Register; 2] = [regs::CHIP0_TIMING, regs::CHIP1_TIMING];
const CAPTURE: [Register; 2] = [regs::CHIP0_CAPTURE, regs::CHIP1_CAPTURE];

/// The least data eye, common to all corners, for which one fixed delay is used.
const SAFE_EYE: Time = Time::ns(2);

/// Data is unsettled for longer before each change than after it, which moves the eye's centre.
const SETTLING: Time = Time::ps(250);

/// Clocking.
impl Host {
    /// Retunes the core clock, once the window has left the flash. No burst may be outstanding, and
    /// each chip must be [tuned](Self::tune) again before it is used.
    pub fn set_clock(&mut self, core: Frequency) -> Result<()> {
        if core.period() != self.sim.period() {
            self.invalidate()?;
            self.sim.set_frequency(core);
        }
        Ok(())
    }

    /// The nearest to this core clock at which the PHY can talk to the board's flashes.
    pub(crate) fn reachable_clock(&self, core: Frequency) -> Frequency {
        match FPGA {
            Some(_) => {
                core.min(FpgaPhy::top_clock(self.slowest(|part| part.host_timing().data_hold)))
            }
            None => core,
        }
    }

    /// Stops `clk90_i` until a frame or the window has a double-rate phase. Nothing else uses it,
    /// except in an FPGA's PHY.
    pub(crate) fn rest_quadrature(&mut self) -> Result<()> {
        self.invalidate()?;
        self.sim.run_quadrature(FPGA.is_some());
        self.prepare_clocks(&self.window().read.clone());
        Ok(())
    }

    /// Makes the clocks and the watchdogs suit a frame.
    pub(super) fn prepare_clocks(&mut self, frame: &Frame) {
        self.slowest_div = self.slowest_div.max(frame.div);
        if frame.widths.iter().any(|width| width.rate == Rate::Double) {
            self.sim.run_quadrature(true);
        }
    }

    /// The period of the flash clock with this divider.
    pub(crate) fn flash_period(&self, div: u8) -> Time {
        self.sim.period() * (2 * u64::from(div)).max(1)
    }

    /// The smallest divider that keeps the flash clock within `limit`.
    pub fn divider(&self, limit: Frequency) -> u8 {
        (0..u8::MAX).find(|&div| self.flash_period(div) >= limit.period()).unwrap_or(u8::MAX)
    }

    /// Sets a chip's timing to the least that its part allows, and its read delay to suit `read`.
    ///
    /// The delay also suits any slower single-rate read of an SPI part without a strobe.
    pub fn tune(&mut self, read: &Frame, mode3: bool) -> Result<()> {
        let part = self.part(read.chip).host_timing();
        let clocks = |field: Field, time: Time| {
            let count = time.as_ps().div_ceil(self.sim.period().as_ps());
            field.of(count.saturating_sub(1).min(field.max().into()) as u32)
        };
        let released = part.output_disable + self.flight * 2;
        let value = clocks(timing::SETUP, part.cs_setup)
            | clocks(timing::HOLD, part.cs_hold)
            | clocks(timing::HIGH, part.cs_high.max(released))
            | clocks(timing::HIGH_READ, part.cs_high_after_read.max(released))
            | timing::MODE3.of(mode3);
        self.update(TIMING[read.chip], value)?;
        let (register, setting) = (CAPTURE[read.chip], self.capture(read));
        let old = self.known(register).unwrap_or(register.reset);
        self.update(register, setting)?;
        // The next frame would wait as long for an FPGA's delay cells, and seem slow.
        let steps = capture::TAPS.get(setting).abs_diff(capture::TAPS.get(old));
        self.cycles(FPGA.map_or(0, |phy| phy.clocks_a_tap * u64::from(steps)))
    }

    fn capture(&self, read: &Frame) -> u32 {
        if let Some(phy) = FPGA {
            let part = self.part(read.chip).host_timing();
            let output = self.corner.between(part.output_hold, part.output_valid);
            return phy.capture(ReadTiming {
                period: self.sim.period(),
                is_undivided_ddr: read.div == 0 && read.widths[2].rate == Rate::Double,
                centre: self.loopback_delay(read),
                strobe: read.strobe.then(|| output + self.flight * 2),
            });
        }
        let (half, longest) = (self.sim.period() / 2, TAP * capture::TAPS.max().into());
        let delay = self.loopback_delay(read);
        let steps = |time: Time, step: Time| time.as_ps() / step.as_ps();
        let most = u64::from(capture::HALVES.max());
        let (halves, fine) = if read.strobe {
            // The strobe's edges come with the data's, and move to the middle of a beat.
            let fine = (self.flash_period(read.div) / 4).min(longest);
            (steps(delay.max(fine) - fine + half / 2, half).min(most), fine)
        } else {
            let halves = steps(delay, half).min(most);
            (halves, (delay - half * halves).min(longest))
        };
        capture::HALVES.of(halves as u32) | capture::TAPS.of(steps(fine, TAP) as u32)
    }

    /// The delay that centres the loopback strobe in the data.
    fn loopback_delay(&self, read: &Frame) -> Time {
        let part = self.part(read.chip).host_timing();
        let period = self.flash_period(read.div);
        let beat = if read.widths[2].rate == Rate::Double { period / 2 } else { period };
        let (first, last) = (part.output_hold, part.output_valid);
        // An FPGA's delay cells leave gaps between the settings, which narrow that eye.
        let output = if beat + first >= last + SAFE_EYE && FPGA.is_none() {
            (first + last) / 2
        } else {
            // No delay suits every corner, so firmware would have to train on this very chip.
            self.corner.between(first, last).max(SETTLING) - SETTLING
        };
        // HyperFlash launches a word's first byte half a period later than an SPI part would.
        let is_hyper = self.part(read.chip).interface() == Interface::HyperBus;
        output + self.flight * 2 + if is_hyper { period / 2 } else { Time::ZERO }
    }

    /// Sets the read delay against the flash's output delay, to explain wrong data.
    pub(crate) fn describe_capture(&self, chip: usize) -> String {
        let part = self.part(chip).host_timing();
        let setting = self.known(CAPTURE[chip]).unwrap_or(CAPTURE[chip].reset);
        let fine = FPGA.map_or(TAP, |phy| phy.tap) * capture::TAPS.get(setting).into();
        let coarse = self.sim.period() / 2 * capture::HALVES.get(setting).into();
        format!(
            "check the read capture: {} delays DQS by {fine} and the loopback strobe by {}, and the \
             flash's output delay is {}, plus {} on the board",
            CAPTURE[chip].name,
            fine + coarse,
            self.corner.between(part.output_hold, part.output_valid),
            self.flight * 2,
        )
    }
}
