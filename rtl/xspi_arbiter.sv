// Gives the engine to the recovery, to the command port or to the memory window.
//
// A command starts once the window has released the flash, which it does at the end of a burst.
// The window asks again as soon as the command's claim is gone, sooner than software can start
// another. So the two take turns, and neither starves. Both wait for the recovery.

`include "xspi_assert.svh"

module xspi_arbiter
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // Command port
    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  op_t  cmd_op_i,
    input  logic cmd_rx_ready_i,
    input  logic cmd_claim_i,

    // Memory window
    input logic window_valid_i,
    input op_t  window_op_i,
    input logic window_rx_ready_i,  // High while the window is off the flash
    input logic window_released_i,
    input logic window_owned_i,

    // Recovery
    input logic recovering_i,
    input logic recovery_valid_i,
    input op_t  recovery_op_i,

    // Engine
    output logic op_valid_o,
    input  logic op_ready_i,
    output op_t  op_o,
    output logic rx_ready_o
);

  // One cycle late, which keeps the window's state out of the wide multiplexer's timing.
  logic granted_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) granted_q <= 1'b0;
    else granted_q <= cmd_claim_i && window_released_i && !window_owned_i && !recovering_i;
  end

  logic command;
  assign command     = granted_q && cmd_claim_i;

  assign cmd_ready_o = command && op_ready_i;
  assign op_valid_o  = (command && cmd_valid_i) || window_valid_i || recovery_valid_i;
  assign op_o        = command ? cmd_op_i : recovering_i ? recovery_op_i : window_op_i;
  assign rx_ready_o  = command ? cmd_rx_ready_i : window_rx_ready_i;

  `XSPI_ASSERT_IF(OneOwner, command, !window_valid_i && window_released_i && !recovery_valid_i,
                  "the window or the recovery used the flash during a command")
  `XSPI_ASSERT(RecoveryAlone, !recovering_i || (window_released_i && !window_valid_i),
               "the window used the flash during the recovery")

endmodule
