//! The worst value of each limit, from pins driven at literal times.
//!
//! Besides, `common::collect` requires a broken margin for each broken limit in any test, and
//! `quad::timing::check` a slack of zero at each limit.

use xspi_flash::{Bound, Corner, Device, GuardBand, Level, Margins, Part, Rule, Time, Transfer};

use crate::common::{ready, unknown};
use crate::spi_host::Launch;
use crate::{hyper_host, spi_host};

const MX: &str = "MX25L12845G";

pub fn worst(device: &mut Device, transfers: &[Transfer]) -> Margins {
    let mut margins = device.take_margins();
    margins.extend(transfers.iter().flat_map(|transfer| transfer.margins.iter()));
    margins
}

/// Symbol, limit and worst value, in order of symbol.
fn table(margins: &Margins) -> Vec<(&'static str, u64, i64)> {
    let mut rows: Vec<_> =
        margins.iter().map(|it| (it.symbol, it.limit.as_ps(), it.worst_ps)).collect();
    rows.sort_unstable();
    rows
}

fn find(host: &mut spi_host::Host, symbol: &str) -> Option<(u64, i64)> {
    let rows = table(&worst(&mut host.device, &host.transfers));
    rows.into_iter().find(|row| row.0 == symbol).map(|row| (row.1, row.2))
}

/// At 25 MHz and then at 40 MHz, with the closest chip-select times in the slower frames.
fn spi_traffic(host: &mut spi_host::Host) {
    host.set(|drive| (drive.value, drive.enable) = (0, 1));
    host.wait(Time::ns(50));
    host.timing.launch = Launch::Setup(Time::ns(5));
    (host.timing.cs_setup, host.timing.cs_hold) = (Some(Time::ns(8)), Some(Time::ns(35)));
    host.timing.cs_high = Time::ns(45);
    host.run("04; 0B 00 55 AA dummy 8 read 2");
    host.timing.launch = Launch::Hold(Time::ns(4));
    (host.timing.period, host.timing.high) = (Time::ns(25), Some(Time::ns(11)));
    (host.timing.cs_setup, host.timing.cs_hold) = (Some(Time::ns(20)), Some(Time::ns(40)));
    host.timing.cs_high = Time::ns(90);
    host.run("03 00 55 AA read 2; 04");
}

// MX25L12845G, Table 22. 120 MHz is 8.333 ns, and 50 MHz 20 ns.
const SPI_MARGINS: [(&str, u64, i64); 10] = [
    ("fRSCLK", 20_000, 25_000),
    ("fSCLK", 8_333, 25_000),
    ("tCH/tCL", 7_000, 11_000),
    ("tCHDX", 2_000, 4_000),
    ("tCHSH", 3_000, 35_000),
    ("tCHSL", 3_000, 80_000),
    ("tDVCH", 2_000, 5_000),
    ("tSHSL_R", 7_000, 45_000),
    ("tSHSL_W", 30_000, 45_000),
    ("tSLCH", 3_000, 8_000),
];

#[test]
fn each_spi_limit_keeps_its_worst_value_under_the_commands_own_limit() {
    let mut host = spi_host::Host::new(MX);
    spi_traffic(&mut host);
    assert_eq!(table(&worst(&mut host.device, &host.transfers)), SPI_MARGINS);
}

#[test]
fn a_listener_measures_the_same_and_states_its_resolution() {
    let mut host = spi_host::Host::new(MX);
    spi_traffic(&mut host);
    let (transfers, _) = host.replay(Time::ZERO, unknown(None).with_resolution(Time::ps(999)));
    let margins = worst(&mut Device::new(Part::named(MX).unwrap(), ready()), &transfers);
    assert_eq!(table(&margins), SPI_MARGINS);
    assert!(margins.iter().all(|it| it.uncertainty == Time::ps(999) && &*it.part == MX));
}

#[test]
fn a_transfer_that_breaks_a_limit_hides_nothing_from_later_ones() {
    let mut host = spi_host::Host::new(MX);
    host.timing.cs_setup = Some(Time::ns(2));
    host.set(|drive| (drive.value, drive.enable) = (0, 1));
    host.wait(Time::ns(10));
    host.breaks("04", Rule::CsSetup);
    let broken = host.last().margins.iter().find(|it| it.is_broken()).unwrap();
    assert_eq!((broken.symbol, broken.slack_ps(), broken.bound), ("tSLCH", -1_000, Bound::Min));

    host.transfers.clear();
    host.timing.cs_setup = Some(Time::ns(9));
    host.run("04; 04; 04");
    assert_eq!(find(&mut host, "tSLCH"), Some((3_000, 9_000)));
    assert_eq!(find(&mut host, "fSCLK"), Some((8_333, 40_000)));
    assert!(host.last().margins.is_empty(), "a steady host costs nothing");
}

#[test]
fn the_dummy_table_and_both_turnarounds_have_margins() {
    let part = Part::named(MX).unwrap().preset("QE", 1).unwrap();
    let mut host = spi_host::Host::with_part(part, ready().with_corner(Corner::Min));
    host.timing.cs_high = Time::ns(30);
    host.run("1S-4S-4S EB addr 000100 mode FF dummy 4 read 2; 04");
    // Table 10: six dummy clocks reach 80 MHz.
    assert_eq!(find(&mut host, "the dummy table"), Some((12_500, 40_000)));
    // The host lets go at the falling edge four clocks before the one that launches, and tCLQX is 1 ns.
    assert_eq!(find(&mut host, "bus release"), Some((0, 161_000)));
    assert_eq!(find(&mut host, "tSHQZ"), Some((8_000, 30_000)));

    // This chip lets go after 1 ns, but the datasheet allows it 8.
    host.timing.cs_high = Time::ns(5);
    host.run("1S-4S-4S EB addr 000100 mode FF dummy 4 read 2");
    host.set(|drive| drive.enable = 1);
    host.raised(&[]);
    assert_eq!(find(&mut host, "tSHQZ"), Some((8_000, 5_000)));
}

#[test]
fn waits_have_margins() {
    let mut host = spi_host::Host::with(MX, Default::default());
    host.wait(Time::us(1_499));
    host.run("04");
    assert_eq!(find(&mut host, "tVSL"), Some((1_200_000_000, 1_500_000_000)));
}

#[test]
fn assumed_limits_have_none() {
    let sfdp = Part::relatives().into_iter().find(|part| part.assumes("tSLCH")).unwrap();
    let mut host = spi_host::Host::with_part(sfdp.clone(), ready());
    host.timing.cs_high = Time::ns(5);
    (0..2).for_each(|_| drop(host.spi("04")));
    host.raised(&[Rule::AssumedLimit]);
    let margins = worst(&mut host.device, &host.transfers);
    assert!(margins.iter().all(|it| !sfdp.assumes(it.symbol)), "{margins:?}");
}

#[test]
fn each_hyperbus_limit_keeps_its_worst_value() {
    let mut host = hyper_host::Host::at_corner("IS26KS512S", Corner::Min);
    (host.timing.period, host.timing.high) = (Time::ns(30), Some(Time::ns(12)));
    (host.timing.cs_setup, host.timing.cs_hold) = (Time::ns(20), Time::ns(7));
    (host.timing.cs_high, host.timing.hold) = (Time::ns(50), Some(Time::ns(2)));
    host.write(0x555, 0x00F0);
    host.timing.pause = Some((2, Time::ns(88)));
    host.read(0x1234, 2);
    host.write(0x555, 0x00F0);
    host.raised(&[]);
    let margins = worst(&mut host.device, &host.transfers);
    // IS26KL/KS, Tables 4, 51 and 53. The delivered latency of 16 reaches 166 MHz, and the host
    // lets go of DQ 2 ns after edge 5; edge 36 launches, 466 ns later, and DQ turns on 0.55 ns after.
    let expected = [
        ("CK high", 126_000, 100_000),
        ("bus release", 0, 466_550),
        ("fCK", 6_000, 30_000),
        ("tCKHP", 2_700, 12_000),
        ("tCSH", 0, 7_000),
        ("tCSHI", 6_000, 50_000),
        ("tCSS", 3_000, 20_000),
        ("tIH", 600, 2_000),
        ("tIS", 600, 10_000),
        ("tOZ", 6_000, 50_000),
        ("the dummy table", 6_000, 30_000),
    ];
    assert_eq!(table(&margins), expected);
    let stop = margins.iter().find(|it| it.symbol == "CK high").unwrap();
    assert_eq!((stop.bound, stop.slack_ps()), (Bound::Max, 26_000));
}

#[test]
fn a_guard_band_narrows_the_valid_window_from_both_sides() {
    // At this corner the data is garbage from 5 to 6 ns after each falling edge, and the clock is
    // high for 20 ns before that.
    for (hold, spoilt) in [(2, 23), (12, 13), (100, 0)] {
        let guard_band = GuardBand { setup: Time::ns(3), hold: Time::ns(hold) };
        let config = ready().with_corner(Corner::Max).with_guard_band(guard_band);
        let mut host = spi_host::Host::with(MX, config);
        let ninth_rise = host.now + Time::ns(9 * 40);
        host.spi("9F read 1");
        let level = |time: Time| host.outputs_at(time).dq.line(1);
        let edges = [spoilt, 29].map(|after| ninth_rise + Time::ns(after));
        let levels = edges.map(|edge| [level(edge - Time::ps(1)), level(edge)]);
        assert_eq!(levels, [[Level::High, Level::Unknown], [Level::Unknown, Level::High]]);
        assert_eq!(host.device.hold_guard_reach(), Some(Time::ns(25)));
    }
}
