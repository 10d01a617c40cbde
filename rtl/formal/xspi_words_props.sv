// The engine's read words are the captured samples, each once and in order: bytes little-endian, and
// the bits of a byte high first. A read that ends by itself has given all of its bytes.
//
// The solver picks any one bit of the word, and that bit is followed in every word.

`include "xspi_formal.svh"

module xspi_words_props
  import xspi_pkg::*;
(
    input logic             clk_i,
    input logic             rst_ni,
    input logic             op_valid_i,
    input logic             op_ready_o,
    input op_t              op_i,
    input logic             stop_i,
    input logic             abort_i,
    input logic             done_o,
    input logic             failed_o,
    input logic             rx_valid_o,
    input logic             rx_ready_i,
    input logic      [31:0] rx_data_o,
    input to_phy_t          phy_o,
    input from_phy_t        phy_i
);

  `XSPI_CONSTANT(logic [4:0], place)  // Counts the bits of a word in the order of the wires

  width_t width_q;
  logic hyper_q, endless_q, reads_q, owed_q, bit_q, take, covers, value, ends_word;
  logic [15:0] bytes_d, bytes_q;  // Still to come
  logic [4:0] filled_q, offset, count;
  logic [5:0] filled;
  logic [2:0] lane;
  logic beat;

  assign count  = 5'd1 << width_q.lanes << width_q.ddr;
  assign take   = phy_o.pop && phy_o.armed && phy_i.valid && !op_ready_o;
  assign filled = 6'(filled_q) + 6'(count);
  assign offset = place - filled_q;
  assign covers = offset < count && !(offset[3] && !endless_q && bytes_q == 16'd1);
  // HyperBus sends the high byte of a pair first, and a single lane answers on DQ1.
  assign beat   = offset[width_q.lanes] ^ hyper_q;
  assign lane   = width_q.lanes == Lanes1 ? 3'd1 : ~offset[2:0] & ~(3'b111 << width_q.lanes);
  assign value  = phy_i.sample[beat][lane];

  always_comb begin
    bytes_d = bytes_q;
    if (filled[2:0] == '0) bytes_d = bytes_q - (count[4] && bytes_q != 16'd1 ? 16'd2 : 16'd1);
    ends_word = filled[5] || (!endless_q && bytes_d == '0);
  end

  always_ff @(posedge clk_i) begin
    owed_q <= (take && ends_word) || (owed_q && !rx_ready_i);
    if (take) begin
      filled_q <= filled[4:0];
      bytes_q  <= bytes_d;
      if (covers || filled_q == '0) bit_q <= covers && value;
    end
    if (op_ready_o) begin
      width_q   <= xspi_formal_pkg::data_width(op_i.format);
      hyper_q   <= op_i.format.hyper;
      endless_q <= op_i.endless;
      reads_q   <= !op_i.write || op_i.duplex;
      bytes_q   <= op_i.length;
      filled_q  <= '0;
    end
    if (op_ready_o || done_o) owed_q <= 1'b0;
  end

  logic ends_by_itself;
  assign ends_by_itself = done_o && !failed_o && !stop_i && !abort_i;

  `XSPI_ASSERT(EachWordOnce, rx_valid_o == owed_q, "a word was lost or made up")
  `XSPI_ASSERT_IF(RightBit, rx_valid_o, rx_data_o[place^5'd7] == bit_q,
                  "a bit of a word is not the one that was sampled")
  `XSPI_ASSERT_IF(NoSampleTooMany, take, (endless_q || bytes_q != '0) && (!owed_q || rx_ready_i),
                  "a sample was taken that had no place")
  `XSPI_ASSERT_IF(NoByteTooFew, ends_by_itself && reads_q,
                  !endless_q && bytes_q == '0 && (!owed_q || rx_ready_i),
                  "a read ended before its last word was taken")
  `XSPI_COVER(ShortLastWord, rx_valid_o && bit_q && !endless_q && bytes_q == '0 && filled_q == 5'd8)

  // Invariants
  op_t op;
  logic armed, reading, moving, draining, complete, same_byte;

  assign op = xspi_engine.op;
  assign armed = phy_o.armed && !op_ready_o;
  assign reading = u_sequencer.reading_o;
  assign moving = u_sequencer.u_is.write || u_sequencer.u_is.read;
  assign draining = u_sequencer.u_is.drain;
  assign complete = !endless_q && bytes_q == '0;
  assign same_byte = place[4:3] == filled_q[4:3];

  // verilog_format: off
  `XSPI_INVARIANT(SameOperation,
                  op_ready_o || (width_q == {op.format.data_ddr, op.format.data_lanes} &&
                                 {hyper_q, endless_q} == {op.format.hyper, op.endless} &&
                                 reads_q == (!op.write || op.duplex) &&
                                 xspi_formal_pkg::is_legal(op) && (!hyper_q || count[4])))
  `XSPI_INVARIANT(Phases,
                  (!armed || reading) && (!reading || (reads_q && (moving || draining))) &&
                  (!(moving || reading) || endless_q || op.length != '0) &&
                  (!moving || op.write == (u_sequencer.u_is.write)) &&
                  (!(draining && reads_q && !reading) || complete))
  `XSPI_INVARIANT(NotBegun,
                  op_ready_o || armed ||
                  (filled_q == '0 && bytes_q == op.length && !owed_q && !u_packer.valid_q &&
                   !(reading && u_packer.complete_q)))
  `XSPI_INVARIANT(SameCount,
                  !armed || (filled_q == {u_packer.lane_q, u_packer.count_q} &&
                             (filled_q & (count - 5'd1)) == '0 && u_packer.complete_q == complete &&
                             (complete || endless_q || bytes_q == u_packer.missing_o) &&
                             (!owed_q || complete || filled_q == '0)))
  `XSPI_INVARIANT(BitInByte,
                  !(armed && same_byte && place < filled_q) ||
                  u_packer.bits_q[3'(filled_q-place-5'd1)] == bit_q)
  `XSPI_INVARIANT(BitInWord,
                  !(armed && filled_q[4:3] != '0) ||
                  rx_data_o[place^5'd7] == (place[4:3] < filled_q[4:3] && bit_q))
  `XSPI_INVARIANT(BitToCome, !(armed && filled_q != '0 && place >= filled_q && bit_q))
  // verilog_format: on

endmodule

bind xspi_engine xspi_words_props u_words_props (.*);
