// Lattice ECP5 input register. It differs from the output register only in its place.
module IFS1P3BX #(
    parameter string GSR = "ENABLED"
) (
    input  wire SCLK,
    input  wire PD,
    input  wire SP,
    input  wire D,
    output wire Q
);
  OFS1P3BX #(.GSR(GSR)) u_register (.*);
endmodule
