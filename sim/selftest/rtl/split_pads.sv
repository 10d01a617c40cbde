// Plain SPI on one signal a line, with active-low enables, a quadrature clock and two resets.
module split_pads (
    input  logic        clk_i,
    input  logic        clk90_i,
    input  logic        rst_ni,
    input  logic        bus_rst_i,
    // What the outputs to the flash show, in the order of the list below
    input  logic [ 6:0] levels_i,
    // The inputs from the flash and the two resets
    output logic [ 3:0] seen_o,
    // The times of the last rising clock edges
    output logic [63:0] clk_ps_o,
    output logic [63:0] clk90_ps_o,
    // Pads
    output logic        cs_no,
    output logic        sck_o,
    output logic        mosi_o,
    output logic        mosi_oe_no,
    output logic        hold_oe_no,
    output logic        flash_rst_no,
    output logic        wp_no,
    input  logic        miso_i,
    input  logic        hold_i
);
  timeunit 1ps; timeprecision 1ps;

  assign {cs_no, sck_o, mosi_o, mosi_oe_no, hold_oe_no, flash_rst_no, wp_no} = levels_i;
  assign seen_o = {miso_i, hold_i, rst_ni, bus_rst_i};

  always_ff @(posedge clk_i) clk_ps_o <= $time;
  always_ff @(posedge clk90_i) clk90_ps_o <= $time;
endmodule
