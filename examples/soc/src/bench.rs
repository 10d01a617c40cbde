//! The SoC on a board. It plays the system registers, and judges each step of the firmware.

use serde::{Deserialize, Serialize};
use xspi_flash::{Corner, Interface, Rate, Rule, Violation};
use xspi_kernel::{Frequency, Signal, Sim, Time};
use xspi_regress::{Result, Run, Waiver, bail, ensure};

use crate::design::{Access, Soc};
use crate::storage;

/// The clock that the RTL and the firmware are built for.
pub const CLOCK: Frequency = Frequency::mhz(100);

const WINDOW: u32 = 0x6000_0000;
const SYSTEM_SLEEP: u32 = 0x5000_0004;
const SYSTEM_RESULT: u32 = 0x5000_0008;
const SYSTEM_STEP: u32 = 0x5000_000C;

/// The most clocks that one step may take.
const STEP_LIMIT: u64 = 3_000_000;

/// How long recovery polls a busy flash before the bench stops the clocks until the write ends.
const POLLING: Time = Time::ms(1);

/// What the edges of one frame may break when a reset cuts it short.
const CUT_FRAME: &[Rule] = &[Rule::CsHold, Rule::ClockPulse, Rule::DataHold, Rule::FrameLength];

/// What recovery raises, since it sends its frames without knowing the flash's state.
fn blind_frames(interface: Interface) -> &'static [Rule] {
    match interface {
        // It passes through deep power-down, where a second reset may leave the flash.
        Interface::HyperBus => {
            &[Rule::Busy, Rule::Sequence, Rule::BufferAbort, Rule::ReservedValue, Rule::PowerDown]
        }
        _ => &[Rule::Busy, Rule::UnknownOpcode, Rule::FrameLength, Rule::Undriven],
    }
}

/// The steps of a boot, numbered as in `firmware/system.h`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// The controller brings the flash back, and the first fetch waits.
    Recovery,
    Copy,
    Attach,
    Checksum,
    Erase,
    Program,
    Done,
    BadImage,
}

impl Step {
    /// Those of a good boot, in order.
    pub const BOOT: [Self; 7] = {
        use Step::*;
        [Recovery, Copy, Attach, Checksum, Erase, Program, Done]
    };
}

pub struct Bench<S: Soc> {
    run: Run,
    pub sim: Sim<S>,
    /// What the flash held at first.
    image: Vec<u8>,
    step_signal: Signal,
    step: Step,
    /// The clock and the time at which the step began.
    began: (u64, Time),
    /// The step's fetches from the window.
    fetches: u64,
    /// The firmware's last word on an outcome.
    result: u32,
    /// The highest boot count that the flash has been seen to hold.
    count: u32,
    /// When the CPU's sleep ends.
    wake: Option<Time>,
    /// Held until the first fetch after a reset is answered.
    recovering: Option<Waiver>,
}

impl<S: Soc> Bench<S> {
    /// Powers up with this in the flash, and holds the reset until the flash is ready.
    pub fn new(run: &Run, image: Vec<u8>) -> Result<Self> {
        let in_turn = [Corner::Min, Corner::Typ, Corner::Max][(run.seed() % 3) as usize];
        let mut flash = run.device(run.config().with_corner(run.corner().unwrap_or(in_turn)))?;
        flash.load(0, &image)?;
        let flight = run.flight().unwrap_or(Time::ps(500));
        let mut board = run.board().device(flash).flight(flight).pull_ups(0xFF).dqs_pull_down(true);
        let step_signal = board.text_signal("step");
        let mut sim = Sim::new(S::with_seed(run.seed()), board, run.clock().unwrap_or(CLOCK))?;
        sim.set_reset(true)?;
        sim.skip(run.part().host_timing().power_up)?;
        let mut bench = Self {
            run: run.clone(),
            sim,
            image,
            step_signal,
            step: Step::Recovery,
            began: (0, Time::ZERO),
            fetches: 0,
            result: 0,
            count: 0,
            wake: None,
            recovering: None,
        };
        bench.reset()?;
        Ok(bench)
    }

    pub fn step(&self) -> Step {
        self.step
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    /// When the flash's present write ends.
    pub fn busy_until(&self) -> Option<Time> {
        self.sim.device(0).busy_until().filter(|&end| end > self.sim.flash_time())
    }

    /// Resets CPU and controller, whatever they are doing. The flash keeps its power and its state.
    pub fn reset(&mut self) -> Result<()> {
        self.recovering = Some(self.run.waive(blind_frames(self.run.part().interface())));
        let cut = self.run.waive(CUT_FRAME);
        self.sim.dut_mut().answer_system_write(false);
        self.sim.reset(8)?;
        drop(cut);
        self.wake = None;
        self.enter(Step::Recovery);
        Ok(self.run.check()?)
    }

    /// Runs until the firmware begins `step`, and gives the clocks that this took.
    pub fn run_to(&mut self, step: Step) -> Result<u64> {
        let start = self.sim.clocks();
        while self.step != step {
            let (now, result) = (self.step, self.result);
            let has_stopped = matches!(now, Step::Done | Step::BadImage);
            ensure!(!has_stopped, "the firmware stopped at {now:?}, with the result {result:#X}");
            self.advance(Time::MAX)?;
        }
        Ok(self.sim.clocks() - start)
    }

    /// Runs one clock or, while nothing but the flash is at work, lets time pass up to `limit`.
    pub fn advance(&mut self, limit: Time) -> Result<()> {
        if let Some(end) = self.pause() {
            let now = self.sim.now();
            self.sim.skip(end.min(limit).max(now) - now)?;
        }
        let (access, trap) = self.sim.cycle(|soc| (soc.access(), soc.trap()))?;
        if let Some(address) = trap {
            self.run.check()?;
            bail!(
                "the CPU trapped in the step {:?}, after an access to {address:#010X}",
                self.step
            );
        }
        if let Some(access) = access {
            self.run.check()?;
            self.watch(access)?;
        }
        if self.step != Step::Done && self.sim.clocks() - self.began.0 > STEP_LIMIT {
            let message = format!("the step {:?} takes over {STEP_LIMIT} clocks", self.step);
            self.run.check()?;
            return Err(Violation::new(self.sim.now(), Rule::Timeout, message).into());
        }
        Ok(())
    }

    /// The time until which the clocks may stop.
    fn pause(&self) -> Option<Time> {
        match self.wake {
            Some(wake) => self.sim.dut().is_controller_idle().then_some(wake),
            None if self.step == Step::Recovery && self.sim.now() > self.began.1 + POLLING => {
                self.busy_until().filter(|_| self.sim.dut().pads().cs_n & 1 == 1)
            }
            None => None,
        }
    }

    fn watch(&mut self, access: Access) -> Result<()> {
        let Access { address, data, is_fetch, is_refused } = access;
        if is_refused {
            let message = format!("the CPU's access to {address:#010X} is refused");
            return Err(Violation::new(self.sim.now(), Rule::BusError, message).into());
        }
        match address {
            WINDOW.. => {
                self.recovering = None;
                self.fetches += u64::from(is_fetch);
                return Ok(self.sim.check_read(0, address - WINDOW, &data.to_le_bytes())?);
            }
            SYSTEM_SLEEP => {
                let now = self.sim.now();
                if now < *self.wake.get_or_insert(now + Time::us(data.into())) {
                    return Ok(());
                }
                self.wake = None;
            }
            SYSTEM_RESULT => self.result = data,
            SYSTEM_STEP => self.begin(data)?,
            _ => return Ok(()),
        }
        self.sim.dut_mut().answer_system_write(true);
        self.sim.run(1)?;
        self.sim.dut_mut().answer_system_write(false);
        Ok(())
    }

    /// Judges the step that has ended, by the pins and the array.
    fn begin(&mut self, number: u32) -> Result<()> {
        let (ended, result) = (self.step, self.result);
        let step = match number {
            7 => Step::BadImage,
            8 => bail!("in the step {ended:?} the driver gave error {result}; see sw/xspi.h"),
            _ => match Step::BOOT.get(number as usize - 1..=number as usize) {
                Some(&[before, step]) if before == ended => step,
                _ => bail!("the firmware went from the step {ended:?} to step {number}"),
            },
        };
        let now = self.sim.flash_time();
        let held = storage::boot_count(self.sim.device_mut(0), now)?;
        ensure!(held >= self.count, "the flash has lost its record of boot {}", self.count);
        match step {
            Step::Checksum => drop(self.judge_mode()?),
            Step::Erase | Step::BadImage => self.judge_checksum(step)?,
            Step::Done => {
                let due = self.count + 1;
                ensure!(held == due, "the flash holds the record of boot {held}, not of {due}");
                ensure!(result == due, "the firmware read boot {result} back, not {due}");
            }
            _ => {}
        }
        self.count = held;
        self.enter(step);
        Ok(())
    }

    fn judge_checksum(&self, next: Step) -> Result<()> {
        let (code, stamp) = self.image.split_at(self.image.len() - 4);
        let (found, sum) = (self.result, storage::checksum(code));
        ensure!(found == sum, "the firmware found the checksum {found:#010X}, not {sum:#010X}");
        let is_whole = stamp == sum.to_le_bytes();
        ensure!(is_whole == (next == Step::Erase), "the firmware judged its image wrongly");

        let words = code.len() as u64 / 4;
        ensure!(self.fetches >= words, "the checksum's loop did not run from the flash");
        let mode = format!("checksum in place, {}", self.judge_mode()?);
        self.run.throughput(mode, 4 * words, self.sim.now() - self.began.1);
        Ok(())
    }

    /// Requires that the last read used every lane, at double rate if there are eight, and names
    /// its protocol.
    fn judge_mode(&self) -> Result<String> {
        let Some(read) = self.sim.device(0).latest_transfer() else { bail!("nothing was read") };
        let ([command, address, data], lanes) = (read.widths, self.run.part().lanes());
        let protocol = format!("{command}-{address}-{data}");
        let is_fast = data.lanes == lanes && (lanes < 8 || data.rate == Rate::Double);
        ensure!(is_fast, "the CPU executes in place with {protocol}, a slow read for this part");
        Ok(protocol)
    }

    fn enter(&mut self, step: Step) {
        (self.step, self.began, self.fetches) = (step, (self.sim.clocks(), self.sim.now()), 0);
        self.sim.show_text(self.step_signal, || format!("{step:?}"));
        self.run.progress(self.sim.now(), self.sim.clocks());
    }

    /// Ends the run, and checks that nothing but the slots has changed.
    pub fn finish(mut self) -> Result<()> {
        let now = self.sim.flash_time();
        storage::check_rest(self.sim.device_mut(0), now, &self.image)?;
        Ok(self.sim.finish()?)
    }
}
