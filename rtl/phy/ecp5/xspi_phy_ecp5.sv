// The PHY for the Lattice ECP5, with every pin in an I/O register. docs/phys.md is the manual.

module xspi_phy_ecp5
  import xspi_pkg::*;
#(
    parameter int unsigned Lanes = 8,  // The bits of dq_io that have pins
    parameter bit Strobe = 1'b1,  // dqs_i has a pin
    parameter bit ConfigClock = 1'b0  // The flash clock leaves through USRMCLK, and not sck_o
) (
    input logic clk_i,
    input logic rst_ni,
    input logic clk90_i, // clk_i, a quarter period later

    input  to_phy_t   core_i,
    output from_phy_t core_o,

    // Pins. Connect each to a top-level port, with no logic between. An output may be left open.
    output logic [1:0] cs_no,
    output logic       sck_o,
    output logic       sck_no,    // CK#
    inout  wire  [7:0] dq_io,
    input  logic       dqs_i,     // DQS or RWDS
    output logic       reset_no,
    output logic       wp_no
);

  localparam phy_latency_t Latency = phy_latency(PhyEcp5, ConfigClock);

  logic [1:0][7:0] dq_out, dq_in;
  logic [7:0] dq_oe_n;
  logic [1:0] sck, dqs_in;
  logic [3:0] levels, level_pins;
  logic [8:0] pins;
  logic rst, started, config_sck, taps_set, load_n, move, down;

  assign rst = !rst_ni;

  xspi_fpga_launch #(
      .Latency    (Latency.pads),
      .ConfigClock(ConfigClock)
  ) u_launch (
      .clk_i,
      .rst_ni,
      .clk90_i,
      .core_i,
      .started_o   (started),
      .dq_o        (dq_out),
      .sck_o       (sck),
      .dq_oe_no    (dq_oe_n),
      .cs_no       (levels[1:0]),
      .reset_no    (levels[2]),
      .wp_no       (levels[3]),
      .config_sck_o(config_sck)
  );

  xspi_fpga_capture #(
      .Latency(Latency.pads),
      .ConfigClock(ConfigClock)
  ) u_capture (
      .clk_i,
      .rst_ni,
      .core_i,
      .core_o,
      .ready_i(started && taps_set),
      .dq_i   (dq_in),
      .dqs_i  (dqs_in)
  );

  xspi_ecp5_taps u_taps (
      .clk_i,
      .rst_ni,
      .taps_i (core_i.strobe.capture.taps),
      .set_o  (taps_set),
      .load_no(load_n),
      .move_o (move),
      .down_o (down)
  );

  // These pins must be high from the start, and a DDR register can only be reset to low.
  for (genvar pin = 0; pin < 4; pin++) begin : g_level
    OFS1P3BX u_register (
        .SCLK(clk_i),
        .PD  (rst),
        .SP  (1'b1),
        .D   (levels[pin]),
        .Q   (level_pins[pin])
    );
  end

  assign {wp_no, reset_no, cs_no} = level_pins;

  if (ConfigClock) begin : g_config_clock
    // Lattice's tools need a signal on USRMCLKTS, not a constant. This one falls at the first clock.
    logic released_q, unused_sck;

    initial released_q = 1'b1;
    always @(posedge clk_i) released_q <= 1'b0;

    // It has no output, so synthesis would remove it.
    (* keep, syn_noprune = 1 *)
    USRMCLK u_mclk (
        .USRMCLKI (config_sck),
        .USRMCLKTS(released_q)
    );

    assign {sck_no, sck_o} = 2'b10;
    assign unused_sck = ^sck;
  end else begin : g_pad_clock
    logic unused_sck;

    ODDRX1F u_sck (
        .SCLK(clk90_i),
        .RST (1'b0),
        .D0  (sck[0]),
        .D1  (sck[1]),
        .Q   (sck_o)
    );

    ODDRX1F u_sck_n (
        .SCLK(clk90_i),
        .RST (1'b0),
        .D0  (!sck[0]),
        .D1  (!sck[1]),
        .Q   (sck_no)
    );

    assign unused_sck = config_sck;
  end

  // The registers of one pad share their reset.
  for (genvar lane = 0; lane < Lanes; lane++) begin : g_output
    logic level, released;

    ODDRX1F u_data (
        .SCLK(clk_i),
        .RST (rst),
        .D0  (dq_out[0][lane]),
        .D1  (dq_out[1][lane]),
        .Q   (level)
    );

    OFS1P3BX u_enable (
        .SCLK(clk_i),
        .PD  (rst),
        .SP  (1'b1),
        .D   (dq_oe_n[lane]),
        .Q   (released)
    );

    BB u_buffer (
        .I(level),
        .T(released),
        .O(pins[lane]),
        .B(dq_io[lane])
    );
  end

  // DQS is line 8.
  logic [1:0][8:0] samples;

  assign pins[8] = dqs_i;
  assign {dqs_in[1], dq_in[1], dqs_in[0], dq_in[0]} = samples;

  for (genvar line = 0; line < 9; line++) begin : g_input
    if (line == 8 ? Strobe : line < Lanes) begin : g_pin
      logic delayed, unused_flag;

      DELAYF #(
          .DEL_MODE ("USER_DEFINED"),
          .DEL_VALUE(127)
      ) u_delay (
          .A        (pins[line]),
          .LOADN    (load_n),
          .MOVE     (move),
          .DIRECTION(down),
          .Z        (delayed),
          .CFLAG    (unused_flag)
      );

      IDDRX1F u_register (
          .SCLK(clk_i),
          .RST (rst),
          .D   (delayed),
          .Q0  (samples[0][line]),
          .Q1  (samples[1][line])
      );
    end else begin : g_no_pin
      logic unused_line;

      assign {samples[1][line], samples[0][line]} = '0;
      if (line == 8) begin : g_strobe
        assign unused_line = pins[line];
      end else begin : g_lane
        assign pins[line]  = 1'b0;
        assign unused_line = ^{pins[line], dq_out[1][line], dq_out[0][line], dq_oe_n[line]};
      end
    end
  end

endmodule
