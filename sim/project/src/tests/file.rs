use xspi_flash::{Frequency, Time};
use xspi_suite::{ByteOrder, Step};

use super::{build, design};
use crate::file::BenchFile;

const SAMPLE: &str = include_str!("format1.toml");

const PORTS: &str = "<hclk <pclk <clk90 <ref_clk <rst_n <por >cs_n >io0_o >io1_o >oe_n <io0_i <io1_i \
    <ds_i >ds_o >ds_oe >flash_rst_n >wp_n <wb_cyc <wb_stb <wb_adr:22 >done >wb_dat_r:32 <psel \
    <penable <paddr:8 >prdata:32 <divider:4 <enable <cfg_we <cfg_data:8 >ready";

fn read(text: &str) -> Result<BenchFile, String> {
    build(text, &design(PORTS))
}

#[test]
fn the_sample_of_format_1_means_what_it_did() {
    let BenchFile { rtl, controller: it, .. } = read(SAMPLE).unwrap();
    let joined = |pairs: &[(String, String)]| {
        pairs.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        joined(&rtl.parameters),
        "DEPTH=8 BASE=32'h80000000 MODE=\"FAST\" MASK=4'hA SKEW=-1 FIFO=1"
    );
    assert_eq!(joined(&rtl.defines), "FPGA=1 CELL=my_cell");
    assert_eq!((it.clock, it.pull_ups), (Frequency::hz(62_500_000), 0b1100));
    assert_eq!([it.parts, it.presets].concat(), ["W25Q128JV", "MX25L12845G", "QE=1"]);
    assert_eq!((it.flights, it.timeout), (vec![Time::ZERO, Time::ps(1500)], Time::ms(2)));
    assert_eq!(
        [it.reads_before_setup, it.waits_for_power_up, it.resets_alone],
        [false, true, false]
    );
    assert_eq!(it.inputs, [("divider".to_owned(), 3)]);
    let window = it.window;
    assert_eq!((window.base, window.size, window.offset), (0x2000_0000, Some(1 << 20), 0x1000));
    assert_eq!(
        (window.byte_order, window.words_only, window.bursts),
        (ByteOrder::Big, true, false)
    );

    let [single, quad] = &it.modes[..] else { panic!("{:?}", it.modes) };
    assert_eq!((&*single.name, &single.steps[..]), ("single", &[Step::Clocks(4)][..]));
    assert_eq!((&*quad.parts[0], quad.continuous, single.continuous), ("W25Q*", true, false));
    assert_eq!(
        quad.steps,
        [
            Step::Clocks(4),
            Step::Write { port: "regs".into(), address: 4, value: 0xEB },
            Step::Poll { port: "regs".into(), address: 8, mask: 3, value: 1 },
            Step::Set { input: "enable".into(), value: 1 },
            Step::Pulse { inputs: vec![("cfg_we".into(), 1), ("cfg_data".into(), 0x20)] },
            Step::Await { output: "ready".into(), value: 1 },
            Step::Wait(Time::us(1)),
            Step::Sleep(Time::ms(40)),
        ]
    );
    assert_eq!((&*it.waivers[0].rule, it.waivers.len(), single.waivers.len()), ("cs-high", 1, 0));
    assert_eq!(quad.waivers[0].containing.as_deref(), Some("DQ0"));
}

#[test]
fn keys_and_words_are_read_in_any_case_and_with_either_dash() {
    let text = SAMPLE
        .replace("[board]", "[Board]")
        .replace("byte_order = \"big\"", "Byte-Order = 'BIG'")
        .replace("\"xilinx7\"", "\"Xilinx 7\"")
        .replace("62.5 MHz", "62500kHz");
    assert_eq!(read(&text).unwrap().controller, read(SAMPLE).unwrap().controller);
}

#[test]
fn a_mistake_is_refused_at_its_line() {
    for (old, new, expected) in [
        (
            "format = 1\n",
            "format = 2\nnews = \"?\"\n",
            "the file has format 2, and this release reads 1",
        ),
        ("top = ", "tpo = ", "tpo: unknown key; the keys here are top, sources"),
        ("\"Cargo.toml\"", "\"gone.v\"", "there is no 'gone.v'"),
        ("\"MX25L12845G\"", "\"MX99\"", "MX99"),
        ("\"62.5 MHz\"", "\"62.5\"", "needs a unit"),
        ("[2, 3]", "[2, 8]", "list data lines from 0 to 7"),
        ("\"200 MHz\"", "\"fast\"", "'fast' is none of main, quadrature, nor a frequency"),
        ("por = \"high\"", "por = \"?\" # either", "por: replace the \"?\": either"),
        ("por = \"high\"", "pro = \"high\"", "there is no port `pro`. The inputs are: cfg_data"),
        ("ref_clk =", "ready =", "`ready` is an output, and an input is needed"),
        ("\"oe_n\"", "\"oe\"", "dq_enable `oe`: there is no port `oe`"),
        ("\"wishbone\"", "\"avalon\"", "'avalon' is none of ahb-lite, apb"),
        ("\"done\"", "\"dnoe\"", "ack: there is no output `dnoe`"),
        ("bus = \"mem\"", "bus = \"xip\"", "'xip' is none of mem, regs"),
        ("divider = 3", "wb_cyc = 1", "`wb_cyc` is a signal of [bus.mem] already"),
        ("[inputs]\ndivider = 3", "[inputs]", "nothing drives `divider`"),
        ("cs_n = \"~cs\"", "\"oe[3]\" = \"0\"", "expected a name, or one with up to 64 bits"),
        ("\"~cs\"", "\"@(clk) cs\"", "expected one edge and an expression"),
        ("\"~cs\"", "\"@(posedge clk or posedge rst) cs\"", "expected one edge"),
        ("\"~cs\"", "\"@(posedge clk)\"", "expected one edge"),
        ("value = 0xEB", "vlaue = 0xEB", "unknown key; the keys here are write, value, bus"),
        (", mask = 3", "", "the key 'mask' is missing"),
        ("{ wait = ", "{ pause = ", "expected a step"),
        ("\"cs-high\"", "\"cs-hi\"", "matches no rule"),
        ("\"There is a series resistor.\"", "\" \"", "say why"),
        ("[\"quad\"]", "[\"qaud\"]", "there is no [mode.qaud]"),
    ] {
        let line = SAMPLE[..SAMPLE.find(old).unwrap()].matches('\n').count() + 1;
        let said = read(&SAMPLE.replacen(old, new, 1)).err().unwrap();
        assert!(said.starts_with(&format!("bench.toml:{line}:")), "line {line}: {said}");
        assert!(said.contains(expected), "{said}");
    }
}

#[test]
fn a_window_may_take_bursts_that_do_not_wrap() {
    let window = |text: &str| read(text).unwrap().controller.window;
    assert!(window(SAMPLE).wrapping_bursts);
    let window = window(&SAMPLE.replace("bursts = false", "wrapping_bursts = false"));
    assert_eq!((window.bursts, window.wrapping_bursts), (true, false));
}

#[test]
fn the_suites_complaints_are_placed_by_their_fields() {
    let file = read(SAMPLE).unwrap();
    for (field, text) in [
        ("clock", "clock = "),
        ("parts[1]", "parts = "),
        ("presets[0]", "set = "),
        ("window.size", "size = "),
        ("inputs.divider", "divider = "),
        ("modes[quad].steps[0]", "{ clocks"),
        ("modes[quad].steps[2]", "{ poll"),
        ("waivers[0]", "[[waiver]]"),
    ] {
        let line = file.error_at(field, "").line.unwrap();
        assert!(SAMPLE.lines().nth(line - 1).unwrap().contains(text), "{field}: {line}");
    }
}

#[test]
fn no_line_can_be_dropped_or_cut_to_make_it_panic() {
    let lines: Vec<_> = SAMPLE.lines().collect();
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_empty()) {
        let key = line.split('=').next().unwrap();
        for new in [String::new(), format!("{key}= []"), format!("{key}= \"\"")] {
            let text = [&lines[..index], &[&new], &lines[index + 1..]].concat().join("\n");
            assert!(read(&text).err().is_none_or(|said| said.starts_with("bench.toml")));
        }
    }
}
