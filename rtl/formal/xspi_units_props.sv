// What the shifter may count on from the sequencer.

`include "xspi_formal.svh"

module xspi_units_props
  import xspi_pkg::*;
(
    input logic  clk_i,
    input logic  rst_ni,
    input logic  unit_valid_i,
    input logic  unit_ready_o,
    input unit_t unit_i,
    input pads_t pads_o
);

  logic step, pair, cut_q;
  logic [7:0] byte_clocks;

  assign step = unit_valid_i && unit_ready_o;
  assign pair = unit_i.width == OctalDdr;
  assign byte_clocks = pair ? 8'd1 : 8'd8 >> unit_i.width.lanes >> unit_i.width.ddr;

  always_ff @(posedge clk_i) cut_q <= pads_o.cs_n != 2'b11 && (cut_q || (step && unit_i.half));

  `XSPI_ASSERT(HasClocks, !step || unit_i.clocks != '0, "a unit has no clocks")
  `XSPI_ASSERT(DrivesOneByteOrPair, !(step && unit_i.drive) || unit_i.clocks == byte_clocks,
               "a driven unit is not one byte or pair")
  `XSPI_ASSERT(OnlyOctalIsCut, !(step && unit_i.half) || (pair && unit_i.drive),
               "a unit that is no octal write was cut")
  `XSPI_ASSERT(CutEndsTheFrame, !(step && cut_q), "a clock follows one that had no falling edge")

endmodule

bind xspi_shifter xspi_units_props u_units_props (.*);
