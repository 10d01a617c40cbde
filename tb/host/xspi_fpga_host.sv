// The core with an FPGA's PHY, behind the ports of xspi_host, so that the bench can run on it.
// It has the ECP5's if XSPI_ECP5 is defined, and otherwise the 7 series'.
//
// The models of the delay cells count their taps and delay nothing. The bench reads the count, and
// delays DQ and DQS by as much.

`include "xspi_assert.svh"

module xspi_fpga_host
  import xspi_pkg::*;
#(
    parameter int unsigned IdWidth = 4,
    parameter bit ConfigClock = 1'b0,
    parameter bit HasRecovery = 1'b0
) (
    input logic clk_i,
    // Only the assertions take the reset synchronously.
    // verilator lint_off SYNCASYNCNET
    input logic rst_ni,
    // verilator lint_on SYNCASYNCNET
    input logic clk90_i, // clk_i, a quarter period later

    // Control port, AXI4-Lite
    input  logic        ctl_awvalid_i,
    output logic        ctl_awready_o,
    input  logic [ 7:0] ctl_awaddr_i,
    input  logic        ctl_wvalid_i,
    output logic        ctl_wready_o,
    input  logic [31:0] ctl_wdata_i,
    input  logic [ 3:0] ctl_wstrb_i,
    output logic        ctl_bvalid_o,
    input  logic        ctl_bready_i,
    output logic [ 1:0] ctl_bresp_o,
    input  logic        ctl_arvalid_i,
    output logic        ctl_arready_o,
    input  logic [ 7:0] ctl_araddr_i,
    output logic        ctl_rvalid_o,
    input  logic        ctl_rready_i,
    output logic [31:0] ctl_rdata_o,
    output logic [ 1:0] ctl_rresp_o,

    // Memory window, AXI4. Writes are refused, so their address and data have no ports.
    input  logic               mem_awvalid_i,
    output logic               mem_awready_o,
    input  logic [IdWidth-1:0] mem_awid_i,
    input  logic               mem_wvalid_i,
    output logic               mem_wready_o,
    input  logic               mem_wlast_i,
    output logic               mem_bvalid_o,
    input  logic               mem_bready_i,
    output logic [IdWidth-1:0] mem_bid_o,
    output logic [        1:0] mem_bresp_o,
    input  logic               mem_arvalid_i,
    output logic               mem_arready_o,
    input  logic [IdWidth-1:0] mem_arid_i,
    input  logic [       31:0] mem_araddr_i,
    input  logic [        7:0] mem_arlen_i,
    input  logic [        2:0] mem_arsize_i,
    input  logic [        1:0] mem_arburst_i,
    output logic               mem_rvalid_o,
    input  logic               mem_rready_i,
    output logic [IdWidth-1:0] mem_rid_o,
    output logic [       31:0] mem_rdata_o,
    output logic [        1:0] mem_rresp_o,
    output logic               mem_rlast_o,

    output logic irq_o,
    output logic idle_o, // Nothing will happen until the next request, so the clocks may stop

    // The pins, with DQ apart in each direction
    output logic [1:0] cs_no,
    output logic       sck_o,
    output logic [7:0] dq_o,
    output logic [7:0] dq_oe_o,
    input  logic [7:0] dq_i,
    output logic       reset_no,
    output logic       wp_no,
    input  logic       dqs_i,
    output logic       loop_o,       // Unused, as is loop_i
    input  logic       loop_i,
    output logic [7:0] delay_taps_o  // The count in the delay cells
);

  to_phy_t to_phy;
  from_phy_t from_phy;
  wire [7:0] dq_io;
  logic [8:0][7:0] taps;
  logic sck_pad, sck_no, unused_loop;

`ifdef XSPI_ECP5
  localparam phy_e Phy = PhyEcp5;

  xspi_phy_ecp5 #(
      .ConfigClock(ConfigClock)
  ) u_phy (
      .core_i(to_phy),
      .core_o(from_phy),
      .sck_o (sck_pad),
      .*
  );

  for (genvar line = 0; line < 9; line++) begin : g_taps
    assign taps[line] = 8'(u_phy.g_input[line].g_pin.u_delay.tap_q);
  end

  assign sck_o = ConfigClock ? xspi_config_pins::mclk : sck_pad;
`else
  localparam phy_e Phy = PhyXilinx7;

  // The model of IDELAYCTRL takes any frequency, and one more clock would slow every run.
  xspi_phy_xilinx7 #(
      .ConfigClock(ConfigClock)
  ) u_phy (
      .ref_clk_i(clk_i),
      .core_i   (to_phy),
      .core_o   (from_phy),
      .sck_o    (sck_pad),
      .*
  );

  for (genvar line = 0; line < 9; line++) begin : g_taps
    assign taps[line] = 8'(u_phy.g_input[line].g_pin.u_delay.CNTVALUEOUT);
  end

  assign sck_o = ConfigClock ? xspi_config_pins::cclk : sck_pad;
`endif

  xspi_core #(
      .IdWidth   (IdWidth),
      .HasRecovery(HasRecovery),
      .PhyLatency(phy_latency(Phy, ConfigClock))
  ) u_core (
      .phy_o(to_phy),
      .phy_i(from_phy),
      .*
  );

  for (genvar lane = 0; lane < 8; lane++) begin : g_board
    assign dq_o[lane] = u_phy.g_output[lane].u_buffer.I;
    assign dq_oe_o[lane] = !u_phy.g_output[lane].u_buffer.T;
    assign dq_io[lane] = dq_oe_o[lane] ? 1'bz : dq_i[lane];
  end

  assign delay_taps_o = taps[8];
  assign loop_o = 1'b0;
  assign unused_loop = loop_i;

  `XSPI_ASSERT(DelaysAgree, taps == {9{taps[8]}}, "the delay cells of DQ and DQS differ")

  // The clock's pins change with clk90_i, so each edge of clk_i sees one of their two halves.
  always @(posedge clk_i or negedge clk_i) begin
    if (rst_ni && !ConfigClock && cs_no != 2'b11) begin
      assert (sck_no != sck_pad)
      else $error("CK# is not the complement of CK");
    end
  end

endmodule
