//! The recovery in hardware: a flash is left in some state, the controller is reset, and the first
//! read must be right.

use anyhow::{Context, Result, ensure};
use rand::Rng as _;
use xspi_axi::Burst;
use xspi_flash::{Corner, Frequency, Operation, Part, Rule, Time};
use xspi_regress::{Run, Test};

use super::needs::{self, Needing};
use super::{PREFETCH, equal, is_hyper, on_board, random_board};
use crate::driver::{Mode, Tuning};
use crate::host::Recovery;
use crate::regs::{self, irq};
use crate::{Bench, Options, plan};

/// Slow, so that the pauses take few clocks.
const SLOW_CLOCK: Frequency = Frequency::mhz(10);

/// The bytes that the first read takes, from an address that every boot mode reaches.
const BOOT: (u32, u32) = (0x1_0010, 64);

pub fn tests() -> Vec<Test> {
    let test = |name, description, body: fn(&mut Bench) -> Result<()>| {
        Test::new(name, description, move |run| {
            on_board(run, &board(run), |bench| {
                bench.fill(BOOT.0, BOOT.1 as usize)?;
                body(bench)
            })
        })
        .needing(needs::DATASHEET)
    };
    vec![
        test("recovery_modes", "Hardware recovery finds a flash in any mode, or asleep.", modes),
        test("recovery_writes", "It lets a running or suspended write end first.", writes),
        test("recovery_sequences", "It ends any overlay, and any half-sent command.", sequences)
            .needing(needs::HYPERBUS),
    ]
}

/// An erase takes some milliseconds, which is longer than the frames before the first poll.
fn board(run: &Run) -> Options {
    let busy_divisor = if is_hyper(run.part()) { 200 } else { 10 };
    Options { corner: Corner::Typ, busy_divisor, ..random_board(run) }
}

/// The recovery's own rules. Its QPI frames also pulse a RESET# on DQ3, which the MX25L12845G has in
/// eight pins and the MT25Q with pin option 3.
fn blind_rules(part: &Part) -> Vec<Rule> {
    let name = part.name();
    let dq3_resets = match name.get(..5) {
        Some("MX25L") => ["M2I", "ZNI", "Z2I"].iter().any(|package| name.contains(package)),
        Some("MT25Q") => name.get(12..13) == Some("3"),
        _ => false,
    };
    Recovery::of(part)
        .rules()
        .iter()
        .copied()
        .chain(dq3_resets.then_some(Rule::ResetPulse))
        .collect()
}

/// Resets the controller, gives it the settings that its parameters would, and reads while the
/// recovery runs. Beside the recovery's own rules, only those of `state` may be raised.
fn boot_at(bench: &mut Bench, clock: Frequency, state: &str, rules: &[Rule]) -> Result<()> {
    // A prefetch has filled its FIFO by then, so the reset cuts no clock short.
    bench.host.wait(Time::us(50))?;
    bench.host.reset_controller()?;
    let (flash, host) = bench.driver();
    flash.map_as_at_power_up(host, clock)?;
    let kind = Recovery::of(host.part(0));
    let waiver = host.run().waive(&[&blind_rules(host.part(0)), rules].concat());
    host.start_recovery(kind.register(clock.period()))?;
    bench.post(Burst::incr(BOOT.0.into(), BOOT.1 / 4, 4))?;
    let what = || format!("recovering from {state}");
    bench.host.finish_recovery(Time::ms(200)).with_context(what)?;
    drop(waiver);
    bench.drain().with_context(what)?;
    equal("IRQ_STATUS", bench.host.read(regs::IRQ_STATUS)?, irq::TX_LOW.mask())?;
    bench.cover(plan::STATES, plan::recovery_bin(state));
    bench.reattach(false)
}

fn boot(bench: &mut Bench, state: &str, rules: &[Rule]) -> Result<()> {
    boot_at(bench, SLOW_CLOCK, state, rules)
}

/// The last mode of each protocol. On HyperBus, the longest latency and the shortest.
fn protocols(bench: &Bench) -> Vec<Mode> {
    let mut modes = bench.modes();
    modes.reverse();
    let mut seen = Vec::new();
    modes.retain(|mode| {
        let is_new = !seen.contains(&mode.widths[0]);
        seen.push(mode.widths[0]);
        is_new
    });
    modes.extend(is_hyper(bench.host.part(0)).then(|| bench.modes().remove(0)));
    modes
}

fn modes(bench: &mut Bench) -> Result<()> {
    boot_at(bench, Frequency::mhz(200), "power-up", &[])?;
    let is_hyper = is_hyper(bench.host.part(0));
    for mode in if is_hyper { bench.modes()[..2].to_vec() } else { bench.modes() } {
        bench.set_mode(&mode, Tuning { continuous: true, ..PREFETCH })?;
        bench.window_read(BOOT.0, 8)?;
        boot(bench, "each mode", &[]).with_context(|| mode.name())?;
    }
    for mode in protocols(bench) {
        bench.set_mode(&mode, Tuning::PLAIN)?;
        let (flash, host) = bench.driver();
        if flash.dialect().can_wrap(&mode) {
            flash.set_wrap(host, Some(16))?;
        }
        if is_hyper {
            flash.put_unlocked(host, 0, 0xB9)?;
        } else {
            flash.send(host, flash.command(0xB9))?;
        }
        boot(bench, "deep power-down", &[Rule::PowerDown]).with_context(|| mode.name())?;
    }
    // The controller is reset again at any point of the recovery, between two frames.
    let mode = bench.modes().pop().context("the part has no mode")?;
    bench.set_mode(&mode, Tuning::PLAIN)?;
    let kind = Recovery::of(bench.host.part(0));
    let (clocks, waiver) = (
        bench.rng.random_range(0..12_000),
        bench.host.run().waive(&blind_rules(bench.host.part(0))),
    );
    let (flash, host) = bench.driver();
    flash.map_as_at_power_up(host, SLOW_CLOCK)?;
    host.start_recovery(kind.register(SLOW_CLOCK.period()))?;
    host.cycles(clocks)?;
    let mut quiet = 0;
    host.until(
        |_| "a gap between frames",
        |host| {
            quiet = if host.sim().dut().cs_no() == 0b11 { quiet + 1 } else { 0 };
            (quiet > 4).then_some(())
        },
    )?;
    host.reset_controller()?;
    drop(waiver);
    boot(bench, "a recovery", &[Rule::PowerDown, Rule::Sequence])?;

    if plan::has_extended_address(bench.host.part(0)) {
        let (flash, host) = bench.driver();
        flash.send_enabled(host, flash.command(0xE9))?;
        flash.send_enabled(host, flash.command(0xC5).write(&[1]))?;
        boot(bench, "an extended address", &[])?;
    }
    Ok(())
}

fn writes(bench: &mut Bench) -> Result<()> {
    let sizes = bench.flash().geometry().erase_sizes();
    // Only the erase of a whole sector takes a program inside its suspend.
    let nests = plan::nests_suspends(bench.host.part(0));
    let (sector, block) = (sizes[0], sizes[sizes.len() - 1]);
    let target = bench.size() - sector;
    // HyperFlash's first sector holds the boot bytes, and a small part's last may be near them.
    ensure!(target > BOOT.0 + BOOT.1, "the flash has no sector to spare");
    let start_erase = |bench: &mut Bench, mode: &Mode| {
        bench.set_mode(mode, Tuning::PLAIN)?;
        bench.fill(target, 256)?;
        let (flash, host) = bench.driver();
        flash.start_erase(host, target, sector)
    };
    let check_erased = |bench: &mut Bench| {
        bench.note_erase(target, sector)?;
        bench.window_read(target, 256).map(drop)
    };
    for mode in protocols(bench) {
        start_erase(bench, &mode)?;
        let end = bench.host.sim().device(0).busy_until();
        ensure!(end > Some(bench.host.now() + Time::ms(2)), "the erase ends too soon");
        boot(bench, "a running erase", &[Rule::Busy]).with_context(|| mode.name())?;
        check_erased(bench)?;

        start_erase(bench, &mode)?;
        bench.wait(Time::us(600))?;
        let (flash, host) = bench.driver();
        flash.suspend_erase(host)?;
        boot(bench, "a suspended erase", &[Rule::Busy, Rule::Suspended])
            .with_context(|| mode.name())?;
        check_erased(bench)?;
    }

    if nests {
        let (mode, page) = (bench.fastest_mode(), 0x2_0000);
        bench.set_mode(&mode, Tuning::PLAIN)?;
        bench.fill(target, 256)?;
        let (flash, host) = bench.driver();
        flash.start_erase(host, target, block)?;
        bench.wait(Time::us(600))?;
        let bytes = bench.random_bytes(256);
        let (flash, host) = bench.driver();
        flash.suspend_erase(host)?;
        let program = flash.command(0x02).at(page, flash.address_bytes()).write(&bytes);
        flash.send_enabled(host, program)?;
        flash.send(host, flash.command(0x75))?;
        host.wait(Time::us(50))?;
        equal("both suspend flags", flash.register(host, 0x70)? & 0x44, 0x44)?;
        boot(bench, "two suspended writes", &[Rule::Busy, Rule::Suspended])?;
        bench.note_program(page, &bytes)?;
        bench.window_read(page, 256)?;
        check_erased(bench)?;
    }

    // Some parts hold the error, and show busy or take no command until it is cleared.
    let modes = protocols(bench);
    let mode = &modes[bench.rng.random_range(0..modes.len())];
    bench.host.sim_mut().device_mut(0).fail_next(Operation::Erase);
    start_erase(bench, mode)?;
    boot(bench, "a failing erase", &[Rule::Busy])?;
    bench.erase(target, sector)?;
    check_erased(bench)
}

/// IS26KL/KS, Table 40.
fn sequences(bench: &mut Bench) -> Result<()> {
    const ABORTED: &[Rule] = &[Rule::BufferAbort, Rule::Busy];
    const UNLOCK: [(u32, u16); 2] = [(0x555, 0xAA), (0x2AA, 0x55)];
    let leave_with = |bench: &mut Bench, writes: &[(u32, u16)], state, rules: &[Rule]| {
        let (flash, host) = bench.driver();
        writes.iter().try_for_each(|&(word, value)| flash.put(host, word, value))?;
        boot(bench, state, rules).with_context(|| format!("after {writes:02X?}"))
    };
    let unlocked = |rest: &[(u32, u16)]| [&UNLOCK[..], rest].concat();
    for entry in [0x90, 0x88, 0x40, 0x60, 0xC0, 0x50, 0xE0, 0x75, 0x78] {
        leave_with(bench, &unlocked(&[(0x555, entry)]), "an overlay", &[Rule::Sequence])?;
    }

    // The recovery writes to words 555h and 2AAh, so these bytes are at stake.
    bench.fill(0x540, 32)?;
    let erase = unlocked(&[(0x555, 0x80), UNLOCK[0], UNLOCK[1]]);
    let state = "a half-sent command";
    for (writes, rules) in [
        (vec![(0x555, 0x70)], &[][..]),
        (UNLOCK.to_vec(), &[]),
        (erase, &[]),
        (unlocked(&[(0x555, 0xA0)]), &[Rule::Busy]),
        (unlocked(&[(0x555, 0x38)]), &[Rule::ReservedValue]),
        (unlocked(&[(0x555, 0x25)]), ABORTED),
        (unlocked(&[(0x555, 0x25), (0x555, 7), (0x554, 0)]), ABORTED),
        (unlocked(&[(0x555, 0x25), (0x555, 0), (0x554, 0)]), ABORTED),
    ] {
        leave_with(bench, &writes, state, &[rules, &[Rule::Sequence]].concat())?;
        bench.window_read(0x540, 32)?;
        bench.window_read(0xAA0, 16)?;
    }
    Ok(())
}
