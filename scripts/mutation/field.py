"""Mistakes that real flash controllers have made, restated as bugs in this one."""

from .mutants import Mutant
from .sites import Site

QUAD, OCTAL, HYPER = "MX25L12845G", "IS25WX256", "IS26KS512S"
OCTAL_PROGRAM = "(data_width == OctalDdr && !op_q.format.hyper && op_q.write && op_q.length > 2)"

# Each mistake's part, and its edits. ORIGINAL stands for the expression that is replaced.
MISTAKES: dict[str, tuple[str, dict[str, str]]] = {
    "mode bits left floating": (QUAD, {"xspi_sequencer.sv unit_o.drive #2": "1'b0"}),
    "dummy clocks counted in bits": (
        QUAD,
        {"xspi_sequencer.sv unit_o.clocks #2": "((ORIGINAL - 8'd1) >> data_width.lanes) + 8'd1"},
    ),
    "dummy clocks stale after a write": (
        OCTAL,
        {
            "xspi_sequencer.sv op_q #1": "op_q.write ? {op_i.format, op_q.code.dummy, "
            "op_i[$bits(op_t) - $bits(op_i.format) - 9:0]} : op_i"
        },
    ),
    "bytes of each pair swapped in 8D, both ways": (
        OCTAL,
        {
            "xspi_sequencer.sv unit_o.data #3": f"{OCTAL_PROGRAM} ? "
            "{source[{index_q[1], 1'b1}], source[{index_q[1], 1'b0}]} : ORIGINAL",
            "xspi_packer.sv {fall,rise} #0": "pair && !high_first_i && length_i > 2 ? "
            "{sample_i[0], sample_i[1]} : sample_i",
        },
    ),
    "two bytes sent to a one-byte status register": (
        "IS25LP080D",
        {"xspi_sequencer.sv left_d #1": "op_i.code.opcode == 16'h01 ? 16'd2 : ORIGINAL"},
    ),
    "a status write sends 00h, which clears QE": (
        QUAD,
        {"xspi_command.sv tx_data_o #0": "code_i.opcode == 16'h01 ? '0 : ORIGINAL"},
    ),
    "chip select high for a single clock": (QUAD, {"xspi_shifter.sv timer_d #4": "8'd0"}),
    "a transmit underrun ends the frame": (
        OCTAL,
        {
            "xspi_sequencer.sv complete #0": "ORIGINAL || "
            "(state_q == Write && !tx_valid_i && drained_i)"
        },
    ),
    "an odd address in an 8D program": (
        OCTAL,
        {"xspi_sequencer.sv source #0": f"ORIGINAL | 32'{OCTAL_PROGRAM}"},
    ),
    "the flash is left in continuous-read mode": (
        QUAD,
        {"xspi_stream.sv leave #0": "1'b0", "xspi_stream.sv released_o #0": "state_q == Closed"},
    ),
    "the host still drives when the flash begins to": (
        QUAD,
        {"xspi_shifter.sv pads_o.dq_oe #0": "ORIGINAL | (lanes & 8'h08)"},
    ),
    "chip select rises before the last strobe": (
        HYPER,
        {"xspi_sequencer.sv complete #0": "state_q == Drain && drained_i"},
    ),
    "a HyperFlash burst write at the read clock": (
        HYPER,
        {"xspi_shifter.sv frame_d #1": "{8'd0, frame_i.chip, frame_i.bare, frame_i.levels}"},
    ),
}


def mutants(sites: list[Site]) -> list[Mutant]:
    """The mistakes. It raises KeyError with the name of a site that the RTL no longer has."""
    named = {site.name: site for site in sites}

    def edit(name: str, text: str) -> tuple[Site, str]:
        return named[name], text.replace("ORIGINAL", f"({named[name].text})")

    return [
        Mutant(name, tuple(edit(site, text) for site, text in edits.items()), part)
        for name, (part, edits) in MISTAKES.items()
    ]
