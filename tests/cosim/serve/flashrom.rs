//! An unmodified flashrom, on a region of each part.

use std::ops::Range;
use std::process::Command;

use rand::{RngCore, SeedableRng};
use xspi_files::StateFile;
use xspi_flash::{Device, Part, Time};
use xspi_needs::needs;
use xspi_regress::Rng;

use super::Server;
use crate::program::{Ended, Folder};

const REGION: usize = 0x1000;
const MARGIN: usize = 0x100;

fn flashrom() -> Command {
    let mut command = Command::new("flashrom");
    command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()));
    command
}

/// What the saved state holds.
fn saved(folder: &Folder, part: &Part, range: Range<usize>) -> Vec<u8> {
    let mut device = Device::new(part.clone(), Default::default());
    StateFile::open(folder.path("state"), &mut device).unwrap();
    let mut bytes = vec![0; range.len()];
    device.peek(Time::ZERO, range.start as u32, &mut bytes).unwrap();
    bytes
}

/// Probes, reads, writes over old data, verifies and erases. `chip` is flashrom's name for the
/// part, and `kilobytes` its size by the datasheet.
fn exercise(name: &str, chip: Option<&str>, kilobytes: usize) {
    let (folder, part) = (Folder::new(), Part::named(name).unwrap());
    let start = kilobytes * 1024 - 3 * REGION;
    let (region, around) = (start..start + REGION, start - MARGIN..start + REGION + MARGIN);
    let mut rng = Rng::seed_from_u64(1);
    let (mut held, mut image) = (vec![0; around.len()], vec![0; kilobytes * 1024]);
    rng.fill_bytes(&mut held);
    rng.fill_bytes(&mut image[region.clone()]);
    folder.write("old.bin", &held);
    folder.write("new.bin", &image);
    folder.write("layout", format!("{start:08x}:{:08x} region\n", region.end - 1));

    let options = format!("--part {name} --state state --image old.bin@{:X}", around.start);
    let server = Server::start(&folder, &options);
    let run = |arguments: &str| {
        let mut command = flashrom();
        command.args(["-p", &format!("serprog:ip={}", server.address)]);
        command.args(chip.iter().filter(|_| !arguments.is_empty()).flat_map(|&chip| ["-c", chip]));
        if !arguments.is_empty() {
            command.args(["-l", "layout", "-i", "region"]).args(arguments.split(' '));
        }
        let ended = Ended::of(command.current_dir(folder.path("")));
        // The next client is served once the state has been saved.
        server.connect().ask(&[0x00], 1);
        ended
    };

    let found = chip.unwrap_or("SFDP-capable chip");
    run("").says(&format!("\"{found}\" ({kilobytes} kB, SPI) on serprog"));
    run("-r read.bin").exits(0);
    assert!(folder.read("read.bin")[region.clone()] == held[MARGIN..][..REGION]);

    run("--noverify-all -w new.bin").exits(0).says("VERIFIED");
    held[MARGIN..][..REGION].copy_from_slice(&image[region]);
    assert!(saved(&folder, &part, around.clone()) == held);
    run("-v new.bin").exits(0).says("VERIFIED");

    run("-E").exits(0);
    held[MARGIN..][..REGION].fill(0xFF);
    assert!(saved(&folder, &part, around) == held);
    run("-v new.bin").says(&format!("FAILED at 0x{start:08x}"));

    let ended = server.stop("TERM").exits(0).says(" (waived)");
    assert_eq!(ended.stdout, "", "flashrom broke a rule");
}

#[needs("flashrom")]
#[test]
fn drives_mx25l12845g() {
    // Its name depends on the release, and the manual must give one that this release knows.
    let known = Ended::of(flashrom().arg("-L")).stdout;
    let joined: String = known
        .lines()
        .filter_map(|line| line.split(' ').find(|it| it.starts_with("MX25L")))
        .map(|name| if name.ends_with('/') { name.to_owned() } else { format!("{name} ") })
        .collect();
    let chip = joined.split(' ').find(|name| name.contains("MX25L12845E")).unwrap();
    assert!(include_str!("../../../docs/serve.md").contains(&format!("-c {chip}`")), "{chip}");
    exercise("MX25L12845G", Some(chip), 16_384);
}

#[needs("flashrom")]
#[test]
fn drives_w25q32jv() {
    exercise("W25Q32JV", Some("W25Q32.V"), 4096);
}

#[needs("flashrom")]
#[test]
fn drives_is25lp080d() {
    exercise("IS25LP080D", None, 1024);
}

#[needs("flashrom")]
#[test]
fn drives_mt25qu256() {
    exercise("MT25QU256", Some("MT25QU256"), 32_768);
}

#[needs("flashrom")]
#[test]
fn drives_xt25f16f() {
    exercise("XT25F16F", None, 2048);
}

#[needs("flashrom")]
#[test]
fn drives_s25fl128l() {
    exercise("S25FL128L", Some("S25FL128L"), 16_384);
}

/// Its region lies above 16 MiB.
#[needs("flashrom")]
#[test]
fn drives_s25fl256l() {
    exercise("S25FL256L", Some("S25FL256L"), 32_768);
}

#[needs("flashrom")]
#[test]
fn drives_is25wx128() {
    exercise("IS25WX128", None, 16_384);
}
