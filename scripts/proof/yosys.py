"""Turns SystemVerilog into an and-inverter graph, with Yosys."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .aiger import Design

TIME_LIMIT = 900
NO_LATCHES = "select -assert-none t:$dlatch t:$adlatch t:$dlatchsr t:$sr"

# Each assert, assume and cover statement becomes an output, named after its label and its kind. The
# output is high when an assertion or an assumption is broken, or a cover is reached.
CHECKS = r"""
module \$check (A, EN, ARGS, TRG);
  parameter FLAVOR = "", FORMAT = "", PRIORITY = 0, ARGS_WIDTH = 0;
  parameter TRG_ENABLE = 0, TRG_WIDTH = 0, TRG_POLARITY = 0;
  input A, EN;
  input [ARGS_WIDTH-1:0] ARGS;
  input [TRG_WIDTH-1:0] TRG;
  wire _TECHMAP_FAIL_ = TRG_ENABLE;
  (* keep, check = FLAVOR == "assert" *) wire \_TECHMAP_REPLACE_.assert = EN && !A;
  (* keep, check = FLAVOR == "assume" *) wire \_TECHMAP_REPLACE_.assume = EN && !A;
  (* keep, check = FLAVOR == "cover" *) wire \_TECHMAP_REPLACE_.cover = EN && A;
endmodule

module \$_BUF_ (input A, output Y);
  \$_AND_ _TECHMAP_REPLACE_ (.A(A), .B(A), .Y(Y));
endmodule
"""


class Refused(Exception):
    """Yosys did not take the design. The text is what it said."""


@dataclass(frozen=True)
class Source:
    """What to elaborate. Paths are inside the folder that Yosys runs in."""

    top: str
    # More arguments of read_slang: files, -F lists, -D defines and -G parameters.
    arguments: tuple[str, ...]
    # With several clocks, a step is any change of any input, and the clocks are inputs like others.
    several_clocks: bool = False


def run(script: str, folder: Path, name: str) -> None:
    (folder / f"{name}.ys").write_text(script, encoding="utf-8")
    try:
        ended = subprocess.run(
            [os.environ["YOSYS"], "-q", "-s", f"{name}.ys"],
            cwd=folder,
            env={**os.environ, "YOSYS_MAX_THREADS": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=TIME_LIMIT,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise Refused(f"Yosys did not end in {TIME_LIMIT} s") from None
    if ended.returncode != 0:
        raise Refused(ended.stdout.strip())


def elaborate(source: Source, folder: Path, name: str) -> Design:
    """Leaves its files in `folder`, under this name."""
    (folder / f"{name}.checks.v").write_text(CHECKS, encoding="utf-8")
    clocks = "clk2fflogic" if source.several_clocks else "async2sync; formalff -clk2ff"
    script = f"""
        read_slang -j 1 --top {source.top} {" ".join(source.arguments)}
        techmap -map {name}.checks.v t:$check
        select -assert-none t:$check
        expose a:check=1'1
        expose a:observed
        expose -input a:free
        opt_clean
        {NO_LATCHES}
        check -assert
        opt_expr -mux_undef; opt_muxtree; opt_reduce -fine; opt_merge; opt_clean
        memory_collect; memory_map; opt_clean
        {clocks}
        opt_expr -keepdc -fine; wreduce -keepdc; opt_clean
        setundef -anyseq
        techmap; dffunmap; aigmap
        # An output that is a constant would get no name, and so no check.
        insbuf o:*; techmap -map {name}.checks.v t:$_BUF_
        write_aiger -ascii -no-startoffset -vmap {name}.map {name}.aag
    """
    run(script, folder, name)
    return Design.read(folder / f"{name}.aag", folder / f"{name}.map")
