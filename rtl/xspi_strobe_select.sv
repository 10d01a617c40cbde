// Passes an operation's capture settings to the PHY, once no strobe is in flight.
//
// A new strobe source or delay may itself make a strobe edge. steady_o stays low until the sample
// of such an edge has been dropped.

module xspi_strobe_select
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  strobe_t wanted_i,
    input  logic    quiet_i,    // No read is armed, and the strobes of the last have died away
    output strobe_t strobe_o,
    output logic    blocked_o,  // The change must wait, and so must the flash clock
    output logic    steady_o    // Read clocks may run. It falls a cycle after wanted_i changes
);

  // Two cycles for the delay cell, and three for the capture FIFO's synchroniser.
  localparam logic [2:0] GuardCycles = 3'd5;

  strobe_t strobe_q;
  logic [2:0] guard_q;
  logic differs, steady_q;

  assign differs = wanted_i != strobe_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      strobe_q <= '0;
      guard_q  <= '0;
      steady_q <= 1'b0;
    end else begin
      if (quiet_i) strobe_q <= wanted_i;
      if (differs) guard_q <= GuardCycles - 3'd1;
      else if (guard_q != '0) guard_q <= guard_q - 3'd1;
      steady_q <= !differs && guard_q == '0;
    end
  end

  assign strobe_o  = strobe_q;
  assign blocked_o = differs && !quiet_i;
  assign steady_o  = steady_q;

endmodule
