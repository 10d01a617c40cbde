//! Flashes that the C driver finds in an unknown state, and writes that do not succeed.

use anyhow::{Context, Result, bail, ensure};
use xspi_flash::{Feature, Operation, Rule, Time};
use xspi_regress::Run;

use super::{POINT, Rig, is_hyper, random_board, top_config};
use crate::driver::{Flash, Tuning};
use crate::firmware::driver::{Driver, Error, MAP_CONTINUOUS};
use crate::suite::go_anywhere;
use crate::{Bench, Host};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Continuous,
    Erasing,
    Suspended,
    PoweredDown,
}

const STATES: [State; 4] =
    [State::Continuous, State::Erasing, State::Suspended, State::PoweredDown];
const RESTART: &str = "recovery from its own fastest mode, with no violation";
const FAILURES: [&str; 4] = ["failed program", "failed erase", "refused program", "refused erase"];

pub fn bins() -> Vec<String> {
    let others = FAILURES.into_iter().chain([RESTART]).map(str::to_owned);
    STATES.map(recovery_bin).into_iter().chain(others).collect()
}

fn recovery_bin(state: State) -> String {
    format!("recovery: {state:?}")
}

/// What a part may raise for frames in a protocol or state that it is not in. Timing is not among it.
const BLIND_RULES: &[Rule] = &[
    Rule::UnknownOpcode,
    Rule::FrameLength,
    Rule::Undriven,
    Rule::Busy,
    Rule::Suspended,
    Rule::PowerDown,
    Rule::NoEffect,
];

/// The Rust driver leaves the part in a random mode and in each state, and the controller is reset.
pub fn recovery(run: &Run) -> Result<()> {
    for state in STATES {
        let mut bench = Bench::new(run, &random_board(run))?;
        bench.rng = run.rng(&recovery_bin(state));
        let sector = bench.flash().geometry().sector();
        bench.fill(0, 32)?;
        bench.fill(sector, 32)?;
        go_anywhere(
            &mut bench,
            Tuning { continuous: state == State::Continuous, ..Tuning::PLAIN },
        )?;
        bench.window_read(0, 8)?;
        let context = format!("{state:?} in {}", bench.flash().mode().name());
        let (flash, host) = bench.driver();
        enter(flash, host, state, sector)?;
        host.wait(Time::us(100))?;
        host.reset_controller()?;

        // Nothing but a probe tells when the reset of a suspended erase, or a wake-up, has ended.
        let is_slow =
            state == State::Suspended || is_hyper(run.part()) && state == State::PoweredDown;
        let waiver =
            run.waive(&[BLIND_RULES, if is_slow { &[Rule::NotReady] } else { &[] }].concat());
        let mut rig = Rig::start(host, top_config(run)?).context(context.clone())?;
        drop(waiver);
        if state == State::Erasing {
            ensure!(rig.cells(sector, 32)? == [0xFF; 32], "{context}: the erase was cut short");
        }
        rig.expect_reads(0, 32).context(context)?;
        run.cover(POINT, recovery_bin(state));
        if state == State::PoweredDown {
            restart(&mut rig, run)?;
        }
        bench.host.finish()?;
    }
    Ok(())
}

fn enter(flash: &mut Flash, host: &mut Host, state: State, sector: u32) -> Result<()> {
    if matches!(state, State::Erasing | State::Suspended) {
        flash.start_erase(host, sector, sector)?;
        host.wait(Time::ms(1))?;
    }
    match state {
        State::Suspended => flash.suspend_erase(host),
        State::PoweredDown if is_hyper(host.part(0)) => flash.put_unlocked(host, 0, 0xB9),
        State::PoweredDown => flash.send(host, flash.command(0xB9)).map(drop),
        _ => Ok(()),
    }
}

/// The firmware starts again, and the controller keeps its settings.
fn restart(rig: &mut Rig, run: &Run) -> Result<()> {
    let sample = rig.go_fast()?;
    rig.driver.map(&mut rig.system, MAP_CONTINUOUS)?;
    rig.window(sample, 4)?;
    Rig::start(rig.host(), top_config(run)?)?.expect_reads(sample, 32)?;
    run.cover(POINT, RESTART);
    Ok(())
}

/// Fails unless the result is this error of the driver's.
fn expect(result: Result<()>, what: &str, wanted: Error) -> Result<()> {
    match result {
        Ok(()) => bail!("a {what} went unnoticed"),
        Err(error) if error.downcast_ref() == Some(&wanted) => Ok(()),
        Err(error) => Err(error.context(format!("a {what} should give {wanted:?}"))),
    }
}

/// A host whose last sector is protected.
fn protected_host(run: &Run) -> Result<Host> {
    let (options, part) = (random_board(run), run.part());
    if !is_hyper(part) {
        let devices = options.devices_with(run, &part.preset("BP0", 1)?);
        return Host::with_devices(run, &options, devices);
    }
    // IS26KL/KS, Table 40: a DYB of 0.
    let mut host = Host::new(run, &options)?;
    let flash = Flash::attach(&mut host, 0)?;
    flash.put_unlocked(&mut host, 0x555, 0xE0)?;
    flash.put(&mut host, 0, 0xA0)?;
    flash.put(&mut host, part.size() / 2 - 1, 0x00)?;
    flash.wait_ready(&mut host)?;
    flash.put(&mut host, 0, 0xF0)?;
    flash.release(&mut host)?;
    Ok(host)
}

pub fn failures(run: &Run) -> Result<()> {
    let mut host = protected_host(run)?;
    let mut rig = Rig::start(&mut host, top_config(run)?)?;
    rig.go_fast()?;
    let Driver { size, sector_size, .. } = rig.driver;
    let has_flags = run.part().has(Feature::ErrorFlags);
    let failed = if has_flags { Error::Failed } else { Error::Verify };
    // These two have one flag for a write that is refused and for one that fails.
    let is_vague = ["MX25L", "S25FL"].iter().any(|name| run.part().name().starts_with(name));
    let refused = if is_vague { Error::Failed } else { Error::Refused };

    let open = sector_size;
    let operations = [Operation::Program, Operation::Erase].into_iter().cycle();
    let places = [
        (open, failed),
        (open, failed),
        (size - sector_size, refused),
        (size - sector_size, refused),
    ];
    for ((what, operation), (address, error)) in FAILURES.into_iter().zip(operations).zip(places) {
        let (bytes, is_protected) = (rig.random_bytes(32), address != open);
        let _waiver = run.waive(if is_protected { &[Rule::Protected] } else { &[] });
        if !is_protected {
            rig.host().sim_mut().device_mut(0).fail_next(operation);
        }
        let result = match operation {
            Operation::Program => rig.driver.program(&mut rig.system, address + 1024, &bytes),
            _ => rig.driver.erase(&mut rig.system, address, sector_size),
        };
        expect(result, what, error)?;
        run.cover(POINT, what);
    }
    // No flag or latch is left to spoil the next write.
    rig.erase(open, sector_size)?;
    rig.program(open + 1, 6)?;
    host.finish()
}
