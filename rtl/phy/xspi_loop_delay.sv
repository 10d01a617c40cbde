// Delays the loopback strobe by halves_i half core clocks. Index 0 is a clock's first half.

`include "xspi_assert.svh"

module xspi_loop_delay (
    input logic clk_i,
    input logic rst_ni,

    input  logic [2:0] halves_i,
    input  logic [1:0] loop_i,
    output logic [1:0] loop_o
);

  // The strobe in each half core clock, newest first.
  logic [6:0] history_q;
  logic [8:0] loop;

  assign loop = {history_q, loop_i[0], loop_i[1]};
  assign {loop_o[0], loop_o[1]} = loop[4'(halves_i)+:2];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) history_q <= '0;
    else history_q <= loop[6:0];
  end

  `XSPI_ASSERT_STABLE(HalvesSteady, |loop, halves_i, "the delay changed under a loopback strobe")

endmodule
