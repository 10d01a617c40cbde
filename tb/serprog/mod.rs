//! A serprog programmer, as flashrom drives one, on any byte stream.

mod request;
#[cfg(test)]
mod tests;

use std::io::{self, Read, Write};

use anyhow::{Result, ensure};
use xspi_flash::{Frequency, Rule, Time};

use crate::byte_bus::{ByteBus, CLOCKS};
use crate::host::{Data, Frame, Host, SINGLE, START_CLOCK};
use request::{LONGEST, Request, command_map};

const ACK: u8 = 0x06;
const NAK: u8 = 0x15;
const NAME: &[u8; 16] = b"xspi-cosim\0\0\0\0\0\0";
const SPI_BUS: u8 = 1 << 3;

/// The bytes of the operation buffer, and how many of them a delay takes.
const BUFFER_SIZE: u16 = u16::MAX;
const DELAY_SIZE: u16 = 5;

/// The ID reads of AT25F and M95, with which flashrom probes. IS25LP/WP take them for register
/// writes of the wrong length, and ignore them.
const FOREIGN_ID_READS: [u8; 2] = [0x15, 0x83];

/// Longer than any part takes to wake or to recover from a reset.
const SETTLING: Time = Time::s(1);

/// A count of picoseconds runs out after 213 days.
const LAST_DAY: u64 = 200;

/// What became of a request.
#[derive(Debug)]
pub enum Outcome {
    /// It was carried out.
    Done,
    /// It was answered with NAK, for this reason.
    Refused(String),
    /// The stream failed or ended. A request that did not arrive whole has had no effect.
    Lost(io::Error),
}

/// Who moves chip select.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Select {
    #[default]
    EachOperation,
    Low,
    High,
}

/// What a client has set up.
#[derive(Default)]
struct Settings {
    select: Select,
    full_duplex: bool,
    drivers_off: bool,
    buffer_used: u16,
    buffered_delay: Time,
}

/// The controller and the flash on its first chip select, as a programmer.
///
/// Violations go to the host's run and log, and do not stop it.
pub struct Programmer {
    bus: ByteBus,
    settings: Settings,
}

/// The bytes after ACK, or the reason for NAK.
type Reply = Result<Vec<u8>, String>;

impl Programmer {
    /// Fails if the part does not speak single-lane SPI.
    pub fn new(host: Host) -> Result<Self> {
        Ok(Self { bus: ByteBus::new(host)?, settings: Settings::default() })
    }

    /// The host, for its log and the flash's backdoor.
    pub fn host(&mut self) -> &mut Host {
        &mut self.bus.host
    }

    /// Reads the rest of the request that begins with `code`, carries it out, and answers it.
    ///
    /// An error means that the simulation cannot go on. Nothing that is malformed causes one.
    pub fn answer(
        &mut self,
        code: u8,
        mut input: impl Read,
        mut output: impl Write,
    ) -> Result<Outcome> {
        let request = match Request::read(code, &mut input) {
            Ok(request) => request,
            Err(error) => return Ok(Outcome::Lost(error)),
        };
        let unread = if let Request::TooLong { send, .. } = request { send } else { 0 };
        let lead: &[u8] =
            if matches!(request, Request::Synchronise) { &[NAK, ACK] } else { &[ACK] };
        let (answer, outcome) = match self.execute(request)? {
            Ok(bytes) => ([lead, &bytes].concat(), Outcome::Done),
            Err(reason) => (vec![NAK], Outcome::Refused(reason)),
        };
        // The data of a refused operation must not be taken for requests.
        let sent = output.write_all(&answer).and_then(|()| output.flush());
        let skipped = sent.and_then(|()| io::copy(&mut input.take(unread.into()), &mut io::sink()));
        Ok(skipped.map_or_else(Outcome::Lost, |_| outcome))
    }

    /// Lets time pass, but no more than a second once the flash is ready: nothing changes then.
    pub fn wait(&mut self, duration: Time) -> Result<()> {
        self.bus.host.wait(duration.min(self.bus.busy_for() + SETTLING))
    }

    /// Ends a client's turn: raises chip select, lets the flash finish, and restores the
    /// programmer's defaults. The flash keeps its power, and so its volatile state.
    pub fn release(&mut self) -> Result<()> {
        self.settings = Settings::default();
        self.bus.deselect()?;
        self.wait(Time::MAX)?;
        self.bus.set_clock(START_CLOCK)
    }

    fn execute(&mut self, request: Request) -> Result<Reply> {
        let has_time = self.bus.host.now() < Time::s(LAST_DAY * 24 * 3600);
        ensure!(has_time, "simulated time has reached its limit of {LAST_DAY} days");
        let give = |bytes: &[u8]| Ok(Ok(bytes.to_vec()));
        let refuse = |reason: &str| Ok(Err(reason.to_owned()));
        let settings = &mut self.settings;
        match request {
            Request::Nop | Request::Synchronise | Request::SetChip(0) => {}
            Request::Version => return give(&1_u16.to_le_bytes()),
            Request::CommandMap => return give(&command_map()),
            Request::Name => return give(NAME),
            Request::BufferSize => return give(&BUFFER_SIZE.to_le_bytes()),
            Request::Buses => return give(&[SPI_BUS]),
            Request::LongestData => return give(&LONGEST.to_le_bytes()[..3]),
            Request::ClearBuffer => _ = settings.take_delay(),
            Request::QueueDelay { .. } if BUFFER_SIZE - settings.buffer_used < DELAY_SIZE => {
                return refuse("the operation buffer is full");
            }
            Request::QueueDelay { microseconds } => {
                settings.buffer_used += DELAY_SIZE;
                settings.buffered_delay += Time::us(microseconds.into());
            }
            Request::RunBuffer => {
                let delay = settings.take_delay();
                self.wait(delay)?;
            }
            Request::SetBuses(buses) if buses & SPI_BUS != 0 => {}
            Request::SetBuses(_) => return refuse("the only bus is SPI"),
            Request::Spi { .. } | Request::SetSelect(1) if settings.drivers_off => {
                return refuse("the pin drivers are switched off");
            }
            Request::Spi { send, receive } => return self.operate(send, receive).map(Ok),
            Request::TooLong { send, receive } => {
                return refuse(&format!(
                    "it sends {send} byte(s) and receives {receive}; the limit for each is {LONGEST}"
                ));
            }
            Request::SetClock { hertz: 0 } => return refuse("the clock cannot be 0 Hz"),
            Request::SetClock { .. } if self.bus.is_selected() => {
                return refuse("the clock cannot change while chip select is low");
            }
            Request::SetClock { hertz } => {
                let clock = Frequency::hz(hertz.into()).clamp(*CLOCKS.start(), *CLOCKS.end());
                self.bus.set_clock(clock)?;
                let hertz = Time::s(1).as_ps() / clock.period().as_ps();
                return give(&hertz.to_le_bytes()[..4]);
            }
            Request::SetDrivers { on } => {
                settings.drivers_off = !on;
                if !on {
                    self.select(Select::EachOperation)?;
                }
            }
            Request::SetChip(_) => return refuse("the only flash is on chip select 0"),
            Request::SetDuplex(mode @ (0 | 1)) => settings.full_duplex = mode == 1,
            Request::SetSelect(0) => self.select(Select::EachOperation)?,
            Request::SetSelect(1) => self.select(Select::Low)?,
            Request::SetSelect(2) => self.select(Select::High)?,
            Request::SetDuplex(mode) | Request::SetSelect(mode) => {
                return refuse(&format!("there is no mode {mode}"));
            }
            Request::Unknown => return refuse("an SPI programmer has no such request"),
        }
        give(&[])
    }

    fn select(&mut self, select: Select) -> Result<()> {
        self.settings.select = select;
        match select {
            Select::Low => self.bus.send(Data::None, true).map(drop),
            Select::EachOperation | Select::High => self.bus.deselect(),
        }
    }

    fn operate(&mut self, mut send: Vec<u8>, receive: usize) -> Result<Vec<u8>> {
        let is_probe = receive > 0 && send.first().is_some_and(|it| FOREIGN_ID_READS.contains(it));
        let _waiver = is_probe.then(|| self.bus.host.run().waive(&[Rule::FrameLength]));
        let mut phases = Vec::new();
        if self.settings.full_duplex {
            send.resize(send.len().max(receive), 0xFF);
            phases.extend((!send.is_empty()).then_some(Data::Exchange(send)));
        } else {
            phases.extend((!send.is_empty()).then_some(Data::Write(send)));
            phases.extend((receive > 0).then_some(Data::Read(receive)));
        }
        let last = phases.pop().unwrap_or(Data::None);
        phases.into_iter().try_for_each(|data| self.clock(data, true).map(drop))?;
        let mut received = self.clock(last, self.settings.select == Select::Low)?;
        received.truncate(receive);
        Ok(received)
    }

    fn clock(&mut self, data: Data, keep: bool) -> Result<Vec<u8>> {
        if self.settings.select != Select::High {
            return self.bus.send(data, keep);
        }
        // The controller clocks only while it selects something, and chip select 1 has no flash.
        self.bus.host.send(&Frame { chip: 1, data, ..Frame::spi(SINGLE, &[]) })
    }
}

impl Settings {
    /// Empties the operation buffer, which holds nothing but delays.
    fn take_delay(&mut self) -> Time {
        self.buffer_used = 0;
        std::mem::take(&mut self.buffered_delay)
    }
}
