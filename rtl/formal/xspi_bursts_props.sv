// What the proofs assume of the window's master: that its WRAP bursts are ones that AXI4 allows.
//
// Requests that the window refuses, with beats too wide or of the reserved type, may be anything.

`include "xspi_formal.svh"

module xspi_bursts_props (
    input logic        clk_i,
    input logic        rst_ni,
    input logic        mem_arvalid_i,
    input logic [31:0] mem_araddr_i,
    input logic [ 7:0] mem_arlen_i,
    input logic [ 2:0] mem_arsize_i,
    input logic [ 1:0] mem_arburst_i
);

  logic served, aligned, wrap_length;

  assign served = mem_arvalid_i && mem_arsize_i <= 3'd2;
  assign aligned = (mem_araddr_i[1:0] & ~(2'b11 << mem_arsize_i)) == '0;
  assign wrap_length = mem_arlen_i inside {8'd1, 8'd3, 8'd7, 8'd15};

  `XSPI_ASSUME(WrapIsAligned, !(served && mem_arburst_i == 2'd2) || (aligned && wrap_length))

endmodule

bind xspi_core xspi_bursts_props u_bursts_props (.*);
