"""Asks ABC whether the outputs of a graph can ever be high."""

import os
import re
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .aiger import Graph, Witness

# Property-directed reachability (IC3), on as few of the flops as it needs. Signal correspondence
# must not come first: it would put constants in place of the assertions that the others rest on.
PROVE = "dc2; pdr -t -nc"
# Bounded model checking, which proves nothing but finds long traces sooner.
SEARCH = "dc2; bmc3 -v"
# The same, for the first cycle alone.
FIRST_CYCLE = "bmc3 -F 1"


class SolverFailed(Exception):
    """ABC did not run, or gave no answer that is known here."""


@dataclass(frozen=True)
class Never:
    """Proved, for any number of cycles."""


@dataclass(frozen=True)
class Undecided:
    """The time ran out. No output can be high in this many cycles."""

    cycles: int


Answer = Never | Witness | Undecided


def _abc(path: Path, commands: str, seconds: int) -> tuple[str, bool]:
    """What ABC printed, and whether it ran out of time.

    The limit is on processor time, so that a verdict does not depend on how busy the machine is.
    """
    limited = f'ulimit -c 0; ulimit -S -t {seconds}; exec "$0" "$@"'
    ended = subprocess.run(
        ["sh", "-c", limited, os.environ["ABC"], "-s", "-c", f"read {path.name}; {commands}"],
        cwd=path.parent,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if ended.returncode not in (0, -signal.SIGXCPU):
        raise SolverFailed(f"ABC ended with status {ended.returncode}:\n{ended.stdout[-1000:]}")
    return ended.stdout, ended.returncode != 0


def solve(graph: Graph, outputs: list[int], engine: str, path: Path, seconds: int) -> Answer:
    """Whether any of these literals can be high."""
    # The engines give no verdict on a constant, so they also get a flop that stays low.
    low = graph.flop()
    graph.flops[low] = low
    cone = graph.cone([*outputs, low])
    cone.write(path)
    trace = path.with_suffix(".cex")
    trace.unlink(missing_ok=True)
    said, is_cut_short = _abc(path, f"orpos; {engine}; write_cex -a {trace.name}", seconds)
    if is_cut_short:
        return Undecided(len(re.findall(r"^ *\d+ \+ :", said, re.MULTILINE)))
    if "Property proved" in said or "Explored all reachable states" in said:
        return Never()
    if "was asserted in frame" in said:
        # The first line is the state, which is all zeros.
        rows = trace.read_text(encoding="utf-8").split("#")[0].split("\n")[1:]
        return [
            {literal for literal, bit in zip(cone.inputs, row, strict=True) if bit == "1"}
            for row in rows
            if row
        ]
    if frames := re.search(r"No output asserted in (\d+)", said):
        return Undecided(int(frames[1]))
    raise SolverFailed(f"ABC gave no verdict on {path}:\n{said[-1000:]}")
