// HyperBus framing: restates a HyperBus operation as the octal DDR frame that carries it.
//
// The 48-bit command/address word takes the places of a two-byte opcode and a four-byte address.
// Other operations pass unchanged.

module xspi_hyperbus
  import xspi_pkg::*;
(
    input  op_t op_i,
    output op_t op_o
);

  localparam logic MemorySpace = 1'b0;

  always_comb begin
    op_o = op_i;
    if (op_i.format.hyper) begin
      {op_o.format.cmd_ddr, op_o.format.cmd_lanes} = OctalDdr;
      {op_o.format.addr_ddr, op_o.format.addr_lanes} = OctalDdr;
      {op_o.format.data_ddr, op_o.format.data_lanes} = OctalDdr;
      op_o.format.cmd_bytes = 2'd2;
      op_o.format.addr_bytes = 3'd4;
      op_o.format.mode_en = 1'b0;
      op_o.code.opcode = {!op_i.write, MemorySpace, !op_i.wrapped, op_i.addr[31:19]};
      op_o.addr = {op_i.addr[18:3], 13'd0, op_i.addr[2:0]};
      // The third command/address clock is the first of the latency. Writes have none.
      op_o.code.dummy = op_i.write || op_i.code.dummy == '0 ? 8'd0 : op_i.code.dummy - 8'd1;
    end
  end

endmodule
