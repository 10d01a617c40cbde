// What the engine may count on from the ports that give it operations.

`include "xspi_formal.svh"

module xspi_operations_props
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic op_valid_i,
    input logic op_ready_o,
    input op_t  op_i,
    input logic keep_i
);

  logic splits_clock_q;

  always_ff @(posedge clk_i) begin
    if (op_valid_i && op_ready_o) begin
      splits_clock_q <= xspi_formal_pkg::data_width(op_i.format) == OctalDdr && op_i.length[0];
    end
  end

  `XSPI_ASSERT(IsLegal, !(op_valid_i && op_ready_o) || xspi_formal_pkg::is_legal(op_i),
               "the engine got an operation that the manual forbids")
  `XSPI_ASSERT_IF(KeptFrameIsWhole, keep_i, !splits_clock_q,
                  "a kept frame paused between the two bytes of a clock")

endmodule

bind xspi_engine xspi_operations_props u_operations_props (.*);
