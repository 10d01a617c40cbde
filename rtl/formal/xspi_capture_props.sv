// xspi_capture carries each sample into the core's clock once, in order and unchanged, or else raises
// overflow_o before it offers a wrong one.
//
// The strobe and the core clock move freely against each other. One bit of the pointer changes at a
// time, so a synchroniser that goes metastable settles on the old count or the new, as it does here.

`include "xspi_formal.svh"

module xspi_capture_props (
    input logic            clk_i,
    input logic            rst_ni,
    input logic            dqs_i,
    input logic            loop_i,
    input logic [7:0]      dq_i,
    input logic            use_dqs_i,
    input logic            armed_i,
    input logic            valid_o,
    input logic            pop_i,
    input logic [1:0][7:0] sample_o,
    input logic            overflow_o
);

  // Samples are numbered as they come, and the solver picks one bit of one.
  `XSPI_CONSTANT(logic [5:0], watched)
  `XSPI_CONSTANT(logic [3:0], place)

  logic strobe, bit_q, was_armed_q, was_crowded_q;
  logic [7:0] rise_q;
  logic [15:0] beats, offered;
  logic [4:0] pointer, last_pointer_q;
  // The samples that have come, the same at the last two core clocks, and those taken or dropped.
  logic [5:0] came_q, sent_q, arrived_q, taken_q, waiting;

  assign strobe = use_dqs_i ? dqs_i : loop_i;
  assign {beats, offered} = {dq_i, rise_q, sample_o};
  assign pointer = xspi_capture.write_q;
  assign waiting = arrived_q - taken_q;

  always_ff @(posedge strobe) rise_q <= dq_i;

  always_ff @(negedge strobe) if (came_q == watched) bit_q <= beats[place];

  always_ff @(negedge strobe or negedge rst_ni) begin
    if (!rst_ni) {came_q, last_pointer_q} <= '0;
    else {came_q, last_pointer_q} <= {came_q + 6'd1, pointer};
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {sent_q, arrived_q, taken_q, was_armed_q, was_crowded_q} <= '0;
    end else begin
      {sent_q, arrived_q} <= {came_q, sent_q};
      taken_q <= armed_i ? taken_q + 6'(pop_i) : arrived_q;
      was_armed_q <= armed_i;
      was_crowded_q <= armed_i && (was_crowded_q || waiting >= 6'd24);
    end
  end

  `XSPI_ASSUME(AtMostTwoStrobesAClock, 6'(came_q - sent_q) <= 6'd2)
  `XSPI_ASSUME(PopsWhatIsThere, !pop_i || valid_o)

  logic trusted;
  assign trusted = armed_i && !overflow_o;

  `XSPI_ASSERT(OneBitAtATime, $countones(pointer ^ last_pointer_q) <= 1, "the pointer is not Gray")
  `XSPI_ASSERT_IF(EachSampleOnce, trusted, valid_o == (waiting != '0),
                  "a sample was lost or made up")
  `XSPI_ASSERT_IF(RightSample, trusted && valid_o && taken_q == watched, offered[place] == bit_q,
                  "a sample was changed or overwritten")
  `XSPI_ASSERT_IF(OverflowHasCause, overflow_o, was_crowded_q, "overflow_o rose below 24 samples")
  `XSPI_COVER(NearlyOverflows, trusted && taken_q == watched && 6'(came_q - taken_q) >= 6'd27)

  // Invariants
  logic [5:0] oldest;
  assign oldest = overflow_o ? arrived_q : taken_q;

  function automatic logic [4:0] gray(logic [5:0] count);
    return count[4:0] ^ (count[4:0] >> 1);
  endfunction

  `XSPI_INVARIANT(Pointers, pointer == gray(came_q) && xspi_capture.read_q == gray(taken_q
                  ) && u_write.meta_q == gray(sent_q) && u_write.q_o == gray(arrived_q
                  ) && 6'(sent_q - arrived_q) <= 6'd2)
  `XSPI_INVARIANT(Level, overflow_o || waiting <= (was_armed_q ? 6'd25 : 6'd2))
  `XSPI_INVARIANT(Stored,
                  6'(watched - oldest) >= 6'(came_q - oldest) || xspi_capture.samples_q[gray(
                  watched)][place] == bit_q)

endmodule

bind xspi_capture xspi_capture_props u_capture_props (.*);
