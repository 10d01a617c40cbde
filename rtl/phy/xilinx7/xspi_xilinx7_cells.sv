// The 7-series cells of the PHY as empty modules, with the parameters that it sets. They are only for
// Yosys's read_slang, which cannot take the parameters from Yosys's own library.

// verilog_lint: waive-start module-filename
// verilog_lint: waive-start one-module-per-file
// verilog_lint: waive-start parameter-name-style

(* blackbox *)
module IDDR #(
    parameter string DDR_CLK_EDGE = "OPPOSITE_EDGE"
) (
    input  wire C,
    input  wire CE,
    input  wire R,
    input  wire S,
    input  wire D,
    output wire Q1,
    output wire Q2
);
endmodule

(* blackbox *)
module IDELAYCTRL (
    input  wire REFCLK,
    input  wire RST,
    output wire RDY
);
endmodule

(* blackbox *)
module IDELAYE2 #(
    parameter string IDELAY_TYPE = "FIXED",
    parameter string DELAY_SRC = "IDATAIN",
    parameter string HIGH_PERFORMANCE_MODE = "FALSE"
) (
    input wire C,
    input wire LD,
    input wire [4:0] CNTVALUEIN,
    input wire IDATAIN,
    input wire CE,
    input wire CINVCTRL,
    input wire DATAIN,
    input wire INC,
    input wire LDPIPEEN,
    input wire REGRST,
    output wire DATAOUT,
    output wire [4:0] CNTVALUEOUT
);
endmodule

(* blackbox *)
module IOBUF (
    input  wire I,
    input  wire T,
    output wire O,
    inout  wire IO
);
endmodule

(* blackbox *)
module ODDR #(
    parameter string DDR_CLK_EDGE = "OPPOSITE_EDGE",
    parameter string SRTYPE = "SYNC",
    parameter bit INIT = 1'b0
) (
    input  wire C,
    input  wire CE,
    input  wire R,
    input  wire S,
    input  wire D1,
    input  wire D2,
    output wire Q
);
endmodule

(* blackbox *)
module STARTUPE2 (
    input  wire CLK,
    input  wire GSR,
    input  wire GTS,
    input  wire KEYCLEARB,
    input  wire PACK,
    input  wire USRCCLKO,
    input  wire USRCCLKTS,
    input  wire USRDONEO,
    input  wire USRDONETS,
    output wire CFGCLK,
    output wire CFGMCLK,
    output wire EOS,
    output wire PREQ
);
endmodule
