//! `NorFlash`, blocking and async.

use embassy_futures::block_on;
use embedded_storage::nor_flash::{NorFlash, NorFlashError, NorFlashErrorKind, ReadNorFlash};
use embedded_storage_async::nor_flash as asynchronous;
use xspi_cosim::driver::{Failed, Tuning, modes};
use xspi_cosim::embedded::{Access, Error, Storage};
use xspi_flash::{Operation, Time};

use super::{cells, host, rule_of};

/// Writes across a page's end at an odd address, and erases, in the part's last mode.
fn round_trip<const ERASE: usize>(part: &str, capacity: usize) {
    let mut flash = Storage::<ERASE>::new(host(part)).unwrap();
    let mode = modes(flash.host().part(0)).pop().unwrap();
    flash.set_mode(&mode, Tuning::default()).unwrap();
    assert_eq!(flash.capacity(), capacity);
    let (sector, mut bytes) = ((capacity - ERASE) as u32, [0; 5]);

    flash.write(sector - 1, &[1, 2, 3]).unwrap();
    assert_eq!(cells(flash.host(), sector - 2, 5), [0xFF, 1, 2, 3, 0xFF]);
    flash.power_up().unwrap();
    flash.read(sector - 1, &mut bytes).unwrap();
    assert_eq!(bytes, [1, 2, 3, 0xFF, 0xFF]);

    block_on(async {
        asynchronous::NorFlash::erase(&mut flash, sector, capacity as u32).await?;
        asynchronous::NorFlash::write(&mut flash, sector + 1, &[7]).await?;
        asynchronous::ReadNorFlash::read(&mut flash, sector - 1, &mut bytes).await
    })
    .unwrap();
    assert_eq!(bytes, [1, 0xFF, 7, 0xFF, 0xFF]);
}

#[test]
fn every_bus_reads_writes_and_erases() {
    round_trip::<4096>("XT25F16F", 2 << 20);
    round_trip::<65_536>("MX25L12845G", 16 << 20);
    round_trip::<4096>("IS25WX256", 32 << 20);
    round_trip::<262_144>("IS26KS128S", 16 << 20);
}

#[test]
fn an_erase_uses_the_largest_commands_and_stays_in_its_range() {
    let mut flash: Storage = Storage::new(host("IS25WP020D")).unwrap();
    flash.host().sim_mut().device_mut(0).load(0, &[0; 0x4_0000]).unwrap();
    let mut erases = |from, to| {
        flash.host().take_log();
        flash.erase(from, to).unwrap();
        let opcodes = flash.host().take_transfers().into_iter().filter_map(|it| it.opcode);
        let opcodes: Vec<_> = opcodes.filter(|it| ![0x05, 0x06, 0x81].contains(it)).collect();
        let erased = cells(flash.host(), 0, 0x4_0000).into_iter().map(|byte| byte == 0xFF);
        assert!(erased.eq((0..0x4_0000).map(|address| (from..to).contains(&address))));
        opcodes
    };
    assert!(erases(0x7000, 0x7000).is_empty());
    assert_eq!(erases(0x7000, 0x2_1000), [0x20, 0x52, 0xD8, 0x20]);
    assert_eq!(erases(0, 0x4_0000), [0xC7]);
}

#[test]
fn bad_sizes_and_ranges_are_refused() {
    let error = Storage::<4096>::new(host("IS26KL128S")).err().unwrap();
    assert!(error.to_string().contains("sectors of 262144"), "{error}");
    assert!(Storage::<4096, 0>::new(host("XT25F16F")).is_err());

    let mut flash = Storage::<4096, 4, 2>::new(host("IS25LP080D")).unwrap();
    flash.host().take_log();
    let misaligned = [flash.read(1, &mut [0; 2]), flash.write(2, &[0; 4]), flash.erase(0, 100)];
    let outside =
        [flash.read(1 << 20, &mut [0; 2]), flash.write(!3, &[0; 8]), flash.erase(8192, 4096)];
    assert_eq!(misaligned.map(|it| it.unwrap_err().kind()), [NorFlashErrorKind::NotAligned; 3]);
    assert_eq!(outside.map(|it| it.unwrap_err().kind()), [NorFlashErrorKind::OutOfBounds; 3]);
    flash.read(1 << 20, &mut []).unwrap();
    assert_eq!(flash.host().take_transfers(), []);
}

#[test]
fn the_flashs_failures_and_violations_are_errors() {
    let mut flash: Storage = Storage::new(host("IS25WX128")).unwrap();
    flash.host().sim_mut().device_mut(0).fail_next(Operation::Program);
    assert!(matches!(flash.write(0, &[0]), Err(Error::Bench(error)) if error.is::<Failed>()));
    flash.write(0x100, &[0]).unwrap();

    let power_down = xspi_cosim::host::Frame::spi(xspi_cosim::host::SINGLE, &[0xB9]);
    flash.host().send(&power_down).unwrap();
    flash.host().wait(Time::ms(1)).unwrap();
    assert_eq!(rule_of(flash.read(0, &mut [0]).unwrap_err()), xspi_flash::Rule::PowerDown);
}

#[test]
fn a_cut_tears_its_target_and_nothing_else() {
    let mut flash: Storage = Storage::new(host("MX25L12845G")).unwrap();
    flash.cut_power_after(Time::us(150));
    let error = flash.write(0x100, &[0; 256]).unwrap_err();
    assert!(matches!(error, Error::PowerCut(Access::Write(range)) if range == (0x100..0x200)));
    assert!(matches!(flash.read(0, &mut [0]), Err(Error::PowerCut(Access::Write(_)))));

    flash.power_up().unwrap();
    let mut bytes = [0; 258];
    flash.read(0xFF, &mut bytes).unwrap();
    assert_eq!([bytes[0], bytes[257]], [0xFF; 2]);
    assert!(bytes[1..257] != [0; 256] && bytes[1..257] != [0xFF; 256]);
}
