// The write channels of the AXI4 memory window.
//
// A flash is programmed through the control port, so each write is taken whole and answered with
// SLVERR.

module xspi_window_write
  import xspi_pkg::*;
#(
    parameter int unsigned IdWidth = 4
) (
    input logic clk_i,
    input logic rst_ni,

    output logic error_o,  // A write is refused
    output logic idle_o,

    input  logic               awvalid_i,
    output logic               awready_o,
    input  logic [IdWidth-1:0] awid_i,
    input  logic               wvalid_i,
    output logic               wready_o,
    input  logic               wlast_i,
    output logic               bvalid_o,
    input  logic               bready_i,
    output logic [IdWidth-1:0] bid_o,
    output logic [        1:0] bresp_o
);

  typedef enum logic [1:0] {
    Idle,
    Data,
    Respond
  } state_e;

  state_e state_d, state_q;

  always_comb begin
    state_d = state_q;
    unique case (state_q)
      Idle: if (awvalid_i) state_d = Data;
      Data: if (error_o) state_d = Respond;
      default: if (bready_i) state_d = Idle;
    endcase
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) state_q <= Idle;
    else state_q <= state_d;
  end

  always_ff @(posedge clk_i) begin
    if (awready_o) bid_o <= awid_i;
  end

  assign awready_o = state_q == Idle;
  assign wready_o  = state_q == Data;
  assign bvalid_o  = state_q == Respond;
  assign bresp_o   = RespSlvErr;
  assign error_o   = wready_o && wvalid_i && wlast_i;
  assign idle_o    = awready_o;

endmodule
