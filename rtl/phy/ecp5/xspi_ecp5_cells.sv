// The ECP5 cells of the PHY as empty modules, with the parameters that it sets. They are only for
// Yosys's read_slang, which cannot take the parameters from Yosys's own library.

// verilog_lint: waive-start module-filename
// verilog_lint: waive-start one-module-per-file
// verilog_lint: waive-start parameter-name-style

(* blackbox *)
module BB (
    input  wire I,
    input  wire T,
    output wire O,
    inout  wire B
);
endmodule

(* blackbox *)
module DELAYF #(
    parameter string DEL_MODE = "USER_DEFINED",
    parameter int DEL_VALUE = 0
) (
    input  wire A,
    input  wire LOADN,
    input  wire MOVE,
    input  wire DIRECTION,
    output wire Z,
    output wire CFLAG
);
endmodule

(* blackbox *)
module IDDRX1F (
    input  wire SCLK,
    input  wire RST,
    input  wire D,
    output wire Q0,
    output wire Q1
);
endmodule

(* blackbox *)
module ODDRX1F (
    input  wire SCLK,
    input  wire RST,
    input  wire D0,
    input  wire D1,
    output wire Q
);
endmodule

(* blackbox *)
module OFS1P3BX (
    input  wire SCLK,
    input  wire PD,
    input  wire SP,
    input  wire D,
    output wire Q
);
endmodule

(* blackbox *)
module USRMCLK (
    input wire USRMCLKI,
    input wire USRMCLKTS
);
endmodule
