// Named assertions on clk_i, written once for simulation and for proof.
//
//   XSPI_ASSERT(name, holds, message)               holds, in every cycle
//   XSPI_ASSERT_IF(name, when, holds, message)      when |-> holds
//   XSPI_ASSERT_NEXT(name, when, holds, message)    when |=> holds
//   XSPI_ASSERT_STABLE(name, when, value, message)  when |=> $stable(value)
//
// They are off during reset and in synthesis. The arguments are plain expressions, since Yosys
// takes no sequences. With XSPI_FORMAL defined, each `when` is also a cover statement, named
// <name>_when, so that an assertion that can never apply is found out.

`ifndef XSPI_ASSERT_SVH
`define XSPI_ASSERT_SVH

`ifdef XSPI_FORMAL

`define XSPI_ASSERT(name, holds, message) \
  always_comb if (rst_ni) name : assert (holds);

`define XSPI_ASSERT_IF(name, when, holds, message) \
  `XSPI_ASSERT(name, !(when) || (holds), message) \
  always_comb if (rst_ni) name``_when : cover (when);

`define XSPI_ASSERT_NEXT(name, when, holds, message) \
  logic name``_due; \
  always_ff @(posedge clk_i) name``_due <= rst_ni && (when); \
  `XSPI_ASSERT_IF(name, name``_due, holds, message)

`define XSPI_ASSERT_STABLE(name, when, value, message) \
  logic [$bits(value)-1:0] name``_was; \
  always_ff @(posedge clk_i) name``_was <= value; \
  `XSPI_ASSERT_NEXT(name, when, (value) == name``_was, message)

`else

`ifdef SYNTHESIS
`define XSPI_ASSERT(name, holds, message)
`else
`define XSPI_ASSERT(name, holds, message) \
  name: assert property (@(posedge clk_i) disable iff (!rst_ni) (holds)) else $error(message);
`endif

`define XSPI_ASSERT_IF(name, when, holds, message) \
  `XSPI_ASSERT(name, (when) |-> (holds), message)

`define XSPI_ASSERT_NEXT(name, when, holds, message) \
  `XSPI_ASSERT(name, (when) |=> (holds), message)

`define XSPI_ASSERT_STABLE(name, when, value, message) \
  `XSPI_ASSERT(name, (when) |=> $stable(value), message)

`endif

`endif
