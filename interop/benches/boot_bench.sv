// Boots each kind of flash with the parameters that docs/boot.md gives: from power-up, and after
// rst_ni and SOFT_RESET have each found the flash in a state in which it cannot be read.

module boot_bench;
  timeunit 1ns; timeprecision 1ps;

  logic [4:0] passed;

  boot_board #(.Part("MX25L12845G")) without_recovery (.passed(passed[0]));

  boot_board #(
      .Part("MX25L12845G"),
      .Timing(32'h0108_0901),
      .Timeout(32'h0100_1000),
      .Recovery(32'h003A_0271)
  ) quad (
      .passed(passed[1])
  );

  boot_board #(
      .Part("IS25WX256"),
      .Format(32'h021A_0002),
      .Timing(32'h0108_0901),
      .Capture(40),
      .Recovery(32'h005A_0271)
  ) octal_on_chip1 (
      .passed(passed[2])
  );

  boot_board #(
      .Part("IS25WX256-O"),
      .Format(32'h0125_FF00),
      .Code(32'h1000_FDFD),
      .Control(32'hCB),
      .Capture(100),
      .Recovery(32'h005A_0271)
  ) octal_boot (
      .passed(passed[3])
  );

  boot_board #(
      .Part("IS26KS512S"),
      .Format(32'h0180_0000),
      .Code(32'h1000_0000),
      .Control(32'h2D1),
      .Capture(100),
      .Recovery(32'h007A_0753)
  ) hyper (
      .passed(passed[4])
  );

  initial begin
    while (passed != '1 && $time < 6ms) #10us;
    if (passed != '1) $fatal(1, "only the boards %b have booted", passed);
    $display("every board has booted");
    $finish;
  end

endmodule
