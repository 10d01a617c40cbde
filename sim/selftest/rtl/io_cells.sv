// Every I/O primitive on shared inputs, and a flash port made of Xilinx's.
// verilator lint_off PINMISSING
// verilator lint_off PINCONNECTEMPTY
// verilator lint_off SYNCASYNCNET
module io_cells (
    // The flash port shows these after the next rising edge
    input logic clk_i,
    input logic rst_i,
    input logic select_i,
    input logic sck_i,
    input logic mosi_i,
    input logic release_sck_i,
    output logic miso_o,
    output logic eos_o,
    output logic cs_no,
    inout wire [1:0] dq_io,
    // The other cells: clock, two data inputs, clock enable, reset, set, and release or latch
    input logic tick_i,
    input logic a_i,
    input logic b_i,
    input logic ce_i,
    input logic r_i,
    input logic s_i,
    input logic t_i,
    input logic [4:0] tap_i,
    output logic [3:0] oddr_o,
    output logic [3:0] iddr_q1_o,
    output logic [3:0] iddr_q2_o,
    output logic [19:0] idelay_taps_o,
    output logic [4:0] odelay_tap_o,
    output logic [6:0] delayed_o,
    output logic rdy_o,
    output logic oddrx_o,
    output logic [1:0] iddrx_o,
    output logic ofs_o,
    output logic cflag_o,
    output logic mclk_o,
    // IOBUF and BB, on pads that carry b_i while they are released
    output logic [1:0] buffer_o,
    // SB_IO by PIN_TYPE[5:2], and by PIN_TYPE[1:0]
    output logic [15:0] ice_pad_o,
    output logic [15:0] ice_driven_o,
    output logic [3:0] ice_in0_o,
    output logic [3:0] ice_in1_o,
    // Pad, D_IN_1 and D_IN_0, with NEG_TRIGGER and CLOCK_ENABLE left open
    output logic [2:0] ice_negative_o
);
  logic sck_q;
  wire mosi, miso, unused_echo;

  always_ff @(posedge clk_i or posedge rst_i) begin
    if (rst_i) {cs_no, sck_q} <= 2'b10;
    else {cs_no, sck_q} <= {!select_i, sck_i};
  end

  STARTUPE2 u_startup (
      .USRCCLKO(sck_q),
      .USRCCLKTS(release_sck_i),
      .EOS(eos_o)
  );
  ODDR #(
      .DDR_CLK_EDGE("SAME_EDGE")
  ) u_mosi (
      .C (clk_i),
      .D1(mosi_i),
      .D2(mosi_i),
      .Q (mosi)
  );
  IOBUF u_pads[1:0] (
      .IO(dq_io),
      .I ({1'b0, mosi}),
      .T (2'b10),
      .O ({miso, unused_echo})
  );
  IDDR u_miso (
      .C (clk_i),
      .CE(),
      .D (miso),
      .Q1(miso_o)
  );

  ODDR u_oddr0 (
      .C (tick_i),
      .CE(ce_i),
      .R (r_i),
      .S (s_i),
      .D1(a_i),
      .D2(b_i),
      .Q (oddr_o[0])
  );
  ODDR #(
      .DDR_CLK_EDGE("SAME_EDGE")
  ) u_oddr1 (
      .C (tick_i),
      .CE(ce_i),
      .R (r_i),
      .S (s_i),
      .D1(a_i),
      .D2(b_i),
      .Q (oddr_o[1])
  );
  ODDR #(
      .INIT  (1'b1),
      .SRTYPE("ASYNC")
  ) u_oddr2 (
      .C (tick_i),
      .CE(ce_i),
      .R (r_i),
      .S (s_i),
      .D1(a_i),
      .D2(b_i),
      .Q (oddr_o[2])
  );
  ODDR #(
      .IS_C_INVERTED (1'b1),
      .IS_D1_INVERTED(1'b1)
  ) u_oddr3 (
      .C (tick_i),
      .CE(ce_i),
      .R (r_i),
      .S (s_i),
      .D1(a_i),
      .D2(b_i),
      .Q (oddr_o[3])
  );

  for (genvar i = 0; i < 4; i++) begin : g_iddr
    // As Verilog-2001 passes text down: in a vector, padded with zeros.
    localparam logic [159:0] Same = i == 1 ? "SAME_EDGE" : "SAME_EDGE_PIPELINED";
    localparam logic [159:0] Edge = i == 1 || i == 2 ? Same : "OPPOSITE_EDGE";
    IDDR #(
        .DDR_CLK_EDGE(Edge),
        .INIT_Q2(i == 3),
        .SRTYPE(i == 3 ? "ASYNC" : "SYNC")
    ) u_iddr (
        .C (tick_i),
        .CE(ce_i),
        .R (r_i),
        .S (s_i),
        .D (a_i),
        .Q1(iddr_q1_o[i]),
        .Q2(iddr_q2_o[i])
    );
  end

  for (genvar i = 0; i < 4; i++) begin : g_idelay
    localparam logic [103:0] Loaded = i == 2 ? "VAR_LOAD" : "VAR_LOAD_PIPE";
    localparam logic [103:0] Mode = i == 0 ? "FIXED" : i == 1 ? "VARIABLE" : Loaded;
    IDELAYE2 #(
        .IDELAY_TYPE(Mode),
        .IDELAY_VALUE(30),
        .DELAY_SRC(i == 3 ? "DATAIN" : "IDATAIN")
    ) u_idelay (
        .C(tick_i),
        .CE(ce_i),
        .INC(a_i),
        .LD(s_i),
        .LDPIPEEN(b_i),
        .REGRST(r_i),
        .CNTVALUEIN(tap_i),
        .CNTVALUEOUT(idelay_taps_o[5*i+:5]),
        .IDATAIN(a_i),
        .DATAIN(b_i),
        .DATAOUT(delayed_o[i])
    );
  end
  ODELAYE2 #(
      .ODELAY_TYPE ("VARIABLE"),
      .ODELAY_VALUE(30)
  ) u_odelay (
      .C(tick_i),
      .CE(ce_i),
      .INC(a_i),
      .LD(s_i),
      .CNTVALUEIN(tap_i),
      .CNTVALUEOUT(odelay_tap_o),
      .ODATAIN(a_i),
      .CLKIN(b_i),
      .DATAOUT(delayed_o[4])
  );
  IDELAYCTRL u_calibration (
      .REFCLK(tick_i),
      .RST(r_i),
      .RDY(rdy_o)
  );

  ODDRX1F u_oddrx (
      .SCLK(tick_i),
      .RST(r_i),
      .D0(a_i),
      .D1(b_i),
      .Q(oddrx_o)
  );
  IDDRX1F u_iddrx (
      .SCLK(tick_i),
      .RST(r_i),
      .D(a_i),
      .Q0(iddrx_o[0]),
      .Q1(iddrx_o[1])
  );
  OFS1P3BX u_ofs (
      .SCLK(tick_i),
      .PD(s_i),
      .SP(ce_i),
      .D(a_i),
      .Q(ofs_o)
  );
  DELAYF #(
      .DEL_VALUE(125)
  ) u_delayf (
      .A(a_i),
      .LOADN(!r_i),
      .MOVE(tick_i),
      .DIRECTION(b_i),
      .Z(delayed_o[5]),
      .CFLAG(cflag_o)
  );
  DELAYG #(
      .DEL_VALUE(80)
  ) u_delayg (
      .A(a_i),
      .Z(delayed_o[6])
  );
  USRMCLK u_mclk (
      .USRMCLKI (tick_i),
      .USRMCLKTS(t_i)
  );
  assign mclk_o = xspi_config_pins::mclk;

  wire xilinx_pad, lattice_pad;
  assign xilinx_pad  = t_i ? b_i : 1'bz;
  assign lattice_pad = t_i ? b_i : 1'bz;
  IOBUF u_iobuf (
      .IO(xilinx_pad),
      .I (a_i),
      .T (t_i),
      .O (buffer_o[0])
  );
  BB u_bb (
      .B(lattice_pad),
      .I(a_i),
      .T(t_i),
      .O(buffer_o[1])
  );

  for (genvar i = 0; i < 16; i++) begin : g_ice_out
    wire pad;
    assign pad = 1'bz;
    SB_IO #(
        .PIN_TYPE({4'(i), 2'b01})
    ) u_io (
        .PACKAGE_PIN(pad),
        .OUTPUT_CLK(tick_i),
        .CLOCK_ENABLE(ce_i),
        .OUTPUT_ENABLE(!t_i),
        .D_OUT_0(a_i),
        .D_OUT_1(b_i),
        .D_IN_0(ice_pad_o[i])
    );
    assign ice_driven_o[i] = pad !== 1'bz;
  end

  for (genvar i = 0; i < 4; i++) begin : g_ice_in
    wire pad = a_i;
    SB_IO #(
        .PIN_TYPE(6'(i))
    ) u_io (
        .PACKAGE_PIN(pad),
        .INPUT_CLK(tick_i),
        .CLOCK_ENABLE(ce_i),
        .LATCH_INPUT_VALUE(t_i),
        .D_IN_0(ice_in0_o[i]),
        .D_IN_1(ice_in1_o[i])
    );
  end

  wire negative_pad;
  SB_IO #(
      .PIN_TYPE(6'b0100_00),
      .NEG_TRIGGER(1'b1)
  ) u_negative (
      .PACKAGE_PIN(negative_pad),
      .INPUT_CLK(tick_i),
      .OUTPUT_CLK(tick_i),
      .D_OUT_0(a_i),
      .D_OUT_1(b_i),
      .D_IN_0(ice_negative_o[0]),
      .D_IN_1(ice_negative_o[1])
  );
  assign ice_negative_o[2] = negative_pad;
endmodule
