// The core's outputs, each where it means something. scripts/mutate compares two cores by these.

module xspi_observed_props
  import xspi_pkg::*;
#(
    parameter int unsigned IdWidth = 4
) (
    input logic                  ctl_awready_o,
    input logic                  ctl_wready_o,
    input logic                  ctl_bvalid_o,
    input logic    [        1:0] ctl_bresp_o,
    input logic                  ctl_arready_o,
    input logic                  ctl_rvalid_o,
    input logic    [       31:0] ctl_rdata_o,
    input logic    [        1:0] ctl_rresp_o,
    input logic                  mem_awready_o,
    input logic                  mem_wready_o,
    input logic                  mem_bvalid_o,
    input logic    [IdWidth-1:0] mem_bid_o,
    input logic    [        1:0] mem_bresp_o,
    input logic                  mem_arready_o,
    input logic                  mem_rvalid_o,
    input logic    [IdWidth-1:0] mem_rid_o,
    input logic    [       31:0] mem_rdata_o,
    input logic    [        1:0] mem_rresp_o,
    input logic                  mem_rlast_o,
    input logic                  irq_o,
    input logic                  idle_o,
    input to_phy_t               phy_o
);

  (* observed *) logic [4:0] ready;
  (* observed *) logic [2:0] control_write;
  (* observed *) logic [34:0] control_read;
  (* observed *) logic [IdWidth+2:0] window_write;
  (* observed *) logic [IdWidth+35:0] window_read;
  (* observed *) logic irq, idle;
  (* observed *) to_phy_t phy;

  assign ready = {ctl_awready_o, ctl_wready_o, ctl_arready_o, mem_awready_o, mem_arready_o};
  assign control_write = ctl_bvalid_o ? {1'b1, ctl_bresp_o} : '0;
  assign control_read = ctl_rvalid_o ? {1'b1, ctl_rresp_o, ctl_rdata_o} : '0;
  assign window_write = mem_bvalid_o ? {1'b1, mem_bid_o, mem_bresp_o} : '0;
  assign window_read = mem_rvalid_o ? {1'b1, mem_rid_o, mem_rresp_o, mem_rlast_o, mem_rdata_o} : '0;
  assign {irq, idle} = {irq_o, idle_o};

  (* observed *) logic takes_write_data;
  assign takes_write_data = mem_wready_o;

  always_comb begin
    phy = phy_o;
    phy.pads.dq &= {2{phy_o.pads.dq_oe}};
  end

endmodule

bind xspi_core xspi_observed_props #(.IdWidth(IdWidth)) u_observed_props (.*);
