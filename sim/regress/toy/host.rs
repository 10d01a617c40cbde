//! A design without RTL: its pads are whatever the test sets them to.

use std::io;
use std::path::Path;

use xspi_flash::{Frequency, Time};
use xspi_kernel::{Dut, Model, Pads, Sim};
use xspi_regress::{Result, Run};

const HEADER: &str = "$scope module toy $end\n$var wire 1 ! state_q $end\n\
                      $var wire 8 \" bus_data [7:0] $end\n$upscope $end\n";

pub struct Host {
    pads: Pads,
    trace: String,
}

impl Model for Host {
    const VERILATOR_VERSION: &'static str = "none";
    const RTL_HASH: &'static str = "none";
    const COVERAGE: bool = false;

    fn with_seed(_: u64) -> Self {
        Self { pads: Pads::IDLE, trace: String::new() }
    }

    fn eval(&mut self, _: Time) -> Result<(), String> {
        Ok(())
    }

    fn finish(&mut self) -> Result<(), String> {
        Ok(())
    }

    fn enable_assertions(&mut self, _: bool) {}

    fn trace(&mut self) -> &[u8] {
        self.trace = if self.trace.is_empty() {
            HEADER.to_owned()
        } else {
            format!("{}!\nb{:08b} \"\n", !self.pads.cs_n & 1, self.pads.dq)
        };
        self.trace.as_bytes()
    }

    fn write_coverage(&mut self, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

impl Dut for Host {
    fn drive_clock(&mut self, _: bool) {}

    fn drive_reset(&mut self, _: bool) {}

    fn pads(&self) -> Pads {
        self.pads
    }

    fn drive_dq(&mut self, _: u8) {}
}

/// A board that has powered up.
pub fn boot(run: &Run) -> Result<Sim<Host>> {
    let board = run.board().device(run.device(run.config())?).pull_ups(0b1100);
    let board = board.state_names("state_q", &["Idle", "Busy"]);
    let mut sim = Sim::new(Host::with_seed(run.seed()), board, Frequency::mhz(50))?;
    sim.skip(Time::ms(20))?;
    Ok(sim)
}

/// Sends one frame on one lane, at 25 MHz.
pub fn send(sim: &mut Sim<Host>, bytes: &[u8]) -> Result<()> {
    let mut drive = |pads: Pads| {
        sim.dut_mut().pads = pads;
        sim.run(1)
    };
    let selected = Pads { cs_n: !1, dq_oe: 1, ..Pads::IDLE };
    for dq in bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1)) {
        drive(Pads { dq, ..selected })?;
        drive(Pads { dq, sck: true, ..selected })?;
    }
    drive(selected)?;
    Ok((0..5).try_for_each(|_| drive(Pads::IDLE))?)
}
