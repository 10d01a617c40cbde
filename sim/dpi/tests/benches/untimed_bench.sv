// A flash for a C++ harness, built without --timing.

module untimed_bench (
    input  logic cs_n,
    input  logic sck,
    input  logic mosi,
    output logic miso
);
  timeunit 1ns; timeprecision 1ps;

  wire [1:0] dq;
  assign dq[0] = mosi;
  assign miso  = dq[1];

  // verilator lint_off PINMISSING
  xspi_flash #(
      .Lanes(2),
      .SkipPowerUp(1)
  ) flash (
      .cs_n,
      .sck,
      .dq
  );
  // verilator lint_on PINMISSING
endmodule
