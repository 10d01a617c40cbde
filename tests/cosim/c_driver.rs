//! The C driver as its users compile it. The suite tests what it does.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use xspi_needs::needs;

use crate::program::Ended;

const FLAGS: &str =
    "-std=c99 -ffreestanding -nostdlib -r -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror";
const RV32I: &str = "-march=rv32i -mabi=ilp32";

fn output(program: &str, flags: &str, files: &[PathBuf]) -> String {
    let ended = Ended::of(Command::new(program).args(flags.split(' ')).args(files));
    assert!(ended.status == 0 && ended.stderr.is_empty(), "{program} {flags}:\n{}", ended.stderr);
    ended.stdout
}

/// Links every file of the driver into one object.
fn compile(compiler: &str, flags: &str, folder: &TempDir) -> [PathBuf; 1] {
    let object = folder.path().join("driver.o");
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("sw")).unwrap();
    let sources =
        files.map(|it| it.unwrap().path()).filter(|it| it.extension() == Some("c".as_ref()));
    let files: Vec<_> = [object.clone()].into_iter().chain(sources).collect();
    output(compiler, &format!("{FLAGS} {flags} -o"), &files);
    [object]
}

#[test]
fn it_compiles_for_the_host_with_no_warning() {
    compile("cc", "-O1", &TempDir::new().unwrap());
}

#[test]
fn the_manuals_examples_compile() {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), TempDir::new().unwrap());
    let bridge = Path::new(env!("XSPI_FIRMWARE_INCLUDE"));
    let source = folder.path().join("example.c");
    for page in [include_str!("../../docs/c-driver.md"), include_str!("../../docs/firmware.md")] {
        let example = page.split("```c\n").nth(1).unwrap().split("```").next().unwrap();
        fs::write(&source, format!("#include \"xspi.h\"\n{example}")).unwrap();
        let paths = [root.join("sw"), "-I".into(), bridge.into(), source.clone()];
        output("cc", &format!("{FLAGS} -fsyntax-only -I"), &paths);
    }
}

/// With no symbol from outside and no other section, nothing that it calls or reads is in the flash.
#[needs("riscv64-unknown-elf-gcc")]
#[test]
fn on_rv32i_it_needs_nothing_outside_its_ram_sections() {
    let tool = |name| format!("riscv64-unknown-elf-{name}");
    let folder = TempDir::new().unwrap();
    for (flags, most_kib) in
        [("-Os", 16), ("-O2 -DXSPI_WITH_HYPERBUS=0", 20), ("-O0 -DXSPI_WITH_SPI=0", 20)]
    {
        let object = compile(&tool("gcc"), &format!("{RV32I} {flags}"), &folder);
        assert_eq!(output(&tool("nm"), "--undefined-only", &object), "", "{flags}");
        let (mut bytes, sizes) = (0, output(&tool("size"), "-A", &object));
        for line in sizes.lines().filter(|line| line.starts_with('.')) {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [".xspi_ram.text" | ".xspi_ram.rodata", size, _] => {
                    bytes += size.parse::<u32>().unwrap()
                }
                [".comment" | ".riscv.attributes", ..] | [_, "0", _] => {}
                _ => panic!("with {flags} there is another section: {line}"),
            }
        }
        assert!((4 << 10..most_kib << 10).contains(&bytes), "with {flags} it takes {bytes} bytes");
    }
}
