//! Throughput and latency, in simulated time.

use anyhow::{Result, ensure};
use rand::Rng as _;
use xspi_axi::Burst;
use xspi_flash::{Basis, Time};
use xspi_regress::Test;

use super::needs::{self, Needing};
use super::wrap::set_wrap;
use super::{PREFETCH, go_fast, test};
use crate::Bench;
use crate::driver::{self, Tuning};
use crate::host::FPGA;

pub fn tests() -> Vec<Test> {
    vec![
        test("throughput", "Long reads reach 95% of the wire rate in every mode.", throughput),
        test(
            "latency",
            "A random 32-byte read takes at most 10 clocks beyond the wires', and as a WRAP burst \
             at most 1.3 times as long.",
            |bench| latency(bench, 0),
        )
        .needing(needs::GENERIC_PHY),
        test("fpga_latency", "An FPGA's PHY adds no more to that than the manual says.", |bench| {
            latency(bench, FPGA.map_or(0, |phy| phy.latency()))
        })
        .needing(needs::FPGA_PHY),
        test(
            "fast_reads",
            "The fastest mode reads rightly at its top clock, or at --clock.",
            fast_reads,
        )
        .suites(&["smoke", "nightly", "sweep"]),
    ]
}

/// The driver would divide a given clock down to the mode's limit, so it is set behind its back.
fn fast_reads(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(1024)?;
    go_fast(bench, Tuning::PLAIN)?;
    if let Some(clock) = bench.host.run().clock() {
        let mut window = bench.host.window().clone();
        window.read.div = 0;
        bench.host.set_clock(clock)?;
        bench.host.tune(&window.read, false)?;
        bench.host.set_window(&window)?;
    }
    for offset in [512, 0, 768, 256] {
        bench.post(Burst::incr((base + offset).into(), 8, 4))?;
    }
    bench.drain()
}

fn throughput(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(8192)?;
    for mode in bench.modes() {
        bench.set_mode(&mode, PREFETCH)?;
        // 4,096 clocks of data.
        let length = 512 * mode.widths[2].bits_per_clock();
        let start = bench.host.now();
        bench.window_read(base, length as usize)?;
        let time = bench.host.now() - start;
        bench.host.run().throughput(mode.name(), length.into(), time);
        let rate = u64::from(length) * Time::s(1).as_ps() / time.as_ps();
        let clock = bench.host.reachable_clock(mode.limit);
        let wire = clock.as_hz() * u64::from(mode.widths[2].bits_per_clock()) / 8;
        let name = mode.name();
        ensure!(
            rate * 100 >= wire * 95,
            "{name} reads {rate} bytes a second, of {wire} on the wires"
        );
    }
    Ok(())
}

/// From the address handshake to that of the last beat. The wires need the chip-select setup time,
/// the frame's clocks and the data's way back; and first the deselect time, if a prefetch is open.
fn latency(bench: &mut Bench, phy_clocks: u64) -> Result<()> {
    let base = bench.filled_block(8192)?;
    let part = bench.host.part(0).host_timing();
    let has_datasheet = bench.host.part(0).basis() == Basis::Datasheet;
    let back = bench.host.corner().between(part.output_hold, part.output_valid);
    let flight = bench.host.sim().flash_time() - bench.host.now();
    for prefetch in [false, true] {
        go_fast(bench, Tuning { prefetch, ..Tuning::PLAIN })?;
        let period = bench.host.sim().period();
        for index in 0..16 {
            let address = base + index * 512 + bench.rng.random_range(0..4) * 32;
            let clocks = bench.flash().read_frame(&bench.host, address).read(32).clocks();
            let mut wires = part.cs_setup + period * clocks + back + flight * 2;
            if prefetch && index > 0 {
                let high = part.cs_high_after_read.max(part.output_disable + flight * 2);
                // Where no datasheet gives that time, chip select is still high for a whole clock.
                wires += part.cs_hold + if has_datasheet { high } else { high.max(period) };
            }
            bench.wait(Time::us(2))?;
            let done = bench.burst(Burst::incr(address.into(), 8, 4))?;
            let (took, needed) =
                (done.finished - done.accepted, wires.as_ps().div_ceil(period.as_ps()));
            ensure!(
                took <= needed + 10 + phy_clocks,
                "a read took {took} clocks, where the wires need {needed}; prefetch is {prefetch}"
            );
        }
        wrap_latency(bench, base)?;
    }
    let mut modes = bench.modes();
    modes.retain(|mode| bench.flash().dialect().can_wrap(mode));
    let fastest = modes.iter().max_by_key(|mode| mode.wire_rate());
    if let Some(mode) = fastest.filter(|_| driver::wraps(bench.host.part(0))) {
        for wrap in [Some(32), None] {
            bench.set_mode(mode, Tuning::PLAIN)?;
            set_wrap(bench, wrap)?;
            wrap_latency(bench, base)?;
            set_wrap(bench, None)?;
        }
    }
    Ok(())
}

/// A line fill from each word, against one from the line's start. Where the flash wraps, the first
/// beat and the last come just as soon.
fn wrap_latency(bench: &mut Bench, base: u32) -> Result<()> {
    let is_in_flash = bench.host.window().wrap == Some(32);
    for word in 1..8 {
        let mut time = |burst| -> Result<[u64; 2]> {
            bench.host.invalidate()?;
            bench.wait(Time::us(2))?;
            let done = bench.burst(burst)?;
            Ok([done.beats[0].clock, done.finished].map(|clock| clock - done.accepted))
        };
        let line = u64::from(base) + word * 32;
        let (incr, wrap) =
            (time(Burst::incr(line, 8, 4))?, time(Burst::wrap(line + 4 * word, 8, 4))?);
        ensure!(
            if is_in_flash { wrap == incr } else { wrap[1] * 10 <= incr[1] * 13 },
            "from word {word}, the first and last beats of a WRAP burst took {wrap:?} clocks, and \
             those of an INCR burst {incr:?}"
        );
    }
    Ok(())
}
