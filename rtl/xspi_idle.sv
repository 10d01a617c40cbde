// Says when the clocks may stop, and takes no request while they may be stopped.
//
// idle_o rises QuietCycles clocks after quiet_i. Every READY is then low, so a master on a running
// clock keeps its request. That request lowers idle_o with no clock edge, and the first edge after
// it raises READY again.

`include "xspi_assert.svh"

module xspi_idle #(
    parameter int unsigned Channels = 5,
    parameter int unsigned QuietCycles = 7
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic quiet_i,  // Nothing will happen until the next request
    output logic idle_o,

    // The channels that begin a request: towards the masters, and towards the core
    input  logic [Channels-1:0] valid_i,
    output logic [Channels-1:0] ready_o,
    output logic [Channels-1:0] valid_o,
    input  logic [Channels-1:0] ready_i
);

  localparam int unsigned CountBits = $clog2(QuietCycles);

  logic [CountBits-1:0] count_q;
  logic asleep_q, resting;

  assign resting = quiet_i && (valid_i & ready_i) == '0;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      count_q  <= '0;
      asleep_q <= 1'b0;
    end else if (!resting) begin
      count_q  <= '0;
      asleep_q <= 1'b0;
    end else if (count_q == CountBits'(QuietCycles - 1)) begin
      asleep_q <= 1'b1;
    end else begin
      count_q <= count_q + 1'b1;
    end
  end

  assign idle_o  = asleep_q && resting;
  assign ready_o = asleep_q ? '0 : ready_i;
  assign valid_o = asleep_q ? '0 : valid_i;

  `XSPI_ASSERT_IF(IdleTakesNothing, idle_o, ready_o == '0,
                  "a request would be lost while the clocks are stopped")

endmodule
