//! The waves of a run tell `check`, and sigrok, what the run's own flash saw.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use tempfile::TempDir;
use xspi_cosim::driver::Tuning;
use xspi_cosim::host::{Frame, SINGLE, Scrutiny};
use xspi_cosim::{Bench, Host, Options};
use xspi_flash::{Corner, Event, Frequency, Level, Part, Rule, Time, Width};
use xspi_kernel::{WaveFormat, WaveOptions};
use xspi_needs::needs;
use xspi_regress::{Run, Setup, json_line};

use super::check;
use crate::program::Ended;

const SPI_PARTS: [&str; 4] = ["MX25L12845G", "IS25LP080D", "XT25F16F", "IS25WX256"];
const HYPERFLASH: &str = "IS26KS512S";

/// A run's waves, and what its flash reported.
struct Recorded {
    part: &'static str,
    file: PathBuf,
    events: Vec<Event>,
    _folder: TempDir,
}

impl Recorded {
    /// Runs `body` on a host whose flash has powered up. No violation stops it.
    fn new(
        part: &'static str,
        corner: Corner,
        format: WaveFormat,
        body: impl FnOnce(Host) -> Result<Host>,
    ) -> Result<Self> {
        let folder = TempDir::new()?;
        let file = folder.path().join("waves");
        let mut waves = WaveOptions::new(&file);
        (waves.format, waves.internals) = (format, false);
        let run = Run::new(Setup::new(Part::named(part)?).corner(corner).waves(waves).allow("*")?);
        let mut host = Host::new(&run, &Options::default())?;
        host.take_log();
        let mut host = body(host)?;
        host.finish()?;
        let events = host.take_log().into_iter().map(|logged| logged.event).collect();
        Ok(Self { part, file, events, _folder: folder })
    }

    fn rules(&self) -> Vec<Rule> {
        let rule =
            |event: &Event| if let Event::Violation(it) = event { Some(it.rule) } else { None };
        self.events.iter().filter_map(rule).collect()
    }

    fn assert_check_agrees(&self) {
        let (_, lines, progress) =
            check(&self.file, &["--part", self.part, "--from-power-up", "--json"]);
        let mut lines = lines.lines();
        for event in &self.events {
            assert_eq!(lines.next(), Some(&*json_line(event, false)), "{}", self.part);
        }
        assert_eq!(lines.next(), None, "{}", self.part);
        assert!(!progress.contains("warning:"), "{progress}");
    }
}

/// Programs and reads in each of the part's modes, at its top clock, and then erases.
fn every_mode(host: Host) -> Result<Host> {
    let mut bench = Bench::attach(host)?;
    for (number, mode) in (0..).zip(bench.modes()) {
        let mut tuning = Tuning::default();
        (tuning.continuous, tuning.mode3) = (true, number % 3 == 1);
        bench.set_mode(&mode, tuning)?;
        let (address, bytes) = (0x1000 + 0x40 * number, bench.random_bytes(16));
        bench.program(address, &bytes)?;
        bench.expect_window(address + 8, &bytes[8..])?;
        bench.expect_window(address, &bytes)?;
    }
    bench.make_room(0x1000, 16)?;
    bench.expect_window(0x1000, &[0xFF; 16])?;
    bench.host.invalidate()?;
    bench.wait(Time::us(1))?;
    Ok(bench.host)
}

#[test]
fn check_repeats_a_run_in_every_mode_at_the_fastest_and_slowest_outputs() -> Result<()> {
    for part in SPI_PARTS.into_iter().chain([HYPERFLASH]) {
        for (corner, format) in [(Corner::Min, WaveFormat::Vcd), (Corner::Max, WaveFormat::Fst)] {
            let recorded = Recorded::new(part, corner, format, every_mode)?;
            assert_eq!(recorded.rules(), [], "{part}");
            recorded.assert_check_agrees();
        }
    }
    Ok(())
}

fn command(opcode: u8) -> Frame {
    Frame::spi(SINGLE, &[opcode])
}

#[test]
fn check_repeats_the_violations_of_an_spi_run() -> Result<()> {
    for part in SPI_PARTS {
        let recorded = Recorded::new(part, Corner::Typ, WaveFormat::Vcd, |mut host| {
            host.set_scrutiny(Scrutiny::None);
            let (read, program) = (command(0x03).at(0x100, 3).read(2), command(0x02).at(0x1FF, 3));
            host.tune(&read, false)?;
            host.send(&command(0x20).at(0, 3))?;
            host.send(&command(0x06).write(&[0]))?;
            host.send(&command(0x0A))?;
            host.send(&command(0x06))?;
            host.send(&program.write(&[0x12, 0x34]))?;
            host.send(&command(0x20).at(0, 3))?;
            host.wait(Time::ms(5))?;
            host.send(&command(0x05).read(1))?;
            host.send(&read)?;
            // The host goes on driving DQ1 while the flash answers on it.
            let dual = [SINGLE[0], SINGLE[0], Width::sdr(2)];
            host.send(&Frame::spi(dual, &[0x9F]).write(&[0x55, 0x55]))?;
            host.power_cycle()?;
            host.set_clock(Frequency::mhz(100))?;
            host.tune(&read, false)?;
            host.send(&read)?;
            Ok(host)
        })?;
        let expected = [
            Rule::NoWriteEnable,
            Rule::FrameLength,
            Rule::UnknownOpcode,
            Rule::PageWrap,
            Rule::Busy,
            Rule::Contention,
            Rule::ClockTooFast,
        ];
        assert_eq!(recorded.rules(), expected, "{part}");
        recorded.assert_check_agrees();
    }
    Ok(())
}

#[test]
fn check_repeats_the_violations_of_a_hyperbus_run() -> Result<()> {
    let recorded = Recorded::new(HYPERFLASH, Corner::Typ, WaveFormat::Vcd, |mut host| {
        host.set_scrutiny(Scrutiny::None);
        let read = Frame::hyper(0x100).dummy(16).read(2);
        host.tune(&read, false)?;
        let write = |host: &mut Host, cycles: &[(u32, u16)]| {
            let send = |&(word, value): &(_, u16)| {
                host.send(&Frame::hyper(word).write(&value.to_le_bytes())).map(drop)
            };
            cycles.iter().try_for_each(send)
        };
        write(&mut host, &[(0x555, 0xAA), (0x2AB, 0x55)])?;
        for value in [0x1234, 0x0F0F] {
            write(&mut host, &[(0x555, 0xAA), (0x2AA, 0x55), (0x555, 0xA0), (0x100, value)])?;
            host.wait(Time::ms(2))?;
            write(&mut host, &[(0x555, 0x70)])?;
            host.send(&read)?;
        }
        host.send(&read)?;
        Ok(host)
    })?;
    assert_eq!(recorded.rules(), [Rule::Sequence, Rule::ProgramUnerased, Rule::Reprogram]);
    recorded.assert_check_agrees();
    Ok(())
}

/// Rewrites the flash's pins with one signal a line, since sigrok reads no vectors.
fn for_sigrok(waves: &Path) -> Result<PathBuf> {
    let check = xspi_capture::Check::open(waves, Part::named(SPI_PARTS[0])?, Default::default())?;
    let mut text = "$timescale 1 ps $end\n".to_owned();
    for name in ["cs", "clk", "mosi", "miso"] {
        text += &format!("$var wire 1 {name} {name} $end\n");
    }
    text += "$enddefinitions $end\n";
    let mut end = 0;
    check.pin_changes(|time, pins| {
        let levels = [pins.cs_n, pins.sck, pins.dq.line(0), pins.dq.line(1)];
        let [cs, clk, mosi, miso] = levels.map(|level| u8::from(level == Level::High));
        end = time.as_ps();
        text += &format!("#{end} {cs}cs {clk}clk {mosi}mosi {miso}miso\n");
    })?;
    let path = waves.with_extension("vcd");
    std::fs::write(&path, format!("{text}#{}\n", end + 100_000))?;
    Ok(path)
}

#[needs("sigrok-cli")]
#[test]
fn sigrok_decodes_our_single_lane_waves_as_they_were_meant() -> Result<()> {
    let recorded = Recorded::new(SPI_PARTS[0], Corner::Max, WaveFormat::Vcd, |mut host| {
        let read = command(0x03).at(0x01_2340, 3).read(3);
        host.tune(&read, false)?;
        host.send(&command(0x06))?;
        host.send(&command(0x02).at(0x01_2340, 3).write(&[0x11, 0xA5, 0x33]))?;
        host.wait(Time::ms(1))?;
        host.send(&read)?;
        host.send(&command(0x0B).at(0x01_2341, 3).dummy(8).read(3))?;
        host.wait(Time::us(1))?;
        Ok(host)
    })?;
    let mut sigrok = Command::new("sigrok-cli");
    sigrok.args(["-I", "vcd:downsample=1000", "-i"]).arg(for_sigrok(&recorded.file)?);
    sigrok.args([
        "-P",
        "spi:cs=cs:clk=clk:mosi=mosi:miso=miso,spiflash",
        "-A",
        "spiflash=commands",
    ]);
    let expected = "\
spiflash-1: Command: Write enable (WREN)
spiflash-1: Page program (addr 0x012340, 3 bytes): 11 a5 33
spiflash-1: Read data (addr 0x012340, 3 bytes): 11 a5 33
spiflash-1: Fast read data (addr 0x012341, 3 bytes): a5 33 ff
";
    let decoded = Ended::of(&mut sigrok);
    assert_eq!(decoded.stdout, expected, "{}", decoded.stderr);
    Ok(())
}
