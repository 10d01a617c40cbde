"""Proves that a mutant of the core changes none of its outputs, in any cycle after reset.

The mutant runs beside the original, on the same inputs and from the same state at power-up. It
borrows the original's flops, on condition that it would load them with the same values. Each
register for which ABC refutes that gets a copy of its own, until the proof holds or an output
differs.
"""

import re
import resource
from collections import defaultdict
from enum import StrEnum
from pathlib import Path

from proof import yosys
from proof.aiger import FALSE, TRUE, Cycle, Design
from proof.model import Model
from proof.proofs import RECOVERY, bound
from proof.solver import PROVE, Never, Undecided, solve

from .mutants import Mutant, plant

SWITCH = "xspi_mutant"
# The files of rtl/formal/ that say what is assumed and what is compared.
HARNESS = ["xspi_formal_pkg.sv", "xspi_bursts_props.sv", "xspi_observed_props.sv"]
OBSERVED = "u_observed_props."


class Finding(StrEnum):
    EQUIVALENT = "equivalent"
    DIFFERS = "differs"
    UNDECIDED = "undecided"
    LATCH = "latch"
    # The mutant lies outside the core's modules.
    NOT_TRIED = "not tried"


def _spent() -> float:
    """The processor time of this process and those that it has waited for."""
    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def _marker(file: str) -> str:
    return f"in_{Path(file).stem}"


def makes_latch(rtl: Path, work: Path, mutant: Mutant) -> bool:
    """Whether an always_comb block no longer assigns a signal on every path."""
    site, text = mutant.edits[0]
    if text is not None or site.statement is None:
        return False
    source = (rtl / site.file).read_text(encoding="utf-8")
    if re.findall(r"always_(\w+)", source[: site.statement[0]])[-1:] != ["comb"]:
        return False
    plant(rtl, work / "rtl-copy", {}, str)
    start, end = site.statement
    # Yosys infers no latch in an always_comb block.
    source = f"{source[:start]};{source[end:]}".replace("always_comb", "always @*")
    (work / "rtl-copy" / site.file).write_text(source, encoding="utf-8")
    read = f"read_slang -j 1 -D SYNTHESIS -F rtl-copy/xspi_host.f --top xspi_host {RECOVERY}"
    try:
        yosys.run(f"{read}; opt_clean; {yosys.NO_LATCHES}", work, "latch")
    except yosys.Refused as error:
        if "selection is not empty" not in str(error):
            raise
        return True
    return False


def elaborate(rtl: Path, work: Path, mutants: dict[int, Mutant]) -> Design:
    """The core with these mutants in it, each switched on by an input bit."""
    copy = work / "rtl-copy"

    def is_module(mutant: Mutant) -> bool:
        return not any(site.file.endswith("_pkg.sv") for site, _ in mutant.edits)

    planted = {number: mutant for number, mutant in mutants.items() if is_module(mutant)}
    plant(rtl, copy, planted, lambda numbers: f"(|{SWITCH}[{numbers[-1]}:{numbers[0]}])")
    for file in {site.file for mutant in planted.values() for site, _ in mutant.edits}:
        source = (copy / file).read_text(encoding="utf-8")
        # The second signal tells whether the module is part of the core.
        declaration = f"\n  (* free *) logic [{max(planted)}:0] {SWITCH};"
        declaration += f"\n  (* free *) logic {_marker(file)};"
        (copy / file).write_text(source.replace("\n);", "\n);" + declaration, 1), encoding="utf-8")
    # Yosys cannot switch an asynchronous reset. A synchronous one leads to all the same states.
    for path in copy.glob("*.sv"):
        source = path.read_text(encoding="utf-8")
        path.write_text(source.replace(" or negedge rst_ni", ""), encoding="utf-8")
    return yosys.elaborate(bound("xspi_core", ["bursts", "observed"], RECOVERY), work, "core")


def compare(
    design: Design, number: int, mutant: Mutant, work: Path, seconds: float
) -> tuple[Finding, str]:
    """What was found in about this much processor time, and for a difference, where it shows."""
    deadline = _spent() + seconds
    switches = {it: bit for it, (name, bit) in design.inputs.items() if name.endswith(SWITCH)}
    present = {name.rpartition(".")[2] for name, _ in design.inputs.values()}
    if any(_marker(site.file) not in present for site, _ in mutant.edits):
        return Finding.NOT_TRIED, ""
    registers: defaultdict[str, list[int]] = defaultdict(list)
    for variable, flop in design.flops.items():
        # The words of a memory go together.
        registers[re.sub(r"\[.*", "", min(flop.names, default=("", 0))[0])].append(variable)
    outputs = {name: bits for name, bits in design.outputs.items() if name.startswith(OBSERVED)}

    model = Model(design, low=switches)
    graph, original = model.graph, model.now
    leaves = (
        model.inputs | model.state | {it: TRUE for it, bit in switches.items() if bit == number}
    )
    legal = model.so_far(model.legal)
    copies: dict[int, int] = {}

    def give_copy(register: str) -> None:
        for variable in registers.pop(register):
            copies[variable] = graph.flop()
            leaves[variable] = graph.choose(
                model.started, copies[variable], model.power_up[variable]
            )

    while True:
        mutated = Cycle(graph, design, leaves)

        def differ(literals: list[int], mutated: Cycle = mutated) -> int:
            return graph.any(graph.differ(original[it], mutated[it]) for it in literals)

        for variable, copy in copies.items():
            graph.flops[copy] = mutated[design.flops[variable].next]
        watched = {name: graph.both(model.started, differ(bits)) for name, bits in outputs.items()}
        for name, variables in registers.items():
            watched[name] = differ([design.flops[it].next for it in variables])
        watched = {name: graph.both(legal, it) for name, it in watched.items() if it != FALSE}
        # A mutant of one register's own logic would be refuted at once.
        if not copies and len(watched) == 1 and (name := min(watched)) in registers:
            give_copy(name)
            continue

        left = round(deadline - _spent())
        if left < 1:
            return Finding.UNDECIDED, ""
        answer = solve(graph, list(watched.values()), PROVE, work / f"{number}.aig", left)
        for ending in ("aig", "cex"):
            (work / f"{number}.{ending}").unlink(missing_ok=True)
        if isinstance(answer, Never):
            return Finding.EQUIVALENT, ""
        if isinstance(answer, Undecided):
            return Finding.UNDECIDED, ""
        values = graph.cone(list(watched.values())).last_values(answer)
        for name in [name for name, value in zip(watched, values, strict=True) if value]:
            if name in outputs:
                return Finding.DIFFERS, f"{name.removeprefix(OBSERVED)}, in cycle {len(answer) - 1}"
            give_copy(name)
