//! Renders the register map as a C header.

use super::render::{NOTICE, each, layouts};
use super::{ALL, Field, Layout};

/// The text of `sw/xspi_regs.h`.
pub(super) fn header() -> String {
    let registers = each(ALL, |register| {
        let name = format!("XSPI_REG_{}", register.name);
        format!(
            "\n/* {}.{} */\n#define {name} XSPI_U(0x{:02X})\n#define {name}_RESET XSPI_U(0x{:08X})\n",
            register.access.abbreviation(),
            comment(register.text),
            register.offset,
            register.reset
        )
    });
    let fields = each(layouts().into_iter().filter(|layout| layout.fields.len() > 1), |layout| {
        let fields = each(layout.fields, |field| macros(layout, field));
        format!("\n/* ---- The fields of {} ---- */\n{fields}", layout.users().join(", "))
    });
    format!(
        "/* The controller's registers, for C, C++ and assembly. docs/registers.md describes them.
 *
 * XSPI_REG_<register> is a byte offset from the control port's base. Every field has _SHIFT, _MASK
 * and _MAX. The bare name of a one-bit field is its mask. That of a wider field puts a value in
 * place, cut to the field's width, and _GET takes it out of a word.
 *
 * {NOTICE}
 */

/* clang-format off */
#ifndef XSPI_REGS_H
#define XSPI_REGS_H

#ifdef __ASSEMBLER__
#define XSPI_U(number) number
#else
#define XSPI_U(number) number##u
#endif
{registers}{fields}
#endif
"
    )
}

fn macros(layout: &Layout, field: &Field) -> String {
    let name = format!("XSPI_{}_{}", layout.name.to_uppercase(), field.name);
    let access = match field.width {
        1 => format!("#define {name} {name}_MASK\n"),
        // The mask comes first, so that a narrow or signed value is shifted as an unsigned one.
        _ => format!(
            "#define {name}(value) (((value) & {name}_MAX) << {name}_SHIFT)\n\
             #define {name}_GET(word) (((word) & {name}_MASK) >> {name}_SHIFT)\n"
        ),
    };
    format!(
        "\n/*{} */\n#define {name}_SHIFT {}\n#define {name}_MASK XSPI_U(0x{:08X})\n\
         #define {name}_MAX XSPI_U(0x{:X})\n{access}",
        comment(field.text),
        field.lsb,
        field.mask(),
        field.max()
    )
}

/// The manual's words as the inside of a comment, in lines of at most 100 columns.
fn comment(text: &str) -> String {
    let mut column = "/* W1C.".len();
    each(text.replace('`', "").replace("*/", "* /").split_whitespace(), |word| {
        column += 1 + word.len();
        if column + " */".len() <= 100 {
            return format!(" {word}");
        }
        column = " * ".len() + word.len();
        format!("\n * {word}")
    })
}
