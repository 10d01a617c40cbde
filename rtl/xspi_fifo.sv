// A FIFO of words whose head is visible before it is popped.
//
// Pushing when full and popping when empty are the user's errors. flush_i wins over both.

`include "xspi_assert.svh"

module xspi_fifo #(
    parameter int unsigned Width = 32,
    parameter int unsigned DepthLog2 = 4
) (
    input logic clk_i,
    input logic rst_ni,
    input logic flush_i,

    input  logic             push_i,
    input  logic [Width-1:0] data_i,
    output logic             full_o,

    input  logic             pop_i,
    output logic [Width-1:0] data_o,
    output logic             empty_o,

    output logic [DepthLog2:0] level_o
);

  logic [Width-1:0] words_q[2**DepthLog2];
  logic [DepthLog2-1:0] write_d, write_q, read_d, read_q;
  logic [DepthLog2:0] level_d, level_q;
  logic empty_d, empty_q;

  always_comb begin
    write_d = push_i ? write_q + 1'b1 : write_q;
    read_d  = pop_i ? read_q + 1'b1 : read_q;
    level_d = level_q;
    empty_d = empty_q;
    if (push_i && !pop_i) begin
      level_d = level_q + 1'b1;
      empty_d = 1'b0;
    end else if (pop_i && !push_i) begin
      level_d = level_q - 1'b1;
      empty_d = level_q == 1;
    end
    if (flush_i) begin
      write_d = '0;
      read_d  = '0;
      level_d = '0;
      empty_d = 1'b1;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      write_q <= '0;
      read_q  <= '0;
      level_q <= '0;
      empty_q <= 1'b1;
    end else begin
      write_q <= write_d;
      read_q  <= read_d;
      level_q <= level_d;
      empty_q <= empty_d;
    end
  end

  always_ff @(posedge clk_i) begin
    if (push_i) words_q[write_q] <= data_i;
  end

  assign data_o  = words_q[read_q];
  assign full_o  = level_q[DepthLog2];
  assign empty_o = empty_q;
  assign level_o = level_q;

  `XSPI_ASSERT_IF(NoOverflow, push_i, !full_o, "a word was pushed into a full FIFO")
  `XSPI_ASSERT_IF(NoUnderflow, pop_i, !empty_o, "a word was popped from an empty FIFO")

endmodule
