// Picks read data out of what an FPGA's DDR input registers sample, twice in every core clock.
//
// Those registers need a clock that keeps running, so a strobe cannot be theirs. The strobe is a
// stream of levels too: DQS as it was sampled, or the loopback strobe, which never leaves the chip.
// DQ is taken wherever that stream changes, and each rise and fall make one sample.

module xspi_fpga_capture
  import xspi_pkg::*;
#(
    parameter int unsigned Latency = 2,  // From core_i to the pins
    parameter bit ConfigClock = 1'b0
) (
    input logic clk_i,
    input logic rst_ni,

    input  to_phy_t   core_i,
    output from_phy_t core_o,
    input  logic      ready_i,

    // The pins at the last clock's rising edge (index 0) and falling edge
    input logic [1:0][7:0] dq_i,
    input logic [1:0]      dqs_i
);

  // The pins of a core clock are in dq_q after the input register's clock, and its own.
  localparam int unsigned Return = Latency + 2;

  logic [1:0][7:0] dq_q;
  logic [1:0] dqs_q, loop_q, loop_late, loop, strobe, rises, falls;
  logic [7:0] rise_q, first;
  logic [15:0] sample;
  logic [5:0] level;
  logic unused_full;
  logic last_loop_q, last_dqs_q, last_strobe_q;
  logic [Return-1:0] armed_q;
  logic open, push, empty, overflow_q;

  // On a pad, all flash clocks but the undivided DDR one are late. Their strobe waits half a clock.
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) {last_loop_q, loop_q} <= '0;
    else if (ConfigClock || core_i.pads.sck_pulse)
      {last_loop_q, loop_q} <= {1'b0, core_i.pads.loop};
    else {last_loop_q, loop_q} <= {core_i.pads.loop, last_loop_q};
  end

  xspi_loop_delay u_halves (
      .clk_i,
      .rst_ni,
      .halves_i(core_i.strobe.capture.halves),
      .loop_i  (loop_q),
      .loop_o  (loop_late)
  );

  xspi_pipe #(
      .Width (2),
      .Stages(Return - 1)
  ) u_loop (
      .clk_i,
      .rst_ni,
      .d_i(loop_late),
      .q_o(loop)
  );

  // What DQS did before the read clocks reached the pins is no data.
  always_ff @(posedge clk_i) begin
    armed_q <= core_i.armed ? {armed_q[Return-2:0], 1'b1} : '0;
  end

  // DQS changes with DQ, so the first sample of a beat may be too early. A slow one has a later.
  always_comb begin
    strobe = loop;
    if (core_i.strobe.use_dqs) strobe = core_i.strobe.slow ? {dqs_q[0], last_dqs_q} : dqs_q;
  end

  assign rises = strobe & ~{strobe[0], last_strobe_q};
  assign falls = ~strobe & {strobe[0], last_strobe_q};
  assign first = rises[0] ? dq_q[0] : rise_q;
  assign open  = core_i.armed && armed_q[Return-1] && !overflow_q;
  assign push  = open && |falls;

  always_ff @(posedge clk_i) begin
    dq_q          <= dq_i;
    dqs_q         <= dqs_i;
    last_dqs_q    <= dqs_q[1];
    last_strobe_q <= strobe[1];
    rise_q        <= rises[1] ? dq_q[1] : first;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) overflow_q <= 1'b0;
    else overflow_q <= core_i.armed && (overflow_q || level >= 6'(capture_capacity(Latency)));
  end

  xspi_fifo #(
      .Width    (16),
      .DepthLog2(5)
  ) u_samples (
      .clk_i,
      .rst_ni,
      .flush_i(!core_i.armed),
      .push_i (push),
      .data_i ({strobe[0] ? dq_q[1] : dq_q[0], first}),
      .full_o (unused_full),
      .pop_i  (core_i.pop),
      .data_o (sample),
      .empty_o(empty),
      .level_o(level)
  );

  assign core_o = '{ready: ready_i, valid: !empty, sample : sample, overflow: overflow_q};

  logic unused_inputs;
  assign unused_inputs = ^core_i;

endmodule
