// The ECP5's PLL, as ecppll sets it up. It is plain Verilog, so that Yosys knows the cell's parameters.

module xspi_synth_pll (
    input  wire clk25,
    output wire clk,
    output wire clk90,
    output wire locked
);

  // 25 MHz in, 600 MHz inside, and 100 MHz out. The second output is one and a half of those inner
  // periods later, which is a quarter of its own.
  (* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
  EHXPLLL #(
      .CLKI_DIV    (1),
      .CLKFB_DIV   (4),
      .FEEDBK_PATH ("CLKOP"),
      .CLKOP_ENABLE("ENABLED"),
      .CLKOP_DIV   (6),
      .CLKOP_CPHASE(2),
      .CLKOS_ENABLE("ENABLED"),
      .CLKOS_DIV   (6),
      .CLKOS_CPHASE(3),
      .CLKOS_FPHASE(4)
  ) u_pll (
      .CLKI (clk25),
      .CLKFB(clk),
      .RST  (1'b0),
      .STDBY(1'b0),
      .CLKOP(clk),
      .CLKOS(clk90),
      .LOCK (locked)
  );

endmodule
