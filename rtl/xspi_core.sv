// All of the controller that runs on the rising edge of one clock. A PHY joins it to the pins.
//
// Software describes commands through the control port, and reads the flash through the memory
// window. The ports are those of xspi_host.

`include "xspi_assert.svh"

module xspi_core
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
#(
    parameter int unsigned IdWidth = 4,
    parameter phy_latency_t PhyLatency = phy_latency(PhyGeneric, 1'b0),

    // The values of these registers after rst_ni and SOFT_RESET
    parameter logic [31:0] ResetChip0Timing = DefaultChip0Timing,
    parameter logic [31:0] ResetChip0Capture = DefaultChip0Capture,
    parameter logic [31:0] ResetChip1Timing = DefaultChip1Timing,
    parameter logic [31:0] ResetChip1Capture = DefaultChip1Capture,
    parameter logic [31:0] ResetWindowFormat = DefaultWindowFormat,
    parameter logic [31:0] ResetWindowCode = DefaultWindowCode,
    parameter logic [31:0] ResetWindowControl = DefaultWindowControl,
    parameter logic [31:0] ResetWindowTimeout = DefaultWindowTimeout,
    parameter logic [31:0] ResetRecovery = DefaultRecovery,

    // Builds the recovery. It is needed if RECOVERY.FLASH is ever to be set.
    parameter bit HasRecovery = ResetRecovery[22:21] != '0
) (
    input logic clk_i,
    // Only the assertions take the reset synchronously.
    // verilator lint_off SYNCASYNCNET
    input logic rst_ni,
    // verilator lint_on SYNCASYNCNET

    // Control port, AXI4-Lite
    input  logic        ctl_awvalid_i,
    output logic        ctl_awready_o,
    input  logic [ 7:0] ctl_awaddr_i,
    input  logic        ctl_wvalid_i,
    output logic        ctl_wready_o,
    input  logic [31:0] ctl_wdata_i,
    input  logic [ 3:0] ctl_wstrb_i,
    output logic        ctl_bvalid_o,
    input  logic        ctl_bready_i,
    output logic [ 1:0] ctl_bresp_o,
    input  logic        ctl_arvalid_i,
    output logic        ctl_arready_o,
    input  logic [ 7:0] ctl_araddr_i,
    output logic        ctl_rvalid_o,
    input  logic        ctl_rready_i,
    output logic [31:0] ctl_rdata_o,
    output logic [ 1:0] ctl_rresp_o,

    // Memory window, AXI4. Writes are refused, so their address and data have no ports.
    input  logic               mem_awvalid_i,
    output logic               mem_awready_o,
    input  logic [IdWidth-1:0] mem_awid_i,
    input  logic               mem_wvalid_i,
    output logic               mem_wready_o,
    input  logic               mem_wlast_i,
    output logic               mem_bvalid_o,
    input  logic               mem_bready_i,
    output logic [IdWidth-1:0] mem_bid_o,
    output logic [        1:0] mem_bresp_o,
    input  logic               mem_arvalid_i,
    output logic               mem_arready_o,
    input  logic [IdWidth-1:0] mem_arid_i,
    input  logic [       31:0] mem_araddr_i,
    input  logic [        7:0] mem_arlen_i,
    input  logic [        2:0] mem_arsize_i,
    input  logic [        1:0] mem_arburst_i,
    output logic               mem_rvalid_o,
    input  logic               mem_rready_i,
    output logic [IdWidth-1:0] mem_rid_o,
    output logic [       31:0] mem_rdata_o,
    output logic [        1:0] mem_rresp_o,
    output logic               mem_rlast_o,

    output logic irq_o,
    output logic idle_o, // Nothing will happen until the next request, so the clocks may stop

    output to_phy_t   phy_o,
    input  from_phy_t phy_i
);

  function automatic settings_t reset_settings();
    settings_t values = DefaultSettings;
    values.chip0_timing = timing_t'(ResetChip0Timing);
    values.chip0_capture = capture_t'(ResetChip0Capture);
    values.chip1_timing = timing_t'(ResetChip1Timing);
    values.chip1_capture = capture_t'(ResetChip1Capture);
    values.window_format = format_t'(ResetWindowFormat);
    values.window_code = code_t'(ResetWindowCode);
    values.window_control = window_t'(ResetWindowControl);
    values.window_timeout = timeout_t'(ResetWindowTimeout);
    values.recovery = recovery_t'(ResetRecovery);
    return values;
  endfunction

  localparam settings_t Reset = reset_settings();

  // The channels that begin a request, behind u_idle.
  typedef struct packed {logic ctl_aw, ctl_w, ctl_ar, mem_aw, mem_ar;} channels_t;

  channels_t valid, ready;
  settings_t settings;
  op_t cmd_op, window_op, recovery_op, op;
  logic [31:0] tx_data, rx_data, word;
  logic [29:0] seek_addr;
  logic [ 3:0] word_addr;
  logic [ 8:0] words;
  logic [ 1:0] wrapped;
  logic cmd_valid, cmd_ready, cmd_rx_ready, claim, evict, abort, keep, control_idle;
  logic window_enable, window_valid, window_rx_ready, released, owned, continuous, stop;
  logic seek, bursting, want, stalled, word_valid, word_failed, word_pop;
  logic kept, kept_long, held, held_long, timing_out;
  logic clear, recover, recovering, recovery_valid, recovery_timeout;
  logic read_error, write_error, read_idle, write_idle;
  logic op_valid, op_ready, done, failed, overflowed, engine_idle, parked;
  logic tx_valid, tx_pop, rx_valid, rx_ready;

  xspi_control #(
      .Reset(Reset),
      .HasRecovery(HasRecovery)
  ) u_control (
      .clk_i,
      .rst_ni,
      .awvalid_i          (valid.ctl_aw),
      .awready_o          (ready.ctl_aw),
      .awaddr_i           (ctl_awaddr_i[7:2]),
      .wvalid_i           (valid.ctl_w),
      .wready_o           (ready.ctl_w),
      .wdata_i            (ctl_wdata_i),
      .wstrb_i            (ctl_wstrb_i),
      .bvalid_o           (ctl_bvalid_o),
      .bready_i           (ctl_bready_i),
      .bresp_o            (ctl_bresp_o),
      .arvalid_i          (valid.ctl_ar),
      .arready_o          (ready.ctl_ar),
      .araddr_i           (ctl_araddr_i[7:2]),
      .rvalid_o           (ctl_rvalid_o),
      .rready_i           (ctl_rready_i),
      .rdata_o            (ctl_rdata_o),
      .rresp_o            (ctl_rresp_o),
      .settings_o         (settings),
      .irq_o,
      .idle_o             (control_idle),
      .window_enable_o    (window_enable),
      .claim_o            (claim),
      .evict_o            (evict),
      .window_released_i  (released),
      .window_continuous_i(continuous),
      .window_error_i     (read_error || write_error),
      .window_timeout_i   (kept_long),
      .clear_o            (clear),
      .recover_o          (recover),
      .recovering_i       (recovering),
      .recovery_timeout_i (recovery_timeout),
      .op_valid_o         (cmd_valid),
      .op_ready_i         (cmd_ready),
      .op_o               (cmd_op),
      .abort_o            (abort),
      .keep_o             (keep),
      .done_i             (done),
      .failed_i           (failed),
      .overflowed_i       (overflowed),
      .engine_idle_i      (engine_idle),
      .tx_valid_o         (tx_valid),
      .tx_pop_i           (tx_pop),
      .tx_data_o          (tx_data),
      .rx_valid_i         (rx_valid),
      .rx_ready_o         (cmd_rx_ready),
      .rx_data_i          (rx_data)
  );

  xspi_window_write #(
      .IdWidth(IdWidth)
  ) u_window_write (
      .clk_i,
      .rst_ni,
      .error_o  (write_error),
      .idle_o   (write_idle),
      .awvalid_i(valid.mem_aw),
      .awready_o(ready.mem_aw),
      .awid_i   (mem_awid_i),
      .wvalid_i (mem_wvalid_i),
      .wready_o (mem_wready_o),
      .wlast_i  (mem_wlast_i),
      .bvalid_o (mem_bvalid_o),
      .bready_i (mem_bready_i),
      .bid_o    (mem_bid_o),
      .bresp_o  (mem_bresp_o)
  );

  xspi_window_read #(
      .IdWidth(IdWidth)
  ) u_window_read (
      .clk_i,
      .rst_ni,
      .enable_i   (window_enable),
      .size_log2_i(settings.window_control.size),
      .wrap_i     (settings.window_control.wrap),
      .timed_out_i(kept_long),
      .error_o    (read_error),
      .idle_o     (read_idle),
      .arvalid_i  (valid.mem_ar),
      .arready_o  (ready.mem_ar),
      .arid_i     (mem_arid_i),
      .araddr_i   (mem_araddr_i),
      .arlen_i    (mem_arlen_i),
      .arsize_i   (mem_arsize_i),
      .arburst_i  (mem_arburst_i),
      .rvalid_o   (mem_rvalid_o),
      .rready_i   (mem_rready_i),
      .rid_o      (mem_rid_o),
      .rdata_o    (mem_rdata_o),
      .rresp_o    (mem_rresp_o),
      .rlast_o    (mem_rlast_o),
      .seek_o     (seek),
      .seek_addr_o(seek_addr),
      .addr_i     (word_addr),
      .busy_o     (bursting),
      .want_o     (want),
      .words_o    (words),
      .wrapped_o  (wrapped),
      .stalled_o  (stalled),
      .valid_i    (word_valid),
      .data_i     (word),
      .failed_i   (word_failed),
      .pop_o      (word_pop)
  );

  xspi_stream u_stream (
      .clk_i,
      .rst_ni,
      .format_i    (settings.window_format),
      .code_i      (settings.window_code),
      .prefetch_i  (settings.window_control.prefetch),
      .continuous_i(settings.window_control.continuous),
      .wrap_i      (settings.window_control.wrap),
      .claim_i     (claim),
      .evict_i     (evict || recovering || !window_enable),
      .released_o  (released),
      .owned_o     (owned),
      .continuous_o(continuous),
      .ahead_o     (held),
      .held_long_i (held_long),
      .seek_i      (seek),
      .seek_addr_i (seek_addr),
      .addr_o      (word_addr),
      .busy_i      (bursting),
      .want_i      (want),
      .words_i     (words),
      .wrapped_i   (wrapped),
      .stalled_i   (stalled),
      .valid_o     (word_valid),
      .data_o      (word),
      .failed_o    (word_failed),
      .pop_i       (word_pop),
      .op_valid_o  (window_valid),
      .op_ready_i  (op_ready),
      .op_o        (window_op),
      .stop_o      (stop),
      .done_i      (done),
      .failed_i    (failed),
      .rx_valid_i  (rx_valid),
      .rx_ready_o  (window_rx_ready),
      .rx_data_i   (rx_data)
  );

  // The recovery has a limit of its own, and a processor's first fetch must outlast it.
  assign kept = want && claim && released && !owned && !recovering;

  xspi_window_timer u_window_timer (
      .clk_i,
      .rst_ni,
      .limits_i(settings.window_timeout),
      .kept_i(kept),
      .kept_long_o(kept_long),
      .held_i(held),
      .held_long_o(held_long),
      .running_o(timing_out)
  );

  if (HasRecovery) begin : gen_recovery
    xspi_recovery #(
        .AtReset (Reset.recovery.flash != xspi_recovery_pkg::FlashNone),
        .ClockLag(PhyLatency.clock_lag)
    ) u_recovery (
        .clk_i,
        .rst_ni,
        .settings_i(settings.recovery),
        .chip_i(settings.window_format.chip),
        .octal_boot_i(settings.window_format.cmd_lanes == Lanes8),
        .clear_i(clear),
        .start_i(recover),
        .evict_i(evict),
        .active_o(recovering),
        .timeout_o(recovery_timeout),
        .op_valid_o(recovery_valid),
        .op_ready_i(op_ready),
        .op_o(recovery_op),
        .done_i(done),
        .rx_valid_i(rx_valid),
        .rx_data_i(rx_data[7:0])
    );
  end else begin : gen_no_recovery
    logic unused_requests;
    assign unused_requests = clear ^ recover;
    assign {recovering, recovery_timeout, recovery_valid, recovery_op} = '0;
  end

  xspi_arbiter u_arbiter (
      .clk_i,
      .rst_ni,
      .cmd_valid_i      (cmd_valid),
      .cmd_ready_o      (cmd_ready),
      .cmd_op_i         (cmd_op),
      .cmd_rx_ready_i   (cmd_rx_ready),
      .cmd_claim_i      (claim),
      .window_valid_i   (window_valid),
      .window_op_i      (window_op),
      .window_rx_ready_i(window_rx_ready),
      .window_released_i(released),
      .window_owned_i   (owned),
      .recovering_i     (recovering),
      .recovery_valid_i (recovery_valid),
      .recovery_op_i    (recovery_op),
      .op_valid_o       (op_valid),
      .op_ready_i       (op_ready),
      .op_o             (op),
      .rx_ready_o       (rx_ready)
  );

  xspi_engine #(
      .PhyLatency(PhyLatency)
  ) u_engine (
      .clk_i,
      .rst_ni,
      .timing_i    ({settings.chip1_timing, settings.chip0_timing}),
      .capture_i   ({settings.chip1_capture, settings.chip0_capture}),
      .pins_i      (settings.pins),
      .op_valid_i  (op_valid),
      .op_ready_o  (op_ready),
      .op_i        (op),
      .stop_i      (stop),
      .abort_i     (abort),
      .keep_i      (keep),
      .done_o      (done),
      .failed_o    (failed),
      .overflowed_o(overflowed),
      .idle_o      (engine_idle),
      .parked_o    (parked),
      .tx_valid_i  (tx_valid),
      .tx_pop_o    (tx_pop),
      .tx_data_i   (tx_data),
      .rx_valid_o  (rx_valid),
      .rx_ready_i  (rx_ready),
      .rx_data_o   (rx_data),
      .phy_o,
      .phy_i
  );

  logic quiet, locked_out;

  assign locked_out = kept && !mem_rvalid_o;
  assign quiet = phy_i.ready && control_idle && (read_idle || locked_out) && write_idle &&
                 (engine_idle || parked || keep) && !timing_out && !recovering;

  // The quiet cycles let the last clock and loopback strobe leave the PHY.
  xspi_idle #(
      .Channels   ($bits(channels_t)),
      .QuietCycles(PhyLatency.quiet)
  ) u_idle (
      .clk_i,
      .rst_ni,
      .quiet_i(quiet),
      .idle_o,
      .valid_i({ctl_awvalid_i, ctl_wvalid_i, ctl_arvalid_i, mem_awvalid_i, mem_arvalid_i}),
      .ready_o({ctl_awready_o, ctl_wready_o, ctl_arready_o, mem_awready_o, mem_arready_o}),
      .valid_o(valid),
      .ready_i(ready)
  );

  logic unused_inputs;
  assign unused_inputs = ^{ctl_awaddr_i[1:0], ctl_araddr_i[1:0], settings};

  `XSPI_ASSERT_IF(IdleOwesNothing, idle_o, !mem_rvalid_o && !mem_bvalid_o,
                  "the clocks may stop while a response waits")

endmodule
