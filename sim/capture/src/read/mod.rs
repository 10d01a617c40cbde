//! The readers. Each gives the signals first, and then streams the changes of those that matter.

mod csv;
mod foreign;
mod fst;
mod sigrok;
mod text;
mod tokens;
mod vcd;

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use xspi_flash::Time;

use crate::lines::Lines;
use crate::signals::{Code, Signals};
use crate::stop::Stop;

/// The most that is unpacked into a temporary file, for a format that cannot be read in order.
const LARGEST_SPOOL: u64 = 4 << 30;

/// The format of a recording. Its content tells, whatever the file is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A value change dump.
    Vcd,
    /// GTKWave's fast signal trace.
    Fst,
    /// A session of sigrok or PulseView.
    Sigrok,
    /// A table with a column for each signal.
    Csv,
    /// The extended value change dump that `$dumpports` writes.
    Evcd,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Vcd => "VCD",
            Self::Fst => "FST",
            Self::Sigrok => "sigrok session",
            Self::Csv => "CSV",
            Self::Evcd => "EVCD (extended VCD)",
        })
    }
}

/// The length of a file's unit of time, as a fraction of picoseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tick {
    picoseconds: u64,
    per: u64,
}

impl Tick {
    fn of(time: Time) -> Self {
        Self { picoseconds: time.as_ps().max(1), per: 1 }
    }

    /// `count` times ten to the power of `exponent` seconds.
    fn scaled(count: u64, exponent: i32) -> Option<Self> {
        let power = |exponent: i32| 10_u64.checked_pow(exponent.max(0).unsigned_abs());
        let picoseconds = count.checked_mul(power(exponent + 12)?).filter(|&ps| ps > 0)?;
        Some(Self { picoseconds, per: power(-exponent - 12)? })
    }

    /// The time between samples at a rate that is not zero.
    fn of_rate(hertz: u64) -> Self {
        let second = Time::s(1).as_ps();
        match second % hertz {
            0 => Self { picoseconds: second / hertz, per: 1 },
            _ => Self { picoseconds: second, per: hertz },
        }
    }

    pub fn rounded_up(self) -> Time {
        Time::ps(self.picoseconds.div_ceil(self.per))
    }

    #[inline]
    fn time(self, ticks: u64) -> Result<Time, String> {
        let product = u128::from(ticks) * u128::from(self.picoseconds);
        let picoseconds = if self.per == 1 { product } else { product / u128::from(self.per) };
        u64::try_from(picoseconds).map(Time::ps).map_err(|_| {
            format!("time {ticks} lies past the limit of 213 days; is the timescale right?")
        })
    }
}

/// The part of a file that follows its declarations.
pub(crate) trait Body {
    /// Gives the changes to `lines`. If the file is cut off, tells how that shows.
    fn play(&mut self, lines: &mut Lines) -> Result<Option<&'static str>, Stop>;
}

/// What the user has said about a file's time.
#[derive(Clone, Copy)]
pub(crate) struct Given {
    pub tick: Option<Time>,
    pub sample_period: Option<Time>,
}

/// How a recording's times came about. The default is a simulation's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Timebase {
    /// The time between samples, if it is stated.
    pub sample_period: Option<Time>,
    /// A logic analyser made the recording.
    pub is_sampled: bool,
    /// The analyser is part of the design and runs on its clock, so it misses no edge.
    pub is_synchronous: bool,
    /// The times only count samples, whose period is unknown.
    pub lacks_unit: bool,
}

/// A recording whose declarations have been read.
pub(crate) struct Recording {
    pub format: Format,
    pub signals: Signals,
    pub tick: Tick,
    pub timebase: Timebase,
    /// A signal that toggles where a new capture window begins.
    pub window: Option<Code>,
    pub warnings: Vec<String>,
    pub body: Box<dyn Body>,
}

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];
/// How many bytes tell a binary format, and how many tell VCD from a table.
const MAGIC_LENGTH: u64 = 9;
const TEXT_AHEAD: u64 = 4096;

impl Recording {
    /// Opens a file or a pipe.
    pub fn open(path: &Path, given: Given) -> Result<Self, Stop> {
        let file = File::open(path)?;
        let mut seekable = file.metadata()?.is_file().then(|| file.try_clone()).transpose()?;
        let (mut start, mut stream) = peek(Box::new(file), MAGIC_LENGTH)?;
        if start.starts_with(&GZIP_MAGIC) {
            (start, stream) = peek(Box::new(MultiGzDecoder::new(stream)), MAGIC_LENGTH)?;
            seekable = None;
        }
        let whole = |stream| seekable.map_or_else(|| spool(stream), Ok);
        let recording = match start.as_slice() {
            [] => return Err("the file is empty".into()),
            [b'P', b'K', 3 | 5, ..] => match foreign::refusal(&start, path) {
                Some(refusal) => sigrok::open(whole(stream)?, given).map_err(|_| refusal)?,
                None => sigrok::open(whole(stream)?, given)?,
            },
            start if fst::is_start(start) => fst::open(whole(stream)?, path, given)?,
            start => Self::open_text(text::narrowed(start, stream), given)?.ok_or_else(|| {
                foreign::refusal(start, path).unwrap_or_else(|| NOT_A_RECORDING.to_owned())
            })?,
        };
        let Timebase { sample_period, is_sampled, .. } = recording.timebase;
        let timebase = Timebase {
            sample_period: given.sample_period.or(sample_period),
            is_sampled: is_sampled || given.sample_period.is_some(),
            ..recording.timebase
        };
        Ok(Self { timebase, ..recording })
    }

    fn open_text(stream: Box<dyn Read>, given: Given) -> Result<Option<Self>, Stop> {
        let (start, stream) = peek(stream, TEXT_AHEAD)?;
        if vcd::is_start(&start) {
            vcd::open(tokens::Tokens::new(stream), given).map(Some)
        } else if start.contains(&0) {
            Ok(None)
        } else {
            csv::open(stream, given)
        }
    }
}

const NOT_A_RECORDING: &str = "this is not a VCD, FST or sigrok recording, nor a CSV table with a \
                               row of names above its values";

/// The first bytes of a stream, and the stream with them put back.
fn peek(mut stream: Box<dyn Read>, count: u64) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    match stream.by_ref().take(count).read_to_end(&mut start) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof && !start.is_empty() => {
            stream = Box::new(CutOff);
        }
        outcome => drop(outcome?),
    }
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// What is left of a compressed stream that has ended too soon.
struct CutOff;

impl Read for CutOff {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

fn spool(stream: impl Read) -> Result<File, Stop> {
    spool_at_most(stream, LARGEST_SPOOL)
}

fn spool_at_most(stream: impl Read, limit: u64) -> Result<File, Stop> {
    let failed = |error| format!("cannot unpack it into a temporary file: {error}");
    let mut file = tempfile::tempfile().map_err(failed)?;
    if io::copy(&mut stream.take(limit + 1), &mut file).map_err(failed)? > limit {
        return Err(format!("it unpacks to more than {} MiB", limit >> 20).into());
    }
    file.rewind()?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_is_spooled_up_to_the_limit_and_an_endless_one_is_refused() {
        let file = spool_at_most(io::repeat(1).take(1 << 20), 1 << 20).unwrap();
        assert_eq!(file.metadata().unwrap().len(), 1 << 20);
        let refusal = spool_at_most(io::repeat(1), 1 << 20).unwrap_err().in_file("rec".as_ref());
        assert_eq!(refusal.reason, "it unpacks to more than 1 MiB");
    }
}
