// Packs captured samples into little-endian 32-bit words.
//
// start_i begins a read of length_i bytes. The bytes that a last, partial word lacks are zero, and
// samples past the end are left alone. While run_i is low, no word is offered.

`include "xspi_assert.svh"

module xspi_packer
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // The read; all but length_i are steady while it runs
    input  logic          start_i,
    input  logic          run_i,
    input  logic   [15:0] length_i,
    input  logic          endless_i,
    input  width_t        width_i,
    input  logic          high_first_i,  // HyperBus: the high byte of a pair travels first
    output logic   [15:0] missing_o,
    output logic          done_o,

    // Samples
    input  logic            sample_valid_i,
    output logic            sample_pop_o,
    input  logic [1:0][7:0] sample_i,

    // Words
    output logic        valid_o,
    input  logic        ready_i,
    output logic [31:0] data_o,
    output logic        stalled_o
);

  logic [6:0] bits_d, bits_q;
  logic [2:0] count_d, count_q;
  logic [1:0] lane_d, lane_q;
  logic [15:0] missing_d, missing_q;
  logic [3:0][7:0] word_d, word_q;
  logic valid_d, valid_q, complete_d, complete_q;

  logic [7:0] rise, fall, low, high;
  logic [3:0] count_next;
  logic pair, last, odd_end;

  assign {fall, rise} = sample_i;
  assign pair = width_i == OctalDdr;
  assign odd_end = !endless_i && missing_q == 16'd1;
  assign last = odd_end || (!endless_i && pair && missing_q == 16'd2);

  // The byte so far. A single lane answers on DQ1.
  always_comb begin
    unique case (width_i.lanes)
      Lanes1:  low = width_i.ddr ? {bits_q[5:0], rise[1], fall[1]} : {bits_q, rise[1]};
      Lanes2:  low = width_i.ddr ? {bits_q[3:0], rise[1:0], fall[1:0]} : {bits_q[5:0], rise[1:0]};
      Lanes4:  low = width_i.ddr ? {rise[3:0], fall[3:0]} : {bits_q[3:0], rise[3:0]};
      default: low = high_first_i ? fall : rise;
    endcase
    high = high_first_i ? rise : fall;
    count_next = pair ? 4'd8 : 4'(count_q) + (4'd1 << (width_i.lanes + 2'(width_i.ddr)));
  end

  assign stalled_o = valid_q && !ready_i;
  assign sample_pop_o = sample_valid_i && !stalled_o && !complete_q;

  always_comb begin
    bits_d     = bits_q;
    count_d    = count_q;
    lane_d     = lane_q;
    missing_d  = missing_q;
    word_d     = word_q;
    valid_d    = stalled_o;
    complete_d = complete_q;

    if (sample_pop_o) begin
      bits_d  = low[6:0];
      count_d = count_next[2:0];
      if (count_next[3]) begin
        if (lane_q == 2'd0) word_d = '0;
        word_d[lane_q] = low;
        if (pair && !odd_end) word_d[{lane_q[1], 1'b1}] = high;
        lane_d     = lane_q + (pair ? 2'd2 : 2'd1);
        missing_d  = missing_q - (pair ? 16'd2 : 16'd1);
        complete_d = last;
        valid_d    = last || lane_d == 2'd0;
      end
    end

    if (start_i) begin
      count_d    = '0;
      lane_d     = '0;
      missing_d  = length_i;
      complete_d = 1'b0;
    end
    if (!run_i) valid_d = 1'b0;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      valid_q    <= 1'b0;
      complete_q <= 1'b0;
    end else begin
      valid_q    <= valid_d;
      complete_q <= complete_d;
    end
  end

  always_ff @(posedge clk_i) begin
    bits_q    <= bits_d;
    count_q   <= count_d;
    lane_q    <= lane_d;
    missing_q <= missing_d;
    word_q    <= word_d;
  end

  assign valid_o   = valid_q && run_i;
  assign data_o    = word_q;
  assign missing_o = missing_q;
  assign done_o    = complete_q && !stalled_o;

  `XSPI_ASSERT_STABLE(WordHeld, valid_o && !ready_i, data_o, "a stalled word changed")

endmodule
