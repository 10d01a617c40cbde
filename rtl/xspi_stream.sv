// Keeps one sequential read open behind the memory window, and its words in a FIFO.
//
// The reader names its next word with seek_i. If that is the head of the FIFO the stream goes on;
// otherwise it is dropped and a new one is opened. With prefetch the stream has no end: it runs
// until the FIFO is full and waits there, chip select low. A burst that the flash wraps by itself
// gets a read of its own. An SPI flash that wraps does so in every read, so other bursts then get
// one read for each line.
//
// A burst owns the flash from its first read to its last beat, however many reads it takes. claim_i
// waits for that, or for the reader to stall with nothing left to fetch into; evict_i closes the
// stream at once. Either also takes the flash out of continuous-read mode, and released_o then
// rises. Nothing in the FIFO survives, so a program or erase cannot leave stale data.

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
    input format_t       format_i,
    input code_t         code_i,
    input logic          prefetch_i,
    input logic          continuous_i,
    input logic    [1:0] wrap_i,

    // Sharing the flash
    input  logic claim_i,
    input  logic evict_i,
    output logic released_o,
    output logic owned_o,       // A burst has the flash, even if it is released for the moment
    output logic continuous_o,
    output logic ahead_o,       // Chip select is low, and no burst needs it
    input  logic held_long_i,   // and that has to end

    // The reader. Addresses count 32-bit words.
    input  logic        seek_i,
    input  logic [29:0] seek_addr_i,
    output logic [ 3:0] addr_o,       // The low bits of the next word's
    input  logic        busy_i,       // A burst is under way
    input  logic        want_i,       // and needs more words:
    input  logic [ 8:0] words_i,      // this many,
    input  logic [ 1:0] wrapped_i,    // which wrap as with this WRAP setting
    input  logic        stalled_i,
    output logic        valid_o,
    output logic [31:0] data_o,
    output logic        failed_o,     // No more words will come: the read has failed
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
  logic [8:0] words;
  logic [3:0] moving, line_left;  // The second counts the words of the line after this one
  logic sought_q, elsewhere_q, endless_q, continuous_d, continuous_q, owned_d, owned_q;
  logic empty, full, away, live, miss, gives_way, drop, leave, wraps, native, cut;
  logic [DepthLog2:0] unused_level;

  assign wraps = wrapped_i != '0;
  assign miss = sought_q && (elsewhere_q || wraps);
  assign away = evict_i || (claim_i && !owned_q);
  assign live = state_q == Open || state_q == Ended || state_q == Failed;
  assign leave = away && continuous_q;
  assign gives_way = claim_i && stalled_i && (full || !want_i);
  assign drop = miss || evict_i || gives_way ||
                (!want_i && (claim_i || !endless_q || held_long_i || state_q == Failed));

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
      Ended:   if (drop || empty) state_d = Closed;
      Failed:  if (drop) state_d = Closed;
      default: if (done_i) state_d = Closed;
    endcase

    owned_d = busy_i && !gives_way && (owned_q || (live && !miss));

    moving  = wraps ? line_mask(wrapped_i) : '1;
    addr_d  = addr_q;
    if (seek_i) begin
      addr_d = seek_addr_i;
    end else if (pop_i) begin
      addr_d[3:0] = (addr_q[3:0] & ~moving) | ((addr_q[3:0] + 4'd1) & moving);
      if (&addr_q[3:0] && !wraps) addr_d[29:4] = addr_q[29:4] + 26'd1;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q      <= Closed;
      addr_q       <= '0;
      sought_q     <= 1'b0;
      continuous_q <= 1'b0;
      owned_q      <= 1'b0;
    end else begin
      state_q      <= state_d;
      addr_q       <= addr_d;
      sought_q     <= seek_i;
      continuous_q <= continuous_d;
      owned_q      <= owned_d;
    end
  end

  always_ff @(posedge clk_i) begin
    elsewhere_q <= seek_addr_i != addr_q;
    if (state_q == Closed) endless_q <= op_o.endless;
  end

  // A burst that wraps as the flash no longer does is read a word at a time.
  assign native = wraps && wrapped_i == wrap_i;
  assign cut = !native && (wraps || (wrap_i != '0 && !format_i.hyper));
  assign line_left = wraps ? '0 : ~addr_q[3:0] & line_mask(wrap_i);
  assign words = cut && words_i > 9'(line_left) ? 9'(line_left) + 9'd1 : words_i;

  always_comb begin
    op_o         = '0;
    op_o.format  = format_i;
    op_o.code    = code_i;
    op_o.addr    = format_i.hyper ? {1'b0, addr_q, 1'b0} : {addr_q, 2'b00};
    op_o.length  = {5'd0, words, 2'b00};
    op_o.endless = prefetch_i && !native && !cut;
    op_o.wrapped = native;
    if (continuous_q) op_o.format.cmd_bytes = '0;
    if (leave) begin
      // All ones in address and mode bits end the mode on every part, and are harmless to a part
      // that has lost it in a reset.
      op_o.addr       = '1;
      op_o.code.mode  = '1;
      op_o.code.dummy = '0;
      op_o.length     = '0;
      op_o.endless    = 1'b0;
      op_o.wrapped    = 1'b0;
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
  assign addr_o       = addr_q[3:0];
  assign valid_o      = live && !miss && !empty;
  assign failed_o     = state_q == Failed && !miss && empty;
  assign released_o   = state_q == Closed && !continuous_q;
  assign owned_o      = owned_q;
  assign continuous_o = continuous_q;
  assign ahead_o      = state_q == Open && !want_i;

  `XSPI_ASSERT_IF(ReleasedHoldsNothing, released_o, !valid_o, "data outlived the release")
  `XSPI_ASSERT_IF(SeekOrPop, seek_i, !pop_i, "the reader moved in two ways at once")
  `XSPI_ASSERT_NEXT(BurstOwnsFlash, want_i && valid_o && !stalled_i, owned_q,
                    "a command may split a burst whose reader has not stalled")

endmodule
