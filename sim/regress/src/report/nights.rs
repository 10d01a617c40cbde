//! Plots of the recent nights in `report.html`.

use maud::{Markup, html};

use crate::results::Night;

/// The size of a plot, and the room for the labels of its axes.
const WIDTH: f64 = 360.0;
const HEIGHT: f64 = 110.0;
const LEFT: f64 = 52.0;
const BOTTOM: f64 = 22.0;
const EDGE: f64 = 8.0;

type Figure = fn(&Night) -> Option<f64>;

/// `nights` ends with the present one.
pub(super) fn section(nights: &[Night]) -> Markup {
    let plots: [(&str, Figure); 6] = [
        ("Failed runs", |it| Some(it.failed as f64)),
        ("Causes of failure", |it| Some(it.causes as f64)),
        ("Passed runs", |it| Some(it.passed as f64)),
        ("Bins hit", |it| (it.bins > 0).then_some(it.bins_hit as f64)),
        ("Best throughput, MB/s", |it| Some((it.best_bytes_per_s? / 100_000) as f64 / 10.0)),
        ("Least capture margin, ns", |it| Some(it.capture_ps? as f64 / 1e3)),
    ];
    html! {
        p.quiet { "Each night is the baseline of the next. A hollow point is an incomplete night." }
        div.cards { @for (title, figure) in plots { (plot(title, nights, figure)) } }
    }
}

fn plot(title: &str, nights: &[Night], figure: Figure) -> Markup {
    let values: Vec<_> = nights
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, it, figure(it)?)))
        .collect();
    let Some(top) = values.iter().map(|it| it.2).reduce(f64::max) else { return html! {} };
    // The axis starts at zero, so that a small change looks small.
    let top = if top > 0.0 { top } else { 1.0 };
    let x = |index: usize| {
        (LEFT
            + EDGE
            + (WIDTH - LEFT - 2.0 * EDGE) * index as f64 / (nights.len().max(2) - 1) as f64)
            .round()
    };
    let y = |value: f64| (HEIGHT - BOTTOM - (HEIGHT - BOTTOM - EDGE) * value / top).round();
    let line: Vec<_> =
        values.iter().map(|&(index, _, value)| format!("{},{}", x(index), y(value))).collect();
    let day = |night: Option<&Night>| {
        night.map_or(String::new(), |it| it.started.chars().take(10).collect())
    };
    html! {
        figure.nights {
            figcaption { (title) }
            svg viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label=(title) {
                @for value in [0.0, top] {
                    line x1=(LEFT) x2=(WIDTH) y1=(y(value)) y2=(y(value)) {}
                    text.end x=(LEFT - 6.0) y=(y(value) + 3.0) { (value) }
                }
                text.start x=(LEFT) y=(HEIGHT - 5.0) { (day(nights.first())) }
                text.end x=(WIDTH) y=(HEIGHT - 5.0) { (day(nights.last())) }
                polyline points=(line.join(" ")) {}
                @for &(index, night, value) in &values {
                    circle.hollow[!night.complete] cx=(x(index)) cy=(y(value)) r="3.5" {
                        title { (night.started) ": " (value) @if let Some(hash) = &night.rtl_hash { ", RTL " (hash) } }
                    }
                }
            }
        }
    }
}
