//! Bursts, latency, stalls and the timing of the outputs.

use xspi_flash::{Corner, Level, Part, Rule, Time, Width};

use super::PART;
use crate::common::ready;
use crate::hyper_host::{Host, command};

fn counting(part: &str, corner: Corner) -> Host {
    let mut host = Host::at_corner(part, corner);
    host.count_up();
    host
}

fn words(ranges: &[std::ops::RangeInclusive<u16>]) -> Vec<u16> {
    ranges.iter().cloned().flatten().collect()
}

#[test]
fn every_grade_reads_at_its_top_clock_at_every_corner() {
    for (part, period) in [("IS26KS512S", 6_000), ("IS26KL512S", 10_000)] {
        for corner in [Corner::Min, Corner::Typ, Corner::Max] {
            let mut host = counting(part, corner);
            host.timing.period = Time::ps(period);
            assert_eq!(host.read(3, 40), words(&[3..=42]));
        }
    }
}

#[test]
fn a_transfer_tells_what_was_on_the_wires() {
    let mut host = Host::new(PART);
    host.device.load(2 * 0x12_3457, &[0x34, 0x12, 0x78, 0x56]).unwrap();
    assert_eq!(host.receive([0xA0, 0x02, 0x46, 0x8A, 0x00, 0x07], 2), [0x1234, 0x5678]);
    host.send(&[0x00, 0x00, 0x00, 0xAA, 0x00, 0x05, 0x00, 0x71]);
    let [read, write] = &host.transfers[..] else { panic!("{:?}", host.transfers) };
    assert_eq!((read.opcode, read.name, read.address), (None, "Read", Some(0x12_3457)));
    assert_eq!((read.dummy, read.clocks, read.widths), (16, 20, [Width::ddr(8); 3]));
    assert_eq!((&read.read[..], read.accepted), (&[0x12, 0x34, 0x56, 0x78][..], true));
    assert_eq!((write.name, write.address, write.dummy), ("Status Register Clear", Some(0x555), 0));
    assert_eq!((&write.write[..], write.clocks, write.accepted), (&[0x00, 0x71][..], 4, true));
}

#[test]
fn a_linear_burst_rolls_over_at_the_end_of_the_array() {
    let mut host = counting(PART, Corner::Typ);
    assert_eq!(host.read(0x7F_FFFE, 4), [0xFFFF, 0xFFFF, 0, 1]);
}

#[test]
fn wrapped_bursts_follow_table_21() {
    let mut host = counting(PART, Corner::Typ);
    for (vcr, start, expected) in [
        (0x8EBA, 0x02, words(&[0x02..=0x07, 0x00..=0x07])),
        (0x8EBA, 0x0C, words(&[0x0C..=0x0F, 0x08..=0x0D])),
        (0x8EBB, 0x0A, words(&[0x0A..=0x0F, 0x00..=0x0F, 0x00..=0x01])),
        (0x8EBB, 0x1E, words(&[0x1E..=0x1F, 0x10..=0x1F])),
        (0x8EB9, 0x03, words(&[0x03..=0x1F, 0x00..=0x04])),
        (0x8EB9, 0x2E, words(&[0x2E..=0x3F, 0x20..=0x2F])),
    ] {
        host.store(0x38, vcr);
        assert_eq!(host.read_wrapped(start, expected.len()), expected);
    }
}

#[test]
fn hybrid_bursts_wrap_once_except_in_64_bytes() {
    let mut host = counting(PART, Corner::Typ);
    assert_eq!(host.program_aspr(0xF6FF), 0x80);
    for (vcr, start, expected) in [
        (0x8EBB, 0x06, words(&[0x06..=0x0F, 0x00..=0x05, 0x10..=0x21])),
        (0x8EBB, 0x0E, words(&[0x0E..=0x0F, 0x00..=0x0D, 0x10..=0x11])),
        (0x8EBA, 0x06, words(&[0x06..=0x07, 0x00..=0x05, 0x08..=0x19])),
        (0x8EBA, 0x03, words(&[0x03..=0x07, 0x00..=0x02, 0x08..=0x09])),
        (0x8EB9, 0x03, words(&[0x03..=0x1F, 0x00..=0x04])),
    ] {
        host.store(0x38, vcr);
        assert_eq!(host.read_wrapped(start, expected.len()), expected);
    }
}

#[test]
fn the_first_page_crossing_stalls_as_in_tables_5_and_6() {
    // For target addresses 0 to 16: the clock of the first word of the third half-page.
    let table_5 = [29, 28, 27, 26, 25, 24, 24, 24, 29, 28, 27, 26, 25, 24, 24, 24, 29];
    for (vcr, first, third) in [(0x8E6B, 13, table_5), (0x8EBB, 18, [34; 17])] {
        let mut host = counting(PART, Corner::Typ);
        host.store(0x38, vcr);
        for (start, third) in (0..).zip(third) {
            assert_eq!(host.read(start, 40), words(&[start as u16..=start as u16 + 39]));
            let before = 16 - start as usize % 8;
            let expected: Vec<_> = (first..first + before).chain(third..).take(40).collect();
            assert_eq!(host.word_clocks(), expected, "from word {start}");
        }
    }
}

#[test]
fn of_the_wrapped_bursts_only_the_longest_stalls() {
    let mut host = counting(PART, Corner::Typ);
    for (vcr, last_clock) in [(0x8EBA, 49), (0x8EBB, 49), (0x8EB9, 56)] {
        host.store(0x38, vcr);
        host.read_wrapped(7, 32);
        assert_eq!(host.word_clocks().last(), Some(&last_clock));
    }
}

#[test]
fn each_latency_code_sets_the_first_clock_and_the_top_frequency() {
    // Table 4: the shortest period of 52, 62, 72, 83, 93, 104, 114, 125, 135, 145 and 156 MHz.
    let periods =
        [19_000, 16_000, 13_888, 12_000, 10_752, 9_615, 8_771, 8_000, 7_407, 6_896, 6_410];
    for (code, period) in (0..).zip(periods) {
        let mut host = counting("IS26KS256S", Corner::Min);
        host.store(0x38, 0x8E0B | code << 4);
        host.timing.period = Time::ps(period);
        assert_eq!(host.read(8, 4), [8, 9, 10, 11]);
        assert_eq!(host.word_clocks()[0], usize::from(code) + 7);
        host.raised(&[]);

        host.timing.period = Time::ps(period - 1);
        assert_ne!(host.read(8, 4), [8, 9, 10, 11]);
        let text = host.raised(&[Rule::DummyTooFew]);
        assert!(text.contains(&format!("which needs {} (IS26KL/KS, Table 4)", code + 6)), "{text}");
    }
}

#[test]
fn strobe_and_data_keep_the_delays_of_table_53() {
    // The part, the corner, then tDSV, tCKDS, tDSS and tOZ in picoseconds.
    for (part, corner, on, delay, skew, off) in [
        ("IS26KS128S", Corner::Min, 1_000, 1_000, 450, 0),
        ("IS26KS128S", Corner::Max, 12_000, 5_500, 450, 6_000),
        ("IS26KL128S", Corner::Max, 12_000, 5_500, 800, 6_000),
    ] {
        let mut host = counting(part, corner);
        assert_eq!(host.read(5, 1), [5]);
        let (start, end, tick) = (host.transfers[0].start, host.last_end(), Time::ps(1));
        let at = |time| host.outputs_at(time);
        assert_eq!(at(start + Time::ps(on) - tick).dqs, Level::Floating);
        assert_eq!(at(start + Time::ps(on)).dqs, Level::Low);

        let strobe = host.edges[37] + Time::ps(delay);
        assert_eq!(host.strobes(), [host.edges[36] + Time::ps(delay), strobe]);
        let (invalid, valid) = (strobe - Time::ps(skew), strobe + Time::ps(skew));
        let unknown =
            [invalid - tick, invalid, valid - tick, valid].map(|time| at(time).dq.unknown);
        assert_eq!(unknown, [0, 0xFF, 0xFF, 0]);
        assert_eq!(at(host.edges[36]).dq.floating, 0xFF);

        let (before, after) = (at(end + Time::ps(off) - tick), at(end + Time::ps(off)));
        assert_eq!((before.dq.floating, before.dqs), (0, Level::Low));
        assert_eq!((after.dq.floating, after.dqs), (0xFF, Level::Floating));
    }
}

#[test]
fn rwds_stays_low_through_a_write() {
    let mut host = Host::new(PART);
    host.write(0, 0xF0);
    let levels: Vec<_> = host.outputs.iter().map(|(_, outputs)| outputs.dqs).collect();
    assert_eq!(levels, [Level::Floating, Level::Low, Level::Floating]);
}

#[test]
fn chip_select_that_rises_too_soon_loses_the_last_strobe() {
    let mut host = counting(PART, Corner::Min);
    host.timing.cs_hold = Time::ZERO;
    host.send_for(&command(true, true, 5), 38);
    assert_eq!(host.strobes().len(), 1);
    assert_eq!(host.transfers[0].read, [0x00]);
}

#[test]
fn the_clock_may_stop_low_anywhere() {
    for edge in [1, 5, 9, 37, 39] {
        let mut host = counting(PART, Corner::Typ);
        host.timing.pause = Some((edge, Time::ms(1)));
        assert_eq!(host.read(1, 3), [1, 2, 3]);
    }
}

#[test]
fn a_dcars_part_takes_its_strobe_from_psc() {
    for (part, period, delay) in
        [("IS26KS256S-DGBLI03", 7_500, 5_500), ("IS26KL128S-DABLA203", 10_000, 6_000)]
    {
        let mut host = counting(part, Corner::Max);
        host.timing.period = Time::ps(period);
        assert_eq!(host.read(2, 20), [], "no strobe without PSC");

        host.timing.psc = true;
        assert_eq!(host.read(2, 20), words(&[2..=21]));
        assert_eq!(host.strobes()[0], host.edges[36] + Time::ps(period / 4 + delay));

        host.timing.psc = false;
        host.set(|pins| pins.psc = Level::Floating);
        host.write(0, 0xF0);
        host.raised(&[]);
        host.read(0, 1);
        assert!(host.raised(&[Rule::Undriven]).contains("PSC"));
    }
}

#[test]
fn with_zero_delay_the_strobe_moves_with_the_clock() {
    let config = ready().with_zero_delay(true);
    let mut host = Host::with(Part::named(PART).unwrap(), config);
    host.count_up();
    assert_eq!(host.read(9, 2), [9, 10]);
    assert_eq!(host.strobes(), host.edges[36..40]);
    assert!(host.outputs.iter().all(|(_, outputs)| outputs.dq.unknown == 0));
}
