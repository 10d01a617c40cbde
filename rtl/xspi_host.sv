// An xSPI and HyperBus flash controller: the core, with the PHY that suits any technology.
//
// Software describes commands through an AXI4-Lite control port, and reads the flash through an AXI4
// memory window, which works straight out of reset. Each phase of a frame has 1, 2, 4 or 8 lanes
// at single or double rate. Whatever cannot be served gets SLVERR or DECERR, never a hang.
// docs/controller.md is the manual.

module xspi_host
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
#(
    parameter int unsigned IdWidth = 4,

    // The values of these registers after rst_ni and SOFT_RESET
    parameter logic [31:0] ResetChip0Timing = DefaultChip0Timing,
    parameter logic [31:0] ResetChip0Capture = DefaultChip0Capture,
    parameter logic [31:0] ResetChip1Timing = DefaultChip1Timing,
    parameter logic [31:0] ResetChip1Capture = DefaultChip1Capture,
    parameter logic [31:0] ResetWindowFormat = DefaultWindowFormat,
    parameter logic [31:0] ResetWindowCode = DefaultWindowCode,
    parameter logic [31:0] ResetWindowControl = DefaultWindowControl,
    parameter logic [31:0] ResetWindowTimeout = DefaultWindowTimeout,
    parameter logic [31:0] ResetRecovery = DefaultRecovery,

    // Builds the recovery. It is needed if RECOVERY.FLASH is ever to be set.
    parameter bit HasRecovery = ResetRecovery[22:21] != '0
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

    // Flash pads
    output logic [1:0] cs_no,
    output logic       sck_o,
    output logic [7:0] dq_o,
    output logic [7:0] dq_oe_o,
    input  logic [7:0] dq_i,
    output logic       reset_no,
    output logic       wp_no,

    // Read strobes. Each comes through a delay cell that delay_taps_o sets.
    input  logic       dqs_i,        // DQS or RWDS
    output logic       loop_o,
    input  logic       loop_i,       // loop_o, returned
    output logic [7:0] delay_taps_o
);

  to_phy_t   to_phy;
  from_phy_t from_phy;

  xspi_core #(
      .IdWidth   (IdWidth),
      .PhyLatency(phy_latency(PhyGeneric, 1'b0)),
      .ResetChip0Timing(ResetChip0Timing),
      .ResetChip0Capture(ResetChip0Capture),
      .ResetChip1Timing(ResetChip1Timing),
      .ResetChip1Capture(ResetChip1Capture),
      .ResetWindowFormat(ResetWindowFormat),
      .ResetWindowCode(ResetWindowCode),
      .ResetWindowControl(ResetWindowControl),
      .ResetWindowTimeout(ResetWindowTimeout),
      .ResetRecovery(ResetRecovery),
      .HasRecovery(HasRecovery)
  ) u_core (
      .clk_i,
      .rst_ni,
      .ctl_awvalid_i,
      .ctl_awready_o,
      .ctl_awaddr_i,
      .ctl_wvalid_i,
      .ctl_wready_o,
      .ctl_wdata_i,
      .ctl_wstrb_i,
      .ctl_bvalid_o,
      .ctl_bready_i,
      .ctl_bresp_o,
      .ctl_arvalid_i,
      .ctl_arready_o,
      .ctl_araddr_i,
      .ctl_rvalid_o,
      .ctl_rready_i,
      .ctl_rdata_o,
      .ctl_rresp_o,
      .mem_awvalid_i,
      .mem_awready_o,
      .mem_awid_i,
      .mem_wvalid_i,
      .mem_wready_o,
      .mem_wlast_i,
      .mem_bvalid_o,
      .mem_bready_i,
      .mem_bid_o,
      .mem_bresp_o,
      .mem_arvalid_i,
      .mem_arready_o,
      .mem_arid_i,
      .mem_araddr_i,
      .mem_arlen_i,
      .mem_arsize_i,
      .mem_arburst_i,
      .mem_rvalid_o,
      .mem_rready_i,
      .mem_rid_o,
      .mem_rdata_o,
      .mem_rresp_o,
      .mem_rlast_o,
      .irq_o,
      .idle_o,
      .phy_o(to_phy),
      .phy_i(from_phy)
  );

  xspi_phy_generic u_phy (
      .clk_i,
      .rst_ni,
      .clk90_i,
      .core_i(to_phy),
      .core_o(from_phy),
      .cs_no,
      .sck_o,
      .dq_o,
      .dq_oe_o,
      .dq_i,
      .reset_no,
      .wp_no,
      .dqs_i,
      .loop_o,
      .loop_i,
      .delay_taps_o
  );

endmodule
