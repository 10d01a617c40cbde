// Turns AXI4-Lite into single register accesses.
//
// A write is offered until write_done_i. A read is answered in the cycle in which it is offered.
// No output depends combinationally on an AXI input.

module xspi_axil_port
  import xspi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // AXI4-Lite
    input  logic        awvalid_i,
    output logic        awready_o,
    input  logic [ 7:2] awaddr_i,
    input  logic        wvalid_i,
    output logic        wready_o,
    input  logic [31:0] wdata_i,
    input  logic [ 3:0] wstrb_i,
    output logic        bvalid_o,
    input  logic        bready_i,
    output logic [ 1:0] bresp_o,
    input  logic        arvalid_i,
    output logic        arready_o,
    input  logic [ 7:2] araddr_i,
    output logic        rvalid_o,
    input  logic        rready_i,
    output logic [31:0] rdata_o,
    output logic [ 1:0] rresp_o,

    // Register writes
    output logic        write_o,
    output logic [ 7:2] write_addr_o,
    output logic [31:0] write_data_o,
    output logic [ 3:0] write_strobe_o,
    input  logic        write_done_i,
    input  logic        write_refused_i,

    // Register reads
    output logic        read_o,
    output logic [ 7:2] read_addr_o,
    input  logic [31:0] read_data_i,
    input  logic        read_refused_i
);

  logic has_aw_q, has_w_q, has_ar_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      has_aw_q <= 1'b0;
      has_w_q  <= 1'b0;
      has_ar_q <= 1'b0;
      bvalid_o <= 1'b0;
      rvalid_o <= 1'b0;
    end else begin
      has_aw_q <= has_aw_q ? !write_done_i : awvalid_i;
      has_w_q  <= has_w_q ? !write_done_i : wvalid_i;
      has_ar_q <= has_ar_q ? !read_o : arvalid_i;
      bvalid_o <= bvalid_o ? !bready_i : write_done_i;
      rvalid_o <= rvalid_o ? !rready_i : read_o;
    end
  end

  always_ff @(posedge clk_i) begin
    if (awready_o) write_addr_o <= awaddr_i;
    if (wready_o) {write_data_o, write_strobe_o} <= {wdata_i, wstrb_i};
    if (arready_o) read_addr_o <= araddr_i;
    if (!bvalid_o) bresp_o <= write_refused_i ? RespSlvErr : RespOkay;
    if (!rvalid_o) {rdata_o, rresp_o} <= {read_data_i, read_refused_i ? RespSlvErr : RespOkay};
  end

  assign awready_o = !has_aw_q;
  assign wready_o  = !has_w_q;
  assign arready_o = !has_ar_q;
  assign write_o   = has_aw_q && has_w_q && !bvalid_o;
  assign read_o    = has_ar_q && !rvalid_o;

endmodule
