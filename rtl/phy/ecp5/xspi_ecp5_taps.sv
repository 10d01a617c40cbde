// Steps the DELAYF cells to a setting, one tap in four clocks.
//
// A cell loads 127 while load_no is low, and moves as move_o falls. More delay on the data is an
// earlier sample, so the cells go down as taps_i goes up.

module xspi_ecp5_taps (
    input logic clk_i,
    input logic rst_ni,

    input  logic [7:0] taps_i,  // Above 127 it counts as 127
    output logic       set_o,   // The cells had that setting in the last cycle

    output logic load_no,
    output logic move_o,
    output logic down_o
);

  logic [6:0] wanted, taps_q;
  logic [1:0] phase_q;
  logic arrived;

  assign wanted  = taps_i[6:0] | {7{taps_i[7]}};
  assign arrived = phase_q == 2'd0 && taps_q == wanted;

  // The direction is set a clock before the pulse, and held for two after it.
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      taps_q  <= '0;
      phase_q <= '0;
      set_o   <= 1'b0;
      load_no <= 1'b0;
      move_o  <= 1'b0;
      down_o  <= 1'b0;
    end else begin
      set_o   <= arrived;
      load_no <= 1'b1;
      move_o  <= phase_q == 2'd1;
      if (!arrived) phase_q <= phase_q + 2'd1;
      if (phase_q == 2'd0) down_o <= wanted > taps_q;
      if (move_o) taps_q <= taps_q + (down_o ? 7'd1 : 7'h7F);
    end
  end

endmodule
