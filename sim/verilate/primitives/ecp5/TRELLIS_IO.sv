// The ECP5's pad, as Yosys and nextpnr name it. T high releases it.
module TRELLIS_IO #(
    parameter string DIR = "INPUT"
) (
    input  wire I,
    input  wire T,
    output wire O,
    inout  wire B
);
  if (DIR != "BIDIR") begin : g_refuse
    $fatal(1, "TRELLIS_IO: only the DIR BIDIR has a model");
  end

  BB u_buffer (.*);
endmodule
