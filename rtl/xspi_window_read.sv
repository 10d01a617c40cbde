// The read channels of the AXI4 memory window.
//
// Bursts are served in order: INCR, WRAP and FIXED, narrow and unaligned. Each beat carries the
// whole word that holds its address. A burst that starts beyond the window's size gets DECERR on
// every beat. SLVERR answers a size above 4 bytes, the reserved burst type and a WRAP burst of an
// illegal length; and the beats that are left when the window is disabled, its read fails, or it has
// waited too long.
//
// A WRAP burst takes one read of the flash. If the flash wraps as the burst does, its words come in
// the burst's order. Otherwise the line is read from its start and kept, so that the beats after the
// wrap need no flash.

`include "xspi_assert.svh"

module xspi_window_read
  import xspi_pkg::*;
#(
    parameter int unsigned IdWidth = 4
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic       enable_i,
    input  logic [4:0] size_log2_i,
    input  logic [1:0] wrap_i,
    input  logic       timed_out_i,
    output logic       error_o,      // A beat is refused
    output logic       idle_o,

    // AXI4
    input  logic               arvalid_i,
    output logic               arready_o,
    input  logic [IdWidth-1:0] arid_i,
    input  logic [       31:0] araddr_i,
    input  logic [        7:0] arlen_i,
    input  logic [        2:0] arsize_i,
    input  logic [        1:0] arburst_i,
    output logic               rvalid_o,
    input  logic               rready_i,
    output logic [IdWidth-1:0] rid_o,
    output logic [       31:0] rdata_o,
    output logic [        1:0] rresp_o,
    output logic               rlast_o,

    // The stream. Addresses count 32-bit words.
    output logic        seek_o,
    output logic [29:0] seek_addr_o,
    input  logic [ 3:0] addr_i,       // The low bits
    output logic        busy_o,
    output logic        want_o,
    output logic [ 8:0] words_o,
    output logic [ 1:0] wrapped_o,
    output logic        stalled_o,
    input  logic        valid_i,
    input  logic [31:0] data_i,
    input  logic        failed_i,
    output logic        pop_o
);

  typedef enum logic [1:0] {
    Fixed,
    Incr,
    Wrap,
    Reserved
  } burst_e;

  typedef enum logic [2:0] {
    Idle,
    Skip,
    Serve,
    Replay,
    Refuse
  } state_e;

  typedef struct packed {
    logic [IdWidth-1:0] id;
    burst_e             kind;
    logic [1:0]         size_mask;  // The address bits inside a beat
    logic [5:0]         step_mask;  // The low address bits that change from beat to beat
    logic [1:0]         wrapped;    // The WRAP setting, if the flash is to wrap this burst
    logic               outside;
  } burst_t;

  state_e state_d, state_q;
  burst_t request, burst_q;
  logic [31:0] line_q[16];
  logic [7:0] left_d, left_q;  // Beats after the next
  logic [8:0] words_d, words_q, request_words;  // Those still to come from the stream
  logic [5:0] offset_d, offset_q, beat_end;
  logic [3:0] request_line;  // The bits of a word's address inside a WRAP burst
  logic [9:0] span;
  logic rvalid_d, rvalid_q, accept, legal, mid_line, skips, room, beat, last, wraps, given_up;

  always_comb begin
    span              = 10'(arlen_i) << arsize_i[1:0];
    request.id        = arid_i;
    request.kind      = burst_e'(arburst_i);
    request.size_mask = {arsize_i[1], |arsize_i[1:0]};
    request.outside   = (araddr_i & ('1 << size_log2_i)) != '0;
    request_line      = '0;
    unique case (request.kind)
      Incr: begin
        request.step_mask = '1;
        request_words     = 9'((11'(span) + 11'(araddr_i[1:0]) + 11'd4) >> 2);
      end
      Wrap: begin
        request.step_mask = span[5:0] | 6'(request.size_mask);
        request_line      = span[5:2];
        request_words     = 9'(request_line) + 9'd1;
      end
      default: begin
        request.step_mask = '0;
        request_words     = 9'd1;
      end
    endcase

    // A narrow burst may come back to its first word, which the flash gives only once.
    mid_line = (araddr_i[5:2] & request_line) != '0;
    request.wrapped = mid_line && arsize_i[1] && request_line == line_mask(wrap_i) ? wrap_i : '0;
    skips = mid_line && request.wrapped == '0;
  end

  assign accept = arvalid_i && arready_o;
  assign legal = !request.outside && arsize_i <= 3'd2 && request.kind != Reserved &&
                 (request.kind != Wrap || arlen_i inside {8'd1, 8'd3, 8'd7, 8'd15});
  assign given_up = !enable_i || failed_i || timed_out_i;
  assign room = !rvalid_q || rready_i;
  assign beat = room && (state_q == Refuse || state_q == Replay || (state_q == Serve && valid_i));
  assign last = left_q == '0;
  assign beat_end = offset_q | 6'(burst_q.size_mask);
  assign wraps = burst_q.kind == Wrap && burst_q.wrapped == '0 && &(beat_end | ~burst_q.step_mask);

  always_comb begin
    state_d  = state_q;
    left_d   = left_q;
    offset_d = offset_q;
    rvalid_d = beat || !room;
    pop_o    = 1'b0;

    unique case (state_q)
      Idle: if (accept) state_d = !legal ? Refuse : skips ? Skip : Serve;
      Skip: begin
        pop_o = valid_i;
        if (pop_o && addr_i + 4'd1 == offset_q[5:2]) state_d = Serve;
        if (given_up) state_d = Refuse;
      end
      Serve: begin
        pop_o = beat && burst_q.kind != Fixed && &beat_end[1:0];
        if (beat && wraps) state_d = Replay;
        if (given_up) state_d = Refuse;
      end
      default: ;
    endcase

    words_d = words_q - 9'(pop_o);
    if (beat) begin
      left_d   = left_q - 8'd1;
      offset_d = (offset_q & ~burst_q.step_mask) | ((beat_end + 6'd1) & burst_q.step_mask);
      if (last) state_d = Idle;
    end
    if (arready_o) begin
      left_d   = arlen_i;
      offset_d = araddr_i[5:0];
      words_d  = request_words;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q  <= Idle;
      rvalid_q <= 1'b0;
      want_o   <= 1'b0;
    end else begin
      state_q  <= state_d;
      rvalid_q <= rvalid_d;
      want_o   <= state_d == Skip || state_d == Serve;
    end
  end

  always_ff @(posedge clk_i) begin
    left_q    <= left_d;
    words_q   <= words_d;
    offset_q  <= offset_d;
    stalled_o <= busy_o && !room;
    if (arready_o) burst_q <= request;
    // The last write to each place is that of the cycle in which its word is taken.
    if (want_o) line_q[addr_i] <= data_i;
    if (room) begin
      rid_o   <= burst_q.id;
      rdata_o <= state_q == Refuse ? '0 : state_q == Replay ? line_q[offset_q[5:2]] : data_i;
      rresp_o <= state_q != Refuse ? RespOkay : burst_q.outside ? RespDecErr : RespSlvErr;
      rlast_o <= last;
    end
  end

  assign arready_o = state_q == Idle;
  assign rvalid_o = rvalid_q;
  assign error_o = state_q == Refuse && beat && last;
  assign idle_o = state_q == Idle && !rvalid_q;
  assign seek_o = accept;
  assign seek_addr_o = {araddr_i[31:6], araddr_i[5:2] & ~(skips ? request_line : '0)};
  assign busy_o = want_o || state_q == Replay;
  assign words_o = words_q;
  assign wrapped_o = burst_q.wrapped;

  `XSPI_ASSERT(WantFollowsState, want_o == (state_q == Skip || state_q == Serve),
               "the stream is asked for words that no burst needs")
  `XSPI_ASSERT_IF(StreamInStep, state_q == Serve, addr_i == offset_q[5:2],
                  "the stream is not at the word that the burst needs")

endmodule
