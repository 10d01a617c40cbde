use super::*;

/// Runs Verilator on these files, in a folder of their own.
fn elaborate(
    build: &Build,
    files: &[(&str, impl AsRef<[u8]>)],
) -> Result<(Ports, Vec<String>, String)> {
    let folder = tempfile::Builder::new().prefix("a design ").tempdir().unwrap();
    let (root, out) = (folder.path().join("rtl"), folder.path().join("out"));
    for (name, text) in files {
        fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        fs::write(root.join(name), text).unwrap();
    }
    fs::create_dir(&out).unwrap();
    let verilator = Verilator::find()?;
    let Elaborated { verilated, bound, .. } = build.elaborate(&verilator, &root, &out)?;
    let sources = sources(&verilated, &verilator, &root, &out)?;
    let name = |path: &PathBuf| path.file_name().unwrap().to_string_lossy().into_owned();
    let mut names: Vec<_> = sources.iter().map(name).collect();
    names.sort();
    Ok((bound, names, hash(&sources)?))
}

#[test]
fn the_variables_in_arguments_and_in_lists_of_any_depth_and_encoding_are_watched() {
    let folder = tempfile::tempdir().unwrap();
    let (root, out) = (folder.path(), folder.path().join("out"));
    fs::create_dir(&out).unwrap();
    // Cargo sets these for every test.
    let name = env!("CARGO_PKG_NAME");
    let outer = "\u{FEFF}-F inner.lst\n+incdir+${CARGO_MANIFEST_DIR}\n";
    fs::write(root.join("t.f"), outer).unwrap();
    fs::write(root.join("inner.lst"), "-y $(CARGO_PKG_VERSION)\n$CARGO_PKG_NAME.sv\n").unwrap();
    fs::write(root.join(format!("{name}.sv")), "module t; initial $stop; endmodule\n").unwrap();
    let build = Build::new("t").file_list("t.f").include("$HOME/ip");
    let verilator = Verilator::find().unwrap();
    let verilated = build.elaborate(&verilator, root, &out).unwrap().verilated;
    assert_eq!(
        Vec::from_iter(build.variables(&verilated, &verilator, root).unwrap()),
        ["CARGO_MANIFEST_DIR", "CARGO_PKG_NAME", "CARGO_PKG_VERSION", "HOME"]
    );
}

#[test]
fn a_clock_cell_at_any_depth_becomes_a_port_and_its_absence_is_refused() {
    let wiring = Wiring::new("c").sck_from(ClockCell::Usrmclk);
    let build = Build::new("t").source("t.sv").wiring(wiring);
    let design = "module t (input c); phy u (c); endmodule\n\
        module phy (input c); USRMCLK u (.USRMCLKI(c), .USRMCLKTS(1'b0)); endmodule\n";
    let (ports, watched, _) = elaborate(&build, &[("t.sv", design)]).unwrap();
    assert_eq!(ports.named("xspi_mclk").unwrap().direction, Direction::Output);
    assert_eq!(watched, ["t.sv"]);

    let stub = format!("{design}module USRMCLK (input USRMCLKI, USRMCLKTS); endmodule\n");
    for design in [&stub, "module t (input c); endmodule\n"] {
        let error = elaborate(&build, &[("t.sv", design)]).unwrap_err().to_string();
        assert!(error.contains("has no USRMCLK, or defines that module itself"), "{error}");
    }
}

#[test]
fn a_primitive_refuses_a_setting_that_it_does_not_have() {
    let build = Build::new("t").source("t.sv").primitives(Fpga::Xilinx7);
    let design = "module t; ODDR #(.DDR_CLK_EDGE(\"SAME_EDGE_PIPELINED\")) u (); endmodule\n";
    let error = elaborate(&build, &[("t.sv", design)]).unwrap_err().to_string();
    assert!(error.contains("DDR_CLK_EDGE must be OPPOSITE_EDGE or SAME_EDGE"), "{error}");
}

#[test]
fn a_primitive_takes_an_unsized_constant_and_a_pin_that_is_an_input() {
    let build = Build::new("t").source("t.sv").primitives(Fpga::Ice40);
    let design = "module t (input pin, output q);\n\
        SB_IO #(.PIN_TYPE(1)) u (.PACKAGE_PIN(pin), .CLOCK_ENABLE(1), .D_IN_0(q)); endmodule\n";
    let ports = elaborate(&build, &[("t.sv", design)]).unwrap().0;
    assert_eq!(ports.named("pin").unwrap().direction, Direction::Input);
}

#[test]
fn an_rtl_error_shows_file_and_line() {
    let files = [("bad.sv", "module bad;\n  assign = 1;\nendmodule\n")];
    let message = elaborate(&Build::new("bad").source("bad.sv"), &files).unwrap_err().to_string();
    assert!(message.contains("%Error: bad.sv:2:"), "{message}");
}

#[test]
fn an_unknown_parameter_is_refused_by_name() {
    let build = Build::new("t").source("t.sv").parameter("DEPHT", 2);
    let error = elaborate(&build, &[("t.sv", "module t; endmodule\n")]).unwrap_err();
    assert!(error.to_string().contains("DEPHT"), "{error}");
}

#[test]
fn a_list_works_in_any_usual_encoding_and_line_ending() {
    let list = "// Größe\r\n+incdir+none+inc +define+D=20\r\n-y lib\r\n\"../top file.sv\"\r\n";
    let marked = format!("\u{FEFF}{list}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let top = "`include \"w.svh\"\nmodule t (input [`W + `D - 1:0] a); leaf u (); endmodule\n";
    let with_list = |list: Vec<u8>| {
        let files = [
            ("ip/t.f", list),
            ("top file.sv", top.into()),
            ("ip/inc/w.svh", "`define W 3\n".into()),
            ("ip/lib/leaf.sv", "module leaf; endmodule\n".into()),
        ];
        elaborate(&Build::new("t").file_list("ip/t.f"), &files)
    };
    for list in [
        marked.clone().into(),
        list.replace('\n', "").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(list, u16::to_le_bytes),
    ] {
        assert_eq!(with_list(list).unwrap().0.list[0].width, 23);
    }
    let error = with_list(b"\xFF\xFE\0\0t\0\0\0".into()).unwrap_err().to_string();
    assert!(error.contains("t.f is not a file list in UTF-8 or UTF-16"), "{error}");
}

#[test]
fn lists_includes_defines_and_parameters_shape_the_design_and_are_watched() {
    let top = "`include \"w.svh\"\nmodule t #(P = 1) (input [P + `W + `D - 1:0] a); endmodule\n";
    let build = Build::new("t").file_list("ip/t.f").define("D", 20).parameter("P", 100);
    let with_header = |header| {
        let list = ("ip/t.f", "// sources\r\n+incdir+inc\r\nt.sv\r\n");
        elaborate(&build, &[list, ("ip/t.sv", top), ("ip/inc/w.svh", header)]).unwrap()
    };
    let (ports, watched, hash) = with_header("`define W 3\n");
    assert_eq!(ports.list[0].width, 123);
    assert_eq!(watched, ["t.f", "t.sv", "w.svh"]);
    assert_eq!(hash, with_header("`define W 3\n").2);
    assert_ne!(hash, with_header("`define W 4\n").2);
}

#[test]
fn inspection_finds_ports_edges_and_the_primitives_that_are_used() {
    let folder = tempfile::tempdir().unwrap();
    let design = "module t #(W = 1) (input a, b, c, inout [W:2] d, output reg q);\n\
        always @(posedge a or negedge b) q <= b ? c : 0;\n\
        USRMCLK u (.USRMCLKI(q), .USRMCLKTS(1'b0)); endmodule\n";
    fs::write(folder.path().join("t.sv"), design).unwrap();
    let build = Build::new("t").root(folder.path()).source("t.sv").parameter("W", 9);
    let build = Fpga::ALL.iter().copied().fold(build, Build::primitives);
    let design = build.inspect(&folder.path().join("out")).unwrap();
    let d = design.port("d").unwrap();
    assert_eq!((d.direction, d.width, d.lowest_bit), (Direction::Inout, 8, 2));
    assert_eq!(design.edge_inputs, ["a", "b"]);
    assert_eq!((design.families, design.clock_cells), (vec![Fpga::Ecp5], vec![ClockCell::Usrmclk]));
}
