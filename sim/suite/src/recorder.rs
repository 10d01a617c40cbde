//! Passes the board's events on to the run, with the waivers applied, and keeps the last transfers.

use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::rc::Rc;

use xspi_flash::{Event, Rule, Time, Transfer, Violation};
use xspi_kernel::{Measurements, Observer, WaveError};
use xspi_regress::{Result, Run, rules_matching};

use crate::Waiver;
use crate::diagnosis::CLOCK_ENABLE;

/// What no controller can avoid when a reset returns its pins to idle at any instant: a frame that
/// ends early, and a last clock edge that keeps no distance from the edges around it.
const CUT_OFF: [Rule; 8] = [
    Rule::FrameLength,
    Rule::CsSetup,
    Rule::CsHold,
    Rule::DataSetup,
    Rule::DataHold,
    Rule::ClockPulse,
    Rule::ClockTooFast,
    Rule::DummyTooFew,
];

const KEPT_TRANSFERS: usize = 64;

/// Clones share one log.
#[derive(Clone)]
pub(crate) struct Recorder {
    run: Run,
    log: Rc<RefCell<Log>>,
}

#[derive(Default)]
pub(crate) struct Log {
    /// The rules of each waiver, and the text that narrows it.
    waivers: Vec<(Vec<Rule>, Option<String>)>,
    /// The last ones, oldest first.
    pub transfers: VecDeque<Transfer>,
    /// Whether a transfer that has ended gave any data.
    pub has_data: bool,
    /// The last reset of the controller alone, until a read has gone well after it.
    pub reset: Option<Reset>,
    /// After a failure, the last transfer that belongs to the test. Later ones only explain it.
    pub last_judged: Option<u64>,
    /// After a failure, how many of the measured conditions are the test's. Later ones only explain
    /// it, and need not have the flight time that the user has fixed.
    pub judged_reads: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Reset {
    /// From its start until it must have reached the pads, in the flash's time.
    pub cut: RangeInclusive<Time>,
    /// Whether it left the flash in continuous read.
    pub in_continuous_read: bool,
}

impl Reset {
    /// The line that a failure after it gets.
    pub fn describe(&self) -> String {
        let state =
            if self.in_continuous_read { ", with the flash left in continuous read" } else { "" };
        format!("the controller alone was reset at {}{state}", self.cut.start())
    }

    fn excuses(&self, violation: &Violation) -> bool {
        self.cut.contains(&violation.time) && CUT_OFF.contains(&violation.rule)
    }
}

impl Recorder {
    pub fn new<'a>(run: &Run, waivers: impl Iterator<Item = &'a Waiver>) -> Result<Self> {
        let waivers = waivers.map(|it| Ok((rules_matching(&it.rule)?, it.containing.clone())));
        let log = Log { waivers: waivers.collect::<Result<_>>()?, ..Log::default() };
        Ok(Self { run: run.clone(), log: Rc::new(RefCell::new(log)) })
    }

    pub fn log(&self) -> RefMut<'_, Log> {
        self.log.borrow_mut()
    }
}

impl Log {
    fn waives(&self, violation: &Violation) -> bool {
        let has =
            |text: &String| violation.place.contains(text) || violation.message.contains(text);
        self.waivers.iter().any(|(rules, text)| {
            rules.iter().any(|&rule| violation.breaks(rule)) && text.as_ref().is_none_or(has)
        })
    }

    fn is_judged(&self, transfer: Option<u64>) -> bool {
        self.last_judged.is_none_or(|last| transfer.is_some_and(|number| number <= last))
    }
}

/// Whether it is about the first frame of all, and that has ended before its opcode.
fn lacks_clocks(violation: &Violation) -> bool {
    violation.place == "transfer 1 (no command)"
}

impl Observer for Recorder {
    fn event(&mut self, _device: usize, event: Event) {
        let mut log = self.log();
        match event {
            Event::Violation(violation) if !log.is_judged(violation.transfer) => {}
            Event::Violation(mut violation) => {
                let rule = [violation.narrowest_rule()];
                let is_provoked = log.reset.as_ref().is_some_and(|reset| reset.excuses(&violation));
                let _waiver = is_provoked.then(|| self.run.waive(&rule));
                let is_waived = log.waives(&violation);
                if let Some(reset) = &log.reset {
                    violation.message += &format!("\n{}", reset.describe());
                }
                if lacks_clocks(&violation) {
                    violation.message +=
                        &format!("\nthe first frame has no whole opcode; {CLOCK_ENABLE}");
                }
                if is_waived {
                    self.run.report_waived(violation);
                } else {
                    self.run.report(violation);
                }
            }
            Event::Transfer(transfer) => {
                if log.is_judged(Some(transfer.number)) {
                    self.run.record(Event::Transfer(transfer.clone()));
                }
                log.has_data |= !transfer.read.is_empty();
                if log.transfers.len() == KEPT_TRANSFERS {
                    log.transfers.pop_front();
                }
                log.transfers.push_back(transfer);
            }
            other => drop(self.run.record(other)),
        }
    }

    fn progress(&mut self, now: Time, clocks: u64) {
        Run::progress(&self.run, now, clocks);
    }

    fn measured(&mut self, measurements: &Measurements) {
        let mut measurements = measurements.clone();
        measurements.reads.truncate(self.log().judged_reads.unwrap_or(usize::MAX));
        self.run.measured(&measurements);
    }

    fn waves_failed(&mut self, error: &WaveError) {
        self.run.waves_failed(error);
    }
}

#[cfg(test)]
mod tests {
    use xspi_flash::{Bus, Config, Device, Level, Part, Pins, Start};

    use super::*;

    /// The first violation of a frame whose clock rises with chip select's fall.
    fn first_violation(clocks: u32) -> Violation {
        let config = Config::default().with_start(Start::Ready);
        let mut flash = Device::new(Part::named("W25Q128JV").unwrap(), config);
        let idle = Pins { dq: Bus::driven(0x0C, 0x0D), host_oe: Some(0x0D), ..Pins::IDLE };
        let clock = [Level::High, Level::Low].map(|sck| Pins { cs_n: Level::Low, sck, ..idle });
        let frame = [vec![idle], clock.repeat(clocks as usize), vec![idle]].concat();
        (1..).zip(&frame).for_each(|(step, pins)| flash.input(Time::ns(50 * step), pins));
        let violation = |event| if let Event::Violation(it) = event { Some(it) } else { None };
        std::iter::from_fn(|| flash.pop_event()).find_map(violation).unwrap()
    }

    #[test]
    fn a_clock_enable_is_suspected_only_if_the_opcode_is_not_whole() {
        let [enable, clock] = [1, 8].map(first_violation);
        assert_eq!([enable.rule, clock.rule], [Rule::CsSetup; 2]);
        assert!(lacks_clocks(&enable) && !lacks_clocks(&clock), "{enable}\n{clock}");
    }

    #[test]
    fn a_reset_excuses_only_the_end_of_the_frame_that_it_cuts() {
        let reset = Reset { cut: Time::ns(100)..=Time::ns(180), in_continuous_read: false };
        let excuses = |ps, rule| reset.excuses(&Violation::new(Time::ps(ps), rule, ""));
        let times = [99_999, 100_000, 180_000, 180_001];
        assert_eq!(times.map(|ps| excuses(ps, Rule::CsHold)), [false, true, true, false]);
        for rule in [Rule::ContentionTurnaround, Rule::Undriven, Rule::CsHigh, Rule::BusProtocol] {
            assert!(!excuses(100_000, rule), "{rule}");
        }
    }
}
