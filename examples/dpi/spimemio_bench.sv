// A plain SystemVerilog bench: PicoSoC's spimemio reads three quad flashes, in every mode that each
// has. docs/systemverilog.md gives the commands. +extra_dummy=N makes the controller wait too long.

module spimemio_bench;
  timeunit 1ns; timeprecision 1ps;

  logic [2:0] done;

  spimemio_board #(
      .Part  ("MX25L12845G"),
      .Corner("max"),
      .HasDdr(1)
  ) macronix (
      .done_o(done[0])
  );

  spimemio_board #(
      .Part  ("IS25LP080D"),
      .Corner("min"),
      .HasDdr(1)
  ) issi (
      .done_o(done[1])
  );

  spimemio_board #(
      .Part("XT25F16F"),
      .EnableQuad(16'h31_02)
  ) xtx (
      .done_o(done[2])
  );

  initial begin
    wait (&done);
    $display("spimemio_bench passed");
    $finish;
  end

  initial #5ms $fatal(1, "the bench hangs");
endmodule
