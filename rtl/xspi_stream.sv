// Keeps one sequential read open behind the memory window, and its words in a FIFO.
//
// The reader names its next word with seek_i. If that is the head of the FIFO the stream goes on;
// otherwise it is dropped and a new one is opened. With prefetch the stream has no end: it runs
// until the FIFO is full and waits there, chip select low.
//
// claim_i closes the stream at the end of a burst, or when the reader has stalled; evict_i closes
// it at once. Either also takes the flash out of continuous-read mode, and released_o then rises.
// Nothing fetched before survives, so a program or erase cannot leave stale data.

`include "xspi_assert.svh"

module xspi_stream
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
#(
    parameter int unsigned DepthLog2 = 4
) (
    input logic clk_i,
    input logic rst_ni,

    // Settings, steady unless released_o
    input format_t format_i,
    input code_t   code_i,
    input logic    prefetch_i,
    input logic    continuous_i,

    // Sharing the flash
    input  logic claim_i,
    input  logic evict_i,
    output logic released_o,
    output logic continuous_o,

    // The reader. Addresses count 32-bit words.
    input  logic        seek_i,
    input  logic [29:0] seek_addr_i,
    output logic [29:0] addr_o,       // Of the next word
    input  logic        want_i,       // A burst is under way
    input  logic [ 9:0] last_addr_i,  // Its last word in this run, within the 4 KB page
    output logic        valid_o,
    output logic [31:0] data_o,
    output logic        failed_o,     // No more words will come: the strobe was missing
    input  logic        pop_i,

    // Engine
    output logic        op_valid_o,
    input  logic        op_ready_i,
    output op_t         op_o,
    output logic        stop_o,
    input  logic        done_i,
    input  logic        failed_i,
    input  logic        rx_valid_i,
    output logic        rx_ready_o,
    input  logic [31:0] rx_data_i
);

  typedef enum logic [2:0] {
    Closed,
    Open,
    Stopping,
    Ended,
    Failed,
    Leaving
  } state_e;

  state_e state_d, state_q;
  logic [29:0] addr_d, addr_q;
  logic miss_q, continuous_d, continuous_q;
  logic empty, full, away, live, drop, leave;
  logic [DepthLog2:0] unused_level;

  assign away = claim_i || evict_i;
  assign live = state_q == Open || state_q == Ended || state_q == Failed;
  assign leave = away && continuous_q;
  assign drop = miss_q || evict_i || (claim_i && full) ||
                (!want_i && (claim_i || !prefetch_i || state_q == Failed));

  always_comb begin
    state_d      = state_q;
    continuous_d = continuous_q;
    op_valid_o   = 1'b0;

    unique case (state_q)
      Closed: begin
        op_valid_o = leave || (want_i && !away);
        if (op_valid_o && op_ready_i) begin
          state_d      = leave ? Leaving : Open;
          continuous_d = continuous_i && !leave;
        end
      end
      Open: begin
        if (drop) state_d = done_i ? Closed : Stopping;
        else if (done_i) state_d = failed_i ? Failed : Ended;
      end
      Ended, Failed: if (drop) state_d = Closed;
      default: if (done_i) state_d = Closed;
    endcase

    addr_d = addr_q;
    if (seek_i) addr_d = seek_addr_i;
    else if (pop_i) addr_d = addr_q + 30'd1;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q      <= Closed;
      addr_q       <= '0;
      miss_q       <= 1'b0;
      continuous_q <= 1'b0;
    end else begin
      state_q      <= state_d;
      addr_q       <= addr_d;
      miss_q       <= seek_i && seek_addr_i != addr_q;
      continuous_q <= continuous_d;
    end
  end

  always_comb begin
    op_o         = '0;
    op_o.format  = format_i;
    op_o.code    = code_i;
    op_o.addr    = format_i.hyper ? {1'b0, addr_q, 1'b0} : {addr_q, 2'b00};
    op_o.length  = {4'd0, last_addr_i - addr_q[9:0] + 10'd1, 2'b00};
    op_o.endless = prefetch_i;
    if (continuous_q) op_o.format.cmd_bytes = '0;
    if (leave) begin
      // All ones in address and mode bits end the mode on every part, and are harmless to a part
      // that has lost it in a reset.
      op_o.addr       = '1;
      op_o.code.mode  = '1;
      op_o.code.dummy = '0;
      op_o.length     = '0;
      op_o.endless    = 1'b0;
    end
  end

  xspi_fifo #(
      .DepthLog2(DepthLog2)
  ) u_fifo (
      .clk_i,
      .rst_ni,
      .flush_i(!live),
      .push_i (state_q == Open && rx_valid_i && !full),
      .data_i (rx_data_i),
      .full_o (full),
      .pop_i,
      .data_o,
      .empty_o(empty),
      .level_o(unused_level)
  );

  assign stop_o       = state_q == Stopping || (state_q == Open && drop);
  assign rx_ready_o   = !full;
  assign addr_o       = addr_q;
  assign valid_o      = live && !miss_q && !empty;
  assign failed_o     = state_q == Failed && !miss_q && empty;
  assign released_o   = state_q == Closed && !continuous_q;
  assign continuous_o = continuous_q;

  `XSPI_ASSERT_IF(ReleasedHoldsNothing, released_o, !valid_o, "data outlived the release")
  `XSPI_ASSERT_IF(SeekOrPop, seek_i, !pop_i, "the reader moved in two ways at once")
  `XSPI_ASSERT_IF(StreamCoversBurst, state_q == Ended && want_i && !drop, !empty,
                  "the read ended before its burst did")

endmodule
