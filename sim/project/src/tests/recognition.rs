use super::{build, design};
use crate::file::Rtl;
use crate::new::draft;
use crate::{Certainty, NewBench};

const AHB: &str = "<HSEL <HADDR:32 <HTRANS:2 <HWRITE <HREADY >HREADYOUT >HRDATA:32";
const NATIVE: &str = "<valid >ready <addr:24 >rdata:32";
const CLOCKING: &str = "<clk <rst_n";
const PADS: &str = ">cs_n >sck =dq:4";

/// The file for these ports, without the comments of its settled lines. One that has no mark is
/// also built.
fn file_with(ports: &[&str], source: &str, buses: &[&str]) -> String {
    let design = design(&ports.join(" "));
    let buses = buses.iter().map(|bus| bus.parse().unwrap()).collect();
    let rtl = Rtl { top: "t".into(), sources: vec!["Cargo.toml".into()], ..Rtl::default() };
    let draft = draft(&NewBench { buses, ..NewBench::default() }, &rtl, &design, source);
    let open: Vec<_> = draft.remarks.iter().filter(|it| it.certainty == Certainty::Open).collect();
    match build(&draft.text, &design) {
        Ok(_) => assert!(open.is_empty(), "{}", draft.text),
        Err(said) => {
            let lines = said.lines().map(|line| line.split(':').nth(1).unwrap().parse().unwrap());
            let marked: Vec<usize> = open.iter().map(|remark| remark.line).collect();
            assert_eq!(lines.collect::<Vec<usize>>(), marked, "{said}\n{}", draft.text);
        }
    }
    let shorten = |line: &str| match line.split_once(" #") {
        Some((setting, comment)) if setting.contains('?') => {
            format!("{} #{comment}", setting.trim())
        }
        Some((setting, _)) => setting.trim().to_owned(),
        None => line.to_owned(),
    };
    draft.text.lines().map(|line| shorten(line).replace('"', "'") + "\n").collect()
}

fn file(ports: &[&str]) -> String {
    file_with(ports, "", &[])
}

/// Requires each part, in which ` | ` stands for a new line, and that there is no other mark.
#[track_caller]
fn assert_has(file: &str, parts: &[&str]) {
    for part in parts {
        assert!(file.contains(&part.replace(" | ", "\n")), "no {part:?} in:\n{file}");
    }
    let marks = |text: &str| text.matches("'?'").count();
    let settings = file.lines().filter(|line| !line.starts_with('#'));
    assert_eq!(settings.map(marks).sum::<usize>(), marks(&parts.concat()), "{file}");
}

#[test]
fn single_bits_and_a_strobed_register_as_in_picosoc() {
    let lanes: String =
        (0..4).map(|it| format!(">flash_io{it}_oe >flash_io{it}_do <flash_io{it}_di ")).collect();
    let register = "<cfgreg_we:4 <cfgreg_di:32 >cfgreg_do:32";
    assert_has(
        &file(&["<clk <resetn >flash_csb >flash_clk", NATIVE, &lanes, register]),
        &[
            "[clocks] | clk = 'main' |  | [resets] | resetn = 'low'",
            "chip_select = 'flash_csb' | sck = 'flash_clk' | dq_out = 'flash_io{}_do' | \
             dq_enable = 'flash_io{}_oe' | dq_in = 'flash_io{}_di'",
            "protocol = 'valid-ready' | prefix = ''",
            "[inputs] | cfgreg_we = 0 | cfgreg_di = 0",
            "# steps = [{ pulse = { cfgreg_we = 0xf, cfgreg_di = 0x0 } }]",
            "# Not connected: cfgreg_do",
        ],
    );
}

#[test]
fn bare_names_as_in_the_efabless_caches() {
    assert_has(
        &file(&["<HCLK <HRESETn", AHB, ">sck >ce_n <din:4 >dout:4 >douten:4"]),
        &[
            "HCLK = 'main'",
            "HRESETn = 'low'",
            "chip_select = 'ce_n' | sck = 'sck' | dq_out = 'dout' | dq_enable = 'douten' | dq_in = 'din'",
            "protocol = 'ahb-lite'",
        ],
    );
}

#[test]
fn plain_spi_with_ahb_and_apb_as_in_hazard3() {
    let apb = "<apbs_psel <apbs_penable <apbs_pwrite <apbs_paddr:16 <apbs_pwdata:32 \
        >apbs_prdata:32 >apbs_pready >apbs_pslverr";
    let ahb = ">ahbls_hready_resp <ahbls_hready >ahbls_hresp <ahbls_haddr:32 <ahbls_hwrite \
        <ahbls_htrans:2 <ahbls_hsize:3 <ahbls_hburst:3 <ahbls_hprot:4 <ahbls_hmastlock \
        <ahbls_hwdata:32 >ahbls_hrdata:32";
    assert_has(
        &file(&[CLOCKING, apb, ahb, ">spi_cs_n >spi_sck >spi_mosi <spi_miso"]),
        &[
            "dq_out = 'spi_mosi, 0, 1, 1' | dq_enable = '1, 0, 1, 1' | dq_in = '-, spi_miso, -, -'",
            "[bus.ahbls] | protocol = 'ahb-lite' | prefix = 'ahbls_'",
            "[bus.apbs] | protocol = 'apb'",
            "[window] | bus = 'ahbls'",
            "ahbls_hmastlock = 0",
        ],
    );
}

#[test]
fn axi4_without_sizes_as_in_ultraembedded_cores() {
    let axi = "<p_awvalid_i <p_awaddr_i:32 <p_awid_i:4 <p_awlen_i:8 <p_awburst_i:2 <p_wvalid_i \
        <p_wdata_i:32 <p_wstrb_i:4 <p_wlast_i <p_bready_i <p_arvalid_i <p_araddr_i:32 <p_arid_i:4 \
        <p_arlen_i:8 <p_arburst_i:2 <p_rready_i >p_awready_o >p_wready_o >p_bvalid_o >p_bresp_o:2 \
        >p_bid_o:4 >p_arready_o >p_rvalid_o >p_rdata_o:32 >p_rresp_o:2 >p_rid_o:4 >p_rlast_o";
    let lite = "<cfg_arvalid_i <cfg_araddr_i:32 <cfg_rready_i >cfg_arready_o >cfg_rvalid_o \
        >cfg_rdata_o:32";
    let pins = "<clk_i <rst_i <spi_miso_i >spi_clk_o >spi_mosi_o >spi_cs_o:8 >intr_o";
    assert_has(
        &file(&[&axi.replace("p_", "inport_"), lite, pins]),
        &[
            "rst_i = 'high'",
            "chip_select = 'spi_cs_o' | sck = 'spi_clk_o'",
            "[bus.inport] | protocol = 'axi4' | prefix = 'inport_'",
            "[bus.cfg] | protocol = 'axi4-lite'",
            "bus = 'inport'",
            "words_only = true",
            "inport_arid_i = 0",
        ],
    );
}

#[test]
fn a_mode_in_place_of_enables_as_in_zipcpu_cores() {
    let bus = "<i_clk <i_reset <i_wb_cyc <i_wb_stb <i_wb_we <i_wb_addr:22 <i_wb_data:32 >o_wb_ack \
        >o_wb_stall >o_wb_data:32";
    let pins = ">o_qspi_sck >o_qspi_cs_n >o_qspi_mod:2 >o_qspi_dat:4 <i_qspi_dat:4";
    let always = [
        "dq_out = 'o_qspi_dat'",
        "dq_enable = '?' # the output enables, which [glue] can decode from o_qspi_mod",
        "dq_in = 'i_qspi_dat'",
        "# 'pad_enable[3:0]' = 'o_qspi_mod[1] ? {4{~o_qspi_mod[0]}} : 4'b1101'",
        "protocol = 'wishbone-pipelined' | prefix = 'wb_' | addresses = '?'",
    ];
    assert_has(&file(&[bus, pins, "<i_cfg_stb"]), &[&always[..], &["i_cfg_stb = 0"]].concat());
    let strobes = bus.replace("<i_wb_stb", "<i_wb_data_stb <i_wb_ctrl_stb");
    let more = ["ports.stb = '?' # the port of stb; candidates: i_wb_data_stb, i_wb_ctrl_stb"];
    assert_has(&file(&[&strobes, pins]), &[&always[..], &more].concat());
    let register =
        "<i_cfg_cyc <i_cfg_stb <i_cfg_we <i_cfg_data:32 >o_cfg_stall >o_cfg_ack >o_cfg_data:32";
    let more = ["prefix = 'cfg_' | ports.adr = '-'", "bus = 'wb'"];
    assert_has(&file(&[bus, pins, register]), &[&always[..], &more].concat());
}

#[test]
fn obi_and_numbered_selects_as_in_pulp_and_openhw_cores() {
    let obi = "<clk_i <rst_ni <testmode_i <data_req_i >data_gnt_o <data_addr_i:32 <data_we_i \
        <data_be_i:4 <data_wdata_i:32 >data_rvalid_o >data_rdata_o:32";
    let lanes: String = (0..4)
        .map(|it| format!(">spi_csn{it}_o >spi_sdo{it}_o >spi_oen{it}_o <spi_sdi{it}_i "))
        .collect();
    assert_has(
        &file(&[obi, ">spi_clk_o", &lanes]),
        &[
            "rst_ni = 'low'",
            "chip_select = 'spi_csn0_o' | sck = 'spi_clk_o' | dq_out = 'spi_sdo{}_o' | \
             dq_enable = 'spi_oen{}_o' | dq_enable_active = '?'",
            "protocol = 'obi' | prefix = 'data_'",
            "testmode_i = 0",
        ],
    );
}

#[test]
fn the_usual_spellings_of_pins() {
    for (pins, expected) in [
        (
            ">cio_sck_o >cio_sck_en_o >cio_csb_o >cio_csb_en_o >cio_sd_o:4 >cio_sd_en_o:4 <cio_sd_i:4",
            "chip_select = 'cio_csb_o' | sck = 'cio_sck_o' | dq_out = 'cio_sd_o' | \
             dq_enable = 'cio_sd_en_o' | dq_in = 'cio_sd_i'",
        ),
        (
            ">spiCSn >spiClk >io_out:4 >io_oeb:4 <io_in:4",
            "dq_enable = 'io_oeb' | dq_enable_active = 'low'",
        ),
        (
            ">ss_o >sck_o >io0_o >io0_t <io0_i >io1_o >io1_t <io1_i",
            "'io{}_t' | dq_enable_active = 'low'",
        ),
        (">QSPI_NCS >QSPI_CLK >QSPI_DQ_O:4 >QSPI_OE <QSPI_DQ_I:4", "dq_enable = 'QSPI_OE' | dq_in"),
        (">spiflash4x_cs_n >spiflash4x_clk =spiflash4x_dq:4", "dq_inout = 'spiflash4x_dq'"),
        (">csb >sclk =io0 =io1 =io2 =io3", "dq_inout = 'io{}'"),
        (">cs_n >sck =hold_n =miso =mosi =wp_n", "dq_inout = 'mosi, miso, wp_n, hold_n'"),
        (">xip_csn_o >xip_clk_o <xip_dat_i >xip_dat_o", "dq_in = '-, xip_dat_i, -, -'"),
        (">cs_n >sck >mosi <miso >wp_n >hold_n >rx_data:8", "dq_out = 'mosi, 0, wp_n, hold_n'"),
        (
            ">ram_cs_n >flash_cs_n >spi_clk =spi_io:4",
            "'flash_cs_n' | sck = 'spi_clk' | dq_inout = 'spi_io'",
        ),
        (">cs_n >sck =dq:4 >flash_rst_n >cpu_rst_n", "reset_pin = 'flash_rst_n'"),
    ] {
        assert_has(&file(&[CLOCKING, NATIVE, pins]), &[expected]);
    }
}

#[test]
fn hyperbus_gets_a_hyperflash_and_asks_for_the_delay_of_its_strobe() {
    let pins = ">hyper_cs_no:2 >hyper_ck_o >hyper_ck_no >hyper_reset_no >hyper_dq_o:8 <hyper_dq_i:8 \
        >hyper_dq_oe_o >hyper_rwds_o <hyper_rwds_i >hyper_rwds_oe_o <clk90";
    assert_has(
        &file(&[CLOCKING, AHB, pins]),
        &[
            "parts = ['IS26KL128S']",
            "clk = 'main' | clk90 = 'quadrature'",
            "sck = 'hyper_ck_o' | dq_out = 'hyper_dq_o' | dq_enable = 'hyper_dq_oe_o'",
            "dqs = 'hyper_rwds_i' | dqs_delay = '?'",
            "dqs_out = 'hyper_rwds_o' | dqs_enable = 'hyper_rwds_oe_o' | reset_pin = 'hyper_reset_no'",
        ],
    );
}

#[test]
fn the_usual_spellings_of_buses() {
    for (bus, expected) in [
        ("<haddr_s:32 <htrans_s:2 >hreadyout_s >hrdata_s:32", "'ahb-lite' | prefix = '*_s'"),
        ("<iWbCyc <iWbStb <iWbAdr:32 >oWbAck >oWbDat:32", "prefix = 'Wb' | addresses = 'bytes'"),
        (
            "<bus_cyc <bus_stb <bus_adr:30 >bus_ack >bus_dat_r:32 <bus_cti:3 <bus_bte:2",
            "'wishbone' | prefix = 'bus_' | addresses = 'words'",
        ),
        (
            "<io_ar_valid >io_ar_ready <io_ar_payload_addr:24 >io_r_valid <io_r_ready >io_r_payload_data:32",
            "'axi4-lite' | prefix = 'io_'",
        ),
        (
            "<arvalid >arready <araddr:24 >rvalid <rready >rdata:32 <awvalid >awready",
            "ports.awvalid = '-' | ports.awready = '-'",
        ),
        ("<PSEL <PENABLE <PADDR:24 >PRDATA:32 >PREADY <PPROT:3", "protocol = 'apb'"),
    ] {
        assert_has(&file(&[CLOCKING, PADS, bus]), &[expected]);
    }
}

#[test]
fn what_the_ports_do_not_show_is_marked_with_its_candidates() {
    let ports = ["<tick <init >a >b =pads:4 <go <where:24 >done >word:32"];
    assert_has(
        &file_with(&ports, "", &["valid_ready"]),
        &[
            "[clocks] | '?' = 'main' # the clock; candidates: tick, init, go",
            "[resets] | '?' = 'low'",
            "chip_select = '?' # the active-low chip select; candidates: a, b, done",
            "sck = '?'",
            "dq_inout = '?' # the data lines, from line 0 up; candidates: pads",
            "ports.valid = '?' # the port of valid; candidates: tick, init, go",
            "ports.addr = '?' # the port of addr; candidates: where",
            "ports.ready = '?'",
            "ports.rdata = '?' # the port of rdata; candidates: word",
            "[inputs] | tick = '?'",
            "init = '?'",
            "go = '?'",
            "where = '?' # the value of this 24-bit input",
        ],
    );
    let ports = [CLOCKING, AHB, ">cs_n >sck <dq:4"];
    assert_has(&file(&ports), &["dq_inout = '?' # the data lines; if that is dq, declare it"]);
    assert_has(&file(&[CLOCKING, PADS]), &["protocol = '?' # no bus shows"]);
    assert_has(&file(&[CLOCKING, PADS, AHB, "<divider:8"]), &["divider = '?'"]);
    assert_has(&file(&["<HCLK <ref_clk <rstn", PADS, AHB]), &["HCLK = 'main' | ref_clk = '?'"]);
    assert_has(&file(&[CLOCKING, PADS, &NATIVE.replace("24", "6")]), &["base = '?'"]);
    let twins = ["a_", "b_"]
        .map(|it| NATIVE.replace('<', &format!("<{it}")).replace('>', &format!(">{it}")));
    let ports = [CLOCKING, PADS, &twins[0], &twins[1]];
    assert_has(&file(&ports), &["bus = '?' # the bus that shows the flash; candidates: a, b"]);
    assert_has(&file_with(&ports, "", &["valid-ready:b_"]), &["[window] | bus = 'b'"]);
}

#[test]
fn a_resets_level_follows_its_name_and_its_use() {
    for (name, source, level) in [
        ("rst", "always @(posedge clk or negedge rst) if (!rst)", "'low'"),
        ("rst", "always @(posedge clk) if (rst) // if (!rst)", "'high'"),
        ("rst", "if (~rst) q <= 0;", "'?'"),
        ("rst", "if (rst == 1'b0) q <= 0;", "'?'"),
        ("rst_n", "always @(posedge clk, posedge rst_n)", "'?'"),
        ("nRESET", "", "'low'"),
        ("s_axi_aresetn", "", "'low'"),
        ("sys_rst_b", "", "'low'"),
    ] {
        let file = file_with(&["<clk", &format!("<{name}"), PADS, NATIVE], source, &[]);
        assert_has(&file, &[&format!("[resets] | {name} = {level}")]);
    }
}

#[test]
fn two_buses_without_a_prefix_as_in_the_suites_own_controller() {
    let apb = "<psel <penable <pwrite <paddr:3 <pwdata:32 >prdata:32";
    let pins = "<bug_i:5 >qspi_cs_n >qspi_sck >qspi_io_o:4 >qspi_io_oe:4 <qspi_io_i:4";
    assert_has(
        &file(&["<hclk <hresetn", AHB, apb, pins]),
        &["dq_enable = 'qspi_io_oe'", "[bus.ahb]", "[bus.apb]", "bus = 'ahb'", "bug_i = '?'"],
    );
}
