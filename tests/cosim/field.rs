//! What well-known drivers send, and the mistakes of public bug reports, through the controller.

use anyhow::Result;
use xspi_cosim::host::{Frame, Poll, SINGLE};
use xspi_cosim::script::Script;
use xspi_cosim::{Host, Options, regs};
use xspi_flash::{Corner, Event, Frequency, Part, Rule, Time, Violation};
use xspi_regress::{Run, Setup};

const MX: &str = "MX25L12845G";
const LP: &str = "IS25LP080D";
const WX: &str = "IS25WX256";
const HYPER: &str = "IS26KS512S";

const SET_QE: &str = "spi 1S-1S-1S 06\nspi 1S-1S-1S 01 write 40\nwait 50ms";
const ENTER_OCTAL: &str = "spi 1S-1S-1S 06\nspi 1S-1S-1S 81 addr 000001 write 14
                           spi 1S-1S-1S 06\nspi 1S-1S-1S 81 addr 000000 write E7";

fn board(part: &str, corner: Corner) -> Host {
    let run = Run::new(Setup::new(Part::named(part).unwrap()).corner(corner));
    Host::new(&run, &Options::default()).unwrap()
}

fn violation(logged: xspi_cosim::host::Logged) -> Option<Violation> {
    if let Event::Violation(violation) = logged.event { Some(violation) } else { None }
}

/// Executes a script, and gives all that it raised, warnings included.
fn raised(host: &mut Host, text: &str) -> Vec<Violation> {
    let script = Script::parse("field", text, host.part(0)).unwrap();
    let mut raised = Vec::new();
    script
        .execute(host, |step| raised.extend(step.events.into_iter().filter_map(violation)))
        .unwrap();
    raised
}

#[track_caller]
fn runs_clean(part: &str, text: &str) {
    for corner in [Corner::Min, Corner::Typ, Corner::Max] {
        assert_eq!(raised(&mut board(part, corner), text), [], "{part} at {corner:?}");
    }
}

/// `before` is legal, and `mistake` then raises `rule` with these words.
#[track_caller]
fn caught(part: &str, before: &str, mistake: &str, rule: Rule, words: &str) -> Host {
    let mut host = board(part, Corner::Typ);
    assert_eq!(raised(&mut host, before), []);
    let raised = raised(&mut host, mistake);
    let is_named = raised.iter().any(|it| it.rule == rule && it.message.contains(words));
    assert!(is_named, "{mistake}: {raised:#?}");
    host
}

#[test]
fn linux_enters_and_leaves_octal_ddr() {
    let text = format!(
        "{ENTER_OCTAL}
        clock 200MHz
        spi 8D-8D-8D 9F9F dummy 8 read 4 expect 9D 5B 19 10
        spi 8D-8D-8D 0606
        spi 8D-8D-8D 0505 dummy 8 read 2 expect 02 02
        spi 8D-8D-8D 1212 addr 00000100 write FF 11 22 FF   # two bytes at an odd address
        poll 2ms spi 8D-8D-8D 7070 dummy 8 read 2 expect 80 80
        spi 8D-8D-8D FDFD addr 00000100 dummy 20 read 4 expect FF 11 22 FF
        spi 8D-8D-8D 0B0B addr 00000100 dummy 20 read 4 expect FF 11 22 FF
        spi 8D-8D-8D 0606
        spi 8D-8D-8D 8181 addr 00000000 write FF 1F
        clock 50MHz
        spi 1S-1S-1S 0B addr 000101 dummy 8 read 2 expect 11 22"
    );
    runs_clean(WX, &text);
}

#[test]
fn nxp_and_zephyr_program_a_hyperflash_line_and_read_its_cfi() {
    let line: String = (0..=255).map(|index| format!(" A5 {index:02X}")).collect();
    // The burst-type bit of a write may be either.
    for write in ["spi 8D-8D-8D 2000", "spi 8D-8D-8D 0000"] {
        let text = format!(
            "clock 42MHz
            {write} addr 00AA0005 write 00 AA
            {write} addr 00550002 write 00 55
            {write} addr 00AA0005 write 00 A0
            {write} addr 00200000 write{line}
            clock 166MHz
            {write} addr 00AA0005 write 00 70
            spi 8D-8D-8D A000 addr 00000000 dummy 15 read 2
            hyper status expect 0000 mask 0080
            poll 3ms hyper status expect 0080 mask 00FE
            spi 8D-8D-8D A000 addr 00200000 dummy 15 read 512 expect{line}
            {write} addr 00AA0005 write 00 98
            spi 8D-8D-8D A000 addr 00020000 dummy 15 read 6 expect 00 51 00 52 00 59
            {write} addr 00000000 write 00 F0
            hyper read 10 1 expect FFFF"
        );
        runs_clean(HYPER, &text);
    }
}

#[test]
fn picosoc_wakes_a_part_with_ffh_and_abh() {
    for part in [MX, LP, "XT25F16F", WX] {
        let start = "spi 1S-1S-1S FF\nspi 1S-1S-1S AB";
        runs_clean(part, &format!("{start}\nspi 1S-1S-1S 03 addr 000000 read 2 expect FF FF"));
    }
}

#[test]
fn picosoc_reads_with_eight_clocks_after_the_mode_byte() {
    let text = "spi 1S-1S-1S 06\nspi 1S-1S-1S 01 write 40 C0\nwait 50ms
        spi 1S-1S-1S 06\nspi 1S-1S-1S 02 addr 000100 write 11 22\nwait 1ms
        spi 1S-4S-4S EB addr 000100 mode A5 dummy 8 read 2 expect 11 22
        spi 1S-4S-4S - addr 000101 mode A5 dummy 8 read 1 expect 22
        spi 1S-1S-1S FF\nspi 1S-1S-1S AB
        spi 1S-1S-1S 03 addr 000100 read 2 expect 11 22";
    runs_clean(MX, text);
}

#[test]
fn flashroms_probes_raise_only_unknown_opcode() {
    let id = "spi 1S-1S-1S 9F read 3 expect 9D 5B 18";
    for opcode in ["15", "83"] {
        let probe = format!("spi 1S-1S-1S {opcode} read 2");
        let mut host = caught("IS25WX128", id, &probe, Rule::UnknownOpcode, opcode);
        assert_eq!(raised(&mut host, id), []);
    }
}

#[test]
fn mode_bits_left_floating() {
    caught(MX, SET_QE, "spi 1S-4S-4S EB addr 000000 dummy 6 read 1", Rule::Undriven, "mode");
}

#[test]
fn two_bytes_to_a_one_byte_status_register() {
    let write = "spi 1S-1S-1S 01 write 40 00";
    let mut host = caught(LP, "spi 1S-1S-1S 06", write, Rule::FrameLength, "byte");
    assert_eq!(raised(&mut host, "wait 20ms\nspi 1S-1S-1S 05 read 1 expect 00 mask 40"), []);
}

#[test]
fn a_status_write_that_clears_qe() {
    let before = format!("{SET_QE}\n{}", SET_QE.replace("write 40", "write 00"));
    caught(MX, &before, "spi 1S-1S-4S 6B addr 000000 dummy 8 read 1", Rule::QuadDisabled, "QE");
}

#[test]
fn one_write_enable_for_several_erases() {
    let first = "spi 1S-1S-1S 06\nspi 1S-1S-1S 20 addr 000000\nwait 1s";
    caught(MX, first, "spi 1S-1S-1S 20 addr 001000", Rule::NoWriteEnable, "06h");
}

#[test]
fn a_program_that_wraps_in_its_page() {
    let program = "spi 1S-1S-1S 02 addr 0001FF write 11 22";
    let mut host = caught(MX, "spi 1S-1S-1S 06", program, Rule::PageWrap, "page");
    assert_eq!(raised(&mut host, "spi 1S-1S-1S 03 addr 000100 read 1 expect 22"), []);
}

#[test]
fn chip_select_high_too_briefly() -> Result<()> {
    let mut host = board("XT25F16F", Corner::Typ);
    // A poll leaves three core clocks between its reads at the least.
    let mut status = Frame::spi(SINGLE, &[0x05]).read(1);
    status.div = 1;
    let poll = Poll { value: 1, mask: 1, interval: 0, limit: 2, prefix: None };
    host.set_clock(Frequency::mhz(266))?;
    host.tune(&status, false)?;
    host.poll(&status, poll, Time::us(10))?;
    host.run().check()?;

    host.write(regs::CHIP0_TIMING, 0)?;
    host.poll(&status, poll, Time::us(10))?;
    let error = host.run().check().unwrap_err();
    assert!(error.rule == Rule::CsHigh && error.message.contains("20 ns"), "{error}");
    Ok(())
}

#[test]
fn an_odd_address_or_length_in_an_octal_program() {
    let before = format!("{ENTER_OCTAL}\nspi 8D-8D-8D 0606");
    for (odd, words) in
        [("addr 00000101 write 11 22", "odd"), ("addr 00000100 write 11 22 33", "pad with FFh")]
    {
        caught(WX, &before, &format!("spi 8D-8D-8D 1212 {odd}"), Rule::DdrAlignment, words);
    }
}

#[test]
fn a_flash_that_stays_in_its_mode_while_the_host_resets() {
    let id = "spi 1S-1S-1S 9F read 3";
    caught(MX, "spi 1S-1S-1S 35", id, Rule::UnknownOpcode, "QPI");
    let four_byte = "spi 1S-1S-1S B7\nspi 1S-1S-1S 06";
    caught(WX, four_byte, "spi 1S-1S-1S 20 addr 001000", Rule::FrameLength, "address");
    let continuous = format!("{SET_QE}\nspi 1S-4S-4S EB addr 000000 mode A5 dummy 4 read 1");
    caught(MX, &continuous, "spi 1S-1S-1S 06", Rule::Undriven, "continuous");
    // The same 06h, as pull-ups on the other three lines would complete it.
    caught(MX, &continuous, "spi 4S-4S-4S - write EE EE EF FE", Rule::FrameLength, "continuous");
}

#[test]
fn a_host_that_still_drives_when_the_flash_begins_to() {
    let read = "spi 1S-4S-4S EB addr 000000 mode FF dummy 4 write 00 read 1";
    caught(MX, SET_QE, read, Rule::Contention, "DQ");
}

#[test]
fn status_polled_in_deep_power_down() {
    caught(
        MX,
        "spi 1S-1S-1S B9\nwait 1ms",
        "spi 1S-1S-1S 05 read 1",
        Rule::PowerDown,
        "power-down",
    );
}

#[test]
fn a_hyperflash_burst_write_above_50_mhz() {
    let before = "clock 100MHz\nhyper write 555 00AA\nhyper write 2AA 0055\nhyper write 555 00A0";
    let burst = "hyper write 0 1111 2222";
    caught(HYPER, before, burst, Rule::ClockTooFast, "50 MHz");
}
