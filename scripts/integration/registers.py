"""Compares the SystemRDL with the C header, each as its own compiler reads it.

python3 -m integration.registers CHECKOUT FOLDER
"""

import re
import subprocess
import sys
from pathlib import Path

from systemrdl import warnings
from systemrdl.compiler import RDLCompiler
from systemrdl.node import RegNode

# The header names a field by its layout. These registers share one, or have another name.
LAYOUTS = {
    r"IRQ_.*": "IRQ",
    r"CHIP._(.*)": r"\1",
    r"(?:CMD|WINDOW)_(FORMAT|CODE|START|TIMEOUT)": r"\1",
    r"WINDOW_CONTROL": "WINDOW",
}

# How the manual's table says what software may do with a register's fields.
ACCESS = {"RW": {"rw"}, "RO": {"r"}, "WO": {"w"}, "W1C": {"rw woclr", "r"}}


def layout_of(register: str) -> str:
    for pattern, layout in LAYOUTS.items():
        if found := re.fullmatch(pattern, register):
            return found.expand(layout)
    return register


def expressions(register: RegNode) -> dict[str, int]:
    """C expressions, and the values that the SystemRDL gives them."""
    name, fields = register.inst_name, register.fields()
    due = {f"XSPI_REG_{name}": register.absolute_address}
    reset = 0
    for field in fields:
        value = field.get_property("reset")
        assert isinstance(value, int)
        reset |= value << field.low
        if len(fields) == 1:
            continue
        macro, most = f"XSPI_{layout_of(name)}_{field.inst_name}", 2**field.width - 1
        due |= {f"{macro}_SHIFT": field.low, f"{macro}_MASK": most << field.low}
        due[f"{macro}_MAX"] = most
        if field.width == 1:
            due[macro] = 1 << field.low
        else:
            due |= {f"{macro}(1)": 1 << field.low, f"{macro}(0xFFFFFFFFu)": most << field.low}
            due[f"{macro}_GET(XSPI_REG_{name}_RESET)"] = value
    return due | {f"XSPI_REG_{name}_RESET": reset}


def evaluate(header: Path, due: list[str], folder: Path) -> list[int]:
    lines = "".join(f'    printf("%lu\\n", (unsigned long)({it}));\n' for it in due)
    source = f'#include <stdio.h>\n#include "{header.name}"\nint main(void) {{\n{lines}}}\n'
    program = folder / "registers"
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{header.parent}"]
    subprocess.run(["cc", *flags, "-xc", "-", "-o", program], input=source.encode(), check=True)
    return [int(line) for line in subprocess.check_output([program]).split()]


def access_of(register: RegNode) -> set[str]:
    kinds = ((it.get_property("sw"), it.get_property("onwrite")) for it in register.fields())
    return {f"{sw.name} {effect.name}" if effect else sw.name for sw, effect in kinds}


def main(checkout: str, work: str) -> int:
    root, header = Path(checkout), Path(checkout) / "sw/xspi_regs.h"
    compiler = RDLCompiler(error_flags=warnings.ALL)
    compiler.compile_file(str(root / "rtl/xspi_regs.rdl"))
    registers = compiler.elaborate().top.registers()

    due = {key: value for it in registers for key, value in expressions(it).items()}
    found = evaluate(header, list(due), Path(work))
    faults = [
        f"{key} is {value:#x} in C, and {due[key]:#x} in SystemRDL"
        for key, value in zip(due, found, strict=True)
        if value != due[key]
    ]
    defined = set(re.findall(r"^#define (XSPI_\w+)", header.read_text("utf-8"), re.MULTILINE))
    covered = {key.split("(")[0] for key in due} | {"XSPI_REGS_H", "XSPI_U"}
    faults += [f"{name} has no counterpart in SystemRDL" for name in sorted(defined - covered)]

    manual = (root / "docs/registers.md").read_text("utf-8")
    for register in registers:
        kind = re.findall(rf"h \| `{register.inst_name}` \| (\w+) ", manual)[0]
        if access_of(register) != ACCESS[kind]:
            faults.append(f"{register.inst_name} is {kind}, not {access_of(register)}")

    for fault in faults:
        print(f"error: {fault}", file=sys.stderr)
    print(f"compared {len(due)} values of {len(registers)} registers")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
