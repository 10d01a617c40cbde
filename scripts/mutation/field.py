"""Mistakes that real flash controllers have made, restated as bugs in this one."""

from .mutants import Mutant
from .sites import Site

QUAD, OCTAL, HYPER = "MX25L12845G", "IS25WX256", "IS26KS512S"
OCTAL_PROGRAM = "(data_width == OctalDdr && !op_q.format.hyper && op_q.write && op_q.length > 2)"

# Each mistake's part, and its edits. A site is named by its file, its target and how its expression
# begins, and where several fit, by which of them it is. ORIGINAL stands for the expression.
MISTAKES: dict[str, tuple[str, dict[str, str]]] = {
    "mode bits left floating": (QUAD, {"xspi_sequencer.sv unit_o.drive = 1'b1 #2": "1'b0"}),
    "dummy clocks counted in bits": (
        QUAD,
        {
            "xspi_sequencer.sv unit_o.clocks = op_q.code.dummy": "((ORIGINAL - 8'd1) >> "
            "data_width.lanes) + 8'd1"
        },
    ),
    "dummy clocks stale after a write": (
        OCTAL,
        {
            "xspi_sequencer.sv op_q = op_i": "op_q.write ? {op_i.format, op_q.code.dummy, "
            "op_i[$bits(op_t) - $bits(op_i.format) - 9:0]} : op_i"
        },
    ),
    "bytes of each pair swapped in 8D, both ways": (
        OCTAL,
        {
            "xspi_sequencer.sv unit_o.data = { source[{index_q[1], index_q": f"{OCTAL_PROGRAM} ? "
            "{source[{index_q[1], 1'b1}], source[{index_q[1], 1'b0}]} : ORIGINAL",
            "xspi_packer.sv {fall,rise} = sample_i": "pair && !high_first_i && length_i > 2 ? "
            "{sample_i[0], sample_i[1]} : sample_i",
        },
    ),
    "two bytes sent to a one-byte status register": (
        "IS25LP080D",
        {"xspi_sequencer.sv left_d = op_i.length": "op_i.code.opcode == 16'h01 ? 16'd2 : ORIGINAL"},
    ),
    "a status write sends 00h, which clears QE": (
        QUAD,
        {"xspi_command.sv tx_data_o = tx_data_i": "code_i.opcode == 16'h01 ? '0 : ORIGINAL"},
    ),
    "chip select high for a single clock": (
        QUAD,
        {"xspi_shifter.sv timer_d = unit_q.sample ?": "8'd0"},
    ),
    "a transmit underrun ends the frame": (
        OCTAL,
        {
            "xspi_sequencer.sv complete = reads_q ?": "ORIGINAL || "
            "(state_q == Write && !tx_valid_i && drained_i)"
        },
    ),
    "an odd address in an 8D program": (
        OCTAL,
        {"xspi_sequencer.sv source = op_q.addr": f"ORIGINAL | 32'{OCTAL_PROGRAM}"},
    ),
    "the flash is left in continuous-read mode": (
        QUAD,
        {
            "xspi_stream.sv leave = away": "1'b0",
            "xspi_stream.sv released_o = state_q": "state_q == Closed",
        },
    ),
    "the host still drives when the flash begins to": (
        QUAD,
        {"xspi_shifter.sv pads_o.dq_oe = unit_q.drive ?": "ORIGINAL | (lanes & 8'h08)"},
    ),
    "chip select rises before the last strobe": (
        HYPER,
        {"xspi_sequencer.sv complete = reads_q ?": "state_q == Drain && drained_i"},
    ),
    "a HyperFlash burst write at the read clock": (
        HYPER,
        {"xspi_shifter.sv frame_d = frame_i": "{8'd0, frame_i.chip, frame_i.bare, frame_i.levels}"},
    ),
}


def mutants(sites: list[Site]) -> list[Mutant]:
    """The mistakes. It raises KeyError with a name that fits no site, or several."""

    def edit(name: str, text: str) -> tuple[Site, str]:
        start, _, index = name.partition(" #")
        fits = [it for it in sites if f"{it.file} {it.target} = {it.one_line}".startswith(start)]
        if not (len(fits) > int(index) if index else len(fits) == 1):
            raise KeyError(name)
        site = fits[int(index or 0)]
        return site, text.replace("ORIGINAL", f"({site.text})")

    return [
        Mutant(name, tuple(edit(site, text) for site, text in edits.items()), part)
        for name, (part, edits) in MISTAKES.items()
    ]
