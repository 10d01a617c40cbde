// The two limits of WINDOW_TIMEOUT. They share a counter, since only one can apply at a time.
//
// Each output rises in the cycle after its condition has lasted for its limit.

module xspi_window_timer
  import xspi_regs_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input timeout_t limits_i,

    input  logic kept_i,       // A burst is kept from the flash
    output logic kept_long_o,
    input  logic held_i,       // Prefetch holds chip select low
    output logic held_long_o,
    output logic running_o     // The clock is needed
);

  logic [27:0] count_q;
  logic keeping, holding;

  assign keeping   = kept_i && limits_i.wait_time != '0;
  assign holding   = held_i && limits_i.hold_time != '0;
  assign running_o = keeping || holding;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      count_q     <= '0;
      kept_long_o <= 1'b0;
      held_long_o <= 1'b0;
    end else begin
      count_q     <= running_o ? count_q + 28'd1 : '0;
      // Software may lower this limit while a burst waits.
      kept_long_o <= keeping && count_q[27:8] >= limits_i.wait_time;
      held_long_o <= holding && count_q[15:4] == limits_i.hold_time;
    end
  end

endmodule
