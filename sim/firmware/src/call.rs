//! Runs a C function, and serves its requests.

#![allow(unsafe_code, reason = "the edge to C")]

use std::any::Any;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use anyhow::{Context, Result};
use xspi_flash::{Rule, Time, Violation};

use crate::Target;

/// The firmware's function: `int entry(void *argument)`.
pub type Entry = unsafe extern "C" fn(*mut c_void) -> c_int;

/// How far one [`call`] may go before it fails with `timeout`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Accesses, delays and readings of the time together. The default is a million.
    pub requests: u64,
    /// Simulated time. The default, 1,000 s, outlasts any chip erase.
    pub time: Time,
}

impl Default for Limits {
    fn default() -> Self {
        Self { requests: 1_000_000, time: Time::s(1_000) }
    }
}

/// What a reading of the time takes.
const TIMER_READ: Time = Time::ns(100);

// The same as in bridge.c.
const READ: u32 = 0;
const WRITE: u32 = 1;
const DELAY: u32 = 2;
const NOW: u32 = 3;
const FAIL: u32 = 4;

#[repr(C)]
#[derive(Clone, Copy)]
struct Request {
    kind: u32,
    bytes: u32,
    address: u64,
    value: u64,
    file: *const c_char,
    message: *const c_char,
}

unsafe extern "C" {
    fn xspi_fw_enter(
        serve: extern "C" fn(*mut c_void, &mut Request) -> bool,
        session: *mut c_void,
        entry: Entry,
        argument: *mut c_void,
    ) -> c_int;
}

impl Request {
    fn describe(&self) -> String {
        let Self { bytes, address, value, .. } = self;
        match self.kind {
            READ => format!("read of {bytes} byte(s) at {address:#010X}"),
            WRITE => format!("write of {value:#X} to {address:#010X}"),
            DELAY => format!("delay of {value} us"),
            _ => "reading of the time".to_owned(),
        }
    }
}

enum Stop {
    Error(anyhow::Error),
    Panic(Box<dyn Any + Send>),
}

struct Session<'a> {
    target: &'a mut dyn Target,
    limits: Limits,
    start: Time,
    requests: u64,
    /// The last read with its result, and how many like it came in a row.
    polled: Option<(Request, u64)>,
    stop: Option<Stop>,
}

impl Session<'_> {
    fn serve(&mut self, request: &mut Request) -> Result<()> {
        if request.kind == FAIL {
            // SAFETY: bridge.c replaces null pointers, and the header asks for C strings.
            let text = |pointer| unsafe { CStr::from_ptr(pointer) }.to_string_lossy();
            let message =
                format!("{}:{}: {}", text(request.file), request.value, text(request.message));
            return Err(Violation::new(self.target.now(), Rule::Expect, message).into());
        }
        self.check_limits(request)?;
        self.requests += 1;
        self.perform(request).with_context(|| format!("the firmware's {}", request.describe()))
    }

    fn perform(&mut self, request: &mut Request) -> Result<()> {
        let (address, length) = (request.address, request.bytes as usize);
        if length > 0 && !address.is_multiple_of(length as u64) {
            let message = format!("{address:#010X} is no multiple of {length}");
            return Err(Violation::new(self.target.now(), Rule::BusError, message).into());
        }
        let mut bytes = request.value.to_le_bytes();
        match request.kind {
            READ => {
                self.target.read(address, &mut bytes[..length])?;
                request.value = u64::from_le_bytes(bytes);
                let same = self.polled.filter(|(last, _)| last.address == address);
                self.polled = Some((*request, same.map_or(1, |(_, count)| count + 1)));
            }
            WRITE => self.target.write(address, &bytes[..length])?,
            NOW => {
                self.target.wait(TIMER_READ)?;
                request.value = self.target.now().as_ps() / 1_000;
            }
            _ => self.target.wait(Time::us(request.value))?,
        }
        Ok(())
    }

    fn check_limits(&self, next: &Request) -> Result<(), Violation> {
        let now = self.target.now();
        let delay = if next.kind == DELAY { Time::us(next.value) } else { Time::ZERO };
        let limit = if self.requests >= self.limits.requests {
            format!("{} requests", self.limits.requests)
        } else if now - self.start + delay > self.limits.time {
            self.limits.time.to_string()
        } else {
            return Ok(());
        };
        let mut message = format!(
            "the firmware has not returned within its limit of {limit}, and is at a {}",
            next.describe()
        );
        if let Some((Request { address, value, .. }, count @ 2..)) = self.polled {
            message += &format!(
                "\nits last {count} reads were of {address:#010X}, which last gave {value:#X}"
            );
        }
        Err(Violation::new(now, Rule::Timeout, message))
    }
}

/// Returns whether the firmware may go on.
extern "C" fn serve(session: *mut c_void, request: &mut Request) -> bool {
    // SAFETY: this is the session of the innermost `call`, which does not touch it meanwhile.
    let session = unsafe { &mut *session.cast::<Session>() };
    session.stop = match catch_unwind(AssertUnwindSafe(|| session.serve(request))) {
        Ok(served) => served.err().map(Stop::Error),
        Err(panic) => Some(Stop::Panic(panic)),
    };
    session.stop.is_none()
}

/// Runs `entry(argument)` against `target`, and gives what it returns.
///
/// If the target fails, the firmware calls `xspi_fw_fail`, or a limit is passed, the firmware is
/// left where it stands and the error is returned. A panic of the target's goes on from here.
///
/// # Safety
///
/// `entry` must be sound to call with `argument`, and to leave with `longjmp` from any function of
/// `xspi_firmware.h`. C code is; Rust code is not, and C++ only with no destructor pending.
pub unsafe fn call(
    target: &mut dyn Target,
    limits: Limits,
    entry: Entry,
    argument: *mut c_void,
) -> Result<c_int> {
    let start = target.now();
    let mut session = Session { target, limits, start, requests: 0, polled: None, stop: None };
    // SAFETY: the session outlives the call, and the caller answers for `entry`.
    let result = unsafe { xspi_fw_enter(serve, (&raw mut session).cast(), entry, argument) };
    match session.stop {
        None => Ok(result),
        Some(Stop::Error(error)) => Err(error),
        Some(Stop::Panic(panic)) => resume_unwind(panic),
    }
}
