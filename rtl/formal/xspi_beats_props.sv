// The window's read channels keep to AXI4, and each OKAY beat has the flash's word at its address.
//
// The solver picks any one bit of the flash, and any value for it; the rest may be anything. Each
// command may change that bit, so a burst that begins after a command must not get what was fetched before.

`include "xspi_formal.svh"

module xspi_beats_props
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
#(
    parameter int unsigned IdWidth = 4
) (
    input logic                    clk_i,
    input logic                    rst_ni,
    input logic                    mem_arvalid_i,
    input logic                    mem_arready_o,
    input logic      [IdWidth-1:0] mem_arid_i,
    input logic      [       31:0] mem_araddr_i,
    input logic      [        7:0] mem_arlen_i,
    input logic      [        2:0] mem_arsize_i,
    input logic      [        1:0] mem_arburst_i,
    input logic                    mem_rvalid_o,
    input logic                    mem_rready_i,
    input logic      [IdWidth-1:0] mem_rid_o,
    input logic      [       31:0] mem_rdata_o,
    input logic      [        1:0] mem_rresp_o,
    input logic                    mem_rlast_o,
    input settings_t               settings,
    input logic                    window_valid,
    input logic                    cmd_valid,
    input logic                    cmd_ready,
    input logic                    op_valid,
    input logic                    op_ready,
    input op_t                     op,
    input logic                    rx_valid,
    input logic                    rx_ready,
    input logic      [       31:0] rx_data
);

  localparam logic [1:0] Incr = 2'd1, Wrap = 2'd2;

  // The flash, behind the engine. Addresses count words.

  `XSPI_CONSTANT(logic [29:0], watched)
  `XSPI_CONSTANT(logic [4:0], place)
  `XSPI_FREE(logic, rewritten)
  logic bit_q;
  logic [29:0] at_q;
  logic [13:0] left_q;
  logic [1:0] wrap_q;
  logic start, changes, gives, endless_q;

  // The address bits that count, with this WRAP setting.
  function automatic logic [29:0] counting(logic [1:0] wrap);
    return wrap == '0 ? '1 : (30'd2 << wrap) - 30'd1;
  endfunction

  function automatic logic [29:0] advance(logic [29:0] from, logic [4:0] by, logic [1:0] wrap);
    return (from & ~counting(wrap)) | ((from + 30'(by)) & counting(wrap));
  endfunction

  assign start   = op_valid && op_ready;
  assign changes = start && !window_valid;
  assign gives   = rx_valid && rx_ready;

  always_ff @(posedge clk_i) begin
    if (changes) bit_q <= rewritten;
    if (start) begin
      at_q      <= op.format.hyper ? op.addr[30:1] : op.addr[31:2];
      left_q    <= op.length[15:2];
      endless_q <= op.endless;
      // HyperFlash wraps when it is asked to, and an SPI flash in every read.
      wrap_q    <= op.format.hyper && !op.wrapped ? '0 : settings.window_control.wrap;
    end else if (gives) begin
      at_q   <= advance(at_q, 5'd1, wrap_q);
      left_q <= left_q - 14'd1;
    end
  end

  // The proofs of the header, the pins and the words carry this from the flash's pins to here.
  logic reading;
  assign reading = u_stream.u_is.open;
  `XSPI_ASSUME(FlashAnswers, !(reading && rx_valid && at_q == watched) || rx_data[place] == bit_q)
  `XSPI_ASSUME(NoWordTooMany, !(reading && rx_valid) || endless_q || left_q != '0)

  // verilog_format: off
  `XSPI_ASSERT_IF(AsksForWholeWords, start && window_valid && (op.endless || op.length != '0),
                  !op.write && op.length[1:0] == '0 &&
                  (op.format.hyper ? {op.addr[31], op.addr[0]} : op.addr[1:0]) == '0,
                  "the window asked for something other than whole words")
  // verilog_format: on

  // The master's bursts, by the rules of AXI4

  typedef struct packed {
    logic [IdWidth-1:0] id;
    logic [31:0]        address;    // Of its next beat
    logic [7:0]         left;       // Beats after that
    logic [2:0]         size;
    logic [1:0]         kind;
    logic [5:0]         wrap_mask;
    logic               legal;
    logic               outside;
    logic               current;    // No command has run since it was taken
  } burst_t;

  function automatic burst_t next_beat(burst_t burst);
    logic [31:0] following, moving;
    following = (burst.address & ('1 << burst.size[1:0])) + (32'd1 << burst.size[1:0]);
    moving = burst.kind == Incr ? '1 : burst.kind == Wrap ? 32'(burst.wrap_mask) : '0;
    burst.address = (burst.address & ~moving) | (following & moving);
    burst.left -= 8'd1;
    return burst;
  endfunction

  function automatic logic is_served(burst_t burst);
    return burst.legal && !burst.outside;
  endfunction

  burst_t request, front_q, back_q;
  logic [1:0] bursts_q;
  logic accept, beat, ends, is_watched;

  assign request = '{
          id: mem_arid_i,
          address: mem_araddr_i,
          left: mem_arlen_i,
          size: mem_arsize_i,
          kind: mem_arburst_i,
          wrap_mask: ((6'(mem_arlen_i) + 6'd1) << mem_arsize_i) - 6'd1,
          legal: xspi_formal_pkg::is_legal_burst(mem_arsize_i, mem_arburst_i, mem_arlen_i),
          outside: mem_araddr_i >> settings.window_control.size != '0,
          current: 1'b1
      };
  assign accept = mem_arvalid_i && mem_arready_o;
  assign beat = mem_rvalid_o && mem_rready_i;
  assign ends = beat && front_q.left == '0;
  assign is_watched = front_q.current && front_q.address[31:2] == watched;

  always_ff @(posedge clk_i) begin
    bursts_q <= rst_ni ? bursts_q + accept - ends : '0;
    if (accept) back_q <= request;
    if (bursts_q == '0 || ends) front_q <= bursts_q == 2'd2 ? back_q : request;
    else if (beat) front_q <= next_beat(front_q);
    if (changes) {front_q.current, back_q.current} <= '0;
  end

  always_comb if (!rst_ni) QuietInReset : assert (!mem_rvalid_o);

  `XSPI_ASSERT(TakesAtMostTwo, bursts_q != 2'd3, "a burst was taken and forgotten")
  `XSPI_ASSERT_NEXT(BurstIsTaken, mem_arvalid_i && bursts_q == '0, mem_arready_o || bursts_q != '0,
                    "a burst waits though the window is free")
  `XSPI_ASSERT_IF(BeatWasAsked, mem_rvalid_o, bursts_q != '0, "RVALID came with no burst")
  `XSPI_ASSERT_IF(IdAndLast, mem_rvalid_o,
                  mem_rid_o == front_q.id && mem_rlast_o == (front_q.left == '0),
                  "a beat has the wrong RID or RLAST")
  `XSPI_ASSERT_STABLE(BeatHeld, mem_rvalid_o && !mem_rready_i, {
                      mem_rvalid_o, mem_rid_o, mem_rdata_o, mem_rresp_o, mem_rlast_o},
                      "a beat changed before it was taken")
  // verilog_format: off
  `XSPI_ASSERT_IF(Response, mem_rvalid_o,
                  front_q.outside ? mem_rresp_o == RespDecErr :
                  mem_rresp_o == RespSlvErr || (mem_rresp_o == RespOkay && is_served(front_q)),
                  "a beat has the wrong RRESP")
  // verilog_format: on
  `XSPI_ASSERT_IF(RightWord, mem_rvalid_o && mem_rresp_o == RespOkay && is_watched,
                  mem_rdata_o[place] == bit_q, "a beat is not the flash's word at its address")

  // A command may come between two beats only if the reader has stalled since the window was free.
  logic begun_q, stalled_q, split_q;

  always_ff @(posedge clk_i) begin
    stalled_q <= (mem_rvalid_o && !mem_rready_i) || (stalled_q && bursts_q != '0);
    begun_q   <= rst_ni && (beat ? !mem_rlast_o : begun_q);
    split_q   <= rst_ni && begun_q && !ends && (split_q || (cmd_valid && cmd_ready));
  end

  `XSPI_ASSERT_IF(BurstIsNotSplit, split_q && mem_rvalid_o && mem_rresp_o == RespOkay, stalled_q,
                  "a command split a burst whose reader never stalled")

  logic is_judged;
  assign is_judged = mem_rvalid_o && mem_rresp_o == RespOkay && is_watched;
  `XSPI_COVER(JudgesAWrapBeat, is_judged && front_q.kind == Wrap && front_q.left == '0)

  // Invariants of xspi_window_read. `due` is the beat that it works on.

  burst_t due;
  logic [29:0] head;
  logic [3:0] line;
  logic has_due, skipping, serving, replaying, working, wrap_is_legal, in_line, kept_by_now;

  always_comb begin
    due = bursts_q == 2'd2 ? back_q : mem_rvalid_o ? next_beat(front_q) : front_q;
    has_due = bursts_q == 2'd2 || (bursts_q == 2'd1 && !(mem_rvalid_o && front_q.left == '0));
    head = u_stream.addr_q;
    line = due.wrap_mask[5:2];
    skipping = u_window_read.u_is.skip;
    serving = u_window_read.u_is.serve;
    replaying = u_window_read.u_is.replay;
    working = skipping || serving || replaying;
    wrap_is_legal = due.wrap_mask[0] && (due.wrap_mask & (due.wrap_mask + 6'd1)) == '0 &&
        (due.address[1:0] & ~(2'b11 << due.size)) == '0 && due.wrap_mask >> due.size != '0;
    in_line = due.kind == Wrap && ((watched ^ due.address[31:2]) & ~30'(line)) == '0;
    kept_by_now = replaying ||
        (u_window_read.wrapped_o == '0 && (watched[3:0] & line) < (head[3:0] & line));
  end

  // verilog_format: off
  `XSPI_INVARIANT(Queue,
                  has_due == (u_window_read.u_is.skip || u_window_read.u_is.serve || replaying ||
                              u_window_read.u_is.refuse) && has_due != u_window_read.u_is.idle &&
                  (bursts_q != 2'd2 || (mem_rvalid_o && front_q.left == '0)))
  `XSPI_INVARIANT(SameBurst,
                  !has_due || (u_window_read.left_q == due.left &&
                               u_window_read.burst_q.id == due.id &&
                               u_window_read.burst_q.outside == due.outside))
  `XSPI_INVARIANT(SameSteps,
                  !working ||
                  (is_served(due) && due.size <= 3'd2 && due.kind != 2'd3 &&
                   u_window_read.burst_q.kind == due.kind &&
                   u_window_read.burst_q.size_mask == ~(2'b11 << due.size) &&
                   u_window_read.offset_q == due.address[5:0] &&
                   u_window_read.burst_q.step_mask ==
                   (due.kind == Wrap ? due.wrap_mask : {6{due.kind == Incr}}) &&
                   (due.kind == Wrap ? wrap_is_legal : serving && u_window_read.wrapped_o == '0)))
  `XSPI_INVARIANT(FlashWrapsAsTheBurst,
                  !working || u_window_read.wrapped_o == '0 ||
                  (serving && due.size == 3'd2 && 30'(line) == counting(u_window_read.wrapped_o)))
  `XSPI_INVARIANT(StreamInStep,
                  (!serving || head == due.address[31:2]) &&
                  (!skipping || (((head ^ due.address[31:2]) & ~30'(line)) == '0 &&
                                 head[3:0] < due.address[5:2])))
  `XSPI_INVARIANT(LineIsKept,
                  !(working && due.current && in_line && kept_by_now) ||
                  u_window_read.line_q[watched[3:0]][place] == bit_q)
  // verilog_format: on

  // verilog_format: off
  `XSPI_INVARIANT(Unsplit,
                  (!split_q || begun_q) && (!begun_q || bursts_q != '0) &&
                  (!replaying || (bursts_q == 2'd1 && (begun_q || mem_rvalid_o))) &&
                  (stalled_q || bursts_q == '0 ||
                   (!u_window_read.stalled_o && (!split_q || bursts_q == 2'd2 || !working) &&
                    (!(working && bursts_q == 2'd1 && (begun_q || mem_rvalid_o)) ||
                     u_stream.owned_o))))
  // verilog_format: on

  // Invariants of xspi_stream

  logic [29:0] distance;
  logic [ 4:0] level;
  logic [ 1:0] wrap;
  logic [15:0] wrong_words;
  logic counts, more;

  always_comb begin
    // The FIFO counts unless it is about to be dropped.
    counts = u_stream.live && !u_stream.miss && (u_stream.want_i || u_stream.endless_q);
    more = reading && (endless_q || left_q != '0);
    wrap = u_stream.want_i ? u_stream.wrapped_i : '0;
    level = u_stream.u_fifo.level_o;
    distance = watched - head;
    if (((watched ^ head) & ~counting(wrap)) != '0) distance = '1;
    else distance &= counting(wrap);
    for (int slot = 0; slot < 16; slot++) begin
      automatic logic [3:0] depth = 4'(slot) - u_stream.u_fifo.read_q;
      wrong_words[slot] = 5'(depth) < level && (30'(depth) & counting(wrap)) == distance &&
          u_stream.u_fifo.words_q[slot][place] != bit_q;
    end
  end

  // verilog_format: off
  `XSPI_INVARIANT(Fifo,
                  level <= 5'd16 && u_stream.empty == (level == '0) &&
                  u_stream.u_fifo.write_q == 4'(u_stream.u_fifo.read_q + level))
  `XSPI_INVARIANT(FifoHasTheWord, !counts || wrong_words == '0)
  `XSPI_INVARIANT(FlashInStep, !(counts && more) || at_q == advance(head, level, wrap))
  `XSPI_INVARIANT(SameRead,
                  (!reading || (!op_ready && endless_q == u_stream.endless_q)) &&
                  !(u_stream.live && u_stream.endless_q && wrap != '0 && !u_stream.miss))
  `XSPI_INVARIANT(ReadEndsBeforeTheyPart,
                  !(counts && more) || wrap == wrap_q ||
                  (!endless_q &&
                   (left_q == 14'd1 ||
                    (wrap == '0 && 30'(left_q) - 30'd1 <= (~at_q & counting(wrap_q))))))
  // verilog_format: on

endmodule

bind xspi_core xspi_beats_props #(.IdWidth(IdWidth)) u_beats_props (.*);
