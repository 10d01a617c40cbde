// The read channels of the AXI4 memory window.
//
// Bursts are served in order: INCR, WRAP and FIXED, narrow and unaligned. Each beat carries the
// whole word that holds its address. A burst that starts beyond the window's size gets DECERR on
// every beat. SLVERR answers a disabled window, a size above 4 bytes, the reserved burst type, and
// the beats for which the flash's strobe never came.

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
    input  logic [29:0] addr_i,
    output logic        want_o,
    output logic [ 9:0] last_addr_o,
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

  typedef enum logic [1:0] {
    Idle,
    Serve,
    Rewind,
    Refuse
  } state_e;

  typedef struct packed {
    logic [IdWidth-1:0] id;
    burst_e             kind;
    logic [1:0]         size_mask;  // The address bits inside a beat
    logic [5:0]         wrap_mask;  // The address bits inside a WRAP burst
    logic [9:0]         last_addr;
    logic               outside;
  } burst_t;

  state_e state_d, state_q;
  burst_t request, burst_q;
  logic [7:0] left_d, left_q;  // Beats after the next
  logic [5:0] offset_d, offset_q, beat_end;
  logic [11:0] span, last_byte;
  logic rvalid_d, rvalid_q, accept, legal, room, beat, last, wraps;

  always_comb begin
    span              = 12'(arlen_i) << arsize_i[1:0];
    request.id        = arid_i;
    request.kind      = burst_e'(arburst_i);
    request.size_mask = {arsize_i[1], |arsize_i[1:0]};
    request.wrap_mask = span[5:0] | 6'(request.size_mask);
    request.outside   = (araddr_i & ('1 << size_log2_i)) != '0;
    unique case (request.kind)
      Incr: last_byte = araddr_i[11:0] + span;
      Wrap: last_byte = araddr_i[11:0] | 12'(request.wrap_mask);
      default: last_byte = araddr_i[11:0];
    endcase
    request.last_addr = last_byte[11:2];
  end

  assign accept = arvalid_i && arready_o;
  assign legal = enable_i && arsize_i <= 3'd2 && request.kind != Reserved;
  assign room = !rvalid_q || rready_i;
  assign beat = room && (state_q == Refuse || (want_o && valid_i));
  assign last = left_q == '0;
  assign beat_end = offset_q | 6'(burst_q.size_mask);
  assign wraps = burst_q.kind == Wrap && &(beat_end | ~burst_q.wrap_mask);

  always_comb begin
    state_d  = state_q;
    left_d   = beat ? left_q - 8'd1 : left_q;
    offset_d = offset_q;
    rvalid_d = beat || !room;
    pop_o    = 1'b0;

    unique case (state_q)
      Idle: begin
        left_d   = arlen_i;
        offset_d = araddr_i[5:0];
        if (accept) state_d = legal ? Serve : Refuse;
      end
      Serve: begin
        if (burst_q.outside || failed_i) begin
          state_d = Refuse;
        end else if (beat) begin
          if (burst_q.kind != Fixed) offset_d = beat_end + 6'd1;
          if (last) state_d = Idle;
          else if (wraps) state_d = Rewind;
          pop_o = burst_q.kind != Fixed && &beat_end[1:0] && (last || !wraps);
        end
      end
      Rewind: begin
        offset_d = {addr_i[3:0], offset_q[1:0] - 2'd1} & ~burst_q.wrap_mask;
        state_d  = Serve;
      end
      default: if (beat && last) state_d = Idle;
    endcase
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q  <= Idle;
      rvalid_q <= 1'b0;
    end else begin
      state_q  <= state_d;
      rvalid_q <= rvalid_d;
    end
  end

  always_ff @(posedge clk_i) begin
    left_q   <= left_d;
    offset_q <= offset_d;
    if (arready_o) burst_q <= request;
    if (room) begin
      rid_o   <= burst_q.id;
      rdata_o <= state_q == Refuse ? '0 : data_i;
      rresp_o <= state_q != Refuse ? RespOkay : burst_q.outside ? RespDecErr : RespSlvErr;
      rlast_o <= last;
    end
  end

  assign arready_o = state_q == Idle;
  assign rvalid_o = rvalid_q;
  assign error_o = state_q == Refuse && beat && last;
  assign idle_o = state_q == Idle && !rvalid_q;
  assign seek_o = accept || state_q == Rewind;
  assign seek_addr_o = arready_o ? araddr_i[31:2] : addr_i & ~30'(burst_q.wrap_mask[5:2]);
  assign want_o = state_q == Serve && !burst_q.outside;
  assign last_addr_o = burst_q.last_addr;

  logic unused_last_byte;
  assign unused_last_byte = ^last_byte[1:0];

  `XSPI_ASSERT_IF(StreamInStep, want_o, addr_i[3:0] == offset_q[5:2],
                  "the stream is not at the word that the burst needs")

endmodule
