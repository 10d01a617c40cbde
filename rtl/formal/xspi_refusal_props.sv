// The window refuses a read only for a cause that the manual gives.

`include "xspi_formal.svh"

module xspi_refusal_props
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
  import xspi_formal_pkg::*;
(
    input logic            clk_i,
    input logic            rst_ni,
    input logic            mem_arvalid_i,
    input logic            mem_arready_o,
    input logic      [7:0] mem_arlen_i,
    input logic      [2:0] mem_arsize_i,
    input logic      [1:0] mem_arburst_i,
    input logic            mem_rvalid_o,
    input logic            mem_rready_i,
    input logic      [1:0] mem_rresp_o,
    input logic            mem_rlast_o,
    input settings_t       settings,
    input logic            failed
);

  logic accept, beat, resting, may_refuse, may_refuse_q;
  logic [1:0] bursts_q;

  assign accept = mem_arvalid_i && mem_arready_o;
  assign beat = mem_rvalid_o && mem_rready_i;
  assign resting = bursts_q == '0;
  assign may_refuse = !settings.window_control.enable || failed || !is_legal_format(
      settings.window_format
  ) || settings.window_timeout.wait_time != '0 || (accept && !is_legal_burst(
      mem_arsize_i, mem_arburst_i, mem_arlen_i
  ));

  // A reason to refuse counts until no burst is left.
  always_ff @(posedge clk_i) begin
    bursts_q     <= bursts_q + accept - (beat && mem_rlast_o);
    may_refuse_q <= may_refuse || (may_refuse_q && !resting);
    if (!rst_ni) bursts_q <= '0;
  end

  `XSPI_ASSERT_IF(RefusesWithCause, mem_rvalid_o && mem_rresp_o == RespSlvErr, may_refuse_q,
                  "a read was refused that the settings allow")

endmodule

bind xspi_core xspi_refusal_props u_refusal_props (.*);
