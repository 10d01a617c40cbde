// One of each kind of port, and of each way in which RTL can fail.
module sampler #(
    parameter int Wide = 65
) (
    input  logic            clk_i,
    input  logic [     2:0] fault_i,
    input  logic [     4:0] narrow_i,
    output logic [    15:0] narrow_o,
    input  logic [    39:0] long_i,
    output logic [    39:0] long_o,
    input  logic [Wide-1:0] wide_i,
    output logic [    95:0] wide_o,
    input  logic [     3:0] lanes_i  [2],
    output logic [     7:0] lanes_o,
    input  logic            loop,
    output logic [    63:0] unreset_o,
    output logic [    63:0] time_o
);
  assign narrow_o = 16'(narrow_i) + 16'(`STEP);
  assign long_o   = ~long_i;
  assign wide_o   = 96'(wide_i) << 4;
  assign lanes_o  = {lanes_i[1], lanes_i[0]};

  // verilator lint_off UNOPTFLAT
  logic ring;
  // verilator lint_on UNOPTFLAT
  assign ring = loop ? ~ring : 1'b0;

  always_ff @(posedge clk_i) begin
    unreset_o <= unreset_o + 64'(ring);
    time_o    <= $time;
    if (fault_i == 1) $error("fault %0d", fault_i);
    if (fault_i == 2) $fatal(1, "beyond repair");
    if (fault_i == 3) $stop;
    if (fault_i == 4) $finish;
  end

  NotFive :
  assert property (@(posedge clk_i) fault_i != 5);
endmodule
