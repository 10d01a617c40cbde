//! Joins the `spi-flash` crate to any `embedded-hal` device.

use std::time::Duration;

use embedded_hal::delay::DelayNs;
use embedded_hal::spi::SpiDevice;
use spi_flash::FlashAccess;

pub struct Access<S>(pub S);

impl<S> FlashAccess for Access<S>
where
    S: SpiDevice<Error: std::error::Error + Send + Sync + 'static> + DelayNs,
{
    type Error = anyhow::Error;

    fn exchange(&mut self, data: &[u8]) -> anyhow::Result<Vec<u8>> {
        let mut bytes = data.to_vec();
        self.0.transfer_in_place(&mut bytes)?;
        Ok(bytes)
    }

    fn delay(&mut self, duration: Duration) {
        self.0.delay_us(duration.as_micros().try_into().unwrap_or(u32::MAX));
    }
}
