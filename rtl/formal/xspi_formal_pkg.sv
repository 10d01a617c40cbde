// What the manual says of operations and bursts, stated apart from the RTL.

package xspi_formal_pkg;
  import xspi_regs_pkg::*;
  import xspi_pkg::*;

  function automatic logic is_legal_format(format_t format);
    if (format.hyper) return 1'b1;
    if (format.cmd_bytes > 2'd2 || format.addr_bytes > 3'd4) return 1'b0;
    return {format.addr_ddr, format.addr_lanes} != OctalDdr || !format.addr_bytes[0];
  endfunction

  function automatic logic is_legal(op_t op);
    if (op.duplex && (!op.write || op.format.hyper || op.format.data_lanes != Lanes1)) return 1'b0;
    if (op.bare && (op.endless || op.length != '0)) return 1'b0;
    return is_legal_format(op.format) && !(op.endless && op.write);
  endfunction

  // The window refuses beats that are too wide, the reserved type, and WRAP of another length.
  function automatic logic is_legal_burst(logic [2:0] size, logic [1:0] kind, logic [7:0] length);
    if (size > 3'd2 || kind == 2'd3) return 1'b0;
    return kind != 2'd2 || length inside {8'd1, 8'd3, 8'd7, 8'd15};
  endfunction

  function automatic width_t data_width(format_t format);
    return format.hyper ? OctalDdr : {format.data_ddr, format.data_lanes};
  endfunction

endpackage
