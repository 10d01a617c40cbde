// The shifter puts each unit on the pins as a flash takes it: one beat to each sampling edge of the
// flash clock, high bits first, with no edge too many and none too few.
//
// The pins are followed in quarters of a core clock.

`include "xspi_formal.svh"

module xspi_pins_props
  import xspi_pkg::*;
(
    input logic   clk_i,
    input logic   rst_ni,
    input logic   unit_valid_i,
    input logic   unit_ready_o,
    input unit_t  unit_i,
    input frame_t frame_i,
    input pads_t  pads_o
);

  typedef struct packed {
    unit_t      unit;     // Its clocks count the rising edges to come
    logic       falling;  // The next falling edge takes a beat
    logic       sck;
    logic [7:0] dq;
    logic [7:0] dq_oe;
  } flash_t;

  flash_t flash_d, flash_q;
  logic selected, step, bare_q, extra_edge, wrong_beat, unsteady;

  function automatic logic [15:0] bits_of(unit_t unit);
    return unit.width == OctalDdr ? unit.data : {unit.data[15:8], 8'd0};
  endfunction

  assign selected = pads_o.cs_n != 2'b11;
  assign step = unit_valid_i && unit_ready_o;

  always_comb begin
    flash_d = flash_q;
    {extra_edge, wrong_beat, unsteady} = '0;
    for (int quarter = 0; quarter < 4; quarter++) begin
      automatic logic sck = pads_o.sck[quarter/2] || (pads_o.sck_pulse && quarter inside {1, 2});
      automatic logic [7:0] dq = pads_o.dq[quarter/2];
      automatic logic [3:0] count = 4'd1 << flash_q.unit.width.lanes;
      automatic logic [7:0] lanes = ~(8'hFF << count);

      if (selected && sck != flash_d.sck && (sck || flash_d.falling)) begin
        extra_edge |= sck && flash_d.unit.clocks == '0;
        if (flash_q.unit.drive && !bare_q) begin
          wrong_beat |= (dq & lanes) != flash_d.unit.data[15:8] >> (4'd8 - count);
          unsteady |= ((dq ^ flash_d.dq) & lanes) != '0;
          unsteady |= (pads_o.dq_oe & flash_d.dq_oe & lanes) != lanes;
        end
        flash_d.unit.data <<= count;
        flash_d.unit.clocks -= 8'(sck);
        flash_d.falling = sck && flash_q.unit.width.ddr && !flash_q.unit.half;
      end
      {flash_d.sck, flash_d.dq, flash_d.dq_oe} = {sck, dq, pads_o.dq_oe};
    end
  end

  always_ff @(posedge clk_i) begin
    flash_q <= flash_d;
    if (step) begin
      bare_q            <= frame_i.bare;
      flash_q.unit      <= unit_i;
      flash_q.unit.data <= bits_of(unit_i);
    end
    if (!selected) {flash_q.unit.clocks, flash_q.falling} <= '0;
  end

  logic is_beat;
  assign is_beat = flash_q.unit.drive && flash_d.unit.data != flash_q.unit.data;

  `XSPI_ASSERT(OneChip, pads_o.cs_n != 2'b00, "both chips are selected")
  `XSPI_ASSERT(NoExtraClock, !extra_edge, "the flash got a clock that belongs to no unit")
  `XSPI_ASSERT_IF(NoMissingClock, step, flash_d.unit.clocks == '0 && !flash_d.falling,
                  "a unit began before the flash had all of the last")
  `XSPI_ASSERT(RightBeat, !wrong_beat, "the flash sampled the wrong bits")
  `XSPI_ASSERT(SteadyAtTheEdge, !unsteady, "a line moved or floated at a sampling edge")
  `XSPI_COVER(UndividedDdrBeat, selected && is_beat && pads_o.sck_pulse)
  `XSPI_COVER(DividedDdrBeat, selected && is_beat && flash_q.falling)
  `XSPI_COVER(SdrBeat, selected && is_beat && !flash_q.unit.width.ddr)

  // Invariants
  unit_t unit;
  logic [7:0] div, left, driven, shown;
  logic [3:0] lane_count;
  logic [1:0] taken;
  logic ticking, more, second, begun, was_second, was_late, rose, fell;

  // Where the present period had got to at the end of the last cycle.
  always_comb begin
    {unit, ticking, more} = {xspi_shifter.unit_q, xspi_shifter.ticking, xspi_shifter.more_q};
    {div, left, second} = {u_divider.div_i, u_divider.left_q, u_divider.second_q};
    begun = div != '0 && (second || left != div);
    was_second = div != '0 && second && left != div;
    was_late = div != '0 && left != div && {left, 1'b1} <= 9'(div);
    rose = unit.width.ddr ? begun && (second || was_late) : was_second;
    fell = unit.width.ddr && second && was_late && !unit.half;
    taken = ticking ? 2'(rose) + 2'(fell) : 2'd1 + 2'(unit.width.ddr);
    lane_count = 4'd1 << unit.width.lanes;
    driven = ~(8'hFF << lane_count);
    shown = 8'(bits_of(unit) << (unit.width.ddr && was_second ? lane_count : 4'd0) >> 8);
  end

  logic under_way, drives;
  assign under_way = selected && (ticking || more);
  assign drives = unit.drive && !bare_q;

  // verilog_format: off
  `XSPI_INVARIANT(Divider,
                  !u_divider.active_o ? u_divider.free_o :
                  u_is.run && u_divider.undivided_o == (div == '0) &&
                  (div == '0 ? u_divider.free_o :
                   left != '0 && left <= div && u_divider.free_o == (second && left == 8'd1)))
  `XSPI_INVARIANT(Frame,
                  !under_way || (bare_q == xspi_shifter.frame_q.bare && u_is.run &&
                                 !xspi_shifter.lead_q))
  `XSPI_INVARIANT(SameUnit,
                  !under_way ||
                  ({unit.width, unit.drive, unit.half} ==
                   {flash_q.unit.width, flash_q.unit.drive, flash_q.unit.half} &&
                   unit.clocks != '0 && more == (unit.clocks != 8'd1) &&
                   xspi_shifter.narrow_q == (unit.width.lanes < Lanes4) &&
                   (!unit.half || (unit.width == OctalDdr && unit.drive)) &&
                   (!unit.width.ddr || xspi_shifter.park_q == unit.half) &&
                   (!(unit.drive && more) || 3'(unit.width.lanes) + 3'(unit.width.ddr) < 3'd3)))
  `XSPI_INVARIANT(SameEdges,
                  !selected ||
                  (ticking ? flash_q.unit.clocks == unit.clocks - 8'(rose) &&
                             flash_q.falling == (unit.width.ddr && rose && !fell && !unit.half) &&
                             (!begun || flash_q.sck == (rose && !fell)) :
                             flash_q.unit.clocks == (more ? unit.clocks - 8'd1 : '0) &&
                             !flash_q.falling && (flash_q.sck || !xspi_shifter.park_q)))
  `XSPI_INVARIANT(SameData,
                  !(under_way && drives) ||
                  flash_q.unit.data == 16'(bits_of(unit) << (5'(lane_count) * taken)))
  `XSPI_INVARIANT(SameLines,
                  !(ticking && drives && begun) ||
                  ((flash_q.dq & driven) == shown >> (4'd8 - lane_count) &&
                   (flash_q.dq_oe & driven) == driven))
  // verilog_format: on

endmodule

bind xspi_shifter xspi_pins_props u_pins_props (.*);
