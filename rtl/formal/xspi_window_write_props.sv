// The window's write channels keep to AXI4, and answer each write with SLVERR and its own ID.

`include "xspi_formal.svh"

module xspi_window_write_props
  import xspi_pkg::*;
#(
    parameter int unsigned IdWidth = 4
) (
    input logic               clk_i,
    input logic               rst_ni,
    input logic               mem_awvalid_i,
    input logic               mem_awready_o,
    input logic [IdWidth-1:0] mem_awid_i,
    input logic               mem_wvalid_i,
    input logic               mem_wready_o,
    input logic               mem_wlast_i,
    input logic               mem_bvalid_o,
    input logic               mem_bready_i,
    input logic [IdWidth-1:0] mem_bid_o,
    input logic [        1:0] mem_bresp_o
);

  logic address, last_data, response, has_address_q, has_data_q;
  logic [IdWidth-1:0] id_q;

  assign address   = mem_awvalid_i && mem_awready_o;
  assign last_data = mem_wvalid_i && mem_wready_o && mem_wlast_i;
  assign response  = mem_bvalid_o && mem_bready_i;

  always_ff @(posedge clk_i) begin
    has_address_q <= rst_ni && (address || (has_address_q && !response));
    has_data_q    <= rst_ni && (last_data || (has_data_q && !response));
    if (address) id_q <= mem_awid_i;
  end

  always_comb if (!rst_ni) QuietInReset : assert (!mem_bvalid_o);

  `XSPI_ASSERT_IF(OneAddressAtATime, has_address_q, !mem_awready_o, "two writes overlap")
  `XSPI_ASSERT_IF(OneBurstAtATime, has_data_q, !mem_wready_o, "the data of two writes overlap")
  `XSPI_ASSERT(Answers, mem_bvalid_o == (has_address_q && has_data_q),
               "BVALID is not from the end of a write until it is taken")
  `XSPI_ASSERT_IF(Refuses, mem_bvalid_o, mem_bresp_o == RespSlvErr && mem_bid_o == id_q,
                  "a write has the wrong response or ID")
  `XSPI_ASSERT_IF(DataIsTaken, has_address_q && !has_data_q, mem_wready_o, "write data waits")
  `XSPI_ASSERT_NEXT(AddressIsTaken, mem_awvalid_i && !has_address_q,
                    mem_awready_o || has_address_q, "an address waits though the port is free")

endmodule

bind xspi_core xspi_window_write_props #(.IdWidth(IdWidth)) u_window_write_props (.*);
