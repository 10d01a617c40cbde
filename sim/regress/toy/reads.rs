//! Tests that read the flash, for margins and sweeps.
//!
//! The flash clock is half the main clock. Its edges come half a main period after a rising edge,
//! and each bit is sampled one and a half main periods after the edge that launches it.

use xspi_flash::{Frequency, Rule, Time};
use xspi_kernel::{Pads, Sim};
use xspi_regress::{Result, Run, Test};

use crate::host::{self, Host};

const DATA: [u8; 6] = [0x5A, 0xA5, 0x33, 0xCC, 0x69, 0x96];

fn boot(run: &Run, clock: Option<Frequency>) -> Result<Sim<Host>> {
    let mut sim = host::boot(run)?;
    sim.set_frequency(clock.unwrap_or(Frequency::mhz(50)));
    sim.device_mut(0).load(0, &DATA)?;
    Ok(sim)
}

/// Reads with 03h.
fn read(sim: &mut Sim<Host>) -> Result<Vec<u8>> {
    let received = host::exchange(sim, &[&[0x03, 0, 0, 0], &[0; DATA.len()][..]].concat())?;
    Ok(received[4..].to_vec())
}

fn checked_read(run: &Run, clock: Option<Frequency>) -> Result<()> {
    let mut sim = boot(run, clock)?;
    let data = read(&mut sim)?;
    run.check()?;
    Ok(sim.check_read(0, 0, &data)?)
}

/// Sends 04h twice, with chip select high for one main period in between.
fn hurry(sim: &mut Sim<Host>) -> Result<()> {
    host::clock_out(sim, &[0x04])?;
    host::drive(sim, Pads::IDLE)?;
    host::send(sim, &[0x04])
}

/// Sends two frames that keep tSHSL, and then lets `last` break it.
fn hurried(name: &str, last: fn(&Run, &mut Sim<Host>) -> Result<()>) -> Test {
    Test::new(name, "Breaks tSHSL.", move |run| {
        let mut sim = boot(run, None)?;
        (0..2).try_for_each(|_| host::send(&mut sim, &[0x04]))?;
        sim.skip(Time::us(1))?;
        last(run, &mut sim)
    })
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("reads", "Reads, and checks the data.", |run| checked_read(run, run.clock())),
        Test::new("deaf", "Ignores --clock.", |run| checked_read(run, None)),
        Test::new("blind", "Checks no data.", |run| read(&mut boot(run, run.clock())?).map(drop)),
        hurried("hurries", |_, sim| hurry(sim)),
        hurried("provokes", |run, sim| run.expecting(Rule::CsHigh, || hurry(sim))),
        hurried("provokes_then_excuses", |run, sim| {
            hurry(sim)?;
            Ok(run.expect_violation(Rule::CsHigh)?)
        }),
        hurried("provokes_under_waiver", |run, sim| {
            let _waiver = run.waive(&[Rule::CsHigh]);
            hurry(sim)
        }),
    ]
}
