//! Catalogue rows of the families that have no model yet. Their devices ignore all input.
#![allow(dead_code)]

use crate::model::{Core, Model, Spec, Timing};
use crate::{Activity, Family, HostTiming, Part, Phase, Pins, RestoreError, Snapshot, Time};

#[derive(Clone, Debug)]
struct Inert;

fn rows(family: Family, rows: &[(&'static str, u32)]) -> Vec<Part> {
    let part = |&(base, megabits): &(&'static str, u32)| Part {
        name: base.to_owned(),
        base,
        family,
        size: megabits << 17,
        id: Vec::new(),
        page_size: 256,
        erase_sizes: vec![4096],
        supply_millivolts: 2700..=3600,
        sfdp: None,
        spec: Box::new(Inert),
    };
    rows.iter().map(part).collect()
}

pub fn mx25l() -> Vec<Part> {
    rows(Family::Mx25l, &[("MX25L12845G", 128)])
}

pub fn is25p() -> Vec<Part> {
    rows(
        Family::Is25p,
        &[("IS25LP080D", 8), ("IS25WP080D", 8), ("IS25WP040D", 4), ("IS25WP020D", 2)],
    )
}

pub fn xt25f() -> Vec<Part> {
    rows(Family::Xt25f, &[("XT25F16F", 16)])
}

impl Spec for Inert {
    fn model(&self, _: &Part, _: &mut Core) -> Box<dyn Model> {
        Box::new(Self)
    }
    fn host_timing(&self) -> HostTiming {
        HostTiming {
            cs_setup: Time::ns(5),
            cs_hold: Time::ns(5),
            cs_high_after_read: Time::ns(20),
            cs_high: Time::ns(50),
            output_disable: Time::ns(8),
            output_hold: Time::ns(1),
            output_valid: Time::ns(6),
            power_up: Time::us(300),
            reset_pulse: Time::us(1),
            reset_recovery: Time::us(100),
        }
    }
    fn order(&mut self, _: &str) -> Result<(), String> {
        Ok(())
    }
    fn timings(&mut self) -> Vec<(&'static str, Timing<'_>)> {
        Vec::new()
    }
}

impl Model for Inert {
    fn input(&mut self, _: &mut Core, _: Time, _: &Pins) {}
    fn settle(&mut self, _: &mut Core, _: Time) {}
    fn activity(&self) -> Activity {
        Activity { command: "", phase: Phase::Idle }
    }
    fn busy_until(&self) -> Option<Time> {
        None
    }
    fn save(&self, _: &mut Snapshot) {}
    fn restore(&mut self, _: &mut Core, _: &Snapshot) -> Result<(), RestoreError> {
        Ok(())
    }
}
