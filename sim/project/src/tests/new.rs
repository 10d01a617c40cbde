use std::fs;

use crate::compile::{check_connections, elaborate};
use crate::file::BenchFile;
use crate::{Crates, FILE, NewBench};

const RTL: &str = "`include \"width.vh\"
module reader #(parameter DIV = 1) (
    input tick, input clear, input valid, output reg ready, input [`WIDTH - 1:0] addr,
    output [31:0] rdata, output cs, output [1:0] mode, output [3:0] dq_o, input [3:0] dq_i,
    inout led
);
  always @(posedge tick or negedge clear) if (!clear) ready <= 0; else ready <= valid;
  USRMCLK pin (.USRMCLKI(ready), .USRMCLKTS(1'b0));
  TRELLIS_IO #(.DIR(\"BIDIR\")) pad (.B(led), .I(ready), .T(1'b0));
endmodule
";

#[test]
fn a_bench_is_written_once_and_its_glue_is_built_or_refused_at_its_line() {
    let scratch = tempfile::tempdir().unwrap();
    let (rtl, folder) = (scratch.path().join("my rtl"), scratch.path().join("a/bench"));
    fs::create_dir(&rtl).unwrap();
    fs::write(rtl.join("reader.v"), RTL).unwrap();
    fs::write(rtl.join("width.vh"), "`define WIDTH 24\n").unwrap();
    let mut new = NewBench { top: "reader".into(), ..NewBench::default() };
    new.sources.push(rtl.join("reader.v"));
    new.parameters.push(("DIV".into(), "4".into()));
    new.write(&folder, &Crates::Registry).unwrap();

    let text = fs::read_to_string(folder.join(FILE)).unwrap();
    for line in [
        "sources = [\"../../my rtl/reader.v\"]\ninclude = [\"../../my rtl\"]\nparameters.DIV = 4\n",
        "primitives = [\"ecp5\"]",
        "tick = \"main\"\n",
        "clear = \"low\"\n",
        "sck = \"USRMCLK\"\n",
    ] {
        assert!(text.contains(line), "no {line} in:\n{text}");
    }
    let again = new.write(&folder, &Crates::Registry).unwrap_err().to_string();
    assert!(again.contains("has bench.toml, Cargo.toml, build.rs, src/main.rs already"), "{again}");
    assert_eq!(fs::read_to_string(folder.join(FILE)).unwrap(), text);

    let text = text.replace("= \"?\"", "= \"oe\"")
        + "[glue]\n\"oe[3:0]\" = \"{4{on}}\"\non = \"@(posedge tick) mode[0]\"\n";
    let build = |text: &str| {
        let file = BenchFile::parse(text, &folder).unwrap();
        let design = elaborate(&file, scratch.path())?.1;
        anyhow::Ok(check_connections(&file, &design)?)
    };
    build(&text).unwrap();
    let glue = fs::read_to_string(scratch.path().join("reader_glue.sv")).unwrap();
    assert!(glue.contains("always @(posedge tick) on$q <= mode[0];"), "{glue}");
    let said = build(&text.replace("mode[0]", "mod[0]")).unwrap_err().to_string();
    assert!(said.contains(&format!("bench.toml:{}:", text.lines().count())), "{said}");
}

#[test]
fn the_crates_are_those_that_the_command_was_installed_from() {
    let scratch = tempfile::tempdir().unwrap();
    let prefix = scratch.path().canonicalize().unwrap();
    let installed = |source: &str| {
        let record = format!("[v1]\n\"xspi-cosim 0.1.0 ({source})\" = [\"xspi-cosim\"]\n");
        fs::write(prefix.join(".crates.toml"), record).unwrap();
        Crates::installed(&prefix)
    };
    assert_eq!(installed("path+file:///gone"), None);
    let copy = prefix.join("lib/xspi-cosim/crates");
    fs::create_dir_all(copy.join("sim/project")).unwrap();
    fs::write(copy.join("sim/project/Cargo.toml"), "").unwrap();
    assert_eq!(installed("path+file:///gone"), Some(Crates::Folder(copy)));
    let git = Crates::Git("file:///repository".into(), Some("1a2b".into()));
    assert_eq!(installed("git+file:///repository?branch=main#1a2b"), Some(git));
}
