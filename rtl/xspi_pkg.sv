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

  // The bits of a 32-bit word's address inside a line, for each value of WINDOW_CONTROL.WRAP but 0.
  function automatic logic [3:0] line_mask(logic [1:0] wrap);
    return {&wrap, wrap[1], 2'b11};
  endfunction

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

  // How a read is captured. It changes only while no strobe is in flight.
  typedef struct packed {
    capture_t capture;
    logic     use_dqs;  // Capture with DQS or RWDS, and not with the loopback strobe
    logic     slow;     // That strobe stays at each level for two core clocks or more
  } strobe_t;

  // From the core to a PHY, which takes it at the end of each core clock.
  typedef struct packed {
    pads_t   pads;
    logic    reset_n;
    logic    wp_n;
    strobe_t strobe;
    logic    armed;    // While this is low, samples are dropped
    logic    pop;
  } to_phy_t;

  // From a PHY to the core. It comes from registers: no field follows to_phy_t within a clock.
  typedef struct packed {
    logic ready;  // The PHY has started, and its delays are set. Until then no frame begins
    logic valid;  // A sample is waiting. Ignored unless armed
    logic [1:0][7:0] sample;  // DQ at the strobe's rising edge (index 0) and at its falling edge
    logic overflow;  // A sample was lost. Stays high until armed falls
  } from_phy_t;

  typedef enum int unsigned {
    PhyGeneric,
    PhyEcp5,
    PhyXilinx7
  } phy_e;

  // What the core must allow for, in core clocks.
  typedef struct packed {
    int unsigned pads;       // From to_phy_t to the pins, the same for every pin
    int unsigned clock_lag;  // The most by which the flash clock trails the other pins
    int unsigned samples;    // From the last beat of a sample at the pins, to valid
    int unsigned quiet;      // From the last read clock, until the PHY can do without its clocks
  } phy_latency_t;

  // With config_clock, the flash clock leaves through an FPGA's configuration logic. An FPGA
  // samples with the core clock, so that must run for as long as any read can take to come back.
  function automatic phy_latency_t phy_latency(phy_e phy, logic config_clock);
    unique case (phy)
      PhyEcp5:    return '{pads: 4, clock_lag: 32'(config_clock), samples: 4, quiet: 32};
      PhyXilinx7: return '{pads: 2, clock_lag: 32'(config_clock), samples: 4, quiet: 32};
      default:    return '{pads: 1, clock_lag: 0, samples: 2, quiet: 7};
    endcase
  endfunction

  // How much longer a read's round trip is than with the generic PHY.
  function automatic int unsigned extra_latency(phy_latency_t latency);
    logic unused_fields;
    unused_fields = ^latency;
    return latency.pads + latency.clock_lag + latency.samples - 3;
  endfunction

  // The count of waiting samples that is an overflow, under 32. Later pins put more on their way.
  function automatic int unsigned capture_capacity(int unsigned pad_latency);
    return 23 + pad_latency;
  endfunction

endpackage
