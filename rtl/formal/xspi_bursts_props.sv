// All that the proofs assume of the window's master: a WRAP burst starts at a multiple of its size.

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

  logic served, aligned;

  assign served  = xspi_formal_pkg::is_legal_burst(mem_arsize_i, mem_arburst_i, mem_arlen_i);
  assign aligned = (mem_araddr_i[1:0] & ~(2'b11 << mem_arsize_i)) == '0;

  `XSPI_ASSUME(WrapIsAligned, !(mem_arvalid_i && served && mem_arburst_i == 2'd2) || aligned)

endmodule

bind xspi_core xspi_bursts_props u_bursts_props (.*);
