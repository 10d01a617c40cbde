// The control port keeps to AXI4-Lite, whatever its master does.

`include "xspi_formal.svh"

module xspi_control_port_props
  import xspi_pkg::*;
(
    input logic        clk_i,
    input logic        rst_ni,
    input logic        ctl_awvalid_i,
    input logic        ctl_awready_o,
    input logic        ctl_wvalid_i,
    input logic        ctl_wready_o,
    input logic        ctl_bvalid_o,
    input logic        ctl_bready_i,
    input logic [ 1:0] ctl_bresp_o,
    input logic        ctl_arvalid_i,
    input logic        ctl_arready_o,
    input logic        ctl_rvalid_o,
    input logic        ctl_rready_i,
    input logic [31:0] ctl_rdata_o,
    input logic [ 1:0] ctl_rresp_o
);

  logic aw, w, b, ar, r;
  // Taken and not yet answered
  logic [1:0] addresses_q, data_q, reads_q;

  assign aw = ctl_awvalid_i && ctl_awready_o;
  assign w  = ctl_wvalid_i && ctl_wready_o;
  assign b  = ctl_bvalid_o && ctl_bready_i;
  assign ar = ctl_arvalid_i && ctl_arready_o;
  assign r  = ctl_rvalid_o && ctl_rready_i;

  always_ff @(posedge clk_i) begin
    addresses_q <= rst_ni ? addresses_q + aw - b : '0;
    data_q      <= rst_ni ? data_q + w - b : '0;
    reads_q     <= rst_ni ? reads_q + ar - r : '0;
  end

  always_comb if (!rst_ni) QuietInReset : assert (!ctl_bvalid_o && !ctl_rvalid_o);

  `XSPI_ASSERT(TakesAtMostTwo, addresses_q != '1 && data_q != '1 && reads_q != '1,
               "a request was taken and forgotten")
  `XSPI_ASSERT_IF(WriteWasAsked, ctl_bvalid_o, addresses_q != '0 && data_q != '0,
                  "BVALID came before the address and the data")
  `XSPI_ASSERT_IF(ReadWasAsked, ctl_rvalid_o, reads_q != '0, "RVALID came before the address")
  `XSPI_ASSERT_STABLE(WriteResponseHeld, ctl_bvalid_o && !ctl_bready_i, {ctl_bvalid_o, ctl_bresp_o
                      }, "a write response changed before it was taken")
  `XSPI_ASSERT_STABLE(ReadResponseHeld, ctl_rvalid_o && !ctl_rready_i, {ctl_rvalid_o, ctl_rresp_o,
                                                                        ctl_rdata_o},
                      "a read response changed before it was taken")
  `XSPI_ASSERT_IF(WriteResponseKnown, ctl_bvalid_o, ctl_bresp_o inside {RespOkay, RespSlvErr},
                  "BRESP is neither OKAY nor SLVERR")
  `XSPI_ASSERT_IF(ReadResponseKnown, ctl_rvalid_o, ctl_rresp_o inside {RespOkay, RespSlvErr},
                  "RRESP is neither OKAY nor SLVERR")
  `XSPI_ASSERT_NEXT(ReadIsAnswered, reads_q != '0 && !ctl_rvalid_o, ctl_rvalid_o,
                    "a read waits for its response")
  `XSPI_ASSERT_NEXT(ReadIsTaken, ctl_arvalid_i && reads_q == '0, ctl_arready_o || reads_q != '0,
                    "a read waits though the port is free")
  `XSPI_ASSERT_NEXT(AddressIsTaken, ctl_awvalid_i && addresses_q == '0,
                    ctl_awready_o || addresses_q != '0, "an address waits though the port is free")
  `XSPI_ASSERT_NEXT(DataIsTaken, ctl_wvalid_i && data_q == '0, ctl_wready_o || data_q != '0,
                    "write data waits though the port is free")

endmodule

bind xspi_core xspi_control_port_props u_control_port_props (.*);
