//! Renders the register map as SystemVerilog and Markdown.

use super::{ALL, Access, ID, Layout, Register};

pub(super) const NOTICE: &str = "Generated from tb/regs/map.rs by `cargo run --example generate`.";

/// Each file that follows from the map: its path in the repository, and its text.
pub fn generated() -> [(&'static str, String); 5] {
    [
        ("rtl/xspi_regs_pkg.sv", package()),
        ("rtl/xspi_settings.sv", storage()),
        ("docs/registers.md", manual()),
        ("sw/xspi_regs.h", super::header::header()),
        ("rtl/xspi_regs.rdl", super::rdl::rdl()),
    ]
}

pub(super) fn each<T>(
    items: impl IntoIterator<Item = T>,
    render: impl FnMut(T) -> String,
) -> String {
    items.into_iter().map(render).collect()
}

fn stored() -> impl DoubleEndedIterator<Item = &'static Register> {
    ALL.iter().filter(|register| register.access == Access::ReadWrite)
}

pub(super) fn layouts() -> Vec<&'static Layout> {
    let mut layouts = Vec::new();
    for register in ALL {
        if !layouts.contains(&register.layout) {
            layouts.push(register.layout);
        }
    }
    layouts
}

impl Access {
    pub(super) fn abbreviation(self) -> &'static str {
        match self {
            Access::ReadWrite => "RW",
            Access::ReadOnly => "RO",
            Access::WriteOnly => "WO",
            Access::WriteOneToClear => "W1C",
        }
    }
}

impl Layout {
    /// The names of the registers that have these fields.
    pub(super) fn users(&self) -> Vec<&'static str> {
        ALL.iter().filter(|it| it.layout == self).map(|it| it.name).collect()
    }
}

impl Register {
    /// `CMD_ADDR` becomes `RegCmdAddr`.
    fn label(&self) -> String {
        self.constant("Reg")
    }

    fn constant(&self, prefix: &str) -> String {
        let capitalised = |word: &str| word[..1].to_owned() + &word[1..].to_lowercase();
        prefix.to_owned() + &each(self.name.split('_'), capitalised)
    }

    fn member(&self) -> String {
        self.name.to_lowercase()
    }

    fn width(&self) -> u32 {
        self.mask().count_ones()
    }
}

fn package() -> String {
    let structs = each(layouts(), |layout| {
        let members = each(layout.fields.iter().rev(), |field| {
            let range =
                if field.width > 1 { format!("[{}:0] ", field.width - 1) } else { "".into() };
            format!("    logic {range}{};\n", field.name.to_lowercase())
        });
        format!("  typedef struct packed {{\n{members}  }} {}_t;\n\n", layout.name)
    });
    let offsets = each(ALL, |register| {
        format!("  localparam logic [7:2] {} = 6'h{:02X};\n", register.label(), register.offset / 4)
    });
    let members = each(stored(), |register| {
        format!("    {}_t {};\n", register.layout.name, register.member())
    });
    let defaults = each(stored(), |register| {
        let name = register.constant("Default");
        format!("  localparam logic [31:0] {name} = 32'h{:08X};\n", register.reset)
    });
    let resets: Vec<_> = stored()
        .map(|it| format!("    {}: {}'({})", it.member(), it.width(), it.constant("Default")))
        .collect();
    let resets = resets.join(",\n");
    format!(
        "// The registers' addresses and fields. docs/registers.md describes them.\n//\n\
         // {NOTICE}\n\n// verilog_format: off\npackage xspi_regs_pkg;\n\n\
         {offsets}\n  localparam logic [31:0] IdValue = 32'h{:08X};\n\n{structs}  \
         // Every read/write register.\n  typedef struct packed {{\n{members}  }} settings_t;\n\n  \
         // Their reset values, where no parameter gives another.\n{defaults}\n  \
         localparam settings_t DefaultSettings = '{{\n{resets}\n  }};\n\n\
         endpackage\n",
        ID.reset
    )
}

fn storage() -> String {
    let writes = each(stored(), |register| {
        let bytes = each(0..register.width().div_ceil(8), |byte| {
            let bits = format!("[{}:{}]", (byte * 8 + 7).min(register.width() - 1), byte * 8);
            let member = register.member();
            format!("          if (strobe_i[{byte}]) stored_q.{member}{bits} <= data_i{bits};\n")
        });
        format!("        {}: begin\n{bytes}        end\n", register.label())
    });
    let reads = each(stored(), |register| {
        format!(
            "      {}: read_data_o = 32'(settings_o.{});\n",
            register.label(),
            register.member()
        )
    });
    format!(
        "// Stores the read/write registers, a byte at a time. clear_i restores their reset values.
//
// {NOTICE}

// verilog_format: off
module xspi_settings
  import xspi_regs_pkg::*;
#(
    parameter settings_t Reset   = DefaultSettings,
    parameter settings_t Present = '1  // The other bits are always 0
) (
    input logic clk_i,
    input logic rst_ni,
    input logic clear_i,

    input  logic        write_i,
    input  logic [ 7:2] write_addr_i,
    input  logic [ 3:0] strobe_i,
    input  logic [31:0] data_i,
    output settings_t   settings_o,

    input  logic [ 7:2] read_addr_i,
    output logic [31:0] read_data_o,
    output logic        read_hit_o
);

  settings_t stored_q;

  assign settings_o = stored_q & Present;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      stored_q <= Reset;
    end else if (clear_i) begin
      stored_q <= Reset;
    end else if (write_i) begin
      unique case (write_addr_i)
{writes}        default: ;
      endcase
    end
  end

  always_comb begin
    read_hit_o = 1'b1;
    unique case (read_addr_i)
{reads}      default: {{read_hit_o, read_data_o}} = '0;
    endcase
  end

endmodule
"
    )
}

fn manual() -> String {
    let summary = each(ALL, |register| {
        let access = register.access.abbreviation();
        let Register { offset, name, reset, text, .. } = register;
        format!("| {offset:02X}h | `{name}` | {access} | {reset:08X}h |{text} |\n")
    });
    let tables = each(layouts().into_iter().filter(|layout| layout.fields.len() > 1), |layout| {
        let names = layout.users();
        let rows = each(layout.fields, |field| {
            let bits = match field.width {
                1 => field.lsb.to_string(),
                width => format!("{}:{}", field.lsb + width - 1, field.lsb),
            };
            format!("| {bits} | `{}` |{} |\n", field.name, field.text)
        });
        format!(
            "\n## {}\n\n| Bits | Field | Meaning |\n| --- | --- | --- |\n{rows}",
            names.join(", ")
        )
    });
    format!(
        "# Registers\n\n<!-- {NOTICE} -->\n\n\
         The registers of `xspi_host`'s control port. Bits outside any field read as 0.\n\
         [The controller](controller.md) says how to use them, and which accesses are refused.\n\n\
         | Offset | Register | Access | Reset | Purpose |\n| --- | --- | --- | --- | --- |\n\
         {summary}{tables}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_leave_no_gap_as_a_packed_struct_needs() {
        for layout in layouts() {
            layout.fields.iter().fold(0, |next, field| {
                assert_eq!(field.lsb, next, "{}.{}", layout.name, field.name);
                next + field.width
            });
        }
    }
}
