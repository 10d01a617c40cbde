// One board of boot_bench: the controller with these reset values, a flash, and the test.

module boot_board
  import xspi_regs_pkg::*;
#(
    parameter string Part = "",
    parameter logic [31:0] Format = DefaultWindowFormat,
    parameter logic [31:0] Code = DefaultWindowCode,
    parameter logic [31:0] Control = DefaultWindowControl,
    parameter logic [31:0] Timeout = DefaultWindowTimeout,
    parameter logic [31:0] Timing = DefaultChip0Timing,  // These two are of the window's chip
    parameter logic [31:0] Capture = DefaultChip0Capture,
    parameter logic [31:0] Recovery = DefaultRecovery
) (
    output bit passed
);
  timeunit 1ns; timeprecision 1ps;

  localparam bit Chip = Format[25];
  localparam bit Hyper = Format[23];
  localparam bit OctalBoot = Format[10];
  localparam logic [1:0] Kind = Recovery[22:21];
  localparam string Rules = "unknown-opcode, frame-length, undriven";

  bit clk, clk90, rst_n, loop_back, strobe, write_valid, read_valid, window_valid;
  bit [ 7:2] register;
  bit [31:0] wdata;
  logic write_ready, bvalid, read_ready, rvalid, window_ready, beat_valid, sck, loop;
  logic [1:0] cs_n, bresp, beat_resp;
  logic [7:0] out, oe;
  logic [31:0] rdata, beat;
  wire [7:0] dq;
  tri0 dqs;

  // 100 MHz
  initial while (!passed) #5 clk = !clk;
  always @(clk) clk90 <= #2.5 clk;

  // The delay cells, with 25 ps a tap.
  always @(loop) loop_back <= #(0.025 * Capture + 0.001) loop;
  always @(dqs) strobe <= #(0.025 * Capture + 0.001) dqs;

  for (genvar line = 0; line < 8; line++) begin : g_pad
    assign dq[line] = oe[line] ? out[line] : 1'bz;
  end

  // verilator lint_off PINMISSING
  xspi_host #(
      .ResetWindowFormat(Format),
      .ResetWindowCode(Code),
      .ResetWindowControl(Control),
      .ResetWindowTimeout(Timeout),
      .ResetChip0Timing(Chip ? DefaultChip0Timing : Timing),
      .ResetChip0Capture(Chip ? DefaultChip0Capture : Capture),
      .ResetChip1Timing(Chip ? Timing : DefaultChip1Timing),
      .ResetChip1Capture(Chip ? Capture : DefaultChip1Capture),
      .ResetRecovery(Recovery)
  ) host (
      .clk_i(clk),
      .rst_ni(rst_n),
      .clk90_i(clk90),
      .ctl_awvalid_i(write_valid),
      .ctl_awready_o(write_ready),
      .ctl_awaddr_i({register, 2'b00}),
      .ctl_wvalid_i(write_valid),
      .ctl_wdata_i(wdata),
      .ctl_wstrb_i(4'hF),
      .ctl_bvalid_o(bvalid),
      .ctl_bready_i(1'b1),
      .ctl_bresp_o(bresp),
      .ctl_arvalid_i(read_valid),
      .ctl_arready_o(read_ready),
      .ctl_araddr_i({register, 2'b00}),
      .ctl_rvalid_o(rvalid),
      .ctl_rready_i(1'b1),
      .ctl_rdata_o(rdata),
      .mem_awvalid_i(1'b0),
      .mem_awid_i('0),
      .mem_wvalid_i(1'b0),
      .mem_wlast_i(1'b0),
      .mem_bready_i(1'b0),
      .mem_arvalid_i(window_valid),
      .mem_arready_o(window_ready),
      .mem_arid_i('0),
      .mem_araddr_i(32'h34),
      .mem_arlen_i(8'd7),
      .mem_arsize_i(3'd2),
      .mem_arburst_i(2'b10),
      .mem_rvalid_o(beat_valid),
      .mem_rready_i(1'b1),
      .mem_rdata_o(beat),
      .mem_rresp_o(beat_resp),
      .cs_no(cs_n),
      .sck_o(sck),
      .dq_o(out),
      .dq_oe_o(oe),
      .dq_i(dq),
      .dqs_i(strobe),
      .loop_o(loop),
      .loop_i(loop_back)
  );

  if (Hyper) begin : g_socket
    hyperflash #(
        .Part(Part),
        .SkipPowerUp(1),
        .UseHostOe(1)
    ) flash (
        .cs_n(cs_n[Chip]),
        .ck(sck),
        .dq,
        .rwds(dqs),
        .host_oe(oe)
    );
  end else begin : g_socket
    xspi_flash #(
        .Part(Part),
        .Lanes(8),
        .SkipPowerUp(1),
        .UseHostOe(1)
    ) flash (
        .cs_n(cs_n[Chip]),
        .sck,
        .dq,
        .dqs,
        .host_oe(oe)
    );
  end
  // verilator lint_on PINMISSING

  function automatic void check(string what, logic [31:0] actual, logic [31:0] expected);
    if (actual !== expected) $fatal(1, "%s: %s is %h, not %h", Part, what, actual, expected);
  endfunction

  // The bench drives at falling edges, and looks 1 ns later at what the next rising edge will see.
  task automatic next_clock();
    @(negedge clk) #1;
  endtask

  task automatic write(logic [7:2] index, logic [31:0] value, logic [1:0] response = 2'b00);
    @(negedge clk) {write_valid, register, wdata} = {1'b1, index, value};
    #1 while (!write_ready) next_clock();
    @(negedge clk) write_valid = 1'b0;
    #1 while (!bvalid) next_clock();
    check("a write's response", 32'(bresp), 32'(response));
  endtask

  task automatic expect_register(logic [7:2] index, logic [31:0] value);
    @(negedge clk) {read_valid, register} = {1'b1, index};
    #1 while (!read_ready) next_clock();
    @(negedge clk) read_valid = 1'b0;
    #1 while (!rvalid) next_clock();
    check($sformatf("register %hh", {index, 2'b00}), rdata, value);
  endtask

  // Sends a command, with up to four bytes of data.
  task automatic send(logic [31:0] shape, logic [15:0] opcode, logic [31:0] address = 0,
                      logic [15:0] length = 0, logic [31:0] data = 0);
    write(RegCmdFormat, shape | 32'(Chip) << 25);
    write(RegCmdCode, 32'(opcode));
    write(RegCmdAddr, address);
    if (length != 0) write(RegTxData, data);
    write(RegCmdStart, {16'd1, length});
    #3000;
  endtask

  task automatic leave_boot_state();
    if (Hyper) begin
      // The ID-CFI overlay
      send(32'h0080_0002, 0, 32'h555, 2, 32'h98);
    end else if (OctalBoot) begin
      // Ten dummy clocks
      send(32'h0004_FF02, 16'h0606);
      send(32'h0025_FF02, 16'h8181, 1, 2, 32'hFF0A);
    end else if (Kind == 2'd2) begin
      // Octal DDR
      send(32'h0002_0002, 16'h06);
      send(32'h001A_0002, 16'h81, 0, 1, 32'hE7);
    end else begin
      // QPI
      send(32'h0002_0002, 16'h35);
    end
  endtask

  // A line fill that starts at once, and then the registers.
  task automatic boot();
    if (Kind != 0 && !Hyper && !OctalBoot) g_socket.flash.allow(Rules);
    @(negedge clk) window_valid = 1'b1;
    #1 while (!window_ready) next_clock();
    @(negedge clk) window_valid = 1'b0;
    #1 while (host.u_core.recovering) next_clock();
    g_socket.flash.enforce(Rules);
    for (int index = 0; index < 8; index++) begin
      logic [7:0] first = 8'h20 + 8'(4 * ((index + 5) % 8));
      while (!beat_valid) next_clock();
      check("a beat's response", 32'(beat_resp), 0);
      check("a beat", beat, {first + 8'd3, first + 8'd2, first + 8'd1, first});
      next_clock();
    end
    expect_register(RegWindowFormat, Format);
    expect_register(RegWindowCode, Code);
    expect_register(RegWindowControl, Control);
    expect_register(RegWindowTimeout, Timeout);
    expect_register(Chip ? RegChip1Timing : RegChip0Timing, Timing);
    expect_register(Chip ? RegChip1Capture : RegChip0Capture, Capture);
    expect_register(RegRecovery, Kind != 0 ? Recovery : 0);
    expect_register(RegIrqStatus, 32'h10);
  endtask

  task automatic reset();
    @(negedge clk) rst_n = 1'b0;
    repeat (4) @(negedge clk);
    rst_n = 1'b1;
  endtask

  initial begin
    #1 for (int address = 0; address < 64; address++) g_socket.flash.poke(address, 8'(address));
    reset();
    boot();
    if (Kind == 0) begin
      write(RegRecovery, 32'h003A_0271, 2'b10);
      write(RegControl, 32'h10);
      expect_register(RegStatus, 0);
    end else begin
      leave_boot_state();
      reset();
      boot();
      leave_boot_state();
      write(RegControl, 32'h2);
      boot();
    end
    passed = 1'b1;
  end

endmodule
