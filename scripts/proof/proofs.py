"""The proofs: which properties of rtl/formal/ go with which design."""

from dataclasses import dataclass, replace

from .yosys import Source


@dataclass(frozen=True)
class Proof:
    name: str
    source: Source
    # Globs for the assertions and covers that this proof answers for. It ignores the others.
    # The last glob that matches decides, and one with a leading ! leaves out.
    checks: tuple[str, ...] = ("*",)
    # Globs for the assertions that it assumes, since another proof answers for them.
    given: tuple[str, ...] = ()
    # Whether the assertions state their own invariants, and so rest on each other.
    by_induction: bool = True
    # Whether it is in the set that CI runs.
    quick: bool = True
    # Globs for the outputs that no input may reach within a clock, reset apart.
    registered: tuple[str, ...] = ()
    # How long the random traces are. ABC looks for the covers that they miss.
    random_cycles: int = 400


def bound(top: str, properties: list[str], *more: str, several_clocks: bool = False) -> Source:
    """A module of the controller, with files of rtl/formal/ that bind properties to it."""
    files = ["rtl-copy/formal/xspi_formal_pkg.sv", "rtl-copy/formal/xspi_states.sv"]
    files += [f"rtl-copy/formal/xspi_{name}_props.sv" for name in properties]
    arguments = ("-D XSPI_FORMAL", "-F rtl-copy/xspi_host.f", "-I rtl-copy/formal", *files, *more)
    return Source(top, arguments, several_clocks)


OWN = ("u_*_props.*",)
OPERATIONS = ("u_operations_props.*",)
RECOVERY = "-G HasRecovery=1"
CORE = ["bursts", "control_port", "window_write", "refusal", "turns", "operations"]


def core(name: str, *parameters: str) -> Proof:
    return Proof(
        name,
        bound("xspi_core", CORE, *parameters),
        ("*", "!*.StepExists", "!u_window_read.*", "!u_engine.*", "u_engine.u_operations_props.*"),
        by_induction=False,
        registered=("ctl_*_o", "mem_*_o"),
    )


# A proof is given only what those before it prove.
PROOFS = [
    core("core", RECOVERY),
    Proof(
        "beats",
        bound("xspi_core", ["bursts", "turns", "beats"], RECOVERY),
        (*OWN, "u_window_read.*"),
        given=("u_turns_props.*",),
        random_cycles=20,
    ),
    Proof(
        "engine",
        bound("xspi_engine", ["operations", "units", "drive"]),
        given=OPERATIONS,
        by_induction=False,
    ),
    Proof("header", bound("xspi_engine", ["operations", "header"]), OWN, OPERATIONS),
    Proof("pins", bound("xspi_shifter", ["units", "pins"]), OWN, ("u_units_props.*",)),
    Proof("words", bound("xspi_engine", ["operations", "words"]), OWN, OPERATIONS),
    Proof("recovery", bound("xspi_recovery", ["recovery"], "-G AtReset=1"), ("StepExists", *OWN)),
    Proof("capture", bound("xspi_capture", ["capture"], several_clocks=True)),
    Proof("fifo", bound("xspi_fifo", ["fifo"])),
    Proof("fpga-fifo", bound("xspi_fifo", ["fifo"], "-G Width=16", "-G DepthLog2=5")),
    replace(core("plain-core"), quick=False),
]
