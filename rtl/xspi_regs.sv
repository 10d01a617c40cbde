// Decodes the control port's accesses: which are refused, which must wait, and what each does.
//
// A write to CONTROL, PINS or a chip's or the window's settings first evicts the window from the
// flash, and is answered after that. SLVERR refuses an access that would have no effect or a harmful
// one, and such an access changes nothing.

module xspi_regs
  import xspi_regs_pkg::*;
  import xspi_pkg::*;
#(
    parameter settings_t Reset = DefaultSettings,
    parameter bit HasRecovery = 1'b0
) (
    input logic clk_i,
    input logic rst_ni,

    // Accesses
    input  logic        write_i,
    input  logic [ 7:2] write_addr_i,
    input  logic [31:0] write_data_i,
    input  logic [ 3:0] write_strobe_i,
    output logic        write_done_o,
    output logic        write_refused_o,
    input  logic        read_i,
    input  logic [ 7:2] read_addr_i,
    output logic [31:0] read_data_o,
    output logic        read_refused_o,

    // State
    output settings_t        settings_o,
    output logic             window_enable_o,   // Enabled, with a legal format
    input  status_t          status_i,
    input  irq_t             irq_i,
    input  logic      [15:0] poll_status_i,
    input  logic             kept_i,            // Chip select is low between commands
    input  logic             engine_idle_i,
    input  logic             window_released_i,

    // Actions
    output logic go_o,
    output logic abort_o,
    output logic unlock_o,
    output logic evict_o,
    output logic flush_o,
    output logic clear_o,
    output logic recover_o,
    output irq_t irq_clear_o,

    // FIFOs
    input  logic        tx_full_i,
    output logic        tx_push_o,
    input  logic        rx_empty_i,
    output logic        rx_pop_o,
    input  logic [31:0] rx_data_i
);

  function automatic logic is_legal(format_t f);
    logic octal_ddr, unused_fields;
    octal_ddr = {f.addr_ddr, f.addr_lanes} == OctalDdr;
    unused_fields = ^f;
    return f.hyper || (f.cmd_bytes != 2'd3 && f.addr_bytes <= 3'd4 &&
                       !(octal_ddr && f.addr_bytes[0]));
  endfunction

  control_t control;
  start_t start;
  format_t format;
  logic [31:0] stored;
  logic stored_hit, whole, bad_start, refused, evicts, aborts, quiet, commit;
  logic decoded_q, refused_q, format_legal_q;

  assign control = write_addr_i == RegControl && write_strobe_i[0] ? write_data_i[4:0] : '0;
  assign start   = write_data_i[$bits(start_t)-1:0];
  assign format  = settings_o.cmd_format;
  assign whole   = &write_strobe_i;
  assign aborts  = control.abort_cmd || control.soft_reset || control.recover;

  always_comb begin
    bad_start = !format_legal_q;
    if (format.hyper && (start.length[0] || start.keep)) bad_start = 1'b1;
    if (start.poll && (start.write || start.keep)) bad_start = 1'b1;
    if (start.poll && start.length != 16'd1 && start.length != 16'd2) bad_start = 1'b1;
    if (start.prefix && !(start.poll && format.hyper)) bad_start = 1'b1;
    if (start.duplex && (!start.write || format.hyper || format.data_lanes != Lanes1)) begin
      bad_start = 1'b1;
    end
    if (start.bare && start.length != '0) bad_start = 1'b1;
    // The next command could not have the other byte of the last clock.
    if (start.keep && start.length[0] && {format.data_ddr, format.data_lanes} == OctalDdr) begin
      bad_start = 1'b1;
    end
  end

  always_comb begin
    refused = 1'b0;
    evicts  = 1'b0;
    unique case (write_addr_i)
      RegIrqStatus, RegIrqEnable, RegWatermark: ;
      RegControl, RegPins, RegWindowFormat, RegWindowCode, RegWindowControl, RegWindowTimeout: begin
        evicts = 1'b1;
      end
      RegRecovery: refused = !HasRecovery || status_i.recovering;
      RegChip0Timing, RegChip0Capture, RegChip1Timing, RegChip1Capture: begin
        refused = status_i.busy || kept_i;
        evicts  = !refused;
      end
      RegCmdFormat, RegCmdCode, RegCmdAddr, RegPollMatch, RegPollTime, RegPollPrefix: begin
        refused = status_i.busy;
      end
      RegCmdStart: refused = status_i.busy || !whole || bad_start;
      RegTxData: refused = tx_full_i || !whole;
      default: refused = 1'b1;
    endcase
  end

  // A write is decoded in its first cycle, and takes effect in a later one.
  assign quiet = window_released_i && (engine_idle_i || kept_i || status_i.busy) &&
                 !(abort_o && (status_i.busy || kept_i));
  assign write_done_o = decoded_q && (!evict_o || quiet);
  assign write_refused_o = refused_q;
  assign commit = write_done_o && !refused_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      decoded_q       <= 1'b0;
      refused_q       <= 1'b0;
      evict_o         <= 1'b0;
      abort_o         <= 1'b0;
      go_o            <= 1'b0;
      unlock_o        <= 1'b0;
      flush_o         <= 1'b0;
      clear_o         <= 1'b0;
      recover_o       <= 1'b0;
      format_legal_q  <= 1'b0;
      window_enable_o <= 1'b1;
    end else begin
      decoded_q <= write_i && !write_done_o;
      if (!decoded_q) begin
        refused_q <= refused;
        evict_o   <= write_i && evicts;
        abort_o   <= write_i && aborts;
      end
      go_o            <= commit && write_addr_i == RegCmdStart;
      unlock_o        <= commit && (aborts || control.unlock);
      flush_o         <= commit && aborts;
      clear_o         <= commit && control.soft_reset;
      recover_o       <= commit && control.recover;
      format_legal_q  <= is_legal(format);
      window_enable_o <= settings_o.window_control.enable && is_legal(settings_o.window_format);
    end
  end

  assign tx_push_o = commit && write_addr_i == RegTxData;

  always_comb begin
    irq_clear_o = {$bits(irq_t) {clear_o}};
    if (commit && write_addr_i == RegIrqStatus && write_strobe_i[0]) begin
      irq_clear_o = write_data_i[$bits(irq_t)-1:0];
    end
  end

  xspi_settings #(
      .Reset  (Reset),
      .Present('{recovery: {$bits(recovery_t) {HasRecovery}}, default: '1})
  ) u_settings (
      .clk_i,
      .rst_ni,
      .clear_i    (clear_o),
      .write_i    (commit),
      .write_addr_i,
      .strobe_i   (write_strobe_i),
      .data_i     (write_data_i),
      .settings_o,
      .read_addr_i,
      .read_data_o(stored),
      .read_hit_o (stored_hit)
  );

  always_comb begin
    read_data_o    = stored;
    read_refused_o = 1'b0;
    unique case (read_addr_i)
      RegId: read_data_o = IdValue;
      RegStatus: read_data_o = 32'(status_i);
      RegIrqStatus: read_data_o = 32'(irq_i);
      RegPollStatus: read_data_o = 32'(poll_status_i);
      RegRxData: begin
        read_refused_o = rx_empty_i;
        if (!rx_empty_i) read_data_o = rx_data_i;
      end
      default: read_refused_o = !stored_hit;
    endcase
  end

  assign rx_pop_o = read_i && read_addr_i == RegRxData && !rx_empty_i;

  logic unused_fields;
  assign unused_fields = ^{control.invalidate, start.lock, start.wrapped};

endmodule
