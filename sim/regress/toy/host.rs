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
    dq: u8,
    trace: String,
}

impl Model for Host {
    const VERILATOR_VERSION: &'static str = "none";
    const RTL_HASH: &'static str = "none";
    const COVERAGE: bool = false;

    fn with_seed(_: u64) -> Self {
        Self { pads: Pads::IDLE, dq: 0, trace: String::new() }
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

    fn drive_dq(&mut self, value: u8) {
        self.dq = value;
    }
}

/// A board that has powered up.
pub fn boot(run: &Run) -> Result<Sim<Host>> {
    let board = run.board().device(run.device(run.config())?).pull_ups(0b1100);
    let board = board.state_names("state_q", &["Idle", "Busy"]);
    let mut sim = Sim::new(Host::with_seed(run.seed()), board, Frequency::mhz(50))?;
    sim.skip(Time::ms(20))?;
    Ok(sim)
}

/// Drives the pads from the main clock's falling edge, and samples DQ1 at its next rising one.
pub fn drive(sim: &mut Sim<Host>, pads: Pads) -> Result<u8> {
    sim.dut_mut().pads = pads;
    sim.run(1)?;
    Ok(sim.dut().dq >> 1 & 1)
}

/// Sends bytes on one lane at half the main clock, leaves chip select low, and gives what came back.
pub fn clock_out(sim: &mut Sim<Host>, bytes: &[u8]) -> Result<Vec<u8>> {
    let selected = Pads { cs_n: !1, dq_oe: 1, ..Pads::IDLE };
    let mut received = vec![0; bytes.len()];
    for (byte, answer) in bytes.iter().zip(&mut received) {
        for dq in (0..8).rev().map(|bit| byte >> bit & 1) {
            drive(sim, Pads { dq, ..selected })?;
            *answer = *answer << 1 | drive(sim, Pads { dq, sck: true, ..selected })?;
        }
    }
    drive(sim, selected)?;
    Ok(received)
}

/// The same as one whole frame.
pub fn exchange(sim: &mut Sim<Host>, bytes: &[u8]) -> Result<Vec<u8>> {
    let received = clock_out(sim, bytes)?;
    (0..5).try_for_each(|_| drive(sim, Pads::IDLE).map(drop))?;
    Ok(received)
}

pub fn send(sim: &mut Sim<Host>, bytes: &[u8]) -> Result<()> {
    exchange(sim, bytes).map(drop)
}
