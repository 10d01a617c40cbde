//! The tests of `xspi-cosim run`.

mod array;
pub(crate) mod c_driver;
mod commands;
mod control;
mod faults;
mod in_flight;
mod needs;
mod pins;
mod random;
mod recovery;
mod recovery_frames;
mod register_random;
mod sharing;
mod speed;
mod tour;
mod window;
mod wrap;

use anyhow::{Result, ensure};
use rand::Rng as _;
use rand::seq::IndexedRandom;
use xspi_flash::{Corner, Interface, Part, Time};
use xspi_kernel::Model;
use xspi_regress::{Registry, Run, Test};

use crate::driver::Tuning;
use crate::host::{FPGA, PHY_NAME, XspiHost};
use crate::{Bench, Options, plan};

/// The bundled controller's tests and test plan.
pub fn registry() -> Registry {
    let mut registry = Registry::new(match FPGA {
        // The command that repeats a run must build the same PHY.
        Some(_) => format!("XSPI_PHY={PHY_NAME} cargo run --release --"),
        None => "xspi-cosim".to_owned(),
    });
    let top = if FPGA.is_some() { "xspi_fpga_host" } else { "xspi_host" };
    registry.verilator(XspiHost::VERILATOR_VERSION).rtl_hash(XspiHost::RTL_HASH);
    registry.wave_group("Control port", &[&format!("{top}.ctl_*"), &format!("{top}.irq_o")]);
    registry.wave_group("Memory window", &[&format!("{top}.mem_*")]);
    let groups = [
        array::tests,
        window::tests,
        wrap::tests,
        sharing::tests,
        speed::tests,
        control::tests,
        commands::tests,
        tour::tests,
        pins::tests,
        faults::tests,
        recovery::tests,
        recovery_frames::tests,
        random::tests,
        register_random::tests,
        in_flight::tests,
        c_driver::tests,
    ];
    for test in groups.iter().flat_map(|tests| tests()) {
        registry.add(test.smoke_on(is_smoke_part));
    }
    for point in plan::points().into_iter().chain([c_driver::point()]) {
        registry.point(point);
    }
    registry
}

/// One part for each protocol.
fn is_smoke_part(part: &Part) -> bool {
    ["MX25L12845G", "IS25WX256", "IS26KS512S"].contains(&part.name())
}

fn is_hyper(part: &Part) -> bool {
    part.interface() == Interface::HyperBus
}

/// A board with a random corner, and up to 1 ns of flight time.
fn random_board(run: &Run) -> Options {
    let mut rng = run.rng("board");
    Options {
        corner: *[Corner::Min, Corner::Typ, Corner::Max].choose(&mut rng).unwrap_or(&Corner::Typ),
        flight: Time::ps(if rng.random() { rng.random_range(1..=1_000) } else { 0 }),
        ..Options::default()
    }
}

/// Runs `body` on a bench, and completes the checks.
fn on_board(
    run: &Run,
    options: &Options,
    body: impl FnOnce(&mut Bench) -> Result<()>,
) -> Result<()> {
    let mut bench = Bench::new(run, options)?;
    body(&mut bench)?;
    bench.finish()
}

/// A test on a random board.
fn test(name: &str, description: &str, body: fn(&mut Bench) -> Result<()>) -> Test {
    Test::new(name, description, move |run| on_board(run, &random_board(run), body))
}

/// Enters the part's fastest mode.
fn go_fast(bench: &mut Bench, tuning: Tuning) -> Result<()> {
    bench.set_mode(&bench.fastest_mode(), tuning)
}

/// Enters any of the part's modes.
fn go_anywhere(bench: &mut Bench, tuning: Tuning) -> Result<()> {
    let modes = bench.modes();
    let mode = &modes[bench.rng.random_range(0..modes.len())];
    bench.set_mode(mode, tuning)
}

const PREFETCH: Tuning = Tuning { prefetch: true, ..Tuning::PLAIN };

/// Fails unless the two are equal.
fn equal<T: PartialEq + std::fmt::Debug>(what: &str, got: T, wanted: T) -> Result<()> {
    ensure!(got == wanted, "{what} is {got:X?}, not {wanted:X?} (in hexadecimal)");
    Ok(())
}

#[cfg(test)]
mod tests {
    use xspi_flash::Rule;
    use xspi_regress::Setup;

    use super::*;

    /// In the fastest mode, across the last two pages.
    fn round_trip(bench: &mut Bench) -> Result<()> {
        go_fast(bench, Tuning::PLAIN)?;
        let (sector, page) = (bench.flash().geometry().sector(), bench.flash().geometry().page);
        let address = bench.size() - page.max(8) - 4;
        bench.fill(address, 8)?;
        [address, address + 4].iter().try_for_each(|&it| bench.erase(it, sector))?;
        let bytes = bench.random_bytes(8);
        bench.program(address, &bytes)?;
        bench.verify(address - 4, 16)
    }

    #[test]
    fn each_relative_is_identified_and_makes_a_round_trip_with_no_warning() {
        let (relatives, mut failures) = (Part::relatives(), Vec::new());
        assert!(relatives.len() > 50);
        let both =
            test("both", "", |bench| array::identify(bench).and_then(|()| round_trip(bench)));
        for part in relatives {
            let name = part.name().to_owned();
            let outcome = both.execute(Setup::new(part));
            let raised = Rule::ALL.iter().find(|&&rule| outcome.count(rule) > 0);
            let failure = outcome.failure().map(ToString::to_string);
            let failure = failure.or(raised.map(|rule| format!("{rule:?}")));
            failures.extend(failure.map(|it| format!("{name}: {it}")));
        }
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }

    #[test]
    fn the_manuals_test_plan_names_every_test() {
        let page = include_str!("../../docs/verification.md");
        for test in super::registry().tests() {
            assert!(page.contains(&format!("`{}`", test.name())), "{} is missing", test.name());
        }
    }
}
