// The types that the controller's blocks pass to each other.

package xspi_pkg;
  import xspi_regs_pkg::*;

  // The LANES fields hold the base-2 logarithm of the lane count.
  localparam logic [1:0] Lanes1 = 2'd0;
  localparam logic [1:0] Lanes2 = 2'd1;
  localparam logic [1:0] Lanes4 = 2'd2;
  localparam logic [1:0] Lanes8 = 2'd3;

  typedef enum logic [1:0] {
    RespOkay   = 2'b00,
    RespSlvErr = 2'b10,
    RespDecErr = 2'b11
  } resp_e;

  // The lane count and rate of one phase.
  typedef struct packed {
    logic       ddr;
    logic [1:0] lanes;
  } width_t;

  // Two bytes a clock.
  localparam width_t OctalDdr = '{ddr: 1'b1, lanes: Lanes8};

  // One frame, from chip select falling to chip select rising.
  typedef struct packed {
    format_t     format;
    code_t       code;
    logic [31:0] addr;     // Counts words on HyperBus
    logic [15:0] length;   // Data bytes
    logic        endless;  // Read until stopped, whatever the length
    logic        write;
    logic        duplex;   // Read while writing
    logic        wrapped;  // A wrapped HyperBus burst
    logic        bare;     // Hold the mode byte on all eight lines throughout
  } op_t;

  // What the shifter needs to know of a frame before its first clock.
  typedef struct packed {
    logic [7:0] div;
    logic       chip;
    logic       bare;
    logic [7:0] levels;  // Of a bare frame
  } frame_t;

  // A run of flash clocks: one byte, two in octal DDR, or the dummy clocks.
  typedef struct packed {
    logic [15:0]  data;    // Leaves from bit 15 down
    logic [7:0]   clocks;  // At least 1
    width_t       width;
    logic         drive;
    logic sample;
    logic         half;    // Omit the falling edge: the last byte of an odd octal DDR write
  } unit_t;

  // The pads for one core clock. Index 0 is its first half.
  typedef struct packed {
    logic [1:0]      cs_n;
    logic [1:0]      sck;
    logic            sck_pulse;  // High for the middle two quarters
    logic [1:0]      loop;
    logic [1:0][7:0] dq;
    logic [7:0]      dq_oe;
  } pads_t;

endpackage
