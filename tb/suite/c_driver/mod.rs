//! The C driver of `sw/` in the loop. Its results are checked by the flash's backdoor.

mod faults;
mod rig;
mod training;

use anyhow::{Result, ensure};
use rand::Rng as _;
use rand::seq::IndexedRandom;
use xspi_flash::{Corner, Frequency, Part, Time};
use xspi_regress::{Point, Run, Test};

use super::needs::{self, Needing};
use super::{equal, is_hyper, random_board};
use crate::firmware::driver::{Bus, Config, MAP_CONTINUOUS, MAP_PREFETCH, NO_DDR, NO_STROBE};
use crate::{Host, Options, driver};
pub(crate) use rig::Rig;

const POINT: &str = "c_driver";

pub fn tests() -> Vec<Test> {
    let at_corner = |name, corner| {
        let description =
            "The C driver finds the part, trains in its fastest mode, writes and reads.";
        Test::new(name, description, move |run| fastest(run, corner))
    };
    let nightly = |test: Test| test.suites(&["nightly"]);
    let tests = [
        nightly(at_corner("c_driver_min", Corner::Min)),
        nightly(at_corner("c_driver_typ", Corner::Typ)),
        at_corner("c_driver_max", Corner::Max),
        nightly(Test::new(
            "c_driver_boards",
            "It does so at any clock, and with fewer pins.",
            boards,
        )),
        nightly(Test::new(
            "c_driver_recovery",
            "It finds the part in any state.",
            faults::recovery,
        )),
        nightly(Test::new(
            "c_driver_failures",
            "It reports refused and failed writes.",
            faults::failures,
        )),
        Test::new(
            "c_driver_training",
            "Its delay is the middle of the passing range.",
            training::middle,
        )
        .needing(needs::OCTAL_DDR),
    ];
    tests.into_iter().map(|test| test.needing(needs::DATASHEET)).collect()
}

pub fn point() -> Point {
    let description = "The C driver runs against the RTL. The flash checks each of its frames, and \
        the array is read by the backdoor. Its mode must be the datasheet's fastest, and its capture \
        delay the middle of a range that the bench measures by itself.";
    let bins = |part: &Part| {
        let mut bins: Vec<_> = CORNERS.map(fastest_bin).into();
        bins.extend(faults::bins());
        bins.extend(training::bins(part));
        bins
    };
    Point::new(POINT, description).tests(&["c_driver_*"]).bins(bins).per_part()
}

const CORNERS: [Corner; 3] = [Corner::Min, Corner::Typ, Corner::Max];

fn fastest_bin(corner: Corner) -> String {
    format!("fastest mode, {corner:?}, with flight time")
}

/// The read that moves the most data, by the start of a part's name: its widths, its dummy clocks
/// with the mode clocks, and its clock in MHz.
const FASTEST: [(&str, &str, u32, u16); 14] = [
    // IS25LX/WX, Table 6.7.
    ("IS25LX", "8D-8D-8D", 13, 133),
    ("IS25WX", "8D-8D-8D", 20, 200),
    // IS25LP080D, Table 6.11.
    ("IS25LP", "1S-4S-4S", 8, 133),
    ("IS25WP", "1S-4S-4S", 8, 133),
    // IS26KL/KS, Table 4.
    ("IS26KL", "8D-8D-8D", 10, 100),
    ("IS26KS", "8D-8D-8D", 16, 166),
    // MT25QU256, Table 11.
    ("MT25QL", "1S-4D-4D", 9, 90),
    ("MT25QU", "1S-4D-4D", 9, 90),
    // MX25L12845G, Table 10.
    ("MX25L", "1S-4D-4D", 10, 84),
    // S25FL-L, Table 20.
    ("S25FL", "1S-4S-4S", 15, 133),
    // Instruction Set Table 2.
    ("W25Q32", "1S-4S-4S", 6, 133),
    ("W25Q128", "1S-4S-4S", 6, 133),
    ("W25Q256", "1S-4S-4S", 6, 133),
    // The DC bit in section 3.
    ("XT25F", "1S-4S-4S", 10, 133),
];

fn fastest_of(part: &Part) -> Result<(&'static str, u32, u16)> {
    let row = FASTEST.iter().find(|row| part.name().starts_with(row.0));
    row.map(|row| (row.1, row.2, row.3)).ok_or_else(|| anyhow::anyhow!("add the part to FASTEST"))
}

/// A board whose core clock is the part's fastest mode's, unless the run fixes one.
fn top_config(run: &Run) -> Result<Config> {
    let (widths, _, mhz) = fastest_of(run.part())?;
    // An ordering code may stand for a slower grade, which no register tells of.
    let is_same = |mode: &driver::Mode| widths.ends_with(&mode.widths[2].to_string());
    let limit = driver::modes(run.part()).into_iter().filter(is_same).map(|it| it.limit).max();
    let graded = limit.map_or(mhz, |limit| mhz.min((limit.as_hz() / 1_000_000) as u16));
    let config = Config::new(run.part(), graded);
    Ok(Config { max_mhz: if graded < mhz { graded } else { 0 }, ..config })
}

fn board_with_flight(run: &Run, corner: Corner) -> Options {
    let flight = Time::ps(run.rng("flight").random_range(200..=1_500));
    Options { corner, flight, ..Options::default() }
}

fn fastest(run: &Run, corner: Corner) -> Result<()> {
    let mut host = Host::new(run, &board_with_flight(run, corner))?;
    let mut rig = Rig::start(&mut host, top_config(run)?)?;
    let part = run.part();
    equal("the size", rig.driver.size, part.size())?;
    equal("the page size", rig.driver.page_size, part.page_size())?;
    let sample = rig.go_fast()?;

    let read = rig.observe_read(sample)?;
    let (widths, dummy, _) = fastest_of(part)?;
    let top = Frequency::mhz(top_config(run)?.core_mhz.into());
    // At another clock, another read is the fastest.
    if run.clock().is_none() && rig.host().reachable_clock(top) == top {
        let [command, address, data] = read.widths;
        equal(
            "the read",
            (format!("{command}-{address}-{data}"), read.dummy),
            (widths.into(), dummy),
        )?;
        let (took, undivided) = (read.end - read.start, rig.host().sim().period() * read.clocks);
        ensure!(
            took < undivided * 3 / 2,
            "{} clocks took {took}, so they were divided",
            read.clocks
        );
    }
    rig.driver.map(&mut rig.system, MAP_PREFETCH | MAP_CONTINUOUS)?;
    rig.round_trip()?;
    rig.erase_blocks()?;
    if host.sim().flash_time() > host.now() {
        run.cover(POINT, fastest_bin(host.corner()));
    }
    host.finish()
}

fn boards(run: &Run) -> Result<()> {
    let (mut rng, mut config) = (run.rng("config"), top_config(run)?);
    config.core_mhz = rng.random_range(15..=200);
    if rng.random_ratio(1, 3) {
        config.max_mhz = rng.random_range(15..=60);
    }
    let is_fixed = is_hyper(run.part()) || config.bus == Bus::OctalDdr;
    if !is_fixed {
        config.flags = rng.random_range(0..=NO_STROBE | NO_DDR);
        config.bus = *[Bus::Single, Bus::Dual, config.bus, config.bus]
            .choose(&mut rng)
            .unwrap_or(&config.bus);
    }
    let options = Options { pull_ups: if rng.random() { 0xFF } else { 0 }, ..random_board(run) };
    let mut host = Host::new(run, &options)?;
    let mut rig = Rig::start(&mut host, config)?;
    let sample = rig.go_fast()?;

    let read = rig.observe_read(sample)?;
    let lanes = match config.bus {
        Bus::Single => 1,
        Bus::Dual if run.part().lanes() == 4 => 2,
        Bus::Dual => 1,
        _ => run.part().lanes(),
    };
    equal("the count of data lanes", read.widths[2].lanes, lanes)?;
    let is_ddr = read.widths[2].rate == xspi_flash::Rate::Double;
    ensure!(!is_ddr || config.flags & NO_DDR == 0, "the read has double rate");
    if config.max_mhz != 0 {
        let least = Time::ps(1_000_000 / u64::from(config.max_mhz)) * (read.clocks - 1);
        ensure!(read.end - read.start >= least, "the clock is above {} MHz", config.max_mhz);
    }
    rig.driver.map(&mut rig.system, rng.random_range(0..=MAP_PREFETCH | MAP_CONTINUOUS))?;
    rig.round_trip()?;
    host.finish()
}
