//! Each error code and each limit of a wait. The suite provokes `REFUSED` and `FAILED`.

use anyhow::Result;
use xspi_flash::{Corner, Rule, Time};
use xspi_kernel::Control;
use xspi_regress::{Run, Setup};

use super::*;
use crate::firmware::driver::{Bus, Driver, NO_DDR, NO_STROBE};
use crate::regs::{self, Register, start, status};

/// A system in which one register reads wrongly, after the writes that `lie` picks.
struct Lying<'a, 'b> {
    system: &'a mut System<'b>,
    register: Register,
    /// Takes `CMD_ADDR` and `CMD_START`, and gives the register's value.
    lie: fn(u32, u32) -> Option<u32>,
    command: [u32; 2],
}

impl<'a, 'b> Lying<'a, 'b> {
    fn new(
        system: &'a mut System<'b>,
        register: Register,
        lie: fn(u32, u32) -> Option<u32>,
    ) -> Self {
        Self { system, register, lie, command: [0; 2] }
    }
}

fn address(register: Register) -> u64 {
    System::CONTROL + u64::from(register.offset)
}

impl Target for Lying<'_, '_> {
    fn read(&mut self, at: u64, bytes: &mut [u8]) -> Result<()> {
        let lie =
            (self.lie)(self.command[0], self.command[1]).filter(|_| at == address(self.register));
        // A status that never changes is read thousands of times, and need not be simulated.
        if lie.is_none() || at != address(regs::STATUS) {
            self.system.read(at, bytes)?;
        }
        lie.inspect(|value| bytes.copy_from_slice(&value.to_le_bytes()));
        Ok(())
    }

    fn write(&mut self, at: u64, bytes: &[u8]) -> Result<()> {
        if let Some(index) =
            [regs::CMD_ADDR, regs::CMD_START].iter().position(|&it| address(it) == at)
        {
            self.command[index] = u32::from_le_bytes(bytes.try_into()?);
        }
        self.system.write(at, bytes)
    }

    fn wait(&mut self, duration: Time) -> Result<()> {
        self.system.wait(duration)
    }

    fn now(&self) -> Time {
        self.system.now()
    }
}

#[test]
fn a_bad_argument_is_refused_before_any_access() {
    let mut host = host("W25Q32JV");
    let good = config(&host, 20);
    let delay = good.delay_us.unwrap() as usize;
    let mut rig = Rig::start(&mut host, good).unwrap();
    let (driver, system) = (&mut rig.driver, &mut rig.system);
    let before = system.now();
    for config in [
        Config { core_mhz: 0, ..good },
        Config { core_mhz: 1001, ..good },
        Config { core_mhz: 511, max_mhz: 1, ..good },
        Config { chip: 2, ..good },
        Config { flags: 4, ..good },
        Config { bus: Bus::Hyper, flags: NO_STROBE, ..good },
        Config { bus: Bus::OctalDdr, flags: NO_DDR, ..good },
        Config { window: delay - 8, window_size: 9, ..good },
    ] {
        assert_eq!(error(Driver::init(system, &config)), Error::Argument, "{config:?}");
    }
    let size = 4 << 20;
    let results = [
        driver.read(system, size - 1, 2).map(drop),
        driver.program(system, u32::MAX, &[0; 2]),
        driver.erase(system, 4096, 4095),
        driver.erase(system, 2048, 4096),
        driver.erase(system, 4096, 0u32.wrapping_sub(4096)),
        driver.train(system, 2),
        driver.train(system, size - 28),
        driver.map(system, 4),
    ];
    assert_eq!(results.map(error), [Error::Argument; 8]);
    assert_eq!(system.now(), before);
    assert!(driver.read(system, size, 0).unwrap().is_empty());

    // Data that begins, or ends, in the window.
    let bytes = [0x5A_u8; 24];
    let config = Config { window: bytes.as_ptr() as usize + 8, window_size: 8, ..good };
    let mut driver = Driver::init(system, &config).unwrap();
    assert_eq!(error(driver.program(system, 0, &bytes[..9])), Error::Argument);
    assert_eq!(error(driver.program(system, 0, &bytes[15..])), Error::Argument);
    driver.program(system, 0, &bytes[..8]).unwrap();
    driver.program(system, 8, &bytes[16..]).unwrap();
}

#[test]
fn a_wrong_address_or_an_empty_socket_is_reported() {
    for part in ["W25Q32JV", "IS26KL128S"] {
        let mut host = host(part);
        let good = config(&host, 20);
        let mut rig = Rig::start(&mut host, good).unwrap();
        let elsewhere = Config { registers: System::WINDOW as usize, ..good };
        assert_eq!(error(Driver::init(&mut rig.system, &elsewhere)), Error::NoController);
        assert_eq!(
            error(Driver::init(&mut rig.system, &Config { chip: 1, ..good })),
            Error::NoFlash
        );
        rig.fill(0, 8).unwrap();
        rig.expect_reads(0, 8).unwrap();
    }
}

#[test]
fn tables_that_it_cannot_use_are_reported() {
    type Lie = fn(u32, u32) -> Option<u32>;
    // A basic table of eight DWORDs, and CFI with two erase regions.
    let lies: [(_, Lie); 2] = [
        ("W25Q32JV", |at, _| (at == 8).then_some(0x0801_0600)),
        ("IS26KL128S", |at, _| (at == 0x2C).then_some(2)),
    ];
    for (part, lie) in lies {
        let mut host = host(part);
        let config = config(&host, 25);
        host.sim_mut().device_mut(0).load(0, b"boot").unwrap();
        let (mut system, mut word) = (System::new(&mut host), [0; 4]);
        let result = Driver::init(&mut Lying::new(&mut system, regs::RX_DATA, lie), &config);
        assert_eq!(error(result), Error::Unsupported, "{part}");
        system.read(System::WINDOW, &mut word).unwrap();
        assert_eq!(&word, b"boot");
    }
}

#[test]
fn each_wait_for_the_controller_has_a_limit() {
    const BUSY: u32 = status::BUSY.mask();
    let mut host = host("W25Q32JV");
    // The abort cuts the frame short.
    let _waiver = host.run().waive(&[Rule::FrameLength]);
    let mut rig = start(&mut host, 20);
    let (driver, system) = (&mut rig.driver, &mut rig.system);
    let no_data = |_, _| Some(BUSY);
    let no_end = |_, word| (start::LENGTH.get(word) == 0).then_some(BUSY);
    let no_room = |_, word| start::WRITE.is_set(word).then_some(BUSY | 16);
    let results = [
        driver.read(&mut Lying::new(system, regs::STATUS, no_data), 0, 4).map(drop),
        driver.erase(&mut Lying::new(system, regs::STATUS, no_end), 0, 4096),
        driver.program(&mut Lying::new(system, regs::STATUS, no_room), 0, &[0xFF; 128]),
    ];
    assert_eq!(results.map(error), [Error::ControllerTimeout; 3]);
    system.wait(Time::ms(5)).unwrap();
    let (config, recovering) = (config(system.host(), 20), |_, _| Some(status::RECOVERING.mask()));
    let result = Driver::init(&mut Lying::new(system, regs::STATUS, recovering), &config);
    assert_eq!(error(result), Error::FlashTimeout);
    rig.program(0x1000, 4).unwrap();
}

fn slow_part(base: &str, times: &str) -> Part {
    let file = tempfile::Builder::new().prefix("slow").suffix(".toml").tempfile().unwrap();
    std::fs::write(&file, format!("base = '{base}'\n[times]\n{times}")).unwrap();
    xspi_files::find_part(file.path().to_str().unwrap()).unwrap()
}

#[test]
fn each_wait_for_the_flash_has_a_limit() {
    let timed = |rig: &mut Rig, limit: Time, call: fn(&mut Driver, &mut System) -> Result<()>| {
        let before = rig.system.now();
        assert_eq!(error(call(&mut rig.driver, &mut rig.system)), Error::FlashTimeout);
        let took = rig.system.now() - before;
        assert!(took >= limit && took < limit * 5 / 4, "it gave up after {took}");
        rig.system.wait(Time::s(100)).unwrap();
    };
    let spi = slow_part("MX25L12845G", "tPP = '1 s'\ntSE = '50 s'\ntW = '5 s'");
    let hyper = slow_part("IS26KL128S", "tWORD = '1 s'\ntBUFFER = '1 s'\ntSE = '50 s'");
    for part in [spi, hyper] {
        let mut host = host_of(part);
        let config = config(&host, 20);
        let mut rig = start(&mut host, 20);
        timed(&mut rig, Time::ms(20), |driver, system| driver.program(system, 0, &[0; 4]));
        timed(&mut rig, Time::s(10), |driver, system| driver.erase(system, 0, driver.sector_size));

        // Recovery resets an SPI part that stays busy, and has no means to do so to a HyperFlash.
        let _waiver = rig.host().run().waive(&[
            Rule::Busy,
            Rule::Undriven,
            Rule::FrameLength,
            Rule::UnknownOpcode,
            Rule::NotReady,
        ]);
        let sector = rig.driver.sector_size;
        assert_eq!(error(rig.driver.erase(&mut rig.system, 0, sector)), Error::FlashTimeout);
        let before = rig.system.now();
        let found = Driver::init(&mut rig.system, &config);
        assert!((Time::s(10)..Time::s(13)).contains(&(rig.system.now() - before)));
        if config.bus == Bus::Hyper {
            assert_eq!(error(found), Error::FlashTimeout);
        } else {
            // The write of QE.
            let result = found.unwrap().enter_fastest_mode(&mut rig.system);
            assert_eq!(error(result), Error::FlashTimeout);
        }
    }
}

#[test]
fn a_missing_strobe_is_reported_and_a_failed_change_of_mode_undone() {
    let mut host = host("IS25LX128");
    let mut rig = start(&mut host, 40);
    rig.fill(0, 32).unwrap();
    rig.host().sim_mut().control(Control::DqsCut(true));
    assert_eq!(error(rig.driver.enter_fastest_mode(&mut rig.system)), Error::Capture);
    rig.expect_reads(0, 32).unwrap();

    rig.host().sim_mut().control(Control::DqsCut(false));
    let sample = rig.go_fast().unwrap();
    rig.host().sim_mut().control(Control::DqsCut(true));
    assert_eq!(error(rig.driver.read(&mut rig.system, sample, 200)), Error::Capture);
    rig.host().sim_mut().control(Control::DqsCut(false));
    rig.expect_reads(sample, 64).unwrap();

    let overflow = |_, _| Some(regs::irq::CAPTURE_OVERFLOW.mask());
    let result =
        rig.driver.read(&mut Lying::new(&mut rig.system, regs::IRQ_STATUS, overflow), 0, 4);
    assert_eq!(error(result), Error::Capture);
}

#[test]
fn a_program_of_bytes_that_are_not_erased_is_reported() {
    let mut host = host("W25Q32JV");
    let _waiver = host.run().waive(&[Rule::ProgramUnerased]);
    host.sim_mut().device_mut(0).load(0x105, &[0xFE]).unwrap();
    let mut rig = start(&mut host, 20);
    assert_eq!(error(rig.driver.program(&mut rig.system, 0x101, &[0x55; 5])), Error::Verify);
}

#[test]
fn training_refuses_data_that_leaves_a_line_still() {
    let mut host = host("IS25LX128");
    host.sim_mut().device_mut(0).load(0x100, b"Plain text never moves line DQ7.").unwrap();
    let mut rig = start(&mut host, 40);
    rig.driver.enter_fastest_mode(&mut rig.system).unwrap();
    for address in [0, 0x100] {
        assert_eq!(error(rig.driver.train(&mut rig.system, address)), Error::Pattern);
    }
    rig.expect_reads(0x100, 32).unwrap();

    // It looks through 1 KiB, and not beyond the end.
    rig.host().sim_mut().device_mut(0).load(0x400, &[0x00, 0xFF, 0xA5, 0x5A].repeat(8)).unwrap();
    for address in [0, (16 << 20) - 64] {
        assert_eq!(error(rig.driver.train(&mut rig.system, address)), Error::Pattern);
    }
    rig.driver.train(&mut rig.system, 0x20).unwrap();
}

/// Half clocks alone are a beat apart at 200 MHz, so the flight time decides whether one is in the eye.
#[test]
fn training_without_delay_cells_finds_the_eye_or_stays_slow() {
    let train = |flight| {
        let run = Run::new(Setup::new(Part::named("IS25WX128").unwrap()));
        let options =
            Options { corner: Corner::Max, flight: Time::ps(flight), ..Options::default() };
        let mut host = Host::new(&run, &options).unwrap();
        let config = Config { tap_ps: 0, flags: NO_STROBE, ..config(&host, 200) };
        let mut rig = Rig::start(&mut host, config).unwrap();
        let error = rig.go_fast().err().map(|it| it.downcast::<Error>().unwrap());
        rig.expect_reads(0, 32).unwrap();
        (error, regs::format::DIV.get(rig.driver.read_format))
    };
    assert_eq!([train(0), train(1_400)], [(None, 0), (Some(Error::NoEye), 5)]);
}
