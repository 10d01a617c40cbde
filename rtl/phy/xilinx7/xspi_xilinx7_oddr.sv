// An ODDR that takes both halves at a rising edge, index 0 first, and that set_i raises at once.

module xspi_xilinx7_oddr #(
    parameter bit Init = 1'b1  // The level after configuration
) (
    input  logic       clk_i,
    input  logic       set_i,
    input  logic [1:0] d_i,
    output logic       q_o
);

  ODDR #(
      .DDR_CLK_EDGE("SAME_EDGE"),
      .SRTYPE      ("ASYNC"),
      .INIT        (Init)
  ) u_oddr (
      .C (clk_i),
      .CE(1'b1),
      .R (1'b0),
      .S (set_i),
      .D1(d_i[0]),
      .D2(d_i[1]),
      .Q (q_o)
  );

endmodule
