use xspi_kernel::{Frequency, Model, Sim, Time};
use xspi_regress::{Registry, Result, Run, Test};

include!(concat!(env!("OUT_DIR"), "/spimemio.rs"));

/// The clocks that spimemio waits after the mode byte of an EBh read.
const DUMMY: u32 = 4;

fn quad_read(run: &Run) -> Result<()> {
    let mut flash = run.device(run.config())?;
    flash.load(0x1000, b"Hello, flash")?;
    let board = run.board().device(flash).pull_ups(0b1100);
    let mut sim = Sim::new(Spimemio::with_seed(run.seed()), board, Frequency::mhz(50))?;
    sim.skip(run.part().host_timing().power_up)?;
    sim.dut_mut().set_cfgreg_di(1 << 21 | DUMMY << 16);
    sim.dut_mut().set_cfgreg_we(0b0100);
    sim.run(1)?;
    sim.dut_mut().set_cfgreg_we(0);
    sim.dut_mut().set_addr(0x1000);
    sim.dut_mut().set_valid(true);
    let mut word = 0;
    sim.wait_until(Time::us(10), "ready", |dut| {
        word = dut.rdata(); // before the clock edge, after which it may be gone
        dut.ready()
    })?;
    Ok(sim.check_read(0, 0x1000, &word.to_le_bytes())?)
}

fn main() -> std::process::ExitCode {
    let test = Test::new("quad_read", "A word reads back on four lanes.", quad_read);
    let mut registry = Registry::new("cargo run --");
    registry.add(test.on(|part| part.base_name().starts_with("W25Q")));
    xspi_regress::main(registry)
}
