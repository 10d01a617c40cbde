// Chooses one of two clocks. It may glitch when the choice changes.

module xspi_tech_clock_mux (
    input  logic clk0_i,
    input  logic clk1_i,
    input  logic select_i,
    output logic clk_o
);

  assign clk_o = select_i ? clk1_i : clk0_i;

endmodule
