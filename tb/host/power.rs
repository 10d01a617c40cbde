//! Resets, control pins and power.

use anyhow::Result;
use xspi_flash::{Part, Rule, Time, Violation};
use xspi_kernel::Control;

use super::clocking::TIMING;
use super::{Frame, Host};
use crate::regs::{self, Field, control, pins, timing};

/// How long a power cut lasts: enough for every part to notice it.
const POWER_OFF: Time = Time::ms(1);

/// A power cut that is tied to a frame.
#[derive(Clone, Copy, Debug)]
pub(super) enum PowerCut {
    None,
    /// This long after chip select next falls.
    After(Time),
    At(Time),
}

/// Resets and power.
impl Host {
    /// Sets one field of `PINS`.
    pub fn set_pin(&mut self, pin: Field, high: bool) -> Result<()> {
        let old = match self.known(regs::PINS) {
            Some(old) => old,
            None => self.read(regs::PINS)?,
        };
        self.write(regs::PINS, old & !pin.mask() | pin.of(high))
    }

    /// Pulses RESET#, and waits until the flashes have recovered.
    pub fn reset_flash(&mut self) -> Result<()> {
        self.set_pin(pins::RESET_N, false)?;
        self.wait(self.slowest(|part| part.host_timing().reset_pulse))?;
        self.set_pin(pins::RESET_N, true)?;
        self.wait(self.slowest(|part| part.host_timing().reset_recovery))
    }

    /// Sends JEDEC's in-band reset (JESD252), and waits until the flash has recovered: four pulses of
    /// chip select with no clock, and DQ0 at 0, 1, 0, 1. The chip must be tuned again afterwards.
    pub fn reset_in_band(&mut self, chip: usize) -> Result<()> {
        // The pulses and gaps need 500 ns. 256 clocks give that up to 500 MHz.
        let slow = timing::SETUP.mask() | timing::HIGH.mask();
        self.write(TIMING[chip], slow)?;
        for levels in [0xFE, 0xFF, 0xFE, 0xFF] {
            self.send(&Frame { chip, ..Frame::bare(0, levels) })?;
        }
        self.wait(self.part(chip).host_timing().reset_recovery)
    }

    /// Cuts the flashes' supply now, restores it, and waits until they are up.
    pub fn power_cycle(&mut self) -> Result<()> {
        self.sim.control(Control::Vcc(false));
        self.restore_power()
    }

    /// Has the supply cut this long after chip select falls for the next frame sent.
    pub(crate) fn cut_power_in_next_frame(&mut self, delay: Time) {
        self.power_cut = PowerCut::After(delay);
    }

    /// Schedules that cut, now that the frame's command has been started.
    pub(super) fn schedule_power_cut(&mut self) -> Result<()> {
        if let PowerCut::After(delay) = self.power_cut {
            self.until(|_| "chip select", |host| (host.sim.dut().cs_no() != 0b11).then_some(()))?;
            self.sim.schedule(self.now() + delay, Control::Vcc(false));
            self.power_cut = PowerCut::At(self.now() + delay);
        }
        Ok(())
    }

    /// The time of that cut, once.
    pub(crate) fn take_power_cut(&mut self) -> Option<Time> {
        match std::mem::replace(&mut self.power_cut, PowerCut::None) {
            PowerCut::At(time) => Some(time),
            _ => None,
        }
    }

    /// Ends a power cut, and waits until the flashes are up.
    pub(crate) fn restore_power(&mut self) -> Result<()> {
        self.wait(POWER_OFF)?;
        self.sim.control(Control::Vcc(true));
        self.wait(self.slowest(Part::power_up_after_cut) + Time::us(1))
    }

    /// Resets the controller and both masters through `rst_ni`, whatever they are doing.
    pub fn reset_controller(&mut self) -> Result<()> {
        self.forget_settings();
        self.wires.forget_bursts();
        self.wires.blind = None;
        let scrutiny = self.set_scrutiny(super::Scrutiny::None);
        self.sim.set_reset(true)?;
        (0..4).try_for_each(|_| self.ports.tick_in_reset(&mut self.sim))?;
        let dut = self.sim.dut();
        if dut.cs_no() != 0b11 || dut.sck_o() || dut.dq_oe_o() != 0 || dut.irq_o() {
            let message = "a chip select, the clock, a data line or irq_o is active during reset";
            self.report(Violation::new(self.now(), Rule::Expect, message));
        }
        self.sim.set_reset(false)?;
        self.cycles(4)?;
        self.set_scrutiny(scrutiny);
        Ok(())
    }

    /// Resets the controller through `CONTROL.SOFT_RESET`.
    pub fn soft_reset(&mut self) -> Result<()> {
        self.wires.cut_short();
        self.write(regs::CONTROL, control::SOFT_RESET.mask())?;
        self.forget_settings();
        Ok(())
    }

    fn forget_settings(&mut self) {
        self.shadow.fill(None);
        self.wires.forget_command();
        self.wires.reset_window();
    }

    /// The longest of one figure over the board's parts.
    pub(super) fn slowest(&self, figure: impl Fn(&Part) -> Time) -> Time {
        self.sim.devices().iter().map(|device| figure(device.part())).max().unwrap_or_default()
    }
}
