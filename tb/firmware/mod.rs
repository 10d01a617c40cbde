//! C firmware on the bundled controller: [`System`] is what its CPU sees, for [`call`].

pub(crate) mod driver;
#[cfg(test)]
mod tests;

use anyhow::Result;
use xspi_axi::{Burst, Response};
use xspi_firmware::unmapped;
use xspi_flash::{Rule, Time, Violation};

pub use xspi_firmware::{Entry, Limits, Target, call};

use crate::Host;
use crate::host::Scrutiny;

/// A [`Host`] in a CPU's address space. Any response but OKAY is a `bus-error`, and the first error
/// of the run ends the firmware.
pub struct System<'a> {
    host: &'a mut Host,
    control: u64,
    window: u64,
}

enum Place {
    Register(u32),
    Window(u64),
}

impl<'a> System<'a> {
    /// The usual address of the control port.
    pub const CONTROL: u64 = 0x4000_0000;
    /// The usual address of the window.
    pub const WINDOW: u64 = 0x6000_0000;

    /// Hands the controller to firmware. The flashes' rules, the bus monitors and the RTL's
    /// assertions stay on. The host no longer knows what was asked for, so from here on it does not
    /// [compare](Host::set_scrutiny) transfers with requests.
    pub fn new(host: &'a mut Host) -> Self {
        host.set_scrutiny(Scrutiny::None);
        host.sim_mut().run_quadrature(true);
        Self { host, control: Self::CONTROL, window: Self::WINDOW }
    }

    /// Moves the control port, which has 256 bytes, and the window, which has up to 4 GiB.
    #[must_use]
    pub fn at(self, control: u64, window: u64) -> Self {
        Self { control, window, ..self }
    }

    /// The host, for the backdoor and the board's controls.
    pub fn host(&mut self) -> &mut Host {
        self.host
    }

    fn decode(&self, address: u64) -> Result<Place> {
        match (address.wrapping_sub(self.control), address.wrapping_sub(self.window)) {
            (offset @ ..0x100, _) => Ok(Place::Register(offset as u32)),
            (_, offset @ ..0x1_0000_0000) => Ok(Place::Window(offset)),
            _ => Err(unmapped(self.now(), address)),
        }
    }

    fn check(&mut self, address: u64, access: &str, response: Response) -> Result<()> {
        // A rule that was broken earlier is the likelier cause.
        self.host.run().check()?;
        if response == Response::Okay {
            return Ok(());
        }
        let place = match self.decode(address)? {
            Place::Window(offset) => format!("the window at {offset:#010X}"),
            Place::Register(offset) => {
                let register = crate::regs::ALL.iter().find(|it| it.offset == offset & !3);
                register.map_or_else(|| format!("offset {offset:02X}h"), |it| it.name.to_owned())
            }
        };
        let message = format!("the firmware's {access} {place} was answered with {response}");
        let violation = Violation::new(self.now(), Rule::BusError, message);
        self.host.sim_mut().show_violation(&violation);
        Err(violation.into())
    }
}

impl Target for System<'_> {
    fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()> {
        let response = match self.decode(address)? {
            Place::Register(offset) => {
                let (word, response) = self.host.try_read(offset & !3)?;
                bytes.copy_from_slice(&word.to_le_bytes()[offset as usize % 4..][..bytes.len()]);
                response
            }
            Place::Window(offset) => {
                let done = self.host.burst(Burst::incr(offset, 1, bytes.len() as u32))?;
                bytes.copy_from_slice(&done.bytes());
                done.response
            }
        };
        self.check(address, "read of", response)
    }

    fn write(&mut self, address: u64, bytes: &[u8]) -> Result<()> {
        let response = match self.decode(address)? {
            Place::Register(offset) => {
                let (lane, mut word) = (offset as usize % 4, [0; 4]);
                word[lane..][..bytes.len()].copy_from_slice(bytes);
                let strobes = ((1 << bytes.len()) - 1) << lane;
                self.host.try_write(offset & !3, u32::from_le_bytes(word), strobes)?
            }
            Place::Window(offset) => {
                let ticket =
                    self.host.post_write(Burst::incr(offset, 1, bytes.len() as u32), bytes)?;
                self.host.collect(ticket)?.response
            }
        };
        self.check(address, "write to", response)
    }

    fn wait(&mut self, duration: Time) -> Result<()> {
        let end = self.now() + duration;
        // A command of the firmware's may rightly run for longer than the host would wait for it.
        while self.now() < end && !self.host.sim().dut().idle_o() {
            self.host.tick()?;
        }
        self.host.wait(end.max(self.now()) - self.now())?;
        Ok(self.host.run().check()?)
    }

    fn now(&self) -> Time {
        self.host.now()
    }
}
