// The output registers. Every pad shows its value one core clock after pads_i.
//
// The loopback strobe is later again by loop_halves_i half core clocks.

module xspi_pads
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic clk90_i,

    input pads_t       pads_i,
    input logic  [2:0] loop_halves_i,

    output logic [1:0] cs_no,
    output logic       sck_o,
    output logic [7:0] dq_o,
    output logic [7:0] dq_oe_o,
    output logic       loop_o
);

  logic [1:0] loop;

  xspi_loop_delay u_halves (
      .clk_i,
      .rst_ni,
      .halves_i(loop_halves_i),
      .loop_i  (pads_i.loop),
      .loop_o  (loop)
  );

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      cs_no   <= 2'b11;
      dq_oe_o <= '0;
    end else begin
      cs_no   <= pads_i.cs_n;
      dq_oe_o <= pads_i.dq_oe;
    end
  end

  xspi_tech_sck u_sck (
      .clk_i,
      .rst_ni,
      .clk90_i,
      .first_i (pads_i.sck[0]),
      .second_i(pads_i.sck[1]),
      .pulse_i (pads_i.sck_pulse),
      .sck_o
  );

  xspi_tech_oddr #(
      .Width(9)
  ) u_data (
      .clk_i,
      .rst_ni,
      .first_i ({loop[0], pads_i.dq[0]}),
      .second_i({loop[1], pads_i.dq[1]}),
      .q_o     ({loop_o, dq_o})
  );

endmodule
