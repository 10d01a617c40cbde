use super::*;

/// Binds a bus to ports written as `<name:31:2` for an input or `>name` for an output.
fn bind(buses: &[BusWiring], ports: &str) -> std::result::Result<(String, Vec<String>), String> {
    let declare = |port: &str| {
        let kind = if port.starts_with('<') { "IN" } else { "OUT" };
        let fields: Vec<_> = port[1..].split(':').chain(["0", "0"]).take(3).collect();
        format!("VL_{kind}(&{});\n", fields.join(","))
    };
    let header: String = ports.split_whitespace().map(declare).collect();
    let ports = Ports::parse(&format!("// PORTS\n{header}"));
    generate(buses, "T", &ports, &ports).map_err(|error| error.to_string())
}

const WISHBONE: &str = "<wb_cyc <wb_stb <wb_adr:29 >wb_ack >wb_dat_r:31";

fn wishbone() -> BusWiring {
    BusWiring::wishbone("wb_").word_addresses()
}

#[test]
fn the_usual_spellings_are_found() {
    for (prefix, ports, write_data) in [
        ("wb", "<wb_cyc <wb_stb <wb_adr:9 >wb_ack >wb_dat_r:31 <wb_dat_w:31", "wb_dat_w"),
        (
            "wbs_",
            "<wbs_cyc_i <wbs_stb_i <wbs_adr_i:9 >wbs_ack_o >wbs_dat_o:31 <wbs_dat_i:31",
            "wbs_dat_i",
        ),
        (
            "wb_",
            "<i_wb_cyc <i_wb_stb <i_wb_addr:9 >o_wb_ack >o_wb_data:31 <i_wb_data:31",
            "i_wb_data",
        ),
        ("", "<CYC_I <STB_I <ADR_I:9 >ACK_O >DAT_O:31 <DAT_I:31 <other", "DAT_I"),
    ] {
        let (code, warnings) =
            bind(&[BusWiring::wishbone(prefix).byte_addresses()], ports).unwrap();
        let drive =
            format!("set_{write_data}(self, (signals[::xspi_bus::Signal::DatW] >> 0) as u32)");
        assert!(code.contains(&drive), "{code}");
        assert_eq!(warnings, [""; 0]);
    }
}

#[test]
fn a_wishbone_address_must_say_what_it_counts() {
    assert_eq!(
        bind(&[BusWiring::wishbone("wb_")], WISHBONE).unwrap_err(),
        "bus `wb`: `wb_adr` may count bytes or words; say which its addresses count"
    );
    let declared = bind(&[BusWiring::wishbone("wb_")], &WISHBONE.replace(":29", ":31:2"));
    for (code, _) in [declared.unwrap(), bind(&[wishbone()], WISHBONE).unwrap()] {
        assert!(code.contains("Adr] >> 2) as u32") && code.contains("Bits32, 32)"), "{code}");
    }
}

#[test]
fn what_does_not_fit_is_refused_by_name() {
    let refusal = |bus, more| bind(&[bus], &format!("{WISHBONE} {more}")).unwrap_err();
    assert_eq!(
        refusal(BusWiring::apb("wb_"), ""),
        "bus `wb`: no input is named like `wb_psel`; name the port of psel. \
         The inputs are: wb_adr, wb_cyc, wb_stb"
    );
    for (bus, more, expected) in [
        (wishbone(), "<wb_sel:1", "`wb_sel` is 2 bits wide, and sel has 4"),
        (wishbone(), "<wb_addr:9", "both `wb_adr` and `wb_addr` could be adr"),
        (wishbone(), ">wb_stall", "`wb_stall` belongs to pipelined cycles"),
        (wishbone().port("ack", "wb_stb"), "", "ack: there is no output `wb_stb`"),
        (wishbone().port("strobe", "wb_stb"), "", "it has no signal `strobe`"),
        (wishbone().port("we", "wb_stb"), "", "`wb_stb` is already stb of bus `wb`"),
        (wishbone().port("dat_r", "wide"), ">wide:127", "its read data is 128 bits wide"),
    ] {
        let refusal = refusal(bus, more);
        assert!(refusal.contains(expected), "{refusal}");
    }
    let half = bind(&[BusWiring::valid_ready("")], "<valid <addr:23 >ready >rdata:31 <wdata:31");
    assert!(half.unwrap_err().contains("no input is named like `wstrb`"));
}

#[test]
fn a_port_that_may_be_a_signal_under_another_name_gets_a_warning() {
    let ports = format!("{WISHBONE} >wb_fault >wb_stall <wb_cti:2 <wb_clk_i");
    let bus = wishbone().port("stall", "-");
    assert_eq!(
        bind(std::slice::from_ref(&bus), &ports).unwrap().1,
        ["bus `wb`: `wb_fault` has its prefix, but is none of its signals"]
    );
    assert_eq!(bind(&[bus.port("ERR", "wb_fault")], &ports).unwrap().1, [""; 0]);
}

#[test]
fn obi_is_pipelined_wishbone_whose_stall_is_the_inverse_of_the_grant() {
    let ports = "<req_i <addr_i:31 <be_i:3 >gnt_o >rvalid_o >rdata_o:31";
    let (code, _) = bind(&[BusWiring::obi("")], ports).unwrap();
    for part in [
        "Protocol::WishbonePipelined",
        "Stall] = !Self::r#gnt_o(self)",
        "Ack] = Self::r#rvalid_o(self)",
        "Adr] >> 0) as u32",
    ] {
        assert!(code.contains(part), "{code}");
    }
}
