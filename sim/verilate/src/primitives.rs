//! The models of FPGA I/O primitives, and the way from a configuration-clock cell to the bench.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, at, write};

/// A module's name and text.
type Model = (&'static str, &'static str);

macro_rules! models {
    ($folder:literal: $($name:literal),+) => {
        &[$(($name, include_str!(concat!("../primitives/", $folder, "/", $name, ".sv")))),+]
    };
}

/// The package in which the cells put the configuration-clock pins.
const PINS: Model = ("xspi_config_pins", include_str!("../primitives/xspi_config_pins.sv"));

/// The cells that pass their data on at once, where the real ones delay it.
const DELAY_CELLS: [&str; 4] = ["IDELAYE2", "ODELAYE2", "DELAYF", "DELAYG"];

/// An FPGA family whose I/O primitives have models, for
/// [`Build::primitives`](crate::Build::primitives).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fpga {
    /// `ODDR`, `IDDR`, `IOBUF`, `STARTUPE2`, `IDELAYE2`, `ODELAYE2` and `IDELAYCTRL`.
    Xilinx7,
    /// `ODDRX1F`, `IDDRX1F`, `OFS1P3BX`, `IFS1P3BX`, `BB`, `TRELLIS_IO`, `USRMCLK`, `DELAYF` and
    /// `DELAYG`.
    Ecp5,
    /// `SB_IO`.
    Ice40,
}

impl Fpga {
    /// Every family.
    pub const ALL: &[Self] = &[Self::Xilinx7, Self::Ecp5, Self::Ice40];

    fn models(self) -> &'static [Model] {
        match self {
            Self::Xilinx7 => models!("xilinx7": "ODDR", "IDDR", "IOBUF", "STARTUPE2", "IDELAYE2",
                "ODELAYE2", "IDELAYCTRL", "xspi_delay_taps"),
            Self::Ecp5 => models!("ecp5": "ODDRX1F", "IDDRX1F", "OFS1P3BX", "IFS1P3BX", "BB",
                "TRELLIS_IO", "USRMCLK", "DELAYF", "DELAYG"),
            Self::Ice40 => models!("ice40": "SB_IO"),
        }
    }
}

/// A cell through which the flash clock leaves on the FPGA's configuration-clock pin, for
/// [`Wiring::sck_from`](crate::Wiring::sck_from).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClockCell {
    /// `STARTUPE2` of the Xilinx 7 series. The struct gets the output `xspi_cclk`.
    Startupe2,
    /// `USRMCLK` of the ECP5. The struct gets the output `xspi_mclk`.
    Usrmclk,
}

impl ClockCell {
    /// Every cell.
    pub const ALL: &[Self] = &[Self::Startupe2, Self::Usrmclk];

    /// The name of its module.
    pub fn module(self) -> &'static str {
        self.names().0
    }

    pub(crate) fn fpga(self) -> Fpga {
        match self {
            Self::Startupe2 => Fpga::Xilinx7,
            Self::Usrmclk => Fpga::Ecp5,
        }
    }

    /// The names of the module and of its pin.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Startupe2 => ("STARTUPE2", "cclk"),
            Self::Usrmclk => ("USRMCLK", "mclk"),
        }
    }

    /// The wrapper's output that shows the pin.
    pub(crate) fn port(self) -> String {
        format!("xspi_{}", self.names().1)
    }

    /// The wrapper's statements that drive that output. Only a running design can count its
    /// instances, since Verilator also reads the modules of a `generate` branch that is not taken.
    pub(crate) fn statements(self) -> String {
        let ((module, pin), package) = (self.names(), PINS.0);
        let cells = format!("{package}::{pin}_cells");
        format!(
            "  assign {} = {package}::{pin};\n  always_comb if ({cells} != 1) $fatal(1, \
             \"the flash clock needs one {module}, and the design has %0d\", {cells});\n",
            self.port()
        )
    }
}

/// The models that a build may use, as files.
pub(crate) struct Primitives {
    folder: PathBuf,
}

impl Primitives {
    pub fn in_build(folder: &Path) -> Self {
        Self { folder: folder.join("primitives") }
    }

    /// Writes the models of these families, and adds them to Verilator's arguments. Their folder is
    /// searched last, so a module of the user's with the same name wins.
    pub fn add(&self, families: &[Fpga], arguments: &mut Vec<OsString>) -> Result<()> {
        if self.folder.exists() {
            fs::remove_dir_all(&self.folder).map_err(at(&self.folder))?;
        }
        if families.is_empty() {
            return Ok(());
        }
        fs::create_dir_all(&self.folder).map_err(at(&self.folder))?;
        for (name, text) in families.iter().flat_map(|family| family.models()).chain([&PINS]) {
            write(&self.path(name), text)?;
        }
        arguments.insert(0, self.path(PINS.0).into());
        // A model refuses a wrong parameter with `$fatal`, which is otherwise only a warning.
        arguments.extend(["-Werror-USERFATAL".into(), "-y".into(), self.folder.clone().into()]);
        if families.contains(&Fpga::Ice40) {
            // The pin of `SB_IO` is an `inout`, even where the design's port is an `input`.
            arguments.push("-Wwarn-ASSIGNIN".into());
        }
        Ok(())
    }

    /// Fails unless the model of `cell` is among the files that Verilator read.
    pub fn require(&self, cell: ClockCell, read: &[PathBuf]) -> Result<()> {
        let module = cell.names().0;
        if read.contains(&self.path(module)) {
            return Ok(());
        }
        Err(Error::Ports(format!(
            "wiring: sck_from: the design has no {module}, or defines that module itself; \
             leave such a definition out of the sources, or name a port with sck"
        )))
    }

    /// The families of the models that Verilator read.
    pub fn families(&self, read: &[PathBuf]) -> Vec<Fpga> {
        let is_read = |(module, _): &Model| read.contains(&self.path(module));
        Fpga::ALL.iter().copied().filter(|family| family.models().iter().any(is_read)).collect()
    }

    /// The configuration-clock cells among those models.
    pub fn clock_cells(&self, read: &[PathBuf]) -> Vec<ClockCell> {
        let is_read = |cell: &ClockCell| read.contains(&self.path(cell.module()));
        ClockCell::ALL.iter().copied().filter(is_read).collect()
    }

    /// What the user must know about the models that Verilator read.
    pub fn caveat(&self, read: &[PathBuf]) -> Option<String> {
        let used: Vec<_> =
            DELAY_CELLS.into_iter().filter(|cell| read.contains(&self.path(cell))).collect();
        (!used.is_empty()).then(|| {
            format!(
                "delay cells ({}) pass their data on with no delay, so a run does not judge their \
                 settings; give a strobe's delay with its pin, `dqs`",
                used.join(", ")
            )
        })
    }

    fn path(&self, module: &str) -> PathBuf {
        self.folder.join(format!("{module}.sv"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_delay_cells_that_a_design_uses_are_warned_of() {
        let primitives = Primitives::in_build(Path::new("out"));
        let mut read = vec![primitives.path("ODDR"), "rtl/DELAYG.sv".into()];
        assert_eq!(primitives.caveat(&read), None);
        read.push(primitives.path("IDELAYE2"));
        assert!(primitives.caveat(&read).unwrap().starts_with("delay cells (IDELAYE2) pass"));
    }
}
