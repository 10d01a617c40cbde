//! Passes on the devices' events, and the board's own.

use xspi_flash::{Event, Time, Violation};

use super::Wires;
use crate::Conditions;
use crate::waves::Change;

impl Wires {
    /// Reports the contention that the outputs which have arrived by `now` show.
    #[inline]
    pub fn judge_contention(&mut self, now: Time) {
        if let Some(check) = self.contention.as_mut().filter(|check| !check.is_idle()) {
            check.judge_before(now - self.flight);
            (0..self.devices.len()).for_each(|index| self.report_contention(index));
        }
    }

    pub(super) fn report_contention(&mut self, index: usize) {
        while let Some(check) = &mut self.contention
            && let Some(violation) = check.pop_violation(index, self.devices.get(index))
        {
            self.report(index, Event::Violation(violation));
        }
    }

    pub(super) fn collect_events(&mut self) {
        for index in 0..self.devices.len() {
            while let Some(event) = self.devices.get_mut(index).pop_event() {
                if let (Some(check), Event::Transfer(transfer)) = (&mut self.contention, &event) {
                    check.note_transfer(index, transfer);
                    self.report_contention(index);
                }
                self.report(index, event);
            }
        }
    }

    fn report(&mut self, device: usize, event: Event) {
        match &event {
            Event::Violation(violation) => self.show_violation(violation),
            Event::Transfer(transfer) if transfer.read_length() > 0 => self.note_read(device),
            _ => {}
        }
        self.deliver(device, event);
    }

    fn note_read(&mut self, device: usize) {
        let flash = self.devices.flash_index(device).map(|flash| &self.devices.flashes[flash]);
        let corner = flash.map(|flash| flash.config().corner);
        let guard_band = flash.map(|flash| flash.config().guard_band).unwrap_or_default();
        let conditions =
            Conditions { period: self.period, flight: self.flight, corner, guard_band };
        if !self.reads.iter().rev().any(|known| *known == conditions) {
            self.reads.push(conditions);
        }
    }

    pub fn deliver(&mut self, device: usize, event: Event) {
        match &mut self.observer {
            Some(observer) => observer.event(device, event),
            None => self.events.push_back((device, event)),
        }
    }

    pub fn show_violation(&mut self, violation: &Violation) {
        if let Some(waves) = &mut self.waves {
            waves.push(violation.time, Change::Violation(violation.rule));
        }
    }
}
