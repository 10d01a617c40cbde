// Runs one operation at a time through the PHY, for either port.
//
// The flash clock pauses while write data is late or read data is not taken. done_o ends every
// operation; failed_o comes with it when the strobe of a read was missing, or its samples overflowed.

module xspi_engine
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
#(
    parameter phy_latency_t PhyLatency = phy_latency(PhyGeneric, 1'b0)
) (
    input logic clk_i,
    input logic rst_ni,

    // Settings; timing and capture are steady unless idle_o
    input timing_t  [1:0] timing_i,
    input capture_t [1:0] capture_i,
    input pins_t          pins_i,

    // Operations
    input logic op_valid_i,
    output logic op_ready_o,
    input op_t op_i,
    input logic stop_i,  // End a read early, once its data has begun
    input logic abort_i,  // End now, in any phase
    input logic keep_i,  // Leave chip select low between operations
    output logic done_o,
    output logic failed_o,
    output logic overflowed_o,  // The cause of failed_o
    output logic idle_o,  // No operation, and chip select has been high for long enough
    output logic parked_o,  // A read is waiting for its data to be taken, with nothing in flight

    // Data
    input  logic        tx_valid_i,
    output logic        tx_pop_o,
    input  logic [31:0] tx_data_i,
    output logic        rx_valid_o,
    input  logic        rx_ready_i,
    output logic [31:0] rx_data_o,

    output to_phy_t   phy_o,
    input  from_phy_t phy_i
);

  op_t framed, op;
  unit_t  unit;
  frame_t frame;
  pads_t  pads;
  strobe_t wanted_strobe, strobe;
  logic strobe_blocked, strobe_steady;
  logic [15:0] missing;
  logic select, unit_valid, unit_ready, drained, deselected, sampled, sampling, clock_end;
  logic reading, awaited, settled, starved, sample_valid, sample_pop, rx_done, stalled, stall_q;
  logic crowded, resting;

  assign frame = '{
          div: op.format.div,
          chip: op.format.chip,
          bare: op.bare,
          levels: op.code.mode
      };
  assign wanted_strobe = '{
          capture: capture_i[op.format.chip],
          use_dqs: op.format.strobe,
          slow: op.format.strobe && op.format.div[7:1] != '0
      };
  assign phy_o = '{
          pads: pads,
          reset_n: pins_i.reset_n,
          wp_n: pins_i.wp_n,
          strobe: strobe,
          armed: sampled,
          pop: sample_pop
      };
  assign sample_valid = phy_i.valid && sampled;
  assign resting = op_ready_o && deselected;
  assign parked_o = stall_q && stalled && !sampling && !crowded;
  assign overflowed_o = phy_i.overflow;

  // The capture FIFO takes up the samples that this delay lets through.
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) stall_q <= 1'b0;
    else stall_q <= stalled || strobe_blocked || !phy_i.ready;
  end

  // A frame is over when the pins say so.
  if (PhyLatency.pads > 1) begin : g_late_pins
    localparam int unsigned Lag = PhyLatency.pads - 1;

    logic [Lag-1:0] rested_q;

    always_ff @(posedge clk_i or negedge rst_ni) begin
      if (!rst_ni) rested_q <= '0;
      else rested_q <= resting ? Lag'({rested_q, 1'b1}) : '0;
    end

    assign idle_o = resting && rested_q[Lag-1];
  end else begin : g_prompt_pins
    assign idle_o = resting;
  end

  xspi_hyperbus u_hyperbus (
      .op_i,
      .op_o(framed)
  );

  xspi_sequencer u_sequencer (
      .clk_i,
      .rst_ni,
      .op_valid_i,
      .op_ready_o,
      .op_i        (framed),
      .op_o        (op),
      .stop_i,
      .abort_i,
      .keep_i,
      .done_o,
      .failed_o,
      .tx_valid_i,
      .tx_pop_o,
      .tx_data_i,
      .select_o    (select),
      .unit_valid_o(unit_valid),
      .unit_ready_i(unit_ready),
      .unit_o      (unit),
      .drained_i   (drained),
      .sampled_i   (sampled),
      .reading_o   (reading),
      .rx_done_i   (rx_done),
      .rx_missing_i(missing),
      .rx_settled_i(settled && strobe_steady),
      .rx_failed_i (starved || phy_i.overflow),
      .rx_awaited_o(awaited)
  );

  xspi_shifter #(
      .ClockLag(PhyLatency.clock_lag)
  ) u_shifter (
      .clk_i,
      .rst_ni,
      .timing_i,
      .pins_i,
      .select_i    (select || keep_i),
      .ready_i     (phy_i.ready),
      .running_i   (select),
      .frame_i     (frame),
      .drained_o   (drained),
      .idle_o      (deselected),
      .unit_valid_i(unit_valid),
      .unit_ready_o(unit_ready),
      .unit_i      (unit),
      .stall_i     (stall_q),
      .sampled_o   (sampled),
      .sampling_o  (sampling),
      .clock_end_o (clock_end),
      .pads_o      (pads)
  );

  xspi_strobe_select u_strobe (
      .clk_i,
      .rst_ni,
      .wanted_i (wanted_strobe),
      .quiet_i  (settled && !sampled),
      .strobe_o (strobe),
      .blocked_o(strobe_blocked),
      .steady_o (strobe_steady)
  );

  xspi_packer u_packer (
      .clk_i,
      .rst_ni,
      .start_i       (!sampled),
      .run_i         (reading),
      .length_i      (op.length),
      .endless_i     (op.endless),
      .width_i       ({op.format.data_ddr, op.format.data_lanes}),
      .high_first_i  (op.format.hyper),
      .missing_o     (missing),
      .done_o        (rx_done),
      .sample_valid_i(sample_valid),
      .sample_pop_o  (sample_pop),
      .sample_i      (phy_i.sample),
      .valid_o       (rx_valid_o),
      .ready_i       (rx_ready_i),
      .data_o        (rx_data_o),
      .stalled_o     (stalled)
  );

  xspi_read_watch #(
      .RoundTrip(12 + extra_latency(PhyLatency)),
      .Capacity (capture_capacity(PhyLatency.pads))
  ) u_watch (
      .clk_i,
      .rst_ni,
      .reading_i  (reading),
      .awaited_i  (awaited),
      .sampling_i (sampling),
      .clock_end_i(clock_end),
      .sample_i   (sample_valid || stalled),
      .pop_i      (sample_pop),
      .crowded_o  (crowded),
      .settled_o  (settled),
      .starved_o  (starved)
  );

  logic unused_op;
  assign unused_op = ^op;

endmodule
