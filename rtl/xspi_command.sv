// Runs the command that software has described, once or as a status poll.
//
// claim_o asks the memory window to leave the flash, and keeps it away until the command ends or,
// after a command with LOCK, until the lock is lifted. A poll keeps its status out of the RX FIFO.
// finished_o comes when chip select is high again or kept low, however the command ended.

`include "xspi_assert.svh"

module xspi_command
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // The description, steady while busy_o
    input format_t             format_i,
    input code_t               code_i,
    input logic         [31:0] addr_i,
    input start_t              start_i,
    input poll_match_t         poll_match_i,
    input poll_time_t          poll_time_i,
    input poll_prefix_t        poll_prefix_i,

    // Control and status
    input  logic        go_i,
    input  logic        abort_i,
    input  logic        unlock_i,
    input  logic        clear_i,         // Forget the last poll's status
    output logic        busy_o,
    output logic        locked_o,
    output logic        claim_o,
    output logic        finished_o,
    output logic        poll_timeout_o,
    output logic [15:0] poll_status_o,

    // FIFOs
    input  logic        tx_empty_i,
    output logic        tx_pop_o,
    input  logic [31:0] tx_data_i,
    input  logic        rx_full_i,
    output logic        rx_push_o,

    // Engine
    output logic        op_valid_o,
    input  logic        op_ready_i,
    output op_t         op_o,
    output logic        abort_o,
    output logic        keep_o,
    input  logic        done_i,
    input  logic        failed_i,
    input  logic        engine_idle_i,
    output logic        tx_valid_o,
    input  logic        tx_pop_i,
    output logic [31:0] tx_data_o,
    input  logic        rx_valid_i,
    output logic        rx_ready_o,
    input  logic [15:0] rx_data_i
);

  typedef enum logic [2:0] {
    Idle,
    Request,
    Run,
    Compare,
    Pause,
    Finish
  } state_e;

  state_e state_d, state_q;
  logic [15:0] timer_d, timer_q, polls_d, polls_q, status_d, status_q;
  logic prefix_d, prefix_q;  // The frame at hand is the write that precedes each poll
  logic locked_d, locked_q, keep_d, keep_q, claim_q, running, matched;

  assign running = state_q == Run;
  assign matched = ((status_q ^ poll_match_i.value) & poll_match_i.mask) == '0;

  always_comb begin
    state_d        = state_q;
    timer_d        = poll_time_i.interval;
    polls_d        = polls_q;
    prefix_d       = prefix_q;
    locked_d       = locked_q && !unlock_i;
    keep_d         = keep_q && !unlock_i && !abort_i;
    status_d       = running && rx_valid_i && start_i.poll ? rx_data_i : status_q;
    poll_timeout_o = 1'b0;
    finished_o     = 1'b0;

    unique case (state_q)
      Idle: begin
        polls_d  = poll_time_i.limit;
        prefix_d = start_i.prefix;
        if (go_i) begin
          state_d  = Request;
          locked_d = start_i.lock || start_i.keep;
        end
      end
      Request: begin
        if (op_ready_i) begin
          state_d = Run;
          keep_d  = start_i.keep;
        end else if (abort_i) begin
          state_d = Finish;
        end
      end
      Run: begin
        if (done_i) begin
          prefix_d = start_i.prefix && !prefix_q;
          if (abort_i || failed_i) state_d = Finish;
          else if (prefix_q) state_d = Request;
          else state_d = start_i.poll ? Compare : Finish;
        end
      end
      Compare: begin
        // A limit of 0 never runs out.
        if (polls_q != '0) polls_d = polls_q - 16'd1;
        poll_timeout_o = !matched && polls_q == 16'd1;
        state_d = matched || poll_timeout_o ? Finish : Pause;
      end
      Pause: begin
        timer_d = timer_q - 16'd1;
        if (abort_i) state_d = Finish;
        else if (timer_q == '0) state_d = Request;
      end
      default: begin
        finished_o = engine_idle_i || keep_q;
        if (finished_o) state_d = Idle;
      end
    endcase
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q  <= Idle;
      locked_q <= 1'b0;
      keep_q   <= 1'b0;
      claim_q  <= 1'b0;
      status_q <= '0;
    end else begin
      state_q  <= state_d;
      locked_q <= locked_d;
      keep_q   <= keep_d;
      claim_q  <= go_i || busy_o || locked_q;
      status_q <= clear_i ? '0 : status_d;
    end
  end

  always_ff @(posedge clk_i) begin
    timer_q  <= timer_d;
    polls_q  <= polls_d;
    prefix_q <= prefix_d;
  end

  always_comb begin
    op_o = '{
        format: format_i,
        code: code_i,
        addr: addr_i,
        length: start_i.length,
        endless: 1'b0,
        write: start_i.write,
        duplex: start_i.duplex,
        wrapped: start_i.wrapped,
        bare: start_i.bare
    };
    tx_data_o = tx_data_i;
    if (prefix_q) begin
      op_o.addr       = 32'(poll_prefix_i.addr);
      op_o.length     = 16'd2;
      op_o.write      = 1'b1;
      tx_data_o[15:0] = poll_prefix_i.data;
    end
  end

  assign op_valid_o    = state_q == Request;
  assign abort_o       = running && abort_i;
  assign keep_o        = keep_q;
  assign tx_valid_o    = prefix_q || !tx_empty_i;
  assign tx_pop_o      = tx_pop_i && !prefix_q;
  assign rx_ready_o    = start_i.poll || !rx_full_i;
  assign rx_push_o     = running && rx_valid_i && !start_i.poll && !rx_full_i;
  assign busy_o        = state_q != Idle;
  assign locked_o      = locked_q;
  assign claim_o       = claim_q;
  assign poll_status_o = status_q;

  `XSPI_ASSERT_IF(GoWhenIdle, go_i, !busy_o, "a command was started during another")
  `XSPI_ASSERT_IF(RunsUnderClaim, busy_o, claim_o, "a command runs without its claim")

endmodule
