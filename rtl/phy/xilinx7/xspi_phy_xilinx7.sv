// The PHY for the Xilinx 7 series, with every pin in an I/O register. docs/phys.md is the manual.

module xspi_phy_xilinx7
  import xspi_pkg::*;
#(
    parameter int unsigned Lanes = 8,  // The bits of dq_io that have pins
    parameter bit Strobe = 1'b1,  // dqs_i has a pin
    parameter bit ConfigClock = 1'b0  // The flash clock leaves through STARTUPE2, and not sck_o
) (
    input logic clk_i,
    input logic rst_ni,
    input logic clk90_i,   // clk_i, a quarter period later
    input logic ref_clk_i, // 200 MHz, which calibrates the delay cells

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

  localparam phy_latency_t Latency = phy_latency(PhyXilinx7, ConfigClock);

  logic [1:0][7:0] dq_out, dq_in;
  logic [7:0] dq_oe_n, taps;
  logic [1:0] sck, dqs_in;
  logic [3:0] levels, level_pins;
  logic [8:0] pins;
  logic [4:0] delay;
  logic rst, started, config_sck, calibrated, calibrated_sync;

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
      .ready_i(started && calibrated_sync),
      .dq_i   (dq_in),
      .dqs_i  (dqs_in)
  );

  IDELAYCTRL u_calibration (
      .REFCLK(ref_clk_i),
      .RST   (rst),
      .RDY   (calibrated)
  );

  xspi_sync u_calibrated (
      .clk_i,
      .rst_ni,
      .d_i(calibrated),
      .q_o(calibrated_sync)
  );

  // More delay on the data is an earlier sample, so the cells go down as the setting goes up.
  assign taps  = core_i.strobe.capture.taps;
  assign delay = |taps[7:5] ? '0 : ~taps[4:0];

  // A DDR register needs no attribute to stay in its pad.
  for (genvar pin = 0; pin < 4; pin++) begin : g_level
    xspi_xilinx7_oddr u_register (
        .clk_i,
        .set_i(rst),
        .d_i  ({2{levels[pin]}}),
        .q_o  (level_pins[pin])
    );
  end

  assign {wp_no, reset_no, cs_no} = level_pins;

  if (ConfigClock) begin : g_config_clock
    logic [3:0] unused_status;
    logic unused_sck;

    // None of its outputs is used, so synthesis would remove it.
    (* keep *)
    STARTUPE2 u_startup (
        .CLK      (1'b0),
        .GSR      (1'b0),
        .GTS      (1'b0),
        .KEYCLEARB(1'b1),
        .PACK     (1'b0),
        .USRCCLKO (config_sck),
        .USRCCLKTS(1'b0),
        .USRDONEO (1'b1),
        .USRDONETS(1'b1),
        .CFGCLK   (unused_status[0]),
        .CFGMCLK  (unused_status[1]),
        .EOS      (unused_status[2]),
        .PREQ     (unused_status[3])
    );

    assign {sck_no, sck_o} = 2'b10;
    assign unused_sck = ^sck;
  end else begin : g_pad_clock
    logic unused_sck;

    xspi_xilinx7_oddr #(
        .Init(1'b0)
    ) u_sck (
        .clk_i(clk90_i),
        .set_i(1'b0),
        .d_i  (sck),
        .q_o  (sck_o)
    );

    xspi_xilinx7_oddr u_sck_n (
        .clk_i(clk90_i),
        .set_i(1'b0),
        .d_i  (~sck),
        .q_o  (sck_no)
    );

    assign unused_sck = config_sck;
  end

  // The data and the enable of one pad share their kind of register, and its reset.
  for (genvar lane = 0; lane < Lanes; lane++) begin : g_output
    logic level, released;

    xspi_xilinx7_oddr u_data (
        .clk_i,
        .set_i(rst),
        .d_i  ({dq_out[1][lane], dq_out[0][lane]}),
        .q_o  (level)
    );

    xspi_xilinx7_oddr u_enable (
        .clk_i,
        .set_i(rst),
        .d_i  ({2{dq_oe_n[lane]}}),
        .q_o  (released)
    );

    IOBUF u_buffer (
        .I (level),
        .T (released),
        .O (pins[lane]),
        .IO(dq_io[lane])
    );
  end

  // DQS is line 8.
  logic [1:0][8:0] samples;

  assign pins[8] = dqs_i;
  assign {dqs_in[1], dq_in[1], dqs_in[0], dq_in[0]} = samples;

  for (genvar line = 0; line < 9; line++) begin : g_input
    if (line == 8 ? Strobe : line < Lanes) begin : g_pin
      logic [4:0] unused_taps;
      logic delayed;

      IDELAYE2 #(
          .IDELAY_TYPE("VAR_LOAD"),
          .DELAY_SRC("IDATAIN"),
          .HIGH_PERFORMANCE_MODE("TRUE")
      ) u_delay (
          .C          (clk_i),
          .LD         (1'b1),
          .CNTVALUEIN (delay),
          .IDATAIN    (pins[line]),
          .DATAOUT    (delayed),
          .CNTVALUEOUT(unused_taps),
          .CE         (1'b0),
          .CINVCTRL   (1'b0),
          .DATAIN     (1'b0),
          .INC        (1'b0),
          .LDPIPEEN   (1'b0),
          .REGRST     (1'b0)
      );

      IDDR #(
          .DDR_CLK_EDGE("SAME_EDGE_PIPELINED")
      ) u_register (
          .C (clk_i),
          .CE(1'b1),
          .R (1'b0),
          .S (1'b0),
          .D (delayed),
          .Q1(samples[0][line]),
          .Q2(samples[1][line])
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
