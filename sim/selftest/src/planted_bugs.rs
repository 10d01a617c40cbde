//! The ready-made suite on `rtl/ahb_xip.sv`, with the bug whose number is in `BUG`.

use std::process::ExitCode;

use xspi_selftest::AhbXip;
use xspi_suite::{Controller, Frequency, Mode, Result, Step, Suite, Time, ensure};

fn mode(name: &str, config: u64) -> Mode {
    let mut mode = Mode::new(name);
    mode.continuous = config & 0b010 != 0;
    mode.steps = vec![
        Step::Write { port: "apb".into(), address: 0, value: config },
        Step::Poll { port: "apb".into(), address: 4, mask: 1, value: 0 },
    ];
    mode
}

fn main() -> Result<ExitCode> {
    let bug = std::env::var("BUG").map_or(Ok(0), |bug| bug.parse())?;
    let mut controller = Controller::new(Frequency::mhz(125));
    controller.parts.push("W25Q256JV".into());
    controller.presets.push("QE=1".into());
    controller.window.base = 0x6000_0000;
    controller.flights = vec![Time::ZERO, Time::ps(1500)];
    controller.inputs.push(("bug_i".into(), bug));
    controller.waits_for_power_up = true;
    controller.timeout = Time::us(20);
    controller.modes = vec![mode("quad", 0b101), mode("xip", 0b111)];

    let mut suite = Suite::<AhbXip>::new("planted-bugs", controller)?;
    suite.test("greeting", "Bytes from the backdoor read back, at any alignment.", |bench| {
        bench.load(0x10_0001, b"hello")?;
        let read = bench.read(0x10_0001, 5)?;
        ensure!(read == b"hello", "read {read:02x?}");
        Ok(())
    });
    Ok(suite.main())
}
