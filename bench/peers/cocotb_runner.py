"""Builds or runs the cocotb bench: `cocotb_runner.py FOLDER [SOURCE]`. SOURCE asks for the build."""

import sys

from cocotb_tools.runner import get_runner

folder, *sources = sys.argv[1:]
runner = get_runner("verilator")
if sources:
    runner.build(
        sources=sources,
        hdl_toplevel="spimemio",
        build_dir=folder,
        build_args=["-O3", "-Wno-fatal", "-Wno-lint", "-CFLAGS", "-std=c++20"],
        timescale=("1ns", "1ps"),
    )
else:
    runner.test("cocotb_bench", "spimemio", hdl_toplevel_lang="verilog", build_dir=folder)
