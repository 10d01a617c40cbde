// Sends the steps of xspi_recovery_pkg to the window's flash.
//
// It starts after reset and clear_i if AtReset is set, and after start_i if a kind of flash is set.
// Those two must come while the engine is idle. While evict_i is high it starts no frame.

`include "xspi_assert.svh"

module xspi_recovery
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
  import xspi_recovery_pkg::*;
#(
    parameter bit AtReset = 1'b0,
    parameter int unsigned ClockLag = 0  // Core clocks by which the PHY lengthens a frame
) (
    input logic clk_i,
    input logic rst_ni,

    input recovery_t settings_i,
    input logic      chip_i,
    input logic      octal_boot_i,

    input  logic clear_i,
    input  logic start_i,
    input  logic evict_i,
    output logic active_o,
    output logic timeout_o, // The flash is still busy, and will be reset

    // Engine
    output logic       op_valid_o,
    input  logic       op_ready_i,
    output op_t        op_o,
    input  logic       done_i,
    input  logic       rx_valid_i,
    input  logic [7:0] rx_data_i
);

  // Slow enough for any flash, and for a read delay that was set for another clock or protocol.
  localparam logic [7:0] Div = 8'd4;
  // The core clocks after each frame, in which a resumed flash comes to show that it is busy.
  localparam logic [19:0] Gap = 20'd64 + 20'(ClockLag);
  localparam int unsigned IndexBits = $clog2(StepCount);

  typedef enum logic [2:0] {
    Idle,
    Fetch,
    Decide,
    Request,
    Run,
    Rest
  } state_e;

  state_e state_d, state_q;
  // A block RAM would hold the steps, but takes half a period to give one.
  (* rom_style = "logic" *)
  step_t step_q;
  logic [IndexBits-1:0] index_d, index_q;
  logic [19:0] timer_d, timer_q;
  logic [31:0] polls_d, polls_q;
  logic busy_d, busy_q, active_q, spent_q, hyper, applies, unanswered, shows_busy;

  assign hyper = settings_i.flash == FlashHyper;

  always_comb begin
    unique case (step_q.audience)
      ForXspi:  applies = !hyper;
      ForSpi:   applies = !hyper && !octal_boot_i;
      ForQuad:  applies = settings_i.flash == FlashQuad;
      ForOctal: applies = settings_i.flash == FlashOctal;
      ForHyper: applies = hyper;
      default:  applies = 1'b1;
    endcase
  end

  // Lines that nobody drives are pulled up, or keep their last level. In QPI that is the 5h of the
  // opcode, perhaps with DQ3 pulled up.
  assign unanswered = &rx_data_i ||
                      (step_q.protocol == In4S && (rx_data_i == 8'h55 || rx_data_i == 8'hDD));
  assign shows_busy = hyper ? !rx_data_i[7] : rx_data_i[0] && !unanswered;

  always_comb begin
    state_d   = state_q;
    index_d   = index_q;
    timer_d   = Gap;
    polls_d   = polls_q;
    busy_d    = busy_q;
    timeout_o = 1'b0;

    unique case (state_q)
      Fetch:   state_d = Decide;
      Decide: begin
        timer_d = applies ? {settings_i.wait_time, 4'd0} : '0;
        busy_d  = 1'b0;
        if (step_q.action == Finish) state_d = Idle;
        else state_d = applies && step_q.action != Pause ? Request : Rest;
      end
      Request: if (op_valid_o && op_ready_i) state_d = Run;
      Run: begin
        if (rx_valid_i) busy_d = shows_busy && step_q.code != '0;
        if (done_i) state_d = Rest;
      end
      Rest: begin
        timer_d = timer_q - 20'd1;
        if (timer_q == '0) begin
          state_d   = Fetch;
          index_d   = index_q + 1'b1;
          timeout_o = busy_q && spent_q;
          if (busy_q && !spent_q) begin
            index_d = index_q - IndexBits'(step_q.code[1:0]);
            polls_d = polls_q + 32'd1;
          end
        end
      end
      default: ;
    endcase

    if (clear_i || start_i) begin
      state_d = (clear_i ? AtReset : settings_i.flash != FlashNone) ? Fetch : Idle;
      index_d = '0;
      polls_d = '0;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q  <= AtReset ? Fetch : Idle;
      active_q <= AtReset;
      index_q  <= '0;
      polls_q  <= '0;
    end else begin
      state_q  <= state_d;
      active_q <= state_d != Idle;
      index_q  <= index_d;
      polls_q  <= polls_d;
    end
  end

  always_ff @(posedge clk_i) begin
    step_q  <= Steps[index_q];
    timer_q <= timer_d;
    busy_q  <= busy_d;
    spent_q <= polls_q[settings_i.polls];
  end

  logic [ 7:0] opcode;
  logic [15:0] word;
  assign opcode = step_q.action == Read ? ReadStatus : step_q.code;
  assign word   = step_q.action == Write2AA ? 16'h2AA : 16'h555;

  always_comb begin
    op_o                                           = '0;
    op_o.format.div                                = Div;
    op_o.format.chip                               = chip_i;
    op_o.addr                                      = '1;
    op_o.code.opcode[7:0]                          = opcode;

    {op_o.format.cmd_ddr, op_o.format.cmd_lanes}   = step_q.protocol;
    {op_o.format.addr_ddr, op_o.format.addr_lanes} = step_q.protocol;
    {op_o.format.data_ddr, op_o.format.data_lanes} = step_q.protocol;
    op_o.format.cmd_bytes                          = 2'd1;
    if (step_q.action == Read) op_o.length = step_q.protocol == In8D ? 16'd2 : 16'd1;

    if (step_q.action == Ones) begin
      op_o.bare             = 1'b1;
      op_o.format.cmd_bytes = 2'd0;
      op_o.code.mode        = '1;
      op_o.code.dummy       = step_q.code;
    end else if (step_q.action == Write555 || step_q.action == Write2AA) begin
      // The mode byte fills both halves of the word, and a command's high byte does not count.
      op_o.format.cmd_bytes  = 2'd2;
      op_o.format.addr_bytes = 3'd4;
      op_o.format.mode_en    = 1'b1;
      op_o.code.opcode       = 16'h2000;
      op_o.addr              = {3'd0, word[15:3], 13'd0, word[2:0]};
      op_o.code.mode         = step_q.code;
    end else if (hyper) begin
      // The shortest latency. RWDS shows a longer one as a stall.
      op_o.format.hyper  = 1'b1;
      op_o.format.strobe = 1'b1;
      op_o.addr          = '0;
      op_o.code.dummy    = 8'd5;
    end else if (step_q.protocol == In1S) begin
      // DQ0 carries the opcode. A flash in QPI takes the first two clocks as CEh, CFh, DEh or DFh,
      // which are no commands. The last four are on DQ0 alone, since the answer follows on DQ1.
      op_o.format.cmd_lanes = Lanes4;
      op_o.format.cmd_bytes = 2'd2;
      op_o.code.opcode = {
        3'b110, opcode[7], 3'b111, opcode[6], 3'b111, opcode[5], 3'b111, opcode[4]
      };
      op_o.format.addr_ddr = 1'b1;
      op_o.format.addr_bytes = 3'd1;
      op_o.addr[7:0] = {{2{opcode[3]}}, {2{opcode[2]}}, {2{opcode[1]}}, {2{opcode[0]}}};
    end else if (step_q.protocol == In8D && step_q.action == Read) begin
      // Five of the eight dummy clocks are driven. A flash in SPI then takes the frame as one of F8h
      // to FBh, which are no commands, and a DQ0 that keeps its level reads as idle.
      op_o.format.addr_ddr   = 1'b0;
      op_o.format.addr_bytes = 3'd4;
      op_o.format.mode_en    = 1'b1;
      op_o.code.mode         = 8'hFE;
      op_o.code.dummy        = 8'd3;
    end
  end

  assign op_valid_o = state_q == Request && !evict_i;
  assign active_o   = active_q;

  `XSPI_ASSERT(StepExists, 32'(index_q) < StepCount, "the recovery ran past its last step")
  `XSPI_ASSERT_IF(RestartsBetweenFrames, clear_i || start_i, state_q != Run,
                  "the recovery was restarted during a frame")
  `XSPI_ASSERT(ActiveUnlessIdle, active_q == (state_q != Idle), "STATUS.RECOVERING is wrong")

endmodule
