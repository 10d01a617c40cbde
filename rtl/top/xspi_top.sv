// The controller as a block of an SoC: the core and a PHY, behind complete AXI ports.
//
// The ports carry the names from which vendors' tools infer interfaces, and so have no _i or _o. The
// parameters describe the board. From them follow the settings with which the window reads out of
// reset, the recovery of a flash that a warm reset left in any mode, and the timeouts.
// docs/integration.md is the manual.

module xspi_top
  import xspi_pkg::*;
  import xspi_top_pkg::*;
#(
    // The buses
    parameter int unsigned IdWidth = 4,
    parameter int unsigned AddrWidth = 32,
    parameter int unsigned WindowBits = 28,  // The low address bits, which reach the flash
    parameter int unsigned CtlAddrWidth = 8,  // Bits from 8 up are ignored

    // The board
    parameter int unsigned Bus = 2,  // A bus_e: 2 quad, 3 octal, 4 octal from power-up, 5 HyperBus
    parameter int unsigned Phy = 0,  // A phy_e: 0 generic, 1 ECP5, 2 Xilinx 7-series
    parameter int unsigned Strobe = Bus >= 3 ? 1 : 0,  // flash_dqs has a pin
    parameter int unsigned ConfigClock = 0,  // The clock leaves through USRMCLK or STARTUPE2
    parameter int unsigned ClockMHz = 100,  // aclk, rounded up
    parameter int unsigned BootMHz = 25,  // The most for the flash clock out of reset
    parameter int unsigned TapPs = 25,  // One step of the generic PHY's delay cells

    // Times. With 0, each is off.
    parameter int unsigned RecoveryUs = Bus == 5 ? 300 : 100,  // The flash's reset time
    parameter int unsigned TimeoutMs = 500,  // The longest that commands may keep a read waiting
    parameter int unsigned HoldUs = 10,  // The longest that prefetch holds chip select low

    // For a flash that boots in another way. With 0, each follows from the parameters above.
    parameter logic [31:0] BootFormat = 0,
    parameter logic [31:0] BootCode = 0,
    parameter logic [31:0] BootCapture = 0
) (
    input logic aclk,
    // Only the assertions take the reset synchronously.
    // verilator lint_off SYNCASYNCNET
    input logic aresetn,
    // verilator lint_on SYNCASYNCNET
    input logic clk90,    // aclk, a quarter period later
    input logic ref_clk,  // 200 MHz, for the Xilinx PHY alone

    // Memory window, AXI4
    input logic [IdWidth-1:0] s_axi_awid,
    input logic [AddrWidth-1:0] s_axi_awaddr,
    input logic [7:0] s_axi_awlen,
    input logic [2:0] s_axi_awsize,
    input logic [1:0] s_axi_awburst,
    input logic s_axi_awlock,
    input logic [3:0] s_axi_awcache,
    input logic [2:0] s_axi_awprot,
    input logic [3:0] s_axi_awqos,
    input logic [3:0] s_axi_awregion,
    input logic s_axi_awvalid,
    output logic s_axi_awready,
    input logic [31:0] s_axi_wdata,
    input logic [3:0] s_axi_wstrb,
    input logic s_axi_wlast,
    input logic s_axi_wvalid,
    output logic s_axi_wready,
    output logic [IdWidth-1:0] s_axi_bid,
    output logic [1:0] s_axi_bresp,
    output logic s_axi_bvalid,
    input logic s_axi_bready,
    input logic [IdWidth-1:0] s_axi_arid,
    input logic [AddrWidth-1:0] s_axi_araddr,
    input logic [7:0] s_axi_arlen,
    input logic [2:0] s_axi_arsize,
    input logic [1:0] s_axi_arburst,
    input logic s_axi_arlock,
    input logic [3:0] s_axi_arcache,
    input logic [2:0] s_axi_arprot,
    input logic [3:0] s_axi_arqos,
    input logic [3:0] s_axi_arregion,
    input logic s_axi_arvalid,
    output logic s_axi_arready,
    output logic [IdWidth-1:0] s_axi_rid,
    output logic [31:0] s_axi_rdata,
    output logic [1:0] s_axi_rresp,
    output logic s_axi_rlast,
    output logic s_axi_rvalid,
    input logic s_axi_rready,

    // Control port, AXI4-Lite
    input logic [CtlAddrWidth-1:0] s_axil_awaddr,
    input logic [2:0] s_axil_awprot,
    input logic s_axil_awvalid,
    output logic s_axil_awready,
    input logic [31:0] s_axil_wdata,
    input logic [3:0] s_axil_wstrb,
    input logic s_axil_wvalid,
    output logic s_axil_wready,
    output logic [1:0] s_axil_bresp,
    output logic s_axil_bvalid,
    input logic s_axil_bready,
    input logic [CtlAddrWidth-1:0] s_axil_araddr,
    input logic [2:0] s_axil_arprot,
    input logic s_axil_arvalid,
    output logic s_axil_arready,
    output logic [31:0] s_axil_rdata,
    output logic [1:0] s_axil_rresp,
    output logic s_axil_rvalid,
    input logic s_axil_rready,

    output logic irq,
    output logic idle, // Nothing will happen until the next request

    // Flash pins
    output logic [1:0] flash_cs_n,
    output logic flash_sck,
    output logic flash_reset_n,
    output logic flash_wp_n,
    input logic flash_dqs,  // With the generic PHY, through a delay cell

    // For an FPGA's PHY, which holds the pad buffers and delay cells
    output logic flash_sck_n,
    inout wire [7:0] flash_dq,

    // For the generic PHY, which leaves them outside
    output logic [7:0] flash_dq_o,
    output logic [7:0] flash_dq_oe,
    input logic [7:0] flash_dq_i,
    output logic loop_out,
    input logic loop_in,  // loop_out, through a second delay cell
    output logic [7:0] delay_taps
);

  localparam phy_e PhyKind = phy_e'(Phy);
  localparam int unsigned FlashBits = at_most(WindowBits, AddrWidth);
  localparam longint unsigned WaitCount = in_units(64'(TimeoutMs) * 1000, ClockMHz, 256);
  localparam longint unsigned HoldCount = in_units(64'(HoldUs), ClockMHz, 16);
  localparam longint unsigned PauseCount = in_units(64'(RecoveryUs), ClockMHz, 16);

  localparam logic [7:0] Div = boot_div(Bus, PhyKind, ClockMHz, BootMHz);
  localparam logic [31:0] Format = BootFormat != 0 ? BootFormat : boot_format(Bus, Div);
  localparam logic [31:0] Code = BootCode != 0 ? BootCode : boot_code(Bus);
  localparam logic [31:0] Delay = boot_capture(Bus, PhyKind, ConfigClock != 0, ClockMHz, TapPs);
  localparam logic [31:0] Capture = BootCapture != 0 ? BootCapture : Delay;

  if (IdWidth < 1) begin : gen_bad_ids
    $fatal(1, "xspi_top: IdWidth must be at least 1");
  end else if (AddrWidth < 12 || CtlAddrWidth < 8) begin : gen_bad_addr
    $fatal(1, "xspi_top: AddrWidth must be at least 12, and CtlAddrWidth at least 8");
  end else if (WindowBits < 12 || WindowBits > 31) begin : gen_bad_window
    $fatal(1, "xspi_top: WindowBits must be 12 to 31");
  end else if (Bus > BusHyper) begin : gen_bad_bus
    $fatal(1, "xspi_top: Bus must be 0 to 5");
  end else if (Phy > PhyXilinx7) begin : gen_bad_phy
    $fatal(1, "xspi_top: Phy must be 0 to 2");
  end else if (Bus >= BusOctalDdr && Strobe == 0 && BootFormat == 0) begin : gen_bad_strobe
    $fatal(1, "xspi_top: this Bus boots with the strobe; set Strobe, or give BootFormat");
  end else if (ConfigClock != 0 && Phy == PhyGeneric) begin : gen_bad_config_clock
    $fatal(1, "xspi_top: ConfigClock needs an FPGA's PHY");
  end else if (ClockMHz < 1 || ClockMHz > 400) begin : gen_bad_clock
    $fatal(1, "xspi_top: ClockMHz must be 1 to 400");
  end else if (BootMHz < 1 || BootMHz > 50) begin : gen_bad_boot_clock
    $fatal(1, "xspi_top: BootMHz must be 1 to 50");
  end else if (TapPs < 1) begin : gen_bad_tap
    $fatal(1, "xspi_top: TapPs must be at least 1");
  end else if (PauseCount >= 2 ** 16) begin : gen_bad_recovery
    $fatal(1, "xspi_top: RecoveryUs is too long; it must be under 2^20 clocks");
  end else if (WaitCount >= 2 ** 20) begin : gen_bad_timeout
    $fatal(1, "xspi_top: TimeoutMs is too long; it must be under 2^28 clocks");
  end else if (HoldCount >= 2 ** 12) begin : gen_bad_hold
    $fatal(1, "xspi_top: HoldUs is too long; it must be under 2^16 clocks");
  end

  to_phy_t   to_phy;
  from_phy_t from_phy;

  xspi_core #(
      .IdWidth(IdWidth),
      .PhyLatency(phy_latency(PhyKind, ConfigClock != 0)),
      .ResetWindowFormat(Format),
      .ResetWindowCode(Code),
      .ResetWindowControl(boot_control(Bus, FlashBits)),
      .ResetWindowTimeout(boot_timeout(20'(WaitCount), 12'(HoldCount))),
      .ResetChip0Timing(boot_timing(ClockMHz)),
      .ResetChip0Capture(Capture),
      .ResetChip1Timing(boot_timing(ClockMHz)),
      .ResetChip1Capture(Capture),
      .ResetRecovery(boot_recovery(Bus, 16'(PauseCount)))
  ) u_core (
      .clk_i(aclk),
      .rst_ni(aresetn),
      .ctl_awaddr_i(s_axil_awaddr[7:0]),
      .ctl_awvalid_i(s_axil_awvalid),
      .ctl_awready_o(s_axil_awready),
      .ctl_wdata_i(s_axil_wdata),
      .ctl_wstrb_i(s_axil_wstrb),
      .ctl_wvalid_i(s_axil_wvalid),
      .ctl_wready_o(s_axil_wready),
      .ctl_bresp_o(s_axil_bresp),
      .ctl_bvalid_o(s_axil_bvalid),
      .ctl_bready_i(s_axil_bready),
      .ctl_araddr_i(s_axil_araddr[7:0]),
      .ctl_arvalid_i(s_axil_arvalid),
      .ctl_arready_o(s_axil_arready),
      .ctl_rdata_o(s_axil_rdata),
      .ctl_rresp_o(s_axil_rresp),
      .ctl_rvalid_o(s_axil_rvalid),
      .ctl_rready_i(s_axil_rready),
      .mem_awid_i(s_axi_awid),
      .mem_awvalid_i(s_axi_awvalid),
      .mem_awready_o(s_axi_awready),
      .mem_wlast_i(s_axi_wlast),
      .mem_wvalid_i(s_axi_wvalid),
      .mem_wready_o(s_axi_wready),
      .mem_bid_o(s_axi_bid),
      .mem_bresp_o(s_axi_bresp),
      .mem_bvalid_o(s_axi_bvalid),
      .mem_bready_i(s_axi_bready),
      .mem_arid_i(s_axi_arid),
      .mem_araddr_i(32'(s_axi_araddr[FlashBits-1:0])),
      .mem_arlen_i(s_axi_arlen),
      .mem_arsize_i(s_axi_arsize),
      .mem_arburst_i(s_axi_arburst),
      .mem_arvalid_i(s_axi_arvalid),
      .mem_arready_o(s_axi_arready),
      .mem_rid_o(s_axi_rid),
      .mem_rdata_o(s_axi_rdata),
      .mem_rresp_o(s_axi_rresp),
      .mem_rlast_o(s_axi_rlast),
      .mem_rvalid_o(s_axi_rvalid),
      .mem_rready_i(s_axi_rready),
      .irq_o(irq),
      .idle_o(idle),
      .phy_o(to_phy),
      .phy_i(from_phy)
  );

  if (Phy == PhyEcp5) begin : gen_ecp5
    xspi_phy_ecp5 #(
        .Lanes(Bus >= BusOctal ? 8 : 4),
        .Strobe(Strobe != 0),
        .ConfigClock(ConfigClock != 0)
    ) u_phy (
        .clk_i(aclk),
        .rst_ni(aresetn),
        .clk90_i(clk90),
        .core_i(to_phy),
        .core_o(from_phy),
        .cs_no(flash_cs_n),
        .sck_o(flash_sck),
        .sck_no(flash_sck_n),
        .dq_io(flash_dq),
        .dqs_i(flash_dqs),
        .reset_no(flash_reset_n),
        .wp_no(flash_wp_n)
    );

    assign {flash_dq_o, flash_dq_oe, loop_out, delay_taps} = '0;
  end else if (Phy == PhyXilinx7) begin : gen_xilinx7
    xspi_phy_xilinx7 #(
        .Lanes(Bus >= BusOctal ? 8 : 4),
        .Strobe(Strobe != 0),
        .ConfigClock(ConfigClock != 0)
    ) u_phy (
        .clk_i(aclk),
        .rst_ni(aresetn),
        .clk90_i(clk90),
        .ref_clk_i(ref_clk),
        .core_i(to_phy),
        .core_o(from_phy),
        .cs_no(flash_cs_n),
        .sck_o(flash_sck),
        .sck_no(flash_sck_n),
        .dq_io(flash_dq),
        .dqs_i(flash_dqs),
        .reset_no(flash_reset_n),
        .wp_no(flash_wp_n)
    );

    assign {flash_dq_o, flash_dq_oe, loop_out, delay_taps} = '0;
  end else begin : gen_generic
    xspi_phy_generic u_phy (
        .clk_i(aclk),
        .rst_ni(aresetn),
        .clk90_i(clk90),
        .core_i(to_phy),
        .core_o(from_phy),
        .cs_no(flash_cs_n),
        .sck_o(flash_sck),
        .dq_o(flash_dq_o),
        .dq_oe_o(flash_dq_oe),
        .dq_i(flash_dq_i),
        .reset_no(flash_reset_n),
        .wp_no(flash_wp_n),
        .dqs_i(Strobe != 0 && flash_dqs),
        .loop_o(loop_out),
        .loop_i(loop_in),
        .delay_taps_o(delay_taps)
    );

    assign flash_sck_n = 1'b0;
  end

  // Writes are refused, every read is alike to a flash, and each PHY has its own pins.
  logic unused_write, unused_read, unused_control, unused_pins;
  assign unused_write = ^{
    s_axi_awaddr, s_axi_awlen, s_axi_awsize, s_axi_awburst, s_axi_awlock, s_axi_awcache,
    s_axi_awprot, s_axi_awqos, s_axi_awregion, s_axi_wdata, s_axi_wstrb
  };
  assign unused_read = ^{
    s_axi_araddr, s_axi_arlock, s_axi_arcache, s_axi_arprot, s_axi_arqos, s_axi_arregion
  };
  assign unused_control = ^{s_axil_awaddr, s_axil_awprot, s_axil_araddr, s_axil_arprot};
  assign unused_pins = ^{ref_clk, flash_dq_i, loop_in};

endmodule
