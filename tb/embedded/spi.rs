//! `embedded-hal`'s SPI device and delay.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use anyhow::Result;
use embedded_hal::delay::DelayNs;
use embedded_hal::spi::{ErrorType, Operation, SpiDevice};
use xspi_flash::{Frequency, Time};

use super::Error;
use crate::byte_bus::ByteBus;
use crate::host::{Data, Host};

/// The flash on a host's first chip select, as a single-lane SPI device in mode 0, at 25 MHz.
///
/// It is also the delay, in simulated time. Clones share the board, so a driver can own one of each
/// while the test keeps a third. A transaction fails once the run has an error that is not waived.
#[derive(Clone)]
pub struct Spi(Rc<RefCell<Shared>>);

struct Shared {
    bus: ByteBus,
    /// What went wrong in a delay, which cannot fail, for the next transaction to report.
    deferred: Option<anyhow::Error>,
}

impl Spi {
    /// Takes over the host, and adds pull-ups to its board. Fails if the part does not speak
    /// single-lane SPI.
    pub fn new(host: Host) -> Result<Self> {
        Ok(Self(Rc::new(RefCell::new(Shared { bus: ByteBus::new(host)?, deferred: None }))))
    }

    /// The host, for the time, the log, power and the flash's backdoor.
    ///
    /// Drop the result before any clone is used again, or that use panics.
    pub fn host(&self) -> RefMut<'_, Host> {
        RefMut::map(self.0.borrow_mut(), |shared| &mut shared.bus.host)
    }

    /// Sets the clock, from 1 kHz to 200 MHz.
    pub fn set_clock(&self, clock: Frequency) -> Result<()> {
        self.0.borrow_mut().bus.set_clock(clock)
    }

    /// Whether the second read of the status in a busy period makes time jump to its end, as it
    /// does at first. Switch that off to test a driver's timeouts.
    pub fn set_skips_busy(&self, skips: bool) {
        self.0.borrow_mut().bus.skips_busy = skips;
    }
}

/// Carries out one operation. With `keep`, chip select stays low after it.
fn operate(bus: &mut ByteBus, operation: &mut Operation<'_, u8>, keep: bool) -> Result<()> {
    let (data, buffer): (_, &mut [u8]) = match operation {
        Operation::Read(buffer) => (Data::Read(buffer.len()), buffer),
        Operation::Write(bytes) => (Data::Write(bytes.to_vec()), &mut []),
        Operation::Transfer(buffer, bytes) => {
            let mut padded = bytes.to_vec();
            padded.resize(bytes.len().max(buffer.len()), 0xFF);
            (Data::Exchange(padded), buffer)
        }
        Operation::TransferInPlace(buffer) => (Data::Exchange(buffer.to_vec()), buffer),
        Operation::DelayNs(delay) => {
            bus.send(Data::None, true)?;
            bus.host.wait(Time::ns((*delay).into()))?;
            (Data::None, &mut [])
        }
    };
    buffer.copy_from_slice(&bus.send(data, keep)?[..buffer.len()]);
    Ok(())
}

impl ErrorType for Spi {
    type Error = Error;
}

impl SpiDevice for Spi {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Error> {
        let Shared { bus, deferred } = &mut *self.0.borrow_mut();
        deferred.take().map_or(Ok(()), Err)?;
        let mut nothing = Operation::Write(&[]);
        let (last, others) = operations.split_last_mut().unwrap_or((&mut nothing, &mut []));
        others.iter_mut().try_for_each(|operation| operate(bus, operation, true))?;
        operate(bus, last, false)?;
        bus.host.run().check().map_err(|violation| Error::Bench(violation.into()))
    }
}

impl DelayNs for Spi {
    fn delay_ns(&mut self, ns: u32) {
        let Shared { bus, deferred } = &mut *self.0.borrow_mut();
        if let Err(error) = bus.host.wait(Time::ns(ns.into())) {
            deferred.get_or_insert(error);
        }
    }
}
