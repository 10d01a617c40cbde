// xspi_fifo gives each word back once, in order and unchanged, and its flags tell its level.
//
// The solver picks any one word that is pushed, and that word is followed to the head.

`include "xspi_formal.svh"

module xspi_fifo_props #(
    parameter int unsigned Width = 32,
    parameter int unsigned DepthLog2 = 4
) (
    input logic               clk_i,
    input logic               rst_ni,
    input logic               flush_i,
    input logic               push_i,
    input logic [  Width-1:0] data_i,
    input logic               full_o,
    input logic               pop_i,
    input logic [  Width-1:0] data_o,
    input logic               empty_o,
    input logic [DepthLog2:0] level_o
);

  // The proof of the whole core shows that each user keeps to this.
  `XSPI_ASSUME(KeepsToFlags, !(push_i && full_o) && !(pop_i && empty_o))

  `XSPI_FREE(logic, pick)
  logic [DepthLog2:0] count_q, ahead_q;
  logic [Width-1:0] word_q;
  logic following_q;

  always_ff @(posedge clk_i) begin
    count_q <= count_q + push_i - pop_i;
    if (!following_q) begin
      following_q <= push_i && pick;
      word_q      <= data_i;
      ahead_q     <= count_q - pop_i;
    end else if (pop_i) begin
      following_q <= ahead_q != '0;
      ahead_q     <= ahead_q - 1'b1;
    end
    if (!rst_ni || flush_i) begin
      count_q     <= '0;
      following_q <= 1'b0;
    end
  end

  `XSPI_ASSERT(Level, level_o == count_q, "the level is not the number of words inside")
  `XSPI_ASSERT(Empty, empty_o == (count_q == '0), "the empty flag is wrong")
  `XSPI_ASSERT(Full, full_o == (count_q == 2 ** DepthLog2), "the full flag is wrong")
  `XSPI_ASSERT_IF(InOrder, following_q && ahead_q == '0, !empty_o && data_o == word_q,
                  "a word was lost, changed or overtaken")
  `XSPI_COVER(FollowsTheLastPlace, following_q && full_o && ahead_q == 2 ** DepthLog2 - 1)

  // Invariants
  logic [DepthLog2-1:0] place;
  assign place = xspi_fifo.read_q + ahead_q[DepthLog2-1:0];
  `XSPI_INVARIANT(Pointers, xspi_fifo.write_q == DepthLog2'(xspi_fifo.read_q + count_q))
  `XSPI_INVARIANT(Stored, !following_q || (ahead_q < count_q && xspi_fifo.words_q[place] == word_q))

endmodule

bind xspi_fifo xspi_fifo_props #(
    .Width(Width),
    .DepthLog2(DepthLog2)
) u_fifo_props (.*);
