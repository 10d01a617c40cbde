//! Finds the clocks and the resets.

use xspi_verilate::{Design, Direction};

use super::Free;
use super::buses::Bus;
use super::name::{LOW, Name};
use crate::draft::{Line, key, one_of};

const LEVELS: &str = "the level that resets: \"low\" or \"high\"";

pub(super) fn resets(design: &Design, source: &str, free: &mut Free) -> Vec<Line> {
    let (mut lines, tokens) = (Vec::new(), tokens(source));
    for (port, name) in free.of(Direction::Input, 1) {
        let uses = Uses::of(&port.name, &tokens);
        // Flip-flops test the level of their asynchronous reset, and never that of their clock.
        let is_asynchronous = design.edge_inputs.contains(&port.name) && uses.is_tested();
        let Some(is_marked) =
            name.reset().or((is_asynchronous && !name.is_clock()).then_some(false))
        else {
            continue;
        };
        free.take(&port.name);
        let level = |level| Line::text(key(&port.name), level);
        let (falls, rises) = (uses.falling > 0, uses.rising > 0);
        lines.push(match (is_marked, falls, rises) {
            (true, _, false) | (false, true, false) => level("low"),
            (false, false, true) => level("high"),
            (false, false, false) if uses.tested_low == 0 && uses.is_tested() => level("high"),
            (false, false, false) if uses.tested_low <= uses.tested_high => {
                level("high").assumed("its name has no mark of being active low")
            }
            _ => Line::open(key(&port.name), format!("{LEVELS}; its name and its use disagree")),
        });
    }
    if lines.is_empty() {
        let hint = "the reset and its level, or delete the line if there is none";
        lines.push(Line::open_key("low", one_of(hint, &free.names(Direction::Input, 1))));
    }
    lines
}

pub(super) fn clocks(design: &Design, window: Option<&Bus>, free: &mut Free) -> Vec<Line> {
    let mut clocks = free.of(Direction::Input, 1);
    clocks.retain(|(port, name)| name.is_clock() || design.edge_inputs.contains(&port.name));
    if clocks.is_empty() {
        let hint = one_of("the clock", &free.names(Direction::Input, 1));
        return vec![Line::open_key("main", hint)];
    }
    let is_late = |name: &Name| name.has(&["90"]);
    let is_the_windows = |name: &Name| {
        window.is_some_and(|bus| {
            let own = match bus.protocol {
                "ahb-lite" => "hclk",
                "apb" => "pclk",
                "axi4" | "axi4-lite" => "aclk",
                _ => "wb",
            };
            let prefix = Name::new(&bus.prefix);
            let rest = name.rest(&[&[own, "clk", "clock"]]);
            let shares = rest == prefix.rest(&[&[own]]) && !rest.is_empty();
            !name.has(LOW) && (shares || name.has(&[own]) && rest.is_empty())
        })
    };
    let plain = clocks.iter().filter(|(_, name)| !is_late(name)).count();
    let line = |(port, name): &(&xspi_verilate::Port, Name)| {
        free.take(&port.name);
        let key = key(&port.name);
        if is_late(name) && plain > 0 {
            Line::text(key, "quadrature").assumed("the main clock, a quarter period later")
        } else if plain <= 1 {
            Line::text(key, "main")
        } else if is_the_windows(name) {
            Line::text(key, "main").assumed("its name makes it the window's clock")
        } else {
            Line::open(key, "\"main\" for the buses' clock, \"quadrature\", or its own frequency")
        }
    };
    clocks.iter().map(line).collect()
}

/// How the design's text uses a signal. A signal of the same name in another module counts too.
#[derive(Default)]
struct Uses {
    falling: usize,
    rising: usize,
    tested_low: usize,
    tested_high: usize,
}

impl Uses {
    fn of(name: &str, tokens: &[&str]) -> Self {
        let mut uses = Self::default();
        for at in (0..tokens.len()).filter(|&at| tokens[at] == name) {
            match (&tokens[..at], &tokens[at + 1..]) {
                ([.., "negedge"], _) => uses.falling += 1,
                ([.., "posedge"], _) => uses.rising += 1,
                ([.., "if", "(", "!" | "~"], [")" | "|", ..]) => uses.tested_low += 1,
                ([.., "if", "("], ["=", "=", level, ..]) if level.ends_with('0') => {
                    uses.tested_low += 1;
                }
                ([.., "if", "("], [")" | "|" | "=", ..]) => uses.tested_high += 1,
                _ => {}
            }
        }
        uses
    }

    fn is_tested(&self) -> bool {
        self.tested_low + self.tested_high > 0
    }
}

/// The words and signs of Verilog text, without its comments.
fn tokens(source: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || "_$'".contains(letter);
    let (mut tokens, mut rest) = (Vec::new(), source.trim_start());
    while let Some(first) = rest.chars().next() {
        let comment = [("//", "\n"), ("/*", "*/")].into_iter().find(|it| rest.starts_with(it.0));
        let length = match comment {
            Some((_, end)) => rest.find(end).map_or(rest.len(), |at| at + end.len()),
            None if is_word(first) => rest.find(|it| !is_word(it)).unwrap_or(rest.len()),
            None => first.len_utf8(),
        };
        tokens.extend(comment.is_none().then_some(&rest[..length]));
        rest = rest[length..].trim_start();
    }
    tokens
}
