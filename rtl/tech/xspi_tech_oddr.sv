// A double-data-rate output register.
//
// Both inputs are taken at a rising clock edge. q_o shows first_i until the falling edge, then
// second_i. Only one flop changes at a time, so the output does not glitch. Replace the body with
// the target's own cell (ODDRX1F, ODDR, ALTDDIO_OUT) to put it in the pad.

module xspi_tech_oddr #(
    parameter int unsigned Width = 1
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    input  logic [Width-1:0] first_i,
    input  logic [Width-1:0] second_i,
    output logic [Width-1:0] q_o
);

  logic [Width-1:0] rise_q, fall_q, second_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      rise_q   <= '0;
      second_q <= '0;
    end else begin
      rise_q   <= first_i ^ fall_q;
      second_q <= second_i;
    end
  end

  always_ff @(negedge clk_i or negedge rst_ni) begin
    if (!rst_ni) fall_q <= '0;
    else fall_q <= second_q ^ rise_q;
  end

  assign q_o = rise_q ^ fall_q;

endmodule
