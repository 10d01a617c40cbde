// The invariants that keep the recovery inside its table of steps.

`include "xspi_formal.svh"

module xspi_recovery_props
  import xspi_pkg::*;
  import xspi_recovery_pkg::*;
(
    input logic  clk_i,
    input logic  rst_ni,
    input logic  rx_valid_i,
    input op_t   op_o,
    input step_t step_q,
    input step_t indexed,
    input logic  fetched,
    input logic  running
);

  // The proof of the engine's words shows this.
  `XSPI_ASSUME(OnlyReadsGiveWords, !(running && rx_valid_i) || (!op_o.write && op_o.length != '0))

  `XSPI_INVARIANT(StepIsFetched, !fetched || step_q == indexed)

endmodule

bind xspi_recovery xspi_recovery_props u_recovery_props (
    .*,
    .indexed(Steps[index_q]),
    .fetched(state_q != Idle && state_q != Fetch),
    .running(state_q == Run)
);
