//! Wave files, as `wellen` and GTKWave read them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use wellen::simple::Waveform;
use xspi_flash::{Corner, Rule, Violation};
use xspi_kernel::{Board, Frequency, Model, Sim, Time, WaveFormat, WaveOptions};
use xspi_needs::needs;
use xspi_selftest::BitBang;

use crate::bench::{Bench, flash, pads, start, transfer};

const TOP: &str = "bit_bang_pads.bit_bang";

/// Two ID reads around a long pause, the second at about 2 s, with a violation of the bench's own.
fn record(seed: u64, options: WaveOptions) -> PathBuf {
    let path = options.path.clone();
    let board = Board::new(seed).device(flash("MX25L12845G", Corner::Max)).pull_ups(0b1100);
    let mut board =
        board.flight(Time::ps(500)).waves(options).state_names("state_q", &["Idle", "Selected"]);
    let (step, count) = (board.text_signal("test.step"), board.bits_signal("count", 5));
    let mut bench = Sim::new(BitBang::with_seed(seed), board, Frequency::mhz(100)).unwrap();
    let read_id = |bench: &mut Bench, number| {
        bench.show_text(step, || format!("read {number} \\ of 2"));
        bench.show_bits(count, number);
        transfer::<3>(bench, 1, &[0x9F]);
    };
    bench.skip(Time::us(1) - bench.now()).unwrap();
    read_id(&mut bench, 1);
    bench.skip(Time::s(2) - bench.now()).unwrap();
    bench.show_violation(&Violation::new(bench.now(), Rule::DataMismatch, ""));
    read_id(&mut bench, 2);
    bench.finish().unwrap();
    path
}

fn vcd(folder: &TempDir) -> WaveOptions {
    WaveOptions::new(folder.path().join("new folder/run.vcd"))
}

fn fst(folder: &TempDir) -> WaveOptions {
    let mut options = WaveOptions::new(folder.path().join("run.fst"));
    options.format = WaveFormat::Fst;
    options
}

pub struct Reader(Waveform);

impl Reader {
    pub fn open(path: &Path) -> Self {
        let waves = wellen::simple::read(path).unwrap();
        let scale = waves.hierarchy().timescale().unwrap();
        assert_eq!((scale.factor, scale.unit), (1, wellen::TimescaleUnit::PicoSeconds));
        Self(waves)
    }

    fn names(&self) -> Vec<String> {
        let hierarchy = self.0.hierarchy();
        let mut names: Vec<_> =
            hierarchy.all_vars().map(|var| hierarchy[var].full_name(hierarchy)).collect();
        names.sort();
        names
    }

    /// A signal's changes, in picoseconds. FST's text, which is a vector, comes as a VCD has it.
    fn changes(&mut self, name: &str) -> Vec<(u64, String)> {
        let hierarchy = self.0.hierarchy();
        let found = hierarchy.all_vars().find(|&var| hierarchy[var].full_name(hierarchy) == name);
        let signal = hierarchy[found.unwrap_or_else(|| panic!("no {name} in {:?}", self.names()))]
            .signal_ref();
        self.0.load_signals(&[signal]);
        let changes = self.0.get_signal(signal).unwrap().iter_changes();
        changes
            .map(|(at, value)| (self.0.time_table()[at as usize], text(value.to_string())))
            .collect()
    }

    fn at(&mut self, name: &str, ps: u64) -> String {
        self.changes(name).into_iter().rfind(|(time, _)| *time <= ps).unwrap().1
    }

    pub fn values(&mut self, name: &str) -> Vec<String> {
        self.changes(name).into_iter().map(|(_, value)| value).collect()
    }
}

fn text(value: String) -> String {
    if value.len() != 256 || value.contains('x') {
        return value;
    }
    let byte = |index: usize| u8::from_str_radix(&value[8 * index..][..8], 2).unwrap();
    let text: String = (0..32).map(byte).map(char::from).collect();
    if text.trim().is_empty() { "-".into() } else { text.trim_end().replace([' ', '\\'], "_") }
}

#[track_caller]
fn assert_same_signals(first: &Path, second: &Path) {
    let (mut first, mut second) = (Reader::open(first), Reader::open(second));
    assert_eq!(first.names(), second.names());
    for name in first.names() {
        assert_eq!(first.changes(&name), second.changes(&name), "{name}");
    }
}

#[test]
fn the_same_seed_gives_the_same_bytes() {
    let folder = TempDir::new().unwrap();
    for options in [vcd(&folder), fst(&folder)] {
        let bytes = |seed| fs::read(record(seed, options.clone())).unwrap();
        assert!(bytes(1) == bytes(1));
        assert!(bytes(1) != bytes(2));
    }
}

#[test]
fn pins_and_internals_share_one_time_axis() {
    let folder = TempDir::new().unwrap();
    let mut waves = Reader::open(&record(1, vcd(&folder)));
    // The clock restarts half a period after the skip, and the pin is 500 ps away.
    assert_eq!(waves.at(&format!("{TOP}.cs_no"), 1_004_999), "11");
    assert_eq!(waves.at(&format!("{TOP}.cs_no"), 1_005_000), "10");
    assert_eq!(waves.at(&format!("{TOP}.state_q_name"), 1_004_999), "Idle");
    assert_eq!(waves.at(&format!("{TOP}.state_q_name"), 1_005_000), "Selected");
    let selects: Vec<_> = waves.changes("flash.cs_n").iter().map(|(time, _)| *time).collect();
    assert_eq!(selects, [0, 1_005_500, 1_655_500, 2_000_000_005_500, 2_000_000_655_500]);
    assert_eq!(waves.at("flash.dq", 1_005_499), "zzzz11zz");
    assert_eq!(waves.at("flash.dq", 1_005_500), "zzzz11z1");
    assert_eq!(waves.at("flash.host_oe", 1_005_500), "00000001");
}

#[test]
fn the_flashs_answer_shows_with_its_delay_and_its_decoding() {
    let folder = TempDir::new().unwrap();
    let mut waves = Reader::open(&record(1, vcd(&folder)));
    // The eighth clock falls at 1165.5 ns, and the first bit of C2h is valid 6 ns later.
    assert_eq!(waves.at("flash.dq", 1_171_499), "zzzz11xz");
    assert_eq!(waves.at("flash.dq", 1_171_500), "zzzz111z");
    assert_eq!(waves.at("flash.flash_oe", 1_171_500), "00000010");
    assert_eq!(waves.at("flash.command", 1_171_500), "RDID");
    assert_eq!(waves.values("flash.phase")[..4], ["idle", "command", "read", "idle"]);
}

#[test]
fn the_benchs_own_signals_and_violations_show() {
    let folder = TempDir::new().unwrap();
    let mut waves = Reader::open(&record(1, vcd(&folder)));
    assert_eq!(waves.values("test.step"), ["-", "read_1___of_2", "read_2___of_2"]);
    assert_eq!(waves.values("bench.count"), ["xxxxx", "00001", "00010"]);
    let marks = [(0, "-".to_owned()), (2_000_000_000_000, "data-mismatch".to_owned())];
    assert_eq!(waves.changes("bench.violation"), marks);
    assert_eq!(waves.at("bench.violations", u64::MAX), format!("{:032b}", 1));
}

#[test]
fn an_fst_holds_what_the_vcd_does() {
    let folder = TempDir::new().unwrap();
    assert_same_signals(&record(1, vcd(&folder)), &record(1, fst(&folder)));
}

#[test]
fn a_window_holds_the_same_values_as_the_whole_run_and_no_others() {
    let folder = TempDir::new().unwrap();
    let mut whole = Reader::open(&record(1, vcd(&folder)));
    // It opens between edges, on an edge, and while the clocks are stopped.
    for (start, end) in [(1_172_345, 1_300_000), (1_105_000, 1_205_000), (9_000_000, u64::MAX)] {
        for options in [vcd(&folder), fst(&folder)] {
            let window = Some(Time::ps(start)..Time::ps(end));
            let mut windowed = options.clone();
            windowed.window = window;
            let mut part = Reader::open(&record(1, windowed));
            for name in whole.names() {
                let mut expected = vec![(start, whole.at(&name, start))];
                let inside = |(time, _): &(u64, String)| (start + 1..end).contains(time);
                expected.extend(whole.changes(&name).into_iter().filter(inside));
                let mut kept = part.changes(&name);
                if options.format == WaveFormat::Fst {
                    let (time, unknown) = kept.remove(0);
                    assert_eq!((time, unknown.trim_matches('x')), (0, ""));
                    expected.retain(|change| *change != (start, unknown.clone()));
                }
                assert_eq!(kept, expected, "{name} from {start} in {options:?}");
            }
        }
    }
}

#[needs("vcd2fst")]
#[test]
fn gtkwave_reads_both_formats() {
    let folder = TempDir::new().unwrap();
    let (vcd, fst) = (record(1, vcd(&folder)), record(1, fst(&folder)));
    let convert = |program: &str, flag: &str, from: &Path, to: &str| {
        let to = folder.path().join(to);
        let mut command = Command::new(program);
        let output = command.arg(from).arg(flag).arg(&to).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        to
    };
    assert_same_signals(&vcd, &convert("vcd2fst", "-f", &vcd, "converted.fst"));
    assert_same_signals(&vcd, &convert("fst2vcd", "-o", &fst, "converted.vcd"));
}

#[test]
fn internals_can_be_left_out_and_a_dropped_run_leaves_a_whole_file() {
    let folder = TempDir::new().unwrap();
    let mut options = fst(&folder);
    options.internals = false;
    let devices = [(); 2].map(|()| flash("MX25L12845G", Corner::Typ));
    let board = devices.into_iter().fold(Board::new(1), Board::device);
    let mut bench = start(board.waves(options.clone()));
    pads(&mut bench, 0b10, false, 0, 0);
    bench.run(1).unwrap();
    drop(bench);
    let mut waves = Reader::open(&options.path);
    assert!(waves.names().iter().all(|name| !name.starts_with("bit_bang")));
    assert_eq!(waves.values("flash.cs_n"), ["1"]);
    assert_eq!(waves.values("flash1.cs_n"), ["1", "0"]);
}

#[test]
fn an_unusable_file_or_state_signal_is_refused_by_name() {
    let refusal = |board| match Sim::new(BitBang::with_seed(1), board, Frequency::mhz(100)) {
        Ok(mut bench) => bench.run(10).ok().and(bench.finish().err()).unwrap().to_string(),
        Err(error) => error.to_string(),
    };
    let folder = TempDir::new().unwrap();
    let said = refusal(Board::new(1).waves(WaveOptions::new(folder.path())));
    assert!(said.contains(folder.path().to_str().unwrap()), "{said}");
    let said = refusal(Board::new(1).waves(vcd(&folder)).state_names("tate_q", &["Idle"]));
    assert_eq!(said, "state names are given for `tate_q`, but no signal's path ends so");
    if cfg!(target_os = "linux") {
        for format in [WaveFormat::Vcd, WaveFormat::Fst] {
            let mut full = WaveOptions::new("/dev/full");
            full.format = format;
            let said = refusal(Board::new(1).waves(full));
            assert!(said.contains("/dev/full: No space left"), "{said}");
        }
    }
}
