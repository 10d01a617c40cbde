"""Checks in a netlist that each flash pin meets an I/O register, with no logic between."""

from collections import defaultdict
from collections.abc import Iterator

from .tools import Json

# A cell, and the name of one of its ports.
End = tuple[Json, str]


class Netlist:
    """The top module of a JSON netlist, from Yosys or nextpnr."""

    def __init__(self, design: Json) -> None:
        self.top: Json = next(it for it in design["modules"].values() if "top" in it["attributes"])
        self.ends: dict[int | str, list[End]] = defaultdict(list)
        for cell in self.top["cells"].values():
            for port, bits in cell["connections"].items():
                for bit in bits:
                    self.ends[bit].append((cell, port))

    def cells(self, kind: str) -> int:
        """The count of cells whose type starts so."""
        return sum(cell["type"].startswith(kind) for cell in self.top["cells"].values())

    def flash_pins(self) -> Iterator[tuple[str, str, int]]:
        """The name, direction and net of each."""
        for name, port in self.top["ports"].items():
            if name.startswith("flash_"):
                for index, bit in enumerate(port["bits"]):
                    suffix = f"[{index}]" if len(port["bits"]) > 1 else ""
                    yield name + suffix, port["direction"], bit

    def only(self, end: End | None, kinds: tuple[str, ...], port: str) -> Json | None:
        """The cell that this end is wired to, if it is one of these and is wired to nothing else."""
        if end is None or len(bits := end[0]["connections"].get(end[1], [])) != 1:
            return None
        others = [it for it in self.ends[bits[0]] if it[0] is not end[0]]
        if len(others) != 1 or others[0][0]["type"] not in kinds or others[0][1] != port:
            return None
        return others[0][0]


def _ecp5_paths(netlist: Netlist, pad: Json) -> dict[str, bool]:
    def setting(own_port: str, port: str, name: str) -> str:
        logic = netlist.only((pad, own_port), ("IOLOGIC", "SIOLOGIC"), port)
        return "" if logic is None else str(logic["parameters"].get(name, ""))

    def is_ddr(own_port: str, port: str) -> bool:
        return setting(own_port, port, "MODE") == "IDDRX1_ODDRX1"

    logic = netlist.only((pad, "O"), ("IOLOGIC", "SIOLOGIC"), "PADDI")
    wired = {} if logic is None else logic["connections"]
    is_delayed = bool(wired.get("MOVE") and wired.get("DI")) and wired["DI"] == wired.get("INDD")
    return {
        "output": is_ddr("IOLDO", "IOLDO")
        or setting("IOLDO", "IOLDO", "OUTREG.OUTREGMODE") == "FF",
        "output enable": setting("IOLTO", "IOLTO", "TSREG.OUTREGMODE") == "FF",
        "input": is_ddr("O", "PADDI") and is_delayed and bool(wired.get("RXDATA0")),
    }


def _xilinx7_paths(netlist: Netlist, pad: Json) -> dict[str, bool]:
    delay = netlist.only((pad, "O"), ("IDELAYE2",), "IDATAIN")
    delayed = None if delay is None else (delay, "DATAOUT")
    return {
        "output": netlist.only((pad, "I"), ("ODDR",), "Q") is not None,
        "output enable": netlist.only((pad, "T"), ("ODDR",), "Q") is not None,
        "input": netlist.only(delayed, ("IDDR",), "D") is not None,
    }


PATHS = {"input": ["input"], "output": ["output"], "inout": ["output", "output enable", "input"]}


def unregistered(netlist: Netlist, family: str) -> list[str]:
    """A line for each way through a flash pin that has no register in its pad."""
    paths = _ecp5_paths if family == "ecp5" else _xilinx7_paths
    faults = []
    for name, direction, bit in netlist.flash_pins():
        ends = netlist.ends[bit]
        found = paths(netlist, ends[0][0]) if len(ends) == 1 else {}
        missing = [path for path in PATHS[direction] if not found.get(path)]
        faults += [f"the {path} of {name} is not in an I/O register" for path in missing]
    return faults
