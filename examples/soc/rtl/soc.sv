// A PicoRV32 that fetches its first instruction from the flash.
//
//   0000_0000h  RAM, 32 KiB
//   4000_0000h  The controller's registers
//   5000_0000h  System registers, which the testbench answers
//   6000_0000h  The memory window
//
// A reset reaches the CPU and the controller, but not the flash.

module soc #(
    parameter int unsigned Bus = 2  // As on xspi_top
) (
    input logic clk_i,
    input logic clk90_i,
    // PicoRV32 takes the reset synchronously.
    // verilator lint_off SYNCASYNCNET
    input logic rst_ni,
    // verilator lint_on SYNCASYNCNET

    // Flash pads. The board stands in for the two delay cells.
    output logic       cs_no,
    output logic       sck_o,
    output logic [7:0] dq_o,
    output logic [7:0] dq_oe_o,
    input  logic [7:0] dq_i,
    input  logic       dqs_i,
    output logic       loop_o,
    input  logic       loop_i,
    output logic [7:0] delay_taps_o,

    // The CPU's bus, for the testbench to watch. It answers writes to the system registers.
    output logic        watched_o,       // A system register is written, or an access off RAM ends
    output logic [31:0] addr_o,
    output logic [31:0] data_o,
    output logic        fetch_o,
    output logic        error_o,         // The access is refused, or goes nowhere
    input  logic        system_ready_i,
    output logic        trap_o,
    output logic        idle_o
);

  localparam int unsigned RamWords = 8192;

  logic valid, ready, write;
  logic [31:0] wdata, rdata;
  logic [3:0] wstrb;

  // verilator lint_off PINMISSING
  picorv32 #(
      .PROGADDR_RESET (32'h6000_0000),
      .COMPRESSED_ISA (1),
      .BARREL_SHIFTER (1),
      .ENABLE_COUNTERS(0)
  ) u_cpu (
      .clk       (clk_i),
      .resetn    (rst_ni),
      .trap      (trap_o),
      .mem_valid (valid),
      .mem_instr (fetch_o),
      .mem_ready (ready),
      .mem_addr  (addr_o),
      .mem_wdata (wdata),
      .mem_wstrb (wstrb),
      .mem_rdata (rdata),
      .pcpi_wr   (1'b0),
      .pcpi_rd   ('0),
      .pcpi_wait (1'b0),
      .pcpi_ready(1'b0),
      .irq       ('0)
  );
  // verilator lint_on PINMISSING

  logic to_ram, to_control, to_system, to_window, to_nothing;

  assign write      = |wstrb;
  assign to_ram     = valid && addr_o < 4 * RamWords;
  assign to_control = valid && addr_o[31:28] == 4'h4;
  assign to_system  = valid && addr_o[31:28] == 4'h5;
  assign to_window  = valid && addr_o[31:28] == 4'h6;
  assign to_nothing = valid && !(to_ram || to_control || to_system || to_window);

  logic [31:0] ram[RamWords];

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < 4; i++) begin
      if (to_ram && wstrb[i]) ram[addr_o[14:2]][8*i+:8] <= wdata[8*i+:8];
    end
  end

  // The CPU makes one access at a time, so both AXI ports share the state of its channels.
  logic ctl_awready, ctl_wready, ctl_bvalid, ctl_arready, ctl_rvalid;
  logic mem_awready, mem_wready, mem_bvalid, mem_arready, mem_rvalid;
  logic [1:0] ctl_bresp, ctl_rresp, mem_bresp, mem_rresp;
  logic [31:0] ctl_rdata, mem_rdata;
  logic addr_sent_q, data_sent_q, awvalid, wvalid, arvalid, answered, refused;

  assign awvalid  = write && !addr_sent_q;
  assign wvalid   = write && !data_sent_q;
  assign arvalid  = !write && !addr_sent_q;
  assign answered = ctl_bvalid || ctl_rvalid || mem_bvalid || mem_rvalid;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {addr_sent_q, data_sent_q} <= '0;
    end else if (answered) begin
      {addr_sent_q, data_sent_q} <= '0;
    end else if (to_control) begin
      addr_sent_q <= addr_sent_q || (write ? ctl_awready : ctl_arready);
      data_sent_q <= data_sent_q || ctl_wready;
    end else if (to_window) begin
      addr_sent_q <= addr_sent_q || (write ? mem_awready : mem_arready);
      data_sent_q <= data_sent_q || mem_wready;
    end
  end

  // The one system register that can be read gives the board's wiring.
  assign ready = to_ram || answered || (to_system && (!write || system_ready_i));
  assign rdata = to_ram ? ram[addr_o[14:2]] : to_system ? Bus : to_control ? ctl_rdata : mem_rdata;
  assign data_o = write ? wdata : rdata;
  assign watched_o = answered || (to_system && write) || to_nothing;
  assign refused = write ? (to_control ? ctl_bresp : mem_bresp) != '0 :
                           (to_control ? ctl_rresp : mem_rresp) != '0;
  assign error_o = to_nothing || (answered && refused);

  logic unused_cs_n;

  // verilator lint_off PINCONNECTEMPTY
  xspi_top #(
      .IdWidth (1),
      .Bus     (Bus),
      .ClockMHz(100),
      .BootMHz (50)
  ) u_xspi (
      .aclk   (clk_i),
      .aresetn(rst_ni),
      .clk90  (clk90_i),
      .ref_clk(1'b0),

      .s_axi_awid(1'b0),
      .s_axi_awaddr(addr_o),
      .s_axi_awlen(8'd0),
      .s_axi_awsize(3'd2),
      .s_axi_awburst(2'b01),
      .s_axi_awlock(1'b0),
      .s_axi_awcache('0),
      .s_axi_awprot('0),
      .s_axi_awqos('0),
      .s_axi_awregion('0),
      .s_axi_awvalid(to_window && awvalid),
      .s_axi_awready(mem_awready),
      .s_axi_wdata(wdata),
      .s_axi_wstrb(wstrb),
      .s_axi_wlast(1'b1),
      .s_axi_wvalid(to_window && wvalid),
      .s_axi_wready(mem_wready),
      .s_axi_bid(),
      .s_axi_bresp(mem_bresp),
      .s_axi_bvalid(mem_bvalid),
      .s_axi_bready(1'b1),
      .s_axi_arid(1'b0),
      .s_axi_araddr(addr_o),
      .s_axi_arlen(8'd0),
      .s_axi_arsize(3'd2),
      .s_axi_arburst(2'b01),
      .s_axi_arlock(1'b0),
      .s_axi_arcache('0),
      .s_axi_arprot({fetch_o, 2'b00}),
      .s_axi_arqos('0),
      .s_axi_arregion('0),
      .s_axi_arvalid(to_window && arvalid),
      .s_axi_arready(mem_arready),
      .s_axi_rid(),
      .s_axi_rdata(mem_rdata),
      .s_axi_rresp(mem_rresp),
      .s_axi_rlast(),
      .s_axi_rvalid(mem_rvalid),
      .s_axi_rready(1'b1),

      .s_axil_awaddr (addr_o[7:0]),
      .s_axil_awprot ('0),
      .s_axil_awvalid(to_control && awvalid),
      .s_axil_awready(ctl_awready),
      .s_axil_wdata  (wdata),
      .s_axil_wstrb  (wstrb),
      .s_axil_wvalid (to_control && wvalid),
      .s_axil_wready (ctl_wready),
      .s_axil_bresp  (ctl_bresp),
      .s_axil_bvalid (ctl_bvalid),
      .s_axil_bready (1'b1),
      .s_axil_araddr (addr_o[7:0]),
      .s_axil_arprot ('0),
      .s_axil_arvalid(to_control && arvalid),
      .s_axil_arready(ctl_arready),
      .s_axil_rdata  (ctl_rdata),
      .s_axil_rresp  (ctl_rresp),
      .s_axil_rvalid (ctl_rvalid),
      .s_axil_rready (1'b1),

      .irq (),
      .idle(idle_o),

      .flash_cs_n({unused_cs_n, cs_no}),
      .flash_sck(sck_o),
      .flash_reset_n(),
      .flash_wp_n(),
      .flash_dqs(dqs_i),
      .flash_sck_n(),
      .flash_dq(),
      .flash_dq_o(dq_o),
      .flash_dq_oe(dq_oe_o),
      .flash_dq_i(dq_i),
      .loop_out(loop_o),
      .loop_in(loop_i),
      .delay_taps(delay_taps_o)
  );
  // verilator lint_on PINCONNECTEMPTY

endmodule
