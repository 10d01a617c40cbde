// Turns the parameters of xspi_top, which describe a board, into the registers' reset values.

package xspi_top_pkg;
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
  import xspi_recovery_pkg::*;

  // How the flash is wired. The numbers are those of xspi_bus in the C driver.
  typedef enum int unsigned {
    BusSingle,
    BusDual,
    BusQuad,
    BusOctal,
    BusOctalDdr,  // An octal flash that powers up in 8D-8D-8D
    BusHyper
  } bus_e;

  function automatic int unsigned at_least(int unsigned value, int unsigned floor);
    return value < floor ? floor : value;
  endfunction

  function automatic int unsigned at_most(int unsigned value, int unsigned ceiling);
    return value > ceiling ? ceiling : value;
  endfunction

  function automatic int unsigned divide_up(int unsigned value, int unsigned divisor);
    return (value + divisor - 1) / at_least(divisor, 1);
  endfunction

  // DIV for the fastest flash clock up to boot_mhz that needs no training. An FPGA's PHY samples
  // the strobe with the core clock, and so needs longer beats.
  function automatic logic [7:0] boot_div(int unsigned bus, phy_e phy, int unsigned clock_mhz,
                                          int unsigned boot_mhz);
    int unsigned least = bus >= BusOctalDdr && phy != PhyGeneric ? 2 : 1;
    return 8'(at_least(divide_up(clock_mhz, 2 * boot_mhz), least));
  endfunction

  function automatic logic [31:0] boot_format(int unsigned bus, logic [7:0] div);
    format_t format = $bits(format_t)'(DefaultWindowFormat);
    if (bus == BusOctalDdr) begin
      {format.cmd_ddr, format.cmd_lanes} = OctalDdr;
      {format.addr_ddr, format.addr_lanes} = OctalDdr;
      {format.data_ddr, format.data_lanes} = OctalDdr;
      format.cmd_bytes = 2'd2;
      format.addr_bytes = 3'd4;
    end else if (bus == BusHyper) begin
      format = '0;
      format.hyper = 1'b1;
    end
    format.strobe = bus >= BusOctalDdr;
    format.div = div;
    return 32'(format);
  endfunction

  // The IS25LX/WX in 8D and the IS26KL/KS are both delivered with a latency of 16.
  function automatic logic [31:0] boot_code(int unsigned bus);
    code_t code = '{opcode: bus == BusHyper ? 16'h0000 : 16'hFDFD, mode: 8'h00, dummy: 8'd16};
    return bus >= BusOctalDdr ? 32'(code) : DefaultWindowCode;
  endfunction

  // Three address bytes reach 16 MiB. Beyond that a read gets DECERR, and not an alias.
  function automatic logic [31:0] boot_control(int unsigned bus, int unsigned window_bits);
    window_t window = '0;
    window.enable   = 1'b1;
    window.prefetch = 1'b1;
    window.size     = 5'(at_most(window_bits, bus >= BusOctalDdr ? 31 : 24));
    return 32'(window);
  endfunction

  // Chip select has 10 ns of setup and of hold, and stays high for 80 ns.
  function automatic logic [31:0] boot_timing(int unsigned clock_mhz);
    timing_t timing = '0;
    timing.setup     = 8'(at_least(divide_up(clock_mhz, 100), 2) - 1);
    timing.hold      = 4'(timing.setup);
    timing.high      = 8'(at_least(divide_up(clock_mhz * 8, 100), 16) - 1);
    timing.high_read = timing.high;
    return 32'(timing);
  endfunction

  // The generic PHY delays a strobe by 2.5 ns, which is inside the eye at any clock up to 100 MHz.
  // An FPGA's PHY delays the inputs, and least at its highest tap. A flash clock that leaves
  // through the configuration logic is late, so its data is then taken about 10 ns later.
  function automatic logic [31:0] boot_capture(int unsigned bus, phy_e phy, logic config_clock,
                                               int unsigned clock_mhz, int unsigned tap_ps);
    capture_t capture = '0;
    if (phy == PhyEcp5) capture.taps = 8'd127;
    else if (phy == PhyXilinx7) capture.taps = 8'd31;
    else if (bus >= BusOctalDdr) capture.taps = 8'(at_most(divide_up(2500, tap_ps), 255));
    if (config_clock) capture.halves = 3'(at_most(clock_mhz / 50, 7));
    return 32'(capture);
  endfunction

  // A time in units of so many clocks, rounded up.
  function automatic longint unsigned in_units(longint unsigned time_us, int unsigned clock_mhz,
                                               int unsigned clocks);
    return (time_us * 64'(clock_mhz) + 64'(clocks) - 1) / 64'(clocks);
  endfunction

  function automatic logic [31:0] boot_timeout(logic [19:0] wait_time, logic [11:0] hold_time);
    timeout_t timeout = '{wait_time: wait_time, hold_time: hold_time};
    return 32'(timeout);
  endfunction

  function automatic logic [31:0] boot_recovery(int unsigned bus, logic [15:0] wait_time);
    recovery_t recovery = $bits(recovery_t)'(DefaultRecovery);
    recovery.wait_time = wait_time;
    if (wait_time == '0) recovery.flash = FlashNone;
    else if (bus == BusHyper) recovery.flash = FlashHyper;
    else recovery.flash = bus >= BusOctal ? FlashOctal : FlashQuad;
    return 32'(recovery);
  endfunction

endpackage
