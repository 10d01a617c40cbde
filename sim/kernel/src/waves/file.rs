//! The two file formats.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType,
    FstVarDirection, FstVarType, FstWriteError,
};
use vcd::{IdCode, TimescaleUnit, VarType};
use xspi_flash::Time;

use super::WaveFormat;
use super::layout::{Kind, Layout, Scope, Slot};

/// Files name their writer but not their date, so that one seed always gives the same bytes.
const WRITER: &str = concat!("xspi-kernel ", env!("CARGO_PKG_VERSION"));

/// The characters of a text signal in FST, whose writer has no strings.
const FST_TEXT_LENGTH: usize = 32;

/// The bytes of changes that an FST file gathers before it compresses them as a block.
const FST_BLOCK_SIZE: usize = 4 << 20;

type Output = BufWriter<File>;

enum Backend {
    /// With each slot's identifier code.
    Vcd(vcd::Writer<Output>, Vec<String>),
    Fst(Box<FstBodyWriter<Output>>, Vec<Option<FstSignalId>>),
}

pub(super) struct WaveFile {
    backend: Backend,
    /// The last time stamp written.
    time: Option<Time>,
}

impl WaveFile {
    pub fn create(path: &Path, format: WaveFormat, layout: &Layout) -> io::Result<Self> {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        let output = BufWriter::with_capacity(1 << 16, File::create(path)?);
        let backend = match format {
            WaveFormat::Vcd => vcd_header(output, layout)?,
            WaveFormat::Fst => fst_header(output, layout).map_err(io_error)?,
        };
        Ok(Self { backend, time: None })
    }

    /// Writes one value: a digit for each bit, a number, or text.
    pub fn write(&mut self, time: Time, slot: Slot, kind: Kind, value: &[u8]) -> io::Result<()> {
        self.stamp(time)?;
        match &mut self.backend {
            Backend::Vcd(vcd, codes) => vcd_value(vcd.writer(), kind, value, &codes[slot]),
            Backend::Fst(fst, ids) => ids[slot]
                .map_or(Ok(()), |id| fst.signal_change(id, &fst_value(kind, value)))
                .map_err(io_error),
        }
    }

    pub fn finish(mut self, end: Time) -> io::Result<()> {
        // An FST block with no time stamp after the first is unreadable.
        let is_fst = matches!(self.backend, Backend::Fst(..));
        self.stamp(if is_fst { end.max(Time::ps(1)) } else { end })?;
        match self.backend {
            Backend::Vcd(mut vcd, _) => vcd.flush(),
            Backend::Fst(fst, _) => fst.finish().map_err(io_error)?.flush(),
        }
    }

    fn stamp(&mut self, time: Time) -> io::Result<()> {
        if self.time.replace(time) == Some(time) {
            return Ok(());
        }
        match &mut self.backend {
            Backend::Vcd(vcd, _) => vcd.timestamp(time.as_ps()),
            Backend::Fst(fst, _) => {
                if fst.size() > FST_BLOCK_SIZE {
                    fst.flush().map_err(io_error)?;
                }
                fst.time_change(time.as_ps()).map_err(io_error)
            }
        }
    }
}

fn io_error(error: FstWriteError) -> io::Error {
    match error {
        FstWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}

fn vcd_header(output: Output, layout: &Layout) -> io::Result<Backend> {
    fn declare(vcd: &mut vcd::Writer<Output>, scope: &Scope, kinds: &[Kind]) -> io::Result<()> {
        vcd.add_module(&scope.name)?;
        for variable in &scope.variables {
            let (kind, width) = match kinds[variable.slot] {
                Kind::Bits(width) => (VarType::Wire, width),
                Kind::Real => (VarType::Real, 64),
                Kind::Text => (VarType::String, 1),
            };
            let code = IdCode::from(variable.slot as u64);
            vcd.var_def(kind, width, code, &variable.name, variable.range.parse().ok())?;
        }
        scope.scopes.iter().try_for_each(|inner| declare(vcd, inner, kinds))?;
        vcd.upscope()
    }

    let mut vcd = vcd::Writer::new(output);
    vcd.version(WRITER)?;
    vcd.timescale(1, TimescaleUnit::PS)?;
    layout.root.scopes.iter().try_for_each(|scope| declare(&mut vcd, scope, &layout.kinds))?;
    vcd.enddefinitions()?;
    let codes = (0..layout.kinds.len() as u64).map(|slot| IdCode::from(slot).to_string());
    Ok(Backend::Vcd(vcd, codes.collect()))
}

/// Values are already digits, so they bypass the `vcd` crate's formatting of each bit.
fn vcd_value(output: &mut Output, kind: Kind, value: &[u8], code: &str) -> io::Result<()> {
    let text: Vec<u8>;
    let (prefix, value, gap): (&[u8], _, &[u8]) = match kind {
        Kind::Bits(1) => (b"", value, b""),
        Kind::Bits(_) => (b"b", value, b" "),
        Kind::Real => (b"r", value, b" "),
        Kind::Text if value.is_empty() => (b"s", b"-", b" "),
        Kind::Text => {
            // A string ends at white space, and GTKWave reads a backslash as an escape.
            let plain =
                |&byte: &u8| if byte.is_ascii_graphic() && byte != b'\\' { byte } else { b'_' };
            text = value.iter().map(plain).collect();
            (b"s", &text, b" ")
        }
    };
    [prefix, value, gap, code.as_bytes(), b"\n"].iter().try_for_each(|part| output.write_all(part))
}

fn fst_header(output: Output, layout: &Layout) -> Result<Backend, FstWriteError> {
    fn declare(
        fst: &mut FstHeaderWriter<Output>,
        scope: &Scope,
        kinds: &[Kind],
        ids: &mut [Option<FstSignalId>],
    ) -> Result<(), FstWriteError> {
        fst.scope(&scope.name, "", FstScopeType::Module)?;
        for variable in &scope.variables {
            let (signal, kind) = match kinds[variable.slot] {
                Kind::Bits(width) => (FstSignalType::bit_vec(width), FstVarType::Wire),
                Kind::Real => (FstSignalType::real(), FstVarType::Real),
                Kind::Text => (FstSignalType::bit_vec(8 * FST_TEXT_LENGTH as u32), FstVarType::Reg),
            };
            let name = format!("{} {}", variable.name, variable.range);
            let id = &mut ids[variable.slot];
            *id = Some(fst.var(name.trim_end(), signal, kind, FstVarDirection::Implicit, *id)?);
        }
        scope.scopes.iter().try_for_each(|inner| declare(fst, inner, kinds, ids))?;
        fst.up_scope()
    }

    let info = FstInfo {
        start_time: 0,
        timescale_exponent: -12,
        version: WRITER.to_owned(),
        date: String::new(),
        file_type: FstFileType::Verilog,
    };
    let mut fst = FstHeaderWriter::new(output, &info)?;
    let mut ids = vec![None; layout.kinds.len()];
    for scope in &layout.root.scopes {
        declare(&mut fst, scope, &layout.kinds, &mut ids)?;
    }
    Ok(Backend::Fst(Box::new(fst.finish()?), ids))
}

fn fst_value(kind: Kind, value: &[u8]) -> Vec<u8> {
    match kind {
        Kind::Bits(_) => value.to_vec(),
        Kind::Real => {
            let number = str::from_utf8(value).ok().and_then(|text| text.parse().ok());
            f64::to_le_bytes(number.unwrap_or(f64::NAN)).to_vec()
        }
        Kind::Text => {
            let padded = value.iter().chain(&[b' '; FST_TEXT_LENGTH]).take(FST_TEXT_LENGTH);
            padded.flat_map(|byte| (0..8).rev().map(move |bit| b'0' + (byte >> bit & 1))).collect()
        }
    }
}
