// The clocks for which HyperFlash will hold RWDS still during a linear read.
//
// It fetches 16 words at once, from the start of the half-page that holds the first. The next 16 take
// a whole latency, so a read that starts late in its half-page and goes beyond them has to wait
// (IS26KL/KS, Tables 5 and 6). op_i is framed: its dummy count is the latency less one.

module xspi_page_stall
  import xspi_pkg::*;
(
    input  op_t        op_i,
    output logic [7:0] clocks_o
);

  logic [2:0] first;
  logic [8:0] wait_clocks;
  logic crosses, unused_op;

  assign first = op_i.addr[2:0];
  assign crosses = op_i.length[15:6] != '0 || 6'(op_i.length[5:1]) + 6'(first) > 6'd16;
  assign wait_clocks = 9'(op_i.code.dummy) + 9'(first) - 9'd15;
  assign unused_op = ^op_i;

  always_comb begin
    clocks_o = '0;
    if (op_i.format.strobe && !op_i.wrapped && crosses && !wait_clocks[8]) begin
      clocks_o = wait_clocks[7:0];
    end
  end

endmodule
