"""Judges nextpnr's timing report."""

import re

from .pins import Netlist
from .tools import Json

LEAST_MHZ = 100.0

# nextpnr does not judge a path between two clocks. This one has three quarters of a period.
CROSSING_NS = 750 / LEAST_MHZ


def _clock(name: str) -> str:
    return name.replace("$glbnet$", "").removesuffix("_i")


def _register(cell: str) -> str:
    """A cell's name without what the mapping has added."""
    return re.sub(r"_(LUT4|PFUMX|CCU2C|L6MUX21|TRELLIS|DP16KD).*", "", cell)


def _paths(report: Json) -> dict[tuple[str, str], list[Json]]:
    """The slowest path from each clock edge to each, as its steps."""
    return {(_clock(it["from"]), _clock(it["to"])): it["path"] for it in report["critical_paths"]}


def core_mhz(report: Json) -> float:
    """The fastest core clock."""
    return float(next(it["achieved"] for key, it in report["fmax"].items() if _clock(key) == "clk"))


def reset_faults(netlist: Netlist) -> list[str]:
    """Fails if the core's reset reaches more flip-flops on clk90_i than a synchroniser has."""
    cells = netlist.top["cells"].values()
    flops = [it["connections"] for it in cells if it["type"] == "TRELLIS_FF"]

    def resets(clock: str) -> list[int | str]:
        net = netlist.top["ports"][clock]["bits"]
        return [it["LSR"][0] for it in flops if it["CLK"] == net]

    own = {net for net in resets("clk_i") if isinstance(net, int)}
    count = sum(net in own for net in resets("clk90_i"))
    return [] if count == 2 else [f"rst_ni resets {count} flip-flops on clk90_i, and not 2"]


def faults(report: Json, has_reset_synchroniser: bool) -> list[str]:
    """A line for each path that is too slow."""
    found = []
    for (start, end), steps in _paths(report).items():
        took = sum(step["delay"] for step in steps)
        first, last = _register(steps[0]["to"]["cell"]), _register(steps[-1]["to"]["cell"])
        path = f"the path from {first} to {last} takes {took:.2f} ns"
        if start.endswith(" clk") and end.endswith(" clk") and core_mhz(report) < LEAST_MHZ:
            found.append(f"the core reaches {core_mhz(report):.1f} of {LEAST_MHZ:.0f} MHz: {path}")
        elif start.endswith(" clk") and end.endswith(" clk90"):
            if (start, end) == ("negedge clk", "posedge clk90"):
                if took > CROSSING_NS:
                    found.append(f"{path}, and has {CROSSING_NS} ns to reach clk90")
            elif not (has_reset_synchroniser and ".u_reset." in last):
                found.append(f"{path}, from {start} to {end}, which leaves it a quarter period")
    return found
