//! Which ports are clock, reset and flash pins, and the `Dut` implementation that follows.

use std::fmt::Write;

use crate::error::{Misfit, Result};
use crate::lines::{Resolver, count, gather, mask, scatter};
use crate::ports::{Direction, Port, Ports};
use crate::primitives::ClockCell;
use crate::{Design, wrapper};

/// Says which ports of a design are its clock, resets and flash pins.
///
/// Where a role has several lines, name one vector port (`"flash_io"`), list ports from line 0 up
/// (`"mosi, miso, wp_n, hold_n"`), or put `{}` for the line's number (`"flash_io{}_oe"`). In a list,
/// `0` or `1` stands for a constant output, and `-` for a line that the design does not read. A wrong
/// name, width or direction fails the build with a message that says so.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Wiring {
    clock: String,
    clock90: Option<String>,
    /// Each with its frequency in hertz.
    side_clocks: Vec<(String, u64)>,
    /// Each with whether it is active low.
    resets: Vec<(String, bool)>,
    chip_select: Option<String>,
    sck: Option<String>,
    /// The cell whose pin `sck` names, if it is no port of the design.
    pub(crate) clock_cell: Option<ClockCell>,
    dq_out: Option<String>,
    /// With whether it is active low.
    dq_enable: Option<(String, bool)>,
    dq_in: Option<String>,
    dq_inout: Option<String>,
    dqs: Option<String>,
    dqs_delay_ps: u64,
    dqs_out: Option<String>,
    /// With whether it is active low.
    dqs_enable: Option<(String, bool)>,
    reset_pin: Option<String>,
    wp_pin: Option<String>,
}

impl Wiring {
    /// A design whose main clock is this input, or each of a list.
    pub fn new(clock: &str) -> Self {
        Self { clock: clock.to_owned(), ..Self::default() }
    }

    /// The input that takes the main clock a quarter period late.
    pub fn clock90(self, port: &str) -> Self {
        Self { clock90: Some(port.to_owned()), ..self }
    }

    /// Adds a further clock input, which runs freely at this many hertz.
    pub fn side_clock(mut self, port: &str, hertz: u64) -> Self {
        self.side_clocks.push((port.to_owned(), hertz));
        self
    }

    /// Adds an active-low reset input.
    pub fn reset_low(mut self, port: &str) -> Self {
        self.resets.push((port.to_owned(), true));
        self
    }

    /// Adds an active-high reset input.
    pub fn reset_high(mut self, port: &str) -> Self {
        self.resets.push((port.to_owned(), false));
        self
    }

    /// The active-low chip selects, one line for each device.
    pub fn chip_select(self, ports: &str) -> Self {
        Self { chip_select: Some(ports.to_owned()), ..self }
    }

    /// The flash clock.
    pub fn sck(self, port: &str) -> Self {
        Self { sck: Some(port.to_owned()), clock_cell: None, ..self }
    }

    /// The flash clock, where it leaves through this cell, anywhere in the design, and not through a
    /// port. It adds the [primitives](crate::Build::primitives) of the cell's family.
    pub fn sck_from(self, cell: ClockCell) -> Self {
        Self { sck: Some(cell.port()), clock_cell: Some(cell), ..self }
    }

    /// The outputs to the data lines.
    pub fn dq_out(self, ports: &str) -> Self {
        Self { dq_out: Some(ports.to_owned()), ..self }
    }

    /// The active-high output enables: one for each data line, or one for all.
    pub fn dq_enable(self, ports: &str) -> Self {
        Self { dq_enable: Some((ports.to_owned(), false)), ..self }
    }

    /// The active-low output enables: one for each data line, or one for all.
    pub fn dq_enable_low(self, ports: &str) -> Self {
        Self { dq_enable: Some((ports.to_owned(), true)), ..self }
    }

    /// The inputs from the data lines.
    pub fn dq_in(self, ports: &str) -> Self {
        Self { dq_in: Some(ports.to_owned()), ..self }
    }

    /// The data lines as true `inout`s, in place of outputs, enables and inputs.
    pub fn dq_inout(self, ports: &str) -> Self {
        Self { dq_inout: Some(ports.to_owned()), ..self }
    }

    /// The input or `inout` that takes DQS or RWDS, and the picoseconds by which the board delays
    /// it, standing in for a delay cell. What the design drives on an `inout` reaches the board too.
    pub fn dqs(self, port: &str, delay_ps: u64) -> Self {
        Self { dqs: Some(port.to_owned()), dqs_delay_ps: delay_ps, ..self }
    }

    /// The output to DQS or RWDS, of a controller that can drive it through split pads.
    pub fn dqs_out(self, port: &str) -> Self {
        Self { dqs_out: Some(port.to_owned()), ..self }
    }

    /// The active-high enable of that output.
    pub fn dqs_enable(self, port: &str) -> Self {
        Self { dqs_enable: Some((port.to_owned(), false)), ..self }
    }

    /// The active-low enable of that output.
    pub fn dqs_enable_low(self, port: &str) -> Self {
        Self { dqs_enable: Some((port.to_owned(), true)), ..self }
    }

    /// The output to the flash's RESET# pin.
    pub fn reset_pin(self, port: &str) -> Self {
        Self { reset_pin: Some(port.to_owned()), ..self }
    }

    /// The output to the flash's dedicated WP# pin.
    pub fn wp_pin(self, port: &str) -> Self {
        Self { wp_pin: Some(port.to_owned()), ..self }
    }

    /// The names of the design's ports that it connects, or else what a build would refuse.
    pub fn ports(&self, design: &Design) -> Result<Vec<String>, Misfit> {
        let mut design = design.ports.clone();
        design.list.extend(self.clock_cell.map(|it| Port::new(&it.port(), Direction::Output, 1)));
        let ports = Resolver::new(&design, None);
        self.implementation("", &ports)?;
        Ok(ports.into_used())
    }

    /// The ports that take a strobe. They may be clocks, which releasing an `inout` would glitch.
    pub(crate) fn strobes(&self) -> Vec<String> {
        self.dqs.iter().cloned().collect()
    }

    /// The `Dut` implementation of `type_name`. The user's names are checked against `design`, and
    /// the code uses the accessors of `bound`, which differs where `inout`s were wrapped.
    pub(crate) fn generate(
        &self,
        type_name: &str,
        design: &Ports,
        bound: &Ports,
    ) -> Result<String, Misfit> {
        self.implementation(type_name, &Resolver::new(design, Some(bound)))
    }

    fn implementation(&self, type_name: &str, ports: &Resolver) -> Result<String, Misfit> {
        let input = |role, names: &str| ports.lines(role, names, Direction::Input, 1, "");
        let pin = |role, names: Option<&String>| match names {
            Some(names) => Ok::<_, Misfit>(format!(
                "({}) != 0",
                gather(&ports.lines(role, names, Direction::Output, 1, "")?)
            )),
            None => Ok("true".to_owned()),
        };

        let mut methods = String::new();
        let mut method = |signature: &str, body: String| {
            let _ = writeln!(methods, "    #[inline(always)]\n    fn {signature} {{ {body} }}");
        };
        let clocks = self.clock.split(',').map(|port| Ok(scatter(&input("clock", port)?, "high")));
        method("drive_clock(&mut self, high: bool)", clocks.collect::<Result<_, Misfit>>()?);
        if let Some(port) = &self.clock90 {
            method(
                "drive_clock90(&mut self, high: bool)",
                scatter(&input("clock90", port)?, "high"),
            );
        }
        let (mut side_clocks, mut frequencies) = (String::new(), String::new());
        for (index, (port, hertz)) in self.side_clocks.iter().enumerate() {
            let drive = scatter(&input("side_clock", port)?, "high");
            let _ = write!(side_clocks, "if index == {index} {{ {drive} }} ");
            let _ = write!(frequencies, "::xspi_kernel::Frequency::hz({hertz}), ");
        }
        method("drive_side_clock(&mut self, index: usize, high: bool)", side_clocks);
        let mut resets = String::new();
        for (port, low) in &self.resets {
            resets += &scatter(&input("reset", port)?, if *low { "!active" } else { "active" });
        }
        method("drive_reset(&mut self, active: bool)", resets);
        if let Some(port) = &self.dqs {
            let lines = match ports.design.named(port).map(|port| port.direction) {
                Some(Direction::Inout) => {
                    ports.lines("dqs", port, Direction::Inout, 1, wrapper::IN)
                }
                _ => input("dqs", port),
            };
            method("drive_dqs(&mut self, high: bool)", scatter(&lines?, "high"));
            let delay = format!("::xspi_kernel::Time::ps({})", self.dqs_delay_ps);
            method("strobe_delay(&self) -> ::xspi_kernel::Time", delay);
        }
        if let Some(body) = self.strobe_output(ports)? {
            method("dqs_out(&self) -> Option<bool>", body);
        }

        let selects = required("chip_select", &self.chip_select)?;
        let selects = ports.lines("chip_select", selects, Direction::Output, 32, "")?;
        let (dq, dq_oe, dq_in) = self.data_lines(ports)?;
        method("drive_dq(&mut self, value: u8)", dq_in);
        method(
            "pads(&self) -> ::xspi_kernel::Pads",
            format!(
                "let dq_oe = ({dq_oe}) as u8; let dq = if dq_oe == 0 {{ 0 }} else {{ ({dq}) as u8 }}; \
                 ::xspi_kernel::Pads {{ cs_n: {} | {:#x}, sck: {}, dq, \
                 dq_oe, reset_n: {}, wp_n: {}, ..::xspi_kernel::Pads::IDLE }}",
                gather(&selects),
                !mask(count(&selects)),
                pin("sck", Some(required("sck", &self.sck)?))?,
                pin("reset_pin", self.reset_pin.as_ref())?,
                pin("wp_pin", self.wp_pin.as_ref())?,
            ),
        );
        Ok(format!(
            "impl ::xspi_kernel::Dut for {type_name} {{\n    const QUADRATURE: bool = {};\n    \
             const STROBE: bool = {};\n    \
             const SIDE_CLOCKS: &'static [::xspi_kernel::Frequency] = &[{frequencies}];\n{methods}}}\n",
            self.clock90.is_some(),
            self.dqs.is_some(),
        ))
    }

    /// The expression for what the design drives on the strobe, if it can drive it.
    fn strobe_output(&self, ports: &Resolver) -> Result<Option<String>, Misfit> {
        let is_inout = |name: &&String| {
            ports.design.named(name).is_some_and(|port| port.direction == Direction::Inout)
        };
        let is_split = self.dqs_out.is_some() || self.dqs_enable.is_some();
        let (out, enable, low) = match self.dqs.as_ref().filter(is_inout) {
            Some(name) if is_split => {
                return Err(Misfit::of(
                    "dqs",
                    format!("dqs `{name}` is an inout, so leave out dqs_out and dqs_enable"),
                ));
            }
            Some(name) => {
                let side = |suffix| ports.lines("dqs", name, Direction::Inout, 1, suffix);
                (side(wrapper::OUT)?, side(wrapper::ENABLE)?, false)
            }
            None if is_split => {
                let output = |role, name| ports.lines(role, name, Direction::Output, 1, "");
                let out = output("dqs_out", required("dqs_out", &self.dqs_out)?)?;
                let (name, low) = required("dqs_enable", &self.dqs_enable)?;
                (out, output("dqs_enable", name)?, *low)
            }
            None => return Ok(None),
        };
        let (out, enable, released) = (gather(&out), gather(&enable), u8::from(low));
        Ok(Some(format!("(({enable}) != {released}).then(|| ({out}) != 0)")))
    }

    /// The expressions for the data lines' values and enables, and the statements that drive them.
    fn data_lines(&self, ports: &Resolver) -> Result<(String, String, String), Misfit> {
        if let Some(names) = &self.dq_inout {
            if self.dq_out.is_some() || self.dq_enable.is_some() || self.dq_in.is_some() {
                return Err(Misfit::of(
                    "dq_inout",
                    "give either dq_inout, or dq_out, dq_enable and dq_in",
                ));
            }
            let side = |suffix| ports.lines("dq_inout", names, Direction::Inout, 8, suffix);
            let (out, enable, input) =
                (side(wrapper::OUT)?, side(wrapper::ENABLE)?, side(wrapper::IN)?);
            return Ok((gather(&out), gather(&enable), scatter(&input, "value")));
        }
        let out = required("dq_out (or dq_inout)", &self.dq_out)?;
        let out = ports.lines("dq_out", out, Direction::Output, 8, "")?;
        let input =
            ports.lines("dq_in", required("dq_in", &self.dq_in)?, Direction::Input, 8, "")?;
        let (names, low) = required("dq_enable", &self.dq_enable)?;
        let enable = ports.lines("dq_enable", names, Direction::Output, 8, "")?;
        let lines = count(&out);
        let mismatch = |role: &str, has: u32| {
            Err(Misfit::of(role, format!("dq_out has {lines} lines, but {role} has {has}")))
        };
        if count(&input) != lines {
            return mismatch("dq_in", count(&input));
        }
        let enables = match count(&enable) {
            1 => format!("({}) * {:#x}", gather(&enable), mask(lines)),
            has if has == lines => gather(&enable),
            has => return mismatch("dq_enable", has),
        };
        let inverted = if *low { mask(lines) } else { 0 };
        Ok((gather(&out), format!("({enables}) ^ {inverted:#x}"), scatter(&input, "value")))
    }
}

fn required<'a, T>(role: &str, value: &'a Option<T>) -> Result<&'a T, Misfit> {
    value.as_ref().ok_or_else(|| Misfit::of(role, format!("{role} is not given")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(change: impl FnOnce(Wiring) -> Wiring) -> String {
        let ports = Ports::parse(
            "// PORTS\nVL_IN8(&clk,0,0);\nVL_OUT8(&cs_n,0,0);\nVL_OUT8(&sck,0,0);\n\
             VL_OUT8(&o,3,0);\nVL_OUT8(&oe,3,0);\nVL_IN8(&i,3,0);\nVL_OUT16(&bus,15,0);\n\
             VL_OUT8(&pair,1,0);",
        );
        let good = Wiring::new("clk")
            .chip_select("cs_n")
            .sck("sck")
            .dq_out("o")
            .dq_enable("oe")
            .dq_in("i");
        good.generate("T", &ports, &ports).unwrap();
        change(good).generate("T", &ports, &ports).unwrap_err().to_string()
    }

    #[test]
    fn a_wrong_name_lists_the_ports_that_would_fit() {
        assert_eq!(
            refusal(|wiring| wiring.dq_in("io{}_i")),
            "dq_in `io{}_i`: there is no port `io0_i`. The inputs are: clk, i"
        );
    }

    #[test]
    fn a_wrong_width_is_refused() {
        assert_eq!(
            refusal(|wiring| wiring.dq_out("bus")),
            "dq_out `bus`: it is 16 bits wide, and at most 8 can be connected"
        );
        assert_eq!(
            refusal(|wiring| wiring.dq_enable_low("pair")),
            "dq_out has 4 lines, but dq_enable has 2"
        );
        assert!(refusal(|wiring| wiring.sck("pair")).contains("2 bits wide, and at most 1"));
    }

    #[test]
    fn a_strobe_output_and_its_enable_need_each_other() {
        assert_eq!(refusal(|wiring| wiring.dqs_out("sck")), "dqs_enable is not given");
        assert_eq!(refusal(|wiring| wiring.dqs_enable("sck")), "dqs_out is not given");
    }

    #[test]
    fn a_wrong_direction_is_refused() {
        assert_eq!(
            refusal(|wiring| wiring.reset_low("sck")),
            "reset `sck`: `sck` is an output, and an input is needed"
        );
    }
}
