//! A PicoRV32 boots from a flash model through `xspi_top`. `examples/soc/run` builds and runs this.

mod bench;
mod design;
mod storage;
mod tests;

use std::process::ExitCode;

use xspi_flash::Interface;
use xspi_kernel::Model;
use xspi_regress::{Point, Registry, Run, Test};

use design::{HyperSoc, OctalSoc, QuadSoc};

/// The parts that run unless the user names others.
const PARTS: [&str; 3] = ["W25Q128JV", "IS25WX256", "IS26KS512S"];

/// A test that runs on the SoC whose wiring suits the part.
macro_rules! test {
    ($name:ident, $description:literal) => {
        Test::new(stringify!($name), $description, |run: &Run| {
            match (run.part().interface(), run.part().lanes()) {
                (Interface::HyperBus, _) => tests::$name::<HyperSoc>(run),
                (_, 8) => tests::$name::<OctalSoc>(run),
                _ => tests::$name::<QuadSoc>(run),
            }
        })
        .needs("1 MiB", |part| part.size() >= storage::LEAST_SIZE)
        // The ordering option O needs an SoC with Bus = 4, which is not built here.
        .needs("SPI or HyperBus at power-up", |part| !part.name().contains("-O"))
    };
}

fn main() -> ExitCode {
    let mut registry = Registry::new("examples/soc/run");
    registry.verilator(QuadSoc::VERILATOR_VERSION).rtl_hash(QuadSoc::RTL_HASH);
    registry.nominal_clock(bench::CLOCK);
    for part in PARTS {
        registry.default_part(part);
    }
    registry.add(test!(boot, "The CPU boots, checks its image in place, and updates a sector."));
    registry.add(test!(bad_image, "The firmware finds one flipped bit, and writes nothing."));
    registry.add(test!(warm_resets, "A reset in each step of the boot loses nothing.").long());

    let description =
        "Only CPU and controller are reset. The CPU boots again, and no record is lost.";
    let resets = Point::new(tests::RESETS, description).tests(&["warm_resets"]);
    registry.point(resets.bins(|_| tests::reset_bins()).per_part());
    registry
        .wave_group("CPU", &["soc.rst_ni", "soc.valid", "soc.ready", "soc.addr_o", "soc.data_o"]);
    xspi_regress::main(registry)
}
