// Walks an operation through its phases, and hands the shifter one unit at a time.
//
// Empty phases are skipped. A write waits for its data. A read keeps the chip selected until the
// last byte has been captured. A HyperBus read gets the clocks of the stall that HyperFlash makes at
// a page; if other stalls leave it short, the missing words are clocked again. done_o ends every
// operation, with failed_o if the read path gave up.

`include "xspi_assert.svh"

module xspi_sequencer
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // Operations
    input  logic op_valid_i,
    output logic op_ready_o,
    input  op_t  op_i,
    output op_t  op_o,        // The one under way
    input  logic stop_i,      // End a read early, once its data has begun
    input  logic abort_i,     // End now, in any phase
    input  logic keep_i,      // The operation continues the frame of the one before
    output logic done_o,
    output logic failed_o,

    // Write data
    input  logic        tx_valid_i,
    output logic        tx_pop_o,
    input  logic [31:0] tx_data_i,

    // Shifter
    output logic  select_o,
    output logic  unit_valid_o,
    input  logic  unit_ready_i,
    output unit_t unit_o,
    input  logic  drained_i,
    input  logic  sampled_i,

    // Read path
    output logic        reading_o,
    input  logic        rx_done_i,
    input  logic [15:0] rx_missing_i,
    input  logic        rx_settled_i,
    input  logic        rx_failed_i,
    output logic        rx_awaited_o
);

  typedef enum logic [2:0] {
    Idle,
    Command,
    Address,
    Mode,
    Dummy,
    Write,
    Read,
    Drain
  } state_e;

  state_e state_d, state_q;
  op_t op_q;
  logic [1:0] index_d, index_q;  // The header's bytes count down, the data's up
  logic [15:0] left_d, left_q;
  logic [7:0] tail_d, tail_q;  // The clocks of a HyperBus read's last word, with the stall's
  logic reads_d, reads_q;

  state_e after_command, after_address, after_mode, after_dummy, first;
  width_t data_width;
  logic [3:0][7:0] source;
  logic [7:0] page_stall;
  logic start, step, pair, last, odd_end, may_sample, complete;

  // The phase that follows each one. On the first cycle the operation is not yet in op_q.
  function automatic state_e data_phase(logic write, logic endless, logic [15:0] length);
    if (!endless && length == '0) return Drain;
    return write ? Write : Read;
  endfunction

  always_comb begin
    after_dummy   = data_phase(op_q.write, op_q.endless, op_q.length);
    after_mode    = op_q.code.dummy != '0 ? Dummy : after_dummy;
    after_address = op_q.format.mode_en ? Mode : after_mode;
    after_command = op_q.format.addr_bytes != '0 ? Address : after_address;
    first         = op_i.format.cmd_bytes == '0 && op_i.format.addr_bytes != '0 ? Address : Command;
  end

  xspi_page_stall u_page_stall (
      .op_i    (op_q),
      .clocks_o(page_stall)
  );

  // The strobes of a read that was stopped must die away before the next one is captured.
  assign may_sample = sampled_i || rx_settled_i;
  assign start = op_valid_i && op_ready_o;
  assign step = unit_valid_o && unit_ready_i;
  assign data_width = '{ddr: op_q.format.data_ddr, lanes: op_q.format.data_lanes};
  assign pair = unit_o.width == OctalDdr;
  assign odd_end = left_q == 16'd1;
  assign last = !op_q.endless && (odd_end || (data_width == OctalDdr && left_q == 16'd2));

  always_comb begin
    unit_o       = '0;
    unit_o.width = data_width;
    unit_valid_o = 1'b1;
    source       = op_q.addr;

    unique case (state_q)
      Command: begin
        // A one-byte opcode fills both edges of an octal DDR clock.
        unit_o.width = '{ddr: op_q.format.cmd_ddr, lanes: op_q.format.cmd_lanes};
        unit_o.data = {
          index_q[0] ? op_q.code.opcode[15:8] : op_q.code.opcode[7:0], op_q.code.opcode[7:0]
        };
        unit_o.drive = 1'b1;
        unit_valid_o = op_q.format.cmd_bytes != '0;
      end
      Address: begin
        unit_o.width = '{ddr: op_q.format.addr_ddr, lanes: op_q.format.addr_lanes};
        unit_o.data  = {source[index_q], source[{index_q[1], 1'b0}]};
        unit_o.drive = 1'b1;
      end
      Mode: begin
        unit_o.width = '{ddr: op_q.format.addr_ddr, lanes: op_q.format.addr_lanes};
        unit_o.data  = {2{op_q.code.mode}};
        unit_o.drive = 1'b1;
      end
      Write: begin
        source = tx_data_i;
        unit_o.data = {
          source[{index_q[1], index_q[0]||op_q.format.hyper}],
          source[{index_q[1], !op_q.format.hyper}]
        };
        unit_o.drive = 1'b1;
        unit_o.half = data_width == OctalDdr && odd_end;
        unit_o.sample = op_q.duplex;
        unit_valid_o = tx_valid_i && (!op_q.duplex || may_sample);
      end
      Read: begin
        unit_o.sample = 1'b1;
        unit_valid_o  = may_sample;
      end
      Dummy:   ;
      default: unit_valid_o = 1'b0;
    endcase

    unit_o.clocks = 8'd8 >> (3'(unit_o.width.lanes) + 3'(unit_o.width.ddr));
    if (unit_o.width == OctalDdr) unit_o.clocks = 8'd1;
    if (state_q == Read && last && op_q.format.hyper) unit_o.clocks = tail_q;
    if (state_q == Dummy) unit_o.clocks = op_q.code.dummy;
  end

  assign failed_o = reading_o && rx_failed_i;
  assign complete = reads_q ? rx_done_i : state_q == Drain && drained_i;
  assign done_o   = select_o && (complete || abort_i || failed_o || (stop_i && sampled_i));

  always_comb begin
    state_d  = state_q;
    index_d  = index_q;
    left_d   = left_q;
    tail_d   = tail_q;
    reads_d  = reads_q;
    tx_pop_o = 1'b0;

    unique case (state_q)
      Idle: begin
        state_d = start ? first : Idle;
        index_d = (first == Address ? op_i.format.addr_bytes[1:0] : op_i.format.cmd_bytes) - 2'd1;
        left_d  = op_i.length;
        reads_d = 1'b0;
      end
      Command: begin
        tail_d = page_stall + 8'd1;
        if (step) index_d = 2'd0;
        if (!unit_valid_o || (step && (pair || !index_q[0]))) begin
          state_d = after_command;
          index_d = after_command == Address ? op_q.format.addr_bytes[1:0] - 2'd1 : 2'd0;
        end
      end
      Address: begin
        if (step) begin
          index_d = index_q - (pair ? 2'd2 : 2'd1);
          if (!index_q[1] && (pair || !index_q[0])) begin
            state_d = after_address;
            index_d = 2'd0;
          end
        end
      end
      Mode:  if (step) state_d = after_mode;
      Dummy: if (step) state_d = after_dummy;
      Write, Read: begin
        reads_d = unit_o.sample;
        if (step) begin
          index_d  = index_q + (pair ? 2'd2 : 2'd1);
          left_d   = left_q - (pair ? 16'd2 : 16'd1);
          tx_pop_o = state_q == Write && (last || index_d == 2'd0);
          if (last) state_d = Drain;
        end
      end
      default: begin
        left_d = rx_missing_i;
        tail_d = 8'd1;
        if (rx_awaited_o && rx_settled_i && op_q.format.hyper) state_d = Read;
      end
    endcase

    if (done_o) begin
      state_d = Idle;
      reads_d = 1'b0;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q <= Idle;
      reads_q <= 1'b0;
      op_q    <= '0;
    end else begin
      state_q <= state_d;
      reads_q <= reads_d;
      if (start) op_q <= op_i;
      if (keep_i) {op_q.format.chip, op_q.format.div} <= {op_q.format.chip, op_q.format.div};
    end
  end

  always_ff @(posedge clk_i) begin
    index_q <= index_d;
    left_q  <= left_d;
    tail_q  <= tail_d;
  end

  assign op_ready_o   = state_q == Idle;
  assign op_o         = op_q;
  assign select_o     = state_q != Idle;
  assign reading_o    = reads_q;
  assign rx_awaited_o = reads_q && state_q == Drain;

  `XSPI_ASSERT_IF(PopHasData, tx_pop_o, tx_valid_i, "write data was taken before it came")
  `XSPI_ASSERT_IF(EndlessReads, select_o && op_q.endless, !op_q.write, "a write has no length")

endmodule
