"""Generates LiteSPI cores as a LiteX design would have them, for scripts/interop.

Usage: litespi_cores.py FOLDER. It needs migen, litex and litespi on PYTHONPATH.
"""

# LiteX has no type annotations, and is installed only for the proof.
# mypy: disable-error-code="import-not-found"

import sys
from dataclasses import dataclass
from pathlib import Path

from litespi import LiteSPI, modules
from litespi.opcodes import SpiNorFlashOpCodes
from litespi.phy.generic import LiteSPIPHY
from litex.build.generic_platform import GenericPlatform, Pins, Subsignal
from litex.build.lattice import LatticePlatform
from litex.build.xilinx import XilinxPlatform
from litex.soc.interconnect import csr_bus, wishbone
from migen import ClockDomain, Module


@dataclass(frozen=True)
class Core:
    """The settings of one core. The defaults are LiteX's own."""

    device: str
    flash: str
    read: str
    rate: str = "1:1"
    extra_latency: int = 0
    has_clock_pad: bool = True


XILINX7 = "xc7a35ticsg324-1L"
ECP5 = "LFE5U-25F-6BG256C"

CORES = {
    "litespi_sdr": Core(XILINX7, "W25Q128JV", "READ_1_1_4", has_clock_pad=False),
    "litespi_quad_io": Core(ECP5, "MX25L12833F", "READ_1_4_4", has_clock_pad=False),
    "litespi_ddr_xilinx7": Core(XILINX7, "W25Q128JV", "READ_1_1_4", "1:2"),
    "litespi_ddr_ecp5": Core(ECP5, "W25Q128JV", "READ_1_1_4", "1:2", extra_latency=1),
}


def platform_of(core: Core) -> GenericPlatform:
    """An FPGA with the core's pins."""
    pins = [Subsignal("cs_n", Pins(1)), Subsignal("dq", Pins(4))]
    if core.has_clock_pad:
        pins.append(Subsignal("clk", Pins(1)))
    io = [("clk", 0, Pins(1)), ("rst", 0, Pins(1)), ("spiflash4x", 0, *pins)]
    if core.device == XILINX7:
        return XilinxPlatform(core.device, io, toolchain="vivado")
    return LatticePlatform(core.device, io, toolchain="diamond")


def verilog(name: str, core: Core) -> str:
    """The core with two Wishbone ports: `bus` for the flash, and `csr` for its registers."""
    platform, top = platform_of(core), Module()
    top.clock_domains.cd_sys = ClockDomain("sys")
    top.comb += top.cd_sys.clk.eq(platform.request("clk"))
    top.comb += top.cd_sys.rst.eq(platform.request("rst"))

    flash = getattr(modules, core.flash)(getattr(SpiNorFlashOpCodes, core.read))
    pads = platform.request("spiflash4x")
    top.submodules.phy = LiteSPIPHY(
        pads, flash, core.device, rate=core.rate, extra_latency=core.extra_latency
    )
    top.submodules.core = LiteSPI(top.phy, mmap_endianness="little", with_master=False)

    # The dummy bits are at address 0, and the SDR PHY's clock divisor at 4.
    registers = top.core.get_csrs() + top.phy.get_csrs()
    top.submodules.bank = csr_bus.CSRBank(registers, bus=csr_bus.Interface(data_width=32))
    top.submodules.bridge = wishbone.Wishbone2CSR(wishbone.Interface(), top.bank.bus)
    for prefix, bus in [("bus", top.core.bus), ("csr", top.bridge.wishbone)]:
        platform.add_extension(bus.get_ios(prefix))
        top.comb += bus.connect_to_pads(platform.request(prefix), mode="slave")
    return str(platform.get_verilog(top.get_fragment(), name=name).main_source)


def main() -> None:
    """Writes each core into the folder that the command line names."""
    for name, core in CORES.items():
        (Path(sys.argv[1]) / f"{name}.v").write_text(verilog(name, core))


if __name__ == "__main__":
    main()
