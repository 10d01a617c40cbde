// Lattice ECP5 output register, for a pad's data or its enable. SP enables the clock, and PD raises
// Q at once.
module OFS1P3BX #(
    // verilator lint_off UNUSEDPARAM
    parameter string GSR = "ENABLED"
    // verilator lint_on UNUSEDPARAM
) (
    input  wire SCLK,
    input  wire PD,
    input  wire SP,
    input  wire D,
    output wire Q
);
  // Inputs that are left open. As `tri0` or `tri1` ports, they would refuse an unsized constant.
  // verilator lint_off ASSIGNIN
  pulldown (PD);
  pullup (SP);
  // verilator lint_on ASSIGNIN

  logic out_q;
  initial out_q = 1'b1;

  always @(posedge SCLK or posedge PD) begin
    if (PD) out_q <= 1'b1;
    else if (SP) out_q <= D;
  end

  assign Q = out_q;
endmodule
