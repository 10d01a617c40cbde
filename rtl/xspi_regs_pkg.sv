// The registers' addresses and fields. docs/registers.md describes them.
//
// Generated from tb/regs/map.rs by `cargo run --example generate`.

// verilog_format: off
package xspi_regs_pkg;

  localparam logic [7:2] RegId = 6'h00;
  localparam logic [7:2] RegControl = 6'h01;
  localparam logic [7:2] RegStatus = 6'h02;
  localparam logic [7:2] RegIrqStatus = 6'h03;
  localparam logic [7:2] RegIrqEnable = 6'h04;
  localparam logic [7:2] RegWatermark = 6'h05;
  localparam logic [7:2] RegPins = 6'h06;
  localparam logic [7:2] RegChip0Timing = 6'h08;
  localparam logic [7:2] RegChip0Capture = 6'h09;
  localparam logic [7:2] RegChip1Timing = 6'h0A;
  localparam logic [7:2] RegChip1Capture = 6'h0B;
  localparam logic [7:2] RegCmdFormat = 6'h0C;
  localparam logic [7:2] RegCmdCode = 6'h0D;
  localparam logic [7:2] RegCmdAddr = 6'h0E;
  localparam logic [7:2] RegCmdStart = 6'h0F;
  localparam logic [7:2] RegTxData = 6'h10;
  localparam logic [7:2] RegRxData = 6'h11;
  localparam logic [7:2] RegPollMatch = 6'h14;
  localparam logic [7:2] RegPollTime = 6'h15;
  localparam logic [7:2] RegPollPrefix = 6'h16;
  localparam logic [7:2] RegPollStatus = 6'h17;
  localparam logic [7:2] RegWindowFormat = 6'h18;
  localparam logic [7:2] RegWindowCode = 6'h19;
  localparam logic [7:2] RegWindowControl = 6'h1A;
  localparam logic [7:2] RegWindowTimeout = 6'h1B;
  localparam logic [7:2] RegRecovery = 6'h1C;

  localparam logic [31:0] IdValue = 32'h58535001;

  typedef struct packed {
    logic [31:0] value;
  } word_t;

  typedef struct packed {
    logic recover;
    logic unlock;
    logic invalidate;
    logic soft_reset;
    logic abort_cmd;
  } control_t;

  typedef struct packed {
    logic recovering;
    logic continuous;
    logic locked;
    logic busy;
    logic [7:0] rx_level;
    logic [7:0] tx_level;
  } status_t;

  typedef struct packed {
    logic window_timeout;
    logic capture_overflow;
    logic rx_high;
    logic tx_low;
    logic window_error;
    logic strobe_timeout;
    logic poll_timeout;
    logic done;
  } irq_t;

  typedef struct packed {
    logic [7:0] rx;
    logic [7:0] tx;
  } watermark_t;

  typedef struct packed {
    logic drive_io23;
    logic hold_n;
    logic wp_n;
    logic reset_n;
  } pins_t;

  typedef struct packed {
    logic mode3;
    logic [3:0] hold;
    logic [7:0] high_read;
    logic [7:0] high;
    logic [7:0] setup;
  } timing_t;

  typedef struct packed {
    logic [2:0] halves;
    logic [7:0] taps;
  } capture_t;

  typedef struct packed {
    logic chip;
    logic strobe;
    logic hyper;
    logic mode_en;
    logic [2:0] addr_bytes;
    logic [1:0] cmd_bytes;
    logic data_ddr;
    logic [1:0] data_lanes;
    logic addr_ddr;
    logic [1:0] addr_lanes;
    logic cmd_ddr;
    logic [1:0] cmd_lanes;
    logic [7:0] div;
  } format_t;

  typedef struct packed {
    logic [7:0] dummy;
    logic [7:0] mode;
    logic [15:0] opcode;
  } code_t;

  typedef struct packed {
    logic duplex;
    logic keep;
    logic bare;
    logic wrapped;
    logic lock;
    logic prefix;
    logic poll;
    logic write;
    logic [15:0] length;
  } start_t;

  typedef struct packed {
    logic [15:0] mask;
    logic [15:0] value;
  } poll_match_t;

  typedef struct packed {
    logic [15:0] limit;
    logic [15:0] interval;
  } poll_time_t;

  typedef struct packed {
    logic [15:0] addr;
    logic [15:0] data;
  } poll_prefix_t;

  typedef struct packed {
    logic [1:0] wrap;
    logic [4:0] size;
    logic continuous;
    logic prefetch;
    logic enable;
  } window_t;

  typedef struct packed {
    logic [11:0] hold_time;
    logic [19:0] wait_time;
  } timeout_t;

  typedef struct packed {
    logic [1:0] flash;
    logic [4:0] polls;
    logic [15:0] wait_time;
  } recovery_t;

  // Every read/write register.
  typedef struct packed {
    irq_t irq_enable;
    watermark_t watermark;
    pins_t pins;
    timing_t chip0_timing;
    capture_t chip0_capture;
    timing_t chip1_timing;
    capture_t chip1_capture;
    format_t cmd_format;
    code_t cmd_code;
    word_t cmd_addr;
    start_t cmd_start;
    poll_match_t poll_match;
    poll_time_t poll_time;
    poll_prefix_t poll_prefix;
    format_t window_format;
    code_t window_code;
    window_t window_control;
    timeout_t window_timeout;
    recovery_t recovery;
  } settings_t;

  // Their reset values, where no parameter gives another.
  localparam logic [31:0] DefaultIrqEnable = 32'h00000000;
  localparam logic [31:0] DefaultWatermark = 32'h00000100;
  localparam logic [31:0] DefaultPins = 32'h0000000F;
  localparam logic [31:0] DefaultChip0Timing = 32'h010F0F01;
  localparam logic [31:0] DefaultChip0Capture = 32'h00000000;
  localparam logic [31:0] DefaultChip1Timing = 32'h010F0F01;
  localparam logic [31:0] DefaultChip1Capture = 32'h00000000;
  localparam logic [31:0] DefaultCmdFormat = 32'h00000000;
  localparam logic [31:0] DefaultCmdCode = 32'h00000000;
  localparam logic [31:0] DefaultCmdAddr = 32'h00000000;
  localparam logic [31:0] DefaultCmdStart = 32'h00000000;
  localparam logic [31:0] DefaultPollMatch = 32'h00000000;
  localparam logic [31:0] DefaultPollTime = 32'h00000000;
  localparam logic [31:0] DefaultPollPrefix = 32'h00000000;
  localparam logic [31:0] DefaultWindowFormat = 32'h001A0002;
  localparam logic [31:0] DefaultWindowCode = 32'h00000003;
  localparam logic [31:0] DefaultWindowControl = 32'h000000C1;
  localparam logic [31:0] DefaultWindowTimeout = 32'h00000000;
  localparam logic [31:0] DefaultRecovery = 32'h001A1000;

  localparam settings_t DefaultSettings = '{
    irq_enable: 8'(DefaultIrqEnable),
    watermark: 16'(DefaultWatermark),
    pins: 4'(DefaultPins),
    chip0_timing: 29'(DefaultChip0Timing),
    chip0_capture: 11'(DefaultChip0Capture),
    chip1_timing: 29'(DefaultChip1Timing),
    chip1_capture: 11'(DefaultChip1Capture),
    cmd_format: 26'(DefaultCmdFormat),
    cmd_code: 32'(DefaultCmdCode),
    cmd_addr: 32'(DefaultCmdAddr),
    cmd_start: 24'(DefaultCmdStart),
    poll_match: 32'(DefaultPollMatch),
    poll_time: 32'(DefaultPollTime),
    poll_prefix: 32'(DefaultPollPrefix),
    window_format: 26'(DefaultWindowFormat),
    window_code: 32'(DefaultWindowCode),
    window_control: 10'(DefaultWindowControl),
    window_timeout: 32'(DefaultWindowTimeout),
    recovery: 23'(DefaultRecovery)
  };

endpackage
