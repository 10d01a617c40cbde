// The flash clock output.
//
// All inputs are taken at a rising edge of clk_i. sck_o shows first_i and second_i for half a cycle
// each, and pulse_i raises it from a quarter to three quarters of that cycle. The pulse is the
// undivided DDR clock, whose edges fall in the middle of the data beats.

`include "xspi_assert.svh"

module xspi_tech_sck (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic clk90_i,
    input  logic first_i,
    input  logic second_i,
    input  logic pulse_i,
    output logic sck_o
);

  logic level, pulse, pulse_q;
  // Only the assertion takes this reset synchronously.
  // verilator lint_off SYNCASYNCNET
  logic rst90_n;
  // verilator lint_on SYNCASYNCNET

  // Crossing on the falling edge leaves three quarters of a cycle to reach clk90_i, not one.
  always_ff @(negedge clk_i or negedge rst_ni) begin
    if (!rst_ni) pulse_q <= 1'b0;
    else pulse_q <= pulse_i;
  end

  xspi_tech_oddr u_level (
      .clk_i,
      .rst_ni,
      .first_i,
      .second_i,
      .q_o(level)
  );

  // Released in step with clk_i, the reset would have a quarter period to reach clk90_i.
  xspi_sync u_reset (
      .clk_i(clk90_i),
      .rst_ni,
      .d_i  (1'b1),
      .q_o  (rst90_n)
  );

  xspi_tech_oddr u_pulse (
      .clk_i   (clk90_i),
      .rst_ni  (rst90_n),
      .first_i (pulse_q),
      .second_i(1'b0),
      .q_o     (pulse)
  );

  assign sck_o = level | pulse;

  `XSPI_ASSERT_IF(QuadratureRuns, pulse_i, rst90_n,
                  "a DDR clock is due, and clk90_i has not run for two cycles since the reset")

endmodule
