//! The test plan, and the sampling of its functional coverage.

use xspi_axi::{Burst, BurstKind};
use xspi_flash::{Interface, Part, Protocol};
use xspi_regress::{Point, Run};

use crate::driver::{self, Flash, Mode};
use crate::host::Recovery;
use crate::regs::{Field, start};
use crate::{Bench, Host};

const COMMANDS: &str = "flash_commands";
const READS: &str = "read_modes";
const CLOCKING: &str = "clocking";
pub const BURSTS: &str = "bursts";
pub const BOUNDARIES: &str = "boundaries";
pub const STATES: &str = "states";
pub const ERRORS: &str = "errors";
pub const REGISTERS: &str = "registers";

pub const COMMAND_PORT: &str = "control port";
pub const WINDOW: &str = "window";
pub const CONTINUOUS: &str = "window, continuous";

/// The flags of `CMD_START`.
pub const START_FLAGS: [(&str, Field); 8] = [
    ("WRITE", start::WRITE),
    ("POLL", start::POLL),
    ("PREFIX", start::PREFIX),
    ("LOCK", start::LOCK),
    ("WRAPPED", start::WRAPPED),
    ("BARE", start::BARE),
    ("KEEP", start::KEEP),
    ("DUPLEX", start::DUPLEX),
];

const PROTOCOLS: [Protocol; 8] = {
    use Protocol::*;
    [Spi, Dual, Qpi, OctalSdr, SpiDtr, DualDtr, QpiDtr, Octal]
};
const FAULTS: [&str; 3] = ["host reset", "board reset", "power cut"];
const CORNERS: [&str; 3] = ["Min", "Typ", "Max"];

pub fn points() -> Vec<Point> {
    let point = |name, description, tests: &[&str]| Point::new(name, description).tests(tests);
    vec![
        point(
            COMMANDS,
            "Each command of each part's table is sent in each of its protocols. The flash must \
             accept it and raise nothing, and its effect is read back.",
            &["command_tour", "identify", "round_trip_*"],
        )
        .bins(command_bins)
        .per_part(),
        point(
            READS,
            "Each read mode is used through the control port, through the window, and in \
             continuous-read mode. Shape and data are checked against request and reference.",
            &["round_trip_*", "cross_mode", "window_continuous", "boot_read", "wrapped_burst"],
        )
        .bins(read_bins)
        .per_part(),
        point(
            CLOCKING,
            "Each way to capture meets each corner and each kind of divider, with and without flight \
             time, in SPI modes 0 and 3. The flash checks every edge.",
            &["frame_timing", "dividers", "ddr_centring", "mode3", "idle_level", "without_rwds", "long_board", "strobe_switch", "*random", "soak"],
        )
        .bins(clocking_bins),
        point(
            BURSTS,
            "The window gets bursts of each kind, beat size, alignment and length, queued and \
             stalled. A monitor checks the protocol, and the scoreboard each beat.",
            &["window_bursts", "*wrap", "wrap_interrupted", "xip_random", "soak"],
        )
        .bins(burst_bins),
        point(
            BOUNDARIES,
            "Programs touch each kind of edge, and each erase size is used. The bytes on both sides \
             are read back.",
            &["boundaries", "erase_sizes", "long_read", "random", "soak"],
        )
        .bins(boundary_bins)
        .per_part(),
        point(
            STATES,
            "An erase is suspended for reads. Resets and power cuts strike each activity; the driver \
             must recover the part, and only the operation's target may have changed.",
            &["suspend", "recover", "recovery_*", "fault_random", "soak"],
        )
        .bins(state_bins),
        point(
            ERRORS,
            "Each error that the controller or a flash can report is provoked. It must be reported, \
             change nothing else, and leave both ports working.",
            &["refusals", "window_errors", "disabled_midway", "wait_timeout", "missing_strobe", "capture_overflow", "failed_operations", "abort", "poll_busy"],
        )
        .bins(error_bins),
        point(
            REGISTERS,
            "Registers are read after both resets and written a byte at a time; FIFOs are filled and \
             emptied against the watermarks; polls and kept frames run. Values, the interrupt and the \
             frames on the wires are checked. Random values, legal or not, go into every register.",
            &["registers", "interrupts", "fifo_pause", "soft_reset", "poll_*", "kept_*", "register_random", "socket_random", "clock_gating"],
        )
        .bins(|_| flag_bins(!0, true)),
        point(
            "sharing",
            "Both ports and both chips are used at once. Neither port may starve, and no read may \
             return data from before a finished program or erase.",
            &["arbitration", "whole_bursts", "fresh_settings", "hold_timeout", "late_drain", "locked_out_reader", "prefetch_and_writes", "window_lock", "window_sees_program", "window_prefetch", "two_chips"],
        ),
        point(
            "control_pins",
            "RESET#, WP#, HOLD# and the in-band reset are used, and their effect on the flash is read.",
            &["reset_pin", "write_protect", "io23", "in_band_reset"],
        ),
        point(
            "speed",
            "Long and short reads are timed in simulated time, against what the wires need.",
            &["throughput", "*latency", "*page_stall"],
        ),
    ]
}

fn owned<T: ToString>(names: impl IntoIterator<Item = T>) -> Vec<String> {
    names.into_iter().map(|name| name.to_string()).collect()
}

fn command_bin(name: &str, opcode: Option<u8>, protocol: Option<Protocol>) -> String {
    match (opcode, protocol) {
        (Some(opcode), Some(protocol)) => format!("{opcode:02X}h in {protocol:?}"),
        _ => name.to_owned(),
    }
}

pub fn command_bins(part: &Part) -> Vec<String> {
    let mut bins = Vec::new();
    for command in part.commands() {
        let protocols = command.protocols.iter().copied().map(Some);
        let protocols = protocols.chain(command.protocols.is_empty().then_some(None));
        bins.extend(protocols.map(|protocol| command_bin(command.name, command.opcode, protocol)));
    }
    bins
}

/// The bins of the commands that the flash has accepted.
pub fn commands_sent(host: &Host) -> impl Iterator<Item = String> {
    host.commands_seen().map(|(name, opcode, width)| {
        let protocol = PROTOCOLS.into_iter().find(|protocol| protocol.width() == width);
        command_bin(name, opcode, protocol)
    })
}

pub fn sample_commands(host: &Host) {
    commands_sent(host).for_each(|bin| host.run().cover(COMMANDS, bin));
}

fn read_bins(part: &Part) -> Vec<String> {
    let bins = |mode: &Mode| {
        let ports = [COMMAND_PORT, WINDOW].into_iter().chain(mode.stay.map(|_| CONTINUOUS));
        owned(ports.map(|port| format!("{}, {port}", mode.name())))
    };
    driver::modes(part).iter().flat_map(bins).collect()
}

pub fn sample_read(run: &Run, mode: &Mode, port: &str) {
    run.cover(READS, format!("{}, {port}", mode.name()));
}

fn capture_name(mode: &Mode) -> &'static str {
    match (mode.opcode.is_some(), mode.strobe, mode.is_ddr()) {
        (false, ..) => "RWDS",
        (_, true, _) => "DQS",
        (_, _, true) => "loopback DDR",
        _ => "loopback SDR",
    }
}

const DIVIDERS: [&str; 3] = ["undivided", "divided by 2", "divided further"];

fn clocking_bins(part: &Part) -> Vec<String> {
    let bins = |mode: &Mode| {
        let conditions = CORNERS.into_iter().chain(DIVIDERS).chain(["with flight time", "mode 0"]);
        let conditions = conditions.chain(mode.opcode.map(|_| "mode 3"));
        owned(conditions.map(|condition| format!("{}, {condition}", capture_name(mode))))
    };
    driver::modes(part).iter().flat_map(bins).collect()
}

pub fn sample_tuning(host: &Host, flash: &Flash) {
    let tuning = flash.tuning();
    let conditions = [
        Some(CORNERS[host.corner() as usize]),
        Some(DIVIDERS[usize::from(tuning.div.min(2))]),
        Some(if tuning.mode3 { "mode 3" } else { "mode 0" }),
        (host.sim().flash_time() > host.now()).then_some("with flight time"),
    ];
    for condition in conditions.into_iter().flatten() {
        host.run().cover(CLOCKING, format!("{}, {condition}", capture_name(flash.mode())));
    }
}

fn burst_bin(burst: &Burst) -> String {
    let beats = match burst.beats {
        beats if burst.kind == BurstKind::Wrap || matches!(beats, 1 | 256) => beats.to_string(),
        ..=16 => "2 to 16".to_owned(),
        _ => "17 to 255".to_owned(),
    };
    let is_skewed = !burst.address.is_multiple_of(burst.beat_bytes.into()) && burst.beats <= 16;
    let skew = if is_skewed { ", unaligned" } else { "" };
    format!("{:?}, {beats} beats of {} bytes{skew}", burst.kind, burst.beat_bytes)
}

pub fn wrap_bin(bytes: u32) -> String {
    format!("the flash wraps at {bytes} bytes")
}

fn burst_bins(part: &Part) -> Vec<String> {
    let mut bursts = Vec::new();
    for size in [1, 2, 4] {
        bursts.extend([2, 4, 8, 16].map(|beats| Burst::wrap(0, beats, size)));
        for address in [0, 1] {
            bursts.extend([1, 2, 17, 256].map(|beats| Burst::incr(address, beats, size)));
            bursts.extend([1, 2].map(|beats| Burst::fixed(address, beats, size)));
        }
    }
    let wraps = [16, 32, 64].map(wrap_bin).into_iter().filter(|_| driver::wraps(part));
    bursts.iter().map(burst_bin).chain(wraps).collect()
}

pub fn sample_burst(run: &Run, burst: &Burst) {
    run.cover(BURSTS, burst_bin(burst));
}

/// Each kind of edge, and whether a program of `start..end` touches it.
fn edges(size: u32, page: u32, sector: u32, start: u32, end: u32) -> Vec<(&'static str, bool)> {
    let crosses = |unit: u32| start / unit != (end - 1) / unit;
    let mut edges = vec![
        ("program of the first byte", start == 0),
        ("program of the last byte", end == size),
        ("program of one byte", end - start == 1),
        ("program of one whole page", start.is_multiple_of(page) && end - start == page),
        ("program with two odd ends", start % 2 == 1 && end % 2 == 1),
        ("program across pages", crosses(page)),
        ("program across sectors", crosses(sector)),
    ];
    edges.extend((size > 1 << 24).then(|| ("program across 16 MB", crosses(1 << 24))));
    edges
}

pub fn erase_bin(size: u32, whole: u32) -> String {
    match size {
        _ if size == whole => "chip erase".to_owned(),
        ..1024 => format!("erase of {size} bytes"),
        _ => format!("erase of {} KB", size / 1024),
    }
}

fn boundary_bins(part: &Part) -> Vec<String> {
    let sizes = driver::erase_sizes(part).into_iter().chain([part.size()]);
    let programs = edges(part.size(), 1, 1, 0, 1).into_iter().map(|(name, _)| name.to_owned());
    programs.chain(sizes.map(|size| erase_bin(size, part.size()))).collect()
}

pub fn sample_program(bench: &Bench, address: u32, length: u32) {
    let geometry = bench.flash().geometry();
    let edges = edges(geometry.size, geometry.page, geometry.sector(), address, address + length);
    edges.iter().filter(|edge| edge.1).for_each(|edge| bench.cover(BOUNDARIES, edge.0));
}

/// The bins that a value of `CMD_START` hits: each pair of its flags, and each in a `kept` frame.
pub fn flag_bins(flags: u32, kept: bool) -> Vec<String> {
    let set: Vec<_> = START_FLAGS.iter().filter(|it| it.1.is_set(flags)).map(|it| it.0).collect();
    let mut bins = Vec::new();
    for (index, flag) in set.iter().enumerate() {
        bins.extend(set[index + 1..].iter().map(|other| format!("{flag} with {other}")));
        bins.extend(kept.then(|| format!("{flag} in a kept frame")));
    }
    bins
}

pub fn fault_bin(fault: usize, activity: &str) -> String {
    format!("{} during {activity}", FAULTS[fault])
}

pub fn recovery_bin(state: &str) -> String {
    format!("recovery in hardware from {state}")
}

pub fn has_extended_address(part: &Part) -> bool {
    part.commands().iter().any(|command| command.opcode == Some(0xC5))
}

/// The octal parts can suspend a program inside a suspended erase, and show both in their flags.
pub fn nests_suspends(part: &Part) -> bool {
    Recovery::of(part) == Recovery::Octal
}

fn recovery_bins(part: &Part) -> Vec<String> {
    let mut states = vec!["power-up", "each mode", "deep power-down", "a recovery"];
    states.extend(["a running erase", "a suspended erase", "a failing erase"]);
    states.extend(nests_suspends(part).then_some("two suspended writes"));
    states.extend(has_extended_address(part).then_some("an extended address"));
    if part.interface() == Interface::HyperBus {
        states.extend(["an overlay", "a half-sent command"]);
    }
    states.into_iter().filter(|_| driver::is_built_in(part)).map(recovery_bin).collect()
}

fn state_bins(part: &Part) -> Vec<String> {
    let struck = |fault| ["erase", "program", "read"].map(|activity| fault_bin(fault, activity));
    let Ok(dialect) = driver::dialect(part) else { return Vec::new() };
    let others = [
        dialect.suspend.map(|_| "read during a suspended erase"),
        Some("recovery from every mode"),
        dialect.power_down.map(|_| "recovery from deep power-down"),
    ];
    let others = owned(others.into_iter().flatten());
    (0..FAULTS.len()).flat_map(struck).chain(others).chain(recovery_bins(part)).collect()
}

fn error_bins(part: &Part) -> Vec<String> {
    let always = [
        "read of nothing",
        "write to nothing",
        "illegal command",
        "partial word",
        "full FIFO",
        "write while busy",
        "window write",
        "read beyond the window",
        "beat wider than the bus",
        "reserved burst type",
        "WRAP burst of an illegal length",
        "window disabled",
        "window format illegal",
        "window timeout",
        "poll timeout",
        "abort",
    ];
    let has_strobe = driver::modes(part).iter().any(|mode| mode.strobe);
    let has_flags = driver::dialect(part).is_ok_and(|dialect| dialect.sees_failures());
    let others = [
        has_strobe.then_some("missing strobe"),
        has_strobe.then_some("capture overflow"),
        has_flags.then_some("failed operation"),
    ];
    owned(always.into_iter().chain(others.into_iter().flatten()))
}
