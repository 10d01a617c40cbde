//! Renders the register map as SystemRDL 2.0.

use super::render::{NOTICE, each};
use super::{ALL, Access, CMD_START, Field, ID, RX_DATA, Register, TX_DATA, irq};

/// The text of `rtl/xspi_regs.rdl`.
pub(super) fn rdl() -> String {
    let registers = each(ALL, |register| {
        let fields = each(register.layout.fields, |field| {
            format!(
                "    field {{\n      desc = {};\n      {}\n    }} {}[{}:{}] = 0x{:X};\n",
                string(field.text),
                behaviour(register, field),
                field.name,
                field.lsb + field.width - 1,
                field.lsb,
                field.get(register.reset)
            )
        });
        // A generated register test would start a command, or fill or drain a FIFO.
        let acts = register.access == Access::WriteOnly || [CMD_START, RX_DATA].contains(register);
        format!(
            "\n  reg {{\n    desc = {};\n{}{fields}  }} {} @ 0x{:02X};\n",
            string(register.text),
            if acts { "    donttest;\n" } else { "" },
            register.name,
            register.offset
        )
    });
    format!(
        "// The controller's registers, in SystemRDL 2.0. docs/registers.md describes them.
//
// {NOTICE}

addrmap xspi {{
  name = \"xSPI and HyperBus flash controller\";
  littleendian;
  default regwidth = 32;
  default accesswidth = 32;
{registers}}};
"
    )
}

fn behaviour(register: &Register, field: &Field) -> &'static str {
    match register.access {
        Access::ReadWrite => "sw = rw; hw = r;",
        Access::ReadOnly if *register == ID => "sw = r; hw = na;",
        Access::ReadOnly if *register == RX_DATA => "sw = r; hw = w; swacc;",
        Access::ReadOnly => "sw = r; hw = w;",
        Access::WriteOnly if *register == TX_DATA => "sw = w; hw = r; swmod;",
        Access::WriteOnly => "sw = w; hw = r; singlepulse;",
        // These two follow the FIFOs' levels, and a write does nothing to them.
        Access::WriteOneToClear if [irq::TX_LOW, irq::RX_HIGH].contains(field) => "sw = r; hw = w;",
        Access::WriteOneToClear => "sw = rw; hw = na; hwset; onwrite = woclr;",
    }
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.trim().replace('`', "").replace('\\', "\\\\").replace('"', "\\\""))
}
