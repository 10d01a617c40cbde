//! GTKWave and Surfer layouts for one wave file, with the failure's time marked.

use std::fmt::{self, Write};
use std::path::Path;

use anyhow::Result;
use wellen::{Hierarchy, LoadOptions};
use wildmatch::WildMatch;
use xspi_flash::{Time, Violation};

use crate::outcome::Record;
use crate::results::Artefact;
use crate::text::note;

/// The extensions of the files that go beside a wave file.
pub(crate) const LAYOUTS: [&str; 2] = ["gtkw", "sucl"];

/// The time that GTKWave shows at first, on each side of the failure.
const SIDE: Time = Time::ns(150);

/// How much time fits across GTKWave's window at zoom 0. Each step down doubles it.
const PS_ACROSS_AT_NO_ZOOM: f64 = 5.0;

/// The bits of a text signal in FST, which holds it as a vector of characters.
const TEXT_BITS: u32 = 256;

const PINS: [&str; 9] =
    ["cs_n", "sck", "dq", "dqs", "host_oe", "flash_oe", "reset_n", "wp_n", "vcc"];

struct Signal {
    path: String,
    /// As `[7:0]`, or empty.
    range: String,
    is_text_in_bits: bool,
}

type Groups<'a> = Vec<(&'a str, Vec<&'a Signal>)>;

/// `extra` holds the bench's own groups, each with its title and globs.
pub(super) fn write(waves: &Path, extra: &[(String, Vec<String>)], run: &Record) -> Result<()> {
    let header = wellen::viewers::read_header_from_file(waves, &LoadOptions::default())?;
    let signals = signals(&header.hierarchy);
    let groups = group(&signals, extra);
    let name = waves.file_name().unwrap_or_default().to_string_lossy();
    let failure = run.failure().filter(|failure| failure.time != Time::ZERO);
    let texts = [gtkwave(&name, &groups, failure, run.sim_time_ps)?, surfer(&groups, failure)?];
    for (extension, text) in LAYOUTS.into_iter().zip(texts) {
        put(&waves.with_extension(extension), text.as_bytes())?;
    }
    Ok(())
}

/// Writes a layout, unless the user has saved one of their own in its place.
pub(crate) fn put(path: &Path, layout: &[u8]) -> Result<()> {
    if Artefact::Layout.may_replace(path) {
        return crate::atomic::write(path, |out| Ok(out.write_all(layout)?));
    }
    note(format_args!("warning: {} is not as it was generated, and is kept", path.display()));
    Ok(())
}

fn signals(hierarchy: &Hierarchy) -> Vec<Signal> {
    let signal = |variable: &wellen::Var| Signal {
        path: variable.full_name(hierarchy),
        range: variable.index().map_or(String::new(), |i| format!("[{}:{}]", i.msb(), i.lsb())),
        is_text_in_bits: variable.var_type() == wellen::VarType::Reg
            && variable.length(hierarchy) == Some(TEXT_BITS),
    };
    hierarchy.all_vars().map(|variable| signal(&hierarchy[variable])).collect()
}

fn matches(glob: &str, path: &str) -> bool {
    let (globs, names) = (glob.split('.'), path.split('.'));
    globs.clone().count() == names.clone().count()
        && globs.zip(names).all(|(glob, name)| WildMatch::new(glob).matches(name))
}

fn group<'a>(signals: &'a [Signal], extra: &'a [(String, Vec<String>)]) -> Groups<'a> {
    let named = |globs: &[String]| -> Vec<_> {
        let matching = |glob| signals.iter().filter(move |signal| matches(glob, &signal.path));
        globs.iter().map(String::as_str).flat_map(matching).collect()
    };
    let decoded = ["flash.command", "flash.phase", "bench.*"].map(str::to_owned);
    let is_state = |signal: &&Signal| {
        let state = signal.path.strip_suffix("_name");
        state.is_some_and(|state| signals.iter().any(|other| other.path == state))
    };
    let mut groups = vec![
        ("Flash pins", named(&PINS.map(|pin| format!("flash.{pin}")))),
        ("Decoded", named(&decoded)),
        ("States", signals.iter().filter(is_state).collect()),
    ];
    groups.extend(extra.iter().map(|(title, globs)| (title.as_str(), named(globs))));
    groups.retain(|(_, signals)| !signals.is_empty());
    groups
}

fn gtkwave(
    file: &str,
    groups: &Groups,
    failure: Option<&Violation>,
    end_ps: u64,
) -> Result<String, fmt::Error> {
    // The flags of a trace, from GTKWave's `analyzer.h`.
    const HEX: &str = "@22";
    const ASCII: &str = "@820";
    const BINARY: &str = "@28";
    const GROUP_BEGIN: &str = "@800200";
    const GROUP_END: &str = "@1000200";

    // GTKWave looks for the waves where they were relative to the layout, so a made-up folder lets
    // the two be opened from anywhere, and moved together.
    let mut text = format!("[dumpfile] \"/waves/{file}\"\n[savefile] \"/waves/layout.gtkw\"\n");
    writeln!(text, "[size] 1400 900\n[signals_width] 320\n[sst_expanded] 0")?;
    // The line with a star holds the zoom, the cursor, and the 26 named markers.
    let zoom = |span_ps: u64| -(span_ps as f64 / PS_ACROSS_AT_NO_ZOOM).max(1.0).log2();
    let unset = " -1".repeat(25);
    if let Some(Violation { time, rule, .. }) = failure {
        let (start, time, zoom) = ((*time - SIDE).as_ps(), time.as_ps(), zoom(2 * SIDE.as_ps()));
        writeln!(
            text,
            "[timestart] {start}\n*{zoom:.2} {time} {time}{unset}\n[markername] A{rule}"
        )?;
    } else {
        writeln!(text, "[timestart] 0\n*{:.2} -1 -1{unset}", zoom(end_ps))?;
    }
    for (title, signals) in groups {
        writeln!(text, "{GROUP_BEGIN}\n-{title}")?;
        let mut last = "";
        for Signal { path, range, is_text_in_bits } in signals {
            let flags = match (is_text_in_bits, range.is_empty()) {
                (true, _) => ASCII,
                (false, true) => BINARY,
                (false, false) => HEX,
            };
            if std::mem::replace(&mut last, flags) != flags {
                writeln!(text, "{flags}")?;
            }
            // GTKWave gives a vector the range that its declaration leaves out.
            let range = if *is_text_in_bits { &format!("[{}:0]", TEXT_BITS - 1) } else { range };
            // GTKWave leaves out all up to the last dot, and most state registers are called the same.
            if let [name, scope, ..] = path.rsplit('.').collect::<Vec<_>>()[..]
                && let Some(state) = name.strip_suffix("_name")
            {
                write!(text, "+{{{scope}/{state}}} ")?;
            }
            writeln!(text, "{path}{range}")?;
            if path == "flash.dq" {
                // In hexadecimal a floating line hides its neighbours. Bits count from the top.
                last = BINARY;
                writeln!(text, "{BINARY}")?;
                (4..8).try_for_each(|bit| writeln!(text, "({bit}){path}{range}"))?;
            }
        }
        writeln!(text, "{GROUP_END}\n-{title}")?;
    }
    Ok(text)
}

fn surfer(groups: &Groups, failure: Option<&Violation>) -> Result<String, fmt::Error> {
    let mut text = String::new();
    for (title, signals) in groups {
        writeln!(text, "divider_add {}", title.replace(' ', "_"))?;
        signals.iter().try_for_each(|signal| writeln!(text, "variable_add {}", signal.path))?;
    }
    writeln!(text, "zoom_fit")?;
    if let Some(failure) = failure {
        writeln!(text, "marker_set failure {0}\ncursor_set {0}", failure.time.as_ps())?;
    }
    Ok(text)
}
