// From the first read clock of an operation to its end, the engine drives no line that it reads.

`include "xspi_formal.svh"

module xspi_drive_props
  import xspi_pkg::*;
(
    input logic    clk_i,
    input logic    rst_ni,
    input logic    op_valid_i,
    input logic    op_ready_o,
    input op_t     op_i,
    input to_phy_t phy_o
);

  width_t width_q;
  logic [7:0] read_lanes;

  always_ff @(posedge clk_i) begin
    if (op_valid_i && op_ready_o) width_q <= xspi_formal_pkg::data_width(op_i.format);
  end

  // A single lane answers on DQ1.
  assign read_lanes = width_q.lanes == Lanes1 ? 8'h02 : ~(8'hFF << (4'd1 << width_q.lanes));

  `XSPI_ASSERT_IF(NoDriveWhileSampling, phy_o.armed && !op_ready_o,
                  (phy_o.pads.dq_oe & read_lanes) == '0, "the engine drives a line that it reads")

endmodule

bind xspi_engine xspi_drive_props u_drive_props (.*);
