// The frames that bring a flash back to its power-up state from any other, in order.
//
// The flash's protocol is unknown, so most of these frames are in one that it is not in. Each is
// chosen so that the flash then ignores it. A reset would tear a program or erase, so none is sent
// in a protocol before the status has been read as idle in that protocol, with all resumed.

package xspi_recovery_pkg;
  import xspi_pkg::*;

  // The values of RECOVERY.FLASH.
  localparam logic [1:0] FlashNone = 2'd0;
  localparam logic [1:0] FlashQuad = 2'd1;
  localparam logic [1:0] FlashOctal = 2'd2;
  localparam logic [1:0] FlashHyper = 2'd3;

  // The flashes that get a step.
  typedef enum logic [2:0] {
    ForAll,
    ForXspi,   // All but HyperFlash
    ForSpi,    // Of those, all that do not boot in octal
    ForQuad,
    ForOctal,
    ForHyper
  } audience_e;

  typedef enum logic [2:0] {
    Pause,     // No frame, for RECOVERY.WAIT_TIME
    Ones,      // As many clocks as the code says, with every line high
    Send,      // The code as an opcode
    Write555,  // The code to this HyperBus word
    Write2AA,
    Read,      // The status, or a HyperBus word; a busy flash makes it go back `code` steps
    Finish
  } action_e;

  // The protocol of Send and Read.
  localparam width_t In1S = '{ddr: 1'b0, lanes: Lanes1};
  localparam width_t In1D = '{ddr: 1'b1, lanes: Lanes1};
  localparam width_t In2S = '{ddr: 1'b0, lanes: Lanes2};
  localparam width_t In2D = '{ddr: 1'b1, lanes: Lanes2};
  localparam width_t In4S = '{ddr: 1'b0, lanes: Lanes4};
  localparam width_t In4D = '{ddr: 1'b1, lanes: Lanes4};
  localparam width_t In8D = OctalDdr;

  typedef struct packed {
    audience_e  audience;
    action_e    action;
    width_t     protocol;
    logic [7:0] code;
  } step_t;

  localparam logic [7:0] ReadStatus = 8'h05;
  localparam logic [7:0] Wake = 8'hAB;
  localparam logic [7:0] Resume = 8'h7A;
  // Macronix's resume. It also clears the error flag that keeps an S25FL-L busy.
  localparam logic [7:0] Resume30 = 8'h30;
  localparam logic [7:0] ResetEnable = 8'h66;
  localparam logic [7:0] Reset = 8'h99;

  localparam int unsigned StepCount = 82;

  // verilog_format: off
  localparam step_t Steps[StepCount] = '{
    // The flash may just have been powered, reset or put to sleep.
    '{ForAll,   Pause,    In1S, 8'd0},
    // Each length covers the address and mode bits of some continuous read. The shortest come
    // first, so that the flash leaves the mode before a frame is long enough for it to answer.
    '{ForXspi,  Ones,     In1S, 8'd3},
    '{ForXspi,  Ones,     In1S, 8'd4},
    '{ForXspi,  Ones,     In1S, 8'd5},
    '{ForXspi,  Ones,     In1S, 8'd7},
    '{ForXspi,  Ones,     In1S, 8'd8},
    '{ForXspi,  Ones,     In1S, 8'd9},
    '{ForXspi,  Ones,     In1S, 8'd10},
    '{ForXspi,  Ones,     In1S, 8'd13},
    '{ForXspi,  Ones,     In1S, 8'd16},
    '{ForXspi,  Ones,     In1S, 8'd17},
    '{ForXspi,  Ones,     In1S, 8'd20},
    '{ForXspi,  Ones,     In1S, 8'd25},
    '{ForXspi,  Ones,     In1S, 8'd33},
    // Micron's way from any protocol to plain SPI, which works while the flash is busy (MT25QU256,
    // Power Loss and Interface Rescue).
    '{ForQuad,  Ones,     In1S, 8'd7},
    '{ForQuad,  Ones,     In1S, 8'd9},
    '{ForQuad,  Ones,     In1S, 8'd13},
    '{ForQuad,  Ones,     In1S, 8'd17},
    '{ForQuad,  Ones,     In1S, 8'd25},
    '{ForQuad,  Ones,     In1S, 8'd33},
    '{ForQuad,  Ones,     In1S, 8'd8},
    // Octal DDR. A program may be suspended inside a suspended erase, hence two rounds.
    '{ForOctal, Send,     In8D, Wake},
    '{ForOctal, Pause,    In1S, 8'd0},
    '{ForOctal, Send,     In8D, Resume},
    '{ForOctal, Read,     In8D, 8'd1},
    '{ForOctal, Send,     In8D, Resume},
    '{ForOctal, Read,     In8D, 8'd1},
    '{ForOctal, Send,     In8D, ResetEnable},
    '{ForOctal, Send,     In8D, Reset},
    '{ForOctal, Pause,    In1S, 8'd0},
    // Plain SPI is made idle before any QPI frame, since DQ3 may be its RESET#.
    '{ForSpi,   Send,     In1S, Wake},
    '{ForSpi,   Pause,    In1S, 8'd0},
    '{ForSpi,   Send,     In1S, Resume},
    '{ForSpi,   Send,     In1S, Resume30},
    '{ForSpi,   Read,     In1S, 8'd2},
    '{ForSpi,   Send,     In1S, Resume},
    '{ForSpi,   Send,     In1S, Resume30},
    '{ForSpi,   Read,     In1S, 8'd2},
    // QPI.
    '{ForQuad,  Send,     In4S, Wake},
    '{ForQuad,  Pause,    In1S, 8'd0},
    '{ForQuad,  Send,     In4S, Resume},
    '{ForQuad,  Send,     In4S, Resume30},
    '{ForQuad,  Read,     In4S, 8'd2},
    '{ForQuad,  Send,     In4S, Resume},
    '{ForQuad,  Send,     In4S, Resume30},
    '{ForQuad,  Read,     In4S, 8'd2},
    '{ForQuad,  Send,     In4D, ResetEnable},
    '{ForQuad,  Send,     In4D, Reset},
    '{ForQuad,  Send,     In4S, ResetEnable},
    '{ForQuad,  Send,     In4S, Reset},
    '{ForQuad,  Pause,    In1S, 8'd0},
    // With the 4D reset above, these are for a Micron part that has slept through its rescue.
    '{ForQuad,  Send,     In2D, ResetEnable},
    '{ForQuad,  Send,     In2D, Reset},
    '{ForQuad,  Send,     In2S, ResetEnable},
    '{ForQuad,  Send,     In2S, Reset},
    '{ForQuad,  Send,     In1D, ResetEnable},
    '{ForQuad,  Send,     In1D, Reset},
    '{ForSpi,   Send,     In1S, ResetEnable},
    '{ForSpi,   Send,     In1S, Reset},
    // HyperFlash (IS26KL/KS, Table 40). A read wakes it, and ends a command that awaits one. FFFFh
    // ends any other: as data it programs nothing, and in two lines it aborts a write buffer.
    '{ForHyper, Read,     In8D, 8'd0},
    '{ForHyper, Pause,    In1S, 8'd0},
    '{ForHyper, Write555, In8D, 8'hFF},
    '{ForHyper, Write2AA, In8D, 8'hFF},
    // Once it is idle: clear errors, leave the overlay, and resume a program and then an erase.
    '{ForHyper, Write555, In8D, 8'h70},
    '{ForHyper, Read,     In8D, 8'd1},
    '{ForHyper, Write555, In8D, 8'h71},
    '{ForHyper, Write555, In8D, 8'hF0},
    '{ForHyper, Write555, In8D, 8'h50},
    '{ForHyper, Write555, In8D, 8'h70},
    '{ForHyper, Read,     In8D, 8'd1},
    '{ForHyper, Write555, In8D, 8'h71},
    '{ForHyper, Write555, In8D, 8'h30},
    '{ForHyper, Write555, In8D, 8'h70},
    '{ForHyper, Read,     In8D, 8'd1},
    '{ForHyper, Write555, In8D, 8'h71},
    // Deep power-down ends as power-up does, and so restores the configuration (section 10.8.2).
    '{ForHyper, Write555, In8D, 8'hAA},
    '{ForHyper, Write2AA, In8D, 8'h55},
    '{ForHyper, Write555, In8D, 8'hB9},
    '{ForHyper, Pause,    In1S, 8'd0},
    '{ForHyper, Write555, In8D, 8'hF0},
    // The time for the last reset or wake-up.
    '{ForAll,   Pause,    In1S, 8'd0},
    '{ForAll,   Finish,   In1S, 8'd0}
  };
  // verilog_format: on

endpackage
