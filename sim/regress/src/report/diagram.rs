//! A timing diagram in SVG.
//!
//! Time is to scale, except at a break: there a long wait is shortened, or changes are left out.

use maud::{Markup, html};
use xspi_flash::{Frequency, Time};

use crate::results::{Instant, Trace};

/// In pixels: the names on the left, a usual half period of the clock, and a break.
const LEFT: f64 = 76.0;
const EDGE: f64 = 17.0;
const BREAK: f64 = 60.0;
/// The longest stretch that is drawn to scale.
const LONGEST: f64 = 8.0 * EDGE;
const TOP: f64 = 26.0;
const ROW: f64 = 26.0;
const HEIGHT: f64 = 17.0;
/// The width of one character of a label.
const LETTER: f64 = 6.1;

/// What a row shows at some time. `class` says who drives it, and picks the colour.
#[derive(Clone, Debug, PartialEq)]
enum Look {
    Level { high: bool, class: &'static str },
    Value { label: String, class: &'static str },
    Floating,
    Blank,
}

struct Row {
    name: String,
    /// By instant.
    looks: Vec<Look>,
}

/// Where each instant is, and after them the end.
struct Axis {
    xs: Vec<f64>,
    /// The instants that a break follows.
    breaks: Vec<usize>,
    half_period_ps: Option<u64>,
    failure: f64,
}

fn median(mut values: Vec<u64>) -> Option<u64> {
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

fn gaps<'a>(instants: impl Iterator<Item = &'a Instant>) -> Vec<u64> {
    let times: Vec<_> = instants.map(|instant| instant.time_ps).collect();
    times.windows(2).map(|pair| pair[1].saturating_sub(pair[0])).collect()
}

impl Axis {
    fn of(Trace { instants, failure_ps }: &Trace) -> Self {
        let edges = instants.windows(2).filter(|pair| pair[0].value("sck") != pair[1].value("sck"));
        let half_period_ps = median(gaps(edges.map(|pair| &pair[1])));
        let unit = half_period_ps.or_else(|| median(gaps(instants.iter()))).unwrap_or(1).max(1);
        let width = |ps: u64| ps as f64 * EDGE / unit as f64;
        let mut axis = Self { xs: vec![LEFT], breaks: Vec::new(), half_period_ps, failure: LEFT };
        let mut x = LEFT;
        for (index, instant) in instants.iter().enumerate() {
            let last = instant.time_ps.max(*failure_ps).saturating_add(unit);
            let end = instants.get(index + 1).map_or(last, |next| next.time_ps);
            let true_width = width(end.saturating_sub(instant.time_ps));
            let is_break = instant.cut || true_width > LONGEST;
            let drawn = match (index, is_break) {
                (0, true) if !instant.cut => EDGE,
                (_, true) => BREAK,
                (_, false) => true_width,
            };
            axis.breaks.extend((drawn == BREAK && is_break).then_some(index));
            if (instant.time_ps..end).contains(failure_ps) {
                let (since, until) = (width(failure_ps - instant.time_ps), width(end - failure_ps));
                let near = drawn / 3.0;
                axis.failure = x + match is_break {
                    true if until < since => drawn - until.min(near),
                    true => since.min(near),
                    false => since,
                };
            }
            x += drawn;
            axis.xs.push(x);
        }
        axis
    }
}

/// The digit of one line in a bus's value.
fn digit(instant: &Instant, bus: &str, line: usize) -> u8 {
    instant.value(bus).bytes().rev().nth(line).unwrap_or(b'x')
}

fn mask(instant: &Instant, bus: &str, wanted: u8) -> u8 {
    (0..8).filter(|&line| digit(instant, bus, line) == wanted).map(|line| 1 << line).sum()
}

fn driven(instant: &Instant) -> u8 {
    mask(instant, "host_oe", b'1') | mask(instant, "flash_oe", b'1')
}

/// Who drives these data lines.
fn driver(instant: &Instant, lines: u8) -> &'static str {
    let [host, flash] = ["host_oe", "flash_oe"].map(|oe| mask(instant, oe, b'1') & lines);
    match (host, flash) {
        _ if host & flash != 0 => "clash",
        (_, 1..) => "flash",
        (1.., _) => "host",
        _ => "pulled",
    }
}

fn unknown(class: &'static str) -> Look {
    Look::Value { label: String::new(), class: if class == "clash" { class } else { "unknown" } }
}

fn level(digit: u8, class: &'static str) -> Look {
    match digit {
        _ if class == "clash" => unknown(class),
        b'0' | b'1' => Look::Level { high: digit == b'1', class },
        b'z' => Look::Floating,
        _ => unknown(class),
    }
}

/// The value of the driven lines among the lowest `width`.
fn bus(instant: &Instant, width: usize) -> Look {
    let lines = driven(instant) & (u8::MAX >> (8 - width));
    let class = driver(instant, lines);
    if lines == 0 {
        Look::Floating
    } else if class == "clash" || mask(instant, "dq", b'x') & lines != 0 {
        unknown(class)
    } else {
        Look::Value {
            label: format!("{:01$X}", mask(instant, "dq", b'1') & lines, width / 4),
            class,
        }
    }
}

fn rows(instants: &[Instant]) -> Vec<Row> {
    let row = |name: &str, look: &dyn Fn(&Instant) -> Look| Row {
        name: name.to_owned(),
        looks: instants.iter().map(look).collect(),
    };
    let pin = |name, signal, class| row(name, &|instant| level(digit(instant, signal, 0), class));
    let text = |signal| {
        row(signal, &|instant| match instant.value(signal) {
            "-" | "idle" => Look::Blank,
            label => Look::Value { label: label.to_owned(), class: "decoded" },
        })
    };
    let ever =
        |signal, digits: &[u8]| instants.iter().any(|i| digits.contains(&digit(i, signal, 0)));

    let mut rows = vec![text("command"), text("phase")];
    rows.extend(ever("vcc", b"0").then(|| pin("VCC", "vcc", "plain")));
    rows.extend(ever("reset_n", b"0").then(|| pin("RESET#", "reset_n", "plain")));
    rows.extend([pin("CS#", "cs_n", "plain"), pin("SCK", "sck", "plain")]);
    let lines = instants.iter().fold(0b11, |lines, instant| lines | driven(instant));
    if lines > 0x0F {
        rows.push(row("DQ[7:0]", &|instant| bus(instant, 8)));
    } else {
        rows.extend((lines == 0x0F).then(|| row("DQ[3:0]", &|instant| bus(instant, 4))));
        for line in (0..4).filter(|line| lines >> line & 1 == 1) {
            let look = |i: &Instant| level(digit(i, "dq", line), driver(i, 1 << line));
            rows.push(row(&format!("DQ{line}"), &look));
        }
    }
    rows.extend(ever("dqs", b"01x").then(|| pin("DQS", "dqs", "flash")));
    rows
}

fn px(value: f64) -> String {
    format!("{value:.1}")
}

fn draw_row(row: &Row, top: f64, axis: &Axis, instants: &[Instant]) -> Markup {
    let (bottom, middle) = (top + HEIGHT, top + HEIGHT / 2.0);
    let y_of = |look: &Look| match look {
        Look::Level { high: true, .. } => top,
        Look::Level { high: false, .. } => bottom,
        _ => middle,
    };
    let mut next = 0;
    let stretches = row.looks.chunk_by(|a, b| a == b).map(|same| {
        next += same.len();
        (next - same.len(), next)
    });
    html! {
        g data-row=(row.name) {
            text.name x=(px(LEFT - 8.0)) y=(px(middle + 4.0)) { (row.name) }
            @for (first, end) in stretches {
                @let (look, x0, x1) = (&row.looks[first], axis.xs[first], axis.xs[end]);
                @let from = y_of(&row.looks[first.saturating_sub(1)]);
                @let line = format!("M{x0:.1} {from:.1}V{:.1}H{x1:.1}", y_of(look));
                @match look {
                    Look::Blank => {}
                    Look::Floating => path.line.floating d=(line) {}
                    Look::Level { class, .. } => path.line.(class) d=(line) {}
                    Look::Value { label, class } => {
                        @let slant = ((x1 - x0) / 2.0).min(2.0);
                        @let (a, b) = (x0 + slant, x1 - slant);
                        path.value.(class) d=(format!(
                            "M{x0:.1} {middle}L{a:.1} {top}H{b:.1}L{x1:.1} {middle}L{b:.1} {bottom}H{a:.1}Z"
                        )) {
                            title { (label) " from " (Time::ps(instants[first].time_ps)) }
                        }
                        @if !label.is_empty() && label.len() as f64 * LETTER <= x1 - x0 + 2.0 {
                            text.label x=(px(label_x(x0, x1, axis))) y=(px(middle + 3.5)) { (label) }
                        }
                    }
                }
            }
        }
    }
}

/// The middle of the longest part of a stretch that no break crosses.
fn label_x(x0: f64, x1: f64, axis: &Axis) -> f64 {
    let breaks = axis.breaks.iter().map(|&index| axis.xs[index] + BREAK / 2.0);
    let inner = breaks.filter(|x| (x0..x1).contains(x));
    let stops: Vec<_> = [x0].into_iter().chain(inner).chain([x1]).collect();
    let longest = stops.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    longest.map_or(x0, |part| part[0].midpoint(part[1]))
}

pub(super) fn diagram(trace: &Trace, rule: &str) -> Markup {
    let (instants, axis) = (&trace.instants, Axis::of(trace));
    let rows = rows(instants);
    let bottom = TOP + ROW * rows.len() as f64;
    let (width, height) = (axis.xs[instants.len()] + 10.0, bottom + 18.0);
    let mark = format!("{rule} at {}", Time::ps(trace.failure_ps));
    let half_mark = mark.len() as f64 * 3.7;
    let width = width.max(2.0 * half_mark);
    html! {
        figure.diagram {
            div.scroll {
                svg role="img" aria-label={ "The flash's pins around " (mark) }
                    viewBox={ "0 0 " (px(width)) " " (px(height)) }
                    style={ "max-width:" (px(width * 1.15)) "px;min-width:" (px(width * 0.8)) "px" } {
                    @for (index, row) in rows.iter().enumerate() {
                        (draw_row(row, TOP + ROW * index as f64, &axis, instants))
                    }
                    @for &index in &axis.breaks {
                        @let x = axis.xs[index] + BREAK / 2.0;
                        @let end = instants.get(index + 1).map_or(trace.failure_ps, |i| i.time_ps);
                        rect.gap x=(px(x - 4.0)) y=(px(TOP - 4.0)) width="8" height=(px(bottom - TOP)) {}
                        text.label.span x=(px(x)) y=(px(bottom + 10.0)) {
                            (Time::ps(end) - Time::ps(instants[index].time_ps))
                        }
                    }
                    path.mark d=(format!("M{:.1} {}V{bottom}", axis.failure, TOP - 9.0)) {}
                    text.mark x=(px(axis.failure.max(half_mark).min(width - half_mark))) y="12" { (mark) }
                }
            }
            figcaption {
                @if let Some(half @ 1..) = axis.half_period_ps {
                    span { "SCK " (Frequency::of_period(Time::ps(half) * 2)) }
                }
                span.key.host { "host drives" }
                span.key.flash { "flash drives" }
                span.key.clash { "both drive" }
                span.key.unknown { "not valid" }
                @if !axis.breaks.is_empty() { span { "a break stands for the time below it" } }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `data` holds `dq`, `host_oe` and `flash_oe`.
    fn instant(time_ns: u64, sck: u8, data: [&str; 3]) -> Instant {
        let [dq, host, flash] = data;
        let values = format!("0 {sck} {dq} z 1 1 {host} {flash} READ read");
        Instant { time_ps: time_ns * 1000, values, cut: false }
    }

    const RELEASED: [&str; 3] = ["zzzzzzzz", "00000000", "00000000"];

    #[test]
    fn the_mark_is_to_scale_and_a_long_wait_is_a_break() {
        let times = [0, 10, 20, 30, 40, 1_000_000, 1_000_010];
        let instants = times.iter().zip([0, 1].iter().cycle());
        let instants = instants.map(|(&time, &sck)| instant(time, sck, RELEASED)).collect();
        let axis = Axis::of(&Trace { failure_ps: 25_000, instants });
        assert_eq!(axis.failure, LEFT + 2.5 * EDGE);
        assert_eq!(axis.breaks, [4]);
        assert_eq!(axis.xs[6], LEFT + 5.0 * EDGE + BREAK);
    }

    #[test]
    fn a_bus_shows_its_value_and_who_drives_it() {
        let look = |data| bus(&instant(0, 0, data), 8);
        let value = |label: &str, class| Look::Value { label: label.to_owned(), class };
        assert_eq!(look(["10100101", "11111111", "00000000"]), value("A5", "host"));
        assert_eq!(look(["00001111", "00000000", "11111111"]), value("0F", "flash"));
        assert_eq!(look(["0000x111", "00000000", "11111111"]), value("", "unknown"));
        assert_eq!(look(["00001111", "00000001", "11111111"]), value("", "clash"));
        assert_eq!(look(RELEASED), Look::Floating);
    }
}
