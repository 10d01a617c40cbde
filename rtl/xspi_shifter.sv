// Turns units into chip select, flash clock and data, one core clock at a time.
//
// An SDR period is low then high, and data moves with its falling edge. A DDR period is high for
// its middle two quarters, so that each edge is centred in a beat. The clock pauses between periods
// whenever there is no unit or stall_i is high. Dropping select_i ends the frame after the present
// period, with the rest of the unit unsent.

`include "xspi_assert.svh"

module xspi_shifter
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
#(
    parameter int unsigned ClockLag = 0  // Core clocks that the PHY needs added to the hold time
) (
    input logic clk_i,
    input logic rst_ni,

    // Settings, steady unless idle_o
    input timing_t [1:0] timing_i,
    input pins_t         pins_i,

    // Frames
    input  logic   select_i,
    input  logic   ready_i,  // The PHY can begin one
    input  logic   running_i,  // An operation is under way; a frame may hold several
    input  frame_t frame_i,
    output logic   drained_o,  // The frame is open and every unit taken is out
    output logic   idle_o,     // Deselected, and for long enough

    // Units
    input  logic  unit_valid_i,
    output logic  unit_ready_o,
    input  unit_t unit_i,

    // Read path
    input  logic stall_i,
    output logic sampled_o,   // This operation has reached its read clocks
    output logic sampling_o,
    output logic clock_end_o,

    output pads_t pads_o
);

  typedef enum logic [1:0] {
    Deselected,
    Setup,
    Run
  } state_e;

  state_e state_d, state_q;
  frame_t frame_d, frame_q;
  unit_t unit_d, unit_q;  // Its clocks count the periods left, the present one included
  logic [7:0] timer_d, timer_q;
  logic more_d, more_q;  // The unit has periods after the present one
  logic ending_d, ending_q;
  logic sampled_d, sampled_q;
  logic park_d, park_q;  // The clock's level between periods
  logic needs_lead_d, needs_lead_q;  // A DDR period now would cut the low phase short
  logic lead_d, lead_q;  // The present period has no edges
  logic narrow_d, narrow_q;  // DQ2 and DQ3 are free to be WP# and HOLD#

  timing_t timing, next_timing;
  logic start, active, free, undivided, ending, open, timed_out, lead_first, ticking;
  logic [1:0] second, middle;

  xspi_divider u_divider (
      .clk_i,
      .rst_ni,
      .div_i      (frame_q.div),
      .start_i    (start),
      .active_o   (active),
      .free_o     (free),
      .undivided_o(undivided),
      .second_o   (second),
      .middle_o   (middle)
  );

  assign timing = timing_i[frame_q.chip];
  assign next_timing = timing_i[frame_i.chip];
  assign timed_out = timer_q == '0;
  assign ending = ending_q || !select_i;
  assign open = state_q == Run && free && !ending;
  assign lead_first = needs_lead_q && unit_i.width.ddr;
  assign unit_ready_o = open && !more_q && !stall_i && !lead_first;
  assign start = open && !stall_i && (more_q || unit_valid_i);

  // Chip select
  always_comb begin
    state_d  = state_q;
    frame_d  = frame_q;
    timer_d  = timed_out ? timer_q : timer_q - 8'd1;
    ending_d = ending;

    unique case (state_q)
      Deselected: begin
        ending_d = 1'b0;
        if (timed_out) frame_d.bare = 1'b0;
        if (timed_out && !idle_o) begin
          // The clock moves to its idle level with a whole gap on either side.
          timer_d = next_timing.high;
        end else if (timed_out && select_i && ready_i) begin
          state_d = next_timing.setup == '0 ? Run : Setup;
          frame_d = frame_i;
          timer_d = next_timing.setup;
        end
      end
      Setup: if (timer_q == 8'd1) state_d = Run;
      default: begin
        // Each operation of a kept frame says for itself whether it is bare, once the last one's
        // clocks are out: a read that fails leaves some.
        if (drained_o) {frame_d.bare, frame_d.levels} = {frame_i.bare, frame_i.levels};
        // The hold time runs from each period's end, so a paused frame can close at once.
        if (active) begin
          timer_d = 8'(timing.hold) + 8'(ClockLag);
        end else if (ending && timed_out) begin
          state_d = Deselected;
          timer_d = unit_q.sample ? timing.high_read : timing.high;
        end
      end
    endcase
  end

  // Periods
  always_comb begin
    unit_d       = unit_q;
    more_d       = more_q;
    sampled_d    = sampled_q && running_i;
    park_d       = park_q;
    needs_lead_d = needs_lead_q;
    lead_d       = lead_q;
    narrow_d     = narrow_q;

    if (state_q == Deselected && timed_out) begin
      unit_d.sample = 1'b0;
      more_d        = 1'b0;
      park_d        = next_timing.mode3;
      needs_lead_d  = next_timing.mode3;
      narrow_d      = 1'b1;
    end else if (start) begin
      lead_d = !more_q && lead_first;
      if (more_q) begin
        unit_d.clocks = unit_q.clocks - 8'd1;
        more_d        = unit_q.clocks != 8'd2;
        unique case (3'(unit_q.width.lanes) + 3'(unit_q.width.ddr))
          3'd0:    unit_d.data[15:8] = unit_q.data[15:8] << 1;
          3'd1:    unit_d.data[15:8] = unit_q.data[15:8] << 2;
          default: unit_d.data[15:8] = unit_q.data[15:8] << 4;
        endcase
      end else if (lead_first) begin
        park_d       = 1'b0;
        needs_lead_d = 1'b0;
      end else begin
        unit_d       = unit_i;
        more_d       = unit_i.clocks != 8'd1;
        sampled_d    = unit_i.sample;
        park_d       = unit_i.width.ddr ? unit_i.half : timing.mode3;
        needs_lead_d = !unit_i.width.ddr;
        narrow_d     = unit_i.width.lanes < Lanes4;
      end
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q      <= Deselected;
      frame_q      <= '0;
      unit_q       <= '0;
      timer_q      <= '0;
      more_q       <= 1'b0;
      ending_q     <= 1'b0;
      sampled_q    <= 1'b0;
      park_q       <= 1'b0;
      needs_lead_q <= 1'b0;
      lead_q       <= 1'b0;
      narrow_q     <= 1'b0;
    end else begin
      state_q      <= state_d;
      frame_q      <= frame_d;
      unit_q       <= unit_d;
      timer_q      <= timer_d;
      more_q       <= more_d;
      ending_q     <= ending_d;
      sampled_q    <= sampled_d;
      park_q       <= park_d;
      needs_lead_q <= needs_lead_d;
      lead_q       <= lead_d;
      narrow_q     <= narrow_d;
    end
  end

  assign ticking     = active && !lead_q;
  assign idle_o      = state_q == Deselected && timed_out && park_q == next_timing.mode3;
  assign drained_o   = open && !more_q;
  assign sampled_o   = sampled_q;
  assign sampling_o  = ticking && unit_q.sample;
  assign clock_end_o = free;

  // Pads
  logic [1:0][7:0] beats;
  logic [7:0] lanes;

  always_comb begin
    beats = {unit_q.data[7:0], unit_q.data[15:8]};
    lanes = 8'hFF;
    unique case (unit_q.width.lanes)
      Lanes1:  {beats[0][0], beats[1][0], lanes} = {unit_q.data[15:14], 8'h01};
      Lanes2:  {beats[0][1:0], beats[1][1:0], lanes} = {unit_q.data[15:12], 8'h03};
      Lanes4:  {beats[0][3:0], beats[1][3:0], lanes} = {unit_q.data[15:8], 8'h0F};
      default: ;
    endcase

    pads_o      = '0;
    pads_o.cs_n = state_q == Deselected ? 2'b11 : {!frame_q.chip, frame_q.chip};
    pads_o.sck  = {2{park_q}};
    if (ticking) begin
      pads_o.sck = unit_q.width.ddr ? middle | (second & {2{unit_q.half}}) : second;
      pads_o.sck_pulse = unit_q.width.ddr && undivided;
      pads_o.dq_oe = unit_q.drive ? lanes : '0;
    end
    // The loopback strobe rises once the first beat of a read period has been launched.
    if (sampling_o) pads_o.loop = unit_q.width.ddr ? ~second : second;

    for (int half = 0; half < 2; half++) begin
      pads_o.dq[half] = beats[unit_q.width.ddr&&(second[half]||!active)];
      if (narrow_q) pads_o.dq[half][3:2] = {pins_i.hold_n, pins_i.wp_n};
    end
    if (narrow_q) pads_o.dq_oe[3:2] = {2{pins_i.drive_io23}};

    // A bare frame's levels outlast chip select, as an in-band reset needs.
    if (frame_q.bare && !(state_q == Deselected && timed_out)) begin
      pads_o.dq    = {2{frame_q.levels}};
      pads_o.dq_oe = 8'hFF;
    end
  end

  logic unused_settings;
  assign unused_settings = ^{pins_i.reset_n, timing.setup, next_timing.hold, next_timing.high_read};

  `XSPI_ASSERT_IF(ClockOnlySelected, active, state_q == Run, "the clock ran outside a frame")
  `XSPI_ASSERT_IF(UnitHasClocks, unit_valid_i, unit_i.clocks != '0, "a unit has no clocks")
  `XSPI_ASSERT_IF(SampleNotDriven, sampling_o, !pads_o.dq_oe[1], "DQ1 is driven during a read")

endmodule
