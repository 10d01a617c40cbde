"""Runs Yosys, nextpnr and ecppack. They may be WebAssembly, and see only the folder they run in."""

import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

DEVICE = ["--25k", "--package", "CABGA381", "--speed", "6"]

SYNTHESIS = {"ecp5": "synth_ecp5", "xilinx7": "synth_xilinx -family xc7 -flatten"}

Json = dict[str, Any]


class ToolError(Exception):
    """A tool refused the design."""


@dataclass(frozen=True)
class Folder:
    """Where one design is built."""

    path: Path

    def prepare(self) -> None:
        """Empties it, and copies the sources in."""
        shutil.rmtree(self.path, ignore_errors=True)
        shutil.copytree(ROOT / "rtl", self.path / "rtl")
        for source in HERE.glob("xspi_synth_*"):
            shutil.copy(source, self.path)

    def _run(self, name: str, command: list[str], environment: dict[str, str]) -> None:
        done = subprocess.run(
            command,
            cwd=self.path,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            check=False,
        )
        if done.returncode != 0:
            said = "\n".join(done.stdout.splitlines()[-15:])
            raise ToolError(f"{name} failed in {self.path}:\n{said}")

    def _trellis(self, name: str, arguments: list[str]) -> None:
        package = os.environ["NEXTPNR_PACKAGE"]
        self._run(name, [f"{package}/bin/yowasp-{name}", *arguments], {"PYTHONPATH": package})

    def read(self, name: str) -> Json:
        """A JSON file that a tool wrote."""
        result: Json = json.loads((self.path / name).read_text(encoding="utf-8"))
        return result

    def synthesise(self, family: str, top: str, sources: str) -> None:
        """Writes netlist.json. It fails on a latch, a combinational loop or an undriven net.

        The empty cells are dropped after reading, so that Yosys's library judges each instance.
        """
        script = f"""
            read_verilog -lib xspi_synth_pll.v
            read_slang -j 1 -D SYNTHESIS -F rtl/xspi_host.f {sources} --top {top}
            proc
            opt_clean
            select -assert-none t:$dlatch t:$adlatch t:$dlatchsr t:$sr
            check -assert
            delete =A:blackbox
            read_verilog xspi_synth_pll.v
            {SYNTHESIS[family]} -top {top}
            write_json netlist.json"""
        self._run("Yosys", [os.environ["YOSYS"], "-q", "-l", "yosys.log", "-p", script], {})

    def route(self, arguments: list[str]) -> None:
        """Places and routes netlist.json for the ECP5, and writes routed.json and report.json."""
        files = ["--json", "netlist.json", "--write", "routed.json", "--report", "report.json"]
        quiet = ["--quiet", "--log", "nextpnr.log", "--timing-allow-fail"]
        self._trellis("nextpnr-ecp5", [*DEVICE, *files, *quiet, *arguments])

    def pack(self, config: str, bitstream: str) -> None:
        """Makes the bitstream."""
        self._trellis("ecppack", ["--compress", config, bitstream])
