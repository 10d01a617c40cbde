//! The trained delay against the passing range, which the bench measures tap by tap.

use anyhow::{Context, Result, ensure};
use xspi_axi::Burst;
use xspi_flash::{Corner, Part};
use xspi_regress::Run;

use super::{CORNERS, POINT, Rig, board_with_flight, needs, top_config};
use crate::Host;
use crate::firmware::driver::{Config, NO_STROBE};
use crate::host::FPGA;
use crate::regs::{self, capture, format};

/// One step of the delay cells, and their highest setting.
const TAP_PS: u32 = if let Some(phy) = FPGA { phy.tap.as_ps() as u32 } else { 25 };
const LAST_TAP: u32 = if let Some(phy) = FPGA { phy.last_tap } else { 255 };

fn bin(corner: Corner, has_strobe: bool) -> String {
    format!(
        "middle of the eye in 8D {} DQS, {corner:?}",
        if has_strobe { "with" } else { "without" }
    )
}

/// With a strobe the eye does not move with the corner, so one does.
fn cases() -> impl Iterator<Item = (Corner, bool)> {
    CORNERS.into_iter().map(|corner| (corner, false)).chain([(Corner::Max, true)])
}

pub fn bins(part: &Part) -> Vec<String> {
    let cases = cases().filter(|_| needs::OCTAL_DDR.is_met(part));
    cases.map(|(corner, has_strobe)| bin(corner, has_strobe)).collect()
}

pub fn middle(run: &Run) -> Result<()> {
    for (corner, has_strobe) in cases() {
        let mut host = Host::new(run, &board_with_flight(run, corner))?;
        let config = Config { flags: if has_strobe { 0 } else { NO_STROBE }, ..top_config(run)? };
        let corner = host.corner();
        measure(&mut Rig::start(&mut host, config)?, has_strobe)
            .with_context(|| bin(corner, has_strobe))?;
        run.cover(POINT, bin(corner, has_strobe));
        host.finish()?;
    }
    Ok(())
}

fn measure(rig: &mut Rig, has_strobe: bool) -> Result<()> {
    let sample = rig.go_fast()?;
    let expected = rig.cells(sample, 64)?;
    let host = rig.host();
    let (window, setting) = (host.read(regs::WINDOW_FORMAT)?, host.read(regs::CHIP0_CAPTURE)?);
    ensure!(format::STROBE.is_set(window) == has_strobe, "the window has the other strobe");
    let is_undivided = format::DIV.get(window) == 0 || host.run().clock().is_some();
    ensure!(
        is_undivided && format::CMD_DDR.is_set(window),
        "the window is not in 8D at full speed"
    );

    let half = host.sim().period().as_ps() as u32 / 2;
    let coarse = if has_strobe { 0 } else { capture::HALVES.get(setting) * half };
    let trained = coarse + capture::TAPS.get(setting) * TAP_PS;
    // An FPGA's delay cells do not span half a clock, and a delay in the gap goes to its nearer end.
    let gap = if has_strobe { 0 } else { half.saturating_sub(LAST_TAP * TAP_PS) };
    let mut passes = |delay: u32| {
        let halves =
            if has_strobe { 0 } else { ((delay + gap / 2) / half).min(capture::HALVES.max()) };
        let taps = delay.saturating_sub(halves * half) / TAP_PS;
        if taps > LAST_TAP + gap / TAP_PS {
            return Ok(false);
        }
        let taps = taps.min(LAST_TAP);
        let halves = if has_strobe { capture::HALVES.get(setting) } else { halves };
        host.write(regs::CHIP0_CAPTURE, capture::HALVES.of(halves) | capture::TAPS.of(taps))?;
        anyhow::Ok(host.burst(Burst::incr(sample.into(), 16, 4))?.bytes() == expected)
    };
    ensure!(passes(trained)?, "the window reads wrongly at the trained delay of {trained} ps");
    let (mut first, mut last) = (trained, trained);
    while first >= TAP_PS && passes(first - TAP_PS)? {
        first -= TAP_PS;
    }
    while passes(last + TAP_PS)? {
        last += TAP_PS;
    }
    // Each of the driver's edges is within a tap, and its setting is rounded down to one.
    let middle = (first + last) / 2;
    let into_gap = (middle % half + gap).saturating_sub(half);
    let is_centred = trained.abs_diff(middle) <= 2 * TAP_PS + into_gap.min(gap - into_gap);
    ensure!(
        is_centred && last - first >= 500,
        "the trained delay is {trained} ps, and those from {first} to {last} ps pass"
    );
    Ok(())
}
