"""Bugs that the proofs must find. The first six are ones that the controller has had."""

from typing import NamedTuple


class Bug(NamedTuple):
    name: str
    proof: str
    assertion: str
    file: str
    right: str
    wrong: str


BUGS = [
    Bug(
        "a read after a bare command in a kept frame drives all lines",
        "engine",
        "u_drive_props.NoDriveWhileSampling",
        "xspi_shifter.sv",
        "if (drained_o) {frame_d.bare",
        "if (1'b0) {frame_d.bare",
    ),
    Bug(
        "a kept frame takes an odd length in 8D",
        "core",
        "u_engine.u_operations_props.KeptFrameIsWhole",
        "xspi_regs.sv",
        "start.keep && start.length[0]",
        "1'b0",
    ),
    Bug(
        "a command splits a burst",
        "beats",
        "u_beats_props.BurstIsNotSplit",
        "xspi_stream.sv",
        "gives_way = claim_i && stalled_i && (full || !want_i)",
        "gives_way = claim_i",
    ),
    Bug(
        "the capture FIFO overflows in silence",
        "capture",
        "u_capture_props.EachSampleOnce",
        "phy/generic/xspi_capture.sv",
        "overflow_o <= armed_i &&",
        "overflow_o <= 1'b0 &&",
    ),
    Bug(
        "a read just after SOFT_RESET is refused",
        "core",
        "u_refusal_props.RefusesWithCause",
        "xspi_window_read.sv",
        "legal = !request.outside",
        "legal = enable_i && !request.outside",
    ),
    Bug(
        "READY is high while the clocks may stop",
        "core",
        "u_idle.IdleTakesNothing",
        "xspi_idle.sv",
        "ready_o = asleep_q ? '0 : ready_i",
        "ready_o = ready_i",
    ),
    Bug(
        "the window loses an address bit",
        "beats",
        "u_beats_props.RightWord",
        "xspi_window_read.sv",
        "{araddr_i[31:6],",
        "{araddr_i[31:7], 1'b0,",
    ),
    Bug(
        "HyperBus loses its top address bit",
        "header",
        "u_header_props.HeaderByte",
        "xspi_hyperbus.sv",
        "op_i.addr[31:19]",
        "1'b0, op_i.addr[30:19]",
    ),
    Bug(
        "two lanes shift by one bit",
        "pins",
        "u_pins_props.RightBeat",
        "xspi_shifter.sv",
        "unit_q.data[15:8] << 2",
        "unit_q.data[15:8] << 1",
    ),
    Bug(
        "a short last word keeps old bytes",
        "words",
        "u_words_props.RightBit",
        "xspi_packer.sv",
        "if (lane_q == 2'd0) word_d = '0;",
        "",
    ),
    Bug(
        "a FIFO is empty one word early",
        "fifo",
        "u_fifo_props.Empty",
        "xspi_fifo.sv",
        "empty_d = level_q == 1",
        "empty_d = level_q <= 2",
    ),
]
