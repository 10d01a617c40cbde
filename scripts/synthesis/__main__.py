"""Builds each design, prints its figures, and fails on any that misses a limit."""

import argparse
import re
import sys
from collections.abc import Callable
from functools import partial

from . import timing
from .pins import Netlist, unregistered
from .tools import ROOT, Folder, ToolError

# For xspi_host with its default parameters, carry chains and distributed RAM included.
LUT_LIMIT = 3200

# A design's figures, and its faults.
Outcome = tuple[str, list[str]]


def ecp5_figures(folder: Folder) -> tuple[int, str]:
    """The count of LUTs, and a line with that and the other figures."""
    log = (folder.path / "nextpnr.log").read_text(encoding="utf-8")
    luts, flops = (int(re.findall(rf"Total {it}: *(\d+)/", log)[-1]) for it in ("LUT4s", "DFFs"))
    mhz = timing.core_mhz(folder.read("report.json"))
    return luts, f"{luts} LUT4s, {flops} flip-flops, {mhz:.1f} MHz"


def host(folder: Folder, options: list[str]) -> Outcome:
    """xspi_host on an ECP5, out of context: its AXI ports end inside a design, and not at pads."""
    folder.synthesise("ecp5", "xspi_host", "")
    folder.route(["--out-of-context", "--freq", str(timing.LEAST_MHZ), *options])
    luts, figures = ecp5_figures(folder)
    faults = timing.faults(folder.read("report.json"), has_reset_synchroniser=True)
    faults += timing.reset_faults(Netlist(folder.read("netlist.json")))
    if luts >= LUT_LIMIT:
        faults.append(f"it has {luts} LUT4s, and must stay under {LUT_LIMIT}")
    return figures, faults


def with_pins(family: str, clock_cell: str, folder: Folder, options: list[str]) -> Outcome:
    """xspi_synth_top, with its flash clock through this cell if one is named."""
    phy = f"rtl/phy/{family}/xspi_phy_{family}"
    sources = f"-F {phy}.f rtl/phy/{family}/xspi_{family}_cells.sv xspi_synth_top.sv"
    defines = f"-D XSPI_{family.upper()}" + (" -D XSPI_CONFIG_FLASH" if clock_cell else "")
    folder.synthesise(family, "xspi_synth_top", f"{sources} {defines}")
    netlist = Netlist(folder.read("netlist.json"))
    faults = []
    if clock_cell and netlist.cells(clock_cell) != 1:
        faults.append(f"it has {netlist.cells(clock_cell)} {clock_cell} cells")

    if family == "ecp5":
        lpf = f"{phy}_{clock_cell.lower()}.lpf" if clock_cell else f"{phy}.lpf"
        folder.route(
            ["--lpf", lpf, "--lpf", "xspi_synth_top.lpf", "--textcfg", "top.cfg", *options]
        )
        folder.pack("top.cfg", "top.bit")
        netlist = Netlist(folder.read("routed.json"))
        figures = f"{ecp5_figures(folder)[1]}, top.bit"
        faults += timing.faults(folder.read("report.json"), has_reset_synchroniser=bool(clock_cell))
    else:
        figures = f"{netlist.cells('LUT')} LUTs, {netlist.cells('FD')} flip-flops, not placed"

    pins, wanted = len(list(netlist.flash_pins())), 5 if clock_cell else 15
    if pins != wanted:
        faults.append(f"it has {pins} flash pins, and not {wanted}")
    bare = unregistered(netlist, family)
    return figures + ("" if bare else f", {pins} flash pins in I/O registers"), faults + bare


DESIGNS: dict[str, Callable[[Folder, list[str]], Outcome]] = {
    "generic": host,
    "ecp5": partial(with_pins, "ecp5", ""),
    "ecp5-usrmclk": partial(with_pins, "ecp5", "USRMCLK"),
    "xilinx7": partial(with_pins, "xilinx7", ""),
    "xilinx7-startupe2": partial(with_pins, "xilinx7", "STARTUPE2"),
}


def parse_arguments() -> tuple[list[str], list[str]]:
    """The designs, which come first, and the options for nextpnr."""
    parser = argparse.ArgumentParser(
        prog="scripts/synth",
        usage="%(prog)s [DESIGN]... [NEXTPNR OPTION]...",
        description=f"Builds the designs named, or all: {', '.join(DESIGNS)}.",
        allow_abbrev=False,
    )
    words = parser.parse_known_args()[1]
    count = next((index for index, word in enumerate(words) if word.startswith("-")), len(words))
    names = [word.lower() for word in words[:count]]
    for name in names:
        if name not in DESIGNS:
            parser.error(f"there is no design {name!r}; the designs are {', '.join(DESIGNS)}")
    return names or list(DESIGNS), words[count:]


def main() -> int:
    names, options = parse_arguments()
    print("The ECP5 is an LFE5U-25F of speed grade 6, the slowest.", flush=True)
    failed = False
    for name in names:
        folder = Folder(ROOT / "out/synth" / name)
        try:
            folder.prepare()
            figures, faults = DESIGNS[name](folder, options)
        except (ToolError, OSError) as error:
            figures, faults = "not built", [str(error)]
        print(f"{'FAIL' if faults else 'ok':5}{name:19}{figures}", flush=True)
        for fault in faults:
            print(f"       {fault}", flush=True)
        failed |= bool(faults)
    return int(failed)


sys.exit(main())
