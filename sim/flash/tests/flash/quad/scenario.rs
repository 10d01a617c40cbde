//! Scenarios: steps separated by `;` or by lines. No step may break a rule that it does not name.
//!
//! | Step | Meaning |
//! | --- | --- |
//! | `FRAME` | Sends it, and waits out any busy time that it starts |
//! | `FRAME &` | Sends it, and goes straight on |
//! | `FRAME -> 11 22` | It must read these bytes |
//! | `FRAME ! busy` | It must break these rules |
//! | `cells 000100 -> 11` | The array must hold these bytes |
//! | `wait 30` | Waits this many microseconds |
//! | `settle`, `power-cycle` | As on [`Host`] |
//! | `reset` | Pulses RESET# and waits out the recovery |
//! | `wp 0`, `mhz 80`, `use 4S-4S-4S` | Sets WP#, the clock, or the widths of later frames |
//! | `fail program`, `fail erase` | Makes the next one fail |

use xspi_flash::{Operation, Time};

use crate::spi_host::{Host, hex};

pub fn steps(text: &str) -> impl Iterator<Item = &str> {
    text.split([';', '\n']).map(str::trim).filter(|step| !step.is_empty())
}

impl Host {
    #[track_caller]
    pub(super) fn play(&mut self, text: &str) {
        if let Err(error) = steps(text).try_for_each(|step| self.step(step)) {
            panic!("{}: {error}", self.device.part().name());
        }
    }

    pub(super) fn step(&mut self, step: &str) -> Result<(), String> {
        let (rest, rules) = step.split_once('!').unwrap_or((step, ""));
        let (action, expected) = rest.split_once("->").unwrap_or((rest, ""));
        let expected = hex(expected);
        let read = self.act(action.trim(), expected.len());
        let violations = self.violations();
        if !violations.iter().map(|it| it.rule.name()).eq(rules.split_whitespace()) {
            let text: Vec<_> = violations.iter().map(ToString::to_string).collect();
            return Err(format!("`{step}` raised [{}]", text.join("\n")));
        }
        if !expected.is_empty() && read != expected {
            return Err(format!("`{step}` read {read:02X?}"));
        }
        Ok(())
    }

    fn act(&mut self, action: &str, length: usize) -> Vec<u8> {
        match action.split_once(' ').unwrap_or((action, "")) {
            ("wait", us) => self.wait(Time::us(us.parse().unwrap())),
            ("mhz", mhz) => self.mhz(mhz.parse().unwrap()),
            ("settle", _) => self.settle(),
            ("power-cycle", _) => self.power_cycle(),
            ("reset", _) => {
                let timing = self.device.part().host_timing();
                self.pulse_reset(timing.reset_pulse);
                self.wait(timing.reset_recovery);
            }
            ("wp", level) => {
                let high = level == "1";
                self.set(move |drive| drive.pins.wp_n = high.into());
                self.wait(Time::us(1));
            }
            ("use", "4S-4S-4S") => self.protocol = "4S-4S-4S",
            ("use", "1S-1S-1S") => self.protocol = "1S-1S-1S",
            ("fail", "program") => self.device.fail_next(Operation::Program),
            ("fail", "erase") => self.device.fail_next(Operation::Erase),
            ("cells", address) => {
                return self.cells(u32::from_str_radix(address, 16).unwrap(), length);
            }
            _ => {
                let before = self.device.busy_until();
                let read = self.spi(action.trim_end_matches('&'));
                if !action.ends_with('&') && self.device.busy_until() != before {
                    self.settle();
                }
                return read;
            }
        }
        Vec::new()
    }
}
