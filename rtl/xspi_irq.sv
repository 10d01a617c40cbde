// Gathers events and FIFO levels into the interrupt.
//
// An event stays set until it is cleared, and wins over a clear in the same cycle.

module xspi_irq
  import xspi_regs_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // Events
    input logic done_i,
    input logic poll_timeout_i,
    input logic strobe_timeout_i,
    input logic capture_overflow_i,
    input logic window_error_i,
    input logic window_timeout_i,

    // Levels
    input logic       [7:0] tx_level_i,
    input logic       [7:0] rx_level_i,
    input watermark_t       watermark_i,

    input  irq_t clear_i,
    input  irq_t enable_i,
    output irq_t status_o,
    output logic irq_o
);

  irq_t status_d, status_q;

  always_comb begin
    status_d = status_q & ~clear_i;
    if (done_i) status_d.done = 1'b1;
    if (poll_timeout_i) status_d.poll_timeout = 1'b1;
    if (strobe_timeout_i) status_d.strobe_timeout = 1'b1;
    if (capture_overflow_i) status_d.capture_overflow = 1'b1;
    if (window_error_i) status_d.window_error = 1'b1;
    if (window_timeout_i) status_d.window_timeout = 1'b1;
    status_d.tx_low  = tx_level_i <= watermark_i.tx;
    status_d.rx_high = rx_level_i >= watermark_i.rx;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      status_q <= '0;
      irq_o    <= 1'b0;
    end else begin
      status_q <= status_d;
      irq_o    <= |(status_q & enable_i);
    end
  end

  assign status_o = status_q;

endmodule
