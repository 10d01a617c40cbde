//! From the port names of a wiring role to its lines, and the code that reads and drives those.

use std::cell::RefCell;
use std::fmt::Write;

use crate::error::{Misfit, Result};
use crate::ports::{Direction, Port, Ports};

/// One or more neighbouring lines of a role.
pub(crate) enum Lines<'a> {
    Port(&'a Port),
    /// A constant output, or an input that goes nowhere.
    Fixed(bool),
}

impl Lines<'_> {
    fn width(&self) -> u32 {
        match self {
            Self::Port(port) => port.width,
            Self::Fixed(_) => 1,
        }
    }
}

pub(crate) fn count(lines: &[Lines]) -> u32 {
    lines.iter().map(Lines::width).sum()
}

pub(crate) fn mask(lines: u32) -> u32 {
    u32::MAX >> (32 - lines)
}

/// Pairs each item with the number of its first line.
fn positions<'a>(lines: &'a [Lines<'a>]) -> impl Iterator<Item = (u32, &'a Lines<'a>)> {
    lines.iter().enumerate().map(|(index, item)| (count(&lines[..index]), item))
}

/// An expression that reads the lines as a `u32`.
pub(crate) fn gather(lines: &[Lines]) -> String {
    let terms = positions(lines).map(|(shift, item)| match item {
        Lines::Port(port) => format!("(Self::{}(self) as u32) << {shift}", port.getter),
        Lines::Fixed(high) => format!("{}_u32 << {shift}", u8::from(*high)),
    });
    terms.collect::<Vec<_>>().join(" | ")
}

/// Statements that drive the lines from `value`, a `bool` or a `u8`.
pub(crate) fn scatter(lines: &[Lines], value: &str) -> String {
    let mut code = String::new();
    for (shift, item) in positions(lines) {
        if let Lines::Port(port) = item {
            let test = if port.width == 1 { " & 1 != 0" } else { "" };
            let _ =
                write!(code, "Self::{}(self, (({value} as u8) >> {shift}){test}); ", port.setter);
        }
    }
    code
}

pub(crate) struct Resolver<'a> {
    pub design: &'a Ports,
    /// The ports with accessors. There are none when a wiring is only checked.
    bound: Option<&'a Ports>,
    used: RefCell<Vec<String>>,
}

impl<'a> Resolver<'a> {
    pub fn new(design: &'a Ports, bound: Option<&'a Ports>) -> Self {
        Self { design, bound, used: RefCell::default() }
    }

    /// The ports that have been asked for.
    pub fn into_used(self) -> Vec<String> {
        self.used.into_inner()
    }

    /// The lines that `names` stands for, at most `limit`; `suffix` picks one side of an `inout`.
    pub fn lines(
        &self,
        role: &str,
        names: &str,
        direction: Direction,
        limit: u32,
        suffix: &str,
    ) -> Result<Vec<Lines<'a>>, Misfit> {
        let refuse = |problem: String| Misfit {
            given: names.to_owned(),
            ..Misfit::of(role, format!("{role} `{names}`: {problem}"))
        };
        let mut lines = Vec::new();
        for name in self.expand(names) {
            let fixed = matches!(
                (&*name, direction),
                ("0" | "1", Direction::Output) | ("-", Direction::Input)
            );
            if fixed {
                lines.push(Lines::Fixed(name == "1"));
                continue;
            }
            let port = self.design.named(&name).ok_or_else(|| {
                refuse(format!("there is no port `{name}`. {}", self.design.candidates(direction)))
            })?;
            if port.elements.is_some() {
                return Err(refuse(format!("`{name}` is an unpacked array")));
            }
            let bound =
                self.bound.map_or(Some(port), |bound| bound.named(&format!("{name}{suffix}")));
            let Some(bound) = bound.filter(|_| port.direction == direction) else {
                let (is, needed) = (port.direction.word(), direction.word());
                return Err(refuse(format!("`{name}` is an {is}, and an {needed} is needed")));
            };
            lines.push(Lines::Port(bound));
            self.used.borrow_mut().push(name);
        }
        match count(&lines) {
            bits if bits > limit => {
                Err(refuse(format!("it is {bits} bits wide, and at most {limit} can be connected")))
            }
            _ => Ok(lines),
        }
    }

    /// The port names of a list or a pattern. A pattern that matches nothing gives its first name.
    fn expand(&self, names: &str) -> Vec<String> {
        if !names.contains("{}") {
            return names.split(',').map(|name| name.trim().to_owned()).collect();
        }
        let numbered = (0_u32..).map(|line| (line, names.trim().replace("{}", &line.to_string())));
        let present =
            numbered.take_while(|(line, name)| *line == 0 || self.design.named(name).is_some());
        present.map(|(_, name)| name).collect()
    }
}
