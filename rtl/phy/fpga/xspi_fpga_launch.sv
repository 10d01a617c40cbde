// Prepares the inputs of an FPGA's output registers, so that every pin shows its value Latency
// clocks after core_i.
//
// A DDR register must drive its pad directly, and has one clock. The flash clock's is clk90_i. That
// suits the undivided DDR clock, and makes every other flash clock a quarter of a core clock late.
// The configuration clock has no such register, and is made by logic, as in the generic PHY.

module xspi_fpga_launch
  import xspi_pkg::*;
#(
    parameter int unsigned Latency = 2,  // One more than the DDR registers have
    parameter bit ConfigClock = 1'b0
) (
    input logic clk_i,
    input logic rst_ni,
    input logic clk90_i,

    input  to_phy_t core_i,
    output logic    started_o, // A frame may begin

    // For DDR registers, on clk_i and on clk90_i. Index 0 is a clock's first half.
    output logic [1:0][7:0] dq_o,
    output logic [1:0]      sck_o,

    // For registers with a latency of one clock. All are high during reset.
    output logic [7:0] dq_oe_no,
    output logic [1:0] cs_no,
    output logic       reset_no,
    output logic       wp_no,

    output logic config_sck_o
);

  pads_t pads;
  logic [2:0] start_q;

  assign pads = core_i.pads;
  assign started_o = &start_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) start_q <= '0;
    else if (!started_o) start_q <= start_q + 3'd1;
  end

  always_ff @(posedge clk_i) begin
    dq_o <= pads.dq;
  end

  xspi_pipe #(
      .Width    (12),
      .Stages   (Latency - 1),
      .ResetHigh(1'b1)
  ) u_levels (
      .clk_i,
      .rst_ni,
      .d_i({~pads.dq_oe, pads.cs_n, core_i.reset_n, core_i.wp_n}),
      .q_o({dq_oe_no, cs_no, reset_no, wp_no})
  );

  if (ConfigClock) begin : g_config_clock
    logic [1:0] sck;
    logic pulse;

    // STARTUPE2 swallows the first three clocks, so they are sent before any chip is selected.
    xspi_pipe #(
        .Width (3),
        .Stages(Latency - 1)
    ) u_wait (
        .clk_i,
        .rst_ni,
        .d_i({started_o ? pads.sck : {2{start_q[0]}}, pads.sck_pulse}),
        .q_o({sck, pulse})
    );

    xspi_tech_sck u_sck (
        .clk_i,
        .rst_ni,
        .clk90_i,
        .first_i (sck[0]),
        .second_i(sck[1]),
        .pulse_i (pulse),
        .sck_o   (config_sck_o)
    );

    assign sck_o = '0;
  end else begin : g_pad_clock
    logic [1:0] sck_q;
    logic unused_clock;

    // Crossing on the falling edge leaves three quarters of a cycle to reach clk90_i, not one.
    // The crossing has no reset, so that no reset has to be released into clk90_i.
    always_ff @(posedge clk_i or negedge rst_ni) begin
      if (!rst_ni) sck_q <= '0;
      else sck_q <= pads.sck | {1'b0, pads.sck_pulse};
    end

    always_ff @(negedge clk_i) begin
      sck_o <= sck_q;
    end

    assign config_sck_o = 1'b0;
    assign unused_clock = clk90_i;
  end

  logic unused_inputs;
  assign unused_inputs = ^{core_i, pads.loop};

endmodule
