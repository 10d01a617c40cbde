// Delays a value by Stages clocks, at least one.

module xspi_pipe #(
    parameter int unsigned Width = 1,
    parameter int unsigned Stages = 1,
    parameter bit ResetHigh = 1'b0
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    input  logic [Width-1:0] d_i,
    output logic [Width-1:0] q_o
);

  logic [Stages-1:0][Width-1:0] stages_q;
  logic [  Stages:0][Width-1:0] chain;

  assign chain = {stages_q, d_i};
  assign q_o   = chain[Stages];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) stages_q <= {Stages * Width{ResetHigh}};
    else stages_q <= chain[Stages-1:0];
  end

endmodule
