// Watches a read for silence.
//
// settled_o says that no read clock has run and no sample has come for longer than the longest
// round trip, so nothing is still in flight. starved_o says that the strobe is missing: 63 read
// clocks or silent spells have passed without a sample. HyperFlash's longest legal stall is 32.
// crowded_o says that the read has had enough samples on their way to overflow the capture FIFO. Only
// a running clock would notice that.

module xspi_read_watch #(
    parameter int unsigned RoundTrip = 12,  // In core clocks
    parameter int unsigned Capacity  = 24   // The samples at which the capture FIFO overflows
) (
    input logic clk_i,
    input logic rst_ni,

    input logic reading_i,
    input logic awaited_i,    // Every clock is out, and data is still owed
    input logic sampling_i,   // A read clock is running
    input logic clock_end_i,  // and ends with this cycle
    input logic sample_i,     // A sample is waiting
    input logic pop_i,        // and is taken

    output logic crowded_o,
    output logic settled_o,
    output logic starved_o
);

  localparam int unsigned SilenceBits = $clog2(RoundTrip);

  logic [SilenceBits-1:0] silence_d, silence_q;
  logic [5:0] misses_d, misses_q;
  logic [4:0] owed_d, owed_q;  // Read clocks whose samples have not been taken
  logic settled_d, settled_q, starved_d, starved_q, spell, clocked;

  assign spell = awaited_i && settled_q;
  assign clocked = sampling_i && clock_end_i;
  assign crowded_o = owed_q >= 5'(Capacity);

  always_comb begin
    silence_d = silence_q + 1'b1;
    settled_d = settled_q || silence_q == SilenceBits'(RoundTrip - 1);
    if (sampling_i || sample_i || spell) begin
      silence_d = '0;
      settled_d = 1'b0;
    end

    misses_d  = misses_q + 6'(spell || clocked);
    starved_d = &misses_q;
    if (!reading_i || sample_i) begin
      misses_d  = '0;
      starved_d = 1'b0;
    end

    owed_d = crowded_o ? owed_q : owed_q + 5'(clocked) - 5'(pop_i);
    if (!reading_i) owed_d = '0;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      silence_q <= '0;
      settled_q <= 1'b0;
      misses_q  <= '0;
      owed_q    <= '0;
      starved_q <= 1'b0;
    end else begin
      silence_q <= silence_d;
      settled_q <= settled_d;
      misses_q  <= misses_d;
      owed_q    <= owed_d;
      starved_q <= starved_d;
    end
  end

  assign settled_o = settled_q && !sampling_i;
  assign starved_o = starved_q;

endmodule
