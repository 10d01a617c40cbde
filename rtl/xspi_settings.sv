// Stores the read/write registers, a byte at a time. clear_i restores their reset values.
//
// Generated from tb/regs/map.rs by `cargo run --example generate`.

// verilog_format: off
module xspi_settings
  import xspi_regs_pkg::*;
#(
    parameter settings_t Reset   = DefaultSettings,
    parameter settings_t Present = '1  // The other bits are always 0
) (
    input logic clk_i,
    input logic rst_ni,
    input logic clear_i,

    input  logic        write_i,
    input  logic [ 7:2] write_addr_i,
    input  logic [ 3:0] strobe_i,
    input  logic [31:0] data_i,
    output settings_t   settings_o,

    input  logic [ 7:2] read_addr_i,
    output logic [31:0] read_data_o,
    output logic        read_hit_o
);

  settings_t stored_q;

  assign settings_o = stored_q & Present;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      stored_q <= Reset;
    end else if (clear_i) begin
      stored_q <= Reset;
    end else if (write_i) begin
      unique case (write_addr_i)
        RegIrqEnable: begin
          if (strobe_i[0]) stored_q.irq_enable[7:0] <= data_i[7:0];
        end
        RegWatermark: begin
          if (strobe_i[0]) stored_q.watermark[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.watermark[15:8] <= data_i[15:8];
        end
        RegPins: begin
          if (strobe_i[0]) stored_q.pins[3:0] <= data_i[3:0];
        end
        RegChip0Timing: begin
          if (strobe_i[0]) stored_q.chip0_timing[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.chip0_timing[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.chip0_timing[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.chip0_timing[28:24] <= data_i[28:24];
        end
        RegChip0Capture: begin
          if (strobe_i[0]) stored_q.chip0_capture[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.chip0_capture[10:8] <= data_i[10:8];
        end
        RegChip1Timing: begin
          if (strobe_i[0]) stored_q.chip1_timing[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.chip1_timing[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.chip1_timing[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.chip1_timing[28:24] <= data_i[28:24];
        end
        RegChip1Capture: begin
          if (strobe_i[0]) stored_q.chip1_capture[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.chip1_capture[10:8] <= data_i[10:8];
        end
        RegCmdFormat: begin
          if (strobe_i[0]) stored_q.cmd_format[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.cmd_format[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.cmd_format[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.cmd_format[25:24] <= data_i[25:24];
        end
        RegCmdCode: begin
          if (strobe_i[0]) stored_q.cmd_code[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.cmd_code[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.cmd_code[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.cmd_code[31:24] <= data_i[31:24];
        end
        RegCmdAddr: begin
          if (strobe_i[0]) stored_q.cmd_addr[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.cmd_addr[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.cmd_addr[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.cmd_addr[31:24] <= data_i[31:24];
        end
        RegCmdStart: begin
          if (strobe_i[0]) stored_q.cmd_start[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.cmd_start[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.cmd_start[23:16] <= data_i[23:16];
        end
        RegPollMatch: begin
          if (strobe_i[0]) stored_q.poll_match[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.poll_match[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.poll_match[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.poll_match[31:24] <= data_i[31:24];
        end
        RegPollTime: begin
          if (strobe_i[0]) stored_q.poll_time[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.poll_time[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.poll_time[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.poll_time[31:24] <= data_i[31:24];
        end
        RegPollPrefix: begin
          if (strobe_i[0]) stored_q.poll_prefix[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.poll_prefix[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.poll_prefix[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.poll_prefix[31:24] <= data_i[31:24];
        end
        RegWindowFormat: begin
          if (strobe_i[0]) stored_q.window_format[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.window_format[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.window_format[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.window_format[25:24] <= data_i[25:24];
        end
        RegWindowCode: begin
          if (strobe_i[0]) stored_q.window_code[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.window_code[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.window_code[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.window_code[31:24] <= data_i[31:24];
        end
        RegWindowControl: begin
          if (strobe_i[0]) stored_q.window_control[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.window_control[9:8] <= data_i[9:8];
        end
        RegWindowTimeout: begin
          if (strobe_i[0]) stored_q.window_timeout[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.window_timeout[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.window_timeout[23:16] <= data_i[23:16];
          if (strobe_i[3]) stored_q.window_timeout[31:24] <= data_i[31:24];
        end
        RegRecovery: begin
          if (strobe_i[0]) stored_q.recovery[7:0] <= data_i[7:0];
          if (strobe_i[1]) stored_q.recovery[15:8] <= data_i[15:8];
          if (strobe_i[2]) stored_q.recovery[22:16] <= data_i[22:16];
        end
        default: ;
      endcase
    end
  end

  always_comb begin
    read_hit_o = 1'b1;
    unique case (read_addr_i)
      RegIrqEnable: read_data_o = 32'(settings_o.irq_enable);
      RegWatermark: read_data_o = 32'(settings_o.watermark);
      RegPins: read_data_o = 32'(settings_o.pins);
      RegChip0Timing: read_data_o = 32'(settings_o.chip0_timing);
      RegChip0Capture: read_data_o = 32'(settings_o.chip0_capture);
      RegChip1Timing: read_data_o = 32'(settings_o.chip1_timing);
      RegChip1Capture: read_data_o = 32'(settings_o.chip1_capture);
      RegCmdFormat: read_data_o = 32'(settings_o.cmd_format);
      RegCmdCode: read_data_o = 32'(settings_o.cmd_code);
      RegCmdAddr: read_data_o = 32'(settings_o.cmd_addr);
      RegCmdStart: read_data_o = 32'(settings_o.cmd_start);
      RegPollMatch: read_data_o = 32'(settings_o.poll_match);
      RegPollTime: read_data_o = 32'(settings_o.poll_time);
      RegPollPrefix: read_data_o = 32'(settings_o.poll_prefix);
      RegWindowFormat: read_data_o = 32'(settings_o.window_format);
      RegWindowCode: read_data_o = 32'(settings_o.window_code);
      RegWindowControl: read_data_o = 32'(settings_o.window_control);
      RegWindowTimeout: read_data_o = 32'(settings_o.window_timeout);
      RegRecovery: read_data_o = 32'(settings_o.recovery);
      default: {read_hit_o, read_data_o} = '0;
    endcase
  end

endmodule
