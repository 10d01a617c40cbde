// The control port: registers, interrupt, data FIFOs and the command that they describe.

module xspi_control
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
#(
    parameter settings_t Reset = DefaultSettings,
    parameter bit HasRecovery = 1'b0
) (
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

    output settings_t settings_o,
    output logic      irq_o,
    output logic      idle_o,

    // Memory window
    output logic window_enable_o,
    output logic claim_o,
    output logic evict_o,
    input  logic window_released_i,
    input  logic window_continuous_i,
    input  logic window_error_i,
    input  logic window_timeout_i,

    // Recovery
    output logic clear_o,
    output logic recover_o,
    input  logic recovering_i,
    input  logic recovery_timeout_i,

    // Engine
    output logic        op_valid_o,
    input  logic        op_ready_i,
    output op_t         op_o,
    output logic        abort_o,
    output logic        keep_o,
    input  logic        done_i,
    input  logic        failed_i,
    input  logic        overflowed_i,
    input  logic        engine_idle_i,
    output logic        tx_valid_o,
    input  logic        tx_pop_i,
    output logic [31:0] tx_data_o,
    input  logic        rx_valid_i,
    output logic        rx_ready_o,
    input  logic [31:0] rx_data_i
);

  status_t status;
  irq_t irq, irq_clear;
  logic [7:2] write_addr, read_addr;
  logic [31:0] write_data, read_data, tx_head, rx_head;
  logic [15:0] poll_status;
  logic [ 3:0] write_strobe;
  logic [4:0] tx_level, rx_level;
  logic write, write_done, write_refused, read, read_refused;
  logic go, abort, unlock, flush, busy, locked, finished, poll_timeout;
  logic tx_push, tx_pop, tx_full, tx_empty, rx_push, rx_pop, rx_full, rx_empty;

  assign status = '{
          recovering: recovering_i,
          continuous : window_continuous_i,
          locked: locked,
          busy: busy,
          rx_level: 8'(rx_level),
          tx_level: 8'(tx_level)
      };
  assign idle_o = !busy && awready_o && wready_o && arready_o && !bvalid_o && !rvalid_o;

  xspi_axil_port u_port (
      .write_o        (write),
      .write_addr_o   (write_addr),
      .write_data_o   (write_data),
      .write_strobe_o (write_strobe),
      .write_done_i   (write_done),
      .write_refused_i(write_refused),
      .read_o         (read),
      .read_addr_o    (read_addr),
      .read_data_i    (read_data),
      .read_refused_i (read_refused),
      .*
  );

  xspi_regs #(
      .Reset(Reset),
      .HasRecovery(HasRecovery)
  ) u_regs (
      .clk_i,
      .rst_ni,
      .write_i        (write),
      .write_addr_i   (write_addr),
      .write_data_i   (write_data),
      .write_strobe_i (write_strobe),
      .write_done_o   (write_done),
      .write_refused_o(write_refused),
      .read_i         (read),
      .read_addr_i    (read_addr),
      .read_data_o    (read_data),
      .read_refused_o (read_refused),
      .settings_o,
      .window_enable_o,
      .status_i       (status),
      .irq_i          (irq),
      .poll_status_i  (poll_status),
      .kept_i         (keep_o),
      .engine_idle_i,
      .window_released_i,
      .go_o           (go),
      .abort_o        (abort),
      .unlock_o       (unlock),
      .evict_o,
      .flush_o        (flush),
      .clear_o,
      .recover_o,
      .irq_clear_o    (irq_clear),
      .tx_full_i      (tx_full),
      .tx_push_o      (tx_push),
      .rx_empty_i     (rx_empty),
      .rx_pop_o       (rx_pop),
      .rx_data_i      (rx_head)
  );

  xspi_irq u_irq (
      .clk_i,
      .rst_ni,
      .done_i            (finished),
      .poll_timeout_i    (poll_timeout || recovery_timeout_i),
      .strobe_timeout_i  (failed_i && !overflowed_i && !recovering_i),
      .capture_overflow_i(failed_i && overflowed_i),
      .window_error_i,
      .window_timeout_i,
      .tx_level_i        (status.tx_level),
      .rx_level_i        (status.rx_level),
      .watermark_i       (settings_o.watermark),
      .clear_i           (irq_clear),
      .enable_i          (settings_o.irq_enable),
      .status_o          (irq),
      .irq_o
  );

  xspi_fifo u_tx (
      .clk_i,
      .rst_ni,
      .flush_i(flush),
      .push_i (tx_push),
      .data_i (write_data),
      .full_o (tx_full),
      .pop_i  (tx_pop),
      .data_o (tx_head),
      .empty_o(tx_empty),
      .level_o(tx_level)
  );

  xspi_fifo u_rx (
      .clk_i,
      .rst_ni,
      .flush_i(flush),
      .push_i (rx_push),
      .data_i (rx_data_i),
      .full_o (rx_full),
      .pop_i  (rx_pop),
      .data_o (rx_head),
      .empty_o(rx_empty),
      .level_o(rx_level)
  );

  xspi_command u_command (
      .clk_i,
      .rst_ni,
      .format_i      (settings_o.cmd_format),
      .code_i        (settings_o.cmd_code),
      .addr_i        (settings_o.cmd_addr),
      .start_i       (settings_o.cmd_start),
      .poll_match_i  (settings_o.poll_match),
      .poll_time_i   (settings_o.poll_time),
      .poll_prefix_i (settings_o.poll_prefix),
      .go_i          (go),
      .abort_i       (abort),
      .unlock_i      (unlock),
      .clear_i       (clear_o),
      .busy_o        (busy),
      .locked_o      (locked),
      .claim_o,
      .finished_o    (finished),
      .poll_timeout_o(poll_timeout),
      .poll_status_o (poll_status),
      .tx_empty_i    (tx_empty),
      .tx_pop_o      (tx_pop),
      .tx_data_i     (tx_head),
      .rx_full_i     (rx_full),
      .rx_push_o     (rx_push),
      .op_valid_o,
      .op_ready_i,
      .op_o,
      .abort_o,
      .keep_o,
      .done_i,
      .failed_i,
      .engine_idle_i,
      .tx_valid_o,
      .tx_pop_i,
      .tx_data_o,
      .rx_valid_i,
      .rx_ready_o,
      .rx_data_i     (rx_data_i[15:0])
  );

endmodule
