//! The kernel takes short cuts on a board with one flash and no waves. A seed must give the same
//! run with them as without.

use anyhow::Result;
use xspi_cosim::driver::Tuning;
use xspi_cosim::host::{Logged, Scrutiny};
use xspi_cosim::{Bench, Options, regs};
use xspi_flash::{Corner, Part, Time};
use xspi_kernel::WaveOptions;
use xspi_regress::{Run, Setup};

/// What was read, what the flash reported, and how long it took.
type Seen = (Vec<Vec<u8>>, Vec<Logged>, Time);

/// Reads in the slowest and the fastest mode, sweeping the capture delay through the garbage
/// around each beat.
fn sweep(setup: Setup, flight: Time) -> Result<Seen> {
    let mut options = Options::default();
    options.flight = flight;
    let mut bench = Bench::new(&Run::new(setup.allow("*")?), &options)?;
    let (base, mut reads) = (bench.filled_block(256)?, Vec::new());
    bench.host.take_log();
    for mode in [bench.modes().remove(0), bench.fastest_mode()] {
        bench.set_mode(&mode, Tuning::default())?;
        let tuned = bench.host.read(regs::CHIP0_CAPTURE)?;
        let scrutiny = bench.host.set_scrutiny(Scrutiny::None);
        let frame = bench.flash().read_frame(&bench.host, base).read(48);
        for taps in (0..=regs::capture::TAPS.max()).step_by(24) {
            let setting = tuned & !regs::capture::TAPS.mask() | regs::capture::TAPS.of(taps);
            bench.host.write(regs::CHIP0_CAPTURE, setting)?;
            reads.push(bench.host.send(&frame)?);
        }
        bench.host.write(regs::CHIP0_CAPTURE, tuned)?;
        bench.host.set_scrutiny(scrutiny);
    }
    let right = reads.iter().filter(|&read| *read == bench.expected(base, 48)).count();
    assert!(0 < right && right < reads.len(), "{right} of {} reads were right", reads.len());
    Ok((reads, bench.host.take_log(), bench.host.now()))
}

#[test]
fn a_run_with_waves_reads_the_same_data_and_garbage_as_one_without() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut waves = WaveOptions::new(folder.path().join("run.vcd"));
    waves.internals = false;
    for part in ["MX25L12845G", "IS25WX256", "IS26KS512S"] {
        for (corner, flight) in [(Corner::Min, Time::ZERO), (Corner::Max, Time::ps(700))] {
            let setup = Setup::new(Part::named(part)?).corner(corner);
            let quick = sweep(setup.clone(), flight)?;
            assert_eq!(quick, sweep(setup.waves(waves.clone()), flight)?, "{part}, {corner:?}");
        }
    }
    Ok(())
}
