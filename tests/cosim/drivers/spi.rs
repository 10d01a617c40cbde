//! `SpiDevice`, and the `spi-flash` crate on it.

#[path = "../../../examples/spi_flash/access.rs"]
mod access;

use embedded_hal::delay::DelayNs;
use embedded_hal::spi::{Operation, SpiDevice};
use xspi_cosim::embedded::Spi;
use xspi_cosim::host::{Frame, parse_widths};
use xspi_flash::{Frequency, Rule, Time};

use super::{cells, host, rule_of};
use access::Access;

#[test]
fn a_transaction_is_one_frame_whatever_its_operations() {
    let mut spi = Spi::new(host("MX25L12845G")).unwrap();
    spi.host().sim_mut().device_mut(0).load(0x100, &[1, 2, 3, 4, 5, 6, 7, 8, 9]).unwrap();
    spi.host().take_log();
    let (mut read, mut longer, mut shorter, mut both) = ([0; 2], [0; 3], [0; 1], [0xAA; 2]);
    let mut operations = [
        Operation::DelayNs(1_000),
        Operation::Write(&[0x03, 0]),
        Operation::Write(&[]),
        Operation::Write(&[1, 0]),
        Operation::Read(&mut read),
        Operation::Transfer(&mut longer, &[0]),
        Operation::Transfer(&mut shorter, &[0, 0]),
        Operation::TransferInPlace(&mut both),
        Operation::DelayNs(50_000),
    ];
    spi.transaction(&mut operations).unwrap();
    assert_eq!((read, longer, shorter, both), ([1, 2], [3, 4, 5], [6], [8, 9]));
    let [transfer] = &spi.host().take_transfers()[..] else { panic!("not one frame") };
    assert_eq!(transfer.clocks, 13 * 8);
    assert!(transfer.end - transfer.start > Time::us(51));

    spi.transaction(&mut []).unwrap();
    assert_eq!(spi.host().take_transfers()[0].clocks, 0);
}

#[test]
fn the_host_beneath_still_sends_double_rate_frames() {
    let spi = Spi::new(host("IS25LP080D")).unwrap();
    let mut host = spi.host();
    host.sim_mut().device_mut(0).load(0x100, &[0x12, 0x34]).unwrap();
    let read = Frame::spi(parse_widths("1S-1D-1D").unwrap(), &[0x0D]).at(0x100, 3).dummy(8).read(2);
    host.tune(&read, false).unwrap();
    assert_eq!(host.send(&read).unwrap(), [0x12, 0x34]);
}

#[test]
fn a_broken_rule_fails_the_transaction() {
    let mut spi = Spi::new(host("XT25F16F")).unwrap();
    assert_eq!(rule_of(spi.write(&[0x20, 0, 0, 0]).unwrap_err()), Rule::NoWriteEnable);

    let mut spi = Spi::new(host("MX25L12845G")).unwrap();
    assert!(spi.set_clock(Frequency::hz(0)).is_err());
    spi.set_clock(Frequency::mhz(60)).unwrap();
    assert_eq!(rule_of(spi.write(&[0x03, 0, 0, 0, 0]).unwrap_err()), Rule::ClockTooFast);

    assert!(Spi::new(host("IS26KL128S")).is_err());
}

#[test]
fn without_skipping_a_driver_waits_as_long_as_the_part_takes() {
    let mut spi = Spi::new(host("MX25L12845G")).unwrap();
    spi.set_skips_busy(false);
    spi.write(&[0x06]).unwrap();
    spi.write(&[0x20, 0, 0, 0]).unwrap();
    let mut delay = spi.clone();
    let is_ready = |_: &u32| {
        delay.delay_ms(1);
        let mut bytes = [0x05, 0];
        spi.transfer_in_place(&mut bytes).unwrap();
        bytes[1] == 0
    };
    // tSE is typically 30 ms.
    assert_eq!((1..100).find(is_ready), Some(30));
}

#[test]
fn spi_flash_parses_the_sfdp_and_programs_each_quad_part() {
    let parts = [
        ("MX25L12845G", 0xC2, 0x2018, 16_384),
        ("IS25LP080D", 0x9D, 0x6014, 1024),
        ("IS25WP080D", 0x9D, 0x7014, 1024),
        ("IS25WP040D", 0x9D, 0x7013, 512),
        ("IS25WP020D", 0x9D, 0x7012, 256),
        ("XT25F16F", 0x0B, 0x4015, 2048),
    ];
    for (name, maker, device, kilobytes) in parts {
        let spi = Spi::new(host(name)).unwrap();
        let mut access = Access(spi.clone());
        let mut flash = spi_flash::Flash::new(&mut access);
        assert_eq!(flash.read_jedec_id().unwrap(), (0, maker, device), "{name}");
        let sfdp = flash.read_params().unwrap().unwrap();
        assert_eq!(
            (sfdp.capacity_bytes(), sfdp.page_size),
            (kilobytes * 1024, Some(256)),
            "{name}"
        );
        let erases: Vec<_> =
            sfdp.erase_insts.iter().flatten().map(|it| (it.size, it.opcode)).collect();
        assert_eq!(erases, [(4096, 0x20), (32_768, 0x52), (65_536, 0xD8)], "{name}");

        // The crate erases the last sector, and puts back what came before the new bytes.
        let sector = kilobytes as u32 * 1024 - 4096;
        spi.host().sim_mut().device_mut(0).load(sector - 1, &[0x5A; 400]).unwrap();
        let bytes: Vec<u8> = (0..=255).chain(0..44).collect();
        flash.program(sector + 200, &bytes, true).unwrap();
        let expected = [&[0x5A; 201][..], &bytes, &[0xFF]].concat();
        assert_eq!(cells(&mut spi.host(), sector - 1, 502), expected, "{name}");

        flash.erase().unwrap();
        assert_eq!(flash.read(sector - 1, 4).unwrap(), [0xFF; 4], "{name}");
    }
}
