// The flash clock output.
//
// All inputs are taken at a rising edge of clk_i. sck_o shows first_i and second_i for half a cycle
// each, and pulse_i raises it from a quarter to three quarters of that cycle. The pulse is the
// undivided DDR clock, whose edges fall in the middle of the data beats.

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

  xspi_tech_oddr u_pulse (
      .clk_i   (clk90_i),
      .rst_ni,
      .first_i (pulse_q),
      .second_i(1'b0),
      .q_o     (pulse)
  );

  assign sck_o = level | pulse;

endmodule
