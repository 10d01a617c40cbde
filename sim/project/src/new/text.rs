//! The text of a new bench's files.

use std::collections::BTreeMap;

use xspi_verilate::Design;

use super::{Crates, NewBench};
use crate::draft::{Draft, Line, key, quoted};
use crate::file::{FAMILIES, FORMAT, Rtl};
use crate::recognise::Recognised;

/// The bench file. `source` is the design's text.
pub(crate) fn draft(known: &NewBench, rtl: &Rtl, design: &Design, source: &str) -> Draft {
    let (mut draft, mut found) = (Draft::default(), Recognised::of(design, source, &known.buses));
    draft.comment(
        "Replace each \"?\", check each line marked as assumed, and then: cargo run -- run\n\
         Every key is described in xspi-cosim's docs/bench-file.md.",
    );
    draft.line(Line::new("format", FORMAT));
    draft.table("design", design_lines(rtl, design));
    draft.table("board", board_lines(known, &found));
    if known.presets.is_empty() {
        draft
            .comment("set = { QE = 1 }          # fields of the flash that are programmed already");
    }
    let step = found.step.take().unwrap_or_else(|| "{ wait = \"10 us\" }".to_owned());
    found.write(&mut draft);
    draft.gap();
    draft.comment(&format!(
        "The tests run in each mode, after its steps. With no mode, they run on the design as it resets.\n\
         [mode.quad]\n\
         steps = [{step}]"
    ));
    draft.gap();
    draft.comment("[[waiver]]\nrule = \"cs-high\"\nreason = \"why this violation is harmless\"");
    draft
}

fn design_lines(rtl: &Rtl, design: &Design) -> Vec<Line> {
    let mut lines = vec![Line::text("top", &rtl.top), Line::list("sources", &rtl.sources)];
    if !rtl.include.is_empty() {
        lines.push(Line::list("include", &rtl.include));
    }
    for (table, values) in [("parameters", &rtl.parameters), ("defines", &rtl.defines)] {
        lines.extend(values.iter().map(|(name, value)| {
            let is_plain = value.parse::<i32>().is_ok_and(|number| number.to_string() == *value);
            let value = if is_plain { value.clone() } else { quoted(value) };
            Line::new(format!("{table}.{}", key(name)), value)
        }));
    }
    if !rtl.verilator_args.is_empty() {
        lines.push(Line::list("verilator_args", &rtl.verilator_args));
    }
    let families = FAMILIES.iter().filter(|(_, family)| rtl.primitives.contains(family));
    let families: Vec<_> = families.map(|&(name, _)| name).collect();
    if !families.is_empty() {
        let why =
            design.caveat.as_deref().unwrap_or("the vendor's I/O cells have no propagation delay");
        lines.push(Line::list("primitives", &families).assumed(why));
    }
    lines
}

fn board_lines(known: &NewBench, found: &Recognised) -> Vec<Line> {
    let mut lines = vec![
        match &known.parts[..] {
            [] => Line::list("parts", &[found.part]).assumed("`xspi-cosim parts` lists the others"),
            parts => Line::list("parts", parts),
        },
        match known.clock {
            Some(clock) if clock.as_hz().is_multiple_of(1_000_000) => {
                Line::text("clock", &format!("{} MHz", clock.as_hz() / 1_000_000))
            }
            Some(clock) => Line::text("clock", &format!("{} Hz", clock.as_hz())),
            None => Line::text("clock", "50 MHz").assumed("the main clock of the design"),
        },
    ];
    if found.is_quad {
        lines.push(Line::new("pull_ups", "[2, 3]").assumed("the data lines that have one"));
    }
    // A later value replaces an earlier one.
    let presets = known.presets.iter().map(|it| (it.field.to_uppercase(), it.value));
    let presets = BTreeMap::from_iter(presets).into_iter();
    lines.extend(presets.map(|(field, value)| Line::new(format!("set.{}", key(&field)), value)));
    lines
}

pub(super) fn manifest(top: &str, crates: &Crates) -> String {
    let words = top.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("-").to_lowercase();
    let name = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { &name } else { "design" };
    let names = ["bus", "flash", "kernel", "project", "regress", "suite"];
    include_str!("../../template/Cargo.toml.in")
        .replace("@NAME@", name)
        .replace("@BUILD_DEPENDENCIES@", &crates.dependency("project"))
        .replace("@DEPENDENCIES@", &names.map(|name| crates.dependency(name)).concat())
}
