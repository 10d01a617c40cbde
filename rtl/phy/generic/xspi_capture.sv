// Captures DQ with a strobe and carries the samples into the core clock domain.
//
// Each strobe period gives one sample: DQ at its rising edge and DQ at its falling edge. Samples
// that arrive while armed_i is low are dropped, so a floating or switching strobe does no harm
// between reads. A strobe cannot be held back, so the FIFO must take all that is still in flight when
// the flash clock pauses. overflow_o rises at 24 samples: its other 8 places take those that come
// while the write pointer crosses, so none has been overwritten by then.

module xspi_capture (
    input logic clk_i,
    input logic rst_ni,

    // Pads, each strobe already delayed
    input logic       dqs_i,
    input logic       loop_i,
    input logic [7:0] dq_i,

    input logic use_dqs_i,
    input logic armed_i,

    // Samples; index 0 is the rising edge's. valid_o means nothing while armed_i is low.
    output logic            valid_o,
    input  logic            pop_i,
    output logic [1:0][7:0] sample_o,
    output logic            overflow_o
);

  function automatic logic [4:0] binary(logic [4:0] gray);
    return {gray[4], ^gray[4:3], ^gray[4:2], ^gray[4:1], ^gray};
  endfunction

  function automatic logic [4:0] gray_next(logic [4:0] gray);
    logic [4:0] next;
    next = binary(gray) + 5'd1;
    return next ^ (next >> 1);
  endfunction

  logic strobe;
  logic [7:0] rise_q;
  logic [15:0] samples_q[32];
  logic [4:0] write_q, write_sync, read_d, read_q, level;

  xspi_tech_clock_mux u_strobe (
      .clk0_i  (loop_i),
      .clk1_i  (dqs_i),
      .select_i(use_dqs_i),
      .clk_o   (strobe)
  );

  always_ff @(posedge strobe) begin
    rise_q <= dq_i;
  end

  always_ff @(negedge strobe) begin
    samples_q[write_q] <= {dq_i, rise_q};
  end

  always_ff @(negedge strobe or negedge rst_ni) begin
    if (!rst_ni) write_q <= '0;
    else write_q <= gray_next(write_q);
  end

  xspi_sync #(
      .Width(5)
  ) u_write (
      .clk_i,
      .rst_ni,
      .d_i(write_q),
      .q_o(write_sync)
  );

  always_comb begin
    read_d = read_q;
    if (!armed_i) read_d = write_sync;
    else if (pop_i) read_d = gray_next(read_q);
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      read_q     <= '0;
      overflow_o <= 1'b0;
    end else begin
      read_q     <= read_d;
      overflow_o <= armed_i && (overflow_o || level >= 5'd24);
    end
  end

  assign level    = binary(write_sync) - binary(read_q);
  assign valid_o  = read_q != write_sync;
  assign sample_o = samples_q[read_q];

endmodule
