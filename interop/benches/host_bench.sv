// Our controller against a flash model that we did not write: cocotbext-ospi's MT35XU512ABA, on chip
// select 0. Its close relative, our IS25WX256, is on chip select 1 and gets the same commands, so
// that the two differences between them, each a waiver below, are shown to be the only ones.

module host_bench;
  timeunit 1ns; timeprecision 1ps;
  import xspi_regs_pkg::*;

  // Waiver: outside octal mode, their 81h takes four address bytes. The IS25WX256 takes three
  // (Table 8.1), as Linux sends to the Micron part. +strict=address takes the waiver away.
  bit long_register_address;
  // Waiver: their first DDR byte follows the rising edge of the last dummy clock, and the
  // IS25WX256's the falling edge (the note under Figure 9.6). To take theirs, the controller
  // counts a clock less and captures half a clock later. +strict=launch takes the waiver away.
  bit early_launch;
  string strict;

  bit clk, clk90, rst_n, loop_back, chip, octal;
  bit write_valid, read_valid, window_valid;
  bit [7:2] register;
  bit [31:0] wdata, window_address;
  logic write_ready, bvalid, read_ready, rvalid, window_ready, beat_valid, beat_last, sck, loop;
  // Their model takes chip select both as a clock and as data.
  // verilator lint_off SYNCASYNCNET
  logic [1:0] cs_n;
  // verilator lint_on SYNCASYNCNET
  logic [1:0] bresp, rresp, beat_resp;
  logic [7:0] out, oe;
  logic [31:0] rdata, beat;
  wire [7:0] dq;

  // 100 MHz. The delay cell suits both flashes: theirs answers after 1 ns, ours after 1.3 ns.
  initial forever #5 clk = !clk;
  always @(clk) clk90 <= #2.5 clk;
  always @(loop) loop_back <= #1.5 loop;

  for (genvar line = 0; line < 8; line++) begin : g_pad
    assign dq[line] = oe[line] ? out[line] : 1'bz;
  end

  // verilator lint_off PINMISSING
  xspi_host host (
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
      .ctl_rresp_o(rresp),
      .mem_awvalid_i(1'b0),
      .mem_awid_i('0),
      .mem_wvalid_i(1'b0),
      .mem_wlast_i(1'b0),
      .mem_bready_i(1'b0),
      .mem_arvalid_i(window_valid),
      .mem_arready_o(window_ready),
      .mem_arid_i('0),
      .mem_araddr_i(window_address),
      .mem_arlen_i(8'd15),
      .mem_arsize_i(3'd2),
      .mem_arburst_i(2'b01),
      .mem_rvalid_o(beat_valid),
      .mem_rready_i(1'b1),
      .mem_rdata_o(beat),
      .mem_rresp_o(beat_resp),
      .mem_rlast_o(beat_last),
      .cs_no(cs_n),
      .sck_o(sck),
      .dq_o(out),
      .dq_oe_o(oe),
      .dq_i(dq),
      .dqs_i(1'b0),
      .loop_o(loop),
      .loop_i(loop_back)
  );

  mt35xu512aba theirs (
      .clk(sck),
      .csb(cs_n[0]),
      .io (dq)
  );

  xspi_flash #(
      .Part("IS25WX256"),
      .Lanes(8),
      .Corner("min"),
      .SkipPowerUp(1),
      .BusyDivisor(10_000),
      .UseHostOe(1)
  ) ours (
      .cs_n(cs_n[1]),
      .sck,
      .dq,
      .host_oe(oe)
  );
  // verilator lint_on PINMISSING

  function automatic void check(string what, logic [31:0] actual, logic [31:0] expected);
    if (actual !== expected) $fatal(1, "chip %0d: %s is %h, not %h", chip, what, actual, expected);
  endfunction

  // The bench drives at falling edges, and looks 1 ns later at what the next rising edge will see.
  task automatic next_clock();
    @(negedge clk) #1;
  endtask

  task automatic write(logic [7:2] index, logic [31:0] value);
    @(negedge clk) {write_valid, register, wdata} = {1'b1, index, value};
    #1 while (!write_ready) next_clock();
    @(negedge clk) write_valid = 1'b0;
    #1 while (!bvalid) next_clock();
    check("a write's response", 32'(bresp), 0);
  endtask

  task automatic read(logic [7:2] index, output logic [31:0] value);
    @(negedge clk) {read_valid, register} = {1'b1, index};
    #1 while (!read_ready) next_clock();
    @(negedge clk) read_valid = 1'b0;
    #1 while (!rvalid) next_clock();
    check("a read's response", 32'(rresp), 0);
    value = rdata;
  endtask

  // 8D-8D-8D at 100 MHz, or 1S-1S-1S at 50 MHz.
  function automatic logic [31:0] format(logic [2:0] address_bytes);
    format_t fields = '{
        chip: chip,
        addr_bytes: address_bytes,
        cmd_bytes: 1,
        div: 1,
        default: 0
    };
    if (octal) begin
      {fields.cmd_lanes, fields.addr_lanes, fields.data_lanes} = '1;
      {fields.cmd_ddr, fields.addr_ddr, fields.data_ddr} = '1;
      {fields.cmd_bytes, fields.div} = {2'd2, 8'd0};
    end
    return 32'(fields);
  endfunction

  function automatic logic [31:0] code(logic [7:0] opcode, logic [7:0] dummy);
    code_t fields = '{opcode: {octal ? opcode : 8'h00, opcode}, dummy: dummy, mode: 0};
    if (early_launch && dummy != 0) fields.dummy--;
    return fields;
  endfunction

  // Bits of CMD_START
  localparam logic [31:0] Write = 1 << 16, Poll = 1 << 17;

  // Runs a command to its end. Its data, 64 bytes at most, goes through the FIFOs.
  task automatic command(logic [7:0] opcode, logic [2:0] address_bytes = 0, int address = 0,
                         logic [7:0] dummy = 0, logic [31:0] start = 0);
    logic [31:0] events;
    write(RegCmdFormat, format(address_bytes));
    write(RegCmdCode, code(opcode, dummy));
    write(RegCmdAddr, address);
    write(RegCmdStart, start);
    do read(RegIrqStatus, events); while (!events[0]);
    check("the error events", events & 32'hE, 0);
    write(RegIrqStatus, events);
  endtask

  task automatic expect_word(string what, logic [31:0] expected, logic [31:0] mask = '1);
    logic [31:0] word;
    read(RegRxData, word);
    check(what, word & mask, expected);
  endtask

  task automatic set_volatile_register(int address, int length, logic [31:0] value);
    command(8'h06);
    write(RegTxData, value);
    command(8'h81, octal || long_register_address ? 4 : 3, address, 0, Write | length);
  endtask

  task automatic set_mode(bit to_octal);
    octal = to_octal;
    early_launch = octal && chip == 0 && strict != "launch";
    write(chip ? RegChip1Capture : RegChip0Capture, 32'(early_launch) << 8);
  endtask

  task automatic expect_id();
    command(8'h9F, 0, 0, octal ? 8 : 0, 4);
    expect_word("the ID", chip ? 32'h19_5B_9D : 32'h1A_5B_2C, 32'hFF_FF_FF);
  endtask

  // Polls in hardware until WIP is clear.
  task automatic wait_until_ready();
    write(RegPollMatch, 32'h0001_0000);
    write(RegPollTime, 32'h1000_0010);
    command(8'h05, 0, 0, 8, Poll | 2);
  endtask

  function automatic logic [31:0] pattern(int address);
    return (address + 1) * 32'h9E37_79B9;
  endfunction

  task automatic expect_window(int address, bit erased);
    write(RegWindowFormat, format(4));
    write(RegWindowCode, code(8'hFD, 20));
    @(negedge clk) {window_valid, window_address} = {1'b1, address};
    #1 while (!window_ready) next_clock();
    @(negedge clk) window_valid = 1'b0;
    for (int index = 0; index < 16; index++) begin
      do next_clock(); while (!beat_valid);
      check("a beat's response and last flag", 32'({beat_resp, beat_last}), 32'(index == 15));
      check("a word of the window", beat, erased ? '1 : pattern(address + 4 * index));
    end
  endtask

  localparam int Sector = 32'h3000;

  // Linux's way into octal DDR and out again, with a program and an erase between.
  task automatic life_cycle();
    long_register_address = chip == 0 && strict != "address";
    set_mode(1'b0);
    expect_id();
    set_volatile_register(1, 1, 20);
    set_volatile_register(0, 1, 32'hE7);
    set_mode(1'b1);
    expect_id();

    for (int address = Sector; address < Sector + 256; address += 64) begin
      command(8'h06);
      for (int offset = 0; offset < 64; offset += 4) write(RegTxData, pattern(address + offset));
      command(8'h12, 4, address, 0, Write | 64);
      wait_until_ready();
    end
    // The cells themselves show that no two mistakes, such as swapped bytes, cancel out.
    for (int address = Sector; address < Sector + 256; address++) begin
      logic [7:0] stored = chip ? ours.peek(address) : theirs.memory[address];
      check("a stored byte", 32'(stored), pattern(address & ~3) >> 8 * (address % 4) & 32'hFF);
    end
    command(8'hFD, 4, Sector + 8, 20, 64);
    for (int offset = 8; offset < 72; offset += 4) expect_word("a word", pattern(Sector + offset));
    expect_window(Sector + 128, 1'b0);

    set_volatile_register(0, 2, 32'h1F_FF);
    set_mode(1'b0);
    command(8'h13, 4, Sector + 252, 0, 4);
    expect_word("a word read on one lane", pattern(Sector + 252));
    set_volatile_register(1, 1, 20);
    set_volatile_register(0, 1, 32'hE7);
    set_mode(1'b1);

    command(8'h06);
    command(8'h21, 4, Sector);
    wait_until_ready();
    expect_window(Sector + 64, 1'b1);
    $display("chip %0d passed", chip);
  endtask

  initial begin
    if ($value$plusargs("strict=%s", strict) == 0) strict = "";
    repeat (4) @(negedge clk);
    rst_n = 1'b1;
    for (int index = 0; index < 2; index++) begin
      chip = index[0];
      life_cycle();
    end
    $display("host_bench passed");
    $finish;
  end

  initial #1ms $fatal(1, "the bench hangs");
endmodule
