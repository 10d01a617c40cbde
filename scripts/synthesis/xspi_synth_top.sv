// A whole FPGA design for scripts/synth: the core with its recovery, and a PHY on real pins.
//
// XSPI_ECP5 chooses the ECP5 and its PLL, in place of the 7 series. XSPI_CONFIG_FLASH chooses the
// quad flash on the configuration pins, in place of every pin that the PHY has.
//
// No package has pins for both AXI ports. A shift register stands in for the masters, so that no
// logic is optimised away and every port is timed from a register to a register.

module xspi_synth_top
  import xspi_pkg::*;
(
`ifdef XSPI_ECP5
    input  logic       clk25,
`else
    input  logic       clk,
    input  logic       clk90,
    input  logic       ref_clk,
    input  logic       locked,
`endif
`ifdef XSPI_CONFIG_FLASH
    output logic [0:0] flash_cs_n,
    inout  wire  [3:0] flash_dq,
`else
    output logic [1:0] flash_cs_n,
    inout  wire  [7:0] flash_dq,
    output logic       flash_sck,
    output logic       flash_sck_n,
    input  logic       flash_dqs,
    output logic       flash_reset_n,
    output logic       flash_wp_n,
`endif
    input  logic       scan_in,
    output logic       scan_out
);

  localparam int unsigned Lanes = $bits(flash_dq);
  localparam bit ConfigClock = Lanes == 4;

  to_phy_t to_phy;
  from_phy_t from_phy;
  logic [1:0] cs_n;
  logic rst_n;

  assign flash_cs_n = cs_n[$bits(flash_cs_n)-1:0];

`ifdef XSPI_CONFIG_FLASH
  wire [3:0] no_pins;
  logic flash_sck, flash_sck_n, flash_dqs, flash_reset_n, flash_wp_n;

  assign flash_dqs = 1'b0;
  `define XSPI_SYNTH_DQ {no_pins, flash_dq}
`else
  `define XSPI_SYNTH_DQ flash_dq
`endif

`ifdef XSPI_ECP5
  localparam phy_e Phy = PhyEcp5;

  logic clk, clk90, locked;

  xspi_synth_pll u_pll (.*);

  xspi_phy_ecp5 #(
      .Lanes      (Lanes),
      .Strobe     (!ConfigClock),
      .ConfigClock(ConfigClock)
  ) u_phy (
      .clk_i   (clk),
      .rst_ni  (rst_n),
      .clk90_i (clk90),
      .core_i  (to_phy),
      .core_o  (from_phy),
      .cs_no   (cs_n),
      .sck_o   (flash_sck),
      .sck_no  (flash_sck_n),
      .dq_io   (`XSPI_SYNTH_DQ),
      .dqs_i   (flash_dqs),
      .reset_no(flash_reset_n),
      .wp_no   (flash_wp_n)
  );
`else
  localparam phy_e Phy = PhyXilinx7;

  xspi_phy_xilinx7 #(
      .Lanes      (Lanes),
      .Strobe     (!ConfigClock),
      .ConfigClock(ConfigClock)
  ) u_phy (
      .clk_i    (clk),
      .rst_ni   (rst_n),
      .clk90_i  (clk90),
      .ref_clk_i(ref_clk),
      .core_i   (to_phy),
      .core_o   (from_phy),
      .cs_no    (cs_n),
      .sck_o    (flash_sck),
      .sck_no   (flash_sck_n),
      .dq_io    (`XSPI_SYNTH_DQ),
      .dqs_i    (flash_dqs),
      .reset_no (flash_reset_n),
      .wp_no    (flash_wp_n)
  );
`endif

  xspi_sync u_reset (
      .clk_i (clk),
      .rst_ni(locked),
      .d_i   (1'b1),
      .q_o   (rst_n)
  );

  logic [115:0] in_q;
  logic [92:0] out, out_q, fold_q;

  always_ff @(posedge clk) begin
    in_q   <= {in_q[114:0], scan_in};
    out_q  <= out;
    fold_q <= (fold_q << 1) ^ out_q;
  end

  assign scan_out = fold_q[92];

  xspi_core #(
      .PhyLatency (phy_latency(Phy, ConfigClock)),
      .HasRecovery(1'b1)
  ) u_core (
      .clk_i(clk),
      .rst_ni(rst_n),
      .ctl_awvalid_i(in_q[0]),
      .ctl_awready_o(out[0]),
      .ctl_awaddr_i(in_q[8:1]),
      .ctl_wvalid_i(in_q[9]),
      .ctl_wready_o(out[1]),
      .ctl_wdata_i(in_q[41:10]),
      .ctl_wstrb_i(in_q[45:42]),
      .ctl_bvalid_o(out[2]),
      .ctl_bready_i(in_q[46]),
      .ctl_bresp_o(out[4:3]),
      .ctl_arvalid_i(in_q[47]),
      .ctl_arready_o(out[5]),
      .ctl_araddr_i(in_q[55:48]),
      .ctl_rvalid_o(out[6]),
      .ctl_rready_i(in_q[56]),
      .ctl_rdata_o(out[38:7]),
      .ctl_rresp_o(out[40:39]),
      .mem_awvalid_i(in_q[57]),
      .mem_awready_o(out[41]),
      .mem_awid_i(in_q[61:58]),
      .mem_wvalid_i(in_q[62]),
      .mem_wready_o(out[42]),
      .mem_wlast_i(in_q[63]),
      .mem_bvalid_o(out[43]),
      .mem_bready_i(in_q[64]),
      .mem_bid_o(out[47:44]),
      .mem_bresp_o(out[49:48]),
      .mem_arvalid_i(in_q[65]),
      .mem_arready_o(out[50]),
      .mem_arid_i(in_q[69:66]),
      .mem_araddr_i(in_q[101:70]),
      .mem_arlen_i(in_q[109:102]),
      .mem_arsize_i(in_q[112:110]),
      .mem_arburst_i(in_q[114:113]),
      .mem_rvalid_o(out[51]),
      .mem_rready_i(in_q[115]),
      .mem_rid_o(out[55:52]),
      .mem_rdata_o(out[87:56]),
      .mem_rresp_o(out[89:88]),
      .mem_rlast_o(out[90]),
      .irq_o(out[91]),
      .idle_o(out[92]),
      .phy_o(to_phy),
      .phy_i(from_phy)
  );

endmodule
