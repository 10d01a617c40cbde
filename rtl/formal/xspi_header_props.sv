// Each operation hands the shifter its opcode, address and mode byte, high byte first and each in
// its own width, then its dummy clocks, and only then its data.
//
// On HyperBus the header is the command/address word.

`include "xspi_formal.svh"

module xspi_header_props
  import xspi_pkg::*;
(
    input logic  clk_i,
    input logic  rst_ni,
    input logic  op_valid_i,
    input logic  op_ready_o,
    input op_t   op_i,
    input logic  unit_valid,
    input logic  unit_ready,
    input unit_t unit
);

  // What is still to be sent.
  typedef struct packed {
    logic [1:0] opcode_bytes;
    logic [2:0] address_bytes;
    logic       mode;
    logic       dummy;
  } left_t;

  op_t op_q;
  left_t left_d, left_q;
  logic start, step, pair, in_header;
  logic [47:0] command;
  logic [1:0][7:0] opcode;
  logic [3:0][7:0] address;
  logic [7:0] first, second, clocks, dummy;
  width_t width;

  function automatic logic [7:0] dummy_clocks(op_t op);
    if (!op.format.hyper) return op.code.dummy;
    return op.write || op.code.dummy == '0 ? 8'd0 : op.code.dummy - 8'd1;
  endfunction

  assign start = op_valid_i && op_ready_o;
  assign step = unit_valid && unit_ready;
  assign command = {!op_q.write, 1'b0, !op_q.wrapped, op_q.addr[31:3], 13'd0, op_q.addr[2:0]};
  assign {opcode, address} = op_q.format.hyper ? command : {op_q.code.opcode, op_q.addr};
  assign dummy = dummy_clocks(op_q);
  assign in_header = left_q.opcode_bytes != '0 || left_q.address_bytes != '0 || left_q.mode;

  always_comb begin
    width = {op_q.format.addr_ddr, op_q.format.addr_lanes};
    if (left_q.opcode_bytes != '0) width = {op_q.format.cmd_ddr, op_q.format.cmd_lanes};
    if (op_q.format.hyper) width = OctalDdr;
    pair = width == OctalDdr;
    clocks = pair ? 8'd1 : 8'd8 >> width.lanes >> width.ddr;

    // In octal DDR a lone opcode or mode byte fills both edges.
    left_d = left_q;
    {first, second} = {2{op_q.code.mode}};
    if (left_q.opcode_bytes != '0) begin
      {first, second} = {opcode[left_q.opcode_bytes==2'd2], opcode[0]};
      left_d.opcode_bytes = pair ? '0 : left_q.opcode_bytes - 2'd1;
    end else if (left_q.address_bytes != '0) begin
      first = address[2'(left_q.address_bytes-3'd1)];
      second = address[2'(left_q.address_bytes-3'd2)];
      left_d.address_bytes = left_q.address_bytes - (pair ? 3'd2 : 3'd1);
    end else if (left_q.mode) begin
      left_d.mode = 1'b0;
    end else begin
      left_d.dummy = 1'b0;
    end
  end

  always_ff @(posedge clk_i) begin
    if (start) begin
      op_q   <= op_i;
      left_q <= {op_i.format.cmd_bytes, op_i.format.addr_bytes, op_i.format.mode_en, 1'b0};
      if (op_i.format.hyper) left_q <= {2'd2, 3'd4, 2'b00};
      left_q.dummy <= dummy_clocks(op_i) != '0;
    end else if (step) begin
      left_q <= left_d;
    end
  end

  `XSPI_ASSERT_IF(HeaderByte, unit_valid && in_header,
                  unit.data[15:8] == first && (!pair || unit.data[7:0] == second),
                  "a byte of the opcode, the address or the mode is wrong")
  `XSPI_ASSERT_IF(HeaderWidth, unit_valid && in_header,
                  unit.width == width && unit.clocks == clocks, "a byte has the wrong lanes")
  `XSPI_ASSERT_IF(HeaderIsDriven, unit_valid && in_header, unit.drive && !unit.sample && !unit.half,
                  "a byte of the header is not driven whole")
  `XSPI_ASSERT_IF(DummyClocks, unit_valid && !in_header && left_q.dummy,
                  unit.clocks == dummy && !unit.drive && !unit.sample, "the dummy clocks are wrong")
  `XSPI_ASSERT_IF(ThenData, unit_valid && left_q == '0, op_q.write ? unit.drive : unit.sample,
                  "something other than data follows the header")

  logic has_every_phase;
  assign has_every_phase = !op_q.format.hyper && op_q.format.cmd_bytes == 2'd2 &&
      op_q.format.addr_bytes == 3'd4 && op_q.format.mode_en && dummy != '0;
  `XSPI_COVER(SendsEveryPhase, unit_valid && left_q == '0 && has_every_phase)

  // Invariants
  op_t framed, held;
  left_t whole, implied;
  logic [1:0] index;
  logic phase_fits;

  xspi_hyperbus u_framed (
      .op_i(op_q),
      .op_o(framed)
  );

  always_comb begin
    index = u_sequencer.index_q;
    whole = {framed.format.cmd_bytes, framed.format.addr_bytes, framed.format.mode_en, |dummy};
    implied = '0;
    phase_fits = 1'b1;
    case (1'b1)
      u_sequencer.u_is.command: begin
        implied = whole;
        if (whole.opcode_bytes != '0) implied.opcode_bytes = 2'(index[0]) + 2'd1;
      end
      u_sequencer.u_is.address: implied = {2'd0, 3'(index) + 3'd1, whole.mode, whole.dummy};
      u_sequencer.u_is.mode: implied = {6'd1, whole.dummy};
      u_sequencer.u_is.dummy: implied.dummy = 1'b1;
      u_sequencer.u_is.write: phase_fits = op_q.write;
      u_sequencer.u_is.read: phase_fits = !op_q.write;
      default: ;
    endcase
    if (u_sequencer.u_is.address && pair) phase_fits = index[0];
    if (u_sequencer.reading_o && op_q.write && !op_q.duplex) phase_fits = 1'b0;
    // A kept frame keeps its chip and its clock.
    held = framed;
    held.format.chip = xspi_engine.op.format.chip;
    held.format.div = xspi_engine.op.format.div;
  end

  // verilog_format: off
  `XSPI_INVARIANT(SameOperation,
                  op_ready_o || (xspi_engine.op == held && xspi_formal_pkg::is_legal(op_q)))
  `XSPI_INVARIANT(SamePhase, op_ready_o || (left_q == implied && phase_fits))
  // verilog_format: on

endmodule

bind xspi_engine xspi_header_props u_header_props (.*);
