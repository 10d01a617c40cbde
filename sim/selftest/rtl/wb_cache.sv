// A read-only Wishbone port of whole words, with a cache of four lines of 16 bytes, on an octal DDR
// flash or a HyperFlash. The flash's clock is a quarter of clk_i.
//
// Bytes are stored in the order of the wires, which swaps a HyperFlash's pairs. Software puts an
// octal flash into its DDR mode with single-lane commands, and then sets enable_i.
module wb_cache (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic        hyper_i,
    input  logic        enable_i,        // While it is low, a read gets an error
    input  logic        resets_flash_i,  // RESET# follows rst_i
    // A command of one byte or of five, which send_i starts
    input  logic        send_i,
    input  logic        long_i,
    input  logic [39:0] command_i,
    output logic        busy_o,
    // Window
    input  logic        wb_cyc_i,
    input  logic        wb_stb_i,
    input  logic [23:2] wb_adr_i,
    output logic        wb_ack_o,
    output logic        wb_err_o,
    output logic [31:0] wb_dat_o,
    // Flash
    output logic        flash_reset_no,
    output logic        cs_no,
    output logic        sck_o,
    output logic [ 7:0] dq_o,
    output logic [ 7:0] dq_oe_o,
    input  logic [ 7:0] dq_i
);
  logic [3:0][127:0] lines_q;
  logic [3:0][ 23:6] tags_q;
  logic [3:0] valid_q, gap_q;
  logic [47:0] shift_q;
  logic [ 7:0] step_q;
  logic [6:0] beat, first_data, beats;
  logic [1:0] index;
  logic active_q, single_q, long_q, asked, hit;

  assign index = wb_adr_i[5:4];
  assign asked = wb_cyc_i && wb_stb_i;
  assign hit = valid_q[index] && tags_q[index] == wb_adr_i[23:6];
  assign wb_ack_o = asked && enable_i && hit;
  assign wb_err_o = asked && !enable_i;
  assign wb_dat_o = lines_q[index][32*wb_adr_i[3:2]+:32];

  // A beat lasts two steps, and has its clock edge between them. Both parts come with a latency of
  // 16 clocks, which the HyperFlash counts from inside the command. A byte is taken at the edge after
  // the one that launched it.
  assign beat = step_q[7:1];
  assign first_data = hyper_i ? 7'd37 : 7'd38;
  assign beats = !single_q ? 7'd52 + (hyper_i ? 7'd0 : 7'd2) : long_q ? 7'd80 : 7'd16;

  assign busy_o = active_q || gap_q != '0;
  assign flash_reset_no = !(rst_i && resets_flash_i);
  assign cs_no = !active_q;
  assign dq_o = single_q ? 8'(shift_q[47]) : shift_q[47:40];
  assign dq_oe_o = !active_q ? '0 : single_q ? 8'h01 : {8{beat < 7'd6}};

  always_ff @(posedge clk_i or posedge rst_i) begin
    if (rst_i) begin
      {active_q, sck_o, valid_q, gap_q} <= '0;
    end else if (active_q) begin
      step_q <= step_q + 8'd1;
      if (!step_q[0] && beat < beats) sck_o <= !sck_o;
      if (step_q[0] && !single_q) shift_q <= shift_q << 8;
      if (step_q[1:0] == 2'b11 && single_q) shift_q <= shift_q << 1;
      if (!step_q[0] && !single_q && beat >= first_data && beat < first_data + 7'd16) begin
        lines_q[index] <= {dq_i, lines_q[index][127:8]};
      end
      if (beat == beats + 7'd1) begin
        {active_q, gap_q} <= {1'b0, 4'd8};
        if (!single_q) {valid_q[index], tags_q[index]} <= {1'b1, wb_adr_i[23:6]};
      end
    end else if (gap_q != '0) begin
      gap_q <= gap_q - 4'd1;
    end else if (send_i || (asked && enable_i && !hit)) begin
      {active_q, single_q, long_q, step_q} <= {1'b1, send_i, long_i, 8'd0};
      if (send_i) shift_q <= {command_i, 8'h00};
      else if (hyper_i) shift_q <= {3'b101, 9'd0, wb_adr_i[23:4], 16'd0};
      else shift_q <= {16'hFDFD, 8'h00, wb_adr_i[23:4], 4'h0};
    end
  end
endmodule
