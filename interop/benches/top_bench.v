// xspi_top as scripts/verilog writes it, on Icarus, against our flash. It is built for a clock of
// 10 MHz and a timeout of 1 ms, and with Bus and Phy as here.
`timescale 1ns / 1ps

module top_bench;
  parameter Bus = 2;
  parameter Phy = 0;
  parameter Part = "W25Q256JV";

  localparam Quad = 2, OctalDdr = 4, Hyper = 5;
  localparam [31:0] Window = 32'h6000_0000;
  localparam [1:0] Incr = 1, Wrap = 2, Okay = 0, SlvErr = 2, DecErr = 3;
  localparam [7:0] Status = 'h08, CmdFormat = 'h30, CmdCode = 'h34, CmdAddr = 'h38;
  localparam [7:0] CmdStart = 'h3C, TxData = 'h40, WindowFormat = 'h60;
  localparam [31:0] Write = 1 << 16, Lock = 1 << 19;

  // What recovery's frames raise, since it does not know the flash's mode.
  localparam Blind = "unknown-opcode,frame-length,undriven,sequence";

  reg aclk = 0, clk90 = 0, aresetn = 1;
  always #50 aclk = !aclk;
  always @(aclk) clk90 <= #25 aclk;

  reg ref_clk = 0;
  initial if (Phy == 2) forever #2.5 ref_clk = !ref_clk;

  reg [31:0] addr = 0, wdata = 0;
  reg [7:0] len = 0;
  reg [1:0] burst = Incr;
  reg arvalid = 0, awvalid = 0, wvalid = 0, ctl_arvalid = 0, ctl_awvalid = 0, ctl_wvalid = 0;
  wire arready, awready, wready, rvalid, rlast, bvalid;
  wire ctl_arready, ctl_awready, ctl_wready, ctl_rvalid, ctl_bvalid;
  wire [3:0] rid, bid;
  wire [1:0] rresp, bresp, ctl_rresp, ctl_bresp;
  wire [31:0] rdata, ctl_rdata;

  wire [1:0] cs_n;
  wire [7:0] dq_o, dq_oe, taps;
  wire sck, loop_out;
  tri1 [7:0] dq;
  tri0 dqs;
  bufif1 pads[7:0] (dq, dq_o, dq_oe);

  // The two delay cells.
  reg dqs_in = 0, loop_in = 0;
  always @(dqs) dqs_in <= #(0.025 * taps) dqs;
  always @(loop_out) loop_in <= #(0.025 * taps) loop_out;

  xspi_top dut (
      .aclk(aclk), .aresetn(aresetn), .clk90(clk90), .ref_clk(ref_clk),
      .s_axi_awid(4'd9), .s_axi_awaddr(addr), .s_axi_awlen(8'd0), .s_axi_awsize(3'd2),
      .s_axi_awburst(Incr), .s_axi_awlock(1'b0), .s_axi_awcache(4'd0), .s_axi_awprot(3'd0),
      .s_axi_awqos(4'd0), .s_axi_awregion(4'd0), .s_axi_awvalid(awvalid), .s_axi_awready(awready),
      .s_axi_wdata(wdata), .s_axi_wstrb(4'hF), .s_axi_wlast(1'b1), .s_axi_wvalid(wvalid),
      .s_axi_wready(wready), .s_axi_bid(bid), .s_axi_bresp(bresp), .s_axi_bvalid(bvalid),
      .s_axi_bready(1'b1), .s_axi_arid(4'd5), .s_axi_araddr(addr), .s_axi_arlen(len),
      .s_axi_arsize(3'd2), .s_axi_arburst(burst), .s_axi_arlock(1'b0), .s_axi_arcache(4'd0),
      .s_axi_arprot(3'd0), .s_axi_arqos(4'd0), .s_axi_arregion(4'd0), .s_axi_arvalid(arvalid),
      .s_axi_arready(arready), .s_axi_rid(rid), .s_axi_rdata(rdata), .s_axi_rresp(rresp),
      .s_axi_rlast(rlast), .s_axi_rvalid(rvalid), .s_axi_rready(1'b1),
      .s_axil_awaddr(addr[7:0]), .s_axil_awprot(3'd0), .s_axil_awvalid(ctl_awvalid),
      .s_axil_awready(ctl_awready), .s_axil_wdata(wdata), .s_axil_wstrb(4'hF),
      .s_axil_wvalid(ctl_wvalid), .s_axil_wready(ctl_wready), .s_axil_bresp(ctl_bresp),
      .s_axil_bvalid(ctl_bvalid), .s_axil_bready(1'b1), .s_axil_araddr(addr[7:0]),
      .s_axil_arprot(3'd0), .s_axil_arvalid(ctl_arvalid), .s_axil_arready(ctl_arready),
      .s_axil_rdata(ctl_rdata), .s_axil_rresp(ctl_rresp), .s_axil_rvalid(ctl_rvalid),
      .s_axil_rready(1'b1),
      .flash_cs_n(cs_n), .flash_sck(sck), .flash_dqs(Phy ? dqs : dqs_in), .flash_dq_o(dq_o),
      .flash_dq_oe(dq_oe), .flash_dq_i(dq), .loop_out(loop_out), .loop_in(loop_in),
      .delay_taps(taps), .flash_dq(dq)
  );

  // Before the first reset the outputs are unknown, and a board's pull-up holds chip select.
  reg powered = 0;
  wire select_n = !powered || cs_n[0];
  localparam Lanes = Bus == Quad ? 4 : 8;

  generate
    if (Bus == Hyper) begin : board
      hyperflash #(.Part(Part), .Corner("max"), .SkipPowerUp(1), .UseHostOe(!Phy)) flash (
          .cs_n(select_n), .ck(powered && sck), .dq(dq), .rwds(dqs), .host_oe(dq_oe)
      );
    end else begin : board
      xspi_flash #(.Part(Part), .Lanes(Lanes), .Corner("max"), .SkipPowerUp(1), .UseHostOe(!Phy)) flash (
          .cs_n(select_n), .sck(powered && sck), .dq(dq[Lanes-1:0]), .dqs(dqs),
          .host_oe(dq_oe[Lanes-1:0])
      );
    end
  endgenerate

  // Each VALID falls once it has met its READY.
  always @(posedge aclk) begin
    if (arvalid && arready) arvalid <= 0;
    if (awvalid && awready) awvalid <= 0;
    if (wvalid && wready) wvalid <= 0;
    if (ctl_arvalid && ctl_arready) ctl_arvalid <= 0;
    if (ctl_awvalid && ctl_awready) ctl_awvalid <= 0;
    if (ctl_wvalid && ctl_wready) ctl_wvalid <= 0;
  end

  task check(input [8*32-1:0] what, input [31:0] found, input [31:0] due);
    if (found !== due) $fatal(1, "at %h, %0s is %h and not %h", addr, what, found, due);
  endtask

  function [31:0] stored(input [31:0] address);
    stored = address[23:0] * 32'h9E37_79B1;
  endfunction

  task read(input [31:0] address, input [7:0] beats, input [1:0] kind, input [1:0] response);
    integer beat;
    reg [31:0] inside_burst;
    begin
      {addr, len, burst, arvalid} <= {address, beats - 8'd1, kind, 1'b1};
      inside_burst = kind == Wrap ? 4 * beats - 1 : 32'hFFF;
      for (beat = 0; beat < beats; beat = beat + 1) begin
        @(posedge aclk) while (rvalid !== 1) @(posedge aclk);
        check("RRESP", rresp, response);
        check("RID", rid, 5);
        check("RLAST", rlast, beat == beats - 1);
        if (response == Okay)
          check("RDATA", rdata, stored(address & ~inside_burst | address + 4 * beat & inside_burst));
      end
    end
  endtask

  task set(input [7:0] register, input [31:0] value);
    begin
      {addr, wdata, ctl_awvalid, ctl_wvalid} <= {24'd0, register, value, 2'b11};
      @(posedge aclk) while (ctl_bvalid !== 1) @(posedge aclk);
      check("the control port's BRESP", ctl_bresp, Okay);
    end
  endtask

  reg [31:0] value;
  task get(input [7:0] register);
    begin
      {addr, ctl_arvalid} <= {24'd0, register, 1'b1};
      @(posedge aclk) while (ctl_rvalid !== 1) @(posedge aclk);
      check("the control port's RRESP", ctl_rresp, Okay);
      value = ctl_rdata;
    end
  endtask

  task command(input [31:0] format, code, address, start);
    begin
      set(CmdFormat, format);
      set(CmdCode, code);
      set(CmdAddr, address);
      set(CmdStart, start);
      get(Status);
      while (value[16]) get(Status);
    end
  endtask

  // The window works out of reset. Its first read waits for the recovery.
  task boot;
    begin
      board.flash.allow(Blind);
      aresetn <= 0;
      repeat (8) @(posedge aclk);
      {aresetn, powered} <= 2'b11;
      @(posedge aclk) read(Window + 'h1000, 8, Incr, Okay);
      board.flash.enforce(Blind);
    end
  endtask

  integer i;
  realtime since;
  initial begin
    #1;
    for (i = 'h1000; i < 'h1100; i = i + 1) board.flash.poke(i, stored(i & ~3) >> 8 * i[1:0]);
    boot;
    read(Window + 'h1054, 8, Wrap, Okay);
    get(WindowFormat);
    check("WINDOW_FORMAT", value >> 8, Bus == Hyper ? 'h01_8000 : Bus == OctalDdr ? 'h01_25FF : 'h00_1A00);
    check("its DIV", value[7:0], Phy && Bus != Quad ? 2 : 1);
    // Three address bytes end at 16 MiB.
    if (Bus == Quad) read(Window + 'h100_0000, 2, Incr, DecErr);

    {addr, awvalid, wvalid} <= {Window, 2'b11};
    @(posedge aclk) while (bvalid !== 1) @(posedge aclk);
    check("BRESP", bresp, SlvErr);
    check("BID", bid, 9);

    // Prefetch holds chip select for 10 us after a burst, and no longer.
    read(Window + 'h1080, 1, Incr, Okay);
    #9_000 check("chip select after 9 us", cs_n[0], 0);
    #4_000 check("chip select after 13 us", cs_n[0], 1);
    @(posedge aclk);

    // Leave the flash where the boot read does not reach its array, and keep it locked.
    if (Bus == Quad) begin
      command('h0002_0001, 'hB7, 0, Lock);  // Four address bytes
    end else if (Bus == OctalDdr) begin
      command('h0005_FF01, 'h0606, 0, 0);
      set(TxData, 'hFFFF);
      command('h0025_FF01, 'h8181, 0, Lock | Write | 2);  // Back to single-lane SPI
    end else begin
      set(TxData, 'h0098);
      command('h0080_0002, 0, 'h555, Lock | Write | 2);  // The CFI table
    end

    since = $realtime;
    read(Window + 'h1000, 1, Incr, SlvErr);
    check("the wait, in tenths of a ms", ($realtime - since) / 100_000, 10);

    boot;
    $display("top_bench passed on %0s", Part);
    $finish;
  end

  initial #20_000_000 $fatal(1, "at %h, the bench is stuck", addr);
endmodule
