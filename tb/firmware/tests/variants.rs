//! Ordering codes, presets, parts that are known only by their SFDP, and unusual boards.

use xspi_axi::Burst;
use xspi_flash::{Rule, Time};
use xspi_regress::{Run, Setup, Test};

use super::*;
use crate::driver::{Flash, Tuning, modes};
use crate::firmware::driver::{Bus, Driver, MAP_CONTINUOUS, MAP_PREFETCH};
use crate::host::{Recovery, Scrutiny};
use crate::regs;

/// Gives the widths of the read that the driver chose. No rule may be raised but that of a
/// command which is only assumed of a relative.
fn drive(part: Part, core_mhz: u16) -> String {
    let (name, (sender, widths)) = (part.name().to_owned(), std::sync::mpsc::channel());
    let test = Test::new("drive", "", move |run| {
        let mut host = Host::new(run, &Options::default())?;
        let mut rig = Rig::start(&mut host, Config::new(run.part(), core_mhz))?;
        let sample = rig.go_fast()?;
        let [command, address, data] = rig.observe_read(sample)?.widths;
        sender.send(format!("{command}-{address}-{data}"))?;
        rig.driver.map(&mut rig.system, MAP_PREFETCH | MAP_CONTINUOUS)?;
        rig.round_trip()
    });
    let outcome = test.execute(Setup::new(part));
    let is_raised = |rule: &&Rule| **rule != Rule::NotModelled && outcome.count(**rule) > 0;
    let raised: Vec<_> = Rule::ALL.iter().filter(is_raised).collect();
    assert!(outcome.passed() && raised.is_empty(), "{name}: {raised:?}: {:?}", outcome.failure());
    widths.recv().unwrap()
}

#[test]
fn each_ordering_code_gets_a_mode_that_it_has() {
    for (name, core_mhz, widths) in [
        ("IS25WX256-O", 200, "8D-8D-8D"),
        ("W25Q32JV-IM", 66, "1S-4D-4D"),
        ("W25Q256JV-IM", 66, "1S-4S-4S"),
        ("S25FL128LAGMFI000", 66, "1S-4S-4S"),
        ("IS25WP020D", 66, "1S-4D-4D"),
        ("MT25QU256ABA3", 40, "1S-4D-4D"),
    ] {
        assert_eq!(drive(Part::named(name).unwrap(), core_mhz), widths, "{name}");
    }
}

#[test]
fn a_part_with_no_row_in_its_table_is_driven_by_sfdp_or_cfi() {
    for (name, widths) in [
        // These two have the IDs of MX25L12845G and MT25QU256.
        ("MX25L12833F", "1S-4S-4S"),
        ("N25Q256A11", "1S-4S-4S"),
        ("IS25LP256", "1S-4S-4S"),
        // Its table does not say how to set QE.
        ("GD25Q256", "1S-2S-2S"),
        ("S26KS256S", "8D-8D-8D"),
    ] {
        assert_eq!(drive(Part::named(name).unwrap(), 20), widths, "{name}");
    }
}

#[test]
fn without_a_delay_function_the_waits_are_long_enough() {
    // This part needs the whole 100 us after a reset.
    let mut host = host("S25FL128L");
    let config = Config { delay_us: None, ..config(&host, 20) };
    let mut rig = Rig::start(&mut host, config).unwrap();
    rig.program(0, 3).unwrap();
}

#[test]
fn a_long_read_takes_several_commands() {
    let mut host = host("IS26KL128S");
    let mut rig = start(&mut host, 20);
    rig.fill(0, 0x8100).unwrap();
    rig.expect_reads(3, 0x8003).unwrap();
}

#[test]
fn a_second_flash_leaves_the_window_alone_until_it_is_mapped() {
    let run = Run::new(Setup::new(Part::named("W25Q32JV").unwrap()));
    let second = Part::named("IS25WP020D").unwrap();
    let mut host =
        Host::new(&run, &Options { second: Some(second), ..Options::default() }).unwrap();
    host.sim_mut().device_mut(0).load(0x40, b"zero").unwrap();
    let config = Config { chip: 1, ..config(&host, 20) };
    let mut rig = start(&mut host, 20);
    let mut other = Driver::init(&mut rig.system, &config).unwrap();
    other.enter_fastest_mode(&mut rig.system).unwrap();
    other.program(&mut rig.system, 0x40, b"one.").unwrap();
    assert_eq!((rig.driver.id, other.id), (0xEF_4016, 0x9D_7012));
    assert_eq!(rig.window(0x40, 4).unwrap(), b"zero");
    other.map(&mut rig.system, 0).unwrap();
    assert_eq!(rig.driver.read(&mut rig.system, 0x40, 4).unwrap(), b"zero");
    assert_eq!(rig.window(0x40, 4).unwrap(), b"one.");
}

/// Starts a HyperFlash that has had these writes.
fn after_writes<'a>(host: &'a mut Host, writes: &[(u32, u16)], core_mhz: u16) -> Rig<'a> {
    let flash = Flash::attach(host, 0).unwrap();
    flash.put_unlocked(host, writes[0].0, writes[0].1).unwrap();
    writes[1..].iter().for_each(|&(word, value)| flash.put(host, word, value).unwrap());
    host.wait(Time::us(1)).unwrap();
    host.reset_controller().unwrap();
    let _waiver = host.run().waive(&[Rule::Sequence, Rule::BufferAbort, Rule::Busy]);
    assert_eq!(config(host, core_mhz).bus, Bus::Hyper);
    start(host, core_mhz)
}

#[test]
fn a_hyperflash_command_that_was_cut_off_writes_nothing() {
    for writes in [
        &[(0x555, 0xA0)][..],
        &[(0, 0x25)],
        &[(0, 0x25), (0, 0x20), (0, 0x1234)],
        &[(0x555, 0x80), (0x555, 0xAA), (0x2AA, 0x55)],
        &[(0x555, 0x90)],
    ] {
        let mut host = host("IS26KL128S");
        let mut rig = after_writes(&mut host, writes, 20);
        assert_eq!(rig.cells(0, 0x1000).unwrap(), [0xFF; 0x1000], "{writes:X?}");
        rig.program(0, 4).unwrap();
    }
}

#[test]
fn a_frozen_hyperflash_latency_limits_the_clock() {
    let mut host = host("IS26KS128S");
    // Eight clocks reach 83 MHz.
    let mut rig = after_writes(&mut host, &[(0x555, 0x38), (0, 0x863B)], 166);
    let sample = rig.go_fast().unwrap();
    assert_eq!(rig.observe_read(sample).unwrap().dummy, 8);
    assert_eq!(regs::format::DIV.get(rig.driver.read_format), 1);
}

#[test]
fn parameter_sectors_are_erased_with_the_sector_that_they_overlay() {
    for (vcr, sector) in [(0x8CBB, 0), (0x8DBB, 63 << 18)] {
        let mut host = host("IS26KL128S");
        let mut rig = after_writes(&mut host, &[(0x555, 0x38), (0, vcr)], 20);
        (0..64).for_each(|index| rig.fill(sector + (index << 12), 2).unwrap());
        rig.erase(sector, 1 << 18).unwrap();
    }
}

#[test]
fn the_window_uses_the_wrap_that_a_hyperflash_is_set_to() {
    // IS26KL/KS, Table 18.
    for (vcr, bytes, wrap) in [(0x8EB9, 64, 3), (0x8EBA, 16, 1), (0x8EBB, 32, 2)] {
        let mut host = host("IS26KL128S");
        let mut rig = after_writes(&mut host, &[(0x555, 0x38), (0, vcr)], 20);
        rig.fill(0, bytes).unwrap();
        let mut expected = rig.cells(0, bytes).unwrap();
        expected.rotate_left(12);
        assert_eq!(rig.host().burst(Burst::wrap(12, bytes / 4, 4)).unwrap().bytes(), expected);
        assert_eq!(regs::window::WRAP.get(rig.host().read(regs::WINDOW_CONTROL).unwrap()), wrap);
    }
}

#[test]
fn it_waits_for_the_controllers_own_recovery() {
    let mut host = host("W25Q32JV");
    let recovery = Recovery::of(host.part(0));
    let waiver = host.run().waive(recovery.rules());
    host.set_scrutiny(Scrutiny::None);
    // Pauses that together outlast the limit of a command.
    host.write(regs::RECOVERY, recovery.register(host.sim().period() / 20)).unwrap();
    host.write(regs::CONTROL, regs::control::RECOVER.mask()).unwrap();
    let mut rig = start(&mut host, 20);
    drop(waiver);
    rig.program(0, 4).unwrap();
}

#[test]
fn a_flash_in_qpi_or_8d_cannot_take_the_probe_for_a_read() {
    for (part, lanes, opcode) in [("MX25L12845G", 4, 0xCF), ("IS25LX128", 8, 0xFE)] {
        let mut host = host(part);
        let mode = modes(host.part(0)).into_iter().find(|it| it.widths[0].lanes == lanes).unwrap();
        Flash::attach(&mut host, 0).unwrap().set_mode(&mut host, &mode, Tuning::PLAIN).unwrap();
        host.reset_controller().unwrap();
        let _waiver = host.run().waive(&[Rule::UnknownOpcode, Rule::FrameLength, Rule::Undriven]);
        host.take_log();
        start(&mut host, 20);
        // Only the probe has 72 clocks.
        let probe = host.take_transfers().into_iter().find(|it| it.clocks == 72).unwrap();
        assert_eq!(probe.opcode, Some(opcode), "{probe:?}");
    }
}

#[test]
fn an_erase_in_spi_ends_unharmed_where_dq3_is_reset() {
    let mut host = host("MX25L12845GM2I-08G");
    host.sim_mut().device_mut(0).load(0, b"old").unwrap();
    Flash::attach(&mut host, 0).unwrap().start_erase(&mut host, 0, 4096).unwrap();
    host.reset_controller().unwrap();
    let _waiver = host.run().waive(&[Rule::Busy]);
    assert_eq!(start(&mut host, 20).cells(0, 4096).unwrap(), [0xFF; 4096]);
}
