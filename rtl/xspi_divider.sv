// Times one flash clock period.
//
// With div_i at 0 a period is one core clock; otherwise each half of it is div_i core clocks. A
// period begins in the cycle after start_i, which may come when free_o is high.

`include "xspi_assert.svh"

module xspi_divider (
    input logic clk_i,
    input logic rst_ni,

    input  logic [7:0] div_i,     // Steady from the cycle before start_i
    input  logic       start_i,
    output logic       active_o,
    output logic       free_o,    // No period is running, or this is its last cycle

    // For each half of this core clock: is it in the second half of the period, and is it in the
    // middle two quarters? Undivided, the quarters need clk90_i and middle_o is 0.
    output logic       undivided_o,
    output logic [1:0] second_o,
    output logic [1:0] middle_o
);

  logic [7:0] left_d, left_q;  // Core clocks left in this half, this one included
  logic second_d, second_q, active_d, active_q, free_d, free_q, undivided_q;
  logic [1:0] late;

  always_comb begin
    left_d   = left_q - 8'd1;
    second_d = second_q;
    active_d = active_q;
    free_d   = second_q && left_q == 8'd2;
    if (free_q) begin
      left_d   = div_i;
      second_d = 1'b0;
      active_d = start_i;
      free_d   = !start_i || div_i == '0;
    end else if (left_q == 8'd1) begin
      left_d   = div_i;
      second_d = 1'b1;
      free_d   = div_i == 8'd1;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      active_q <= 1'b0;
      free_q   <= 1'b1;
    end else begin
      active_q <= active_d;
      free_q   <= free_d;
    end
  end

  always_ff @(posedge clk_i) begin
    left_q      <= left_d;
    second_q    <= second_d;
    undivided_q <= div_i == '0;
  end

  // Past the middle of the present half.
  assign late[0] = {left_q, 1'b0} <= 9'(div_i);
  assign late[1] = {left_q, 1'b0} <= 9'(div_i) + 9'd1;

  assign active_o = active_q;
  assign free_o = free_q;
  assign undivided_o = undivided_q;
  assign second_o = undivided_q ? 2'b10 : {2{second_q}};
  assign middle_o = undivided_q ? 2'b00 : late ^ {2{second_q}};

  `XSPI_ASSERT_IF(StartWhenFree, start_i, free_o, "a flash clock began inside another")

endmodule
