// What the properties use besides the RTL's assertion macros.
//
//   XSPI_ASSUME(name, holds)     the proof looks only at traces in which this always holds
//   XSPI_COVER(name, happens)    some trace must get here
//   XSPI_CONSTANT(type, name)    any value, which never changes; a proof holds for each
//   XSPI_FREE(type, name)        any value, anew in each cycle
//   XSPI_INVARIANT(name, holds)  an assertion on inner state, which is proved only to help others

`ifndef XSPI_FORMAL_SVH
`define XSPI_FORMAL_SVH

`include "xspi_assert.svh"

`define XSPI_ASSUME(name, holds) \
  always_comb if (rst_ni) name : assume (holds);

`define XSPI_COVER(name, happens) \
  always_comb if (rst_ni) name : cover (happens);

`define XSPI_INVARIANT(name, holds) \
  `XSPI_ASSERT(name, holds, "")

`define XSPI_CONSTANT(kind, name) \
  kind name; \
  always_ff @(posedge clk_i) name <= name;

`define XSPI_FREE(kind, name) \
  (* free *) kind name;

`endif
