// A two-flop synchroniser. With d_i tied high, it releases a reset in step with clk_i.
//
// The attributes keep the flops apart from other logic and close to each other, in Vivado, in
// Synplify and in Yosys. Constraints find the first flop by the name meta_q.

module xspi_sync #(
    parameter int unsigned Width = 1
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    input  logic [Width-1:0] d_i,
    output logic [Width-1:0] q_o
);

  // Where sync_q is a reset, an assertion reads it too.
  // verilator lint_off SYNCASYNCNET
  (* ASYNC_REG = "TRUE", syn_preserve = 1, keep *)
  logic [Width-1:0] meta_q, sync_q;
  // verilator lint_on SYNCASYNCNET

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      meta_q <= '0;
      sync_q <= '0;
    end else begin
      meta_q <= d_i;
      sync_q <= meta_q;
    end
  end

  assign q_o = sync_q;

endmodule
