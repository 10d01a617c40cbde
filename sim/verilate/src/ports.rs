//! A design's ports, read from the header that Verilator generates.

/// The direction of a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Into the design.
    Input,
    /// Out of it.
    Output,
    /// Both ways.
    Inout,
    /// Recent Verilators do not say, for unpacked arrays.
    Unstated,
}

impl Direction {
    /// What messages call such a port.
    pub fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::Inout => "inout",
            Self::Unstated => "array",
        }
    }
}

/// A port of a top module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// The name in the RTL.
    pub name: String,
    /// The member of the C++ class.
    pub(crate) member: String,
    /// The Rust getter.
    pub(crate) getter: String,
    /// The Rust setter, which outputs lack.
    pub(crate) setter: String,
    /// Its direction.
    pub direction: Direction,
    /// Its width in bits.
    pub width: u32,
    /// The lower index of its range: 2 for `[31:2]`.
    pub lowest_bit: u32,
    /// The number of elements of an unpacked array.
    pub elements: Option<u32>,
}

impl Port {
    /// A plain vector whose lowest bit is 0.
    pub fn new(name: &str, direction: Direction, width: u32) -> Self {
        Self { name: name.to_owned(), ..port(name, direction, (width, 0), None) }
    }

    /// The Rust type that has the layout of Verilator's variable.
    pub(crate) fn storage(&self) -> String {
        match self.width {
            ..=64 => format!("u{}", self.width.next_power_of_two().max(8)),
            _ => format!("[u32; {}]", self.width.div_ceil(32)),
        }
    }

    /// The Rust type that users see.
    pub(crate) fn rust_type(&self) -> String {
        if self.width == 1 { "bool".to_owned() } else { self.storage() }
    }

    pub(crate) fn is_writable(&self) -> bool {
        self.direction != Direction::Output
    }
}

/// The ports of a top module.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ports {
    pub list: Vec<Port>,
    /// The C++ declarations of the ports that get no accessors: reals, strings, unpacked structs
    /// and arrays of several dimensions.
    pub unsupported: Vec<String>,
}

impl Ports {
    pub fn parse(header: &str) -> Self {
        let lines = header.lines().map(str::trim);
        let section =
            lines.skip_while(|line| *line != "// PORTS").take_while(|line| *line != "// CELLS");
        let mut ports = Self::default();
        for line in section.filter(|line| line.ends_with(';') && !line.starts_with("//")) {
            match parse_macro(line).or_else(|| parse_unpacked(line)) {
                Some(port) => ports.list.push(port),
                None => ports.unsupported.push(line.trim_end_matches(';').to_owned()),
            }
        }
        ports.name_methods();
        ports
    }

    pub fn named(&self, name: &str) -> Option<&Port> {
        self.list.iter().find(|port| port.name == name)
    }

    /// A sentence that lists the ports of this direction.
    pub fn candidates(&self, direction: Direction) -> String {
        let ports = self.list.iter().filter(|port| port.direction == direction);
        let mut names: Vec<_> = ports.map(|port| port.name.as_str()).collect();
        names.sort_unstable();
        if names.is_empty() {
            return format!("The design has no {}", direction.word());
        }
        format!("The {}s are: {}", direction.word(), names.join(", "))
    }

    /// Gives every accessor a legal name of its own. Ports whose names are legal as they stand
    /// choose first.
    fn name_methods(&mut self) {
        let mut taken: Vec<String> = ["_", "self", "Self", "super", "crate"].map(Into::into).into();
        let mut claim = |mut name: String| {
            while taken.contains(&name) {
                name.push('_');
            }
            taken.push(name.clone());
            name
        };
        let mut ports: Vec<&mut Port> = self.list.iter_mut().collect();
        ports.sort_by_key(|port| identifier(&port.name) != port.name);
        for port in &mut ports {
            port.getter = format!("r#{}", claim(identifier(&port.name)));
        }
        for port in ports.into_iter().filter(|port| port.is_writable()) {
            port.setter = claim(format!("set_{}", identifier(&port.name)));
        }
    }
}

/// `name`, with `_` for whatever Rust and C++ do not allow in one.
pub(crate) fn identifier(name: &str) -> String {
    let lead = if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    lead.to_owned() + &name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// Reads `VL_IN8(&a,2,0);`, `VL_OUTW(&w,99,4,3);` or `VL_IN8((&lanes)[4],7,0);`.
fn parse_macro(line: &str) -> Option<Port> {
    let (kind, arguments) = line.strip_prefix("VL_")?.split_once('(')?;
    let direction = match kind {
        _ if kind.starts_with("INOUT") => Direction::Inout,
        _ if kind.starts_with("IN") => Direction::Input,
        _ if kind.starts_with("OUT") => Direction::Output,
        _ => return None,
    };
    let mut arguments = arguments.strip_suffix(");")?.split(',');
    let declarator = arguments.next()?;
    let range = range(arguments.next()?, arguments.next()?)?;
    match declarator.strip_prefix("(&") {
        Some(array) => {
            let (member, count) = array.strip_suffix(']')?.split_once(")[")?;
            Some(port(member, direction, range, Some(count.parse().ok()?)))
        }
        None => Some(port(declarator.strip_prefix('&')?, direction, range, None)),
    }
}

/// Reads `VlUnpacked<CData/*7:0*/, 4> &lanes;`.
fn parse_unpacked(line: &str) -> Option<Port> {
    let (element, rest) = line.strip_prefix("VlUnpacked<")?.split_once("*/, ")?;
    let (count, member) = rest.strip_suffix(';')?.split_once("> &")?;
    let (high, low) = element.split_once("/*")?.1.split_once(':')?;
    Some(port(member, Direction::Unstated, range(high, low)?, Some(count.parse().ok()?)))
}

/// The width and the lowest bit.
fn range(high: &str, low: &str) -> Option<(u32, u32)> {
    let (high, low) = (high.trim().parse::<i32>().ok()?, low.trim().parse().ok()?);
    Some((high.abs_diff(low) + 1, high.min(low).try_into().unwrap_or(0)))
}

fn port(member: &str, direction: Direction, range: (u32, u32), elements: Option<u32>) -> Port {
    let (name, member, (width, lowest_bit)) = (demangle(member), member.to_owned(), range);
    let (getter, setter) = Default::default();
    Port { name, member, getter, setter, direction, width, lowest_bit, elements }
}

/// Verilator marks C++ keywords with `__SYM__`, and writes odd characters as `__0` and their code.
fn demangle(member: &str) -> String {
    let mut rest = member.strip_prefix("__SYM__").unwrap_or(member);
    let mut name = String::new();
    while let Some(next) = rest.chars().next() {
        let code = rest.strip_prefix("__0").and_then(|tail| tail.get(..2));
        let escaped = code.and_then(|code| u8::from_str_radix(code, 16).ok());
        name.push(escaped.map_or(next, char::from));
        rest = &rest[escaped.map_or(next.len_utf8(), |_| "__0xx".len())..];
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(declarations: &str) -> Ports {
        Ports::parse(&format!("// PORTS\n{declarations}\n// CELLS\nVt___024root* const rootp;"))
    }

    #[test]
    fn both_spellings_of_an_unpacked_array_are_read() {
        let ports = parse(
            "VL_IN8((&old)[4],7,0);\nVlUnpacked<VlWide<3>/*95:0*/, 2> &new;\n\
             VL_IN8((&grid)[4][2],7,0);\nVlUnpacked<VlUnpacked<CData/*7:0*/, 2>, 4> &g;\ndouble &r;",
        );
        let shapes: Vec<_> = ports.list.iter().map(|port| (port.width, port.elements)).collect();
        assert_eq!(shapes, [(8, Some(4)), (96, Some(2))]);
        assert_eq!(ports.unsupported.len(), 3);
    }

    #[test]
    fn awkward_names_get_distinct_methods() {
        let ports = parse(
            "VL_IN8(&e__02ex,0,0);\nVL_IN8(&e_x,0,0);\nVL_OUT8(&set_e_x,0,0);\n\
             VL_IN8(&a___05Fb,0,0);\nVL_IN8(&__SYM__switch,0,0);\nVL_IN8(&self,0,0);",
        );
        let names: Vec<_> = ports.list.iter().map(|port| (&*port.name, &*port.getter)).collect();
        assert_eq!(
            names,
            [
                ("e.x", "r#e_x_"),
                ("e_x", "r#e_x"),
                ("set_e_x", "r#set_e_x"),
                ("a__b", "r#a__b"),
                ("switch", "r#switch"),
                ("self", "r#self_")
            ]
        );
        assert_eq!(ports.list[1].setter, "set_e_x_");
    }
}
