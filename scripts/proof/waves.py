"""Writes a trace as a VCD file."""

from pathlib import Path

from .aiger import Cycle, Design


def value(bits: dict[int, int], cycle: Cycle) -> str:
    """A signal in binary. The bits that have no logic behind them are x."""
    indices = range(max(bits), -1, -1)
    return "".join(str(cycle[bits[index]]) if index in bits else "x" for index in indices)


def write(path: Path, top: str, design: Design, cycles: list[Cycle]) -> None:
    """Each cycle takes 1 ns."""
    names = sorted(design.signals, key=lambda name: name.split("."))
    lines = ["$timescale 1ns $end"]
    scope: list[str] = []
    for code, name in enumerate(names):
        *wanted, leaf = [top, *name.split(".")]
        while scope != wanted[: len(scope)]:
            scope.pop()
            lines.append("$upscope $end")
        lines += [f"$scope module {it} $end" for it in wanted[len(scope) :]]
        scope = wanted
        lines.append(f"$var wire {max(design.signals[name]) + 1} s{code} {leaf} $end")
    lines += ["$upscope $end"] * len(scope) + ["$enddefinitions $end"]

    shown: dict[str, str] = {}
    for time, cycle in enumerate(cycles):
        lines.append(f"#{time}")
        for code, name in enumerate(names):
            if (text := value(design.signals[name], cycle)) != shown.get(name):
                shown[name] = text
                lines.append(f"b{text} s{code}")
    path.write_text("\n".join([*lines, f"#{len(cycles)}", ""]), encoding="utf-8")
