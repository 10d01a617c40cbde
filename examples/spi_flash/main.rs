//! The `spi-flash` crate reads a part's SFDP and programs it, through the controller's RTL.
//!
//! ```sh
//! cargo run --release --example spi_flash -- XT25F16F
//! ```

mod access;

use anyhow::{Context, Result};
use xspi_cosim::embedded::Spi;
use xspi_cosim::{Host, Options};
use xspi_files::find_part;
use xspi_regress::{Run, Setup};

fn main() -> Result<()> {
    let name = std::env::args().nth(1).unwrap_or("MX25L12845G".to_owned());
    let run = Run::new(Setup::new(find_part(&name)?));
    let spi = Spi::new(Host::new(&run, &Options::default())?)?;
    let mut access = access::Access(spi.clone());
    let mut flash = spi_flash::Flash::new(&mut access);

    let (_, maker, device) = flash.read_jedec_id()?;
    println!("ID {maker:02X}h {device:04X}h");
    println!("{}", flash.read_params()?.context("the part has no SFDP table")?);

    flash.program(0x1000, b"through the RTL", true)?;
    let text = String::from_utf8(flash.read(0x1000, 15)?)?;
    println!("read back \"{text}\" after {} of simulated time", spi.host().now());
    Ok(())
}
