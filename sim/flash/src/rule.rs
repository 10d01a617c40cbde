//! The rules that a run is judged by. One name serves every part.

use std::fmt;

/// How much a broken rule matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    /// Legal, but usually a bug.
    Warning,
    /// Fails the run.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Error { "error" } else { "warning" })
    }
}

macro_rules! rules {
    ($($variant:ident, $name:literal, $severity:ident, $summary:literal;)*) => {
        /// A rule of a datasheet or of the bench.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that messages and `--allow` use.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// Whether breaking it fails a run.
            pub const fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }

            /// When it is raised, in one sentence.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }
        }
    };
}

rules! {
    CsSetup, "cs-setup", Error, "Chip select falls too close to a clock edge.";
    CsHold, "cs-hold", Error, "Chip select rises too close to a clock edge.";
    CsHigh, "cs-high", Error, "Chip select is high too briefly between transfers.";
    DataSetup, "data-setup", Error, "An input settles too late before its clock edge.";
    DataHold, "data-hold", Error, "An input moves too soon after its clock edge.";
    ClockPulse, "clock-pulse", Error, "A clock phase is too short.";
    ClockTooFast, "clock-too-fast", Error, "The clock exceeds this command's limit at any latency.";
    DummyTooFew, "dummy-too-few", Error, "The configured dummy or latency count does not reach this clock.";
    Contention, "contention", Error, "Host and flash drive the same line.";
    Undriven, "undriven", Error, "A sampled line floats or is unknown.";
    UnknownOpcode, "unknown-opcode", Error, "The part has no such command in its present mode.";
    FrameLength, "frame-length", Error, "Chip select rises where the command may not end.";
    DdrAlignment, "ddr-alignment", Error, "An address or length is odd where DDR needs an even one.";
    NoWriteEnable, "no-write-enable", Error, "The command needs the write enable latch, which is clear.";
    QuadDisabled, "quad-disabled", Error, "The command needs the quad enable bit, which is clear.";
    Busy, "busy", Error, "The command or read is not allowed while the part is busy.";
    Suspended, "suspended", Error, "The command or read is not allowed while an operation is suspended.";
    PowerDown, "power-down", Error, "The command is not allowed in deep power-down.";
    NotReady, "not-ready", Error, "The command comes too soon after power-up, reset, wake-up or resume.";
    ReservedValue, "reserved-value", Error, "A reserved setting or address bit is written.";
    Sequence, "sequence", Error, "A command sequence is broken.";
    BufferAbort, "buffer-abort", Error, "A HyperFlash write buffer is aborted.";
    PageWrap, "page-wrap", Warning, "A program wraps inside its page.";
    ProgramUnerased, "program-unerased", Warning, "A program asks a 0 to become 1.";
    Protected, "protected", Warning, "The target of a program or erase is locked.";
    Reprogram, "reprogram", Warning, "An ECC unit is programmed twice without an erase.";
    DataMismatch, "data-mismatch", Error, "Data differs from the reference.";
    TransferMismatch, "transfer-mismatch", Error, "The wires differ from the request.";
    AxiProtocol, "axi-protocol", Error, "An AXI port breaks the protocol.";
    RtlAssertion, "rtl-assertion", Error, "An assertion in the RTL fails.";
    Timeout, "timeout", Error, "Something awaited does not happen in time.";
    Expect, "expect", Error, "An expectation of a test or script is not met.";
}

impl Rule {
    /// The rule of this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|rule| rule.name().eq_ignore_ascii_case(name))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
