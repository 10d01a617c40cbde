//! Runs the controller's recovery, whose frames are blind and so are judged in their own way.

use anyhow::{Result, ensure};
use xspi_flash::{Interface, Part, Protocol, Rule, Time};
use xspi_kernel::PinRecord;

use super::{Frame, Host, pin_check};
use crate::regs::{self, control, recovery, status};

/// The values of `RECOVERY.FLASH`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recovery {
    /// A flash of up to four lanes.
    Quad = 1,
    /// An octal flash.
    Octal = 2,
    /// HyperFlash.
    Hyper = 3,
}

impl Recovery {
    /// The one that suits a part.
    pub fn of(part: &Part) -> Self {
        let is_octal = || part.commands().iter().any(|it| it.protocols.contains(&Protocol::Octal));
        match part.interface() {
            Interface::HyperBus => Self::Hyper,
            _ if is_octal() => Self::Octal,
            _ => Self::Quad,
        }
    }

    /// The longest that a built-in part of this kind needs after a wake-up or a reset.
    pub fn wait(self) -> Time {
        Time::us(if self == Self::Hyper { 300 } else { 100 })
    }

    /// The rules that its frames break on a flash that is awake and idle, and shows its array.
    pub fn rules(self) -> &'static [Rule] {
        match self {
            Self::Hyper => &[],
            _ => &[Rule::UnknownOpcode, Rule::FrameLength, Rule::Undriven],
        }
    }

    /// `RECOVERY` for this period of the core clock.
    pub fn register(self, period: Time) -> u32 {
        let wait = self.wait().as_ps().div_ceil(16 * period.as_ps());
        regs::RECOVERY.reset & recovery::POLLS.mask()
            | recovery::WAIT_TIME.of(wait.min(recovery::WAIT_TIME.max().into()) as u32)
            | recovery::FLASH.of(self as u8)
    }
}

/// Recovery in hardware.
impl Host {
    /// Starts the recovery with this value in `RECOVERY`. Until it is
    /// [finished](Self::finish_recovery), frames are recorded and not compared with requests.
    pub(crate) fn start_recovery(&mut self, settings: u32) -> Result<()> {
        self.write(regs::RECOVERY, settings)?;
        self.sim.run_quadrature(true);
        self.wires.cut_short();
        self.write(regs::CONTROL, control::RECOVER.mask())?;
        self.wires.forget_command();
        self.wires.blind = Some(Vec::new());
        Ok(())
    }

    /// Waits for the recovery's end, for at most `longest`, and gives its frames.
    pub(crate) fn finish_recovery(&mut self, longest: Time) -> Result<Vec<PinRecord>> {
        let watchdog = self.sim.watchdog(longest);
        while status::RECOVERING.is_set(self.read(regs::STATUS)?) {
            watchdog.check(self.now(), || "the recovery's end").map_err(|late| self.fatal(late))?;
            ensure!(!self.sim.dut().idle_o(), "idle_o is high during the recovery");
            // The frame of a read that was waiting must not end before the records do.
            self.cycles(24)?;
        }
        self.run.check()?;
        Ok(self.wires.blind.take().unwrap_or_default())
    }
}

/// Requires that a record of the recovery's is this frame.
pub(crate) fn same_frame(record: &PinRecord, frame: &Frame) -> Result<()> {
    pin_check::command(record, &[], frame).map_err(|why| anyhow::anyhow!("{why}, in {frame}"))
}
