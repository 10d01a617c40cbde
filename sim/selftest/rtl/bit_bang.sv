// A controller whose pins the bench sets one clock at a time, through true inouts.
module bit_bang #(
    parameter int Lanes = 1
) (
    input  logic             clk_i,
    input  logic             slow_clk_i,
    input  logic             rst_i,
    // What the pads show after the next rising edge
    input  logic [      1:0] select_i,
    input  logic             sck_i,
    input  logic [Lanes-1:0] dq_i,
    input  logic [Lanes-1:0] oe_i,
    // The data lines at the last rising clock edge, and at the last two strobe edges
    output logic [Lanes-1:0] sampled_o,
    output logic [Lanes-1:0] rise_o,
    output logic [Lanes-1:0] fall_o,
    output logic [     63:0] rise_ps_o,
    output logic [     15:0] slow_count_o,
    // Pads
    output logic [      1:0] cs_no,
    output logic             sck_o,
    inout  wire  [Lanes-1:0] dq_io,
    inout  wire              dqs_io
);
  timeunit 1ps; timeprecision 1ps;

  typedef enum logic {
    Idle,
    Selected
  } state_e;

  state_e state_q;
  logic [Lanes-1:0] dq_q, oe_q;

  always_ff @(posedge clk_i or posedge rst_i) begin
    if (rst_i) begin
      {cs_no, sck_o, dq_q, oe_q} <= {2'b11, 1'b0, Lanes'(0), Lanes'(0)};
      state_q <= Idle;
    end else begin
      {cs_no, sck_o, dq_q, oe_q} <= {~select_i, sck_i, dq_i, oe_i};
      state_q <= |select_i ? Selected : Idle;
    end
  end

  for (genvar i = 0; i < Lanes; i++) begin : g_pad
    assign dq_io[i] = oe_q[i] ? dq_q[i] : 1'bz;
  end

  always_ff @(posedge clk_i) sampled_o <= dq_io;
  always_ff @(posedge dqs_io) {rise_o, rise_ps_o} <= {dq_io, $time};
  always_ff @(negedge dqs_io) fall_o <= dq_io;

  // A synchronous reset shows whether the power-on reset lasts long enough for this clock.
  // verilator lint_off SYNCASYNCNET
  always_ff @(posedge slow_clk_i) slow_count_o <= rst_i ? '0 : slow_count_o + 1'b1;
  // verilator lint_on SYNCASYNCNET

  ClockOnlyWhileSelected :
  assert property (@(posedge clk_i) sck_o |-> state_q == Selected);
endmodule
