// What the window may count on from the arbiter.

`include "xspi_formal.svh"

module xspi_turns_props
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic released,
    input logic owned,
    input logic cmd_ready,
    input logic window_valid,
    input op_t  window_op,
    input logic window_rx_ready,
    input logic op_valid,
    input op_t  op,
    input logic rx_ready
);

  `XSPI_ASSERT(WindowGetsItsOperation, !window_valid || (op_valid && op == window_op),
               "the engine got another operation than the window's")
  `XSPI_ASSERT(OthersWaitForRelease, !op_valid || window_valid || released,
               "an operation came while the window had the flash")
  `XSPI_ASSERT(WindowPacesItsRead, released || rx_ready == window_rx_ready,
               "another port takes the window's words")
  `XSPI_ASSERT(CommandsWaitForTheBurst, !(cmd_ready && owned), "a command split a burst")

endmodule

bind xspi_core xspi_turns_props u_turns_props (.*);
