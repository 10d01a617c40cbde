// The PHY for any technology: plain flip-flops, and the cells of rtl/tech/.
//
// Read data is captured with a strobe as its clock. The pad buffers and the strobes' delay cells are
// outside.

`include "xspi_assert.svh"

module xspi_phy_generic
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic clk90_i, // clk_i, a quarter period later

    input  to_phy_t   core_i,
    output from_phy_t core_o,

    // Flash pads
    output logic [1:0] cs_no,
    output logic       sck_o,
    output logic [7:0] dq_o,
    output logic [7:0] dq_oe_o,
    input  logic [7:0] dq_i,
    output logic       reset_no,
    output logic       wp_no,

    // Read strobes. Each comes through a delay cell that delay_taps_o sets.
    input  logic       dqs_i,        // DQS or RWDS
    output logic       loop_o,
    input  logic       loop_i,       // loop_o, returned
    output logic [7:0] delay_taps_o
);

  logic [1:0][7:0] sample;
  logic valid, overflow;

  xspi_pads u_pads (
      .clk_i,
      .rst_ni,
      .clk90_i,
      .pads_i       (core_i.pads),
      .loop_halves_i(core_i.strobe.capture.halves),
      .cs_no,
      .sck_o,
      .dq_o,
      .dq_oe_o,
      .loop_o
  );

  xspi_capture u_capture (
      .clk_i,
      .rst_ni,
      .dqs_i,
      .loop_i,
      .dq_i,
      .use_dqs_i (core_i.strobe.use_dqs),
      .armed_i   (core_i.armed),
      .valid_o   (valid),
      .pop_i     (core_i.pop),
      .sample_o  (sample),
      .overflow_o(overflow)
  );

  assign core_o       = '{ready: 1'b1, valid: valid, sample : sample, overflow: overflow};
  assign reset_no     = core_i.reset_n;
  assign wp_no        = core_i.wp_n;
  assign delay_taps_o = core_i.strobe.capture.taps;

  logic unused_slow;
  assign unused_slow = core_i.strobe.slow;

  `XSPI_ASSERT_STABLE(StrobeSteady, core_i.armed || loop_i, core_i.strobe,
                      "the strobe's source or delay changed while a strobe was in flight")

endmodule
