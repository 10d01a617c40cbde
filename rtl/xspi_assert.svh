// A named assertion on clk_i, off during reset and in synthesis.
//
// Properties keep to implications, $past and $stable, which every supported Verilator runs.

`ifndef XSPI_ASSERT_SVH
`define XSPI_ASSERT_SVH

`ifdef SYNTHESIS
`define XSPI_ASSERT(name, prop, message)
`else
`define XSPI_ASSERT(name, prop, message) \
  name: assert property (@(posedge clk_i) disable iff (!rst_ni) (prop)) else $error(message);
`endif

`endif
